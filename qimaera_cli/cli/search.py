"""The files that `check` and `test` are given, or find in folders."""

import os
from collections.abc import Iterator, Sequence
from typing import Annotated

from ..core.diagnostic import QimError, Source
from ..read.source import read_source
from .flags import Flag

Paths = Annotated[list[str], Flag("", "Files, or folders to search.", "PATH...")]
SkipOthers = Annotated[bool, Flag("--skip-others", "Pass over named files that are not qim's, even if all are.")]

_ENDINGS = (".yaml", ".yml", ".json", ".qasm")
_NOT_SEARCHED = ("node_modules", "site-packages")


def sources(paths: Sequence[str], skip_others: bool) -> Iterator[Source | QimError]:
    """Each file once, or why it cannot be read."""
    seen = set()
    for path in paths:
        is_folder = os.path.isdir(path)
        for file in _files_under(path) if is_folder else [path]:
            real = file if "\0" in file else os.path.realpath(file)  # which refuses a NUL
            if real in seen:
                continue
            found = _read(file)
            if not (is_folder or skip_others) or _is_ours(found, file):
                seen.add(real)
                yield found


def _read(file: str) -> Source | QimError:
    try:
        return read_source(file)
    except QimError as error:
        return error


def _is_ours(found: Source | QimError, file: str) -> bool:
    from ..checker.recognise import is_ours  # which a file that is named need not wait for

    if isinstance(found, Source):
        return is_ours(found)
    span = found.diagnostics[0].span  # of a file in another encoding, as far as it can be made out
    return is_ours(span.source if span else Source(file, "")) or not os.path.exists(file)


def _files_under(folder: str) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(each for each in folders if not each.startswith(".") and each not in _NOT_SEARCHED)
        paths = (os.path.join(parent, name) for name in sorted(names) if name.lower().endswith(_ENDINGS))
        yield from (path.removeprefix("." + os.sep) for path in paths if os.path.isfile(path))
