"""Lowering a procedure's exact arithmetic to integers of one fixed width, and doubles.

A fraction that only makes angles becomes a double. If any decision would then rest on a rounded number, the fractions
stay exact instead: each variable holds a numerator, over a denominator that the range analysis has found. A second
range analysis, of the lowered steps, gives a width at which no integer overflows.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...core import arithmetic
from ...core.angle import Angle
from ...core.diagnostic import QimError
from ...core.expression import Const, Expr, Op, Place, as_place, reads, walk
from ...core.gates import Gate
from ...core.notation import COMPARISONS
from ...core.program import Assign, If, Procedure, Step, While, nested, with_blocks
from ...core.standard_gates import COMMON_PERIOD
from ...transform.scalars import balanced, expressions_of, with_expressions
from .conditionals import without_conditional_expressions
from .range_analysis import UNBOUNDED, WIDEST_INTEGER, Range, RangeAnalysis, exact_part
from .symbolic_numbers import (
    CANNOT,
    ONE,
    ZERO,
    Accuracy,
    Double,
    Number,
    Ratio,
    as_double,
    binary,
    common_denominator,
    compared,
    double_for_decision,
    floor_divided,
    folded,
    in_doubles,
    is_constant,
    is_integer,
    negated,
    rounded,
    sign_of,
)

DEFAULT_WIDTH = 32  # the bits that a plain `int` is taken to have
_WORD = 64  # a wider integer has a multiple of this many bits
_SPARE_BITS = 3  # a sign, and room for the sums in a remainder
_ON_BITS = ("and", "or", "not", "^")
_ON_INTEGERS = ("remainder", "bit_and", "bit_or", "bit_xor", "popcount")
_LARGE_ANGLE = 2**20  # past this angle, the rounding of a double would show in a probability


class FixedWidth(NamedTuple):
    """A lowered procedure, with the variables that are doubles and the bits that its integers need.

    Its expressions may also have `float`, a cast, and `fmod`. Its `/` and its functions of reals give doubles.
    """

    procedure: Procedure
    doubles: set[Place]
    width: int
    ranges: RangeAnalysis


def in_fixed_width(procedure: Procedure, holds_bits: Callable[[Place], bool]) -> FixedWidth:
    if not _has_arithmetic(procedure, holds_bits):
        return FixedWidth(procedure, set(), DEFAULT_WIDTH, RangeAnalysis((), holds_bits))
    procedure = without_conditional_expressions(procedure, holds_bits)
    exact_ranges = RangeAnalysis(procedure.steps, holds_bits)
    try:
        lowering = _Lowering(procedure, exact_ranges, keeps_fractions=False)
    except QimError:
        lowering = _Lowering(procedure, exact_ranges, keeps_fractions=True)
    lowered = lowering.procedure
    results_as_steps = [If(result, ()) for result in lowered.results]
    ranges = RangeAnalysis([*lowered.steps, *results_as_steps], holds_bits)
    doubles = {cell for cell, number in lowering.variables.items() if isinstance(number, Double)}
    return FixedWidth(lowered, doubles, _integer_width(ranges), ranges)


def _has_arithmetic(procedure: Procedure, holds_bits: Callable[[Place], bool]) -> bool:
    """Whether a procedure computes more than logic on bits, in its conditions and results. That needs no lowering."""

    def is_logic(expr: Expr) -> bool:
        if place := as_place(expr):
            return holds_bits(place)
        if isinstance(expr, Op):
            return expr.op in _ON_BITS and all(map(is_logic, expr.args))
        return isinstance(expr, Const) and isinstance(expr.value, bool)

    def computes(step: Step) -> bool:
        return not is_logic(step.condition) if isinstance(step, If | While) else bool(expressions_of(step))

    return any(map(computes, nested(procedure.steps))) or not all(map(is_logic, procedure.results))


def _integer_width(ranges: RangeAnalysis) -> int:
    if ranges.largest_integer >= UNBOUNDED:
        problem = f"has integers of a fixed width, and one here may outgrow {WIDEST_INTEGER:,} bits"
        raise CANNOT(ranges.largest_integer_span, problem=problem, remedy="bound it with `%` or `min`, or ")
    needed = int(ranges.largest_integer).bit_length() + _SPARE_BITS
    return DEFAULT_WIDTH if needed <= DEFAULT_WIDTH else _WORD * math.ceil(needed / _WORD)


def _multiples_of_pi(steps: Sequence[Step], ranges: RangeAnalysis) -> set[Place]:
    """The real variables that stay exact and are computed from pi, directly or through one another."""
    exact = {cell for cell, bounds in ranges.variables.items() if bounds.denominator and cell.var.type.kind == "real"}
    assignments = [step for step in nested(steps) if isinstance(step, Assign) and step.place in exact]
    multiples: set[Place] = set()

    def has_pi(expr: Expr) -> bool:
        return as_place(expr) in multiples or (isinstance(expr, Const) and isinstance(expr.value, Angle))

    while True:
        reached = {step.place for step in assignments if any(map(has_pi, walk(step.value)))}
        if reached <= multiples:
            return multiples
        multiples |= reached


def _with_exact_zeros(steps: Sequence[Step], multiples_of_pi: set[Place]) -> tuple[Step, ...]:
    """The steps with `0` for `0.0` in those variables, since qim keeps `0.0` plus a multiple of pi exact."""

    def rewritten(step: Step) -> Step:
        if isinstance(step, Assign) and step.place in multiples_of_pi and step.value == ZERO:
            return step._replace(value=ZERO)
        return with_blocks(step, lambda block: _with_exact_zeros(block, multiples_of_pi))

    return tuple(map(rewritten, steps))


class _Lowering:
    """One attempt to lower a procedure. It chooses how each variable holds its number, and then rewrites the steps."""

    def __init__(self, procedure: Procedure, ranges: RangeAnalysis, keeps_fractions: bool) -> None:
        self.ranges = ranges
        self.keeps_fractions = keeps_fractions
        multiples_of_pi = _multiples_of_pi(procedure.steps, ranges)
        steps = _with_exact_zeros(procedure.steps, multiples_of_pi)
        self.variables: dict[Place, Number] = {
            cell: self.first_choice(cell, bounds, cell in multiples_of_pi) for cell, bounds in ranges.variables.items()
        }
        self.with_known_unit: set[Place] = set()  # for which an assignment has settled `times_pi`
        self.infer_representations(steps)
        self.procedure = procedure._replace(steps=self.steps(steps), results=tuple(map(self.truth, procedure.results)))

    def first_choice(self, cell: Place, bounds: Range, times_pi: bool) -> Number:
        """How a variable holds its number, judged by its range alone."""
        if cell.var.type.kind != "real" and bounds.denominator == 1:
            return Ratio(cell.expr)
        should_stay_exact = self.keeps_fractions or bounds.magnitude > _LARGE_ANGLE
        if bounds.denominator and bounds.magnitude < UNBOUNDED and should_stay_exact:
            return Ratio(cell.expr, Const(bounds.denominator), times_pi)
        is_exact_in_qim = bounds.denominator or cell in self.ranges.long_fractions
        return Double(cell.expr, Accuracy.ROUNDED if is_exact_in_qim else Accuracy.SAME_FLOAT)

    def infer_representations(self, steps: Sequence[Step]) -> None:
        """Widen the variables until each can hold all that is assigned to it."""
        assignments = [step for step in nested(steps) if isinstance(step, Assign) and step.place in self.variables]
        has_changed = True
        while has_changed:
            has_changed = False
            for step in assignments:
                has_changed |= self.widen(step)

    def widen(self, step: Assign) -> bool:
        """Let a variable hold what a step gives it, and say whether that has changed its representation."""
        cell = step.place
        before = self.variables[cell]
        try:
            value = self.number(step.value)
        except QimError as error:
            raise error.at(step.span) from None
        if isinstance(before, Double):
            self.variables[cell] = before._replace(accuracy=max(before.accuracy, as_double(value).accuracy))
        elif isinstance(value, Double) or (cell in self.with_known_unit and value.times_pi != before.times_pi):
            is_zero = is_constant(value.expr if isinstance(value, Double) else value.numerator, 0)
            if not is_zero:
                self.variables[cell] = Double(cell.expr, Accuracy.SAME_FLOAT)
        elif self.ranges.of(step.value).magnitude:
            self.variables[cell] = before._replace(times_pi=value.times_pi)
            self.with_known_unit.add(cell)
        return self.variables[cell] != before

    def steps(self, steps: Sequence[Step]) -> tuple[Step, ...]:
        return tuple(map(self.step, steps))

    def step(self, step: Step) -> Step:
        try:
            if isinstance(step, Assign):
                return step._replace(value=self.stored_value(step))
            if isinstance(step, If | While):
                return with_blocks(with_expressions(step, self.truth), self.steps)
            return with_expressions(step, lambda expr: self.angle(expr, step))
        except QimError as error:
            raise error.at(getattr(step, "span", None)) from None

    def stored_value(self, step: Assign) -> Expr:
        """What an assignment stores: a bit, a double, or a numerator over the variable's own denominator."""
        if step.place not in self.variables:
            return self.truth(step.value)
        variable = self.variables[step.place]
        value = self.number(step.value)
        if isinstance(variable, Double):
            return as_double(value).expr
        assert isinstance(value, Ratio) and isinstance(variable.denominator, Const)
        if isinstance(value.denominator, Const):
            scale, remainder = divmod(variable.denominator.value, value.denominator.value)
            if not remainder:
                return folded("*", value.numerator, Const(scale))
        return binary(folded("*", value.numerator, variable.denominator), "//", value.denominator)

    def angle(self, expr: Expr, step: Step) -> Expr:
        """A run-time term of an angle, as a double. A large multiple of pi loses whole periods before it is rounded."""
        number = self.number(expr)
        is_large = self.ranges.of(expr).magnitude > _LARGE_ANGLE
        if is_large and isinstance(number, Ratio) and number.times_pi and isinstance(step, Gate):
            weights = [Fraction(weight) for angle in step.angles for _, weight in angle.terms]
            period = COMMON_PERIOD * math.lcm(*(weight.denominator for weight in weights))
            modulus = folded("*", number.denominator, Const(period))
            number = number._replace(numerator=binary(number.numerator, "%", modulus))
        return as_double(number).expr

    def truth(self, expr: Expr) -> Expr:
        """An expression that is zero just where this one is."""
        number = self.number(expr)
        return number.numerator if isinstance(number, Ratio) else double_for_decision(number)

    def number(self, expr: Expr) -> Number:
        if place := as_place(expr):
            return self.variables.get(place, Ratio(expr))
        if isinstance(expr, Const):
            return _constant(expr)
        assert isinstance(expr, Op)
        if expr.op in _ON_BITS:
            return Ratio(Op(expr.op, tuple(map(self.truth, expr.args))))
        if expr.op == "log2":
            return self.log2(expr.args[0])
        return self.operation(expr.op, [self.number(arg) for arg in expr.args])

    def operation(self, op: str, args: Sequence[Number]) -> Number:
        a, b = args[0], args[-1]
        match op:
            case "+" | "-" if common := common_denominator(a, b):
                return common.ratio(folded(op, common.left, common.right))
            case "*" if isinstance(a, Ratio) and isinstance(b, Ratio) and not (a.times_pi and b.times_pi):
                numerator = folded("*", a.numerator, b.numerator)
                denominator = folded("*", a.denominator, b.denominator)
                return Ratio(numerator, denominator, a.times_pi or b.times_pi)
            case "/" if isinstance(a, Ratio) and isinstance(b, Ratio) and (a.times_pi or not b.times_pi):
                numerator = folded("*", a.numerator, b.denominator)
                denominator = folded("*", a.denominator, b.numerator)
                return self.ratio(numerator, denominator, a.times_pi != b.times_pi)
            case "+" | "-" | "*" | "/":
                return in_doubles(op, a, b)
            case "negate":
                return negated(a)
            case "//" | "%":
                return floor_divided(op, a, b)
            case "**":
                return self.power(a, b)
            case "floor" | "ceil" | "round" | "int":
                return Ratio(rounded(op, a))
        if op in COMPARISONS:
            return Ratio(compared(op, a, b))
        if op in _ON_INTEGERS:
            return Ratio(Op(op, tuple(rounded("int", arg) for arg in args)))
        if op in arithmetic.REAL_FUNCTIONS:
            return _real_function(op, a)
        raise CANNOT(problem=f"has no `{op}` like qim's", remedy="")

    def is_never_negative(self, expr: Expr) -> bool:
        """Whether the ranges show that. They bound the fractions, and so say nothing of a lowered numerator."""
        reads_only_integers = all(is_integer(self.number(cell.expr)) for cell in reads(expr))
        return reads_only_integers and self.ranges.of(expr).low >= 0

    def ratio(self, numerator: Expr, denominator: Expr, times_pi: bool) -> Ratio:
        """The quotient of two integers, with any sign moved to the numerator."""
        if is_constant(denominator, 0):  # which must fail only if it is reached
            return Ratio(binary(numerator, "//", denominator))
        if self.is_never_negative(denominator):
            return Ratio(numerator, denominator, times_pi)
        sign = Const(-1) if isinstance(denominator, Const) else sign_of(denominator)
        return Ratio(folded("*", numerator, sign), folded("*", denominator, sign), times_pi)

    def power(self, base: Number, exponent: Number) -> Number:
        if isinstance(base, Double) or base.times_pi or isinstance(exponent, Double) or not is_integer(exponent):
            return in_doubles("**", base, exponent)
        times = exponent.numerator
        if self.is_never_negative(times):
            return Ratio(_raised(base.numerator, times), _raised(base.denominator, times))
        # An integer has no negative power, so the exponent is split as `positive - negative`, one of which is 0.
        positive = binary(times, "*", binary(times, ">", ZERO))
        negative = binary(positive, "-", times)
        numerator = folded("*", _raised(base.numerator, positive), _raised(base.denominator, negative))
        denominator = folded("*", _raised(base.denominator, positive), _raised(base.numerator, negative))
        return self.ratio(numerator, denominator, times_pi=False)

    def log2(self, expr: Expr) -> Double:
        """The logarithm to base 2.

        An integer's logarithm gets its whole part from comparisons, so that it is exact at each power of 2.
        """
        number = self.number(expr)
        double = as_double(number).expr
        if isinstance(number, Double) or not is_integer(number):
            return Double(Op("log2", (double,)), Accuracy.ROUNDED)
        bits = int(self.ranges.of(expr).magnitude).bit_length()
        whole = balanced("+", [binary(number.numerator, ">=", Const(2**k)) for k in range(1, bits + 2)])
        mantissa = binary(double, "/", binary(Const(2.0), "**", whole))
        return Double(binary(whole, "+", Op("log2", (mantissa,))), Accuracy.EQUAL)


def _constant(constant: Const) -> Number:
    fraction = exact_part(constant.value)
    if fraction is None:
        return Double(constant, Accuracy.SAME_FLOAT)
    numerator = constant if isinstance(constant.value, int) else Const(fraction.numerator)
    return Ratio(numerator, Const(fraction.denominator), times_pi=isinstance(constant.value, Angle))


def _real_function(name: str, argument: Number) -> Double:
    expr = Op(name, (as_double(argument).expr,))
    if name == "sqrt" and is_integer(argument):  # qim keeps the root of a square exact
        return Double(expr, Accuracy.EQUAL)
    has_drifted = isinstance(argument, Double) and argument.accuracy == Accuracy.ROUNDED
    return Double(expr, Accuracy.ROUNDED if has_drifted else Accuracy.SAME_FLOAT)


def _raised(integer: Expr, times: Expr) -> Expr:
    return ONE if is_constant(integer, 1) or is_constant(times, 0) else binary(integer, "**", times)
