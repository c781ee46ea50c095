"""A syntax tree as the data of a description file."""

from collections.abc import Sequence
from typing import assert_never

from ..core import syntax
from ..core.expression import Expr
from ..core.notation import EXACT, pattern_text
from ..core.syntax import Declaration, Definition, Module
from ..frontend.description.splitting import split
from .yaml_and_json import Data, Inline, data_of


def module_data(module: Module) -> Data:
    """The file's data. The keys of `main` stand at its top level, and the other definitions under `define`."""
    data: dict[str, Data] = {key.text: data_of(value) for key, value in module.about}
    if module.imports:
        data["import"] = Inline(path.text for path in module.imports)
    defined: dict[str, Data] = {
        name: _definition(definition) for name, definition in module.definitions.items() if name != "main"
    }
    if defined or not module.definitions:
        data["define"] = defined
    if "main" in module.definitions:
        data |= _definition(module.definitions["main"]._replace(description=""))
    if module.tests is not None:
        data["tests"] = data_of(module.tests)
    return data


def _definition(definition: Definition) -> dict[str, Data]:
    data: dict[str, Data] = {"description": definition.description} if definition.description else {}
    if definition.params:
        data["params"] = Inline(map(_declaration, definition.params))
    if definition.requires:
        conditions = Inline(EXACT.text(condition.expr) for condition in definition.requires)
        data["requires"] = conditions if len(conditions) > 1 else conditions[0]
    if definition.qubits:
        data["qubits"] = EXACT.text(definition.qubits.expr)
    if definition.takes:
        data["takes"] = Inline(map(_declaration, definition.takes))
    if definition.unitary:
        data["unitary"] = EXACT.text(definition.unitary.expr)
    else:
        data["program" if definition.effectful else "gates"] = _steps(definition.steps)
    if definition.returns is not None:
        data["returns"] = Inline(map(_declaration, definition.returns))
    return data


def _declaration(declared: Declaration) -> str:
    size = f"({EXACT.text(declared.size)})" if declared.size else ""
    default = f" = {EXACT.text(declared.default)}" if declared.default else ""
    return f"{declared.type}{size} {declared.name}{default}".strip()


def _steps(steps: Sequence[syntax.Step]) -> Data:
    return [_step(step) for step in steps]


def _step(step: syntax.Step) -> Data:
    match step:
        case syntax.Apply() | syntax.Effect():
            head = step.verb if isinstance(step, syntax.Effect) else EXACT.text(step.operation)
            words = [head, _operands(step.operands)]
            if step.outputs:
                words += ["->", _operands(step.outputs)]
            return " ".join(filter(None, words))
        case syntax.Let(target, value):
            return f"let {EXACT.text(target)} = {EXACT.text(value)}"
        case syntax.If(condition, then, otherwise):
            branch = {"if": EXACT.text(condition), "then": _steps(then)}
            if otherwise:
                branch["else"] = _steps(otherwise)
            return branch
        case syntax.For(pattern, values, body):
            return {"for": f"{pattern_text(pattern)} in {EXACT.text(values)}", "do": _steps(body)}
        case syntax.While(condition, body):
            return {"while": EXACT.text(condition), "do": _steps(body)}
        case syntax.Compute(compute, body, ancillas):
            block: dict[str, Data] = {}
            if ancillas:
                block["ancilla"] = ", ".join(EXACT.text(ancilla.expr) for ancilla in ancillas)
            return block | {"compute": _steps(compute), "do": _steps(body)}
        case syntax.Broken():
            raise TypeError("a step that could not be read cannot be written")
        case _:
            assert_never(step)


def _operands(operands: Sequence[Expr]) -> str:
    """The operands between spaces, or between commas if one of them has a space outside brackets."""
    texts = [EXACT.text(operand) for operand in operands]
    if not any(" " in text and len(split(text, 0, " ")) > 1 for text in texts):
        return " ".join(texts)
    return ", ".join(texts) if len(texts) > 1 else f"({texts[0]})"
