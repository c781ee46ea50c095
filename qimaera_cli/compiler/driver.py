"""Compile a circuit or a program for a device: optimise, place, route and translate it, and keep the best result."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..core.device import TOO_WIDE, Device
from ..core.diagnostic import QimError, plural
from ..core.program import Program, moved
from ..core.standard_gates import phase
from ..core.unitary import PHYSICAL, Unitary, is_physical
from ..transform.blas_threads import one_blas_thread
from ..transform.device_counts import DeviceCounts, device_counts, read_wires, success
from ..transform.fixed_wires import FixedWires, on_fixed_wires, qubits_named, with_wires_reused
from ..verify.routing import Layouts, routing_phase
from .optimise.driver import optimise
from .optimise.passes import ProgressCallback, silently
from .pipeline import TOLERANCE
from .route.candidates import Candidate, candidates
from .route.coupling import CouplingGraph
from .route.forms import Form, forms_of
from .route.goals import estimate, without_poor_couplings
from .route.operations import Costs, pairs_in
from .route.placement import with_fewest_errors
from .route.refinement import EFFORTS
from .route.router import Routed, Router
from .translate.driver import native_gates_of, translated

_COMPARED = {1: 1, 2: 2, 3: 6}  # by effort: how many of the cheapest routes are optimised again, and compared
_MORE_FOR_DEPTH = 3  # times as many, as the cheapest route is less often the shallowest


class Compiled(NamedTuple):
    """A circuit or a program on a device's qubits. Element k of a layout is the qubit that holds wire k.

    `verified` says that verified steps lead from the input to `output`. `success` estimates the chance that no
    operation goes wrong, if the device has a calibration. `epsilon` bounds the error in the operator norm, if a
    discrete set of gates had to approximate rotations.
    """

    output: Unitary | Program
    before: DeviceCounts
    after: DeviceCounts
    initial_layout: list[int]
    final_layout: list[int]
    verified: bool
    success: float | None
    epsilon: float | None


class _Placed(NamedTuple):
    """Nam gates and other steps on a device's qubits. The layouts have a qubit for each wire of the source."""

    fixed: FixedWires
    initial: Sequence[int]
    final: Sequence[int]
    verified: bool


def compiled(
    body: Unitary | Program,
    device: Device,
    layout: Sequence[int] | None = None,
    goal: str = "two-qubit",
    effort: int = 2,
    progress: ProgressCallback = silently,
) -> Compiled:
    """A circuit or a program, compiled for a device.

    A `layout` has a different qubit for each of the first wires. Wires that are qubits already start on those.
    """
    written = on_fixed_wires(body, "a device")
    if layout is None and any(map(is_physical, body.wire_names)):
        layout = qubits_named(body.wire_names, written.width)
    source, wires = _narrow_enough(written, device, may_reuse=layout is None)
    declared = wires[: body.arity] if isinstance(body, Unitary) else wires
    with one_blas_thread():
        best = _best_placed(source, device, layout, goal, effort, progress)
        output, is_translation_verified, epsilon = translated(best.fixed, device)
    return Compiled(
        _on_qubits(output),
        device_counts(written),
        device_counts(output),
        [best.initial[wire] for wire in declared],
        [best.final[wire] for wire in declared],
        best.verified and is_translation_verified,
        success(output, device.errors) if device.errors else None,
        epsilon,
    )


def _narrow_enough(written: FixedWires, device: Device, may_reuse: bool) -> tuple[FixedWires, list[int]]:
    """The steps on no more wires than the device has qubits, and where each wire has gone."""
    source, wires = written, list(range(written.width))
    if written.width > device.qubits and written.program and may_reuse:
        source, wires = with_wires_reused(written)
    if source.width > device.qubits:
        raise TOO_WIDE(needed=plural(source.width, "qubit"), device=device.name, qubits=device.qubits)
    return source, wires


def _best_placed(
    source: FixedWires, device: Device, layout: Sequence[int] | None, goal: str, effort: int, progress: ProgressCallback
) -> _Placed:
    """The best for the goal of the cheapest few routes, as they are and optimised again."""
    native = native_gates_of(device)
    router = Router(CouplingGraph(device.qubits, device.couplings), Costs(native.two_qubit_gates), EFFORTS[effort])
    # To save a CNOT the optimiser may bring in angles that a discrete set cannot make.
    aim = "t" if native.one_wire.is_discrete else "cnot"
    forms = forms_of(source, aim, effort, progress)
    compared = _COMPARED[effort] * (_MORE_FOR_DEPTH if goal == "depth" else 1)
    shortlist = candidates(forms, router, source.width, layout, progress)[:compared]
    for coupling in without_poor_couplings(device) if goal == "success" else ():
        with suppress(QimError):  # the circuit may not fit what is left of the device
            safer = router._replace(coupling=coupling)
            shortlist += candidates(forms, safer, source.width, layout, progress)[:compared]

    def versions(candidate: Candidate) -> Iterator[_Placed]:
        routed = candidate.routed()
        if device.errors and layout is None:
            pairs, read = pairs_in(routed.steps), read_wires(routed.steps)
            routed = _moved(routed, with_fewest_errors(pairs, read, router.coupling, device.errors))
        yield (placed := _verified(source, candidate.form, routed))
        for figure in (aim, "depth") if goal == "depth" else (aim,):
            yield (placed := _optimised(placed, figure, effort, progress))

    def rank(placed: _Placed) -> tuple[float, ...]:
        return (not placed.verified, *estimate(placed.fixed.steps, router.costs, device.errors).for_goal(goal))

    return min((placed for candidate in shortlist for placed in versions(candidate)), key=rank)


def _moved(routed: Routed, qubits: Sequence[int]) -> Routed:
    """The same steps, with each qubit k replaced by `qubits[k]`."""
    initial, final, *inner = ([qubits[qubit] for qubit in layout] for layout in routed.layouts.in_order())
    return Routed(tuple(moved(step, qubits) for step in routed.steps), Layouts(initial, final, inner))


def _verified(source: FixedWires, form: Form, routed: Routed) -> _Placed:
    """The routed steps, with a circuit's global phase, and whether they are shown to be the source."""
    relative = routing_phase(form.steps, routed.steps, routed.layouts, TOLERANCE)
    steps = routed.steps
    if relative and source.program is None and not relative.phase.is_multiple_of(2):
        steps += (phase(relative.phase.reduced()),)
    initial, final, _ = routed.layouts
    fixed = FixedWires(len(initial), steps, tuple(initial[wire] for wire in source.inputs), source.program)
    return _Placed(fixed, initial, [final[wire] for wire in form.outputs], form.verified and relative is not None)


def _optimised(placed: _Placed, figure: str, effort: int, progress: ProgressCallback) -> _Placed:
    """Optimised within the couplings that it uses. This also rebuilds Toffoli gates for the qubits that they are on."""
    result = optimise(_on_qubits(placed.fixed), figure, effort, progress)
    fixed = placed.fixed._replace(steps=on_fixed_wires(result.output, "a device").steps)
    return placed._replace(fixed=fixed, verified=placed.verified and result.verified)


def _on_qubits(fixed: FixedWires) -> Unitary | Program:
    return fixed.as_body([f"{PHYSICAL}{qubit}" for qubit in range(fixed.width)])
