"""QAOA, the quantum approximate optimisation algorithm (Farhi, Goldstone and Gutmann, arXiv:1411.4028).

It seeks the best value of a sum C of Z terms, such as a graph's cut. Its state is p layers of exp(-i beta sum X)
exp(-i gamma C) on |+...+>, or a `Variant` of that. This module checks the request and runs it.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...core import limits
from ...core.diagnostic import Fault, plural
from ...core.graph import Graph
from ...core.hamiltonian import Hamiltonian
from ...core.noise_model import NoiseModel, NoiseRules
from ...core.standard_gates import RZZ
from ...simulator.arrays import Array
from ...transform.blas_threads import one_blas_thread
from ..loop import Loop, Settings
from ..objective import Progress
from .angle_search import Angles, objective_for, tune_angles
from .assessment import assess
from .encoding import Encoding
from .problem import Problem
from .report import QaoaReport
from .variant import Variant

GivenAngles: TypeAlias = tuple[Sequence[float], Sequence[float]]  # the gammas and the betas

_LARGEST_MULTIPLE = 4  # no model multiplies an angle by more: the closed form has sin(4 beta)

_ANGLES = Fault("usage", "the angles are {gammas} and {betas}, for p = {layers}", "give one of each for every layer")
_HUGE_ANGLE = Fault("usage", "an angle is too large for these weights", "give smaller gammas and betas")


def qaoa(
    given: Graph | Hamiltonian | Encoding,
    layers: int | None,
    angles: GivenAngles | None,
    tunes: bool,
    settings: Settings,
    variant: Variant,
) -> QaoaReport:
    """Run QAOA. If it `tunes`, any `angles` are where the search starts. If not, they are evaluated as they are."""
    layers = _checked_layers(layers, angles, tunes)
    problem = Problem(given, variant, uses_rzz=_suits_rzz(settings.noise))
    loop = Loop(settings._replace(progress=_progress_in_file_units(settings.progress, problem.unit)))
    limits.GATES.check(layers * problem.gates_per_layer, "this circuit")
    x = _checked_parameters(angles or ((), ()), problem)
    with one_blas_thread():
        objective = objective_for(problem, layers, settings)
        if tunes:
            found = tune_angles(problem, objective, layers, x if angles else None, loop)
        else:
            found = [Angles(x, loop.estimate(objective, x))]
        return assess(problem, found, loop, given.format, tunes)


def _suits_rzz(noise: NoiseModel | None) -> bool:
    """Whether the circuit keeps RZZ. Under noise it does only if a rule names RZZ, as most devices lack it."""
    if isinstance(noise, NoiseRules):
        return any(RZZ.name in rule.after for rule in noise.gate_rules)
    return noise is None


def _checked_layers(layers: int | None, angles: GivenAngles | None, tunes: bool) -> int:
    """The number of layers, which by default is that of the angles, or 1. A search may start from fewer angles."""
    if not angles:
        return layers or 1
    gammas, betas = angles
    layers = layers or len(gammas) or len(betas) or 1
    fewest = 1 if tunes else layers
    if len(gammas) != len(betas) or not fewest <= len(gammas) <= layers:
        raise _ANGLES(gammas=plural(len(gammas), "gamma"), betas=plural(len(betas), "beta"), layers=layers)
    return layers


def _checked_parameters(angles: GivenAngles, problem: Problem) -> Array:
    """The angles as one vector, in the problem's units. No phase that comes from them may overflow."""
    gammas, betas = angles
    x = np.array([*(gamma * problem.unit for gamma in gammas), *betas], float)
    largest_eigenvalue = max(problem.total_weight, problem.qubits)  # a bound for the cost and the mixer
    if not all(math.isfinite(_LARGEST_MULTIPLE * angle * largest_eigenvalue) for angle in x.tolist()):
        raise _HUGE_ANGLE()
    return x


def _progress_in_file_units(progress: Progress | None, unit: float) -> Progress | None:
    if progress is None or unit == 1:
        return progress
    return lambda value: progress(f"{float(value) * unit:.6g}")
