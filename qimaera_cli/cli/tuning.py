"""The flags and the output that `qaoa` and `vqe` share."""

from collections.abc import Sequence
from typing import Annotated, Literal

from ..variational.qaoa import QaoaReport
from ..variational.vqe import VqeReport
from .files import circuit_text, deliver
from .flags import MOST_SHOTS, Flag
from .terminal import plain_data, print_json, show, table

Optimiser = Annotated[
    str | None,
    Flag("--optimiser --optimizer", "lbfgs, cobyla, spsa or random. By default lbfgs, or spsa with --shots.", "NAME"),
]
Iterations = Annotated[int | None, Flag("--iterations", "The most steps that the optimiser may take.", "N", 1)]
Restarts = Annotated[int | None, Flag("--restarts", "Tune from this many starts, and keep the best.", "N", 1, 10**6)]
Shots = Annotated[
    int | None, Flag("--shots", "Estimate each value from samples, as a device must.", "N", 1, MOST_SHOTS)
]
Backend = Annotated[Literal["auto", "dense"], Flag("--backend", "The engine to run on.")]


def report(
    found: QaoaReport | VqeReport, rows: Sequence[Sequence[str]], output: str | None, format: str, as_json: bool
) -> None:
    fields = {key: value for key, value in plain_data(found).items() if key != "circuit"}
    if output:
        deliver(circuit_text(found.circuit, (), format), output, as_json, fields)
    elif as_json:
        print_json(fields)
    if not as_json and output != "-":
        how = [
            f"{found.evaluations:,}",
            found.optimiser,
            f"{found.shots:,} shots each" if found.shots else None,
            f"seed {found.seed}",
        ]
        show(table([*rows, ["evaluations", ", ".join(filter(None, how))]]))
