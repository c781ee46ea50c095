"""ADAPT-VQE (Grimsley et al., arXiv:1812.11173): grow an ansatz by the moves that would lower its energy most."""

from collections.abc import Callable, Iterable
from heapq import nlargest
from itertools import islice

import numpy as np

from ..simulator.arrays import Array
from .loop import Loop, Objective, Tuned
from .moves import InSector, Turn

MOST_PARAMETERS = 600
_KEPT_ENTRIES = 2**24
_SHAKES = 4
_ON_THE_WAY = 1e-11  # a tolerance, as a share of the objective's unit


def grown(
    model: InSector, tuned: Tuned, pool: Callable[[], Iterable[Turn]], goal: float, unit: float, loop: Loop
) -> tuple[InSector, Tuned]:
    """Until the energy is under `goal`. A longer ansatz gains more moves in a round.

    Every slope is zero at an excited state too, so an ansatz that is stuck is shaken a few times before it gives up.
    """
    most = _KEPT_ENTRIES // len(model.sector.states)
    kept, best, shakes, is_stuck = list(islice(pool(), most)), (model, tuned), 0, False
    try:
        while tuned.cost > goal and len(model.turns) < MOST_PARAMETERS and shakes < _SHAKES and not loop.interrupted:
            x = tuned.x + loop.rng.normal(0, 0.4, len(tuned.x)) if is_stuck else tuned.x
            shakes += is_stuck
            added = _steepest(model, model.state(x, []), kept if len(kept) < most else pool(), 1 + len(x) // 6)
            model = model._replace(turns=[*model.turns, *added])
            start = np.hstack([x, loop.rng.normal(0, 0.4 * is_stuck, len(added))])
            found = loop.tune(Objective(model, unit=unit), [start], _ON_THE_WAY)
            is_stuck, tuned = not is_stuck and found.cost > tuned.cost - 1e-9 * unit, found
            best = (model, tuned) if tuned.cost < best[1].cost - 1e-9 * unit else best
    except KeyboardInterrupt:
        loop.interrupted = True
    return best


def _steepest(model: InSector, state: Array, pool: Iterable[Turn], count: int) -> list[Turn]:
    costate = model.sector.matrix @ state
    slopes = ((abs(np.vdot(costate[turn.places], turn.factors * state[turn.partners]).real), turn) for turn in pool)
    return [turn for _, turn in nlargest(count, slopes, key=lambda each: float(f"{each[0]:.7g}"))]
