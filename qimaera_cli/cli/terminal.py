"""Printing. Text from a file is never read as markup, and its control characters never reach the terminal."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO, TypeAlias

_PATIENCE = 0.3  # seconds
Line: TypeAlias = Sequence[str | tuple[str, str]]  # pieces of text, each alone or with a style


def printable(text: str) -> str:
    """One character for each, so that a caret stays under its column."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _is_coloured(stream: TextIO) -> bool:
    return not os.environ.get("NO_COLOR") and (stream.isatty() or bool(os.environ.get("FORCE_COLOR")))


def _styled(piece: str | tuple[str, str]) -> tuple[str, str]:
    text, style = (piece, "") if isinstance(piece, str) else piece
    return printable(text), style


def show(lines: Iterable[Line], stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    styled = (list(map(_styled, line)) for line in lines)
    if not _is_coloured(stream):
        stream.writelines("".join(text for text, _ in line).rstrip() + "\n" for line in styled)
        return
    from rich.console import Console
    from rich.text import Text

    Console(file=stream).print(Text("\n").join(Text.assemble(*line) for line in styled), soft_wrap=True)


def note(text: str) -> None:
    show([[("note", "bold"), f": {text}"]], sys.stderr)


def table(rows: Sequence[Sequence[str]], header: bool = False, numbers: bool = False) -> list[Line]:
    """Columns lined up. The first names the row; with `numbers` the others are set to the right."""
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(max(map(len, rows), default=0))]
    align = str.rjust if numbers else str.ljust
    lines: list[Line] = []
    for name, *cells in rows:
        style = "bold" if header and not lines else ""
        others = [(f"  {align(cell, width)}", style) for cell, width in zip(cells, widths[1:], strict=False)]
        lines.append([(name.ljust(widths[0]), "bold"), *others])
    return lines


def width() -> int:
    if os.environ.get("COLUMNS", "").isdecimal():
        return int(os.environ["COLUMNS"]) or 120
    try:
        return os.get_terminal_size(sys.stdout.fileno()).columns or 120
    except (OSError, ValueError):
        return 120


def has_unicode() -> bool:
    return (sys.stdout.encoding or "").lower().replace("-", "").startswith("utf")


def plain_data(value: Any) -> Any:
    """Named tuples as objects, not as the lists that JSON would make of them."""
    if hasattr(value, "_asdict"):
        return {key: plain_data(each) for key, each in value._asdict().items()}
    return [plain_data(each) for each in value] if isinstance(value, tuple) else value


def print_json(fields: Mapping[str, Any], ok: bool = True) -> None:
    import json

    sys.stdout.write(json.dumps({"ok": ok, **fields}) + "\n")


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int | None, str], None]]:
    """Call it with how many more are done, how many are left if that is known, and a remark.

    It shows only on a terminal, and only once a run has proved long.
    """
    start = time.monotonic()
    done = 0
    bar: Any = None
    is_seen = sys.stderr.isatty()

    def advance(count: int, left: int | None, remark: str) -> None:
        nonlocal done, bar
        done += count
        if not is_seen or time.monotonic() - start < _PATIENCE:
            return
        if bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = (BarColumn(), f"{{task.completed:,}} {unit}", "{task.description}", TimeElapsedColumn())
            bar = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
            bar.add_task("", total=None)
        bar.update(0, completed=done, total=None if left is None else done + left, description=remark)

    with ExitStack() as stack:
        yield advance
