"""An OpenQASM file as a module: its gates and subroutines are definitions, and its top level is the entry."""

import os
import re

from ...core.diagnostic import Fault, Findings, Source, Span
from ...core.syntax import Module, Step
from .faults import SYNTAX
from .state.context import Context, Mode
from .statements.parser import read_file
from .tokens import Tokens

_VERSION = Fault("unsupported", "qim does not read OpenQASM `{version}`", "it reads `OPENQASM 2.0;` and `OPENQASM 3;`")
_NO_OUTCOME = Fault(
    "unsupported",
    "this file measures, but its outcome is empty: that holds only top-level bit registers",
    "measure into one, or copy a number's bits to one, as in `bit[4] out = bit[4](c);`",
)


def read_qasm(source: Source, findings: Findings) -> Module:
    """The syntax tree of as much of a file as can be read.

    Errors go to `findings`, apart from those that leave nothing to read.
    """
    context = Context(source, version_of(source), findings)
    first_token = context.tokens.here
    if not context.tokens.word:
        raise SYNTAX(first_token, problem="the file is empty", remedy="start with `OPENQASM 3;` and `qubit q;`")
    steps = read_top_level(context)
    entry = context.entry
    if context.emitter.has_measured:
        if not entry.bit_initialisers:
            findings.warn(_NO_OUTCOME(first_token))
        main = entry.as_program(steps, first_token, context.symbols.used)
    else:
        main = entry.as_circuit(steps, first_token, context.symbols.used)
    main = main._replace(written_names=context.symbols.written_names)
    return Module(Span(source, 0, 0), context.callees.definitions | {"main": main}, format="qasm")


def version_of(source: Source) -> int:
    """The major version that a file states. One that states none is version 2 if it includes that version's header."""
    tokens = Tokens(source)
    if not tokens.accept("OPENQASM"):
        return 2 if re.search(r"""^\s*include\s*["']qelib1\.inc""", source.text, re.M) else 3
    if not re.fullmatch(r"[23](\.\d*)?", tokens.word):
        raise _VERSION(tokens.here, version=tokens.word)
    return int(tokens.word[0])


def read_top_level(context: Context) -> list[Step]:
    path = context.tokens.source.path
    mode = Mode(open_files=(os.path.realpath(path),) if path else ())
    with context.in_mode(mode), context.jumps.allowing("end") as (end_flag,):
        read_file(context)
    return [*context.jumps.close(end_flag, context.tokens.here), *context.emitter.steps]
