from typing import Annotated, Any, assert_never

import numpy as np
from numpy.typing import NDArray

from ...api.arguments import MOST_SHOTS
from ...api.jobs.simulate import (
    MOST_THREADS,
    Counts,
    Distribution,
    EngineName,
    Expectation,
    Matrix,
    Precision,
    Simulation,
    State,
    simulate,
)
from ...core.diagnostic import plural
from ..charts import amplitude_lines, histogram, matrix_lines
from ..flags import EntryName, File, Flag, From, Json, NoiseFile, Scheduler, Seed, Settings, settings_of
from ..terminal import Line, plain_data, print_json, show

_LEAST_UNRESOLVED = 1e-12  # a smaller probability is not worth a remark
_DIAMETER = 2  # no two states are further apart than this, whatever the bound on truncation says


def run(
    file: File,
    *,
    shots: Annotated[
        int | None, Flag("--shots", "How many times to run it: 1024 by default.", "N", least=1, most=MOST_SHOTS)
    ] = None,
    exact: Annotated[bool, Flag("--exact", "Give each outcome's probability, with no sampling.")] = False,
    state: Annotated[bool, Flag("--state", "Give a circuit's final amplitudes.")] = False,
    matrix: Annotated[bool, Flag("--matrix", "Give a circuit's matrix.")] = False,
    observable: Annotated[str | None, Flag("--observable", "Give this Hamiltonian's expectation.", "FILE")] = None,
    noise: NoiseFile = None,
    input: Annotated[str | None, Flag("--input", "Start from this basis state, wire 0 first.", "BITS")] = None,
    precision: Annotated[
        Precision, Flag("--precision", "Single precision needs half the memory.", group="How it runs")
    ] = "double",
    backend: Annotated[EngineName, Flag("--backend", "The engine to run on.", group="How it runs")] = "auto",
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
        observable=observable,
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
        print_json(_json_report(report))
    else:
        show(_lines(report))


def _json_report(report: Simulation) -> Any:
    match report:
        case State():
            return {"amplitudes": dict(zip(report.amplitudes, _as_pairs(report.values), strict=True))}
        case Matrix():
            return {"matrix": _as_pairs(report.matrix)}
        case Counts() | Distribution() | Expectation():
            return plain_data(report)
        case _:
            assert_never(report)


def _as_pairs(values: NDArray[Any]) -> Any:
    """Complex numbers as `[re, im]`. Adding zero turns -0.0 into 0.0."""
    return (np.stack([values.real, values.imag], axis=-1) + 0.0).tolist()


def _lines(report: Simulation) -> list[Line]:
    match report:
        case Counts():
            facts = [plural(report.shots, "shot"), f"seed {report.seed}", f"{report.engine} engine"]
            return histogram(report.bits, report.counts, report.shots) + _footer(facts, report.truncation)
        case Distribution():
            unresolved = f"unresolved: {report.unresolved:.3g}, in loops that were cut short"
            facts = [unresolved] if report.unresolved >= _LEAST_UNRESOLVED else []
            return histogram(report.bits, report.probabilities, None) + _footer(facts, report.truncation)
        case State():
            return amplitude_lines(report)
        case Matrix():
            return matrix_lines(report.matrix)
        case Expectation():
            return [[("expectation  ", "bold"), f"{report.expectation:.12g}"], *_expectation_footer(report)]
        case _:
            assert_never(report)


def _expectation_footer(report: Expectation) -> list[Line]:
    if report.kept_norm is None:
        return _footer([], report.truncation)
    bound = f"dropping terms changed it by at most {report.truncation:.3g}"
    return _footer([bound, f"and kept {report.kept_norm:.6g} of the observable's 2-norm"], None)


def _footer(facts: list[str], truncation: float | None) -> list[Line]:
    if truncation is not None:
        facts = [*facts, f"cutting bonds moved the state by at most {min(truncation, _DIAMETER):.2g}"]
    return [[(", ".join(facts), "dim")]] if facts else []
