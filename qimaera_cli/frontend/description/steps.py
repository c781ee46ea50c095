"""Lists of steps. A step is a line (`CNOT 0 1`), a mapping with one key (`CNOT: [0, 1]`), or a block such as `for`."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...core.diagnostic import Fault, Findings, QimError, Span
from ...core.syntax import EFFECTS, Apply, Broken, Compute, Fields, For, If, Items, Node, Scalar, Step, While
from ...documents.tree import SHAPE, fields, items, key_of, scalar
from .expressions import expression_at, located, parse_loop
from .fast_path import read_plain_call
from .operations import read_operation, read_operation_name
from .splitting import as_list, balanced, comma_separated, split
from .tokens import IDENTIFIER, SYNTAX


class _BlockForm(NamedTuple):
    """The keys of one kind of block, such as `for`, and an example for its errors."""

    required_keys: tuple[str, ...]
    optional_keys: tuple[str, ...]
    example: str

    @property
    def keys(self) -> tuple[str, ...]:
        return self.required_keys + self.optional_keys


_BLOCKS = {
    "for": _BlockForm(("for", "do"), (), "{for: i in range(n), do: [H i]}"),
    "while": _BlockForm(("while", "do"), (), "{while: failed, do: [...]}"),
    "if": _BlockForm(("if", "then"), ("else",), "{if: n > 0, then: [H 0]}"),
    "compute": _BlockForm(("compute", "do"), ("ancilla",), "{compute: [H 0], do: [Z 0]}"),
}
_BLOCK_KEYS = {key for form in _BLOCKS.values() for key in form.keys}
_KEYS_OF_STEP_LISTS = ("compute", "do", "then", "else")
_LONG_LIST = 32  # steps: a shorter list is read before the fast path could be compiled
_FOR = re.compile(r".\bin\b.", re.S)
_CLAUSE = re.compile(r"\S\s+for\s+[\w(]")
_INDENTED_ITEM = re.compile(r"\n +(- )")

_MISSING = Fault("syntax", "`{block}` needs `{key}`", "write it like `{example}`, with its keys at one indentation")


def read_steps(node: Node, key: str, findings: Findings) -> tuple[Step, ...]:
    """The list under `key`. A step with an error is reported, and kept as `Broken`."""
    try:
        nodes = items(node, f"`{key}`", f"{key}: [H 0, CNOT 0 1]")
    except QimError as error:
        findings.add(error)
        return (_broken(node),)
    steps: list[Step] = []
    by_text: dict[str, Apply] = {}  # long circuits repeat their lines
    is_long = len(nodes) >= _LONG_LIST
    for item in nodes:
        if isinstance(item, Scalar) and (earlier := by_text.get(item.text)):
            steps.append(Apply(earlier.operation, earlier.operands, earlier.outputs, item.span))
            continue
        try:
            plain_call = read_plain_call(item) if is_long and isinstance(item, Scalar) else None
            step = plain_call or _read_step(item, findings)
        except QimError as error:
            _report(error, item, steps, findings)
            step = _broken(item)
        steps.append(step)
        if isinstance(item, Scalar) and isinstance(step, Apply):
            by_text[item.text] = step
    return tuple(steps)


def _report(error: QimError, item: Node, earlier_steps: list[Step], findings: Findings) -> None:
    """Report a step's error.

    Inside `[...]`, YAML cuts `CNOT 0, 1` in two at its comma. That is one mistake, and it breaks both halves.
    """
    previous = earlier_steps[-1] if earlier_steps else None
    if previous is None or previous.span.line != item.span.line:
        findings.add(error)
        return
    if not isinstance(previous, Broken):
        findings.add(error)
    if isinstance(item, Scalar) and item.text.isdecimal():
        earlier_steps[-1] = Broken((), previous.span)


def _broken(node: Node) -> Broken:
    distinct_names = dict.fromkeys(re.findall(IDENTIFIER, node.span.text))
    return Broken(tuple(distinct_names), node.span)


def _read_step(node: Node, findings: Findings) -> Step:
    if isinstance(node, Scalar):
        _check_indentation(node)
        if node.text.strip():
            return _read_line(balanced(node))
    elif isinstance(node, Fields):
        keys = [key.text for key, _ in node.pairs]
        if block := _block_with(keys):
            return _read_block(block, node, findings)
        if len(keys) == 1:
            return _read_one_key(*node.pairs[0], node.span)
        if len(fields(node, "a step", None, findings, "H: 0")) == 1:  # one key twice, which that has reported
            return _broken(node)
    raise SHAPE(node.span, what="a step", wanted="a line, or a mapping with one key", example="- CNOT 0 1")


def _check_indentation(line: Scalar) -> None:
    """Refuse a step that has swallowed the next.

    YAML reads an item that is indented too far as more text of the item above.
    """
    if not line.quoted and (match := _INDENTED_ITEM.search(line.span.text)):
        dash = line.span.within(match.span(1))
        raise SYNTAX(dash, problem="this step is indented too far", remedy="line its `-` up with the one above")


def _block_with(keys: Sequence[str]) -> str | None:
    """The kind of block that a mapping with these keys is, even if its `if` or its `for` is misspelt."""
    for block in _BLOCKS:
        if block in keys:
            return block
    if len(keys) > 1 and "then" in keys:
        return "if"
    if len(keys) > 1 and "do" in keys:
        return "compute" if "ancilla" in keys else "for"
    return None


def _read_line(line: Scalar) -> Step:
    text = line.text.lstrip()
    start = len(line.text) - len(text)
    head = text.partition(" ")[0]
    if not head.isidentifier():  # it may have spaces within brackets
        head, _ = split(text, 0, " ")[0]
    if head in _BLOCK_KEYS:
        raise _outside_its_block(head, line.span)
    tail = (text[len(head) :], start + len(head))
    return read_operation((head, start), [tail], line.span, is_list=False)


def _read_one_key(key: Scalar, value: Node, span: Span) -> Step:
    text = balanced(key).text.strip()
    head = (text, key.span.start - span.start)
    if text in _BLOCK_KEYS or len(split(*head, " ")) > 1:
        first_word = text.split()[0]
        if first_word in _BLOCK_KEYS:
            raise _outside_its_block(first_word, key.span)
        raise SYNTAX(key.span, problem=f"`{text}` is more than an operation", remedy="put the operands after the colon")
    if _is_comprehension(value):
        value = Scalar(value.span.text, value.span)
    operands = as_list(value)
    has_list_operand = any(isinstance(operand, Items) for operand in operands)
    if has_list_operand and text not in (*EFFECTS, "let"):
        operation = read_operation_name(head, span)
        return Apply(operation, tuple(expression_at(operand, span) for operand in operands), None, span)
    lines = [balanced(scalar(operand, "an operand", f"{text}: [0, 1]")) for operand in operands]
    tails = [(line.text, line.span.start - span.start) for line in lines]
    return read_operation(head, tails, span, is_list=isinstance(value, Items))


def _is_comprehension(value: Node) -> bool:
    """Whether YAML has taken a comprehension for a list of its own, as in `H: [2*i for i in range(n)]`."""
    if not (isinstance(value, Items) and value.span.text.startswith("[")):
        return False
    return any(isinstance(item, Scalar) and not item.quoted and _CLAUSE.search(item.text) for item in value.items)


def _outside_its_block(key: str, span: Span) -> QimError:
    block = next(block for block, form in _BLOCKS.items() if key in form.keys)
    remedy = f"write it like `{_BLOCKS[block].example}`, with all the keys in one item of the list"
    return SYNTAX(span, problem=f"`{key}` must be a key of a whole `{block}` block", remedy=remedy)


def _read_block(block: str, node: Fields, findings: Findings) -> Step:
    given = _fields_of_block(block, node, findings)
    steps = {key: read_steps(given[key], key, findings) for key in _KEYS_OF_STEP_LISTS if key in given}
    keyword = key_of(node, block).span
    if block == "compute":
        names = comma_separated(given["ancilla"], "`ancilla`", "ancilla: t, w[3]") if "ancilla" in given else []
        ancillas = tuple(located(name, "an ancilla") for name in names)
        return Compute(steps["compute"], steps["do"], ancillas, keyword)
    header = given[block]
    span = Span(keyword.source, keyword.start, max(keyword.end, header.span.end))
    if block == "for":
        return _for_loop(header, steps["do"], span)
    condition = expression_at(header, span, "a condition")
    if block == "while":
        return While(condition, steps["do"], span)
    return If(condition, steps["then"], steps.get("else", ()), span)


def _fields_of_block(block: str, node: Fields, findings: Findings) -> Mapping[str, Node]:
    form = _BLOCKS[block]
    keys = [key for key, _ in node.pairs]
    for key in keys:
        if key.text == "elif":
            raise SYNTAX(key.span, problem="there is no `elif`", remedy="put another `if` in the list under `else`")
    errors_before = len(findings)
    given = fields(node, f"`{block}`", form.keys, findings, form.example)
    for required in form.required_keys:
        if required not in given:
            if len(findings) > errors_before:  # it is misspelt, which has been reported
                raise QimError()
            name = keys[0].text if required == block else block
            raise _MISSING(keys[0].span, block=name, key=required, example=form.example)
    return given


def _for_loop(header: Node, body: tuple[Step, ...], span: Span) -> For:
    text = scalar(header, "`for`", "for: i in range(n)").text
    if not _FOR.search(text):
        raise SHAPE(header.span, what="`for`", wanted="a name, `in` and a list", example="for: i in range(n)")
    pattern, values = parse_loop(text, span, header.span.start - span.start)
    return For(pattern, values, body, span)
