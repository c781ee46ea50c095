"""`qaoa`: the largest cut of a graph, the lowest value of a sum of Z terms, or the best point of a binary problem."""

from collections.abc import Sequence

from ...core.diagnostic import QimError, Source, Span
from ...core.graph import Graph
from ...core.hamiltonian import Hamiltonian
from ...core.syntax import Scalar
from ...frontend.description.splitting import split
from ...problems import numbers, reports
from ...variational.own_optimiser import OwnOptimiser
from ...variational.qaoa import report as qaoa_report
from ...variational.qaoa import run
from ...variational.qaoa.encoding import Encoding
from ..arguments import (
    USAGE,
    Format,
    Path,
    bad_argument,
    either,
    is_path,
    optional_integer,
    optional_path,
    reals,
    switches,
)
from ..circuits import Circuit, source_at
from ..files.outputs import circuit_output
from ..files.plot import check_plot
from ..problems import load_graph, load_hamiltonian, load_problem
from ..qaoa_plot import plot_qaoa
from ..running import job, note
from ..settings import Settings
from .qaoa_variant import check_settings, load_variant
from .tuning import EngineName, TuningReport, delivered, loop_settings, running, under_noise, warn_of_unused_noise


class QaoaReport(qaoa_report.QaoaReport, TuningReport):
    """The tuned `gammas` and `betas`, their `expectation` and `circuit`, and the `best` outcome that was sampled."""

    __repr__ = TuningReport.__repr__


@job
def qaoa(
    graph: object = None,
    *,
    hamiltonian: object = None,
    problem: object = None,
    maximise: bool = False,
    maximize: bool = False,
    p: int | None = None,
    layers: int | None = None,
    mixer: str | Circuit = "x",
    initial: str | Circuit | None = None,
    cvar: float | None = None,
    gammas: Sequence[float] | str | None = None,
    betas: Sequence[float] | str | None = None,
    optimiser: str | OwnOptimiser | None = None,
    optimizer: str | OwnOptimiser | None = None,
    iterations: int | None = None,
    restarts: int | None = None,
    start: Path | QaoaReport | None = None,
    shots: int | None = None,
    noise: object = None,
    seed: int | None = None,
    scheduler: str | None = None,
    backend: EngineName = "auto",
    format: str | None = None,
    plot: Path | None = None,
    to: Format | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> QaoaReport:
    """Run QAOA on the cuts of a `graph`, on a `hamiltonian` of Z terms or on a binary `problem`, as `qim qaoa` does.

    `problem` is the path of a QUBO, an LP file, CNF or WCNF, or a QUBO as a matrix or a mapping such as
    `{("a", "b"): 2}`. A QUBO is minimised, unless `maximise`, also spelt `maximize`.
    `p`, also spelt `layers`, is the depth. `gammas` and `betas` are angles to evaluate, with no tuning. `start` is an
    earlier report, or its JSON file. `optimiser` is a name, or a `function(evaluate, x0, rng)` that returns x.
    `format` is the flag `--from`. `noise` is a noise model, as for `simulate`, and the noisy value is then tuned.
    `mixer` is "x", "xy" or a circuit with one free parameter, and `initial` is a bit string or a circuit. `set` and
    `entry` are for those circuits. With `cvar`, the mean of that best share of the outcomes is tuned.
    The report also has the tuned `circuit`, and the `history` of values.

    >>> report = qim.qaoa([(0, 1), (1, 2), (2, 3), (3, 0)], p=1, seed=1)
    >>> round(report.expectation, 6), report.best.value
    (3.0, 4.0)
    """
    if sum(each is not None for each in (graph, hamiltonian, problem)) != 1:
        remedy = "give one of `--graph FILE`, `--hamiltonian FILE` and `--problem FILE`"
        raise USAGE(problem="QAOA needs one problem", remedy=remedy)
    switches(maximise=maximise, maximize=maximize)
    maximises = maximise or maximize
    if maximises and problem is None:
        raise USAGE(problem="`--maximise` is for a QUBO, which `--problem` takes", remedy="leave it out")
    layers = optional_integer(either(p=p, layers=layers), "p", 1)
    optimiser = either(optimiser=optimiser, optimizer=optimizer)
    settings = loop_settings(optimiser, iterations, restarts, shots, seed, backend, noise)
    is_tuned = gammas is None and betas is None
    if start is not None and not is_tuned:
        raise USAGE(problem="`--start` is for tuning, and `--gammas` and `--betas` are not", remedy="choose one")
    plot = optional_path(plot, "plot")

    with circuit_output(output, to, plot=plot) as destination:
        check_plot(plot)
        angles = _earlier_angles(start) if is_tuned else (_angles(gammas, "gammas"), _angles(betas, "betas"))
        variant = load_variant(mixer, initial, cvar, set, entry)
        given: Graph | Hamiltonian | Encoding
        if problem is not None:
            given = Encoding(load_problem(problem, format, maximises), is_confined=variant.mixer != "x")
            note(*given.notes)
        else:
            given = load_hamiltonian(hamiltonian, "hamiltonian", format) if graph is None else load_graph(graph, format)
        with running(under_noise(settings, noise), scheduler) as settings:
            check_settings(variant, settings)
            report = QaoaReport(*run.qaoa(given, layers, angles, is_tuned, settings, variant))
        warn_of_unused_noise(report.circuit, settings)
        if plot:
            plot_qaoa(report, given if isinstance(given, Graph) else None, plot)
        return delivered(report, None if to is None and output is None else destination)


def _earlier_angles(start: object) -> run.GivenAngles | None:
    if start is None:
        return None
    if isinstance(start, QaoaReport):
        return start.gammas, start.betas
    if not is_path(start):
        raise bad_argument("start", "a report of `qaoa`, or the path of one", start)
    saved = reports.Report(source_at(start, "start"), "qaoa")
    return saved.numbers("gammas"), saved.numbers("betas")


def _angles(value: object, name: str) -> list[float]:
    """A list of numbers, or text such as "0.3,pi/8"."""
    if value is None:
        return []
    if not isinstance(value, str):
        return reals(value, name)
    try:
        return [_angle(text, name) for text, _ in split(value, 0, ",")]
    except QimError:
        problem = f"`--{name} {value}` is no list of angles"
        raise USAGE(problem=problem, remedy=f"write it like `--{name} 0.3,pi/8`") from None


def _angle(text: str, name: str) -> float:
    span = Span(Source(f"--{name}", text), 0, len(text))
    return numbers.real(Scalar(text, span), "an angle")
