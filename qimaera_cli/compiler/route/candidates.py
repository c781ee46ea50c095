"""The routes that are by_form for the forms of a circuit, from which the compiler chooses."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..optimise.passes import ProgressCallback
from .beam import Route
from .forms import Form
from .operations import Routable, routable
from .router import Routed, Router

_SLACK = 1.1  # a form is given up once its best route costs this many times the best of all
_FAIR_ROUNDS = 2  # but only after so many rounds


class Candidate(NamedTuple):
    """A route for one form of the circuit."""

    form: Form
    circuit: Routable
    route: Route
    router: Router

    @property
    def cost(self) -> int:
        return self.circuit.cost + self.route.cost

    def routed(self) -> Routed:
        return self.router.routed(self.circuit, self.route)


def candidates(
    forms: Sequence[Form], router: Router, width: int, layout: Sequence[int] | None, progress: ProgressCallback
) -> list[Candidate]:
    """Routes of the forms, the cheapest first. Each form has a round in turn, until it falls behind the others."""

    def of(form: Form, circuit: Routable) -> Iterator[Candidate]:
        return (Candidate(form, circuit, route, router) for route in router.routes(circuit, width, layout))

    circuits = [routable(form.steps, router.costs) for form in forms]
    searches = list(map(of, forms, circuits))
    by_form: list[list[Candidate]] = [[] for _ in forms]
    for _ in range(router.effort.rounds):
        for circuit, search, own in zip(circuits, searches, by_form, strict=True):
            best = _least_cost(chain.from_iterable(by_form))
            is_hopeless = circuit.cost > best
            is_behind = len(own) >= _FAIR_ROUNDS and _least_cost(own) > _SLACK * best
            if not is_hopeless and not is_behind and (candidate := next(search, None)):
                own.append(candidate)
                progress()
    return sorted(chain.from_iterable(by_form), key=lambda candidate: candidate.cost)


def _least_cost(candidates: Iterable[Candidate]) -> float:
    return min((candidate.cost for candidate in candidates), default=math.inf)
