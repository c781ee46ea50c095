"""The fields of a mapping, read one by one, so that a mistake in one hides no mistake in another."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ...core.diagnostic import Fault, Findings, QimError
from ...core.syntax import Node

T = TypeVar("T")

MISSING_KEY = Fault("missing-value", "{what} has no {key}", "{remedy}")


class FieldReader:
    """A reader of one mapping's fields, which reports each error and notes that it `has_failed`."""

    def __init__(self, given: Mapping[str, Node], findings: Findings) -> None:
        self._given = given
        self._findings = findings
        self.has_failed = False

    def get(self, key: str, read: Callable[[Node], T], default: T) -> T:
        """What `read` makes of a field. If the field is absent, or has an error, which is reported, the default."""
        if key not in self._given:
            return default
        try:
            return read(self._given[key])
        except QimError as error:
            self.report(error)
            return default

    def report(self, error: QimError) -> None:
        self._findings.add(error)
        self.has_failed = True
