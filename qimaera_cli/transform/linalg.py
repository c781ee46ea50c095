"""Matrix decompositions that hold for degenerate matrices too.

The usual LAPACK routines, which divide and conquer, fail to converge on a few matrices. The fallback is QR
iteration, which is slower and surer.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin singular value decomposition, with the largest value first."""
    try:
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        from scipy import linalg

        left, values, right = linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
    return left, values, right


def polar_unitary(matrix: Array) -> Array:
    """The unitary factor of a square matrix's polar decomposition, which is the unitary nearest to it."""
    left, _, right = svd(matrix)
    unitary: Array = left @ right
    return unitary


def eigh(matrix: Array) -> tuple[Array, Array]:
    """The eigenvalues of a Hermitian matrix, lowest first, and its eigenvectors as columns."""
    try:
        values, vectors = np.linalg.eigh(matrix)
    except np.linalg.LinAlgError:
        from scipy import linalg

        values, vectors = linalg.eigh(matrix, driver="ev")
    return values, vectors


def unitary_eig(matrix: Array) -> tuple[Array, Array]:
    """The eigenvalues of a unitary, and its eigenvectors as columns, which are orthonormal even where values repeat.

    The Schur form of a unitary is diagonal. Each block of a direct sum is taken alone, so its vectors stay within it.
    """
    from scipy.linalg import schur

    values, vectors = np.zeros(len(matrix), complex), np.zeros(matrix.shape, complex)
    for indices in _blocks(matrix):
        block = np.ix_(indices, indices)
        triangular, vectors[block] = schur(matrix[block], output="complex")
        values[indices] = triangular.diagonal()
    return values, vectors


def _blocks(matrix: Array) -> list[Array]:
    """The smallest sets of indices between which a matrix has only zeros."""
    if matrix.all():
        return [np.arange(len(matrix))]
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix != 0, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]
