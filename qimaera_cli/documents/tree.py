"""Parsing a YAML or JSON document into a tree, and the checks of a node's shape that every reader of one needs."""

from collections.abc import Collection, Sequence

from ..core import limits
from ..core.diagnostic import Fault, Findings, QimError, Source, Span, suggest
from ..core.syntax import Fields, Items, Node, Scalar
from .other_formats import refuse_other_text

SHAPE = Fault("syntax", "{what} must be {wanted}", "write it like `{example}`")
_UNKNOWN_KEY = Fault("unknown-key", "`{key}` is not a key of {what}", "{remedy}")
_DUPLICATE_KEY = Fault("duplicate-key", "`{key}` is given twice", "keep one, or merge the two", "given again here")
_COMMENT = Fault("syntax", "`{mark}` starts no comment here", "JSON has no comments, and YAML's start with `#`")
_AMBIGUOUS = Fault("ambiguous", "this can be read as {what} in two ways{reason}", "say which: {choices}")
_UNKNOWN_FORMAT = Fault("usage", "`{format}` is no format of {what}", "choose from {choices}")


def only_reading(source: Source, choices: Sequence[str], known: Collection[str], what: str, reason: str = "") -> str:
    """The format of a file, given the `choices` that fit it. It is an error if several do, or if it is not `known`."""
    if len(choices) > 1:
        flags = " or ".join(f"`--from {format}`" for format in choices)
        raise _AMBIGUOUS(Span(source, 0, len(source.lines[0])), what=what, reason=reason, choices=flags)
    if choices[0] not in known:
        raise _UNKNOWN_FORMAT(format=choices[0], what=what, choices=", ".join(known))
    return choices[0]


def parse_tree(source: Source, work_per_value: int = 1) -> Node:
    """The tree of a document: as JSON if it reads as JSON, and else as YAML. A parser is imported only if needed.

    `work_per_value` is for a reader that does more with each value than parse it.
    """
    refuse_other_text(source)
    # There is about one of these marks for each value, so a file that is too large is refused before it is parsed.
    estimated_values = sum(source.text.count(mark) for mark in ",:[{-?")
    limits.WORK.check(work_per_value * estimated_values, "reading this file", Span(source, 0, 0))
    text = source.text.lstrip()
    if text.startswith(("//", "/*")):
        start = len(source.text) - len(text)
        raise _COMMENT(Span(source, start, start + 2), mark=text[:2])
    if text.startswith(("{", "[")):
        from .json_tree import parse_json

        try:
            return parse_json(source)
        except QimError as error:
            if "limit" in error.codes or source.name.lower().endswith(".json"):
                raise
    from .yaml_tree import parse_yaml

    return parse_yaml(source)


def is_empty(node: Node) -> bool:
    """Whether a value is missing or null."""
    if not isinstance(node, Scalar):
        return False
    return not node.text or (node.text in ("null", "~") and not node.quoted)


def fields(node: Node, what: str, known: Collection[str] | None, findings: Findings, example: str) -> dict[str, Node]:
    """The values of a mapping, by key. Repeated keys, and those that are not `known`, are reported and left out."""
    if not isinstance(node, Fields):
        raise SHAPE(node.span, what=what, wanted="a mapping", example=example)
    first_keys: dict[str, Scalar] = {}
    values = {}
    for key, value in node.pairs:
        if key.text in first_keys:
            error = _DUPLICATE_KEY(key.span, key=key.text)
            findings.add(error.noting(first_keys[key.text].span, "first given here"))
        elif known is not None and key.text not in known:
            remedy = suggest(key.text, known, "its keys are " + ", ".join(f"`{name}`" for name in known))
            findings.add(_UNKNOWN_KEY(key.span, key=key.text, what=what, remedy=remedy))
        else:
            first_keys[key.text] = key
            values[key.text] = value
    return values


def key_of(node: Node, *names: str) -> Scalar:
    """The first key of a mapping that has one of these names, for an error to point at."""
    assert isinstance(node, Fields)
    return next(key for key, _ in node.pairs if key.text in names)


def items(node: Node, what: str, example: str) -> Sequence[Node]:
    """The items of a list. A missing value is an empty list."""
    if is_empty(node):
        return ()
    if not isinstance(node, Items):
        raise SHAPE(node.span, what=what, wanted="a list", example=example)
    return node.items


def scalar(node: Node, what: str, example: str) -> Scalar:
    """A node that must be a single value."""
    if not isinstance(node, Scalar):
        raise SHAPE(node.span, what=what, wanted="a single value", example=example)
    return node
