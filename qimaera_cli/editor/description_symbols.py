"""The names that may stand at a place in a YAML or JSON description."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ..core.arithmetic import CONSTANTS
from ..core.arithmetic.operators import FUNCTIONS
from ..core.diagnostic import Findings, QimError, Source, Span, plural
from ..core.expression import Call, Expr, Name, free_names
from ..core.notation import EXACT
from ..core.standard_gates import ALIASES, BUILT_IN
from ..core.syntax import (
    EFFECTS,
    Broken,
    Compute,
    Declaration,
    Definition,
    Fields,
    For,
    Items,
    Node,
    Scalar,
    Step,
    blocks,
    nested,
)
from ..documents.source import from_text
from ..frontend.description.keys import ABOUT_KEYS, BODIES
from ..frontend.description.module import kind_of, read_module
from ..frontend.elaborate.data_arguments import SIGNATURES
from ..frontend.elaborate.modules import STD, Defined, Namespace, beside, with_imports
from ..frontend.elaborate.references import Visitor, names_bound_by
from ..frontend.elaborate.signatures import COMBINATORS
from .repair import repaired_tree
from .symbols import Countable, Symbol, angle_names, gate_description, one_line

_STEP_LISTS = ("gates", "program", "compute", "do", "then", "else")
_OPERATION_KEYS = ("unitary", "params", "entry", "equivalent", "set", "after", "channel")  # their values may name one
_STEP_WORDS = (*EFFECTS, "let", "for", "while", "if", "compute", "ancilla", "do", "then", "else")


class _Cursor(NamedTuple):
    """A place in a tree: the `keys` that lead to it, and the key or value that it is in, unless its line was lost."""

    offset: int
    keys: tuple[str, ...]
    scalar: Scalar | None


def symbols_at(source: Source, offset: int) -> list[Symbol]:
    """The symbols for a word that starts at an offset. Where two have one name, the first is meant."""
    line, column = source.position(offset)
    if re.search(r"(?<!\S)#", source.lines[line - 1][:column]):
        return []
    root = repaired_tree(source, line - 1)
    if root is None:
        return [*_keywords(), *_built_in_operations()]
    cursor = _cursor(root, root.span.source.offset(line, column))
    if kind_of(root) not in ("description", None):
        return list(_built_in_operations()) if {"after", "channel", "native"} & set(cursor.keys) else []
    try:
        home = with_imports(read_module(root, Findings()), Findings())
    except QimError:
        return [*_keywords(), *_built_in_operations()]
    return _symbols(home, cursor, source)


def _cursor(root: Fields, offset: int) -> _Cursor:
    node: Node = root
    keys: tuple[str, ...] = ()
    while True:
        if isinstance(node, Fields) and (pairs := [pair for pair in node.pairs if pair[0].span.start <= offset]):
            key, node = pairs[-1]
            if offset < key.span.end:
                return _Cursor(offset, keys, key)
            keys += (key.text,)
        elif isinstance(node, Items) and (items := [item for item in node.items if item.span.start <= offset]):
            node = items[-1]
        else:
            is_within = node.span.start <= offset < node.span.end
            return _Cursor(offset, keys, node if isinstance(node, Scalar) and is_within else None)


def _symbols(home: Namespace, cursor: _Cursor, typed: Source) -> list[Symbol]:
    is_under_define = cursor.keys[:1] == ("define",) and len(cursor.keys) > 1
    owner, keys = (cursor.keys[1], cursor.keys[2:]) if is_under_define else ("main", cursor.keys)
    definition = home.module.definitions.get(owner)
    variables = list(_variables(definition, cursor.offset)) if definition else []
    calls = _calls_at(Defined(home, owner), cursor.offset) if definition else {}
    definitions = [_definition(defined, calls.get(defined.name), home, typed) for defined in _visible(home)]
    operations = [*definitions, *_built_in_operations()]
    if cursor.scalar is None:
        return [*variables, *_keywords(), *operations, *_functions()]
    if not keys:
        is_body_of_entry = definition and owner == "main" and cursor.scalar.text in BODIES
        entry = _definition(Defined(home, owner), None, home, typed) if is_body_of_entry else None
        return [entry._replace(name=cursor.scalar.text, kind="keyword")] if entry else []
    if keys == ("import",):
        return list(_imports(home))
    if keys == ("define",):
        return definitions
    if keys[-1] in ABOUT_KEYS:
        return []
    before = cursor.scalar.span.text[: cursor.offset - cursor.scalar.span.start]
    unitaries = [symbol for symbol in variables if symbol.signature.startswith("unitary(")]
    if keys[-1] in _STEP_LISTS and not before:
        return [*unitaries, *_keywords(), *operations]
    may_be_operation = keys[-1] in _OPERATION_KEYS or before.count("(") > before.count(")")
    return [*variables, *_functions(), *(operations if may_be_operation else ())]


def _visible(home: Namespace) -> Iterator[Defined]:
    for name in home.visible:
        with suppress(QimError):  # two imports have it, which the check reports
            if defined := home.find(name):
                yield defined


def _imports(home: Namespace) -> Iterator[Symbol]:
    source = home.module.span.source
    yield Symbol("std", "file", "std", "The library that ships with qim.", Span(Source("std", "", STD), 0, 0))
    for name in home.module.imports:
        with suppress(QimError):
            yield Symbol(name.text, "file", span=Span(Source(name.text, "", beside(name, source)), 0, 0))


# Definitions.


def _definition(defined: Defined, call: Call | None, home: Namespace, typed: Source) -> Symbol:
    """`typed` is the text of `home` before its repair, which may have taken steps out that the counts need."""
    definition, module = defined.definition, defined.home.module
    description = definition.description
    if defined.name == "main":
        texts = [value.text for key, value in module.about if key.text == "description" and isinstance(value, Scalar)]
        description = "".join(texts)
    source = typed if defined.home is home else module.span.source
    countable = Countable(source, defined.name, _settings(definition, call))
    return Symbol(defined.name, "definition", _signature(definition), description, definition.span, countable)


def _signature(definition: Definition) -> str:
    """A heading such as `qft(nat n) on n qubits`."""
    parts = [definition.name + (f"({_listed(definition.params)})" if definition.params else "")]
    if definition.qubits:
        width = EXACT.text(definition.qubits.expr)
        parts.append(f"on {width} qubit{'' if width == '1' else 's'}")
    if definition.takes:
        parts.append(f"takes {_listed(definition.takes)}")
    if definition.returns:
        parts.append(f"returns {_listed(definition.returns)}")
    if definition.requires:
        parts.append("requires " + ", ".join(one_line(condition.span.text) for condition in definition.requires))
    return " ".join(parts)


def _listed(declarations: Sequence[Declaration]) -> str:
    return ", ".join(map(_declared, declarations))


def _declared(declaration: Declaration) -> str:
    if re.match(rf"{declaration.type}\b", declaration.span.text) and declaration.type:
        return one_line(declaration.span.text)
    return f"{declaration.type} {declaration.name}".strip()  # in OpenQASM, whose span has only the name


def _calls_at(caller: Defined, offset: int) -> dict[str, Call]:
    """The call that starts at an offset, if any, by its name."""
    calls = {}

    def on_operation(expr: Name | Call, span: Span) -> str:
        if isinstance(expr, Call) and span.within(expr.at).start == offset:
            calls[expr.name] = expr
        return expr.name

    Visitor(caller, on_operation).definition()
    return calls


def _settings(definition: Definition, call: Call | None) -> dict[str, str]:
    """The values to count at: the call's arguments where they are constant, and else the defaults."""
    names = [param.name for param in definition.params]
    arguments = dict(zip(names, call.args, strict=False)) | dict(call.keywords) if call else {}
    settings = {}
    for param in definition.params:
        choices = [arguments.get(param.name) if param.type != "unitary" else None, param.default]
        if constants := [expr for expr in choices if expr and _is_constant(expr)]:
            settings[param.name] = EXACT.text(constants[0])
    return settings


def _is_constant(expr: Expr) -> bool:
    return all(name.name in CONSTANTS for name in free_names(expr))


# Variables.


def _variables(definition: Definition, offset: int) -> Iterator[Symbol]:
    for declaration in (*definition.params, *definition.takes):
        span = _word_in(declaration.span, declaration.name)
        yield Symbol(declaration.name, "variable", _declared(declaration), span=span)
    for step in _binding_steps(definition.steps, offset):
        spans = [ancilla.span for ancilla in step.ancillas] if isinstance(step, Compute) else [step.span]
        for name in names_bound_by(step):
            words = [word for span in spans if (word := _word_in(span, name)).text == name]
            signature = one_line(step.span.text) if not isinstance(step, Compute) else f"ancilla {name}"
            yield Symbol(name, "variable", signature, span=words[0] if words else step.span)


def _binding_steps(steps: Sequence[Step], offset: int) -> Iterator[Step]:
    """The steps whose names are in scope at an offset. Those of a loop or a `compute` end with its block."""
    begun = [step for step in steps if step.span.start <= offset]
    if not begun:
        return
    *earlier, current = begun
    yield from (step for step in nested(earlier) if not isinstance(step, For | Compute | Broken))
    if not isinstance(current, Broken):
        yield current
    for block in blocks(current):
        yield from _binding_steps(block, offset)


def _word_in(span: Span, word: str) -> Span:
    match = re.search(rf"\b{re.escape(word)}\b", span.text)
    return span.within(match.span()) if match else span


# What is built in.


def _keywords() -> list[Symbol]:
    return [Symbol(word, "keyword") for word in _STEP_WORDS]


def _functions() -> list[Symbol]:
    return [Symbol(name, "function") for name in (*CONSTANTS, *FUNCTIONS)]


@cache
def _built_in_operations() -> tuple[Symbol, ...]:
    gates = [_gate(name, ALIASES.get(name, name)) for name in (*BUILT_IN, *ALIASES)]
    combinators = [Symbol(name, "gate", signature.example) for name, signature in COMBINATORS.items()]
    with_data = [Symbol(name, "gate", signature.example) for name, signature in SIGNATURES.items()]
    return (*gates, *combinators, *with_data)


def _gate(spelling: str, name: str) -> Symbol:
    base, controls = BUILT_IN[name]
    angles = angle_names(base.angles)
    call = spelling + (f"({', '.join(angles)})" if angles else "")
    text = f"params: [{', '.join(f'real {angle}' for angle in angles)}]\nunitary: {call}"
    signature = f"{call} on {plural(base.wires + controls, 'qubit')}"
    return Symbol(spelling, "gate", signature, gate_description(name), None, Countable(from_text(text, name), "main"))
