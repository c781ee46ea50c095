"""Trajectories of many small states at once."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from ..batch import Batch, pieces
from ..bytecode import Gates
from ..engines.stack.state import Stack
from ..progress import meter
from ..states import Splitter
from .context import BlockContext
from .stages import Stage, in_stages


def advanced(batch: Batch, context: BlockContext) -> Iterator[Batch]:
    """Take a batch on by a stage, and give all that comes of it. One that need not wait for others goes to the end."""
    is_exact = context.splitter.rng is None
    stages = context.planned(in_stages, is_exact)
    for number, stage in enumerate(stages[batch.passed.steps :], batch.passed.steps + 1):
        context.move(batch, number, len(stages))
        if isinstance(stage, Gates):
            batch.states = batch.states.applied(stage, batch.qubits, context.unknowns_of(stage, batch))
        else:
            yield from _through(stage, batch, context.splitter)
            if is_exact:  # which follows even the branches that damping shrinks until they underflow
                cast(Stack, batch.states).normalise()
        meter().settle()
        if is_exact or not batch.is_large:
            break
    yield batch


def _through(stage: Stage, batch: Batch, splitter: Splitter) -> Iterator[Batch]:
    """Run a stage on a batch, and give the rows that branch off from it.

    A row whose shots all have events is given to one of its trajectories, so lone shots never leave their batch.
    """
    stack = batch.states
    assert isinstance(stack, Stack)
    qubits = [batch.qubits[wire] for wire in stage.wires]
    rows, events, weights = splitter.split(stage.next_event_odds[:, :1].repeat(len(batch), axis=1), batch.weights)
    is_hit = events < len(stage.channels)
    if not is_hit.any():
        stack.multiply(stage.usual_matrix, qubits)
        return
    staying = np.bincount(rows[~is_hit], weights[~is_hit], len(batch)).astype(float)
    hit_rows, origins = np.unique(rows[is_hit], return_inverse=True)
    before = np.ascontiguousarray(stack.as_matrices(qubits)[hit_rows])
    if staying.any():
        stack.multiply(stage.usual_matrix, qubits)
    after = stack.as_matrices(qubits)
    for branches in stage.trajectories(before, origins, events[is_hit], weights[is_hit], splitter):
        matrices = branches.matrices.astype(before.dtype, copy=False)
        parents = hit_rows[branches.origins]
        # The first trajectory of a row that has no shots left takes that row, and the others go to new batches.
        distinct_parents, firsts = np.unique(parents, return_index=True)
        in_place = firsts[staying[distinct_parents] == 0]
        after[parents[in_place]] = matrices[in_place] @ before[branches.origins[in_place]]
        staying[parents[in_place]] = branches.weights[in_place]
        others = np.delete(np.arange(len(parents)), in_place)
        for piece in pieces(len(others), stack.most_rows):
            some = others[piece]
            states = stack.with_matrices(matrices[some] @ before[branches.origins[some]], parents[some])
            yield batch.children(parents[some], states, branches.weights[some])
    batch.weights = staying
