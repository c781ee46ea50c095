"""Imports and namespaces: which definition the name of an operation means in each file."""

import os
from collections.abc import Hashable
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ...core import limits
from ...core.diagnostic import Findings, QimError, Source, Span
from ...core.syntax import Definition, Module, Scalar
from ...documents.source import has_text, read_source
from ..formats import module_of
from . import faults

STD = os.path.normpath(os.path.join(os.path.dirname(__file__), "..", "..", "std.yaml"))

T = TypeVar("T")
# The result of each call so far, with one of its errors if it had any.
CallCache: TypeAlias = dict[Hashable, tuple[T, QimError | None]]


class Defined(NamedTuple):
    """A reference to a definition: its name, and its `home`, the file in which the names inside it are resolved."""

    home: "Namespace"
    name: str

    @property
    def definition(self) -> Definition:
        return self.home.module.definitions[self.name]

    @property
    def is_qasm(self) -> bool:
        return self.home.module.format == "qasm"


class Namespace:
    """A file with its imports. It is not `complete` if an import failed, so any name might have been defined.

    `checked` is where `qim check` keeps what its trials have made of a definition, for each set of arguments.
    `data` keeps what has been made of the file's arrays and Hamiltonians, so that each is read and checked once.
    """

    def __init__(self, module: Module, imports: tuple["Namespace", ...] = (), complete: bool = True) -> None:
        self.module, self.imports, self.complete = module, imports, complete
        self.checked: dict[str, CallCache[Any]] = {}
        self.data: dict[Hashable, Any] = {}

    @property
    def file(self) -> str:
        return self.module.span.source.name

    @property
    def is_std(self) -> bool:
        return self.module.span.source.path == STD

    def find(self, name: str, span: Span | None = None) -> Defined | None:
        """The definition that a name means here. A file's own names win over imported ones, and those over `std`'s."""
        if name == "main":
            return None
        if name in self.module.definitions:
            return Defined(self, name)
        if not self.imports:
            return None
        homes = self._imported.get(name, [])
        homes = [home for home in homes if not home.is_std] or homes
        if len(homes) > 1:
            raise faults.AMBIGUOUS(span, name=name, first=homes[0].file, second=homes[1].file)
        return Defined(homes[0], name) if homes else None

    @cached_property
    def _imported(self) -> dict[str, list["Namespace"]]:
        homes: dict[str, list[Namespace]] = {}
        for home in self.imports:
            for name in home.module.definitions:
                homes.setdefault(name, []).append(home)
        return homes

    @cached_property
    def visible(self) -> dict[str, None]:
        """The names that `find` knows, with the file's own first."""
        return dict.fromkeys(name for name in (*self.module.definitions, *self._imported) if name != "main")

    def names(self) -> list[str]:
        return list(self.visible)


def open_file(source: Source, findings: Findings) -> Namespace:
    """Read a file, with all that it imports."""
    return with_imports(module_of(source, findings), findings)


@cache
def standard_names() -> frozenset[str]:
    return frozenset(open_file(read_source(STD), Findings()).visible)


def with_imports(module: Module, findings: Findings) -> Namespace:
    return _Importer(findings).link(module)


def beside(name: Scalar, source: Source) -> str:
    """The path of a file that another names."""
    if source.path is None:
        raise faults.IMPORT_WITHOUT_FILE(name.span)
    path = os.path.join(os.path.dirname(source.path) or ".", name.text)
    if not has_text(path):
        hint = f", though there is `{name.text}.yaml`" if os.path.isfile(f"{path}.yaml") else ""
        raise faults.IMPORT_FAILED(name.span, reason=f"there is no file `{name.text}`{hint}")
    return path


class _Importer:
    """Loads the imports of a file, and theirs in turn. Each file is read once, and a cycle is an error."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.loaded: dict[str, Namespace] = {}
        self.importing: dict[str, str] = {}  # the files being imported: real path to name

    def link(self, module: Module) -> Namespace:
        source = module.span.source
        real_path = os.path.realpath(source.path) if source.path else ""
        self.importing[real_path] = source.name
        imports, complete = [], True
        for name in module.imports:
            try:
                imports.append(self.load(name, source))
            except QimError as error:
                self.findings.add(error)
                complete = False
        del self.importing[real_path]
        self.loaded[real_path] = Namespace(module, tuple(dict.fromkeys(imports)), complete)
        return self.loaded[real_path]

    def load(self, name: Scalar, importer: Source) -> Namespace:
        path = STD if name.text == "std" else beside(name, importer)
        real_path = os.path.realpath(path)
        if real_path in self.importing:
            first = list(self.importing).index(real_path)
            names = list(self.importing.values())[first:]
            raise faults.IMPORT_CYCLE(name.span, cycle=" -> ".join([*names, names[0]]))
        if len(self.importing) > limits.NESTING:
            raise limits.too_deep(name.span)
        if real_path in self.loaded:
            return self.loaded[real_path]
        try:
            source = read_source(path)
        except QimError as error:
            if "unreadable" in error.codes:
                raise faults.IMPORT_FAILED(name.span, reason=error.diagnostics[0].message) from None
            raise
        source = Source("std" if path == STD else os.path.normpath(path), source.text, path)
        return self.link(module_of(source, self.findings))
