from typing import Annotated

from ...drawing.layout import Layout, laid_out
from ...drawing.text import as_text
from .. import terminal
from ..files import load, picture_format, write_atomically
from ..flags import EntryName, File, Flag, Json, Settings

_PAGE = 130  # characters


def run(
    file: File,
    *,
    expand: Annotated[bool, Flag("--expand", "Draw the gates inside each definition, not a box.")] = False,
    ascii_only: Annotated[bool, Flag("--ascii", "Use only ASCII characters.")] = False,
    width: Annotated[
        int | None, Flag("--width", "Fold at this many characters, not at the terminal's.", "N", 1)
    ] = None,
    output: Annotated[str | None, Flag("-o --output", "Write it to a .svg, .png, .tex or .txt file.", "PATH")] = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Draw a circuit or a program.

    Example: qim draw circuits/qft.yaml --set n=3
    """
    format = "txt" if output in (None, "-") else picture_format(output or "", ("svg", "png", "tex", "txt"))
    output = None if output == "-" else output
    layout = laid_out(load(file, settings, entry).body, expand, wired=format != "txt")
    ascii_only = ascii_only or not (output or as_json or terminal.has_unicode())
    drawing = as_text(layout, width or terminal.width(), ascii_only) + "\n" if format == "txt" else ""
    if output:
        write_atomically(output, drawing.encode() or _picture(layout, format, width or _PAGE))
    if as_json:
        terminal.print_json({"path": output} if output else {"drawing": drawing})
    elif not output:
        print(drawing, end="")


def _picture(layout: Layout, format: str, width: int) -> bytes:
    from ...drawing import png, shapes, svg, tex  # which text should not wait for

    if format == "tex":
        return tex.as_tex(layout, width).encode()
    picture = shapes.pictured(layout, width)
    return png.as_png(picture) if format == "png" else svg.as_svg(picture).encode()
