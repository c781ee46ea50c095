"""Where a picture puts the qubits of a device. Coupled qubits are about 1 apart, and y grows downwards."""

import math
from typing import Any

import numpy as np

from ..transform.linalg import Array

_LONGEST_LINE = 16  # qubits: a longer line is folded
_MOST_RELAXED = 600  # qubits: Kamada and Kawai's method takes some seconds beyond that
_GAP = 1.5  # between two pieces of a device


def qubit_positions(graph: Any) -> Array:
    """A row (x, y) for each qubit of a networkx graph. The connected pieces stand side by side, in rows."""
    import networkx

    qubits = len(graph)
    positions = np.zeros((qubits, 2))
    left = top = bottom = 0.0
    for piece in sorted(map(sorted, networkx.connected_components(graph))):
        renumbered = networkx.convert_node_labels_to_integers(graph.subgraph(piece), ordering="sorted")
        own = _of_piece(renumbered)
        if left > max(_LONGEST_LINE, 1.5 * math.sqrt(qubits)):
            left, top = 0.0, bottom + _GAP
        positions[piece] = own - own.min(axis=0) + (left, top)
        left, bottom = positions[piece, 0].max() + _GAP, positions[:, 1].max()
    return positions


def _of_piece(graph: Any) -> Array:
    import networkx

    size, degrees = len(graph), [degree for _, degree in graph.degree]
    if max(degrees) <= 2 and min(degrees) < 2:
        return _folded(list(networkx.dfs_preorder_nodes(graph, min(node for node in graph if graph.degree[node] < 2))))
    if (in_rows := _in_rows(graph)) is not None:
        return in_rows
    if max(degrees) == 2 or min(degrees) == size - 1:
        return _on_a_circle(list(networkx.dfs_preorder_nodes(graph, 0)))
    return _by_distances(graph)


def _folded(line: list[int]) -> Array:
    """A line, in rows that run to and fro."""
    width = max(_LONGEST_LINE, math.isqrt(2 * len(line)))
    rows, columns = np.divmod(np.argsort(line), width)
    return np.column_stack([np.where(rows % 2, width - 1 - columns, columns), rows])


def _on_a_circle(ring: list[int]) -> Array:
    angles = 2 * np.pi * np.argsort(ring) / len(ring)
    radius = 1 / (2 * math.sin(math.pi / len(ring)))
    return np.column_stack([radius * np.sin(angles), -radius * np.cos(angles)])


def _in_rows(graph: Any) -> Array | None:
    """Points of a square lattice, if the qubits are numbered row by row, as those of a grid or a heavy hexagon are.

    A coupling between successive numbers then leads right, and any other leads down.
    """
    import networkx

    def step(start: int, end: int) -> tuple[int, int]:
        return (end - start, 0) if abs(end - start) == 1 else (0, 1 if end > start else -1)

    points = np.zeros((len(graph), 2))
    for start, end in networkx.bfs_edges(graph, 0):
        points[end] = points[start] + step(start, end)
    is_consistent = all(tuple(points[end] - points[start]) == step(start, end) for start, end in graph.edges)
    return points if is_consistent and len(np.unique(points, axis=0)) == len(graph) else None


def _by_distances(graph: Any) -> Array:
    """Points whose distances are near to those in the graph: classical scaling, and then Kamada and Kawai's springs."""
    import networkx

    size = len(graph)
    distances = np.zeros((size, size))
    for start, lengths in networkx.all_pairs_shortest_path_length(graph):
        distances[start, list(lengths)] = list(lengths.values())
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)  # which parts qubits with the same neighbours
    if size <= _MOST_RELAXED:
        relaxed = networkx.kamada_kawai_layout(graph, pos=dict(enumerate(points)))
        points = np.array([relaxed[qubit] for qubit in range(size)])
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + np.diag(np.full(size, np.inf))
    scaled: Array = points / np.quantile(gaps.min(axis=1), 0.1)
    return scaled
