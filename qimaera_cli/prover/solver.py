"""Asking z3. Its budget counts steps, never time, so an answer is the same on every machine."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import z3

from .facts import Facts
from .lemmas import between_powers
from .terms import Formula, Term, all_of, text_of

_QUICK, _THOROUGH = 100_000, 600_000


class Solver:
    """Questions about one definition, under its premises."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        linear, self.products = between_powers(facts)
        self.known = [*facts.lemmas, *map(text_of, (*facts.premises, *linear))]

    def _script(self, formulas: Iterable[Formula]) -> str:
        asserted = (*self.known, *map(text_of, formulas))
        return "".join(self.facts.declarations.values()) + "".join(f"(assert {each})" for each in asserted)

    def _run(self, solver: Any, script: str, budget: int) -> bool | None:
        solver.set("rlimit", budget)
        solver.from_string(script)
        answer = solver.check()
        return None if answer == z3.unknown else bool(answer == z3.sat)

    def is_impossible(self, formula: Formula, quickly: bool = False) -> bool:
        if formula is False:
            return True
        script = self._script([formula])
        answer = self._run(z3.SimpleSolver(), script, _QUICK)
        if quickly or answer is False or (answer and not self.products):
            return answer is False
        script = self._script([formula, *self.products])
        if (
            "(exists" in script
            and self._run(z3.Then("simplify", "qe-light", "qe", "smt").solver(), script, _THOROUGH) is False
        ):
            return True
        return self._run(z3.Solver(), script, _THOROUGH) is False

    def example(self, formula: Formula, wanted: Sequence[Formula]) -> list[int | Fraction] | None:
        """The values of some terms where a formula holds. What the lemmas leave open may be invented."""
        names = [Term(f"wanted{index}") for index in range(len(wanted))]
        script = self._script([formula])
        for name, term in zip(names, wanted, strict=True):
            script += f"(declare-const {name.text} Real)(assert {text_of(all_of([name == term]))})"
        solver = z3.SimpleSolver()
        if not self._run(solver, script, _QUICK):
            return None
        found = [solver.model().eval(z3.Real(name.text), model_completion=True) for name in names]
        if not all(map(z3.is_rational_value, found)):
            return None
        return [int(each) if each.denominator == 1 else each for each in (value.as_fraction() for value in found)]
