"""`stats`: the width, the depth and the gate counts."""

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ...transform import stats as counting
from ..arguments import Path, is_path, optional_path, optional_text, path_of, switches
from ..circuits import Circuit, load_circuit, source_at
from ..files.search import Search, is_list_of_paths, paths_of, refuse_exclusions
from ..reports import Report
from ..running import job
from ..settings import Settings, checked_settings

if TYPE_CHECKING:
    from ..baselines.report import FilesReport

_IN_MEMORY = "<circuit>"


class StatsReport(Report, counting.Stats):
    """The size of a circuit or a program.

    It has `qubits`, `gates`, `depth` and `counts` as written, and the `atomic` figures after lowering to H, P and CNOT.
    `ancillas` is the most that are live at once. A program's `qubits` include them, and a circuit's do not.
    `channels` counts the steps of noise by name. They are no part of any other figure.
    """


@job
def stats(
    body: Circuit | Iterable[Path],
    *more: Path,
    baseline: Path | None = None,
    exclude: str | Sequence[str] | None = None,
    skip_others: bool = False,
    set: Settings | None = None,
    entry: str | None = None,
) -> "StatsReport | FilesReport":
    """Count the qubits, the gates and the depth of a circuit or a program, as `qim stats` does.

    >>> report = qim.stats(qim.gate("CCX"))
    >>> report.counts, report.atomic.cnot, report.atomic.t
    ({'CCX': 1}, 6, 7)

    Given a folder, a list, several paths or a `baseline`, the report has `files`. `baseline` is the path of a saved
    report, and this one is `ok` only if no count has risen since. A wrong file goes into the `diagnostics`.

    >>> [(file.file, file.qubits) for file in qim.stats("circuits/bell.yaml", "circuits/teleport.yaml").files]
    [('circuits/bell.yaml', 2), ('circuits/teleport.yaml', 3)]
    """
    switches(skip_others=skip_others)
    baseline = optional_path(baseline, "baseline")
    is_search = bool(more) or is_list_of_paths(body)
    if is_path(body):
        is_search = is_search or skip_others or exclude is not None or os.path.isdir(path_of(body, "body"))
    if not is_search:
        refuse_exclusions(exclude)
        if baseline is None:
            return StatsReport(*counting.stats(load_circuit(body, "body", set, entry).body))

    from ..baselines.names import FileNames  # one circuit need not wait for these
    from ..baselines.report import compared, count_files
    from ..baselines.saved import read_baseline

    saved = None if baseline is None else read_baseline(source_at(baseline, "baseline"))
    paths = paths_of(body, more) if is_search or is_path(body) else []
    names = FileNames(paths)
    if is_search:
        search = Search(paths, skip_others, exclude)
        return count_files(search, names, checked_settings(set), optional_text(entry, "entry"), saved)
    counts = counting.stats(load_circuit(body, "body", set, entry).body)
    return compared(names, {names.of(paths[0]) if paths else _IN_MEMORY: counts}, (), (), saved)
