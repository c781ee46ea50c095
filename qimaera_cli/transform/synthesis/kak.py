"""The KAK (Cartan) decomposition of a unitary on two wires.

At most three CNOTs are needed (Vatan and Williams, arXiv:quant-ph/0308006). In the magic basis a product
of one-wire gates is a real orthogonal matrix. So two unitaries differ by such gates alone if, in that basis, each times
its own transpose has the same eigenvalues (Shende, Markov and Bullock, arXiv:quant-ph/0308033), and the eigenvectors
give those gates.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.gates import Gate
from ...core.standard_gates import cnot
from ..linalg import Array, eigh
from .euler import one_wire_gates
from .rounding import ROUNDING, phase_gates, with_one_phase

_EIGENVALUE_TOLERANCE = 100 * ROUNDING
_MOST_CNOTS = 3
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / math.sqrt(2)
_H = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
_ZZ = np.array([1, -1, -1, 1])
_ABOVE_DIAGONAL = ~np.tri(4, dtype=bool)
_ORDERS = np.array(list(permutations(range(4))))  # every way to pair two sets of four eigenvalues
# Arbitrary angles t for the mix cos(t) Re + sin(t) Im of M^T M. An unlucky t gives two different eigenvalues the same
# value in the mix, whose eigenvectors may then be wrong for M^T M. So several are tried, and the best is kept.
_MIXES = (0.9, 2.3, 0.2)


class Cnot(NamedTuple):
    control: int  # the first wire or the second


class Local(NamedTuple):
    """A one-wire gate on each wire."""

    first: Array
    second: Array

    @property
    def matrix(self) -> Array:
        """The Kronecker product, which `np.kron` is much slower to give."""
        return np.multiply.outer(self.first, self.second).swapaxes(1, 2).reshape(4, 4)


Layer: TypeAlias = Cnot | Local
_CNOT_MATRICES = (np.eye(4)[[0, 1, 3, 2]], np.eye(4)[[0, 3, 2, 1]])


class _Spectrum(NamedTuple):
    """A unitary M in the magic basis, with determinant 1; and the eigenvalues and real eigenvectors of M^T M."""

    matrix: Array
    values: Array
    vectors: Array


def two_wire_gates(matrix: Array, wires: Sequence[int]) -> list[Gate]:
    """A two-wire unitary as gates, with the fewest CNOTs and exactly in phase."""
    layers = kak_layers(matrix, _MOST_CNOTS)
    assert layers is not None
    missing_phase = cmath.phase(np.vdot(_matrix_of(layers), matrix))
    gates = [gate for layer in layers for gate in _gates_of(layer, wires)]
    return with_one_phase(gates + phase_gates(missing_phase))


def kak_layers(matrix: Array, most_cnots: int, tidy: bool = False) -> list[Layer] | None:
    """A two-wire unitary with the fewest CNOTs, but for its global phase. None if that is more than `most_cnots`.

    A unitary with a symmetry leaves a choice of the first and last layers. With `tidy`, simple ones are preferred.
    """
    wanted = _spectrum(matrix)
    for core in _cores(wanted.values):
        cnots = sum(isinstance(layer, Cnot) for layer in core)
        if cnots > most_cnots:
            break
        offered = _spectrum_of_cnots(cnots) if cnots == len(core) else _spectrum(_matrix_of(core))
        if ends := _local_equivalence(wanted, offered, tidy):
            before, after = ends
            return [before, *core, after]
    return None


def diagonal_to_save_a_cnot(matrix: Array) -> Array:
    """The entries of a diagonal D for which a two-wire unitary is D times a unitary that needs at most two CNOTs.

    Two are enough if M^T M has a real trace. D is a rotation about ZZ, and the imaginary part of that trace is a
    sinusoid in its angle. So two values of it give the angle at which it is 0.
    """
    special = matrix / complex(np.linalg.det(matrix)) ** 0.25
    at_zero, at_quarter_pi = _trace_factors(special), _trace_factors(np.exp(0.25j * math.pi * _ZZ)[:, None] * special)
    needs_rotation = min(map(abs, at_zero)) > ROUNDING
    angle = math.atan2(math.prod(at_zero), math.prod(at_quarter_pi)) / 2 if needs_rotation else 0
    diagonal: Array = np.exp(1j * angle * _ZZ)
    return diagonal


def _trace_factors(special: Array) -> list[float]:
    """Three numbers whose product is a quarter of the imaginary part of the trace of M^T M.

    Where that is small, the product keeps the digits that a sum would lose.
    """
    magic = _MAGIC.conj().T @ special @ _MAGIC
    x, y, z, _ = np.angle(np.linalg.eigvals(magic.T @ magic)).tolist()
    return [math.sin(total / 2) for total in (x + y, x + z, y + z)]


def _spectrum(matrix: Array) -> _Spectrum:
    """Take a unitary to the magic basis, as M, and diagonalise M^T M with real eigenvectors.

    The real and imaginary parts of M^T M are symmetric and commute, so a real mix of them has the same eigenvectors.
    """
    magic = _MAGIC.conj().T @ matrix @ _MAGIC / complex(np.linalg.det(matrix)) ** 0.25
    m_t_m = magic.T @ magic
    bases = np.array([eigh(m_t_m.real * math.cos(mix) + m_t_m.imag * math.sin(mix))[1] for mix in _MIXES])
    diagonalised = bases.swapaxes(1, 2) @ m_t_m @ bases
    best = np.abs(diagonalised[:, _ABOVE_DIAGONAL]).max(axis=1).argmin()
    return _Spectrum(magic, diagonalised[best].diagonal(), bases[best])


@cache
def _spectrum_of_cnots(count: int) -> _Spectrum:
    """The spectrum of a core with no angles, which every decomposition tries."""
    return _spectrum(_matrix_of([Cnot(0)] * count))


def _cores(values: Array) -> Iterator[list[Layer]]:
    """Circuits with 0, 1, 2 and 3 CNOTs, in that order, whose M^T M may have these eigenvalues."""
    down, up = Cnot(0), Cnot(1)
    yield []
    yield [down]
    for signed in (values, -values):  # the fourth root of the determinant leaves their sign open
        # With two CNOTs the eigenphases are ±low and ±high, so each magnitude occurs twice.
        low, _, high, _ = np.sort(np.abs(np.angle(signed)))
        yield [down, Local(_H @ _rz((high + low) / 2) @ _H, _rz((high - low) / 2)), down]
    # These are eigenphases, and the fourth follows from the determinant. The sum of each two is a Weyl coordinate, up
    # to scale and symmetry, and sets one of the three rotations.
    x, y, z, _ = np.angle(values)
    for sign in (1, -1):
        a, b, c = (sign * total / 2 + math.pi / 2 for total in (x + y, x + z, y + z))
        yield [up, Local(_rz(a), _ry(b)), down, Local(np.eye(2), _ry(c)), up]


def _local_equivalence(wanted: _Spectrum, core: _Spectrum, tidy: bool) -> tuple[Local, Local] | None:
    """The one-wire gates before and after a core that make it the unitary wanted, if their eigenvalues agree."""
    signs = np.array([1, -1])[:, None, None]
    mismatches = np.abs(signs * core.values[_ORDERS] - wanted.values).max(axis=2)
    if mismatches.min() > _EIGENVALUE_TOLERANCE:
        return None
    if tidy:
        wanted, core = _tidied(wanted), _tidied(core)
    negated, order = divmod(int(mismatches.argmin()), len(_ORDERS))
    vectors = core.vectors[:, _ORDERS[order]]
    vectors[:, 0] *= np.sign(np.linalg.det(vectors) * np.linalg.det(wanted.vectors))  # a reflection is not local
    before = vectors @ wanted.vectors.T
    after = wanted.matrix @ before.T @ core.matrix.conj().T / 1j**negated
    return tensor_factors(_MAGIC @ before @ _MAGIC.conj().T), tensor_factors(_MAGIC @ after @ _MAGIC.conj().T)


def _tidied(spectrum: _Spectrum) -> _Spectrum:
    """The spectrum with the eigenvectors of each repeated eigenvalue as near to the magic basis as they can be."""
    _, values, vectors = spectrum
    tidy = np.zeros((4, 4))
    groups = (np.abs(values[:, None] - values) < ROUNDING).argmax(axis=1)  # the first value that equals each
    for index, group in enumerate(groups):
        space, taken = vectors[:, groups == group], tidy[:, groups == group]
        projector = space @ space.T - taken @ taken.T
        nearest = projector[:, projector.diagonal().round(6).argmax()]
        tidy[:, index] = nearest / np.linalg.norm(nearest)
    return spectrum._replace(vectors=tidy)


def tensor_factors(product: Array) -> Local:
    """The two one-wire factors of a tensor product, but for a global phase.

    With its indices regrouped by wire, the matrix is an outer product of the two.
    """
    by_wire = product.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(int(np.abs(by_wire).argmax()), 4)

    def unitary(entries: Array) -> Array:
        scaled: Array = entries.reshape(2, 2) / np.linalg.norm(entries) * math.sqrt(2)
        return scaled

    return Local(unitary(by_wire[:, column]), unitary(by_wire[row]))


def _matrix_of(layers: Sequence[Layer]) -> Array:
    product = np.eye(4, dtype=complex)
    for layer in layers:
        product = (_CNOT_MATRICES[layer.control] if isinstance(layer, Cnot) else layer.matrix) @ product
    return product


def _gates_of(layer: Layer, wires: Sequence[int]) -> list[Gate]:
    if isinstance(layer, Cnot):
        return [cnot(wires[layer.control], wires[1 - layer.control])]
    return one_wire_gates(layer.first, wires[0]) + one_wire_gates(layer.second, wires[1])


def _rz(angle: float) -> Array:
    return np.diag([cmath.exp(-0.5j * angle), cmath.exp(0.5j * angle)])


def _ry(angle: float) -> Array:
    cosine, sine = math.cos(angle / 2), math.sin(angle / 2)
    return np.array([[cosine, -sine], [sine, cosine]])
