"""`--plot` of `simulate --sweep`."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..drawing.figures import new_figure
from .curves import curves_of, in_pis, pi_text
from .files.plot import write_plot
from .simulations import Counts, Expectation, Run

_WIDTH, _HEIGHT = 7.0, 4.2  # inches
# Okabe and Ito's colours, which the colour-blind can tell apart. The markers show curves that lie on one another.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#999999")
_MARKERS = "os^vDx+"
_MOST_MARKED = 60  # points
_MOST_TICKS = 9
_LONGEST_LABEL = 32  # characters


def plot_sweep(runs: Sequence[Run], path: str) -> None:
    """Draw a curve for each observable or leading outcome, against the one parameter that is swept."""
    found = curves_of(runs)
    assert found is not None
    (name,) = runs[0].set
    order = sorted(range(len(runs)), key=lambda point: runs[point].set[name])
    xs = [runs[point].set[name] for point in order]
    figure = new_figure(_WIDTH, _HEIGHT)
    axes = figure.subplots()
    lines = []
    for index, curve in enumerate(found.curves):
        errors = curve.errors and [curve.errors[point] for point in order]
        marker = _MARKERS[index % len(_MARKERS)] if len(xs) <= _MOST_MARKED else ""
        style = {"color": _COLOURS[index % len(_COLOURS)], "marker": marker, "markersize": 4, "fillstyle": "none"}
        lines.append(axes.errorbar(xs, [curve.values[point] for point in order], errors, linewidth=1.2, **style))
    title = f"{len(lines)} of {len(lines) + found.left_out:,} outcomes" if found.left_out else None
    legend = figure.legend(
        lines, [_label(curve.name) for curve in found.curves], loc="outside right upper", title=title
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # a path may hold dollar signs
    axes.ticklabel_format(useOffset=False)
    _set_ticks(axes, xs)
    axes.set(xlabel=name, ylabel=found.quantity)
    axes.grid(alpha=0.25)
    if isinstance(runs[0], Counts | Expectation) and runs[0].shots:
        axes.set_title(f"{runs[0].shots:,} shots, with bars of one standard error", fontsize="medium")
    write_plot(figure, path)


def _label(name: str) -> str:
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[:half]}…{name[-half:]}"


def _set_ticks(axes: Any, xs: Sequence[float]) -> None:
    """Ticks at whole numbers for a size, and at multiples of pi for a range that ends at such."""
    first, last = in_pis(xs[0]), in_pis(xs[-1])
    if first is not None and last is not None and first != last:
        step = Fraction(1, 1024)
        while (last - first) / step >= _MOST_TICKS:
            step *= 2
        ticks = [step * k for k in range(math.ceil(first / step), math.floor(last / step) + 1)]
        axes.set_xticks([tick * math.pi for tick in ticks], [pi_text(tick, "π", "") for tick in ticks])
    elif all(isinstance(x, int) for x in xs):
        axes.xaxis.get_major_locator().set_params(integer=True)
