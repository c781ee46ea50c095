"""The report of `stats` on several files: as JSON, as text, or as Markdown for a pull request."""

import re
import sys
from collections.abc import Sequence

from ..api.baselines.comparison import Change, Difference
from ..api.baselines.report import FilesReport, FileStats
from ..api.files.search import skipped_remark
from ..api.messages import printable
from ..core.diagnostic import plural
from .diagnostics import as_data, rendered
from .exit_codes import BAD_INPUT, BAD_USAGE, FINE, NO_ANSWER, exit_code
from .terminal import Line, json_fields, print_json, show, table

Row = Sequence[str]  # its first cell is a file's name

_COUNTS_HEADER: Row = ("file", "qubits", "gates", "depth", "CNOT", "T", "rotations")
_CHANGES_HEADER = ("file", "count", "old", "new", "change")
_LABELS = {
    "atomic.gates": "lowered gates",
    "atomic.depth": "lowered depth",
    "atomic.h": "H",
    "atomic.p": "P",
    "atomic.cnot": "CNOT",
    "atomic.t": "T",
    "atomic.rotations": "rotations",
}


def print_files(report: FilesReport, as_markdown: bool, as_json: bool) -> int:
    """Print the report, and return its exit code."""
    if as_json:
        fields = json_fields(report, "folder", "files", "uncounted", "changes", "skipped", "skipped_files")
        print_json({**fields, "diagnostics": list(map(as_data, report.diagnostics))}, report.ok)
        return _exit_code(report)
    if report.diagnostics:
        show([*rendered(report.diagnostics), []], sys.stderr)
    if report.changes is None:
        header, rows = _COUNTS_HEADER, [_counts_row(file) for file in report.files]
    else:
        header, rows = _CHANGES_HEADER, [row for change in report.changes for row in _change_rows(change)]
    show(_markdown(report, header, rows) if as_markdown else _text(report, header, rows))
    return _exit_code(report)


def _exit_code(report: FilesReport) -> int:
    code = exit_code(report.diagnostics)
    if report.files_that("rose") and code != BAD_USAGE:
        return BAD_INPUT
    return code or (FINE if report.ok else NO_ANSWER)


def _number(value: int | None, is_bound: bool = False) -> str:
    return "?" if value is None else f"<= {value:,}" if is_bound else f"{value:,}"


def _counts_row(file: FileStats) -> Row:
    qubits = _number(file.qubits) + (f" ({plural(file.ancillas, 'ancilla')})" if file.ancillas else "")
    lowered = map(_number, (file.atomic.cnot, file.atomic.t, file.atomic.rotations))
    return [file.file, qubits, _number(file.gates), _number(file.depth, file.depth_is_bound), *lowered]


def _change_rows(change: Change) -> list[Row]:
    """A row for each figure that differs. A file that has counts on only one side gets one row, with its gates."""
    gates = next((figure for figure in change.figures if figure.name == "gates"), Difference("gates", None, None))
    if change.status == "new":
        return [[change.file, "gates", "", _number(gates.new), "new file"]]
    if change.status == "removed":
        return [[change.file, "gates", _number(gates.old), "", "removed"]]
    is_counted = any(figure.new is not None for figure in change.figures)
    return [[change.file, *_figure_cells(figure)] for figure in (change.figures if is_counted else [gates])]


def _figure_cells(figure: Difference) -> Row:
    name, old, new, old_is_bound, new_is_bound = figure
    if old is None or new is None or figure.trend == "unknown":
        change = "unknown"
    elif old_is_bound and new < old:
        change = "under the old bound"
    elif old_is_bound or new_is_bound:
        change = figure.trend
    else:
        change = f"{new - old:+,}"
    return [_LABELS.get(name, name), _number(old, old_is_bound), _number(new, new_is_bound), change]


def _summary(report: FilesReport) -> str:
    counted = f"{plural(len(report.files), 'file')} counted"
    if report.uncounted:
        counted += f", {len(report.uncounted):,} not"
    parts = [counted]
    if report.changes is not None:
        rose, unknown, fell, new, removed = (
            len(report.files_that(status)) for status in ("rose", "unknown", "fell", "new", "removed")
        )
        verdict = "no count is known to have risen" if unknown else "no count rose"
        parts.insert(0, f"counts rose in {plural(rose, 'file')}" if rose else verdict)
        tally = {"unknown": unknown, "improved": fell, "new": new, "removed": removed}
        parts.append(", ".join(f"{count:,} {word}" for word, count in tally.items() if count))
    return "; ".join(filter(None, parts)) + skipped_remark(report.skipped)


def _text(report: FilesReport, header: Row, rows: Sequence[Row]) -> list[Line]:
    lines = [*table([header, *rows], header=True, numbers=True), []] if rows else []
    if report.uncounted:
        lines += [[("not counted:", "dim")], *table([[file.file, file.message] for file in report.uncounted]), []]
    return [*lines, [(_summary(report), "bold green" if report.ok else "bold red")]]


def _markdown(report: FilesReport, header: Row, rows: Sequence[Row]) -> list[Line]:
    summary = _summary(report)
    lines = [f"**{summary[0].upper()}{summary[1:]}.**", ""]
    if rows:
        alignment = ["---" if name in ("file", "count") else "---:" for name in header]
        cells = [header, alignment, *([_code(file).replace("|", "\\|"), *rest] for file, *rest in rows)]
        lines += [*(f"| {' | '.join(row)} |" for row in cells), ""]
    if report.uncounted:
        fold = "<details open>" if report.diagnostics or report.files_that("unknown") else "<details>"
        reasons = [f"- {_code(file.file)}: {_escaped(file.message)}" for file in report.uncounted]
        lines += [f"{fold}<summary>Not counted</summary>", "", *reasons, "", "</details>", ""]
    return [[line] for line in lines]


def _code(name: str) -> str:
    """A name as a code span, in which nothing is markup, a link or a mention of someone."""
    name = printable(name)
    fence = "`" * (1 + max(map(len, re.findall("`+", name)), default=0))
    padding = " " if name != name.strip("` ") else ""
    return fence + padding + name + padding + fence


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&~$@#]", r"\\\g<0>", text)
