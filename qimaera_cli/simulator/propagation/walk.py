"""The walk of an observable from the end of a circuit to its start."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple, assert_never

import numpy as np

from ...core.channels import Depolarising, Kraus, PauliErrors
from ...core.gates import Gate
from ...core.pauli import PauliSum
from ...core.program import Noise
from ...core.tableau import PauliRow, row_product
from ...transform.blas_threads import one_blas_thread
from ..arrays import Array
from ..memory import require_memory
from ..progress import meter
from . import transfer
from .interaction import MovedChannel, Operation, Rotation, WireAxes, interaction, product_of, times_i
from .light_cone import light_cone
from .pruning import parity_checks
from .terms import Indices, Terms, matches

_CANCELLED = 1e-13  # a sum that is this small a share of one of its two parts is rounding error


class Estimate(NamedTuple):
    """An expectation, a bound on the error from the terms that were dropped, and the share of the 2-norm kept."""

    value: float
    truncation: float
    kept_norm: float


def propagate(
    steps: Sequence[Gate | Noise], observable: PauliSum, ones: Iterable[int], cutoff: float, most_terms: int
) -> Estimate:
    """The expectation after some steps on wires that start at 0, but for the `ones`.

    Terms smaller than `cutoff` are dropped. It raises `Outgrown` if there are ever more than `most_terms`.
    """
    cone = light_cone(steps, observable, ones)
    width = cone.width
    # The rows of the tableau, and one for each step and term, with two bits for each wire at most.
    require_memory((2 * width + len(cone.steps) + len(observable)) * width // 4, "this observable's light cone")
    operations, rows = interaction(cone)
    checks = parity_checks(operations)
    progress = meter()
    progress.start(len(operations), "step")
    with one_blas_thread():
        operator = _Operator(Terms(width, most_terms), rows, cutoff)
        while operations and operator.terms.count:
            operator.pass_back(operations.pop())
            for check in checks.pop():
                operator.prune(check)
            progress.advance(1)
        return operator.estimate()


class _Operator:
    """The observable on its way, with an account of the terms that have left it."""

    def __init__(self, terms: Terms, observable: Sequence[tuple[float, PauliRow]], cutoff: float) -> None:
        self.terms = terms
        self._cutoff = max(cutoff, math.ulp(0))  # a zero is never kept
        self._dropped_sum = self._dropped_squares = self._pruned_squares = 0.0
        for coefficient, row in observable:
            sign = -1 if row[2] >= 2 else 1
            terms.append(terms.column(row), np.array([sign * coefficient]))
        terms.merge()
        self._first_sum = float(abs(terms.coefficients).sum())
        self._truncate()

    def estimate(self) -> Estimate:
        """The result, at the start of the circuit.

        No channel raises an operator's spectral norm, so a dropped term would have added at most its size. Nor can
        the true value be larger than the sum of the sizes of the observable's own terms.
        """
        coefficients = self.terms.coefficients
        value = float(coefficients[self.terms.diagonal()].sum())
        bound = min(self._dropped_sum, self._first_sum + abs(value))
        kept = float(coefficients @ coefficients) + self._pruned_squares
        share = math.sqrt(kept / (kept + self._dropped_squares)) if self._dropped_squares else 1.0
        return Estimate(value, bound, share)

    def prune(self, check: PauliRow) -> None:
        """Remove the terms that fail a parity check, which causes no error."""
        failing = self.terms.anticommuting(check).nonzero()[0]
        coefficients = self.terms.coefficients[failing]
        self._pruned_squares += float(coefficients @ coefficients)
        self.terms.remove(failing)

    def pass_back(self, operation: Operation) -> None:
        match operation:
            case Rotation():
                self._rotate(operation)
            case MovedChannel():
                self._apply_channel(operation)
                self._truncate()
            case _:
                assert_never(operation)

    def _rotate(self, rotation: Rotation) -> None:
        """A string P that anticommutes with the axis A becomes cos(angle) P + sin(angle) iAP."""
        terms = self.terms
        anticommuting = terms.anticommuting(rotation.axis).nonzero()[0]
        if not len(anticommuting):
            return
        generator, axis = times_i(rotation.axis), terms.column(rotation.axis)
        before = terms.coefficients[anticommuting]
        staying, leaving = math.cos(rotation.angle) * before, math.sin(rotation.angle) * before

        # Where P and iAP are both present, each turns into the other.
        def are_partners(one: Indices, other: Indices) -> Array:
            return np.asarray((terms.at(anticommuting[one]) ^ terms.at(anticommuting[other]) == axis).all(axis=0))

        keys = terms.keys[anticommuting]
        first, second = matches(np.minimum(keys, keys ^ axis[-1]), are_partners)
        signs = terms.signs(generator, terms.at(anticommuting[first]))
        staying[first] = _sum(staying[first], -signs * leaving[second])
        staying[second] = _sum(staying[second], signs * leaving[first])
        leaving[first] = leaving[second] = 0
        terms.coefficients[anticommuting] = staying

        # Elsewhere iAP is a new term.
        is_small = abs(leaving) < self._cutoff
        self._count_as_dropped(leaving * is_small)
        parents = (~is_small).nonzero()[0]
        strings = terms.at(anticommuting[parents])
        terms.append(strings ^ axis, terms.signs(generator, strings) * leaving[parents])
        self._drop(anticommuting[(abs(staying) < self._cutoff).nonzero()[0]])

    def _apply_channel(self, channel: MovedChannel) -> None:
        coefficients = self.terms.coefficients
        match action := channel.action:
            case PauliErrors():
                coefficients *= transfer.pauli_fidelities(action)[self._codes(channel.wires)]
            case Depolarising():
                tests = (self.terms.anticommuting(row) for axes in channel.wires for row in axes)
                touched = reduce(np.logical_or, tests).nonzero()[0]
                coefficients[touched] *= transfer.depolarising_fidelity(action, len(channel.wires))
            case Kraus():
                self._apply_kraus(action, channel.wires)
            case _:
                assert_never(action)

    def _apply_kraus(self, channel: Kraus, wires: Sequence[WireAxes]) -> None:
        def row_of(code: int) -> PauliRow:
            return product_of(map(WireAxes.row, wires, transfer.letters_of(code, len(wires))))

        terms, codes = self.terms, self._codes(wires)
        for source in np.bincount(codes).nonzero()[0].tolist():
            if source == 0:  # a channel keeps the trace, so its adjoint keeps the identity
                continue
            sources = (codes == source).nonzero()[0]
            strings, before = terms.at(sources), terms.coefficients[sources]
            image = transfer.image(channel, source, len(wires))
            terms.coefficients[sources] = image.get(source, 0.0) * before
            for target in sorted(image.keys() - {source}):
                change = row_product(row_of(target), row_of(source))
                terms.append(strings ^ terms.column(change), image[target] * terms.signs(change, strings) * before)
        if terms.count > len(codes):
            terms.merge()

    def _codes(self, wires: Iterable[WireAxes]) -> Indices:
        """The code of each term's string on some wires. It has a z bit where it anticommutes with the wire's X."""
        codes = np.zeros(self.terms.count, np.intp)
        for axes in wires:
            for row in axes:
                codes <<= 1
                codes |= self.terms.anticommuting(row)
        return codes

    def _truncate(self) -> None:
        self._drop((abs(self.terms.coefficients) < self._cutoff).nonzero()[0])

    def _drop(self, indices: Indices) -> None:
        if len(indices):
            self._count_as_dropped(self.terms.coefficients[indices])
            self.terms.remove(indices)

    def _count_as_dropped(self, coefficients: Array) -> None:
        self._dropped_sum += float(abs(coefficients).sum())
        self._dropped_squares += float(coefficients @ coefficients)


def _sum(first: Array, second: Array) -> Array:
    """The sums, with 0 for those that cancel but for rounding. Such remains would go on to branch like any term."""
    total = first + second
    return np.asarray(total * (abs(total) > _CANCELLED * abs(first)))
