"""Where a file lies: the folders above it, and its repository."""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress


def absolute(path: str) -> str:
    """One spelling for a path, with the links among its folders resolved. A link to a file keeps its own name."""
    if "\0" in path:  # which `realpath` refuses
        return absolute(path.replace("\0", "?"))
    if os.path.isdir(path):
        return os.path.realpath(path)
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def upwards(path: str) -> Iterator[str]:
    """An absolute path, and then each folder above it."""
    yield path
    while (parent := os.path.dirname(path)) != path:
        yield (path := parent)


def is_repository(folder: str) -> bool:
    return os.path.exists(os.path.join(folder, ".git"))  # in a worktree or a submodule it is a file


def root_of(folder: str) -> str:
    """The top of a folder's git repository. With none, it is the current folder if that is above, or else itself."""
    if repository := next(filter(is_repository, upwards(folder)), None):
        return repository
    current = absolute(os.curdir)
    return folder if name_within(current, folder) is None else current


def name_within(folder: str, path: str) -> str | None:
    """The way from a folder down to a path, spelt the same on every system. It is None for a path outside it."""
    if path == folder:
        return ""
    prefix = os.path.join(folder, "")
    return portable(path.removeprefix(prefix)) if path.startswith(prefix) else None


def portable(name: str) -> str:
    """A name with `/` between its folders, and with composed accents, which macOS may store apart."""
    with suppress(UnicodeError):  # in an ASCII locale, Python leaves the other bytes of a name undecoded
        name = name.encode(errors="surrogateescape").decode()
    return unicodedata.normalize("NFC", name.replace(os.sep, "/"))


def as_shown(path: str) -> str:
    """An absolute path as a message names it: from the current folder, if one of them is within the other."""
    current = absolute(os.curdir)
    is_near = name_within(current, path) is not None or name_within(os.path.dirname(path), current) is not None
    return os.path.relpath(path, current) if is_near else path
