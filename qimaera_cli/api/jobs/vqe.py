"""`vqe`: the lowest energy of a Hamiltonian that an ansatz can reach."""

import os

from ...core.hamiltonian import Hamiltonian
from ...core.program import free_symbols
from ...exact import vqe_report as reporting
from ...exact.spectrum import Spectrum, solve
from ...frontend.qiskit import is_qiskit_circuit
from ...problems import reports
from ...variational.loop import Loop
from ...variational.own_optimiser import OwnOptimiser
from ...variational.vqe import run
from ...variational.vqe.request import EarlierRun, OwnAnsatz, Request
from ..arguments import (
    USAGE,
    Format,
    Path,
    bad_argument,
    either,
    integer,
    is_path,
    optional_integer,
    optional_path,
    path_of,
    real,
    switches,
)
from ..circuits import Circuit, load_circuit, source_at, unitary_of
from ..files.outputs import circuit_output
from ..files.plot import check_plot
from ..plots import plot_vqe
from ..problems import load_hamiltonian
from ..running import job, note
from ..settings import Settings, checked_settings
from ..spin import spin_notes
from .tuning import EngineName, TuningReport, delivered, loop_settings, running, under_noise, warn_of_unused_noise


class VqeReport(reporting.VqeReport, TuningReport):
    """The `energy` that was reached, the `exact` one where it is known, and the tuned `parameters` and `circuit`."""

    __repr__ = TuningReport.__repr__


@job
def vqe(
    hamiltonian: object,
    *,
    ansatz: str | Circuit = "auto",
    electrons: int | None = None,
    multiplicity: int | None = None,
    states: int = 1,
    no_exact: bool = False,
    gradient_tolerance: float | None = None,
    max_parameters: int | None = None,
    optimiser: str | OwnOptimiser | None = None,
    optimizer: str | OwnOptimiser | None = None,
    iterations: int | None = None,
    restarts: int | None = None,
    start: Path | VqeReport | None = None,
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
) -> VqeReport:
    """Run VQE on a Hamiltonian, as `qim vqe` does.

    `ansatz` is "auto", "layered", "uccsd", "adapt", or a circuit with free parameters. Those of a file are tuned in
    the order declared, those of a `Unitary` in order of name, and those of a Qiskit circuit in Qiskit's order. `start`
    is an earlier report, or its JSON file. `optimiser` is a name, or a `function(evaluate, x0, rng)` that returns x.
    `format` is the flag `--from`. `noise` is a noise model, as for `simulate`, and the noisy value is then tuned.
    The report also has the tuned `circuit`, and the `circuits` of all its `states`.

    >>> round(qim.vqe("circuits/h2.yaml").energy, 6)
    -1.13727
    """
    request = Request(
        electrons=optional_integer(electrons, "electrons", 0),
        multiplicity=optional_integer(multiplicity, "multiplicity", 1),
        states=integer(states, "states", 1),
        gradient_tolerance=_checked_tolerance(gradient_tolerance),
        max_parameters=optional_integer(max_parameters, "max_parameters", 0),
    )
    switches(no_exact=no_exact)
    optimiser = either(optimiser=optimiser, optimizer=optimizer)
    settings = loop_settings(optimiser, iterations, restarts, shots, seed, backend, noise)
    plot = optional_path(plot, "plot")

    with circuit_output(output, to, plot=plot) as destination:
        check_plot(plot)
        operator = load_hamiltonian(hamiltonian, "hamiltonian", format)
        request = request._replace(ansatz=_ansatz(ansatz, set, entry))
        if start is not None:
            request = _continued(request, _earlier_run(start))
        with running(under_noise(settings, noise), scheduler) as settings:
            loop = Loop(settings)
            found = run.find_states(operator, request, loop)
            spectrum = None if no_exact else _solved(operator, found, request.states, loop)
        note(*found.notes, *spin_notes(found, spectrum))
        report = VqeReport(*reporting.vqe_report(operator, request, found, spectrum, loop))
        warn_of_unused_noise(report.circuit, settings)
        if plot:
            plot_vqe(report, plot)
        return delivered(report, None if to is None and output is None else destination)


def _checked_tolerance(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    number = real(tolerance, "gradient_tolerance")
    if number <= 0:
        raise bad_argument("gradient_tolerance", "a number above 0", number, "give one such as 1e-3")
    return number


def _solved(hamiltonian: Hamiltonian, found: run.SearchResult, count: int, loop: Loop) -> Spectrum | None:
    """The classical solution, if it is cheap. Ctrl-C gives it up, and keeps what the search found."""
    if loop.interrupted:
        return None
    try:
        return solve(hamiltonian, found.numbers, count, found.work)
    except KeyboardInterrupt:
        loop.interrupted = True
        return None


def _ansatz(ansatz: str | Circuit, settings: Settings | None, entry: str | None) -> str | OwnAnsatz:
    if isinstance(ansatz, str) and _is_name(ansatz):
        if checked_settings(settings) or entry is not None:
            raise USAGE(problem="`--set` and `--entry` are for an ansatz in a file", remedy="give `--ansatz FILE`")
        return ansatz
    loaded = load_circuit(ansatz, "ansatz", settings, entry)
    circuit = unitary_of(loaded, "`--ansatz`")
    if is_qiskit_circuit(ansatz):
        from ...frontend.qiskit_objects.parameters import symbols_in_order  # it imports Qiskit

        given = checked_settings(settings)
        return OwnAnsatz("own", circuit, [symbol for symbol in symbols_in_order(ansatz) if symbol.name not in given])
    if not is_path(ansatz):
        return OwnAnsatz("own", circuit, sorted(free_symbols(circuit)))
    symbols = [symbol for parameter in loaded.free for symbol in parameter.symbols]
    return OwnAnsatz(path_of(ansatz, "ansatz"), circuit, symbols)


def _is_name(ansatz: str) -> bool:
    """Whether it names a built-in ansatz, perhaps misspelt, and not a file."""
    return ansatz in run.ANSATZES or (ansatz.isalpha() and not os.path.exists(ansatz))


def _earlier_run(start: object) -> EarlierRun:
    if isinstance(start, VqeReport):
        return EarlierRun(**{key: getattr(start, key) for key in EarlierRun._fields})
    if not is_path(start):
        raise bad_argument("start", "a report of `vqe`, or the path of one", start)
    saved = reports.Report(source_at(start, "start"), "vqe")
    return EarlierRun(
        parameters=saved.numbers("parameters"),
        ansatz=saved.text("ansatz"),
        reference=saved.text("reference"),
        operators=saved.texts("operators"),
        electrons=saved.natural("electrons"),
        multiplicity=saved.natural("multiplicity"),
    )


def _continued(request: Request, earlier: EarlierRun) -> Request:
    """The request to go on from an earlier run, with that run's quantum numbers wherever it gives none."""
    if request.electrons is None and earlier.electrons is not None:
        note(f"`--electrons {earlier.electrons}` is taken from the report of `--start`")
        request = request._replace(electrons=earlier.electrons)
    if request.multiplicity is None and earlier.multiplicity is not None:
        note(f"`--multiplicity {earlier.multiplicity}` is taken from the report of `--start`")
        request = request._replace(multiplicity=earlier.multiplicity)
    return request._replace(start=earlier)
