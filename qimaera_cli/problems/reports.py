"""What `--start` and `--layout` need of a report that a command printed under `--json`."""

from ..core.diagnostic import Fault, Findings, Source
from ..core.syntax import Node
from ..documents.tree import fields, is_empty, items, parse_tree, scalar
from .numbers import natural, real

_MISSING = Fault(
    "missing-value", "this report has no `{key}`", "save one with `qim {command} ... --json > report.json`"
)


class Report:
    """A saved report of `command`, read key by key. A key whose value is `null` counts as absent."""

    def __init__(self, source: Source, command: str) -> None:
        self.root = parse_tree(source)
        self.command = command
        given = fields(self.root, "a report", None, Findings(), '{"ok": true, ...}')
        self.given = {key: value for key, value in given.items() if not is_empty(value)}

    def required(self, key: str) -> Node:
        if key not in self.given:
            raise _MISSING(self.root.span, key=key, command=self.command)
        return self.given[key]

    def numbers(self, key: str) -> list[float]:
        return [real(item, "an angle") for item in items(self.required(key), f"`{key}`", "[0.1, 0.2]")]

    def natural(self, key: str) -> int | None:
        return natural(self.given[key], f"`{key}`") if key in self.given else None

    def text(self, key: str) -> str | None:
        return scalar(self.given[key], f"`{key}`", '"text"').text if key in self.given else None

    def texts(self, key: str) -> list[str] | None:
        if key not in self.given:
            return None
        return [scalar(item, "an item", '"text"').text for item in items(self.given[key], f"`{key}`", '["text"]')]
