"""The answers to hover, go to definition and completion."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from ..core.diagnostic import QimError, Source, Span, plural
from ..frontend.description.keys import BODIES, FILE_KEYS
from ..frontend.formats import is_qasm
from ..transform.stats import Stats
from . import description_symbols, qasm_symbols
from .snapshot import Place, Position, Snapshot
from .symbols import Countable, Kind, Symbol, one_line

Count: TypeAlias = Callable[[Source, Mapping[str, object], str], Stats]  # of an entry, at some settings

_WORD = re.compile(r"\w+")
_FILE_NAME = re.compile(r"[\w./\\-]+")
_STAND_IN = "_"  # for a word that has no letter yet
_CODE_OR_MARKUP = re.compile(r"(?<!`)(`[^`]+`)(?!`)|[][\\`*_<>#&~|]")


class Found(NamedTuple):
    """The symbol under the cursor: the `word` itself, its `markdown` without counts, and where it is defined."""

    word: Place
    markdown: str
    definition: Place | None
    countable: Countable | None


class Completion(NamedTuple):
    name: str
    kind: Kind
    signature: str
    markdown: str


def found_at(snapshot: Snapshot, position: Position) -> Found | None:
    source, offset = snapshot.source, snapshot.offset(position)
    word, file_name = _around(source, offset, _WORD), _around(source, offset, _FILE_NAME)
    with snapshot.reading():
        symbols = _symbols_at(source, word.start) if word.text and snapshot.is_ours else []
        matches = [(file_name, symbol) for symbol in symbols if symbol.kind == "file" and symbol.name == file_name.text]
        matches += [(word, symbol) for symbol in symbols if symbol.name == word.text]
        if not is_qasm(source):  # whose built-in names ignore letter case
            matches += [
                (word, gate) for gate in symbols if gate.kind == "gate" and gate.name.lower() == word.text.lower()
            ]
        if not matches:
            return None
        span, symbol = matches[0]
        heading = f"```text\n{symbol.signature}\n```" if symbol.signature else ""
        markdown = "\n\n".join(filter(None, (heading, _as_markdown(symbol.description))))
        return Found(snapshot.place(span), markdown, symbol.span and snapshot.place(symbol.span), symbol.countable)


def completions_at(snapshot: Snapshot, position: Position) -> list[Completion]:
    """Every name that may stand at the cursor, nearest first. The editor picks those that fit what is typed."""
    source, offset = snapshot.source, snapshot.offset(position)
    word = _around(source, offset, _WORD)
    if word.text[:1].isdigit():
        return []
    with snapshot.reading():
        if not (snapshot.is_ours or _is_barely_begun(source)):
            return []
        if not word.text:
            source = Source(source.name, source.text[:offset] + _STAND_IN + source.text[offset:], source.path)
        symbols = _symbols_at(source, word.start)
    completions: dict[str, Completion] = {}
    for name, kind, signature, description, span, _ in symbols:
        is_being_declared = span and snapshot.holds(span) and span.start == word.start
        if not is_being_declared:
            completions.setdefault(name, Completion(name, kind, signature, _as_markdown(description)))
    return list(completions.values())


def counts_markdown(snapshot: Snapshot, countable: Countable, count: Count) -> str:
    """The counts of a symbol. There are none if its file has an error, or one of its sizes has no value."""
    source = Source(countable.source.name, countable.source.text[: countable.end], countable.source.path)
    try:
        with snapshot.reading():
            stats = count(source, countable.settings, countable.entry)
    except QimError:
        return ""
    values = ", ".join(f"{name} = {value}" for name, value in countable.settings.items())
    written = [plural(stats.qubits, "qubit"), *([plural(stats.ancillas, "ancilla")] if stats.ancillas else [])]
    written += [plural(stats.gates, "gate"), f"depth {'at most ' if stats.depth_is_bound else ''}{stats.depth:,}"]
    by_name = ", ".join(f"{times:,} {name}" for name, times in stats.counts.items())
    atomic = stats.atomic
    lowered = f"{atomic.cnot:,} CNOT, {atomic.t:,} T, {plural(atomic.rotations, 'other rotation')}"
    sentence = (f"With {values}: " if values else "") + ", ".join(written) + (f" ({by_name})." if by_name else ".")
    return f"{_as_markdown(sentence)}\n\nLowered to H, P and CNOT: {plural(atomic.gates, 'gate')} ({lowered})."


def _is_barely_begun(source: Source) -> bool:
    """Whether it has only a description's keys, though no step yet shows that it is one."""
    keys = set(re.findall(r"^([\w$-]+):", source.text, re.M))
    return keys <= set(FILE_KEYS) and not keys.isdisjoint((*BODIES, "define"))


def _symbols_at(source: Source, offset: int) -> list[Symbol]:
    symbols_at = qasm_symbols.symbols_at if is_qasm(source) else description_symbols.symbols_at
    try:
        return symbols_at(source, offset)
    except QimError:  # such as an unknown version, which the check reports
        return []


def _around(source: Source, offset: int, pattern: re.Pattern[str]) -> Span:
    """The run of a pattern's characters that touches an offset. It may be empty."""
    before = pattern.match(source.text[:offset][::-1])
    after = pattern.match(source.text, offset)
    return Span(source, offset - (before.end() if before else 0), after.end() if after else offset)


def _as_markdown(text: str) -> str:
    """A text in which only `code` is markup."""
    return _CODE_OR_MARKUP.sub(lambda match: match[1] or "\\" + match[0], one_line(text))
