"""Packages that only some commands need."""

from collections.abc import Iterator
from contextlib import contextmanager

from .diagnostic import Fault

_MISSING = Fault("usage", "{what} needs the package {package}, which is not installed", "run `pip install {package}`")


@contextmanager
def needing(package: str, what: str) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise _MISSING(what=what, package=package) from None
