"""`draw`: a circuit or a program as text, or as a picture in a file."""

from typing import Any, Literal, get_args

from ...drawing.diagram import Layout
from ...drawing.layout import laid_out
from ...drawing.text import as_text
from ..arguments import NO_FILE, USAGE, Path, choice, optional_integer, optional_path, switches
from ..circuits import Circuit, load_circuit
from ..reports import Report
from ..running import job
from ..settings import Settings

DrawingFormat = Literal["svg", "png", "pdf", "tex", "txt"]
PICTURE_ENDINGS = (".svg", ".png", ".pdf", ".tex")
_BINARY_FORMATS = ("png", "pdf")
_TEXT_WIDTH = 120  # characters
_PICTURE_WIDTH = 130


class Drawing(Report, str):
    """A string that holds a drawing. It is empty if a picture was written to `path` instead."""

    path: str | None = None

    @property
    def drawing(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return str.__repr__(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Show the drawing itself in IPython and Jupyter, rather than a string in quotes."""
        printer.text(self.drawing or f"<Drawing in {self.path}>")


@job
def draw(
    body: Circuit,
    *,
    width: int | None = None,
    expand: bool = False,
    hide_idle: bool = False,
    ascii: bool = False,
    to: str | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Drawing:
    """Draw a circuit or a program as text, as `qim draw` does, or write it to a .svg, .png, .pdf, .tex or .txt file.

    Text folds at `width` characters, which is 120 by default, and a picture at 130. `expand` draws the gates inside
    each definition, in place of a box. `hide_idle` leaves out the wires that nothing acts on. `to` names the format,
    whatever the ending. With no `output`, the formats `svg` and `tex` are returned as a string.

    >>> print(qim.draw("circuits/bell.yaml", ascii=True))
       +---+
    0 -| H |-*--
       +---+ |
    1 -------X--
    """
    switches(expand=expand, hide_idle=hide_idle, ascii=ascii)
    width = optional_integer(width, "width", 1)
    path = optional_path(output, "output")
    to = None if to is None else choice(to, "to", get_args(DrawingFormat))

    def drawn(format: str) -> str | bytes:
        loaded = load_circuit(body, "body", set, entry).body
        layout = laid_out(loaded, expand, wired=format != "txt", hide_idle=hide_idle)
        if format == "txt":
            return as_text(layout, width or _TEXT_WIDTH, ascii)
        return _picture(layout, format, width or _PICTURE_WIDTH)

    if path is None or path == NO_FILE:
        return Drawing(drawn(_format_of(None, to)))

    from ..files import guard, writing  # a drawing that goes to no file should not wait for these

    with guard.guarding({"-o": path}):
        format = _format_of(path, to)
        content = drawn(format)
        writing.write(path, content if isinstance(content, bytes) else f"{content}\n".encode())
    drawing = Drawing(content if format == "txt" else "")
    drawing.path = path
    return drawing


def _format_of(path: str | None, to: str | None) -> str:
    if path is None and to in _BINARY_FORMATS:
        raise USAGE(problem=f"`--to {to}` gives no text to print", remedy=f"name a file, as in `-o circuit.{to}`")
    if to is not None or path is None:
        return to or "txt"
    from ..files.outputs import ending_of, picture_format
    from ..files.writing import is_stream

    if is_stream(path) and not ending_of(path):
        return "txt"
    return picture_format(path, get_args(DrawingFormat))


def _picture(layout: Layout, format: str, width: int) -> str | bytes:
    """A picture's file. One that is text lacks its last newline, as a text drawing does."""
    from ...drawing import png_and_pdf, shapes, svg, tex  # a text drawing should not wait for these

    if format == "tex":
        return tex.as_tex(layout, width).removesuffix("\n")
    if format == "svg":
        return svg.as_svg(shapes.pictured(layout, width)).removesuffix("\n")
    if format == "png":
        return png_and_pdf.as_png(shapes.pictured(layout, width))
    assert format == "pdf", format
    return png_and_pdf.as_pdf(shapes.page_pictures(layout, width))
