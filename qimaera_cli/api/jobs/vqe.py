"""`vqe`: the lowest energy of a Hamiltonian that an ansatz can reach."""

import os

from ...core.program import free_symbols
from ...frontend.qiskit import is_qiskit_circuit
from ...problems import reports
from ...variational.own_optimiser import OwnOptimiser
from ...variational.vqe import report as tuned
from ...variational.vqe import run
from ...variational.vqe.search import CHEMICAL_ACCURACY, EarlierRun, OwnAnsatz
from ..arguments import USAGE, Format, Path, bad_argument, either, is_path, optional_integer, optional_path, path_of
from ..circuits import Circuit, load_circuit, source_at, unitary_of
from ..files.outputs import circuit_output
from ..files.plot import check_plot
from ..plots import plot_vqe
from ..problems import load_hamiltonian
from ..running import job
from ..settings import Settings, checked_settings
from .tuning import EngineName, TuningReport, delivered, loop_settings, running, under_noise, warn_of_unused_noise


class VqeReport(tuned.VqeReport, TuningReport):
    """The `energy` that was reached, the `exact` one where it is known, and the tuned `parameters` and `circuit`."""

    __repr__ = TuningReport.__repr__

    @property
    def is_limited_by_shots(self) -> bool:
        """Whether the energy was sampled, and misses the exact one by more than chemical accuracy."""
        return bool(self.shots) and abs(self.error or 0) > CHEMICAL_ACCURACY


@job
def vqe(
    hamiltonian: object,
    *,
    ansatz: str | Circuit = "auto",
    electrons: int | None = None,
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
    The report also has the tuned `circuit`, and the `history` of energies.

    >>> round(qim.vqe("circuits/h2.yaml").energy, 6)
    -1.13727
    """
    electrons = optional_integer(electrons, "electrons", 0)
    optimiser = either(optimiser=optimiser, optimizer=optimizer)
    settings = loop_settings(optimiser, iterations, restarts, shots, seed, backend, noise)
    plot = optional_path(plot, "plot")

    with circuit_output(output, to, plot=plot) as destination:
        check_plot(plot)
        operator = load_hamiltonian(hamiltonian, "hamiltonian", format)
        chosen_ansatz = _ansatz(ansatz, set, entry)
        earlier = _earlier(start)
        with running(under_noise(settings, noise), scheduler) as settings:
            report = VqeReport(*tuned.vqe(operator, chosen_ansatz, electrons, earlier, settings))
        warn_of_unused_noise(report.circuit, settings)
        if plot:
            plot_vqe(report, plot)
        return delivered(report, None if to is None and output is None else destination)


def _ansatz(ansatz: str | Circuit, settings: Settings | None, entry: str | None) -> str | OwnAnsatz:
    if isinstance(ansatz, str) and _is_name(ansatz):
        if checked_settings(settings) or entry is not None:
            raise USAGE(problem="`--set` and `--entry` are for an ansatz in a file", remedy="give `--ansatz FILE`")
        return ansatz
    loaded = load_circuit(ansatz, "ansatz", settings, entry)
    circuit = unitary_of(loaded, "`--ansatz`")
    if is_qiskit_circuit(ansatz):
        from ...frontend.qiskit_objects.expressions import symbols_in_order  # it imports Qiskit

        given = checked_settings(settings)
        return OwnAnsatz("own", circuit, [symbol for symbol in symbols_in_order(ansatz) if symbol.name not in given])
    if not is_path(ansatz):
        return OwnAnsatz("own", circuit, sorted(free_symbols(circuit)))
    symbols = [symbol for parameter in loaded.free for symbol in parameter.symbols]
    return OwnAnsatz(path_of(ansatz, "ansatz"), circuit, symbols)


def _is_name(ansatz: str) -> bool:
    """Whether it names a built-in ansatz, perhaps misspelt, and not a file."""
    return ansatz in run.ANSATZES or (ansatz.isalpha() and not os.path.exists(ansatz))


def _earlier(start: object) -> EarlierRun | None:
    if start is None:
        return None
    if isinstance(start, VqeReport):
        return EarlierRun(start.parameters, start.ansatz, start.reference, start.operators)
    if not is_path(start):
        raise bad_argument("start", "a report of `vqe`, or the path of one", start)
    saved = reports.Report(source_at(start, "start"), "vqe")
    return EarlierRun(
        saved.numbers("parameters"), saved.text("ansatz"), saved.text("reference"), saved.texts("operators")
    )
