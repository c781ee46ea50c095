"""Choosing the qubits on which a circuit's wires start."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np
import rustworkx

from ...core.device import ErrorRates
from ...core.diagnostic import Fault
from ...transform.linalg import Array
from .annealing import annealed
from .coupling import CouplingGraph
from .goals import loss

Pairs: TypeAlias = Mapping[tuple[int, int], int]  # how many two-qubit gates each pair of wires has

_MOST_MATCHING_STEPS = 2_000_000  # of the search for a subgraph: about a second
_MOST_EMBEDDINGS = 3000  # that are compared by their errors
_MOST_PACKING_STEPS = 100_000
_SWEEPS, _MOST_ANNEALING_STEPS = 15, 3000

_NO_PIECE = Fault(
    "arity-mismatch",
    "gates join the wires into groups of {groups}, which do not fit the device's connected pieces of {pieces} qubits",
    "use a device with a larger piece, or a smaller circuit",
)
_APART = Fault(
    "usage",
    "the layout puts wires {first} and {second}, which share a gate, on qubits that no working couplings join",
    "choose qubits in one piece of the device, or leave the layout to qim",
)


def check_joined(layout: Sequence[int], pairs: Pairs, coupling: CouplingGraph) -> None:
    for first, second in pairs:
        if coupling.distance[layout[first], layout[second]] == coupling.size:
            raise _APART(first=first, second=second)


def completed(placed: Mapping[int, int], qubits: Sequence[int]) -> list[int]:
    """A layout with a wire for each qubit. Those that are not `placed` take the other `qubits`, in that order."""
    taken = set(placed.values())
    free = (qubit for qubit in qubits if qubit not in taken)
    return [placed[wire] if wire in placed else next(free) for wire in range(len(qubits))]


def with_nearest(layout: Sequence[int], width: int, pairs: Pairs, coupling: CouplingGraph) -> list[int]:
    """A layout of the first wires, extended to `width`: each further wire takes the free qubit nearest its partners."""
    extended = list(layout)
    for wire in range(len(layout), width):
        partners = {first: gates for (first, second), gates in pairs.items() if second == wire}
        weights = partners or dict.fromkeys(range(wire), 1)
        distances = coupling.distance[:, [extended[other] for other in weights]] @ np.array([*weights.values()], float)
        distances[extended] = np.inf
        extended.append(int(distances.argmin()))
    return extended


def layout_without_swaps(width: int, pairs: Pairs, coupling: CouplingGraph) -> list[int] | None:
    """A layout that puts every pair on a coupling, if one is found. Wires stay where they are if they can."""
    if all(coupling.distance[pair] == 1 for pair in pairs):
        return list(range(width))
    embedding = next(_embeddings(pairs, coupling), None)
    return None if embedding is None else completed(embedding, range(coupling.size))[:width]


def _embeddings(pairs: Pairs, coupling: CouplingGraph) -> Iterator[dict[int, int]]:
    """Ways to put every pair of wires on a coupling, by VF2++ (Jüttner and Madarasi, 2018). The search is limited."""
    graph = _graph_of(pairs)
    for mapping in rustworkx.vf2_mapping(
        coupling.graph, graph, subgraph=True, induced=False, id_order=False, call_limit=_MOST_MATCHING_STEPS
    ):
        yield {graph[node]: qubit for qubit, node in mapping.items()}


def with_fewest_errors(pairs: Pairs, read: Sequence[int], coupling: CouplingGraph, errors: ErrorRates) -> list[int]:
    """New qubits for a circuit that fits the device as it is: those where its gates and its readout go wrong least."""
    best_read_first = sorted(range(coupling.size), key=errors.readout.__getitem__)

    def layout_of(embedding: Mapping[int, int]) -> list[int]:
        taken, alone = set(embedding.values()), [wire for wire in read if wire not in embedding]
        free = (qubit for qubit in best_read_first if qubit not in taken)
        return completed({**embedding, **dict(zip(alone, free, strict=False))}, best_read_first)

    def loss_in(layout: Sequence[int]) -> float:
        of_gates = sum(count * loss(errors.two_qubit[layout[a], layout[b]]) for (a, b), count in pairs.items())
        return of_gates + sum(loss(errors.readout[layout[wire]]) for wire in read)

    others = map(layout_of, islice(_embeddings(pairs, coupling), _MOST_EMBEDDINGS))
    return min([list(range(coupling.size)), *others], key=loss_in)


def starting_layouts(width: int, pairs: Pairs, coupling: CouplingGraph, count: int, rng: np.random.Generator) -> Array:
    """Different layouts, as rows, in which wires are near to those that they share many gates with."""
    layouts = np.empty((count, width), np.intp)
    for piece, wires in _wires_by_piece(width, pairs, coupling):
        distance = coupling.distance[np.ix_(piece, piece)]
        central = np.array(piece)[np.argsort(distance[distance.sum(axis=1).argmin()], kind="stable")[: 2 * len(wires)]]
        layouts[:, wires] = [rng.permutation(central)[: len(wires)] for _ in range(count)]
    weights = np.zeros((width, width))
    for pair, gates in pairs.items():
        weights[pair] += gates
    sweeps = max(2, min(_SWEEPS, _MOST_ANNEALING_STEPS // width))
    return annealed(layouts, weights + weights.T, coupling.distance, sweeps, rng)


def _wires_by_piece(width: int, pairs: Pairs, coupling: CouplingGraph) -> list[tuple[list[int], list[int]]]:
    """Each connected piece of the device, with wires for it. Wires that gates join must be in one piece."""
    graph = _graph_of(pairs)
    groups = [sorted(graph[node] for node in nodes) for nodes in rustworkx.connected_components(graph)]
    groups.sort(key=lambda group: (-len(group), group))
    pieces = sorted(map(sorted, rustworkx.connected_components(coupling.graph)), key=lambda piece: (-len(piece), piece))
    chosen = _packed(list(map(len, groups)), list(map(len, pieces)))
    if chosen is None:
        raise _NO_PIECE(groups=_sizes(groups), pieces=_sizes(pieces))
    wires: list[list[int]] = [[] for _ in pieces]
    for group, number in zip(groups, chosen, strict=True):
        wires[number] += group
    alone = iter(sorted(set(range(width)) - set(graph.nodes())))
    for piece, its_wires in zip(pieces, wires, strict=True):
        its_wires += islice(alone, len(piece) - len(its_wires))
    return list(zip(pieces, wires, strict=True))


def _packed(sizes: Sequence[int], room: Sequence[int]) -> tuple[int, ...] | None:
    """A bin for each size, by a limited depth-first search that starts with first fit. None if it finds none."""
    stack: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), tuple(room))]
    for _ in range(_MOST_PACKING_STEPS):
        if not stack:
            break
        chosen, left = stack.pop()
        if len(chosen) == len(sizes):
            return chosen
        size = sizes[len(chosen)]
        for number in sorted({left.index(space) for space in left if space >= size}, reverse=True):
            stack.append(((*chosen, number), (*left[:number], left[number] - size, *left[number + 1 :])))
    return None


def _sizes(groups: Sequence[Sequence[int]]) -> str:
    counts = Counter(map(len, groups))
    return ", ".join(str(size) if times == 1 else f"{size} ({times} times)" for size, times in counts.items())


def _graph_of(pairs: Pairs) -> "rustworkx.PyGraph[int, None]":
    """The interaction graph, whose nodes hold the wires that are in some pair."""
    graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph(multigraph=False)
    node = {wire: graph.add_node(wire) for wire in sorted({wire for pair in pairs for wire in pair})}
    graph.add_edges_from_no_data([(node[first], node[second]) for first, second in pairs])
    return graph
