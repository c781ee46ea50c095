"""The observables of any circuit or program, estimated from shots as a device would estimate them.

Each group of commuting terms is measured in shots of its own, after the gates that make it diagonal. Those gates have
no noise. Groups that need the same gates share their shots, even if they belong to different observables.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from ..core.channels import ReadoutError
from ..core.expression import BIT, Place, Var
from ..core.gates import Gate
from ..core.hamiltonian import Hamiltonian
from ..core.noise_model import NoiseModel
from ..core.pauli import PauliString, PauliSum
from ..core.program import If, Invoke, Measure, New, Program, Relabel, Step, giving_bits
from ..core.unitary import Unitary
from ..simulator.arrays import bit_string
from ..simulator.backend import Backend, Options
from ..simulator.engines.selection import EngineReport, on_an_engine
from ..simulator.engines.statevector.state import CHUNK_WIRES
from ..simulator.expectations import PureState, pure_state, require_width, within_light_cone
from ..simulator.mixtures import NO_QUBIT
from ..simulator.results import sample
from ..transform.straight_line import before_final_measurements
from .commuting_groups import CommutingGroup, commuting_groups
from .sampling import mean_and_error

Basis: TypeAlias = tuple[Gate, ...]  # the gates before a measurement, on the measured wires numbered from 0
Samples: TypeAlias = tuple[list[dict[str, int]], EngineReport]  # the counts in each basis


class Estimates(NamedTuple):
    means: list[float]
    standard_errors: list[float]
    run: EngineReport


def estimates(
    body: Unitary | Program,
    observables: Sequence[Hamiltonian],
    shots: int,
    seed: int,
    start: str | None,
    options: Options,
    noise: NoiseModel | None,
) -> Estimates:
    """Estimate each observable, with `shots` for each of its groups. The body has the channels of `noise` already."""
    wires = sorted({wire for observable in observables for term in observable.terms for wire in term.string.wires})
    groups = [commuting_groups(_on_only(wires, observable)) for observable in observables]
    bases = list(dict.fromkeys(tuple(group.gates) for own in groups for group in own))
    readout = tuple(map(noise.readout_error, wires)) if noise else ()
    pure = pure_state(body, observables, start)
    if pure and not any(map(any, readout)):
        counts, run = _of_pure_state(pure, wires, bases, shots, seed, options)
    else:
        assert isinstance(body, Program)
        programs = _measuring(body, observables, wires, bases, readout)
        counts, run = _of_programs(programs, shots, np.random.default_rng(seed), start, options)
    counts_in = dict(zip(bases, counts, strict=True))
    means, errors = zip(*(_estimate(own, counts_in) for own in groups), strict=True)
    return Estimates(list(means), list(errors), run)


def _on_only(wires: Sequence[int], observable: Hamiltonian) -> Hamiltonian:
    """An observable with these wires numbered from 0."""
    position = {wire: index for index, wire in enumerate(wires)}
    terms = PauliSum.of(
        (coefficient, PauliString((position[wire], letter) for wire, letter in string))
        for coefficient, string in observable.terms
    )
    return Hamiltonian(len(wires), terms)


def _estimate(groups: Sequence[CommutingGroup], counts_in: dict[Basis, dict[str, int]]) -> tuple[float, float]:
    """No two of one observable's groups have the same gates, or they would commute. So their errors are independent."""
    parts = []
    for gates, diagonal in groups:
        counts = counts_in[tuple(gates)]
        parts.append(mean_and_error(diagonal.at_outcomes(list(counts)), counts))
    means, errors = zip(*parts, strict=True)
    return sum(means), math.hypot(*errors)


def _of_pure_state(
    pure: PureState, wires: Sequence[int], bases: Sequence[Basis], shots: int, seed: int, options: Options
) -> Samples:
    """The state is made once, and each basis measures a copy."""
    if options.backend == "auto" and pure.circuit.width > CHUNK_WIRES:
        anything = PauliSum.of((1.0, PauliString((wire, letter) for wire in wires)) for letter in "XZ")
        pure, moved = within_light_cone(pure, anything)
        wires = moved[0].string.wires

    def job(state: Backend, _: range) -> list[dict[str, int]]:
        pure.prepare(state)
        rng, samples = np.random.default_rng(seed), []
        for number, basis in enumerate(bases, 1):
            rotated = state.copy() if number < len(bases) else state
            rotated.apply([gate.moved(wires) for gate in basis])
            counts = rotated.sample(wires, shots, rng) if wires else {0: shots}
            samples.append({bit_string(outcome, len(wires)): count for outcome, count in sorted(counts.items())})
        return samples

    return on_an_engine(options, job)


def _measuring(
    program: Program,
    observables: Sequence[Hamiltonian],
    wires: Sequence[int],
    bases: Sequence[Basis],
    readout: tuple[ReadoutError, ...],
) -> Iterable[Program]:
    """For each basis, the program with a measurement of some wires in place of its own final ones."""
    entry = before_final_measurements(program, wanted=set(wires))
    for observable in observables:
        require_width(observable, len(entry.wires))
    if ended := set(wires) - _live_after(entry.steps, set(entry.takes)):
        raise NO_QUBIT(wire=min(ended))
    places = tuple(Place(Var(f"measured wire {wire}", BIT, 0)) for wire in wires)
    measurement = Measure(tuple(wires), places, readout=readout if any(map(any, readout)) else ())
    for basis in bases:
        steps = (*entry.steps, *(gate.moved(wires) for gate in basis), measurement)
        measuring = giving_bits(entry._replace(steps=steps), [place.expr for place in places])
        yield Program((measuring, *program.procedures[1:]), tuple(place.var.name for place in places))


def _live_after(steps: Sequence[Step], live: set[int]) -> set[int]:
    """The wires that hold a qubit after some steps. Both arms of an `if` agree on them, and a loop changes none."""
    for step in steps:
        if isinstance(step, New):
            live = live.union(step.wires)
        elif isinstance(step, Measure) and not step.keeps:
            live = live.difference(step.wires)
        elif isinstance(step, Relabel):
            live = live.difference(step.sources).union(step.destinations)
        elif isinstance(step, Invoke):
            live = live.difference(step.inputs).union(step.outputs)
        elif isinstance(step, If):
            live = _live_after(step.then, live)
    return live


def _of_programs(
    programs: Iterable[Program], shots: int, rng: Generator, start: str | None, options: Options
) -> Samples:
    runs = [sample(program, shots, int(rng.integers(2**63)), start, options) for program in programs]
    truncation = max((run.truncation for run in runs if run.truncation is not None), default=None)
    return [run.counts for run in runs], EngineReport(runs[-1].engine, truncation)
