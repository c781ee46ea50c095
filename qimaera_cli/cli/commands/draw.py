from typing import Annotated

from ...drawing.layout import laid_out
from ...drawing.text import as_text
from .. import terminal
from ..files import load, write_atomically
from ..flags import USAGE, EntryName, File, Flag, Json, Settings


def run(
    file: File,
    *,
    expand: Annotated[bool, Flag("--expand", "Draw the gates inside each definition, not a box.")] = False,
    ascii_only: Annotated[bool, Flag("--ascii", "Use only ASCII characters.")] = False,
    width: Annotated[
        int | None, Flag("--width", "Fold at this many characters, not at the terminal's.", "N", 1)
    ] = None,
    output: Annotated[str | None, Flag("-o --output", "Write the drawing to this .txt file.", "PATH")] = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Draw a circuit or a program.

    Example: qim draw circuits/qft.yaml --set n=3
    """
    if output and not output.lower().endswith(".txt"):
        raise USAGE(problem=f"a drawing cannot be written as `{output}`", remedy="end the name with .txt")
    layout = laid_out(load(file, settings, entry).body, expand)
    ascii_only = ascii_only or not (output or as_json or terminal.has_unicode())
    drawing = as_text(layout, width or terminal.width(), ascii_only) + "\n"
    if output:
        write_atomically(output, drawing.encode())
    if as_json:
        terminal.print_json({"path": output} if output else {"drawing": drawing})
    elif not output:
        print(drawing, end="")
