"""What the jobs `qaoa` and `vqe` share: the settings of the variational loop, and the delivery of its result."""

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar, get_args

from ...core.ancillas import widened
from ...core.expansion import flatten
from ...core.program import Program
from ...core.progress import Progress
from ...core.spelling import name_of
from ...core.unitary import Unitary
from ...documents.source import before_reading, from_text
from ...variational import loop
from ...variational.optimisers import choose_optimiser
from ...variational.own_optimiser import OwnOptimiser
from ..arguments import MOST_SHOTS, USAGE, bad_argument, choice, optional_integer
from ..files.outputs import Destination
from ..loading import load_source
from ..problems import load_noise, noisy
from ..reports import Report
from ..running import listener, note
from ..scheduler import workers_at

EngineName = Literal["auto", "dense", "sparse", "mps", "density", "aer"]
MOST_RESTARTS = 10**5


class TuningReport(Report):
    """The report of a variational run. With `to` or `output`, it has the circuit's text as `output`, and its `path`."""

    circuit: Unitary
    noisy: bool
    interrupted: bool
    output: str | None = None
    path: str | None = None
    _not_shown = ("history", "sampled", "histograms", "output", "states", "circuits")


R = TypeVar("R", bound=TuningReport)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a variational run. `report` has the best result so far."""

    report: TuningReport


def loop_settings(
    optimiser: str | OwnOptimiser | None,
    iterations: int | None,
    restarts: int | None,
    shots: int | None,
    seed: int | None,
    backend: str,
    noise: object,
) -> loop.Settings:
    """The keywords that steer the loop, checked."""
    if not (optimiser is None or isinstance(optimiser, str) or _takes_three_arguments(optimiser)):
        raise bad_argument("optimiser", "a name or a `function(evaluate, x0, rng)`", optimiser)
    settings = loop.Settings(
        optimiser=optimiser,
        iterations=optional_integer(iterations, "iterations", 0),
        restarts=optional_integer(restarts, "restarts", 1, MOST_RESTARTS),
        shots=optional_integer(shots, "shots", 1, MOST_SHOTS),
        seed=optional_integer(seed, "seed", 0),
        backend=choice(backend, "backend", get_args(EngineName)),
    )
    is_exact_engine = settings.backend in ("auto", "dense" if noise is None else "density")
    if not is_exact_engine and not settings.shots:
        raise USAGE(problem=f"`--backend {backend}` gives samples, not gradients", remedy="add `--shots N`")
    return settings


def _takes_three_arguments(function: OwnOptimiser) -> bool:
    try:
        inspect.signature(function).bind("evaluate", "x0", "rng")
    except TypeError:  # also if it cannot be called at all
        return False
    except ValueError:  # a compiled function may have no signature to check
        pass
    return True


@contextmanager
def running(settings: loop.Settings, scheduler: str | None) -> Iterator[loop.Settings]:
    """The context of a run. It gives the settings with a way to show progress, and with a cluster if one is named."""
    _count_modules_as_inputs(settings)
    progress = Progress("evaluation")
    with listener().watching(progress), workers_at(scheduler) as workers:
        yield settings._replace(progress=progress.count, spread=workers.spread if workers else None)


def _count_modules_as_inputs(settings: loop.Settings) -> None:
    """Guard the imported modules as inputs, if the optimiser is the user's own.

    An output can be a Python file, and must not replace the user's optimiser or a module that it imports.
    """
    if isinstance(settings.optimiser, str) and ":" in settings.optimiser:
        choose_optimiser(settings.optimiser, settings.iterations, bool(settings.shots))
        for module in list(sys.modules.values()):
            if path := getattr(module, "__dict__", {}).get("__file__"):
                before_reading.get()(path)


def under_noise(settings: loop.Settings, noise: object) -> loop.Settings:
    """The settings with the model that the keyword `noise` gives, if it gives one."""
    return settings if noise is None else settings._replace(noise=load_noise(noise))


def warn_of_unused_noise(circuit: Unitary, settings: loop.Settings) -> None:
    """Tell of the rules that the tuned circuit does not meet, and of readout errors that its value leaves out."""
    if settings.noise is not None:
        noisy(circuit, settings.noise)
        if not settings.shots and any(any(settings.noise.readout_error(wire)) for wire in range(circuit.arity)):
            note("the noisy value leaves out the readout errors; `--shots N` includes them")


def delivered(report: R, destination: Destination | None) -> R:
    """Write the tuned circuit, and return the report. After Ctrl-C it raises, so that the caller's loop stops too."""
    if destination:
        report.output = destination.write_circuit(report.circuit, ())
        report.path = destination.path
        if report.noisy and destination.format.startswith("qasm"):
            _note_if_respelt(report.circuit, report.output)
    if report.interrupted:
        interruption = Interrupted()
        interruption.report = report
        raise interruption
    return report


def _note_if_respelt(circuit: Unitary, qasm: str) -> None:
    """Tell the user if OpenQASM has to write a gate as several, since noise follows the gates as written."""

    def gates_of(body: Unitary | Program) -> list[tuple[str, tuple[int, ...]]]:
        assert isinstance(body, Unitary)
        return [(name_of(gate), gate.wires) for gate in flatten(widened(body).parts) if gate.wires]

    if gates_of(circuit) != gates_of(load_source(from_text(qasm, "tuned.qasm"), {}, None).body):
        note("OpenQASM spells some of these gates with others, which have other noise; YAML keeps them")
