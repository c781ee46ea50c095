"""The lines of a table that start with a comment's mark: remarks, numpy's header, or edges such as `#qaoa,#vqe`."""

import re

from ...core.diagnostic import Fault, Source, Span
from ...core.syntax import Scalar
from ..notes import lines_note
from ..tables import Row, Table, read_table, span_of, spans_of, start_of
from ..titles import COMMENT_MARK
from .cells import are_numbers, is_weight
from .headers import is_header

_MARK = re.compile(rf"{COMMENT_MARK}+\s*")
_MARKED_NAME = re.compile(rf"{COMMENT_MARK}+[^\s#%/]")
_SNAP_COUNTS = re.compile(r"Nodes: [0-9]++\s++Edges: (?P<edges>[0-9]{1,18})\b")

_EMPTY = Fault("missing-value", "this file holds no graph", "give each edge a line, such as `a b 2.5`")
_COMMENT_OR_EDGE = Fault(
    "ambiguous",
    "this line may be a comment, or an edge of the node `{name}`",
    'for a comment, put a space after its mark; for an edge, write `"{name}"`',
)


def table_of(source: Source) -> Table:
    """A graph's table, whose rows include the lines that only look like comments."""
    table = read_table(source)
    if not table.rows:
        raise _EMPTY(Span(source, 0, 0))
    cell_texts = {cell.text for row in table.rows for cell in row}
    header = _commented_header(table)
    edges: list[Row] = []
    left_out: list[Row] = []
    for comment in table.comments:
        is_the_header = header is not None and header[-1] == comment[-1]
        if is_the_header or not _has_shape_of_row(comment, table):
            continue
        if _is_edge(comment, table, cell_texts):
            edges.append(comment)
        elif _is_among_rows(comment, table) or _starts_with_marked_name(comment):
            left_out.append(comment)
    headers = [header] if header else []
    rows = sorted([*headers, *edges, *table.rows], key=start_of)
    notes = lines_note(spans_of(left_out), "left out as a comment") + lines_note(spans_of(edges), "read as an edge")
    return table._replace(rows=rows, notes=table.notes + notes + _snap_count_note(table))


def _commented_header(table: Table) -> Row | None:
    """The comment just above the rows, if it names their columns and no row does. numpy writes its header so."""
    above = [comment for comment in table.comments if not _is_among_rows(comment, table)]
    if not above or is_header(table.rows[0], table.rows[1:]):
        return None
    first, *others = above[-1]
    first = _without_mark(first)
    header = [first, *others] if first.text or table.delimiter else others
    is_as_wide = len(header) == len(table.rows[0]) == len(table.rows[-1])
    names_more_than_ends = len(header) > 2
    return header if is_as_wide and names_more_than_ends and is_header(header, table.rows) else None


def _without_mark(cell: Scalar) -> Scalar:
    return cell._replace(text=_MARK.sub("", cell.text, count=1))


def _is_among_rows(comment: Row, table: Table) -> bool:
    return start_of(comment) > start_of(table.rows[0])


def _starts_with_marked_name(comment: Row) -> bool:
    """Whether it is like `#qaoa`, with no space after the mark."""
    return _MARKED_NAME.match(comment[0].text) is not None


def _has_shape_of_row(comment: Row, table: Table) -> bool:
    """Whether it is like `#a,b` within CSV, or has as many cells as the last row, with numbers in the same ones."""
    if len(comment) < 2:
        return False
    if table.delimiter and _is_among_rows(comment, table) and _starts_with_marked_name(comment):
        return True
    return list(map(is_weight, comment[1:])) == list(map(is_weight, table.rows[-1][1:]))


def _is_edge(comment: Row, table: Table, cell_texts: set[str]) -> bool:
    """Whether a comment is an edge. The other rows tell, by having its first node with the mark or without."""
    name = comment[0].text
    if name in cell_texts:
        return True
    if not table.delimiter or not _starts_with_marked_name(comment):
        return False
    unmarked = _without_mark(comment[0])
    are_nodes_numbered = are_numbers(table.rows[-1][:1])
    is_commented_out = unmarked.text in cell_texts or (are_nodes_numbered and are_numbers([unmarked]))
    may_be_title = not _is_among_rows(comment, table) and (are_nodes_numbered or not any(map(is_weight, comment)))
    if is_commented_out or may_be_title:
        return False
    if any(_MARKED_NAME.match(cell.text) for cell in (*comment[1:], *table.rows[-1])):
        return True
    raise _COMMENT_OR_EDGE(span_of(comment), name=name)


def _snap_count_note(table: Table) -> tuple[str, ...]:
    """A note if there are fewer edges than a comment promises, as one does in the Stanford SNAP collection."""
    for comment in table.comments:
        counts = _SNAP_COUNTS.search(span_of(comment).text)
        if counts and int(counts["edges"]) > len(table.rows):
            promise = f"a comment promises {counts['edges']} edges"
            return (f"the file may be cut short: {promise}, and it has {len(table.rows)}",)
    return ()
