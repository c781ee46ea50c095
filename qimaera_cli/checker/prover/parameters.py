"""The symbols that stand for a definition's parameters."""

from ...core.syntax import Declaration
from ...frontend.elaborate.arguments import has_any_length, type_of
from . import values
from .facts import Facts
from .terms import Formula, applied
from .values import Number, SymbolicList, Timing, Value
from .wires import SymbolicUnitary

Argument = Value | SymbolicUnitary


def symbolic_argument(facts: Facts, param: Declaration, size: Formula, is_run_time: bool = False) -> Argument:
    """A symbol that stands for every value of a parameter."""
    name = facts.new_name()

    def element(*index: Formula) -> Number:
        if is_run_time:
            return values.at_run_time("bit", type_of(param, None).kind)
        if param.element_type == "real":
            return values.inexact(lambda: facts.function(name, "Real", *index), Timing.REALS, least="bit")
        if param.element_type == "bit":
            return values.bit(facts.function(name, "Bool", *index))
        symbol = facts.function(name, "Int", *index)
        if index:  # a lemma would speak of this one element only
            return values.integer(applied("abs", symbol))
        facts.know(symbol >= 0)
        return values.integer(symbol)

    if has_any_length(param):
        size = facts.function(facts.new_name(), "Int")
        facts.know(size >= 0)
    if param.type == "unitary":
        return SymbolicUnitary(size)
    return element() if size is None else SymbolicList(size, element, element(0).timing)
