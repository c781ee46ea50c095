from typing import Annotated, cast

from ...api.jobs.tuning import Interrupted
from ...api.jobs.vqe import VqeReport, vqe
from ..flags import EntryName, Flag, From, Json, NoiseFile, Output, Scheduler, Seed, Settings, To, settings_of
from ..tuning import Engine, Iterations, Optimiser, Plot, Restarts, Shots, Start, print_report
from ..vqe_text import vqe_rows


def run(
    *,
    hamiltonian: Annotated[
        str, Flag("--hamiltonian", "The operator to minimise: Pauli terms, or a molecule's FCIDUMP.", "FILE")
    ],
    ansatz: Annotated[
        str,
        Flag(
            "--ansatz", "The circuit to tune: auto, layered, uccsd, adapt, or a file with free parameters.", "NAME|FILE"
        ),
    ] = "auto",
    electrons: Annotated[
        int | None, Flag("--electrons", "Search the states with this many electrons.", "N", least=0)
    ] = None,
    multiplicity: Annotated[
        int | None, Flag("--multiplicity", "Search the states with this 2S + 1: 1 for a singlet.", "M", least=1)
    ] = None,
    states: Annotated[int, Flag("--states", "Find this many of the lowest states.", "K", least=1)] = 1,
    no_exact: Annotated[bool, Flag("--no-exact", "Skip the classical solution, which only gives the error.")] = False,
    gradient_tolerance: Annotated[
        float | None,
        Flag(
            "--gradient-tolerance",
            "Stop growing the ansatz when its pool's gradient is this small.",
            "G",
            group="The search",
        ),
    ] = None,
    max_parameters: Annotated[
        int | None,
        Flag("--max-parameters", "Stop growing the ansatz at this many parameters.", "N", least=0, group="The search"),
    ] = None,
    optimiser: Optimiser = None,
    iterations: Iterations = None,
    restarts: Restarts = None,
    start: Start = None,
    shots: Shots = None,
    noise: NoiseFile = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    backend: Engine = "auto",
    format: From = None,
    plot: Plot = None,
    to: To = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Run VQE: tune a circuit to the lowest energy of a Hamiltonian.

    Example: qim vqe --hamiltonian circuits/h2.yaml
    """
    try:
        report = vqe(
            hamiltonian,
            ansatz=ansatz,
            electrons=electrons,
            multiplicity=multiplicity,
            states=states,
            no_exact=no_exact,
            gradient_tolerance=gradient_tolerance,
            max_parameters=max_parameters,
            optimiser=optimiser,
            iterations=iterations,
            restarts=restarts,
            start=start,
            shots=shots,
            noise=noise,
            seed=seed,
            scheduler=scheduler,
            backend=backend,
            format=format,
            plot=plot,
            to=None if output is None else to,
            output=output,
            set=settings_of(settings),
            entry=entry,
        )
    except Interrupted as interruption:
        report = cast(VqeReport, interruption.report)
    return print_report(report, vqe_rows(report, states, no_exact), output, as_json)
