"""`matrix`, `prepare` and `evolve` on symbols.

No formula says that a matrix is unitary. So a call is proved only if its data is the same at every size, and then the
evaluator builds it once. The time, the steps and the order of `evolve` may vary.
"""

from ...core import rules
from ...core.angle import Angle, Free
from ...core.diagnostic import Findings, QimError
from ...core.expression import Call, Const, Expr, Name
from ...core.syntax import DataCombinator
from ...core.unitary import Unitary
from ...frontend.elaborate.data_arguments import arguments_by_name
from ...frontend.elaborate.uncomputation import BasisStateAnalysis
from ...problems.hamiltonians.inline import read_file_or_inline
from . import values
from .constants import constants_of
from .scope import Scope
from .terms import Unprovable, any_of
from .wires import SymbolicUnitary

_ANY_TIME = Const(Angle.unknown(Free("time")))


def data_unitary(name: DataCombinator, call: Name | Call, scope: Scope) -> SymbolicUnitary:
    """What a proof knows of a call. Where the evaluator finds an error, the search for a counterexample reports it."""
    try:
        given = arguments_by_name(name, call)
        unitary = _evaluated(name, _at_any_time(given, scope) if name == "evolve" else given, scope)
    except QimError:
        raise Unprovable from None
    analysis = BasisStateAnalysis({})
    mixes, written = analysis.mixing_gate(unitary.parts) is not None, analysis.written(unitary.parts)
    return SymbolicUnitary(unitary.arity, mixes, lambda wire: any_of(wire == other for other in sorted(written)))


def _at_any_time(given: dict[str, Expr], scope: Scope) -> dict[str, Expr]:
    """The arguments of one step of order 1, for an unknown time, with the obligations that the true ones are valid.

    Every product formula of a Hamiltonian is made of the same rotations, so rule 6 judges them all alike.
    """
    values.number(scope.evaluate(given["time"]))
    if "steps" in given:
        scope.facts.need(rules.is_step_count(scope.integer(given["steps"])), "there is at least one step")
    if "order" in given:
        scope.facts.need(rules.is_formula_order(scope.integer(given["order"])), "the order is 1, 2 or 4")
    return {name: expr for name, expr in given.items() if name not in ("steps", "order")} | {"time": _ANY_TIME}


def _evaluated(name: DataCombinator, given: dict[str, Expr], scope: Scope) -> Unitary:
    from ...frontend.elaborate import data_calls  # with numpy, which few proofs need

    call = Call(name, (), tuple(given.items()))
    return data_calls.data_unitary(name, call, constants_of(scope, call), read_file_or_inline, Findings())
