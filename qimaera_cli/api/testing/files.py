"""All that the tests of one file name: circuits, noise models, devices and observables. Each is read once."""

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ...core.diagnostic import Findings, QimError, Source
from ...core.program import Program
from ...core.syntax import Declaration, Module, Scalar
from ...core.unitary import Unitary
from ...documents.source import read_source
from ...frontend.elaborate.entry import SettingInFile, find_entry
from ...frontend.elaborate.modules import beside, with_imports
from ...frontend.formats import module_of
from ...transform.stats import Stats, stats
from ..loading import Loaded, load_source
from ..running import warn

if TYPE_CHECKING:  # the readers of these are imported by the tests that need them
    from ...core.device import Device
    from ...core.hamiltonian import Hamiltonian

T = TypeVar("T")

_MOST_KEPT = 64  # a test over sizes loads as many circuits as it has sizes
_WANTED = {
    "module": "the file of one circuit or program",
    "noise": "a noise model's file",
    "device": "a device's file, or a shape such as `line:3`",
    "observable": "a Hamiltonian's file, or a sum such as `Z0 Z1`",
}


class Memo:
    """The results, or the errors, of the latest few computations."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key in self._results:
            result = self._results.pop(key)
        else:
            try:
                result = compute()
            except QimError as error:
                result = QimError(*error.diagnostics)
        self._results[key] = result
        if len(self._results) > _MOST_KEPT:
            del self._results[next(iter(self._results))]
        if isinstance(result, QimError):
            raise QimError(*result.diagnostics)
        return cast(T, result)


class Subject:
    """A circuit or a program under test, at one choice of its parameters. `verdicts` keeps what is known of it."""

    def __init__(self, module: Module, settings: Mapping[str, object], entry: str | None) -> None:
        self.module, self.settings, self.entry = module, settings, entry
        self.loaded: Loaded = load_source(module, settings, entry)
        self.verdicts = Memo()

    @cached_property
    def stats(self) -> Stats:
        return stats(self.loaded.body)


class Files:
    """The files that are named by the tests of the module `home`. A path starts beside that."""

    def __init__(self, home: Module) -> None:
        self.home = home
        self._read = Memo()
        self._subjects = Memo()
        self._warned: set[str] = set()

    def module(self, path: Scalar | None) -> Module:
        """The syntax tree of a file, or with no path, of the one that holds the tests."""
        return self._once("module", path, _module_in) if path else self.home

    def parameters(self, path: Scalar | None, entry: str | None) -> Sequence[Declaration]:
        def declared() -> Sequence[Declaration]:
            findings = Findings()
            namespace = with_imports(module, findings)
            findings.raise_any()
            return find_entry(namespace, entry).definition.params

        module = self.module(path)
        if entry is None and "main" in module.definitions:  # which needs no import
            return module.definitions["main"].params
        return self._read.get(("parameters", path and path.text, entry), declared)

    def subject(self, path: Scalar | None, settings: Mapping[str, str], entry: str | None) -> Subject:
        module = self.module(path)
        key = path and path.text, tuple(settings.items()), entry
        return self._subjects.get(key, lambda: Subject(module, self.located_settings(settings), entry))

    def located_settings(self, settings: Mapping[str, str]) -> dict[str, object]:
        """Settings in which a path starts beside the tests."""
        located = {name: SettingInFile(text) for name, text in settings.items()}
        for setting in located.values():
            setting.path = self.home.span.source.path
        return dict(located)

    def with_noise(self, body: Unitary | Program, path: Scalar) -> Program:
        """The body with a model's noise. Each warning is given once, however many tests meet it."""
        from ...problems.noise.formats import read_noise
        from ...transform.noisy import applied

        program, warnings = applied(body, self._once("noise", path, read_noise))
        warn([warning for warning in warnings if str(warning) not in self._warned])
        self._warned.update(map(str, warnings))
        return program

    def device(self, name: Scalar) -> "Device":
        from ...problems.devices.formats import read_device
        from ...problems.devices.shapes import is_shape, shaped_device

        if is_shape(name.text):
            return self._read.get(("shape", name.text), lambda: shaped_device(name.text))
        return self._once("device", name, read_device)

    def observable(self, name: Scalar) -> "Hamiltonian":
        """The Hamiltonian of a file, or of a sum that is written in place."""
        from ...core.hamiltonian import is_inline
        from ...problems.hamiltonians.inline import read_file_or_inline

        folder = os.path.dirname(self.home.span.source.path or "")
        if os.path.isfile(os.path.join(folder, name.text)) or not is_inline(name.text, folder):
            return self._once("observable", name, read_file_or_inline)
        try:
            return read_file_or_inline(Source("", name.text))
        except QimError as error:
            raise QimError(*(diagnostic._replace(span=name.span) for diagnostic in error.diagnostics)) from None

    def _once(self, kind: str, path: Scalar, read: Callable[[Source], T]) -> T:
        try:
            full_path = beside(path, self.home.span.source)
        except QimError as error:
            if self.home.span.source.path is None:
                raise
            remedy = f"give {_WANTED[kind]}; a path starts beside the tests"
            raise QimError(*(diagnostic._replace(help=remedy) for diagnostic in error.diagnostics)) from None
        name = os.path.normpath(full_path)
        return self._read.get((kind, name), lambda: read(Source(name, read_source(full_path).text, full_path)))


def _module_in(source: Source) -> Module:
    findings = Findings()
    try:
        module = module_of(source, findings)
    except QimError as error:
        findings.record(error)
    findings.raise_any()
    return module
