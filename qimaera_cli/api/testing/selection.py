"""`-k`: picking tests by their names, with text that a name must hold, joined by `and`, `or`, `not` and brackets."""

import re
from collections.abc import Callable
from typing import TypeAlias

from ...core import limits

Picker: TypeAlias = Callable[[str], bool]

_OPERATOR = re.compile(r"([()]|(?<![^\s()])(?:and|or|not)(?![^\s()]))")


class _NoExpression(Exception):
    pass


def picker(text: str) -> Picker:
    """The test of a name, in which letter case does not count. Text that is no expression is looked for as it is."""
    tokens = [token.strip() for token in _OPERATOR.split(text) if token.strip()]
    try:
        return _Parser(tokens).whole()
    except _NoExpression:
        return _holding(text.strip())


def _holding(text: str) -> Picker:
    return lambda name: text.casefold() in name.casefold()


class _Parser:
    """`or` binds least, and `not` most. A phrase of several words is one operand."""

    def __init__(self, tokens: list[str]) -> None:
        self.remaining = tokens[::-1]

    def accept(self, token: str) -> bool:
        return self.remaining[-1:] == [token] and bool(self.remaining.pop())

    def whole(self) -> Picker:
        picks = self.disjunction(depth=0)
        if self.remaining:
            raise _NoExpression
        return picks

    def disjunction(self, depth: int) -> Picker:
        choices = [self.conjunction(depth)]
        while self.accept("or"):
            choices.append(self.conjunction(depth))
        return lambda name: any(picks(name) for picks in choices)

    def conjunction(self, depth: int) -> Picker:
        conditions = [self.operand(depth)]
        while self.accept("and"):
            conditions.append(self.operand(depth))
        return lambda name: all(picks(name) for picks in conditions)

    def operand(self, depth: int) -> Picker:
        if depth > limits.NESTING:
            raise limits.too_deep()
        if self.accept("not"):
            negated = self.operand(depth + 1)
            return lambda name: not negated(name)
        if self.accept("("):
            bracketed = self.disjunction(depth + 1)
            if not self.accept(")"):
                raise _NoExpression
            return bracketed
        if not self.remaining or _OPERATOR.fullmatch(self.remaining[-1]):
            raise _NoExpression
        return _holding(self.remaining.pop())
