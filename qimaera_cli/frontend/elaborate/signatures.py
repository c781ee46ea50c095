"""What can be told about an operation from how it is written, at no particular sizes."""

from typing import Literal, NamedTuple, TypeAlias, assert_never, cast

from ...core.channels import channel_named
from ...core.expression import Call, Expr, Name, Op, children, free_names
from ...core.standard_gates import built_in
from ...core.syntax import data_combinator_named
from .modules import Defined

# The built-in functions that give unitaries, apart from gates.
Combinator: TypeAlias = Literal[
    "id", "barrier", "compose", "tensor", "apply", "adjoint", "controlled", "power", "optimise", "optimize"
]


class Signature(NamedTuple):
    """What a combinator takes, and an example of a call."""

    parameters: str  # a letter for each: `u` a unitary, `n` a number, `w` wires; `u...` is any number of unitaries
    fewest: int  # the fewest arguments that it takes
    example: str


COMBINATORS: dict[Combinator, Signature] = {
    "id": Signature("n", 1, "id(2)"),
    "barrier": Signature("n", 1, "barrier(2)"),
    "compose": Signature("u...", 1, "compose(CNOT, CZ)"),
    "tensor": Signature("u...", 1, "tensor(H, id(1))"),
    "apply": Signature("uuw", 3, "apply(CNOT, id(3), [2, 0])"),
    "adjoint": Signature("u", 1, "adjoint(T)"),
    "controlled": Signature("un", 1, "controlled(H, 2)"),
    "power": Signature("un", 2, "power(T, 3)"),
    "optimise": Signature("u", 1, "optimise(u)"),
    "optimize": Signature("u", 1, "optimize(u)"),
}


def combinator_named(name: str) -> Combinator | None:
    """The combinator with a name, if any. Built-in names ignore letter case."""
    return cast(Combinator, name.lower()) if name.lower() in COMBINATORS else None


def is_built_in(name: str) -> bool:
    return any(named(name) for named in (built_in, combinator_named, data_combinator_named, channel_named))


def _is_redefined(within: Defined, name: str) -> bool:
    """Whether a `unitary` parameter, a definition or an import hides a built-in name."""
    is_parameter = any(param.type == "unitary" and param.name == name for param in within.definition.params)
    return is_parameter or name in within.home.visible


def is_bare_barrier(within: Defined, operation: Expr) -> bool:
    """Whether an operation is the built-in `barrier` with no size, which is as wide as the operands of its step."""
    if not isinstance(operation, Name) or combinator_named(operation.name) != "barrier":
        return False
    return not _is_redefined(within, operation.name)


def channel_called(within: Defined, operation: Expr) -> str | None:
    """The name of the built-in channel that an operation is, if any."""
    if isinstance(operation, Name | Call) and (name := channel_named(operation.name)):
        return None if _is_redefined(within, operation.name) else name
    return None


def takes_unitary(combinator: Combinator, position: int) -> bool:
    parameters = COMBINATORS[combinator].parameters
    return parameters == "u..." or parameters[position : position + 1] == "u"


def _is_constant(expr: Expr | None) -> bool:
    return expr is not None and not any(free_names(expr))


def _has_fixed_length(within: Defined, data: Expr) -> bool:
    """Whether a list is written out entry by entry, or else names no size."""
    sizes = {param.name for param in within.definition.params if param.element_type == "nat"}
    is_written_out = isinstance(data, Op) and data.op == "list"
    return is_written_out or not any(name.name in sizes for name in free_names(data))


def has_fixed_arity(within: Defined, expr: Expr, known: dict[Defined, bool] | None = None) -> bool:
    """Whether a unitary expression has the same arity at every size. `known` has the answers for definitions so far."""
    known = {} if known is None else known
    if isinstance(expr, Op):  # `a if condition else b`
        return all(has_fixed_arity(within, arm, known) for arm in expr.args[1:])
    if not isinstance(expr, Name | Call):
        return False
    for param in within.definition.params:
        if param.type == "unitary" and param.name == expr.name:
            return _is_constant(param.size)
    if callee := within.home.find(expr.name):
        if callee not in known:
            qubits, body = callee.definition.qubits, callee.definition.unitary
            known[callee] = _is_constant(qubits and qubits.expr)  # set first, so that a recursion ends
            known[callee] |= body is not None and has_fixed_arity(callee, body.expr, known)
        return known[callee]
    if isinstance(expr, Call) and data_combinator_named(expr.name) in ("matrix", "prepare"):
        return all(_has_fixed_length(within, data) for data in children(expr))
    combinator = combinator_named(expr.name)
    if isinstance(expr, Name) or combinator is None:
        return True
    is_fixed = [
        has_fixed_arity(within, arg, known) if takes_unitary(combinator, index) else _is_constant(arg)
        for index, arg in enumerate(expr.args)
    ]
    match combinator:
        case "compose":  # whose arguments all have one arity
            return any(is_fixed)
        case "power":
            return all(is_fixed[:1])
        case "apply":
            return all(is_fixed[1:2])
        case "id" | "barrier" | "tensor" | "adjoint" | "controlled" | "optimise" | "optimize":
            return all(is_fixed)
        case _:
            assert_never(combinator)


def takes_count(combinator: Combinator, count: int) -> bool:
    """Whether it accepts that many arguments."""
    parameters, fewest, _ = COMBINATORS[combinator]
    return fewest <= count and (parameters == "u..." or count <= len(parameters))
