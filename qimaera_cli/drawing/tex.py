"""A layout as a LaTeX document, in the commands of Kay's quantikz (arXiv:1809.03842)."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from .diagram import Element, Frame, Layout
from .pages import FRAME_COLUMN_WIDTH, Page, column_widths, paged, width_of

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
_SYMBOLS = {
    "plus": r"\targ{}",
    "dot": r"\control{}",
    "cross": r"\targX{}",
    "barrier": r"\push{\vrule height 9pt depth 6pt width 1.5pt}\qw",
    "start": r"|[inner sep=1pt]|\ket{0}",
    "ground": r"|[inner sep=0pt]|\rule[-4.5pt]{.8pt}{14pt}\,\rule[-2pt]{.8pt}{9pt}\,\rule[.5pt]{.8pt}{4pt}\;\;\qw",
}
_BOX_PADDING = 4  # characters
_POINTS_PER_CHARACTER = 4  # the width allowed for each character of a frame's label


def as_tex(layout: Layout, width: int) -> str:
    """A whole document, with a quantikz environment for each page of `width` characters."""
    widths = column_widths(layout, lambda element: width_of(element.label) + _BOX_PADDING)
    pages = paged(layout, widths, width) if layout.wires else []
    parts = [_Grid(layout, widths, page).text() for page in pages]
    parts += map(_escaped, layout.captions)
    return _PREAMBLE + "\n\n\\bigskip\n".join(parts) + "\n\\end{document}\n"


def _escaped(text: str) -> str:
    """Text in which nothing can be a command. A letter that pdfLaTeX lacks is given by its code point."""

    def spelt(char: str) -> str:
        if char in _SPELLINGS:
            return _SPELLINGS[char]
        is_latin_1_letter = "À" <= char <= "ÿ" and char.isalpha()
        return char if char.isascii() or is_latin_1_letter else f"<{ord(char):04X}>"

    return r"\textrm{" + "".join(map(spelt, text)) + "}"


class _Grid:
    """One page as quantikz's matrix, with a row for each wire.

    A cell draws the wire that comes into it from the left. A row's first cell is its name, and its last is only wire.
    """

    def __init__(self, layout: Layout, widths: Sequence[int], page: Page) -> None:
        self.page = page
        self.widths = widths
        self.qubit_count = layout.qubit_count
        self.row_length = len(page.columns) + 2
        self.gaps = [0] * self.row_length  # extra points before each cell
        self.rows = [[rf"\lstick{{{_escaped(name)}}}"] + [""] * (self.row_length - 1) for name in layout.wires]
        self.with_wire: set[tuple[int, int]] = set()  # by wire and cell
        for wire, first, last in page.segments:
            for cell in range(self._cell(first) + 1, self._cell(last) + 1):
                self.with_wire.add((wire, cell))
                self.rows[wire][cell] = r"\qw" if wire < self.qubit_count else r"\cw"
        for column in page.columns:
            for element in layout.columns[column]:
                self._add_element(element, self._cell(column))
        for frame in page.frames:
            self._add_frame(frame)

    def text(self) -> str:
        """The `quantikz` environment. The gaps between columns are given in the first row."""
        first_row, *other_rows = self.rows
        first_line = first_row[0]
        for gap, cell in zip(self.gaps[1:], first_row[1:], strict=True):
            first_line += f" &[{gap}pt] {cell}" if gap else f" & {cell}"
        lines = [first_line, *map(" & ".join, other_rows)]
        return "\\begin{quantikz}[column sep=9pt]\n" + " \\\\\n".join(lines) + "\n\\end{quantikz}"

    def _cell(self, column: int) -> int:
        """A column's place in a row, or the end of the row for a column beyond the page."""
        return min(max(column - self.page.columns.start + 1, 0), self.row_length - 1)

    def _add_element(self, element: Element, cell: int) -> None:
        for wire in element.controls:
            self.rows[wire][cell] = r"\ocontrol{}" if wire in element.negated else r"\control{}"
        if element.symbol == "box":
            self._add_box(element, cell)
        else:
            for wire in element.targets:
                self.rows[wire][cell] = _SYMBOLS[element.symbol]
        top, bottom = min(element.targets), max(element.targets)
        unjoined = range(top, bottom) if element.symbol in ("box", "barrier") else ()
        for upper, lower in pairwise(sorted({*element.controls, top, bottom})):
            if upper not in unjoined:
                self.rows[upper][cell] += rf" \vqw{{{lower - upper}}}"
        self._add_classical_links(element, max(element.qubits), cell)

    def _add_box(self, element: Element, cell: int) -> None:
        top = min(element.targets)
        if element.is_meter:
            self.rows[top][cell] = rf"\meter{{{_escaped(element.caption)}}}"
            return
        spanned = range(top, max(element.targets) + 1)
        ports = dict(zip(element.targets, map(_escaped, element.ports), strict=False))
        ports |= {wire: r"$\circ$" if wire in element.negated else r"$\bullet$" for wire in element.inner_controls}
        for wire in spanned:
            self.rows[wire][cell] = rf"\gateinput{{\tiny {ports[wire]}}}" if wire in ports else ""
        options = f"wires={len(spanned)}"
        if without_wire := [str(row) for row, wire in enumerate(spanned, 1) if (wire, cell) not in self.with_wire]:
            options += f", nwires={{{','.join(without_wire)}}}"
        label = r"\quad " + _escaped(element.label) if ports else _escaped(element.label)
        self.rows[top][cell] = rf"\gate[{options}]{{{label}}}" + self.rows[top][cell]

    def _add_classical_links(self, drawn: Element | Frame, from_wire: int, cell: int) -> None:
        """Add a double line down to the classical wires.

        It has a full dot where it reads and an open one where it writes.
        """
        wires = drawn.reads + drawn.writes
        if wires:
            self.rows[from_wire][cell] += rf" \vcw{{{max(wires) - from_wire}}}"
        for wire in wires:
            fill = "black" if wire in drawn.reads else "white"
            self.rows[wire][cell] = rf"|[draw, circle, fill={fill}, inner sep=1.5pt]|{{}} " + self.rows[wire][cell]

    def _add_frame(self, frame: Frame) -> None:
        first, last = max(1, self._cell(frame.first)), self._cell(frame.last)
        label_points = (self.widths[frame.last] - FRAME_COLUMN_WIDTH) * _POINTS_PER_CHARACTER
        for cell in (first, last + 1) if frame.is_note else (last, last):  # half of that room goes before each
            self.gaps[min(cell, self.row_length - 1)] += label_points // 2
        inner_levels = self.page.frame_levels - 1 - frame.depth  # it must clear their labels
        padding = f"inner xsep=-2pt, inner ysep={2 + 9 * inner_levels}pt, yshift={6 * inner_levels}pt"
        size = f"wires={max(1, self.qubit_count)}, steps={max(1, last - first)}"
        label = r"\footnotesize " + _escaped(frame.label)
        self.rows[0][first] += rf" \gategroup[{size}, style={{dashed, rounded corners, {padding}}}]{{{label}}}"
        if frame.first in self.page.columns and self.qubit_count:
            self._add_classical_links(frame, self.qubit_count - 1, first)
