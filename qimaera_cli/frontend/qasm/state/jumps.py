"""The flags that stand for `break`, `continue`, `return` and `end`.

The syntax tree has no jumps. So each of these statements sets a flag, and the steps that it would skip test that flag.
"""

from collections.abc import Iterator, Set
from contextlib import contextmanager
from functools import reduce

from ....core.diagnostic import Span
from ....core.expression import Const, Expr, Name, Op
from ....core.syntax import Let, Step
from ..values.types import Typed
from .symbols import SymbolTable


def none_set(flags: Set[Name]) -> Expr:
    """The condition that none of the flags is set."""
    negations: list[Expr] = [Op("not", (flag,)) for flag in sorted(flags)]
    return reduce(lambda left, right: Op("and", (left, right)), negations)


class Jumps:
    """The jumps of the entry, or of one definition."""

    def __init__(self, symbols: SymbolTable) -> None:
        self.flags: dict[str, Name] = {}  # by keyword, for the jumps that are allowed here
        self.pending: set[Name] = set()  # the flags that the steps so far may have set
        self.return_variable: Typed | None = None
        self._symbols = symbols

    @contextmanager
    def allowing(self, *keywords: str) -> Iterator[list[Name]]:
        """Gives each keyword a new flag, for the loop, subroutine or file that is about to be read."""
        flags = [self._symbols.fresh_name(f"{keyword}_taken") for keyword in keywords]
        outer = self.flags
        self.flags = outer | dict(zip(keywords, flags, strict=True))
        try:
            yield flags
        finally:
            self.flags = outer

    @contextmanager
    def watching(self) -> Iterator[set[Name]]:
        """Gives a set, which afterwards holds the flags that the steps read meanwhile may set."""
        earlier = self.pending
        watched: set[Name] = set()
        self.pending = watched
        try:
            yield watched
        finally:
            earlier.update(watched)  # in place, as the enclosing statement is watching that very set
            self.pending = earlier

    def close(self, flag: Name, span: Span) -> list[Step]:
        """Ends the reach of a flag. Gives the step that must clear it where that reach begins, if anything sets it."""
        if flag not in self.pending:
            return []
        self.pending.remove(flag)
        return [Let(flag, Const(False), span)]
