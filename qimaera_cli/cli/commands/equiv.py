from decimal import ROUND_CEILING, Context
from typing import Annotated

from ...api.jobs.equiv import DEFAULT_TOLERANCE, NOT_TWO_FILES, EquivReport, equiv
from ..exit_codes import BAD_INPUT, FINE, NO_ANSWER
from ..flags import EntryName, Flag, Json, Settings, settings_of
from ..terminal import Line, json_fields, print_json, show

_EXIT_CODES = {"equivalent": FINE, "different": BAD_INPUT, "unknown": NO_ANSWER}


def run(
    files: Annotated[list[str], Flag("", "The two circuits.", "A B")],
    *,
    up_to_phase: Annotated[bool, Flag("--up-to-phase", "Allow them to differ by a global phase.")] = False,
    tolerance: Annotated[
        float, Flag("--tolerance", "The distance up to which their outputs count as equal.", "E")
    ] = DEFAULT_TOLERANCE,
    layout: Annotated[
        str | None, Flag("--layout", "Compare B with A as placed by this report of `qim compile --json`.", "REPORT")
    ] = None,
    as_measured: Annotated[
        bool,
        Flag("--as-measured", "For B compiled from A by any tool: compare the measured bits, and find the layout."),
    ] = False,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Decide whether two circuits are the same unitary, for all values of their free parameters.

    Example: qim equiv circuits/qft.yaml circuits/qft.yaml --set n=20
    """
    if len(files) != 2:
        raise NOT_TWO_FILES()
    first, second = files
    report = equiv(
        first,
        second,
        up_to_phase=up_to_phase,
        tolerance=tolerance,
        layout=layout,
        as_measured=as_measured,
        set=settings_of(settings),
        entry=entry,
    )
    if as_json:
        keys = ["verdict", "method", "counterexample", "same_measurements", "distance"]
        print_json(json_fields(report, *keys, *["initial_layout"] * as_measured), report.ok)
    else:
        sense = " as measured" if as_measured else " up to a global phase" if up_to_phase else ""
        show([_verdict_line(report, sense), *_distance_lines(report.distance), *_layout_lines(report)])
    return _EXIT_CODES[report.verdict]


def _verdict_line(report: EquivReport, sense: str) -> Line:
    if report.verdict == "unknown":
        return [("unknown", "bold yellow"), ": no proof was found, and no difference either"]
    if report.verdict == "equivalent":
        return [("equivalent", "bold green"), f"{sense}, by {report.method}"]
    return [("different", "bold red"), report.where, f", by {report.method}" if report.is_in_gates else ""]


def _layout_lines(report: EquivReport) -> list[Line]:
    if report.initial_layout is None:
        return []
    others = "" if report.ok else "; every other layout differs on some input too"
    return [[f"initial layout: {','.join(map(str, report.initial_layout))}{others}"]]


def _distance_lines(distance: float | None) -> list[Line]:
    """The bound is rounded up, so it stays one, and serves as a `--tolerance`."""
    if distance is None:
        return []
    rounded = float(Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(distance)))
    return [[f"distance: at most {rounded:g}" if distance else "distance: 0"]]
