from typing import Annotated

from ...api.arguments import NO_FILE
from ...api.jobs.draw import PICTURE_ENDINGS, DrawingFormat, draw
from ..flags import EntryName, File, Flag, Json, Settings, settings_of
from ..terminal import has_unicode, print_json, print_output, terminal_width


def run(
    file: File,
    *,
    expand: Annotated[bool, Flag("--expand", "Draw the gates inside each definition, not a box.")] = False,
    hide_idle: Annotated[bool, Flag("--hide-idle", "Leave out the wires that nothing acts on.")] = False,
    ascii: Annotated[bool, Flag("--ascii", "Use only ASCII characters.")] = False,
    width: Annotated[
        int | None, Flag("--width", "Fold at this many characters, not at the terminal's width.", "N", least=1)
    ] = None,
    to: Annotated[
        DrawingFormat | None, Flag("--to", "The format, whatever the ending of -o.", "FORMAT", group="Output")
    ] = None,
    output: Annotated[
        str | None, Flag("-o --output", "Write it to a .svg, .png, .pdf, .tex or .txt file.", "PATH", group="Output")
    ] = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> None:
    """Draw a circuit or a program, as text or as a picture.

    Example: qim draw circuits/qft.yaml --set n=3
    """
    is_picture = to != "txt" if to else (output or "").lower().endswith(PICTURE_ENDINGS)
    if width is None and not is_picture:
        width = terminal_width()
    is_printed = output in (None, NO_FILE) and not as_json
    ascii = ascii or (is_printed and not has_unicode())
    drawing = draw(
        file,
        width=width,
        expand=expand,
        hide_idle=hide_idle,
        ascii=ascii,
        to=to,
        output=output,
        set=settings_of(settings),
        entry=entry,
    )
    if as_json:
        print_json({"drawing": f"{drawing}\n"} if drawing.path is None else {"path": drawing.path})
    elif is_printed and is_picture:
        print_output(f"{drawing}\n", None, as_json)  # which is UTF-8, whatever the terminal's encoding
    elif is_printed:
        print(drawing)
