"""The linearity check: each qubit of a procedure is consumed exactly once, and no step names one twice.

These are rules 1 and 2 of docs/language.md#the-rules. Qubits are linear values, since they can be neither copied nor
dropped. `Qubits` tracks which are live at each point, and on which wire. `procedures.py` reports those that are still
live at a procedure's end as leaks. `procedure_body.py` checks rule 3, by comparing the live qubits across the arms of
an `if` and around a loop. `checker/prover/linearity.py` tracks qubits for all sizes at once.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, assert_never

from ...core import arithmetic, limits
from ...core.diagnostic import QimError, Span, nearest, plural, suggest
from ...core.expression import Call, Comprehension, Const, Expr, Name, Op, Var
from ...core.notation import EXACT
from . import faults
from .scope import QUBITS_PER_UNIT, Scope


class QubitKey(NamedTuple):
    """A qubit by its name: `a`, or `q[2]`. A register's own key holds only its size."""

    name: str
    element: int | None = None

    def __str__(self) -> str:
        return self.name if self.element is None else f"{self.name}[{self.element}]"


class QubitState(NamedTuple):
    """What is known of a qubit.

    A live qubit has a `wire`, and was bound at `span`. Any other was consumed at `span`, as `how` says.

    The state of a register itself has only its `size`.
    """

    wire: int | None
    span: Span
    how: str = ""
    size: int | None = None


Selection: TypeAlias = QubitKey | list[QubitKey]  # what an operand names: a qubit, or a list of them
Changes: TypeAlias = Mapping[QubitKey, QubitState | None]  # None for a name that is not bound


def keys_in(selection: Selection) -> list[QubitKey]:
    return [selection] if isinstance(selection, QubitKey) else selection


def wire_of(state: QubitState | None) -> int | None:
    return state.wire if state else None


class Qubits:
    """The state of every named qubit of one procedure.

    Every change goes in a journal, so that the end of a block can be compared with its start, or rolled back to it.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.states: dict[QubitKey, QubitState] = {}
        self.wire_names: list[str] = []
        self.silenced: set[str | QubitKey] = set()  # already reported, so silent from then on
        self._journal: list[tuple[QubitKey, QubitState | None]] = []
        self._names: dict[str, None] = {}  # the names of the qubits and registers in `states`
        self._holder: dict[int, QubitKey] = {}
        self._last_wire: dict[QubitKey, int] = {}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and QubitKey(name) in self.states

    def _set(self, key: QubitKey, state: QubitState | None) -> None:
        old = self.states.pop(key, None)
        self._journal.append((key, old))
        if old and old.wire is not None and self._holder.get(old.wire) == key:
            del self._holder[old.wire]
        if key.element is None:
            self._names.pop(key.name, None)
        if state:
            self.states[key] = state
            if key.element is None:
                self._names[key.name] = None
            if state.wire is not None:
                self._holder[state.wire] = key

    def holder(self, wire: int) -> QubitKey | None:
        """The live qubit that is on a wire, if any."""
        return self._holder.get(wire)

    def names(self) -> dict[int, str]:
        """The name of the live qubit on each wire. Each register is together, at the place of its first wire."""
        first_wire = {key.name: wire for wire, key in sorted(self._holder.items(), reverse=True)}
        ordered = sorted(self._holder.items(), key=lambda item: (first_wire[item[1].name], item[1].element))
        return {wire: str(key) for wire, key in ordered}

    def mark(self) -> int:
        """The current point in the journal, for `before` and `roll_back`."""
        return len(self._journal)

    def before(self, mark: int) -> Changes:
        """What each key that has changed since `mark` was then."""
        return dict(reversed(self._journal[mark:]))

    def roll_back(self, mark: int) -> Changes:
        """Return to `mark`, and give the states that are thereby undone."""
        before = self.before(mark)
        undone = {key: self.states.get(key) for key in before}
        for key, state in before.items():
            self._set(key, state)
        del self._journal[mark:]
        return undone

    def is_silenced(self, key: QubitKey) -> bool:
        return key in self.silenced or key.name in self.silenced

    def elements(self, name: str) -> Selection:
        """All that a name stands for: one qubit, or those of a register."""
        size = self.states[QubitKey(name)].size
        return QubitKey(name) if size is None else [QubitKey(name, element) for element in range(size)]

    def plain_wire(self, expr: Expr) -> int | None:
        """The wire of a live qubit that is named as `a` or as `q[3]`."""
        key: tuple[str, int | None] | None = None
        if isinstance(expr, Name):
            key = expr.name, None
        elif isinstance(expr, Op) and expr.op == "index":
            whole, index = expr.args
            if isinstance(whole, Name) and isinstance(index, Const) and type(index.value) is int:
                key = whole.name, index.value
        state = self.states.get(key)  # type: ignore[call-overload]
        return state.wire if state else None

    def select(self, expr: Expr) -> Selection:
        """The qubits that an operand names, live or not."""
        span = self.scope.locate(expr)
        match expr:
            case Name(name):
                self._check_known(name, span)
                selection = self.elements(name)
                self.scope.budget.charge(len(keys_in(selection)) // QUBITS_PER_UNIT, "this register", span)
                return selection
            case Op("index" | "slice"):
                return self._indexed(expr, span)
            case Op("list", items):
                self.scope.budget.charge(len(items) // QUBITS_PER_UNIT + 1, "this list", span)
                return [key for item in items for key in keys_in(self.select(item))]
            case Comprehension(element, clauses):
                selections = self.scope.comprehended(clauses, lambda: self.select(element))
                return [key for selection in selections for key in keys_in(selection)]
            case Op("if", (condition, then, otherwise)):
                return self.select(then if arithmetic.truth(self.scope.static(condition, "a qubit")) else otherwise)
            case Const() | Op() | Call() | Var():
                raise faults.NUMBER_AS_QUBIT(span, found=f"`{EXACT.text(expr)}`")
            case _:
                assert_never(expr)

    def _check_known(self, name: str, span: Span) -> None:
        if name in self.silenced:
            raise QimError()
        if name in self:
            return
        if binding := self.scope.bindings.get(name):
            if binding.value is None:
                raise QimError()
            raise faults.NUMBER_AS_QUBIT(span, found=f"the value `{name}`")
        self.silenced.add(name)
        if meant := nearest(name, (), [self._names]):  # the step may have been meant to consume that one
            self.silenced.add(meant)
        remedy = suggest(name, (), f"make it first: `new {name}`", [self._names])
        raise faults.UNKNOWN_QUBIT(span, name=name, remedy=remedy)

    def _indexed(self, expr: Op, span: Span) -> Selection:
        """The qubits of `q[i]` or `q[a:b]`."""
        whole, *exprs = expr.args
        key_at: Callable[[int], QubitKey]
        if isinstance(whole, Name):  # without listing the register, which a loop would do on every round
            self._check_known(whole.name, self.scope.locate(whole))
            size = self.states[QubitKey(whole.name)].size
            key_at = partial(QubitKey, whole.name)
        else:
            selection = self.select(whole)
            size = None if isinstance(selection, QubitKey) else len(selection)
            key_at = keys_in(selection).__getitem__
        if size is None:
            raise faults.NOT_A_REGISTER(span)
        bounds = [None if expr == Const(None) else self.scope.integer(expr, "a qubit") for expr in exprs]
        try:
            chosen = arithmetic.compute(expr.op, [range(size), *bounds])
        except QimError as error:
            if "index-out-of-range" not in error.codes:
                raise error.at(span) from None
            shown = ":".join("" if bound is None else str(bound) for bound in bounds[:2])
            problem = f"`{EXACT.text(whole)}[{shown}]` is outside a register of {plural(size, 'qubit')}"
            remedy = f"its elements are numbered 0 to {size - 1}" if size else "the register is empty"
            raise faults.OUTSIDE_REGISTER(span, problem=problem, remedy=remedy) from None
        return key_at(chosen) if isinstance(chosen, int) else [key_at(index) for index in chosen]

    def check_usable(self, selections: Iterable[tuple[Selection, Span]], user: str) -> None:
        """Check rules 1 and 2: each qubit of a step is live, and is named once."""
        seen: dict[QubitKey, Span] = {}
        errors: list[QimError] = []
        for selection, span in selections:
            for key in keys_in(selection):
                state = self.states[key]
                if self.is_silenced(key):
                    errors.append(QimError())
                elif state.wire is None:
                    errors.append(self._consumed(key, state, span, user))
                elif key in seen:
                    errors.append(faults.DUPLICATED(span, qubit=key).noting(seen[key], "named here"))
                seen[key] = span
        if errors:  # one is enough for a step
            raise next((error for error in errors if error.diagnostics), errors[0])

    def _consumed(self, key: QubitKey, state: QubitState, span: Span, user: str) -> QimError:
        self.silenced.add(key)
        remedy = faults.AFTER_CONSUMPTION[state.how].format(qubit=key)
        error = faults.CONSUMED(span, user=user, qubit=key, how=state.how, line=state.span.line, remedy=remedy)
        return error.noting(state.span, f"{state.how} here" + (", in an earlier round" if state.span == span else ""))

    def wires(self, selection: Selection) -> list[int]:
        """The wires of those qubits that are live."""
        return [wire for key in keys_in(selection) if (wire := self.states[key].wire) is not None]

    def consume(self, selection: Selection, span: Span, how: str) -> None:
        for key in keys_in(selection):
            self._set(key, QubitState(None, span, how))

    def fresh_wire(self, key: QubitKey, taken: Collection[int] = ()) -> int:
        """The wire that this name had before, if it is free, so that a loop's scratch qubit is drawn on one line."""
        wire = self._last_wire.get(key)
        if wire is None or wire in self._holder or wire in taken:
            wire = self._last_wire[key] = len(self.wire_names)
            limits.WIRES.check(wire + 1, "this program")
            self.wire_names.append(str(key))
        return wire

    def check_free(self, name: str, span: Span) -> None:
        """Check rule 1: binding the name of a live qubit would lose that qubit."""
        if name not in self:
            return
        for key in keys_in(self.elements(name)):
            state = self.states[key]
            if state.wire is not None and not self.is_silenced(key):
                raise faults.OVERWRITTEN(span, qubit=key).noting(state.span, "bound here")

    def bind(self, name: str, wires: int | Sequence[int], span: Span) -> None:
        """Bind a name to one wire as a qubit, or to several as a register."""
        self.check_free(name, span)
        self.forget(name)
        if isinstance(wires, int):
            self._set(QubitKey(name), QubitState(wires, span))
        else:
            self._set(QubitKey(name), QubitState(None, span, size=len(wires)))
            self.refill([QubitKey(name, element) for element in range(len(wires))], wires, span)

    def refill(self, keys: Sequence[QubitKey], wires: Sequence[int], span: Span) -> None:
        for key, wire in zip(keys, wires, strict=True):
            self._set(key, QubitState(wire, span))

    def forget(self, name: str) -> None:
        if name in self:
            for key in {QubitKey(name), *keys_in(self.elements(name))}:
                self._set(key, None)

    def leaks(self) -> list[tuple[str, Span]]:
        """Each qubit that is still live, and where it was bound. A whole register goes by its name."""
        live: dict[str, list[QubitKey]] = {}
        for key, state in self.states.items():
            if state.wire is not None and not self.is_silenced(key):
                live.setdefault(key.name, []).append(key)
        leaks = []
        for name, keys in live.items():
            first = min(keys)
            is_whole_register = len(keys) == self.states[QubitKey(name)].size
            leaks.append((name if is_whole_register else str(first), self.states[first].span))
        return leaks
