"""The matrix product state: a tensor for each qubit, joined by bonds that are as wide as the entanglement across them.

The tensors left of `centre` are left-orthogonal and those right of it right-orthogonal, so a cut at the centre shows
the true Schmidt values. Only those that are rounding error are dropped, unless a widest bond has been asked for.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Self

import numpy as np
from numpy.random import Generator

from ..core.gates import Gate
from ..transform.lower import to_hxp
from .arrays import Array, digits, one_blas_thread
from .backend import Losses, Options, Outgrown
from .memory import require_listing, require_memory

_ROUNDING = 1e-14
_MOST_OUTCOMES = 2**21


class Chain:
    """A bond may grow to `widest`."""

    def __init__(self, options: Options, widest: int, losses: Losses) -> None:
        self.options, self.widest, self.losses = options, widest, losses
        self.tensors: list[Array] = []  # never changed in place, so copies may share them
        self.sites: dict[int, int] = {}
        self.centre, self.lost = 0, 0.0

    @property
    def size(self) -> int:
        return sum(each.size for each in self.tensors)

    def copy(self) -> Self:
        twin = type(self)(self.options, self.widest, self.losses)
        twin.tensors, twin.sites, twin.centre, twin.lost = list(self.tensors), dict(self.sites), self.centre, self.lost
        return twin

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        self.sites.update({qubit: site for site, qubit in enumerate(qubits, len(self.tensors))})
        self.tensors += [np.eye(2, dtype=complex)[bit].reshape(1, 2, 1) for bit in digits(outcome, len(qubits))]

    def _centre_on(self, site: int) -> None:
        tensors = self.tensors
        for k in range(self.centre, site):
            q, r = np.linalg.qr(tensors[k].reshape(-1, tensors[k].shape[2]))
            tensors[k], tensors[k + 1] = q.reshape(len(tensors[k]), 2, -1), _times(r, tensors[k + 1])
        for k in range(self.centre, site, -1):
            q, r = np.linalg.qr(tensors[k].reshape(len(tensors[k]), -1).T)
            tensors[k], tensors[k - 1] = q.T.reshape(-1, 2, tensors[k].shape[2]), tensors[k - 1] @ r.T
        self.centre = site

    def apply(self, gates: Iterable[Gate]) -> None:
        with one_blas_thread():
            for whole in gates:
                for gate in [whole] if len(whole.targets) < 2 else to_hxp(whole):
                    if gate.controls:
                        self._controlled(gate.moved(self.sites))
                    elif gate.targets:
                        site = self.sites[gate.targets[0]]
                        self.tensors[site] = np.array(gate.matrix) @ self.tensors[site]
                self.options.progress(1, 0)

    def _controlled(self, gate: Gate) -> None:
        """The gate is 1 plus a product of one-wire matrices, so it doubles the bonds that it spans, until cut."""
        first, last, tensors = min(gate.wires), max(gate.wires), self.tensors
        self._centre_on(min(max(self.centre, first), last))
        factors = {site: np.diag([1, 0] if site in gate.negated else [0, 1]) for site in gate.controls}
        factors[gate.targets[0]] = np.array(gate.matrix) - np.eye(2)
        require_memory(200 * sum(each.size for each in tensors[first : last + 1]), "this matrix product state")
        for site in range(first, last + 1):
            old = tensors[site]
            changed, (left, _, right) = factors[site] @ old if site in factors else old, old.shape
            tensors[site] = both = np.zeros((left << (site > first), 2, right << (site < last)), complex)
            both[:left, :, :right], both[-left:, :, -right:] = old, changed
        self.centre = first
        self._centre_on(last)
        for site in range(last, first, -1):
            self._cut(site)
        self.centre = first

    def _cut(self, site: int) -> None:
        tensor, asked = self.tensors[site], self.options.max_bond
        u, values, v = np.linalg.svd(tensor.reshape(len(tensor), -1), full_matrices=False)
        kept = int(np.count_nonzero(values > _ROUNDING * values[0]))
        if asked and kept > asked:
            kept = asked
            self.lost += 2 * math.sin(math.atan2(np.linalg.norm(values[kept:]), np.linalg.norm(values[:kept])) / 2)
            self.losses.most = max(self.losses.most, self.lost)
        elif kept > self.widest:
            raise Outgrown
        self.tensors[site] = v[:kept].reshape(kept, 2, -1)
        self.tensors[site - 1] = self.tensors[site - 1] @ (u[:, :kept] * values[:kept] / np.linalg.norm(values[:kept]))

    def _divided(
        self, qubits: Sequence[int], total: float, split: Callable[[Array, Array], Array], floor: float
    ) -> dict[int, float]:
        """From left to right, with all outcomes so far at once. `split` shares their weights between 0 and 1."""
        shifts = {self.sites[qubit]: shift for shift, qubit in enumerate(reversed(qubits))}
        with one_blas_thread():
            self._centre_on(min(shifts))
            states = np.eye(len(self.tensors[self.centre]), dtype=complex)[None]
            outcomes, weights = np.zeros(1, object), np.array([total])
            for site in range(self.centre, max(shifts) + 1):
                tensor = self.tensors[site]
                require_memory(100 * len(states) * states.shape[1] * tensor.shape[2], "following these outcomes")
                grown = (states @ tensor.reshape(len(tensor), -1)).reshape(*states.shape[:2], 2, -1)
                if site not in shifts:
                    states = np.asarray(np.linalg.qr(grown.reshape(len(grown), -1, tensor.shape[2]), mode="r"))
                    continue
                squares = np.sum(np.abs(grown) ** 2, axis=(1, 3))
                divided = split(weights, squares / squares.sum(axis=1, keepdims=True))
                parents, bits = np.nonzero(divided > floor)
                if len(parents) > _MOST_OUTCOMES:
                    require_listing(min(2 ** len(qubits), int(total) if total > 1 else 2**99), "outcome")
                states = grown[parents, :, bits] / np.sqrt(squares[parents, bits])[:, None, None]
                outcomes, weights = outcomes[parents] + (bits.astype(object) << shifts[site]), divided[parents, bits]
        return dict(zip(outcomes.tolist(), weights.tolist(), strict=True))

    def sample(self, qubits: Sequence[int], shots: int, rng: Generator) -> dict[int, int]:
        return self._divided(qubits, shots, rng.multinomial, 0)  # type: ignore[return-value]

    def probabilities(self, qubits: Sequence[int], floor: float) -> dict[int, float]:
        return self._divided(qubits, 1.0, lambda weights, shares: weights[:, None] * shares, floor)

    def measured(self, qubits: Sequence[int], outcome: int) -> Self:
        twin = self.copy()
        seen = dict(zip((self.sites[qubit] for qubit in qubits), digits(outcome, len(qubits)), strict=True))
        tensors, carried, first = [], np.ones((1, 1)), min(min(seen), self.centre)
        for site, tensor in enumerate(self.tensors):
            if site in seen:
                carried = (carried if site - 1 in seen else np.eye(len(tensor))) @ tensor[:, seen[site]]
                carried /= np.linalg.norm(carried)
            else:
                tensors.append(_times(carried, tensor) if site - 1 in seen else tensor)
        twin.tensors, twin.centre = tensors, max(0, min(first, len(tensors)) - 1)
        twin.sites = {
            qubit: site for site, qubit in enumerate(each for each, old in self.sites.items() if old not in seen)
        }
        if tensors:
            tensors[-1] = tensors[-1] @ carried if len(self.tensors) - 1 in seen else tensors[-1]
            with one_blas_thread():
                twin._centre_on(min(max(*seen, self.centre) + 1, len(tensors) - 1))
            tensors[twin.centre] = tensors[twin.centre] / np.linalg.norm(tensors[twin.centre])
        return twin

    def fingerprint(self, qubits: Sequence[int]) -> Hashable | None:
        return None


def _times(matrix: Array, tensor: Array) -> Array:
    return (matrix @ tensor.reshape(len(tensor), -1)).reshape(len(matrix), 2, -1)
