from typing import Annotated

from ...api.arguments import MOST_SHOTS
from ...api.jobs.simulate import MOST_THREADS, EngineName, Precision, simulate
from ..flags import EntryName, File, Flag, From, Json, NoiseFile, Scheduler, Seed, Settings, settings_of
from ..simulations import json_report, report_lines
from ..terminal import print_json, show


def run(
    file: File,
    *,
    shots: Annotated[
        int | None, Flag("--shots", "How many times to run it: 1024 by default.", "N", least=1, most=MOST_SHOTS)
    ] = None,
    exact: Annotated[bool, Flag("--exact", "Give each outcome's probability, with no sampling.")] = False,
    state: Annotated[bool, Flag("--state", "Give a circuit's final amplitudes.")] = False,
    matrix: Annotated[bool, Flag("--matrix", "Give a circuit's matrix.")] = False,
    observable: Annotated[
        list[str] | None,
        Flag(
            "--observable",
            "Give the expectation of a Hamiltonian's file, or of a sum like 'Z0 Z1'. Repeat it for more.",
            "H",
        ),
    ] = None,
    at: Annotated[
        int | None, Flag("--at", "Show the state of each branch as it first reaches this line.", "LINE", least=1)
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Flag("--sweep", "Run at many values of a parameter, as in theta=0:pi:21, n=2:6 or p=0.01,0.1.", "NAME=RANGE"),
    ] = None,
    plot: Annotated[str | None, Flag("--plot", "Draw the sweep in this .png, .svg or .pdf file.", "PATH")] = None,
    noise: NoiseFile = None,
    input: Annotated[str | None, Flag("--input", "Start from this basis state, wire 0 first.", "BITS")] = None,
    precision: Annotated[
        Precision, Flag("--precision", "Single precision needs half the memory.", group="How it runs")
    ] = "double",
    backend: Annotated[EngineName, Flag("--backend", "The engine to run on.", "ENGINE", group="How it runs")] = "auto",
    threads: Annotated[
        int | None,
        Flag(
            "--threads",
            "The most threads to use: one for each core by default.",
            "N",
            least=1,
            most=MOST_THREADS,
            group="How it runs",
        ),
    ] = None,
    max_bond: Annotated[
        int | None,
        Flag(
            "--max-bond",
            "Approximate: truncate a matrix product state to this bond dimension.",
            "N",
            least=1,
            group="How it runs",
        ),
    ] = None,
    cutoff: Annotated[
        float | None,
        Flag(
            "--cutoff",
            "Approximate: propagate the observable, and drop Pauli terms under this.",
            "C",
            group="How it runs",
        ),
    ] = None,
    format: From = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Run a circuit or a program, and show a histogram of its outcomes.

    Example: qim simulate circuits/teleport.yaml --shots 10000
    """
    report = simulate(
        file,
        shots=shots,
        exact=exact,
        state=state,
        matrix=matrix,
        observable=[text for text in observable or () if text] or None,  # a script's variable may be empty
        at=at,
        sweep=sweep or None,
        plot=plot,
        noise=noise,
        input=input,
        precision=precision,
        backend=backend,
        threads=threads,
        max_bond=max_bond,
        cutoff=cutoff,
        format=format,
        seed=seed,
        scheduler=scheduler,
        set=settings_of(settings),
        entry=entry,
    )
    if as_json:
        print_json(json_report(report))
    else:
        show(report_lines(report))
