"""Unitary expressions and calls on symbols. A call relies on its callee's signature, which is proved apart."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, assert_never

from ...core import rules
from ...core.diagnostic import QimError, Span
from ...core.expression import Call, Comprehension, Const, Expr, Name, Op, Var, free_names
from ...core.standard_gates import built_in
from ...core.syntax import Declaration, data_combinator_named
from ...frontend.elaborate.arguments import has_any_length, is_size, type_of
from ...frontend.elaborate.conversions import has_leading_zero
from ...frontend.elaborate.modules import Defined
from ...frontend.elaborate.references import built_ins_reached
from ...frontend.elaborate.signatures import Combinator, combinator_named, takes_count, takes_unitary
from . import numbers, values
from .ancillas import CircuitSteps
from .data_calls import data_unitary
from .facts import Facts
from .parameters import Argument, symbolic_argument
from .scope import Scope, Variable
from .terms import Formula, Unprovable, all_of, any_of, choice, exists, is_constant, negation
from .values import SymbolicList, Timing
from .wires import Application, SymbolicUnitary, as_list, check_wires, consecutive, made_of, side_by_side

_NESTED_CALLS = 8  # a definition may recur among its own arguments only this deep, as a default can make that endless


class CallSite(NamedTuple):
    """A call, with the condition under which it is `reached`."""

    callee: Defined
    arguments: Mapping[str, Argument]
    reached: Formula
    span: Span


class Operations:
    """Evaluates the unitary expressions and the calls of one proof."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.call_sites: list[CallSite] = []
        self.looks_inside = False  # rule 6 needs more of a circuit than its signature
        self._call_stack: list[Defined] = []
        # While `_has_mixing_power` runs: for each power that it meets, the condition that this makes a superposition.
        self._mixing_powers: list[Formula] | None = None

    def callee(self, scope: Scope, expr: Expr) -> Defined | None:
        if not isinstance(expr, Name | Call) or expr.name in scope.unitaries:
            return None
        try:
            return scope.defined.home.find(expr.name)
        except QimError:
            raise Unprovable from None

    def unitary(self, scope: Scope, expr: Expr) -> SymbolicUnitary:
        self.facts.spend()
        match expr:
            case Name() | Call():
                return self._named(scope, expr)
            case Op("if", (condition, then, otherwise)):
                return self._chosen(scope, condition, then, otherwise)
            case Const() | Op() | Comprehension() | Var():
                raise Unprovable
            case _:
                assert_never(expr)

    def _named(self, scope: Scope, expr: Name | Call) -> SymbolicUnitary:
        if callee := self.callee(scope, expr):
            if callee.definition.effectful:
                raise Unprovable
            return self._circuit(self.called(callee, expr, scope))
        if expr.name not in scope.unitaries and (data_combinator := data_combinator_named(expr.name)):
            return data_unitary(data_combinator, expr, scope)
        args = expr.args if isinstance(expr, Call) else ()
        if (isinstance(expr, Call) and expr.keywords) or (args and expr.name in scope.unitaries):
            raise Unprovable
        if expr.name in scope.unitaries:
            return scope.unitaries[expr.name]
        if combinator := combinator_named(expr.name):
            return self._combined(combinator, args, scope)
        gate_and_controls = built_in(expr.name)
        if gate_and_controls is None:
            raise Unprovable
        base, controls = gate_and_controls
        if len(args) != base.angles:
            raise Unprovable
        for arg in args:
            values.number(scope.evaluate(arg))
        return SymbolicUnitary(
            controls + base.wires, not base.permutes, lambda wire: not base.diagonal and wire >= controls
        )

    def _chosen(self, scope: Scope, condition: Expr, then: Expr, otherwise: Expr) -> SymbolicUnitary:
        holds = self._holds(scope, condition)
        if is_constant(holds):
            return self.unitary(scope, then if holds else otherwise)
        with self.facts.given(holds):
            first = self.unitary(scope, then)
        with self.facts.given(negation(holds)):
            second = self.unitary(scope, otherwise)
        arity, mixes = choice(holds, first.arity, second.arity), choice(holds, first.mixes, second.mixes)
        return SymbolicUnitary(arity, mixes, lambda wire: choice(holds, first.writes(wire), second.writes(wire)))

    def _combined(self, name: Combinator, exprs: Sequence[Expr], scope: Scope) -> SymbolicUnitary:
        if not takes_count(name, len(exprs)):
            raise Unprovable
        facts, last = self.facts, exprs[-1]
        parts = [self.unitary(scope, expr) for index, expr in enumerate(exprs) if takes_unitary(name, index)]
        match name:
            case "id" | "barrier":
                return made_of(facts, scope.natural(last), [])
            case "compose":
                facts.need(all_of(part.arity == parts[0].arity for part in parts), "the arities are equal")
                return made_of(facts, parts[0].arity, [Application(part, consecutive(0, part.arity)) for part in parts])
            case "tensor":
                return side_by_side(facts, 0, parts)
            case "controlled":
                return side_by_side(facts, self._controls(scope, last) if len(exprs) > 1 else 1, parts)
            case "apply":
                wires = scope.static(last)
                check_wires(facts, [wires], parts[1].arity)
                facts.need(as_list(wires).length == parts[0].arity, "the step has as many wires as its unitary")
                applications = [
                    Application(parts[0], as_list(wires)),
                    Application(parts[1], consecutive(0, parts[1].arity)),
                ]
                return made_of(facts, parts[1].arity, applications)
            case "power":
                return self._power(scope, parts[0], *exprs)
            case "adjoint" | "optimise" | "optimize":
                return parts[0]
            case _:
                assert_never(name)

    def _power(self, scope: Scope, base: SymbolicUnitary, base_expr: Expr, exponent_expr: Expr) -> SymbolicUnitary:
        """A power of a unitary. One that may be no integer needs a known base, and may mix whatever that writes."""
        exponent = values.number(scope.evaluate(exponent_expr))
        if not exponent.timing.is_static and exponent.least != "real":
            raise Unprovable
        if exponent.whole is True:
            return base
        if any(_may_hold_unknowns(scope, name.name) for name in free_names(base_expr)):
            self.facts.need(exponent.whole, "this power is an integer")
        wire = self.facts.fresh()
        writes_any = exists([wire], rules.is_within(wire, base.arity) & base.writes(wire))
        is_mixing = negation(exponent.whole) & writes_any
        if self._mixing_powers is not None:
            self._mixing_powers.append(all_of([*self.facts.path, is_mixing]))
        return base._replace(mixes=base.mixes | is_mixing)

    def _controls(self, scope: Scope, expr: Expr) -> Formula:
        value = scope.expecting(True, expr) if has_leading_zero(expr) else scope.static(expr)
        if isinstance(value, SymbolicList) and value.timing.is_static:
            return values.sequence(values.conformed(self.facts, value, "bit", value.length)).length
        return scope.natural(expr)

    def bound(self, defined: Defined, argument_of: Callable[[Declaration, Formula, Scope], Argument]) -> Scope:
        """The scope in which a definition starts, with `argument_of` giving the value of each parameter."""
        scope = Scope(defined, self.facts)
        if defined.definition.broken:
            raise Unprovable
        for param in defined.definition.params:
            value = argument_of(param, param.size and scope.natural(param.size), scope)
            if isinstance(value, SymbolicUnitary):
                scope.unitaries[param.name] = value
            else:
                kind = type_of(param, None).kind
                scope.variables[param.name] = Variable(value, kind, kind)
        return scope

    def called(self, callee: Defined, call: Name | Call, caller: Scope) -> Scope:
        """The scope in which a callee would start, with the obligations that its arguments fit and meet `requires`."""
        facts, names = self.facts, [param.name for param in callee.definition.params]
        args, keywords = (call.args, call.keywords) if isinstance(call, Call) else ((), ())
        given = dict((*zip(names, args, strict=False), *keywords))
        if len(given) != len(args) + len(keywords) or not given.keys() <= set(names):
            raise Unprovable
        if callee in self._call_stack[_NESTED_CALLS:]:
            raise Unprovable

        def argument(param: Declaration, size: Formula, own: Scope) -> Argument:
            scope, expr = (caller, given[param.name]) if param.name in given else (own, param.default)
            if expr is None:
                raise Unprovable
            if param.type == "unitary":
                unitary = self.unitary(scope, expr)
                facts.need(unitary.arity == size, "this unitary has the arity declared")
                return unitary
            value = scope.static(expr) if is_size(param) else scope.expecting(param.type == "bits", expr)
            if has_any_length(param):
                size = values.sequence(value).length
            value = values.conformed(facts, value, type_of(param, None).kind, size)
            if is_size(param):
                values.for_each(
                    facts, value, lambda element: rules.is_natural(element.value), "this size is not negative"
                )
            return value

        self._call_stack.append(callee)
        try:
            scope = self.bound(callee, argument)
        finally:
            self._call_stack.pop()
        for requirement in callee.definition.requires:
            facts.need(self._holds(scope, requirement.expr), f"the requirement of `{callee.name}` is met")
        if not facts.is_muted:
            arguments: dict[str, Argument] = {name: variable.value for name, variable in scope.variables.items()}
            self.call_sites.append(CallSite(callee, arguments | scope.unitaries, all_of(facts.path), facts.span))
        return scope

    def _circuit(self, scope: Scope) -> SymbolicUnitary:
        """What a caller needs to know of a circuit. Whatever is wrong inside is for the circuit's own proof to find."""
        defined = scope.defined
        with self.facts.muted():
            if defined.definition.qubits and not (self.looks_inside and defined not in self._call_stack):
                arity = scope.integer(defined.definition.qubits.expr)
                return self._judged_by_its_gates(defined, arity) if self.looks_inside else SymbolicUnitary(arity)
            if defined in self._call_stack:
                raise Unprovable
            self._call_stack.append(defined)
            try:
                return self.body(scope)
            finally:
                self._call_stack.pop()

    def body(self, scope: Scope) -> SymbolicUnitary:
        """Run the body of a circuit."""
        facts, definition = self.facts, scope.defined.definition
        width = None
        if definition.qubits:
            facts.span = definition.qubits.span
            width = scope.natural(definition.qubits.expr)
        if definition.unitary:
            facts.span = definition.unitary.span
            unitary = self.unitary(scope, definition.unitary.expr)
            facts.need(width is None or unitary.arity == width, "the unitary has as many wires as `qubits` says")
            return unitary

        failures = facts.failures
        body = CircuitSteps(self, scope, width)
        body.run(definition.steps)
        if self.looks_inside and failures == facts.failures:
            return made_of(facts, width, body.applications)
        return SymbolicUnitary(width)

    def _judged_by_its_gates(self, defined: Defined, arity: Formula) -> SymbolicUnitary:
        """What rule 6 needs to know of a recursive circuit, from the gates that it names at any depth and any size."""
        gates, with_powers = [], []
        for member, names in built_ins_reached(defined).items():
            if member.definition.broken or any(param.type == "unitary" for param in member.definition.params):
                return SymbolicUnitary(arity)
            for name in names:
                if gate_and_controls := built_in(name):
                    gates.append(gate_and_controls[0])
                elif combinator_named(name) == "power":
                    with_powers.append(member)
                elif not combinator_named(name):
                    return SymbolicUnitary(arity)
        writes = not all(gate.diagonal for gate in gates)
        mixes: Formula = not all(gate.permutes for gate in gates)
        if writes and not mixes:
            mixes = any_of(map(self._has_mixing_power, with_powers))
        return SymbolicUnitary(arity, mixes, lambda _: writes)

    def _has_mixing_power(self, defined: Defined) -> Formula:
        """The formula that says that a circuit has a power that is no integer, and that may make a superposition.

        Its arguments are new symbols, so a proof that the formula is false holds at every depth of a recursion.
        """
        facts = self.facts
        if self._mixing_powers is not None:
            return False  # this block is within a circuit that is being searched, so the search will reach it too
        powers: list[Formula] = []
        self._mixing_powers, failures = powers, facts.failures
        try:
            scope = self.bound(defined, lambda param, size, _: symbolic_argument(facts, param, size))
            requirements = (self._holds(scope, requirement.expr) for requirement in defined.definition.requires)
            with facts.given(all_of(requirements)):
                self.body(scope)
        finally:
            self._mixing_powers = None
        return any_of(powers) if failures == facts.failures else True

    def _holds(self, scope: Scope, condition: Expr) -> Formula:
        """The formula of a condition that must be known before the program runs."""
        return numbers.truth(self.facts, values.number(scope.static(condition)))


def _may_hold_unknowns(scope: Scope, name: str) -> bool:
    """Whether a name is a `unitary` parameter, or a value that the sizes alone do not decide."""
    if name in scope.unitaries:
        return True
    return name in scope.variables and scope.variables[name].value.timing != Timing.SIZES
