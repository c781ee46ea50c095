"""What `optimise` and `compile` print: the circuit, and its figures on standard error."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .exit_codes import FINE, NO_ANSWER
from .terminal import Line, print_json, print_output, show, table


def print_rewrite(
    text: str | None, path: str | None, as_json: bool, fields: Mapping[str, Any], summary: Sequence[Line]
) -> int:
    """Print a report, and return the exit code. A result that could not be verified has no `text`, and no summary."""
    if text is None:
        if as_json:
            print_json(fields, ok=False)
        return NO_ANSWER
    print_output(text, path, as_json, fields)
    if not as_json:
        sys.stdout.flush()
        show(summary, sys.stderr)
    return FINE


def figures_table(headings: Sequence[str], figures: Mapping[str, Iterable[int]]) -> list[Line]:
    """A table with a row for each name. A row may lack its last figures."""
    rows = [[name, *(f"{count:,}" for count in counts)] for name, counts in figures.items()]
    padded = [row + [""] * (1 + len(headings) - len(row)) for row in rows]
    return table([["", *headings], *padded], header=True, numbers=True)
