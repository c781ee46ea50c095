"""`equiv`: whether two circuits are the same unitary."""

from ...core.diagnostic import Fault
from ...core.program import Program
from ...documents.source import STANDARD_INPUT
from ...transform.final_measurements import as_measured_circuit
from ...verify.placed import compared_as_placed
from ...verify.programs import Side, compared, parameter_renaming
from ...verify.verdict import DIAMETER, Equivalence
from ..arguments import USAGE, real, switches
from ..circuits import Circuit, load_two
from ..layouts import LayoutReport, load_placing
from ..loading import Loaded
from ..reports import Report
from ..running import job, note
from ..settings import Settings

DEFAULT_TOLERANCE = 1e-9
NOT_TWO_FILES = Fault("usage", "`qim equiv` compares two files", "give `A B`, of which one may be `-`")

_NEITHER = Fault("undecided", "the verdict is `unknown`, which is neither true nor false", "read `verdict` instead")


class EquivReport(Report, Equivalence):
    """The `verdict`, which is "equivalent", "different" or "unknown", with its `method` and any `counterexample`.

    `distance` is an upper bound in the operator norm, or None.
    """

    same_measurements: bool | None = None  # None if one side has no measurements, or if that is undecided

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
    set: Settings | None = None,
    entry: str | None = None,
) -> EquivReport:
    """Decide whether two circuits are the same unitary for all values of their free parameters, as `qim equiv` does.

    As a condition, the report is true for "equivalent" and false for "different". For "unknown" it raises `QimError`.
    With `layout`, which is the report of `compile` or its path, the second circuit is the first as that placed it.

    >>> qim.equiv(qim.gate("RZ", 0.3), qim.gate("P", 0.3)).verdict
    'different'
    >>> qim.equiv(qim.gate("RZ", 0.3), qim.gate("P", 0.3), up_to_phase=True).verdict
    'equivalent'
    """
    switches(up_to_phase=up_to_phase)
    tolerance = real(tolerance, "tolerance")
    if not 0 <= tolerance < DIAMETER:
        raise USAGE(
            problem=f"`--tolerance {tolerance:g}` is out of range", remedy=f"give one from 0 up to {DIAMETER:g}"
        )
    if sum(isinstance(file, str) and file == STANDARD_INPUT for file in (first, second, layout)) > 1:
        raise NOT_TWO_FILES()
    pair = load_two({"first": first, "second": second}, set, entry)
    if layout is None and _need_blocks(pair):
        return _by_blocks(pair, tolerance)
    sides = [Side(loaded.as_measured_circuit("`qim equiv`"), loaded.free) for loaded in pair]
    if layout is None:
        comparison = compared(sides[0], sides[1], up_to_phase, tolerance)
    else:
        placing = load_placing(layout, sides[0].measured, sides[1].measured)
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
    report = EquivReport(*comparison.equivalence)
    report.same_measurements = comparison.same_measurements
    return report


def _need_blocks(pair: list[Loaded]) -> bool:
    """Whether both are programs, of which one does more than measure last."""
    bodies = [loaded.body for loaded in pair]
    return all(isinstance(body, Program) for body in bodies) and not all(map(as_measured_circuit, bodies))


def _by_blocks(pair: list[Loaded], tolerance: float) -> EquivReport:
    from ...verify.control_flow import compared_by_blocks

    first, second = (loaded.as_program_without_noise("`qim equiv`") for loaded in pair)
    ours, theirs = ([symbol for parameter in loaded.free for symbol in parameter.symbols] for loaded in pair)
    answer, obstacle = compared_by_blocks(first, second, parameter_renaming(ours, theirs), tolerance)
    if obstacle:
        note(f"{obstacle}; compare what `qim simulate --exact` gives for each")
    report = EquivReport(*answer)
    report.same_measurements = None if answer.verdict == "unknown" else report.ok
    return report
