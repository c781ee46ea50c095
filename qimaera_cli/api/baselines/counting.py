"""Counting each file that a search finds, or telling why it has no counts."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from ...checker.contents import is_foreign_problem
from ...core.diagnostic import Findings, Source
from ...core.limits import room_for_recursion
from ...core.syntax import Module
from ...documents.tree import parse_tree
from ...frontend.description.module import KINDS, kind_of, read_module
from ...frontend.formats import is_qasm, module_of
from ...transform.stats import Stats, stats
from ..loading import load_source

Reason: TypeAlias = Literal["error", "needs-value", "no-entry", "no-circuit"]
UNKNOWN_COUNTS = ("error", "needs-value")  # the reasons of a file that may hold a circuit


class Uncounted(NamedTuple):
    """A file of qim's that has no counts. `message` is its `reason` in words."""

    file: str
    reason: Reason
    message: str

    @property
    def is_circuit(self) -> bool:
        """Whether it may hold a circuit, whose counts are then unknown."""
        return self.reason in UNKNOWN_COUNTS


class FileCounter:
    """Counts files with one `set` and `entry`. Each file gets the values that it declares."""

    def __init__(self, settings: Mapping[str, object], entry: str | None) -> None:
        self._settings, self._entry = settings, entry or "main"
        self.declared: set[str] = set()  # the parameters of all the entries so far

    def count(self, file: str, source: Source) -> Stats | Uncounted:
        """The counts of a file. It raises `QimError` if the file is wrong."""
        module = _read(source)
        if isinstance(module, str):
            return Uncounted(file, "no-circuit", module)
        if self._entry not in module.definitions:
            return Uncounted(file, "no-entry", self._without_entry(module))
        params = module.definitions[self._entry].params
        self.declared.update(param.name for param in params)
        given = {param.name: self._settings[param.name] for param in params if param.name in self._settings}
        for param in params:
            if not (param.name in given or param.default or param.element_type == "real"):
                return Uncounted(file, "needs-value", f"its parameter {param.name} has no default")
        return stats(load_source(module, given, self._entry).body)

    def _without_entry(self, module: Module) -> str:
        if self._entry != "main":
            return f"it defines no {self._entry}"
        return "it has only tests" if module.tests and not module.definitions else "it is a library"


def _read(source: Source) -> Module | str:
    """A file's syntax tree, or else words for what it is."""
    if is_foreign_problem(source):
        return "it is no circuit"
    findings = Findings()
    with room_for_recursion():
        if is_qasm(source):
            module = module_of(source, findings)
        else:
            root = parse_tree(source)
            kind = kind_of(root)
            if kind is not None and kind != "description":
                return f"it is {KINDS[kind]}"
            module = read_module(root, findings)
    findings.raise_any()
    return module
