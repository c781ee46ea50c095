"""The interface to z3. Its budget counts steps (`rlimit`), never time, so an answer is the same on every machine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from fractions import Fraction
from functools import partial
from threading import Thread
from typing import Any, TypeVar

import z3

from .facts import Facts, free_symbols
from .lemmas import NONLINEAR, between_powers, between_products
from .terms import Formula, Term, text_of

T = TypeVar("T")

# Budgets for one question.
_QUICK = 100_000
_THOROUGH = 600_000

_RELEVANT_SHARE = 0.6  # of the text of the facts: with more, a question of their own saves too little
_POLL_SECONDS = 0.05

# The nonlinear operations in SMT-LIB: with their meaning, and as uninterpreted functions.
_DEFINED = "".join(f"(define-fun {name} ((a Int) (b Int)) Int {meaning})" for name, meaning in NONLINEAR.items())
_UNINTERPRETED = "".join(f"(declare-fun {name} (Int Int) Int)" for name in NONLINEAR)


def new_context() -> Any:
    """A z3 context, of which each file gets its own.

    z3's global context is not thread-safe, and in any shared one the files checked before could change an answer.
    """
    return z3.Context()


class Solver:
    """Answers questions about one definition, under its lemmas and premises."""

    def __init__(self, facts: Facts, context: Any) -> None:
        self.facts, self.context = facts, context
        linear, self.products = between_powers(facts)
        self.known = [*facts.lemmas, *map(text_of, (*facts.premises, *linear))]
        self._symbols = {fact: free_symbols(fact) for fact in self.known}
        self._in_premises = free_symbols(" ".join(map(text_of, facts.premises)))

    def _script(
        self, formulas: Iterable[Formula], nonlinear: str = _DEFINED, known: Sequence[str] | None = None
    ) -> str:
        asserted = (*(self.known if known is None else known), *map(text_of, formulas))
        return (
            nonlinear
            + "".join(self.facts.declarations.values())
            + "".join(f"(assert {formula})" for formula in asserted)
        )

    def _plain(self, seed: int = 0) -> Any:
        solver = z3.SimpleSolver(self.context)
        solver.set("random_seed", seed)
        return solver

    def _eliminating(self) -> Any:
        """A solver that eliminates quantifiers first."""
        return z3.Then("simplify", "qe-light", "qe", "smt", ctx=self.context).solver()

    def _interruptibly(self, ask: Callable[[], T]) -> T:
        """Ask in a thread, since Python acts on Ctrl-C only between calls of z3, and loses it in z3's destructors."""
        answer: Future[T] = Future()
        thread = Thread(target=_fulfil, args=(answer, ask))
        try:  # Ctrl-C may come while the thread starts, so the future is made first
            thread.start()
            while not answer.done():  # a wait with no timeout misses a signal that comes just before it
                wait([answer], timeout=_POLL_SECONDS)
            thread.join()  # or it could outlive the call that it answers
            return answer.result()
        finally:
            answer.cancel()
            while not answer.done():  # z3 forgets an interruption that comes before it has begun
                self.context.interrupt()
                wait([answer], timeout=_POLL_SECONDS)

    def _can_hold(self, make: Callable[[], Any], script: str, budget: int) -> bool | None:
        return self._interruptibly(lambda: _answer(make(), script, budget))

    def is_impossible(self, formula: Formula, quickly: bool = False) -> bool:
        """Whether z3 shows that a formula is unsatisfiable. False also if it cannot tell."""
        if formula is False or self._contradicts_relevant_facts(formula):
            return True
        answer = self._can_hold(self._plain, self._script([formula]), _QUICK)
        if quickly or answer is False or (answer and not self.products):
            return answer is False
        return any(self._can_hold(*strategy) is False for strategy in self._harder_strategies(formula))

    def _contradicts_relevant_facts(self, formula: Formula) -> bool:
        """A cheap first question, with only the facts whose symbols are all in the formula or in the premises.

        Most lemmas about lists concern other steps. Leaving a fact out can lose a proof, but never make a false one.
        """
        symbols = self._in_premises | free_symbols(text_of(formula))
        relevant = [fact for fact in self.known if self._symbols[fact] <= symbols]
        if sum(map(len, relevant)) > _RELEVANT_SHARE * sum(map(len, self.known)):
            return False
        return self._can_hold(self._plain, self._script([formula], known=relevant), _QUICK) is False

    def _harder_strategies(self, formula: Formula) -> Iterator[tuple[Callable[[], Any], str, int]]:
        """What to try after a quick question has failed: each is a maker of a solver, a script and a budget."""
        if self.facts.products:
            yield self._plain, self._script([formula, *between_products(self.facts)], _UNINTERPRETED), 3 * _THOROUGH
        script = self._script([formula, *self.products])
        if "(exists" in script:
            yield self._eliminating, script, _THOROUGH
        for seed in (1, 2):  # on products, a fresh start often does what a longer search does not
            yield partial(self._plain, seed), script, _QUICK
        yield partial(z3.Solver, ctx=self.context), script, _THOROUGH

    def example(self, formula: Formula, wanted: Sequence[Formula]) -> list[int | Fraction] | None:
        """The values of terms in a model of a formula. The lemmas may allow a model that is spurious."""
        names = [Term(f"wanted{index}") for index in range(len(wanted))]
        script = self._script([formula])
        for name, term in zip(names, wanted, strict=True):
            script += f"(declare-const {name.text} Real)(assert {text_of(name == term)})"
        return self._interruptibly(lambda: self._values(script, names))

    def _values(self, script: str, names: Sequence[Term]) -> list[int | Fraction] | None:
        solver = self._plain()
        if not _answer(solver, script, _QUICK):
            return None
        values = [solver.model().eval(z3.Real(name.text, self.context), model_completion=True) for name in names]
        if not all(map(z3.is_rational_value, values)):
            return None
        fractions = [value.as_fraction() for value in values]
        return [int(fraction) if fraction.denominator == 1 else fraction for fraction in fractions]


def _fulfil(answer: Future[T], ask: Callable[[], T]) -> None:
    """Give a future the result of a call, unless the future has been cancelled."""
    if answer.set_running_or_notify_cancel():
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)


def _answer(solver: Any, script: str, budget: int) -> bool | None:
    """Whether the script can hold; None if the budget ran out."""
    solver.set("rlimit", budget)
    solver.set("ctrl_c", False)  # or z3 takes the signal for itself, and only gives up this one question
    solver.from_string(script)
    answer = solver.check()
    return None if answer == z3.unknown else bool(answer == z3.sat)
