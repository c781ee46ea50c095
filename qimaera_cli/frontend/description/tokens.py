"""The tokens of an expression, and the cursor with which its parser reads them."""

import re
from typing import NamedTuple

from ...core import limits
from ...core.diagnostic import Offsets, QimError
from ..literals import SYNTAX as SYNTAX

IDENTIFIER = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]++(?:_[0-9]++)*+\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]+)?(?:[jJ]\b)?)"
    rf"""|(?P<name>{IDENTIFIER})|(?P<string>"[^"]*"|'[^']*')|(?P<punctuation>\*\*|//|[<>=!]=|&&|\|\||\S|\Z))"""
)
_REMEDIES = {  # advice for tokens that other languages have
    ".": 'call a function by its bare name, as in `sqrt(2)`, and put a path in quotes, as in `matrix("u.npy")`',
    "!": "write `not x`",
    "&&": "write `and`",
    "&": "write `and`",
    "||": "write `or`",
    "|": "write `or`",
    "=": "compare with `==`, name a value with `let x = ...`, and name a step's results after `->`",
    "for": "a comprehension stands in brackets of its own, as in `[2*i for i in range(n)]`",
    ">": "to shift, use `// 2**k`",
}
_PAULI_MATRIX = r"[IXYZ][0-9]+"
_QUOTE_THE_SUM = 'a Hamiltonian stands in quotes, as in `evolve("0.5 Z0 Z1 + X0", t)`'


class Token(NamedTuple):
    """A token of an expression, with its offsets in the expression's text."""

    kind: str
    text: str
    start: int
    end: int


class ParseError(Exception):
    """An error with offsets but no span. Parses are cached by their text, so the parser does not know the file."""

    def __init__(self, error: QimError, at: Offsets) -> None:
        self.error = error
        self.at = at


class Cursor:
    """A place in the tokens of some text, of which the last is empty. `depth` is how deeply the parser has nested."""

    def __init__(self, text: str, offset: int) -> None:
        self.tokens = [
            Token(kind, match[kind], match.start(kind) + offset, match.end() + offset)
            for match in _TOKEN.finditer(text)
            if (kind := match.lastgroup)
        ]
        self.index = 0
        self.token = self.tokens[0]  # the next one
        self.previous = self.token  # the one before it
        self.depth = 0

    def advance(self) -> Token:
        self.index = min(self.index + 1, len(self.tokens) - 1)
        self.previous = self.token
        self.token = self.tokens[self.index]
        return self.previous

    def accept(self, text: str) -> bool:
        if self.token.text != text:
            return False
        self.advance()
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"`{text}`")

    def unexpected(self, wanted: str) -> ParseError:
        text = self.token.text
        found = f"found `{text}`" if text else "but the expression ends"
        remedy = _REMEDIES.get(text, "expressions are written as in Python, such as `2*pi / 2**m`")
        if wanted == "`,` or `)`" and re.fullmatch(_PAULI_MATRIX, text):
            remedy = _QUOTE_THE_SUM
        elif self.previous.kind == "number" and self.token.kind == "name" and text not in _REMEDIES:
            remedy = f"to multiply, write `{self.previous.text}*{text}`"
            if text == "i":
                remedy += f"; an imaginary number is `{self.previous.text}j`"
        elif text == "(" and self.previous.kind == "name":
            remedy = f"a call's `(` touches its name: `{self.previous.text}(...)`"
        elif wanted == "`,` or `]`" and (self.token.kind == "number" or text == "["):
            remedy = "put a comma between the elements of a list"
        place = self.token if text else self.previous
        return ParseError(SYNTAX(problem=f"expected {wanted}, {found}", remedy=remedy), (place.start, place.end))

    def descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ParseError(limits.too_deep(), (self.token.start, self.token.end))

    def has_next_item(self, closer: str, is_first: bool) -> bool:
        """Whether another item follows in a list. It passes the comma before the item, or else `closer`."""
        if not is_first and self.token.text != closer and not self.accept(","):
            raise self.unexpected(f"`,` or `{closer}`")
        return not self.accept(closer)
