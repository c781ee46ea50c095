"""The routes that are found for the forms of a circuit, from which the compiler chooses."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..optimise.passes import Progress
from .beam import Route
from .forms import Form
from .operations import Routable, routable
from .router import Routed, Router

_SLACK = 1.1  # a form is given up once its best route costs this many times the best of all
_FAIR_ROUNDS = 2  # but only after so many rounds


class Candidate(NamedTuple):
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
    forms: Sequence[Form], router: Router, width: int, layout: Sequence[int] | None, progress: Progress
) -> list[Candidate]:
    """Routes of the forms, the cheapest first. Each form has a round in turn, until it falls behind the others."""

    def of(form: Form, circuit: Routable) -> Iterator[Candidate]:
        return (Candidate(form, circuit, route, router) for route in router.routes(circuit, width, layout))

    circuits = [routable(form.steps, router.costs) for form in forms]
    searches = list(map(of, forms, circuits))
    found: list[list[Candidate]] = [[] for _ in forms]
    for _ in range(router.effort.rounds):
        for circuit, search, own in zip(circuits, searches, found, strict=True):
            best = min((candidate.cost for others in found for candidate in others), default=None)
            is_hopeless = best is not None and circuit.cost > best
            is_behind = best is not None and len(own) >= _FAIR_ROUNDS and min(c.cost for c in own) > _SLACK * best
            if not is_hopeless and not is_behind and (candidate := next(search, None)):
                own.append(candidate)
                progress()
    return sorted((candidate for own in found for candidate in own), key=lambda candidate: candidate.cost)
