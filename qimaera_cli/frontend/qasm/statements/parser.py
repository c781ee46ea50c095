"""Sequences of statements: which kind each one is, and how reading goes on after an error."""

from collections.abc import Callable
from functools import partial

from ....core.diagnostic import QimError
from ....core.syntax import If
from ..expressions.parser import BINARY_OPERATORS, read_expression
from ..expressions.type_names import TYPE_NAMES
from ..faults import IN_A_GATE, SYNTAX, TOP_LEVEL_ONLY, MisplacedSemicolon
from ..state.callees import Extern, Subroutine
from ..state.context import Context
from ..state.jumps import none_set
from ..values.functions import FUNCTIONS
from . import device_hints
from .assignments import ASSIGNMENT_OPERATORS, read_assignment, read_measure
from .branches import can_never_happen, read_if, read_switch
from .declarations import QUALIFIERS, note_broken_declaration, read_alias, read_declaration
from .fast_path import read_cached_calls
from .gate_calls import MODIFIERS, read_gate_call
from .gate_definitions import read_gate_definition, read_opaque
from .includes import read_include
from .operands import read_barrier, read_operands, read_reset

# The words that start a declaration in each version.
_DECLARATION_WORDS = {2: {"qreg", "creg"}, 3: {"qreg", "creg", *TYPE_NAMES, *QUALIFIERS}}
_WORDS_THAT_DECLARE = {*_DECLARATION_WORDS[3], "let", "extern"}
_ONLY_AT_TOP_LEVEL = ("gate", "opaque", "def", "include")
_NOT_IN_A_GATE = ("measure", "reset", "while")


def read_file(context: Context) -> None:
    tokens = context.tokens
    if tokens.accept("OPENQASM"):
        tokens.advance()
        try:
            tokens.expect(";")
        except QimError as error:
            context.reporter.error(error)
    _read_statements(context, closer="")


def statement_words(version: int) -> set[str]:
    """The reserved words that start a statement."""
    return {*_KEYWORDS[version], *_DECLARATION_WORDS[version], *(MODIFIERS if version == 3 else ())}


def _read_statements(context: Context, closer: str) -> None:
    """Reads up to `closer`. Whatever follows a statement that may jump runs only if it did not."""
    tokens = context.tokens
    while True:
        read_cached_calls(context)
        if tokens.word in (closer, ""):
            return
        with context.jumps.watching() as flags:
            _read_statement_or_recover(context)
        if flags and tokens.word not in (closer, ""):
            span = tokens.here
            with context.nesting, context.emitter.collecting() as rest:
                _read_statements(context, closer)
            context.emitter.emit(If(none_set(flags), tuple(rest), (), span))


def _read_statement_or_recover(context: Context) -> None:
    """Read one statement. A statement with an error is reported and skipped."""
    tokens = context.tokens
    start, first_word = tokens.start, tokens.word
    try:
        _read_statement(context)
    except QimError as error:
        stopped_at = tokens.start
        tokens.skip_statement(start)
        if not can_never_happen(context, error):
            context.reporter.error(error.at(tokens.since(start)))
        if isinstance(error, MisplacedSemicolon) and stopped_at > start:
            tokens.go_to(stopped_at)
        if first_word in _WORDS_THAT_DECLARE:
            note_broken_declaration(context, tokens.since(start).text)


def _read_statement(context: Context) -> None:
    tokens, version = context.tokens, context.version
    tokens.begin_statement()
    word = tokens.word
    if version == 3 and word in ("pragma", "#", "@"):
        device_hints.read_directive(context)
    elif version == 3 and _starts_an_expression(context):
        read_expression(context)
        tokens.expect(";")
        context.reporter.left_out("each value that is computed and not used")
    elif word == "extern" and not _is_declared(context, word):
        from .subroutines import read_extern

        tokens.advance()
        read_extern(context)
    elif word in _DECLARATION_WORDS[version]:
        read_declaration(context)
    elif word in _KEYWORDS[version]:
        _read_keyword_statement(context)
    elif not tokens.accept(";"):
        _read_call_or_assignment(context)


def _is_declared(context: Context, name: str) -> bool:
    return name in context.callees.declared or context.symbols.find(name) is not None


def _starts_an_expression(context: Context) -> bool:
    """Whether the statement is only a value, such as `a == b;`."""
    tokens = context.tokens
    word = tokens.word
    if tokens.kind != "name":
        return tokens.kind == "number" or word in ("(", "-", "!", "~")
    is_function = word in FUNCTIONS and word not in MODIFIERS and word not in context.callees.declared
    if is_function or word in TYPE_NAMES:
        return tokens.peek_past_subscripts() == "("
    return context.symbols.find(word) is not None and tokens.peek_past_subscripts() in BINARY_OPERATORS


def _read_keyword_statement(context: Context) -> None:
    tokens = context.tokens
    keyword = tokens.word
    if keyword in _ONLY_AT_TOP_LEVEL and not context.symbols.at_top_level:
        raise TOP_LEVEL_ONLY(tokens.here, what=f"`{keyword}`")
    if keyword in _NOT_IN_A_GATE and context.symbols.enclosing == "gate":
        raise IN_A_GATE(tokens.here, word=keyword)
    tokens.advance()
    _KEYWORDS[context.version][keyword](context)


def _read_call_or_assignment(context: Context) -> None:
    tokens = context.tokens
    name, following = tokens.word, tokens.peek()
    _refuse_common_mistakes(context, following)
    callee = context.callees.declared.get(name)
    if following in ASSIGNMENT_OPERATORS or (following == "[" and not _is_gate_with_duration(context)):
        read_assignment(context)
    elif isinstance(callee, Subroutine | Extern) and following == "(":
        from .subroutines import read_call_statement

        read_call_statement(context, callee)
    elif device_hints.is_timing_gate(context, name):
        device_hints.read_timing_gate(context)
    elif name == "nop" and context.version == 3 and name not in context.callees.declared:
        tokens.advance()
        read_operands(context)
    else:
        read_gate_call(context)


def _refuse_common_mistakes(context: Context, following: str) -> None:
    """Refuse common mistakes, with a more helpful error than that there is no such gate."""
    tokens = context.tokens
    word = tokens.word
    if tokens.kind != "name":
        raise tokens.unexpected("a statement")
    if context.version == 2 and word in _VERSION_3_WORDS and not _is_declared(context, word):
        raise SYNTAX(tokens.here, problem=f"`{word}` is not OpenQASM 2", remedy="start with `OPENQASM 3;`")
    if word == "OPENQASM":
        raise SYNTAX(tokens.here, problem="the version line must come first, and once", remedy="move it to the top")
    if following == "++":
        raise SYNTAX(tokens.here, problem="`++` joins registers, and does not count", remedy=f"write `{word} += 1;`")


def _is_gate_with_duration(context: Context) -> bool:
    """Whether a name and square brackets start a call such as `x[20ns] q;`, and not an assignment."""
    name = context.tokens.word
    is_gate = name in context.callees.declared or name in context.callees.library
    if not is_gate or context.symbols.find(name):
        return False
    return context.tokens.peek_past_subscripts() not in ASSIGNMENT_OPERATORS


def _read_to_closing_brace(context: Context) -> None:
    _read_statements(context, closer="}")
    context.tokens.expect("}")


def _read_body(context: Context) -> None:
    """The body of a branch or a loop: statements in braces, or a single one."""
    if context.tokens.accept("{"):
        _read_to_closing_brace(context)
    else:
        _read_statement(context)


def _read_bare_block(context: Context) -> None:
    """Read braces that only make a scope. Its names are distinct in the syntax tree, so it needs no block there."""
    with context.block(is_block_in_tree=False) as steps:
        _read_to_closing_brace(context)
    context.emitter.emit(*steps)


def _read_box(context: Context) -> None:
    if context.tokens.word == "[":
        context.tokens.skip_brackets("[")
        context.reporter.left_out("the duration of each `box`")
    context.tokens.expect("{")
    _read_bare_block(context)


# Loops and subroutines are imported where they are met, so that a plain circuit need not wait for them.


def _read_loop(context: Context, keyword: str) -> None:
    from .loops import read_for, read_while

    (read_for if keyword == "for" else read_while)(context, _read_body)


def _read_jump(context: Context, keyword: str) -> None:
    from .loops import read_jump

    read_jump(context, keyword)


def _read_subroutine(context: Context) -> None:
    from .subroutines import read_subroutine

    read_subroutine(context, _read_to_closing_brace)


_VERSION_2_KEYWORDS: dict[str, Callable[[Context], object]] = {
    "include": partial(read_include, read_file=read_file),
    "gate": partial(read_gate_definition, read_to_closing_brace=_read_to_closing_brace),
    "opaque": read_opaque,
    "measure": read_measure,
    "reset": read_reset,
    "barrier": read_barrier,
    "if": partial(read_if, read_body=_read_body),
}
_VERSION_3_KEYWORDS: dict[str, Callable[[Context], object]] = {
    **_VERSION_2_KEYWORDS,
    **{keyword: partial(_read_jump, keyword=keyword) for keyword in ("break", "continue", "return", "end")},
    "def": _read_subroutine,
    "let": read_alias,
    **{keyword: partial(_read_loop, keyword=keyword) for keyword in ("for", "while")},
    "switch": partial(read_switch, read_body=_read_body),
    "box": _read_box,
    "{": _read_bare_block,
    "delay": device_hints.read_delay,
    "cal": device_hints.read_cal,
    "defcal": device_hints.read_defcal,
    "defcalgrammar": device_hints.read_defcalgrammar,
}
_KEYWORDS = {2: _VERSION_2_KEYWORDS, 3: _VERSION_3_KEYWORDS}
_VERSION_3_WORDS = {*_VERSION_3_KEYWORDS, *TYPE_NAMES, *MODIFIERS, "const", "input"}
