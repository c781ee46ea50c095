"""Qiskit's gate parameters as angles."""

import math
import re
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, ParameterVector, ParameterVectorElement

from ...core.angle import PI, Angle, Free
from ...core.arithmetic import Value, as_angle, compute
from ...core.diagnostic import Fault, Source, Span
from ...core.expression import Call, Const, Expr, Name, Op
from ...core.names import Names
from ...core.notation import EXACT
from ..description.expressions import parse_expression
from ..description.tokens import IDENTIFIER
from ..literals import WORDS

_NOT_REAL = Fault("bad-value", "`{value}` cannot be part of an angle", "an angle is a finite real number")

# In a larger angle, the rounding that a multiple of pi has met as a float would show in the matrix.
_LARGEST_EXACT_ANGLE = 100
_IMAGINARY = r"(?<![\w.])[\d.]+i\b"  # as Qiskit prints `2j`


def angle_of(value: Any) -> Angle:
    """A number or a `ParameterExpression`. The float that stands for a multiple such as pi/4 becomes that multiple."""
    if isinstance(value, ParameterExpression) and value.parameters:
        return _linear_form(value) or _nonlinear_form(value)
    radians = _real(value)
    if abs(radians) < _LARGEST_EXACT_ANGLE:
        multiple = PI * (radians / math.pi)
        if multiple.exact and float(multiple) == radians:
            return multiple
    return Angle.of(radians)


def _real(value: Any) -> float:
    number = complex(value)
    if number.imag or not math.isfinite(number.real):
        raise _NOT_REAL(value=value)
    return number.real


def _linear_form(expression: Any) -> Angle | None:
    """A parameter expression as an angle, if it is linear: that is, if each of its derivatives is a constant."""
    parameters = sorted(expression.parameters, key=lambda parameter: parameter.name)
    try:
        weights = [_real(expression.gradient(parameter)) for parameter in parameters]
        angle = angle_of(expression.bind(dict.fromkeys(parameters, 0)))
    except (TypeError, RuntimeError, ZeroDivisionError):
        return None
    for parameter, weight in zip(parameters, weights, strict=True):
        angle += Angle.unknown(_free(parameter)) * weight
    return angle


def _nonlinear_form(expression: Any) -> Angle:
    """Any parameter expression as an angle. Qiskit shows its structure only as text, which is in qim's syntax too."""
    text = str(expression)
    unknowns = {parameter.name: Angle.unknown(_free(parameter)) for parameter in expression.parameters}

    def value_of(expr: Expr) -> Value:
        if isinstance(expr, Const):
            multiple = angle_of(expr.value)
            return multiple if multiple.pis else expr.value
        if isinstance(expr, Name) or (isinstance(expr, Op) and expr.op == "index"):
            return unknowns[EXACT.text(expr)]
        assert isinstance(expr, Op | Call)
        op = expr.op if isinstance(expr, Op) else expr.name
        args = [value_of(arg) for arg in expr.args]
        if op == "sign":
            return compute("-", [compute(comparison, (*args, 0)) for comparison in (">", "<")])
        return compute(op, args)

    if re.search(_IMAGINARY, text):
        raise _NOT_REAL(value=text)
    return as_angle(value_of(parse_expression(text, Span(Source("<angle>", text), 0, len(text)))))


def _free(parameter: Any) -> Free:
    if isinstance(parameter, ParameterVectorElement):
        return Free(parameter.vector.name, parameter.index)
    return Free(parameter.name)


def with_plain_parameter_names(circuit: Any) -> Any:
    """The circuit, with a new name for each parameter whose own a file could not hold, such as `$x$` or `if`."""
    renamed = _renamed_parameters(circuit)
    return circuit.assign_parameters(renamed) if renamed else circuit


def symbols_in_order(circuit: Any) -> list[Free]:
    """What each of `circuit.parameters` becomes. A new name may sort differently, so this keeps Qiskit's order."""
    renamed = _renamed_parameters(circuit)
    return [_free(renamed.get(parameter, parameter)) for parameter in circuit.parameters]


def _renamed_parameters(circuit: Any) -> dict[Any, Any]:
    symbols = {parameter: _free(parameter) for parameter in circuit.parameters}
    plain = {name for name, _ in symbols.values() if re.fullmatch(IDENTIFIER, name) and name not in WORDS}
    new_name = Names(lambda name: name in plain or name in WORDS)
    vectors: dict[str, Any] = {}
    renamed = {}
    for parameter, (name, element) in symbols.items():
        if name in plain:
            continue
        if element is None:
            renamed[parameter] = Parameter(new_name(parameter, name))
        else:
            if name not in vectors:
                vectors[name] = ParameterVector(new_name(name, name), len(parameter.vector))
            renamed[parameter] = vectors[name][element]
    return renamed
