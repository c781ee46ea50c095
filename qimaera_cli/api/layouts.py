"""The layouts of a compilation as an argument: its report, the path of a saved one, or a mapping with its keys."""

from collections.abc import Mapping
from typing import Protocol, TypeAlias

from ..transform.final_measurements import MeasuredCircuit
from ..verify.placed import Placing
from .arguments import Path, bad_argument, is_path
from .circuits import source_at


class _HasLayouts(Protocol):
    @property
    def initial_layout(self) -> list[int]: ...

    @property
    def final_layout(self) -> list[int]: ...


LayoutReport: TypeAlias = _HasLayouts | Path | Mapping[str, object]


def load_placing(report: LayoutReport, source: MeasuredCircuit, compiled: MeasuredCircuit) -> Placing:
    """The layouts of a report, which must fit the two files."""
    from ..problems.layouts import KEYS, read_layouts
    from .in_memory import mapping_source

    if is_path(report):
        text = source_at(report, "layout", "give the path of a file with the report of `qim compile --json`")
    elif isinstance(report, Mapping):
        text = mapping_source({key: report[key] for key in KEYS if key in report}, "report")
    elif all(hasattr(report, key) for key in KEYS):
        text = mapping_source({key: getattr(report, key) for key in KEYS}, "report")
    else:
        remedy = 'write it like `layout={"initial_layout": [2, 0], "final_layout": [0, 2]}`'
        raise bad_argument("layout", "a report of `compile`, its path or a mapping", report, remedy)
    is_open_ended = not compiled.width or compiled.has_physical_qubits
    return Placing(*read_layouts(text, source.declared_width, None if is_open_ended else compiled.declared_width))
