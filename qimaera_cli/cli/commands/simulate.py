from typing import Annotated, Any, Literal

import numpy as np

from ...core.diagnostic import QimError, plural
from ...core.program import free_symbols
from ...language.entry import Entry
from ...read.hamiltonian import read_hamiltonian
from ...read.source import read_source
from ...simulator import results
from ...simulator.dense import Array, require_listing
from ...simulator.interpreter import NEGLIGIBLE
from ..charts import amplitude_lines, histogram, matrix_lines
from ..files import circuit_of, load
from ..flags import MOST_SHOTS, USAGE, EntryName, File, Flag, Json, Seed, Settings
from ..terminal import Line, plain_data, print_json, show


def run(
    file: File,
    *,
    shots: Annotated[
        int | None, Flag("--shots", "How many times to run it: 1024 by default.", "N", 1, MOST_SHOTS)
    ] = None,
    exact: Annotated[bool, Flag("--exact", "Give each outcome's probability, with no sampling.")] = False,
    state: Annotated[bool, Flag("--state", "Give a circuit's final amplitudes.")] = False,
    matrix: Annotated[bool, Flag("--matrix", "Give a circuit's matrix.")] = False,
    observable: Annotated[str | None, Flag("--observable", "Give this Hamiltonian's expectation.", "FILE")] = None,
    start: Annotated[str | None, Flag("--input", "Start from this basis state, wire 0 first.", "BITS")] = None,
    precision: Annotated[Literal["double", "single"], Flag("--precision", "Single needs half the memory.")] = "double",
    backend: Annotated[Literal["auto", "dense"], Flag("--backend", "The engine to run on.")] = "auto",
    seed: Seed = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Run a circuit or a program, and show a histogram of its outcomes.

    Example: qim simulate circuits/teleport.yaml --shots 10000
    """
    asked = {"--shots": shots, "--exact": exact and not observable, "--state": state, "--matrix": matrix}
    chosen = [flag for flag, value in (asked | {"--observable": observable}).items() if value]
    if len(chosen) > 1 or (matrix and start is not None):
        raise USAGE(problem=f"`{chosen[0]}` does not go with `{[*chosen, '--input'][1]}`", remedy="choose one")
    loaded = load(file, settings, entry)
    _require_values(loaded)
    report: dict[str, Any]
    lines: list[Line]
    if observable:
        circuit, hamiltonian = circuit_of(loaded, "`--observable`"), read_hamiltonian(read_source(observable))
        report = {"expectation": results.expectation(circuit, hamiltonian, start, precision)}
        lines = [[("expectation  ", "bold"), f"{report['expectation']:.12g}"]]
    elif matrix:
        entries = results.matrix(circuit_of(loaded, "`--matrix`"), precision)
        require_listing(entries.size, "entry")
        return print_json({"matrix": _pairs(entries)}) if as_json else show(matrix_lines(entries))
    elif state:
        amplitudes = results.final_state(circuit_of(loaded, "`--state`"), start, precision).amplitudes
        return print_json({"amplitudes": _listed(amplitudes)}) if as_json else show(amplitude_lines(amplitudes))
    elif exact:
        found = results.distribution(loaded.body, start, precision)
        report, lines = plain_data(found), histogram(found.bits, found.probabilities, None)
        if found.unresolved >= 1e-12:
            lines.append([(f"unresolved: {found.unresolved:.3g}, in loops that were cut short", "dim")])
    else:
        seen = results.sample(
            loaded.body, shots or 1024, results.draw_seed() if seed is None else seed, start, precision
        )
        report, lines = plain_data(seen), histogram(seen.bits, seen.counts, seen.shots)
        lines.append([(f"{plural(seen.shots, 'shot')}, seed {seen.seed}, {seen.engine} engine", "dim")])
    return print_json(report) if as_json else show(lines)


def _require_values(loaded: Entry) -> None:
    try:
        if loaded.free:
            results.require_values(loaded.body)
    except QimError as error:
        name = free_symbols(loaded.body)[0].name
        raise error.at(next(each.span for each in loaded.free if each.name == name)) from None


def _pairs(values: Array) -> Any:
    return (np.stack([values.real, values.imag], axis=-1) + 0.0).tolist()


def _listed(amplitudes: Array) -> dict[str, Any]:
    flat = amplitudes.reshape(-1)
    kept = np.flatnonzero(np.abs(flat) ** 2 >= NEGLIGIBLE)
    require_listing(len(kept), "amplitude")
    return {
        results.bit_string(k, amplitudes.ndim): pair for k, pair in zip(kept.tolist(), _pairs(flat[kept]), strict=True)
    }
