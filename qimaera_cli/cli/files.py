"""The file that a command reads, and the circuit that it writes."""

import os
import stat
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..core.diagnostic import Fault
from ..core.program import Program
from ..core.unitary import Unitary
from ..language.entry import Entry, FreeParameter
from ..loading import as_circuit, load_source
from ..read.source import read_source
from .flags import USAGE, settings_of
from .terminal import note, print_json, show

_ENDINGS = {".yaml": "yaml", ".yml": "yaml", ".json": "json", ".qasm": "qasm3", ".py": "qiskit"}
_UNWRITABLE = Fault("unwritable", "cannot write `{path}`: {reason}", "check the folder and its permissions")


def load(file: str, settings: Sequence[str] | None, entry: str | None) -> Entry:
    return announced(load_source(read_source(file), settings_of(settings), entry))


def announced(loaded: Entry) -> Entry:
    if loaded.warnings:
        from .diagnostics import rendered

        show([*rendered(loaded.warnings), []], sys.stderr)
    return loaded


def circuit_of(loaded: Entry, what: str) -> Unitary:
    circuit = as_circuit(loaded, what)
    if circuit is not loaded.body:
        note(f"{what} needs a circuit, so the final measurements, and any resets at the start, are set aside")
    return circuit


def circuit_text(body: Unitary | Program, free: Sequence[FreeParameter], format: str) -> str:
    from ..write.formats import body_text  # which the commands that write nothing should not wait for

    text, notes = body_text(body, free, format)
    for each in notes:
        note(each)
    return text


def output_format(path: str | None, chosen: str | None) -> str:
    """Called before the work, so that none is lost to a bad path."""
    if path is None or path == "-":
        return chosen or "yaml"
    check_folder(path)
    if found := chosen or _ENDINGS.get(os.path.splitext(path)[1].lower()):
        return found
    raise USAGE(problem=f"`{path}` has no ending that names a format", remedy=f"use {', '.join(_ENDINGS)}, or `--to`")


def picture_format(path: str, formats: Sequence[str]) -> str:
    check_folder(path)
    if (ending := os.path.splitext(path)[1][1:].lower()) not in formats:
        raise USAGE(problem=f"`{path}` has no ending that names a picture", remedy="use ." + ", .".join(formats))
    return ending


def check_folder(path: str) -> None:
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise _UNWRITABLE(path=path, reason="there is no such folder")


def deliver(text: str, path: str | None, as_json: bool, report: Mapping[str, Any] | None = None) -> None:
    """A circuit goes to its file, or into the JSON report, or to standard output."""
    to_file = path not in (None, "-")
    if path and to_file:
        write_atomically(path, text.encode())
    if as_json:
        print_json({**(report or {}), **({"path": path} if to_file else {"output": text})})
    elif not to_file:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())


def write_atomically(path: str, data: bytes) -> None:
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".qim-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe, which must not be replaced
            with open(path, "wb") as file:
                file.write(data)
            return
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(temporary, target)
    except OSError as error:
        raise _UNWRITABLE(path=path, reason=(error.strerror or str(error)).lower()) from None
    finally:
        with suppress(OSError):
            os.remove(temporary)
