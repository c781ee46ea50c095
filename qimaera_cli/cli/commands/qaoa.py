from typing import Annotated, cast

from ...api.jobs.qaoa import QaoaReport, qaoa
from ...api.jobs.tuning import Interrupted
from ..flags import EntryName, Flag, Json, NoiseFile, Output, ProblemFrom, Scheduler, Seed, Settings, To, settings_of
from ..qaoa_text import qaoa_rows
from ..tuning import Engine, Iterations, Optimiser, Plot, Restarts, Shots, Start, print_report


def run(
    *,
    graph: Annotated[str | None, Flag("--graph", "Find the largest cut of this graph.", "FILE")] = None,
    hamiltonian: Annotated[str | None, Flag("--hamiltonian", "Minimise this sum of Z terms.", "FILE")] = None,
    problem: Annotated[str | None, Flag("--problem", "Solve this QUBO, LP file, CNF or WCNF.", "FILE")] = None,
    maximise: Annotated[bool, Flag("--maximise --maximize", "Maximise the QUBO.")] = False,
    layers: Annotated[int | None, Flag("-p --layers", "The number of layers: 1 by default.", "N", least=1)] = None,
    mixer: Annotated[
        str,
        Flag(
            "--mixer",
            "The mixer: xy keeps the number of 1s; a file has one free parameter.",
            "x|xy|FILE",
        ),
    ] = "x",
    initial: Annotated[str | None, Flag("--initial", "The initial state: |+...+> by default.", "BITS|FILE")] = None,
    cvar: Annotated[
        float | None, Flag("--cvar", "Tune the mean of the best outcomes only (CVaR): 0.1 is the best tenth.", "A")
    ] = None,
    gammas: Annotated[str | None, Flag("--gammas", "Evaluate at these cost angles, with no tuning.", "A,B")] = None,
    betas: Annotated[str | None, Flag("--betas", "The mixer angles that go with --gammas.", "A,B")] = None,
    optimiser: Optimiser = None,
    iterations: Iterations = None,
    restarts: Restarts = None,
    start: Start = None,
    shots: Shots = None,
    noise: NoiseFile = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    backend: Engine = "auto",
    format: ProblemFrom = None,
    plot: Plot = None,
    to: To = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Run QAOA on a graph's cuts, a Hamiltonian of Z terms, a QUBO, an LP file or CNF.

    Give the problem with one of --graph, --hamiltonian and --problem.

    Example: qim qaoa --graph circuits/petersen.yaml -p 2
    """
    try:
        report = qaoa(
            graph,
            hamiltonian=hamiltonian,
            problem=problem,
            maximise=maximise,
            layers=layers,
            mixer=mixer,
            initial=initial,
            cvar=cvar,
            gammas=gammas,
            betas=betas,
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
        report = cast(QaoaReport, interruption.report)
    is_cut = graph is not None
    rows = qaoa_rows(report, cvar, is_cut, has_variables=not is_cut and hamiltonian is None)
    return print_report(report, rows, output, as_json)
