"""A layout as a LaTeX document, in the commands of Kay's quantikz (arXiv:1809.03842)."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from .layout import Element, Frame, Layout
from .pages import Page, column_widths, paged, width_of

_PREAMBLE = r"""\documentclass[border=6pt, varwidth=\maxdimen]{standalone}
\usepackage[T1]{fontenc}
\usepackage{tikz}
\usetikzlibrary{quantikz}
\begin{document}
"""
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi rho sigma tau phi chi psi omega"
_SPELLINGS = {
    **{char: rf"\symbol{{{ord(char)}}}" for char in '\\{}$&#^_%~"[],'},
    **{unicodedata.lookup(f"greek small letter {name}"): f"$\\{name}$" for name in _GREEK.split()},
    "λ": r"$\lambda$",
    "→": r"$\to$",
    "†": r"$^\dagger$",
    "…": r"\dots{}",
    "-": "$-$",
    "*": "$*$",
}
_MARKS = {
    "plus": r"\targ{}",
    "dot": r"\control{}",
    "cross": r"\targX{}",
    "barrier": r"\push{\vrule height 9pt depth 6pt width 1.5pt}\qw",
    "start": r"|[inner sep=1pt]|\ket{0}",
}


def as_tex(layout: Layout, width: int) -> str:
    widths = column_widths(layout, lambda element: width_of(element.label) + 4)
    parts = [_Grid(layout, widths, page).text() for page in paged(layout, widths, max(width, 8)) if layout.wires]
    if layout.phase:
        parts.append(_text(f"global phase: {layout.phase}"))
    return _PREAMBLE + ("\n\n\\bigskip\n".join(parts) or _text("no wires")) + "\n\\end{document}\n"


def _text(text: str) -> str:
    """Nothing in it can be a command. A letter that pdfLaTeX lacks is given by its number."""

    def spelt(char: str) -> str:
        is_known = char.isascii() or ("À" <= char <= "ÿ" and char.isalpha())
        return _SPELLINGS.get(char, char if is_known else f"<{ord(char):04X}>")

    return r"\textrm{" + "".join(map(spelt, text)) + "}"


class _Grid:
    """A cell draws the wire that comes into it from the left. Cell 0 of a row is its name."""

    def __init__(self, layout: Layout, widths: Sequence[int], page: Page) -> None:
        self.page, self.widths = page, widths
        self.qubits = len(layout.wires) - layout.classical
        self.size = len(page.columns) + 2
        self.gaps = [0] * self.size  # extra points before each cell
        self.cells = [[rf"\lstick{{{_text(name)}}}", *[""] * (self.size - 1)] for name in layout.wires]
        self.wired = {
            (wire, cell)
            for wire, first, last in page.lives
            for cell in range(self.cell(first) + 1, self.cell(last) + 1)
        }
        for wire, cell in self.wired:
            self.cells[wire][cell] = r"\qw" if wire < self.qubits else r"\cw"
        for column in page.columns:
            for element in layout.columns[column]:
                self.element(element, self.cell(column))
        for frame in page.frames:
            self.frame(frame)

    def cell(self, column: int) -> int:
        return min(max(column - self.page.columns.start + 1, 0), self.size - 1)

    def element(self, element: Element, cell: int) -> None:
        wires = element.targets + element.controls
        for wire in element.controls:
            self.cells[wire][cell] = r"\ocontrol{}" if wire in element.negated else r"\control{}"
        if element.shape == "box":
            self.box(element, cell)
        else:
            for wire in element.targets:
                self.cells[wire][cell] = _MARKS[element.shape]
        stops = sorted({*element.controls, min(element.targets), max(element.targets)})
        inside = range(min(element.targets), max(element.targets)) if element.shape in ("box", "barrier") else ()
        for upper, lower in pairwise(stops):
            if upper not in inside:
                self.cells[upper][cell] += rf" \vqw{{{lower - upper}}}"
        self.ties(element, max(wires), cell)

    def box(self, element: Element, cell: int) -> None:
        top, bottom = min(element.targets), max(element.targets)
        if element.is_meter:
            self.cells[top][cell] = rf"\meter{{{_text(element.caption)}}}"
            return
        ports = dict(zip(element.targets, map(_text, element.ports), strict=False))
        ports |= {wire: r"$\circ$" if wire in element.negated else r"$\bullet$" for wire in element.inner_controls}
        for wire in range(top, bottom + 1):
            self.cells[wire][cell] = rf"\gateinput{{\tiny {ports[wire]}}}" if wire in ports else ""
        options = f"wires={bottom - top + 1}"
        if bare := [str(wire - top + 1) for wire in range(top, bottom + 1) if (wire, cell) not in self.wired]:
            options += f", nwires={{{','.join(bare)}}}"
        label = r"\quad " + _text(element.label) if ports else _text(element.label)
        self.cells[top][cell] = rf"\gate[{options}]{{{label}}}" + self.cells[top][cell]

    def ties(self, tied: Element | Frame, top: int, cell: int) -> None:
        if wires := tied.reads + tied.writes:
            self.cells[top][cell] += rf" \vcw{{{max(wires) - top}}}"
        for wire in wires:
            fill = "black" if wire in tied.reads else "white"
            self.cells[wire][cell] = rf"|[draw, circle, fill={fill}, inner sep=1.5pt]|{{}} " + self.cells[wire][cell]

    def frame(self, frame: Frame) -> None:
        first, last = max(1, self.cell(frame.first)), self.cell(frame.last)
        deeper = max(each.depth for each in self.page.frames) - frame.depth
        style = f"dashed, rounded corners, inner xsep=-2pt, inner ysep={2 + 9 * deeper}pt, yshift={6 * deeper}pt"
        steps = max(1, last - first)
        spare = max(0, self.widths[frame.last] - 3) * 4  # points that its label needs
        for cell in (first, last + 1) if frame.first == frame.last else (last, last):
            self.gaps[min(cell, self.size - 1)] += spare // 2
        label = r"\footnotesize " + _text(frame.label)
        self.cells[0][first] += (
            rf" \gategroup[wires={max(1, self.qubits)}, steps={steps}, style={{{style}}}]{{{label}}}"
        )
        if frame.first in self.page.columns and self.qubits:
            self.ties(frame, self.qubits - 1, first)

    def text(self) -> str:
        first, *others = self.cells
        spaced = "".join(
            f" &[{gap}pt] {cell}" if gap else f" & {cell}" for gap, cell in zip(self.gaps[1:], first[1:], strict=True)
        )
        rows = [first[0] + spaced, *map(" & ".join, others)]
        return "\\begin{quantikz}[column sep=9pt]\n" + " \\\\\n".join(rows) + "\n\\end{quantikz}"
