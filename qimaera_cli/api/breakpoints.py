"""The keyword `at`: the branches of a file's run as each first reaches a line."""

from ..core.breakpoints import Site, mark, site_of
from ..core.noise_model import NoiseModel
from ..core.program import Program, measuring_all
from ..core.unitary import Unitary
from ..simulator.backend import Options
from ..simulator.branches import branches
from ..transform.breakpoints import stopping
from ..transform.noisy import with_noise
from .problems import noisy
from .simulations import Branches


def branches_at(
    marked: Unitary | Program,
    line: int,
    noise: NoiseModel | None,
    input: str | None,
    options: Options,
    shots: int | None,
    seed: int,
) -> Branches:
    """Run a body that was loaded with the marks of a breakpoint on this line."""
    if isinstance(marked, Unitary):
        marked = _as_program(marked)
    program, views = stopping(marked)
    if noise:
        noisy(marked, noise)  # for its warnings, which are about the whole program
        program = with_noise(program, noise)
    found, unresolved, engine = branches(program, views, input, options, shots, seed)
    reached = min(1.0, sum((branch.probability for branch in found), 0.0))
    return Branches(line, reached, found, unresolved, engine, shots, seed if shots else None)


def _as_program(circuit: Unitary) -> Program:
    names = tuple(f"q{wire}" for wire in range(circuit.arity))
    if not any(map(site_of, circuit.parts)):  # it is one expression, with no step at which its wires were named
        whole = mark(Site(circuit.name or "main", None, None, False, names, {}), tuple(range(circuit.arity)))
        circuit = Unitary(circuit.arity, [whole, *circuit.parts, whole], circuit.scratch)
    return measuring_all(circuit, names)
