"""The limits that keep any file from hanging a pipeline or filling a machine."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from .diagnostic import Fault, Findings, QimError, Span
from .shared_setting import SharedSetting

# The limits that are fixed.
NESTING = 200  # levels of brackets or of blocks
INTEGER_BITS = 8192  # the most bits in an integer, a numerator or a denominator
ALIAS_GROWTH = 100  # how many times over YAML's aliases may multiply a file
CALL_DEPTH = 10_000  # calls of definitions within one another
DEVICE_QUBITS = 10_000  # routing keeps a table of the distances between them
FULLY_COUPLED_QUBITS = 1000  # of a device that couples every pair

_PYTHON_FRAMES_PER_CALL = 40  # enough for one call of a definition with a few blocks around it
_DIVISOR_AFTER_ERRORS = 500  # this small part of the work finds the other errors of most files, in a moment

FIXED = Fault("limit", "{what}", "{remedy}; this limit is fixed")
_RAISABLE = Fault("limit", "{what} is over the limit of {limit:,} {unit}", "to raise the limit, set {setting}")
_BAD_SETTING = Fault("usage", "{setting} is `{text}`, which is no whole number", "set it to one, such as {default}")


class Limit(NamedTuple):
    """A limit that the environment variable named `setting` can change."""

    setting: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        return _parsed_setting(self.setting, self.default, os.environ.get(self.setting))

    def check(self, amount: float, what: str, span: Span | None = None) -> None:
        if amount > self.value:
            raise self.exceeded(what, span)

    def exceeded(self, what: str, span: Span | None = None) -> QimError:
        return _RAISABLE(span, what=what, limit=self.value, unit=self.unit, setting=self.setting)


@cache
def _parsed_setting(setting: str, default: int, text: str | None) -> int:
    try:
        return int(text) if text else default
    except ValueError:
        raise _BAD_SETTING(setting=setting, text=text, default=default) from None


FILE_SIZE = Limit("QIM_MAX_FILE_MB", 64, "MB")
GATES = Limit("QIM_MAX_GATES", 10_000_000, "gates")
WIRES = Limit("QIM_MAX_WIRES", 100_000, "wires")
WORK = Limit("QIM_MAX_WORK", 10_000_000, "units of work")


class Budget:
    """The work that a job has left for loop rounds, calls, list elements and branches.

    It starts as the limit `WORK` divided by `divisor`.
    """

    def __init__(self, divisor: int = 1) -> None:
        self.left = WORK.value // divisor

    def charge(self, units: int, what: str, span: Span | None = None) -> None:
        self.left -= units
        if self.left < 0:
            raise WORK.exceeded(what, span)


def budget_after(errors: Findings) -> Budget:
    """The budget for checking a parsed file. If parsing found errors, they must not wait for long loops."""
    return Budget(divisor=_DIVISOR_AFTER_ERRORS if errors else 1)


@contextmanager
def _raised_recursion_limit() -> Iterator[None]:
    before = sys.getrecursionlimit()
    raised = max(before, CALL_DEPTH * _PYTHON_FRAMES_PER_CALL)
    sys.setrecursionlimit(raised)
    try:
        yield
    finally:
        if sys.getrecursionlimit() == raised:  # or else another of the caller's threads has set its own
            sys.setrecursionlimit(before)


# Python has one limit for all threads, and aborts if it is lowered under a thread that is far past it.
_RECURSION_LIMIT = SharedSetting(_raised_recursion_limit)


@contextmanager
def room_for_recursion() -> Iterator[None]:
    """Raise Python's recursion limit, for code that recurses as deeply as a file's definitions do."""
    with _RECURSION_LIMIT.held():
        try:
            yield
        except RecursionError:
            raise FIXED(what="this file nests too deeply", remedy="use loops in place of recursion") from None


def too_deep(span: Span | None = None) -> QimError:
    return FIXED(span, what=f"this is nested over {NESTING} deep", remedy="name the inner parts")


def too_large(span: Span | None = None) -> QimError:
    return FIXED(span, what=f"this number has over {INTEGER_BITS:,} bits", remedy="for powers, try `pow(a, b, m)`")
