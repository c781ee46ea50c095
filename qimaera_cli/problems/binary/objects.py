"""A QUBO that is given as a Python object: a mapping of entries, or a matrix."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ...core import limits
from ...core.binary_problem import BinaryProblem
from ..numbers import LARGEST
from ..objects import expected, is_collection, node_name, nodes_in_order, real_number, report_names
from .qubo import qubo

_QUBO_REMEDY = 'give a path, a square matrix, or a mapping such as `{("a", "a"): -1, ("a", "b"): 2}`'


def qubo_from_object(value: Any) -> BinaryProblem:
    """A mapping from pairs of variables to coefficients, or a square matrix: lists, numpy's, scipy's or pandas'."""
    if isinstance(value, Mapping):
        weighted = [(*_pair(key), _coefficient(number)) for key, number in value.items()]
        variables = nodes_in_order(weighted)
        wire_of = {variable: wire for wire, variable in enumerate(variables)}
        entries = [(wire_of[first], wire_of[second], number) for first, second, number in weighted]
    else:
        rows = _square_rows(value)
        variables = list(getattr(value, "columns", range(len(rows))))
        entries = [(i, j, _coefficient(number)) for i, row in enumerate(rows) for j, number in enumerate(row)]
    if not variables or len(set(variables)) < len(variables):
        raise expected("a QUBO with variables, each named once", value, _QUBO_REMEDY)
    return qubo(report_names(variables), entries, "mapping" if isinstance(value, Mapping) else "matrix")


def _pair(key: object) -> tuple[Hashable, Hashable]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise expected("a pair of variables", key, _QUBO_REMEDY)
    return node_name(key[0]), node_name(key[1])


def _coefficient(value: object) -> float:
    number = real_number(value, "coefficient")
    if abs(number) > LARGEST:
        raise expected(f"a coefficient of at most {LARGEST:g} in size", value, "scale the matrix")
    return number


def _square_rows(matrix: Any) -> list[list[Any]]:
    limits.WORK.check(math.prod(getattr(matrix, "shape", ())), "reading this matrix")
    if hasattr(matrix, "columns"):  # pandas labels the rows too, perhaps in another order
        is_labelled = set(matrix.index) == set(matrix.columns)
        matrix = (matrix.loc[matrix.columns] if is_labelled else matrix).to_numpy()
    array = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    rows = array.tolist() if hasattr(array, "tolist") else array
    if not isinstance(rows, Sequence) or not all(is_collection(row) and len(list(row)) == len(rows) for row in rows):
        raise expected("a square matrix", matrix, _QUBO_REMEDY)
    return [list(row) for row in rows]
