"""Blocks with ancillas, which rule 6 must show to return to 0, and the steps of a circuit that has such blocks."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property

from ...core import arithmetic, limits, syntax
from ...core.diagnostic import Fault, QimError, Span
from ...core.expression import Comprehension, Const, Expr, Name, Op, root_name
from ...core.notation import EXACT
from ...core.unitary import Part, Unitary
from ...core.wires import DUPLICATE_WIRE, check_wires
from . import faults
from .circuit_body import (
    CircuitBody,
    Operand,
    Operations,
    Wiring,
    about_wires,
    conjugated,
    enclosed,
    numbered_wires,
    operand_of,
    spliced,
    wire_operand,
    wires_under,
)
from .scope import Scope
from .uncomputation import BasisStateAnalysis, worst_case_unitary


class AncillaBlocks(CircuitBody):
    """A circuit body in which a `compute` block may have ancillas. A subclass says which wires they get."""

    def __init__(self, operations: Operations, scope: Scope, wiring: Wiring) -> None:
        super().__init__(operations, scope, wiring)
        self.computing: list[dict[int, Span]] = []  # for each `compute` that is open: where it touched each wire
        self.protected: list[dict[int, Span]] = []  # the same, for each `do`

    def ancillas(self, step: syntax.Compute) -> AbstractContextManager[dict[int, Span]]:
        """Bind a block's ancillas for as long as it lasts. This gives each wire, and where it was declared."""
        raise NotImplementedError

    def name_of(self, wire: int) -> str | None:
        """What an error calls the qubit on a wire. It is None for an ancilla whose block has ended."""
        raise NotImplementedError

    def closed(self, parts: list[Part], ancillas: Sequence[int]) -> list[Part]:
        """The parts of a block, as the steps around it are to see them."""
        raise NotImplementedError

    def step(self, step: syntax.Step) -> None:
        start = len(self.output)
        super().step(step)
        if (self.computing or self.protected) and isinstance(step, syntax.Apply):
            self.check_uncomputable(step, self.output[start:])

    def with_ancillas(self, step: syntax.Compute) -> list[Part]:
        with self.ancillas(step) as touched:
            ancillas = list(touched)
            self.computing.append(touched)
            compute, _ = self.separately(step.compute)
            self.computing.pop()
            self.protected.append({wire: span for wire, span in touched.items() if self.name_of(wire)})
            body, _ = self.separately(step.body)
            self.protected.pop()
        return self.closed(conjugated(compute, body), ancillas)

    @cached_property
    def analysis(self) -> BasisStateAnalysis:
        return BasisStateAnalysis(self.operations.originals)

    def check_uncomputable(self, step: syntax.Apply, parts: list[Part]) -> None:
        """Check rule 6 for one step, in all the `compute` and `do` blocks around it."""
        if self.scope.unitaries:
            parts = self.worst_case_parts(step)
        name = EXACT.text(step.operation)
        if self.computing and (gate := self.analysis.mixing_gate(parts)):
            names_the_gate = gate.name == name or self.scope.unitaries
            raise faults.COMPUTE_MIXES(name=name, why="" if names_the_gate else f" with `{gate.base.name}`")
        for touched in self.computing:
            for wire in wires_under(parts):
                touched.setdefault(wire, step.span)
        written = self.analysis.written(parts)
        for protected in self.protected:
            for wire in sorted(written.intersection(protected)):
                error = faults.DO_WRITES(name=name, qubit=self.name_of(wire))
                raise error.noting(protected[wire], "uncomputing needs it as it is after this")

    def worst_case_parts(self, step: syntax.Apply) -> list[Part]:
        """What a step comes to if each `unitary` parameter does its worst, so that no verdict rests on an argument."""
        given, output = self.scope.unitaries, self.output
        self.scope.unitaries = {name: worst_case_unitary(unitary.arity) for name, unitary in given.items()}
        self.output = []
        try:
            self.apply(step)
            return self.output
        finally:
            self.scope.unitaries = given
            self.output = output


class CircuitSteps(AncillaBlocks):
    """The steps of a circuit on `arity` wires.

    The live ancillas are on the wires that follow, but a step can reach them only by name: a number that is too high
    is still an error.
    """

    def __init__(self, operations: Operations, scope: Scope, arity: int) -> None:
        self.numbered = numbered_wires(scope, arity)
        super().__init__(operations, scope, self.numbered._replace(operands=self.operands))
        self.arity = arity
        self.width = arity  # with the live ancillas
        self.live: dict[str, int | range] = {}  # the wire or wires of each

    def closed(self, parts: list[Part], ancillas: Sequence[int]) -> list[Part]:
        return [enclosed(parts, ancillas)] if ancillas else parts

    @contextmanager
    def ancillas(self, step: syntax.Compute) -> Iterator[dict[int, Span]]:
        outer, outer_width = dict(self.live), self.width
        declared_at: dict[int, Span] = {}
        try:
            for expr, span in step.ancillas:
                self.scope.span = span
                declared_at |= dict.fromkeys(self.declare(expr), span)
            yield declared_at
        finally:
            self.live, self.width = outer, outer_width
            self.scope.qubits = tuple(outer)

    def declare(self, expr: Expr) -> range:
        """Bind `t` or `w[3]` to the next wires."""
        scope = self.scope
        name, size = declared_qubits(scope, expr, faults.BAD_ANCILLA)
        if name in self.live or name in scope.bindings:
            raise faults.ANCILLA_NAME_TAKEN(scope.locate(expr), name=name)
        scope.budget.charge(size or 0, "this register", scope.locate(expr))
        wires = range(self.width, self.width + (1 if size is None else size))
        self.live[name] = wires[0] if size is None else wires
        self.width = wires.stop
        scope.qubits = tuple(self.live)
        return wires

    def qubit_names(self) -> dict[int, str]:
        """A circuit's wires are named as in its outcome, unless a caller has named them."""
        names = {wire: f"q{wire}" for wire in range(self.arity)}
        for name, wires in self.live.items():
            names |= {wires: name} if isinstance(wires, int) else {w: f"{name}[{k}]" for k, w in enumerate(wires)}
        return names

    def name_of(self, wire: int) -> str | None:
        for name, wires in self.live.items():
            if wires == wire:
                return f"`{name}`"
            if isinstance(wires, range) and wire in wires:
                return f"`{name}[{wires.index(wire)}]`"
        return f"wire {wire}" if wire < self.arity else None

    def operands(self, step: syntax.Apply, unitary: Unitary) -> Sequence[Operand]:
        if not self.live or not any(map(self.names_an_ancilla, step.operands)):
            return self.numbered.operands(step, unitary)
        given = [self.operand(expr) for expr in step.operands]
        seen: set[int] = set()
        for index, wire in enumerate(spliced(given)):
            if wire in seen:
                span = self.scope.locate(step.operands[operand_of(given, index)])
                raise DUPLICATE_WIRE(span, wire=wire if wire < self.arity else self.name_of(wire))
            seen.add(wire)
        return given

    def names_an_ancilla(self, expr: Expr) -> bool:
        """Whether an operand names a live ancilla. A loop's variable hides an ancilla of its name."""
        return names_an_ancilla(expr, [name for name in self.live if name not in self.scope.bindings])

    def operand(self, expr: Expr) -> Operand:
        if not self.names_an_ancilla(expr):
            wires = wire_operand(self.scope, expr)
            check_wires(spliced([wires]), self.arity, lambda _: self.scope.locate(expr))
            return wires
        match expr:
            case Name(name):
                return self.live[name]
            case Op("list", items):
                return spliced([self.operand(item) for item in items])
            case Comprehension(element, clauses):
                return spliced(self.scope.comprehended(clauses, lambda: self.operand(element)))
            case Op("if", (condition, then, otherwise)):
                return self.operand(then if arithmetic.truth(self.scope.static(condition, "a wire")) else otherwise)
            case _:
                assert isinstance(expr, Op)
                return self.indexed(expr)

    def indexed(self, expr: Op) -> Operand:
        """The wire of `w[i]`, or the wires of `w[a:b]`."""
        whole, *exprs = expr.args
        wires, span = self.operand(whole), self.scope.locate(expr)
        if isinstance(wires, int):
            raise faults.NOT_AN_ANCILLA_REGISTER(span)
        bounds = [None if bound == Const(None) else self.scope.integer(bound, "a wire") for bound in exprs]
        try:
            chosen: Operand = arithmetic.compute(expr.op, [wires, *bounds])
        except QimError as error:
            raise about_wires(error).at(span) from None
        return chosen


def names_an_ancilla(expr: Expr, ancillas: Collection[str]) -> bool:
    """Whether an operand is one of the ancillas, a part of one, or a list or a choice that holds such an operand."""
    match expr:
        case Name(name):
            return name in ancillas
        case Op("index" | "slice", (whole, *_)):
            return names_an_ancilla(whole, ancillas)
        case Op("list", items) | Op("if", (_, *items)):
            return any(names_an_ancilla(item, ancillas) for item in items)
        case Comprehension(element):
            return names_an_ancilla(element, set(ancillas).difference(expr.names))
        case _:
            return False


def declared_qubits(scope: Scope, expr: Expr, malformed: Fault) -> tuple[str, int | None]:
    """The name in `a` or `q[3]`, and the size if it is that of a register."""
    name, span = root_name(expr), scope.locate(expr)
    if name is None or (isinstance(expr, Op) and expr.op != "index"):
        raise malformed(span)
    if not isinstance(expr, Op):
        return name, None
    size = scope.natural(expr.args[1], "a size")
    limits.WIRES.check(size, "this register", span)
    return name, size
