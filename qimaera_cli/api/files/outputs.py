"""The keywords `output` and `to`: where a job writes its circuit or picture, and in which format."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, get_args

from ...core.device import Device
from ...core.diagnostic import listed
from ...core.program import Program
from ...core.unitary import Unitary
from ...documents.source import QASM_ENDINGS
from ...frontend.elaborate.entry import FreeParameter
from ..arguments import NO_FILE, USAGE, Format, Path, choice, is_path, optional_path, path_of
from ..running import note
from .guard import guarding
from .writing import is_stream, write

_DEFAULT_FORMAT = "yaml"
_FORMAT_OF_ENDING = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "json",
    ".py": "qiskit",
    **{ending: "qasm2" if ending.endswith("2") else "qasm3" for ending in QASM_ENDINGS},
}


class Destination(NamedTuple):
    """Where a circuit is to be written, and how. With no `path`, its text only goes into the report."""

    path: str | None
    format: str

    def write_text(self, text: str) -> str:
        if self.path is not None:
            write(self.path, text.encode())
        return text

    def write_circuit(
        self, body: Unitary | Program, free: Sequence[FreeParameter], device: Device | None = None
    ) -> str:
        """Write a circuit or a program, with a note on anything that the format leaves out, and return its text."""
        from ...write.formats import body_text  # a job that writes no circuit should not wait for the writers

        text, notes = body_text(body, free, self.format, device)
        note(*notes)
        return self.write_text(text)


@contextmanager
def circuit_output(
    output: Path | None, to: str | None, *, rewriting: object = None, plot: str | None = None
) -> Iterator[Destination]:
    """The context of a job that writes a circuit. The paths are checked first, so that no work is lost to a bad one.

    `rewriting` is the job's circuit argument. If that is a path, `output` may replace its file.
    """
    path = output_path(output)
    rewritable = path_of(rewriting, "body") if is_path(rewriting) else None
    with guarding({"--plot": plot, "-o": path}, rewritable):
        yield Destination(path, _circuit_format(path, to))


def output_path(output: object) -> str | None:
    """The file that the keyword `output` names, if it names one."""
    path = optional_path(output, "output")
    return None if path == NO_FILE else path


def ending_of(path: str) -> str:
    """The ending of a file's name, with its dot and in lower case."""
    return os.path.splitext(path)[1].lower()


def _circuit_format(path: str | None, to: str | None) -> str:
    if to is not None:
        return choice(to, "to", get_args(Format))
    if path is not None and ending_of(path) in _FORMAT_OF_ENDING:
        return _FORMAT_OF_ENDING[ending_of(path)]
    if path is None or is_stream(path):
        return _DEFAULT_FORMAT
    raise USAGE(problem=f"`{path}` has no ending that names a format", remedy="use .yaml, .json, .qasm, .py, or `--to`")


def picture_format(path: str, formats: Sequence[str]) -> str:
    """The one of these formats that the path's ending names."""
    format = ending_of(path).removeprefix(".")
    if format not in formats:
        endings = listed([f".{known}" for known in formats], "or")
        raise USAGE(problem=f"`{path}` has no ending that names a picture", remedy=f"end it in {endings}")
    return format
