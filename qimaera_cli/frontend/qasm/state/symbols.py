"""The symbol table: what the name of each variable, constant, alias and register means."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Literal, NamedTuple, TypeAlias

from ....core.diagnostic import Span
from ....core.expression import Name
from ..faults import declared_twice
from ..values.types import Type, Typed

DefinitionKeyword: TypeAlias = Literal["gate", "def"]


class Symbol(NamedTuple):
    """What a name stands for. With no `value`, its declaration had an error, and its uses report no more."""

    value: Typed | None
    span: Span
    is_constant: bool = False


class SymbolTable:
    """The nested scopes of a file, innermost last.

    In the syntax tree an inner name cannot hide an outer one, so each variable also gets a name of its own there.
    `on_change` is called whenever a name may have changed its meaning.
    """

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.scopes: list[dict[str, Symbol]] = [{}]
        self.enclosing: DefinitionKeyword | None = None  # the kind of definition that is being read
        self.used: set[str] = set()  # the names that have been looked up
        self.durations_were_compared = False  # after which no variable may change its unit
        self._on_change = on_change
        self._names_in_tree: set[str] = set()
        self._written_names: dict[str, str] = {}
        self._suffixes = count(2)

    @property
    def at_top_level(self) -> bool:
        return len(self.scopes) == 1 and not self.enclosing

    @property
    def at_top_of_definition(self) -> bool:
        """Whether the only scopes are the file's constants and the body of a definition."""
        return self.enclosing is not None and len(self.scopes) == 2

    def find(self, name: str) -> Symbol | None:
        self.used.add(name)
        for scope in self.scopes[::-1]:
            if name in scope:
                return scope[name]
        return None

    def visible_values(self) -> list[Typed]:
        return [symbol.value for scope in self.scopes for symbol in scope.values() if symbol.value]

    @property
    def written_names(self) -> tuple[tuple[str, str], ...]:
        """Each variable of this definition's tree that the file declares, with what the file calls it."""
        return tuple(self._written_names.items())

    def fresh_name(self, stem: str, written: str | None = None) -> Name:
        """A name that nothing else has in the syntax tree: the stem itself, if that is free.

        It holds the variable that the file calls `written`, or with None one of the reader's own.
        """
        name = stem
        while name in self._names_in_tree or self._written_names.get(name, written) != written:
            name = f"{stem}_{next(self._suffixes)}"
        self._names_in_tree.add(name)
        if written:
            self._written_names[name] = written
        return Name(name)

    def declare(self, name: str, symbol: Symbol) -> None:
        if earlier := self.scopes[-1].get(name):
            raise declared_twice(name, symbol.span, earlier.span)
        self.scopes[-1][name] = symbol
        self._on_change()

    def declare_variable(self, name: str, variable_type: Type, span: Span, is_constant: bool = False) -> Name:
        """Gives the variable's name in the syntax tree."""
        variable = self.fresh_name(name, written=name)
        self.declare(name, Symbol(Typed(variable, variable_type), span, is_constant))
        return variable

    def declare_broken(self, name: str, span: Span) -> None:
        """Notes a name whose declaration had an error. It counts as a constant, so that definitions see it too."""
        self.scopes[-1].setdefault(name, Symbol(None, span, is_constant=True))

    def rebind(self, name: str, value: Typed) -> None:
        """Makes a declared name stand for another value."""
        scope = next(scope for scope in reversed(self.scopes) if name in scope)
        scope[name] = scope[name]._replace(value=value)
        self._on_change()

    @contextmanager
    def scope(self, is_block_in_tree: bool = True) -> Iterator[None]:
        """An inner scope. If it is a block in the syntax tree too, its names there are free again afterwards."""
        self.scopes.append({})
        try:
            yield
        finally:
            ended = self.scopes.pop()
            if ended:
                self._on_change()
            if is_block_in_tree:
                self._free_names_in_tree(ended)

    def _free_names_in_tree(self, ended: dict[str, Symbol]) -> None:
        for name, symbol in ended.items():
            if symbol.value and symbol.value.expr == Name(name) and not self.find(name):
                self._names_in_tree.discard(name)

    @contextmanager
    def definition(self, keyword: DefinitionKeyword) -> Iterator[None]:
        """Enter the scope of a gate or a subroutine, from which only the file's constants are visible."""
        outer = self.scopes, self.enclosing, self._names_in_tree, self._written_names
        self.scopes = [{name: symbol for name, symbol in self.scopes[0].items() if symbol.is_constant}]
        self.enclosing = keyword
        self._names_in_tree, self._written_names = set(), {}
        self._on_change()
        try:
            yield
        finally:
            self.scopes, self.enclosing, self._names_in_tree, self._written_names = outer
            self._on_change()
