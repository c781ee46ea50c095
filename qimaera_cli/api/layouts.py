"""The layouts of a compilation as an argument: its report, the path of a saved one, or a mapping with its keys."""

from collections.abc import Mapping
from typing import Protocol, TypeAlias

from ..verify.placed import Placing
from .arguments import Path, bad_argument, is_path
from .circuits import source_at


class _HasLayouts(Protocol):
    @property
    def initial_layout(self) -> list[int]: ...

    @property
    def final_layout(self) -> list[int]: ...


LayoutReport: TypeAlias = _HasLayouts | Path | Mapping[str, object]


def load_placing(report: LayoutReport, wires: int, qubits: int | None) -> Placing:
    """The layouts of a report, for so many wires. `qubits` is None if the compiled file need not name them all."""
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
    return Placing(*read_layouts(text, wires, qubits))
