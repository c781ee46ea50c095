"""The names that may stand at a place in OpenQASM. The reader goes on after an error, so nothing needs repair."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..core.diagnostic import Findings, QimError, Source, Span
from ..core.expression import Name
from ..core.notation import EXACT
from ..core.syntax import Step
from ..frontend.qasm.expressions.type_names import TYPE_NAMES
from ..frontend.qasm.library import HEADERS, LibraryGate, StandardGate
from ..frontend.qasm.reader import read_top_level, version_of
from ..frontend.qasm.resolved_gate import resolve_standard
from ..frontend.qasm.state import symbols as table
from ..frontend.qasm.state.context import Context
from ..frontend.qasm.statements.includes import path_to_include
from ..frontend.qasm.statements.parser import statement_words
from ..frontend.qasm.tokens import Tokens
from ..frontend.qasm.values.functions import FUNCTIONS
from .symbols import Countable, Symbol, angle_names, gate_description, one_line

_INCLUDE = re.compile(r"""\s*include\s*["']([^"']*)""")
_LONGEST_HEADING = 300  # characters
# What may come before the name of a gate: the end of a statement, a brace, a modifier or the header of a block.
_BEFORE_A_GATE = ("", ";", "{", "}", "@", "else", "gate", "opaque")
_HEADER = re.compile(r"(?:if|while)\s*\((?:[^()]|\([^()]*\))*\)\s*|for\b[^]]*\]\s*")


class _Watcher(Context):
    """A reader's context that keeps the scopes of the innermost block around a place."""

    def __init__(self, source: Source, offset: int) -> None:
        super().__init__(source, version_of(source), Findings())
        self._source, self._offset = source, offset
        self.scopes_there: list[dict[str, table.Symbol]] = []

    @contextmanager
    def block(self, is_block_in_tree: bool = True) -> Iterator[list[Step]]:
        start = self.tokens.start
        with super().block(is_block_in_tree) as steps:
            try:
                yield steps
            except QimError:
                self._leave(start, self.tokens.end)
                raise
            self._leave(start, self.tokens.previous_end)

    def _leave(self, start: int, end: int) -> None:
        if self.tokens.source is self._source and start <= self._offset < end and not self.scopes_there:
            self.scopes_there = list(self.symbols.scopes)


def symbols_at(source: Source, offset: int) -> list[Symbol]:
    """The symbols for a word that starts at an offset. Where two have one name, the first is meant."""
    line, column = source.position(offset)
    if (include := _INCLUDE.match(source.lines[line - 1])) and include.start(1) < column:
        return list(_files(include[1], source))
    previous = _token_before(source, offset)
    if previous is None:
        return []
    context = _Watcher(source, offset)
    with suppress(QimError):  # a limit, before which the names are still good
        read_top_level(context)
    scopes = context.scopes_there or context.symbols.scopes
    variables = [
        Symbol(name, "variable", _heading(symbol.span), _comment_above(symbol.span), symbol.span)
        for scope in reversed(scopes)
        for name, symbol in scope.items()
    ]
    values = [*variables, *(Symbol(name, "function") for name in ("pi", *FUNCTIONS))]
    callees = list(_callees(context, source))
    words = [Symbol(word, "keyword") for word in sorted(statement_words(context.version)) if word.isalpha()]
    statement = source.text[_statement_start(Span(source, offset, offset)) : offset].lstrip()
    if previous in _BEFORE_A_GATE or _HEADER.fullmatch(statement):
        library = [_library_gate(name, gate, context) for name, gate in context.callees.library.items()]
        found = [*callees, *variables, *library, *words]
    else:
        subroutines = [symbol for symbol in callees if not symbol.signature.startswith(("gate", "opaque"))]
        found = [*values, *subroutines, *(word for word in words if word.name in (*TYPE_NAMES, "measure"))]
    return [symbol for symbol in found if not _is_later(symbol.span, source, offset)]


def _token_before(source: Source, offset: int) -> str | None:
    """The token before the one at an offset. It is None if no token starts there, as in a comment."""
    tokens, previous = Tokens(source), ""
    while tokens.word and tokens.start < offset:
        previous = tokens.advance()
    if tokens.start != offset:
        return None
    starts_a_line = "\n" in source.text[tokens.previous_end : offset]
    return "" if starts_a_line and previous not in (",", "(", "=", "->") else previous  # its `;` may be yet to come


def _is_later(span: Span | None, source: Source, offset: int) -> bool:
    return span is not None and span.source is source and span.start > offset


def _files(name: str, source: Source) -> Iterator[Symbol]:
    yield from (Symbol(header, "file", header, "This header is built in.") for header in sorted(HEADERS))
    if os.path.basename(name) not in HEADERS:
        with suppress(QimError):
            path = path_to_include(name, Span(source, 0, 0))
            yield Symbol(name, "file", span=Span(Source(name, "", path), 0, 0))


def _callees(context: Context, source: Source) -> Iterator[Symbol]:
    names_in_tree = {definition.span: name for name, definition in context.callees.definitions.items()}
    for name, callee in context.callees.declared.items():
        if callee:
            span = callee.span
            end = _statement_end(span) if span.source is source else None
            countable = Countable(source, names_in_tree[span], end=end) if span in names_in_tree else None
            yield Symbol(name, "definition", _heading(span), _comment_above(span), span, countable)


def _statement_start(span: Span) -> int:
    """Where the statement around a span starts, or its line if that is later."""
    text, earliest = span.source.text, max(0, span.start - _LONGEST_HEADING)
    return max(earliest, *(text.rfind(mark, earliest, span.start) + 1 for mark in "\n;{}"))


def _statement_end(span: Span) -> int:
    tokens = Tokens(span.source)
    tokens.skip_statement(span.start)
    return tokens.previous_end


def _heading(name: Span) -> str:
    """The statement that declares a name, without its body."""
    start = _statement_start(name)
    return one_line(re.split(r"[{;]|//", name.source.text[start : start + _LONGEST_HEADING])[0])


def _comment_above(span: Span) -> str:
    lines, number = span.source.lines, span.line - 1
    first = number
    while first and lines[first - 1].lstrip().startswith("//"):
        first -= 1
    return " ".join(line.strip().lstrip("/").strip() for line in lines[first:number])


def _library_gate(name: str, gate: LibraryGate, context: Context) -> Symbol:
    if isinstance(gate, StandardGate):
        angles = angle_names(gate.angles)
        operands = ", ".join(f"q{wire}" for wire in range(gate.qubits))
        parameters = f"({', '.join(angles)}) {operands}" if angles else f" {operands}"
        signature, description = f"gate {name}{parameters}", _standard_description(gate)
        body = f"{parameters} {{ {name}{parameters}; }}"
    else:
        body = gate if gate.startswith("(") else f" {gate}"
        signature, description = f"gate {name}{body}", ""
    includes = "".join(f'include "{header}";' for header in context.callees.headers)
    source = Source(name, f"OPENQASM {context.version}; {includes} gate counted{body}")
    return Symbol(name, "gate", signature.rstrip(), description, None, Countable(source, "counted"))


def _standard_description(gate: StandardGate) -> str:
    if not (gate.built_in_angles or gate.global_phase):
        return gate_description(gate.built_in, gate.controls)
    resolved = resolve_standard(gate, tuple(map(Name, angle_names(gate.angles))))
    phase = f", with `{EXACT.text(resolved.global_phase)}`" if resolved.global_phase else ""
    return f"In qim's terms it is `{EXACT.text(resolved.unitary)}`{phase}."
