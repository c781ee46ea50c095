"""`equiv`: whether two circuits are the same unitary."""

from ...core.diagnostic import Fault
from ...core.program import Program
from ...core.unitary import is_physical
from ...documents.source import STANDARD_INPUT
from ...transform.final_measurements import MeasuredCircuit, as_measured_circuit
from ...verify.placed import compared_as_placed
from ...verify.programs import Comparison, Side, compared, parameter_renaming
from ...verify.verdict import DIAMETER, Equivalence
from ..arguments import USAGE, bad_argument, real, switches
from ..circuits import Circuit, as_transpiled, load_two
from ..layouts import LayoutReport, load_placing
from ..loading import Loaded
from ..reports import Report
from ..running import job, note
from ..settings import Settings

DEFAULT_TOLERANCE = 1e-9
NOT_TWO_FILES = Fault("usage", "`qim equiv` compares two files", "give `A B`, of which one may be `-`")

_MEASURES_NOTHING = Fault(
    "usage",
    "`--as-measured` pairs outputs by the bits that they are measured into, and the second file measures nothing",
    "measure the circuit before it is compiled, or give the layouts with `--layout`",
)
_COMPILED_HINT = (
    "if the second file was compiled for a device, compare with `--as-measured`, "
    "or with `--layout` and the report of `qim compile --json`"
)
_NEITHER = Fault("undecided", "the verdict is `unknown`, which is neither true nor false", "read `verdict` instead")


class EquivReport(Report, Equivalence):
    """The `verdict`, which is "equivalent", "different" or "unknown", with its `method` and any `counterexample`.

    `distance` is an upper bound in the operator norm, or None.
    """

    same_measurements: bool | None = None  # None if one side has no measurements, or if that is undecided
    initial_layout: list[int] | None = None  # under `as_measured`, the one that the verdict was reached with

    @property
    def ok(self) -> bool:
        return self.verdict == "equivalent"

    def __bool__(self) -> bool:
        if self.verdict == "unknown":
            raise _NEITHER()
        return self.ok


@job
def equiv(
    first: Circuit,
    second: Circuit,
    *,
    up_to_phase: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    layout: LayoutReport | None = None,
    as_measured: bool = False,
    set: Settings | None = None,
    entry: str | None = None,
) -> EquivReport:
    """Decide whether two circuits are the same unitary for all values of their free parameters, as `qim equiv` does.

    As a condition, the report is true for "equivalent" and false for "different". For "unknown" it raises `QimError`.
    With `layout`, which is the report of `compile` or its path, the second circuit is the first as that placed it.
    With `as_measured`, it is anyone's compilation of the first, and the report has the `initial_layout` that was found.

    >>> qim.equiv(qim.gate("RZ", 0.3), qim.gate("P", 0.3)).verdict
    'different'
    >>> qim.equiv(qim.gate("RZ", 0.3), qim.gate("P", 0.3), up_to_phase=True).verdict
    'equivalent'
    """
    switches(up_to_phase=up_to_phase, as_measured=as_measured)
    if as_measured and layout is not None:
        raise USAGE(problem="`--as-measured` finds the layout that `--layout` gives", remedy="use one of them")
    tolerance = real(tolerance, "tolerance")
    if not 0 <= tolerance < DIAMETER:
        raise bad_argument("tolerance", f"a number from 0 up to {DIAMETER:g}", tolerance, "give one such as 1e-6")
    if sum(isinstance(file, str) and file == STANDARD_INPUT for file in (first, second, layout)) > 1:
        raise NOT_TWO_FILES()
    pair = load_two({"first": first, "second": as_transpiled(second) if as_measured else second}, set, entry)
    if as_measured:
        return _as_measured(pair, tolerance)
    circuits = [as_measured_circuit(loaded.body) for loaded in pair]
    if not all(circuits) and all(isinstance(loaded.body, Program) for loaded in pair):
        return _by_blocks(pair, layout, tolerance)
    sides = [
        Side(circuit or loaded.refuse_to_compare("`qim equiv`"), loaded.free)
        for circuit, loaded in zip(circuits, pair, strict=True)
    ]
    if layout is None:
        comparison = compared(sides[0], sides[1], up_to_phase, tolerance)
    else:
        placing = load_placing(
            layout, sides[0].measured.declared_width, _qubit_count(pair[1], sides[1].measured.declared_width)
        )
        comparison = compared_as_placed(sides[0], sides[1], placing, up_to_phase, tolerance)

    measured = [loaded for loaded, side in zip(pair, sides, strict=True) if side.measured.readout is not None]
    if comparison.same_measurements is None and len(measured) == 1:
        name = measured[0].defined.home.file if measured[0].defined else "the program"
        note(f"the final measurements of {name}, and any resets at its start, are set aside")
    files = [side.measured for side in sides]
    has_circuit_ancillas = any(file.ancillas and file.readout is None for file in files)
    are_other_ancillas = files[0].width == files[1].width and files[0].ancillas != files[1].ancillas
    if has_circuit_ancillas and are_other_ancillas and layout is None:
        note("where one file has an ancilla and the other an ordinary wire, that wire is taken to start at 0")
    if layout is None and comparison.equivalence.verdict == "different" and _looks_compiled(files, comparison):
        note(_COMPILED_HINT)
    report = EquivReport(*comparison.equivalence)
    report.same_measurements = comparison.same_measurements
    return report


def _qubit_count(compiled: Loaded, width: int) -> int | None:
    """The device's size, if the file shows it. One on physical qubits need not name those that are idle."""
    return None if not width or any(map(is_physical, compiled.body.wire_names)) else width


def _looks_compiled(files: list[MeasuredCircuit], comparison: Comparison) -> bool:
    """Whether the second file is on a device's qubits, or has more of them, or reads its bits from other ones."""
    first, second = files
    reads_other_wires = comparison.same_measurements is False and "bit" in (comparison.equivalence.counterexample or {})
    is_on_a_device = second.has_physical_qubits and not first.has_physical_qubits
    return is_on_a_device or second.declared_width > first.declared_width or reads_other_wires


def _as_measured(pair: list[Loaded], tolerance: float) -> EquivReport:
    from ...verify.as_measured.comparison import compared_as_measured

    source, compiled = (Side(loaded.as_measured_circuit("`--as-measured`"), loaded.free) for loaded in pair)
    if compiled.measured.readout is None or not compiled.measured.readout.results:
        raise _MEASURES_NOTHING()
    comparison, initial_layout = compared_as_measured(source, compiled, tolerance)
    report = EquivReport(*comparison.equivalence)
    report.same_measurements, report.initial_layout = comparison.same_measurements, initial_layout
    return report


def _by_blocks(pair: list[Loaded], layout: LayoutReport | None, tolerance: float) -> EquivReport:
    from ...transform.fixed_wires import on_fixed_wires
    from ...verify.control_flow.comparison import compared_by_blocks
    from ...verify.control_flow.placed import on_same_wires

    first, second = (loaded.as_program_without_noise("`qim equiv`") for loaded in pair)
    if layout is not None:
        source, compiled = (on_fixed_wires(program, "`--layout`") for program in (first, second))
        placing = load_placing(layout, source.width, _qubit_count(pair[1], compiled.width))
        first, second = on_same_wires(source, compiled, placing.initial)
    ours, theirs = ([symbol for parameter in loaded.free for symbol in parameter.symbols] for loaded in pair)
    answer, obstacle = compared_by_blocks(first, second, parameter_renaming(ours, theirs), tolerance)
    if obstacle:
        note(f"{obstacle}; compare what `qim simulate --exact` gives for each")
    report = EquivReport(*answer)
    report.same_measurements = None if answer.verdict == "unknown" else report.ok
    return report
