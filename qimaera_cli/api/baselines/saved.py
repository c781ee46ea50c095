"""The reader of a baseline: a report that `qim stats --json` printed, of one file or of several."""

import os
import re
from collections.abc import Mapping
from typing import NamedTuple

from ...core.diagnostic import Fault, Findings, Source, Span
from ...core.syntax import Fields, Node
from ...documents.tree import SHAPE, fields, is_empty, items, parse_tree, scalar
from ..project.folders import portable
from .counting import UNKNOWN_COUNTS
from .figures import LOWERED, WRITTEN, Figures

UNNAMED = ""  # the file in the report of one file
_COUNT = re.compile(r"[0-9]{1,4000}")  # Python converts no more digits
_ADDED_SINCE_RELEASE = ("ancillas",)

_NO_REPORT = Fault(
    "type-mismatch",
    "this is not a report of `qim stats`: {problem}",
    "save one with `qim stats PATH --json > old.json`",
)
_TWICE = Fault("duplicate-key", "`{file}` is in this report twice", "save the report again")


class Baseline(NamedTuple):
    """The figures of each file by its name, or None for a circuit that could not be counted."""

    files: Mapping[str, Figures | None]
    folder: str = os.curdir


def read_baseline(source: Source) -> Baseline:
    if not source.text.strip():
        raise _NO_REPORT(Span(source, 0, 0), problem="the file is empty")
    root = parse_tree(source)
    given = _mapping(root)
    if "atomic" in given:
        return Baseline({UNNAMED: _figures(root)})
    if "files" not in given:
        problem = "it is that of a run that failed" if "diagnostics" in given else "it has no `files` and no `atomic`"
        raise _NO_REPORT(_start_of(root), problem=problem)
    files: dict[str, Figures | None] = {}
    for node in items(given["files"], "`files`", '[{"file": "bell.yaml", ...}]'):
        name = _name(node, "file")
        if name in files:
            raise _TWICE(_required(node, "file").span, file=name)
        files[name] = _figures(node)
    for node in items(given["uncounted"], "`uncounted`", "[]") if "uncounted" in given else ():
        if _name(node, "reason") in UNKNOWN_COUNTS:
            files.setdefault(_name(node, "file"), None)
    return Baseline(files, _name(root, "folder") if "folder" in given else os.curdir)


def _start_of(node: Node) -> Span:
    return node.span._replace(end=node.span.start + 1)


def _mapping(node: Node) -> dict[str, Node]:
    if not isinstance(node, Fields):
        raise _NO_REPORT(_start_of(node), problem="there should be an object here")
    findings = Findings()
    given = fields(node, "a report", None, findings, "{}")
    findings.raise_any()
    return given


def _required(node: Node, key: str) -> Node:
    given = _mapping(node)
    if key not in given:
        raise _NO_REPORT(_start_of(node), problem=f"`{key}` is missing here")
    return given[key]


def _name(node: Node, key: str) -> str:
    name = scalar(_required(node, key), f"`{key}`", f'"{key}": "text"')
    if not name.text:
        raise _NO_REPORT(name.span, problem=f"`{key}` is empty")
    return portable(name.text).removeprefix("./")


def _figures(node: Node) -> Figures:
    given, atomic = _mapping(node), _required(node, "atomic")
    values = {key: _count(node, key) for key in WRITTEN if key in given or key not in _ADDED_SINCE_RELEASE}
    values |= {f"atomic.{key}": _count(atomic, key) for key in LOWERED}
    return Figures(values, "depth_is_bound" in given and _switch(given["depth_is_bound"]))


def _count(node: Node, key: str) -> int | None:
    value = scalar(_required(node, key), f"`{key}`", f'"{key}": 12')
    if is_empty(value):
        return None
    if not _COUNT.fullmatch(value.text):
        raise SHAPE(value.span, what=f"`{key}`", wanted="a whole number", example=f'"{key}": 12')
    return int(value.text)


def _switch(node: Node) -> bool:
    example = '"depth_is_bound": false'
    text = scalar(node, "`depth_is_bound`", example).text
    if text not in ("true", "false"):
        raise SHAPE(node.span, what="`depth_is_bound`", wanted="true or false", example=example)
    return text == "true"
