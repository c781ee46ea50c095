"""The arguments of `matrix`, `prepare`, `evolve` and the channels, and the files and Hamiltonians that they name."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ...core.channels import CHANNELS, KRAUS
from ...core.diagnostic import Diagnostic, Fault, QimError, Source, Span, plural, suggest
from ...core.expression import Call, Const, Expr, Name
from ...core.hamiltonian import Hamiltonian, is_inline
from ...documents.source import read_source
from . import faults

# Reads a file, or with no path a sum such as `0.5 Z0 Z1 + X0`, in a format that may be named.
HamiltonianReader: TypeAlias = Callable[[Source, str | None], Hamiltonian]


class _Signature(NamedTuple):
    """The names of a built-in's parameters, and an example of a call."""

    required: tuple[str, ...]  # the first is the data
    optional: tuple[str, ...]
    example: str


SIGNATURES: dict[str, _Signature] = {
    "matrix": _Signature(("rows",), (), "matrix([[0, 1], [1, 0]])"),
    "prepare": _Signature(("amplitudes",), (), "prepare([0.6, 0.8j])"),
    "evolve": _Signature(("hamiltonian", "time"), ("steps", "order", "format"), 'evolve("Z0 Z1 + X0", 0.5, steps=4)'),
    KRAUS: _Signature(("operators",), (), "kraus([[[1, 0], [0, 0]], [[0, 1], [0, 0]]])"),
    **{
        name: _Signature(channel.parameters, (), f"{name}({', '.join(channel.parameters)})")
        for name, channel in CHANNELS.items()
    },
}

_NO_FILE = Fault("bad-import", "there is no file `{name}`", "{remedy}")
_UNREADABLE = Fault("bad-import", "{reason}", "check the file's permissions")
_NOT_TEXT = Fault("type-mismatch", "`{name}` must be text in quotes", "write it like `{example}`")


def arguments_by_name(name: str, call: Name | Call) -> dict[str, Expr]:
    """The arguments of a call, by the names of their parameters, with the data first."""
    required, optional, example = SIGNATURES[name]
    names = required + optional
    args, keywords = (call.args, call.keywords) if isinstance(call, Call) else ((), ())
    if len(args) > len(names):
        wanted = plural(len(names), "argument") + (" at most" if optional else "")
        raise faults.ARGUMENT_COUNT(name=name, wanted=wanted, given=len(args), example=example)
    given = dict(zip(names, args, strict=False))
    for keyword, expr in keywords:
        if keyword not in names:
            listed = "its parameters are " + ", ".join(f"`{known}`" for known in names)
            raise faults.UNKNOWN_PARAMETER(callee=name, name=keyword, remedy=suggest(keyword, names, listed))
        if keyword in given:
            raise faults.ARGUMENT_TWICE(name=keyword)
        given[keyword] = expr
    for parameter in required:
        if parameter not in given:
            raise faults.MISSING_ARGUMENT(callee=name, name=parameter, remedy=f"write it like `{example}`")
    return {parameter: given[parameter] for parameter in names if parameter in given}


def quoted_text(expr: Expr) -> str | None:
    """What is between the quotes of a literal, even of one such as `"ZZ"`, which elsewhere is a list."""
    return expr.text[1:-1] if isinstance(expr, Const) and expr.text.startswith(('"', "'")) else None


def folder_of(span: Span) -> str:
    """Where a path that is written at a span starts: beside its file, or for other text in the working folder."""
    return os.path.dirname(span.source.path or "")


def data_path(name: str, folder: str) -> str:
    """The path of a data file, which must be there."""
    path = os.path.join(folder or os.curdir, name)
    if os.path.isfile(path):  # a device or a pipe is no file, and could block for ever
        return path
    if name and not name.strip("01"):
        remedy = "text in quotes is a path here; for a basis state, apply `X` to the wires that are 1"
    elif os.path.isfile(f"{path}.npy"):
        remedy = f"did you mean `{name}.npy`?"
    else:
        remedy = "a path is relative to the file that holds it, or with no such file to the working folder"
    raise _NO_FILE(name=name, remedy=remedy)


def as_bad_import(error: QimError) -> QimError:
    """An error in reading a data file. One that cannot be opened is a fault of the file that names it."""
    return _UNREADABLE(reason=error.diagnostics[0].message) if "unreadable" in error.codes else error


class HamiltonianArgument(NamedTuple):
    """The Hamiltonian of a call of `evolve`, as it is written: a sum, or a path from `folder`."""

    text: str
    format: str | None
    folder: str

    @staticmethod
    def of(given: dict[str, Expr], span: Span) -> "HamiltonianArgument":
        text = _text(given, "hamiltonian", SIGNATURES["evolve"].example, span)
        format = _text(given, "format", 'format="qiskit"', span) if "format" in given else None
        return HamiltonianArgument(text, format, folder_of(span))

    @property
    def is_inline(self) -> bool:
        return is_inline(self.text, self.folder)

    def read(self, reader: HamiltonianReader) -> Hamiltonian:
        """The Hamiltonian. Its errors are at their places in its own text, until `at_call` moves them."""
        if self.is_inline:
            return reader(Source("", self.text), self.format)
        path = data_path(self.text, self.folder)
        try:
            text = read_source(path).text
        except QimError as error:
            raise as_bad_import(error) from None
        return reader(Source(os.path.normpath(path), text, path), self.format)


def _text(given: dict[str, Expr], name: str, example: str, span: Span) -> str:
    text = quoted_text(given[name])
    if text is None:
        raise _NOT_TEXT(span.within(given[name].at), name=name, example=example)
    return text


def at_call(error: QimError, literal: Span) -> QimError:
    """An error in a Hamiltonian, as the caller sees it. One in an inline sum moves to its place within the quotes."""

    def moved(diagnostic: Diagnostic) -> Diagnostic:
        span = diagnostic.span
        if span and span.source.path:
            return diagnostic._replace(help=_with_keyword(diagnostic.help))
        return diagnostic._replace(span=literal.within((span.start + 1, span.end + 1)) if span else literal)

    return QimError(*map(moved, error.diagnostics))


def _with_keyword(remedy: str) -> str:
    """A remedy that names a format by the flag `--from`, with the keyword of `evolve` in its place."""
    return re.sub(r"--from (\w+)", r'format="\1"', remedy)
