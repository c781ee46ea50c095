"""Histograms, states and matrices in the terminal."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from heapq import nlargest
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..api.simulations import State
from ..core.diagnostic import plural
from .terminal import Line, has_unicode, table, terminal_width

_MOST_ROWS = 64
_MOST_COLUMNS = 16  # an outcome with more registers is shown as one string
_SHORTEST_BAR, _LONGEST_BAR = 4, 40  # characters, for the bar of the largest weight
_EIGHTHS = " ▏▎▍▌▋▊▉"  # the characters that fill 0 to 7 eighths of a cell
_LEAST_DECIMAL = 1e-4  # a smaller probability is written with an exponent
_MOST_BITS_LISTED = 6  # a longer register is shown by its first and last bits
_TIE_DIGITS = 12  # probabilities that agree to this many places differ only by rounding


class Register(NamedTuple):
    """Some neighbouring characters of an outcome, with the name that heads their column."""

    name: str
    part: slice


def registers_of(bits: Sequence[str]) -> list[Register]:
    """Group the names of some bits or qubits: elements of one register in a row, and names that count up from 0."""
    registers: list[Register] = []
    sizes = Counter(bit.partition("[")[0] for bit in bits)
    start = 0
    while start < len(bits):
        name, length = _register_at(bits, start, sizes)
        registers.append(Register(name, slice(start, start + length)))
        start += length
    return registers


def _register_at(bits: Sequence[str], start: int, sizes: Mapping[str, int]) -> tuple[str, int]:
    """The name and the length of the register that starts at a position. `sizes` counts the bits of each."""
    match = re.fullmatch(r"(.*?)(\d+)(\]?)", bits[start])
    if not match or not (match[3] or match[2] == "0"):
        return bits[start], 1
    stem, first, bracket = match[1], int(match[2]), match[3]
    length = 1
    while start + length < len(bits) and bits[start + length] == f"{stem}{first + length}{bracket}":
        length += 1
    if not bracket:
        return bits[start] + (f"..{bits[start + length - 1]}" if length > 1 else ""), length
    name = stem.removesuffix("[")
    if first == 0 and sizes[name] == length:
        return name, length
    return (f"{stem}{first}:{first + length}]" if length > 1 else bits[start]), length


def _cells(outcome: str, registers: Sequence[Register]) -> list[str]:
    return [outcome[register.part] for register in registers] or ["-"]


def histogram(bits: Sequence[str], weights: Mapping[str, float], shots: int | None) -> list[Line]:
    """The likeliest outcomes, with bars. The weights are counts if there are `shots`, and otherwise probabilities.

    Several registers each have a column, under their names.
    """
    registers = registers_of(bits)
    if len(registers) > _MOST_COLUMNS:
        registers = [Register("", slice(None))]
    outcomes = sorted(nlargest(_MOST_ROWS, weights, key=weights.__getitem__))
    rows = [[*_cells(outcome, registers), *_weight_cells(weights[outcome], shots)] for outcome in outcomes]
    names = [register.name for register in registers] if len(registers) > 1 else []
    heading: list[Line] = [] if names else [[("bits: " + (bit_names(bits) or "none"), "dim")]]
    bars = _with_bars(rows, [weights[outcome] for outcome in outcomes], names)
    return [*heading, *bars, *_left_out(len(weights), "outcome")]


def _weight_cells(weight: float, shots: int | None) -> list[str]:
    if shots:
        return [f"{weight:,}", f"{weight / shots:.2%}"]
    return [f"{weight:.6f}" if weight >= _LEAST_DECIMAL else f"{weight:.2e}"]


def amplitude_lines(state: State) -> list[Line]:
    """The largest amplitudes, in the order of their basis states, with bars for their probabilities."""
    probabilities = np.abs(state.values) ** 2
    likeliest_first = np.argsort(-probabilities.round(_TIE_DIGITS), kind="stable")
    shown = sorted(likeliest_first[:_MOST_ROWS].tolist())
    rows = [
        [state.bit_string(state.indices[k]) or "-", _complex_text(state.values[k], 6), f"{probabilities[k]:.2%}"]
        for k in shown
    ]
    return [*_with_bars(rows, probabilities[shown].tolist()), *_left_out(len(state.indices), "amplitude")]


def named_amplitude_lines(qubits: Sequence[str], amplitudes: Mapping[str, complex]) -> list[Line]:
    """As `amplitude_lines`, with a column for each register."""
    registers = registers_of(qubits)
    probabilities = {bits: abs(amplitude) ** 2 for bits, amplitude in amplitudes.items()}
    shown = sorted(nlargest(_MOST_ROWS, amplitudes, key=lambda bits: round(probabilities[bits], _TIE_DIGITS)))
    rows = [
        [*_cells(bits, registers), _complex_text(amplitudes[bits], 6), f"{probabilities[bits]:.2%}"] for bits in shown
    ]
    bars = _with_bars(rows, [probabilities[bits] for bits in shown], [register.name for register in registers])
    return [*bars, *_left_out(len(amplitudes), "amplitude")]


def matrix_lines(matrix: NDArray[Any]) -> list[Line]:
    qubits = len(matrix).bit_length() - 1
    names = ["".join(bits) for bits in product("01", repeat=qubits)]
    rows = [["", *names]]
    for name, entries in zip(names, matrix.tolist(), strict=True):
        rows.append([name, *(_complex_text(entry, 4) for entry in entries)])
    return table(rows, header=True, numbers=True)


def _with_bars(rows: Sequence[Sequence[str]], weights: Sequence[float], names: Sequence[str] = ()) -> list[Line]:
    """A table, with a bar for each row's weight in the room that is left beside it. `names` head its first columns."""
    if names and rows:
        count = len(names)
        widths = [max(len(name), len(cell)) for name, cell in zip(names, rows[0], strict=False)]
        header, *labels = ("  ".join(map(str.ljust, row[:count], widths)) for row in (names, *rows))
        labelled = [[label, *row[count:]] for label, row in zip(labels, rows, strict=True)]
        return [[(header, "dim")], *_with_bars(labelled, weights)]
    table_width = sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True))
    room = max(_SHORTEST_BAR, min(_LONGEST_BAR, terminal_width() - table_width - 1))
    eighths_per_weight = 8 * room / max(weights, default=1)
    bars = [_bar(max(1, round(weight * eighths_per_weight))) for weight in weights]
    return [[*line, (f"  {bar}", "cyan")] for line, bar in zip(table(rows, numbers=True), bars, strict=True)]


def _bar(eighths: int) -> str:
    """A bar that is this many eighths of a character long."""
    if not has_unicode():
        return "#" * math.ceil(eighths / 8)
    whole, part = divmod(eighths, 8)
    return "█" * whole + _EIGHTHS[part]


def _left_out(count: int, noun: str) -> list[Line]:
    if count <= _MOST_ROWS:
        return []
    return [
        [(f"... and {plural(count - _MOST_ROWS, 'more ' + noun)}, none more likely; `--json` lists them all", "dim")]
    ]


def bit_names(bits: Sequence[str]) -> str:
    words = []
    for _, group in groupby(bits, lambda name: name.rstrip("0123456789]")):
        register = list(group)
        words += register if len(register) <= _MOST_BITS_LISTED else [register[0], "...", register[-1]]
    return " ".join(words)


def _complex_text(value: complex, digits: int) -> str:
    real, imaginary = _decimal_text(value.real, digits), _decimal_text(value.imag, digits)
    if imaginary == "0":
        return real
    if real == "0":
        return f"{imaginary}i"
    sign = "" if imaginary.startswith("-") else "+"
    return f"{real}{sign}{imaginary}i"


def _decimal_text(value: float, digits: int) -> str:
    """The rounded number, with no trailing zeros. Adding zero turns -0.0 into 0.0."""
    rounded = round(float(value), digits) + 0.0
    return f"{rounded:.{digits}f}".rstrip("0").rstrip(".")
