from typing import Annotated

from ...core.diagnostic import QimError, Source, Span
from ...core.problems import Graph, Hamiltonian
from ...core.syntax import Scalar
from ...read.graph import read_graph
from ...read.hamiltonian import read_hamiltonian
from ...read.numbers import real
from ...read.source import read_source
from ...read.steps import split
from ...variational.loop import Settings
from ...variational.qaoa import QaoaReport, qaoa
from ..files import output_format
from ..flags import USAGE, Flag, Format, Json, Output, Seed
from ..terminal import progress_bar
from ..tuning import Backend, Iterations, Optimiser, Restarts, Shots, report


def run(
    *,
    graph: Annotated[str | None, Flag("--graph", "Find the largest cut of this graph.", "FILE")] = None,
    hamiltonian: Annotated[str | None, Flag("--hamiltonian", "Minimise this sum of Z terms.", "FILE")] = None,
    layers: Annotated[int | None, Flag("-p --layers", "The number of layers: 1 by default.", "N", 1)] = None,
    gammas: Annotated[str | None, Flag("--gammas", "Evaluate at these cost angles, with no tuning.", "A,B")] = None,
    betas: Annotated[str | None, Flag("--betas", "The mixer angles that go with --gammas.", "A,B")] = None,
    optimiser: Optimiser = None,
    iterations: Iterations = None,
    restarts: Restarts = None,
    shots: Shots = None,
    seed: Seed = None,
    backend: Backend = "auto",
    to: Format = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Run QAOA on a graph's cuts, or on a Hamiltonian of Z terms.

    Example: qim qaoa --graph circuits/petersen.yaml -p 2
    """
    if (graph is None) == (hamiltonian is None):
        raise USAGE(problem="QAOA needs one problem", remedy="give either `--graph FILE` or `--hamiltonian FILE`")
    format, angles = output_format(output, to), (_angles("--gammas", gammas), _angles("--betas", betas))
    problem: Graph | Hamiltonian
    problem = read_graph(read_source(graph)) if graph is not None else read_hamiltonian(read_source(hamiltonian or ""))
    with progress_bar("evaluations") as progress:
        found = qaoa(problem, layers, *angles, Settings(optimiser, iterations, restarts, shots, seed, progress))
    report(found, _rows(found, isinstance(problem, Graph)), output, format, as_json)


def _angles(flag: str, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [
            real(Scalar(each, Span(Source(flag, each), 0, len(each))), "an angle") for each, _ in split(text, 0, ",")
        ]
    except QimError:
        raise USAGE(
            problem=f"`{flag} {text}` is no list of angles", remedy=f"write it like `{flag} 0.3,pi/8`"
        ) from None


def _rows(found: QaoaReport, is_cut: bool) -> list[list[str]]:
    best = found.best
    rows = [
        [
            "expectation",
            f"{found.expectation:.6f}" + ("" if found.ratio is None else f"  ({found.ratio:.2%} of the optimum)"),
        ]
    ]
    rows += [
        ["best cut" if is_cut else "best value", f"{best.value:.10g}  ({best.bits})"],
        ["optimum", f"{found.optimum:.10g}"],
    ]
    if is_cut:
        rest = [node for node, bit in zip(found.nodes, best.bits, strict=True) if bit == "0"]
        rows += [["one side", ", ".join(map(str, best.side))], ["other side", ", ".join(map(str, rest))]]
    return rows + [[name, ", ".join(f"{each:.6f}" for each in getattr(found, name))] for name in ("gammas", "betas")]
