"""Adjacency lists, which give each node and then its neighbours: networkx's two, and LGL as igraph writes it."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from ...core.diagnostic import Source, Span, plural
from ...core.graph import Graph
from ...core.syntax import Scalar
from ...documents.tree import SHAPE
from ..numbers import has_fractional_part
from ..tables import Row, Table, read_table, span_of, spans_of, start_of, texts_of
from ..titles import COMMENT_LINE, MOST_TITLES, below_titles, blanked, blanked_before, first_line, titles_note
from .cells import are_integers, are_numbers, edges_in, is_dictionary, is_weight, node_in
from .edges import INTEGER, assembled, count_error, with_notes

# Networkx writes this above its adjacency lists, and not its edge lists.
_NETWORKX_HEADER = re.compile(r"^# GMT \w{3} \w{3} ", re.M)
_NODE_AND_COLON = re.compile(r"[^\s:,]++ ?:(?:\s|$)")
_PUNCTUATION = r":(?!\S)|[,\[\]]"  # the marks in a line such as `a: [b, c]`
_LGL_NODE = re.compile(r"^#[ \t]++(\S++)[ \t]*+$", re.M)


class _Neighbourhood(NamedTuple):
    """A node, and a row for each of its neighbours: a name, and perhaps a weight."""

    node: Scalar
    neighbours: list[Row]


def possible_formats(source: Source, table: Table) -> list[str]:
    """The formats that a table may be in, if an adjacency list is among them. Otherwise the list is empty."""
    _, rows = _split_titles(table.rows)
    is_from_networkx = _NETWORKX_HEADER.search(source.text)
    if formats := _formats_if_multiline(rows) or _formats_if_lgl(source, table.rows):
        return formats[:1] if is_from_networkx else formats
    if _have_colons(rows):
        return ["adjlist"]
    has_one_row_a_node = len({row[0].text for row in rows}) == len(rows)
    if not has_one_row_a_node:
        return []
    if is_from_networkx:
        has_attributes = any(len(row) > 2 and is_dictionary(row[2]) for row in rows)
        return [] if has_attributes else ["adjlist"]
    return _formats_if_unmarked(rows)


def _formats_if_unmarked(rows: list[Row]) -> list[str]:
    """The formats that unmarked rows may be in.

    With no colons and no header, only the pattern of the names can show an adjacency list.
    """
    body = list(dropwhile(lambda row: len(row) == 1, rows))  # a title, or a node with no neighbours
    widths = {len(row) for row in body}
    arcs = {(row[0].text, cell.text) for row in body for cell in row[1:]}
    has_repeats = len(arcs) != sum(len(row) - 1 for row in body)
    if not body or has_repeats or any(neighbour in (node, "") for node, neighbour in arcs):
        return []
    if len(widths) == 1:  # a regular graph, which must list each edge under both ends
        is_adjacency = widths != {2} and all((neighbour, node) in arcs for node, neighbour in arcs)
    else:
        node_columns = 1 if 1 in widths else 2  # if any node stands alone, every node has a row
        nodes = {cell.text for row in rows for cell in row[:node_columns]}
        is_adjacency = all(neighbour in nodes for _, neighbour in arcs)
    if not is_adjacency:
        return []
    may_be_edges = widths <= {2, 3} and all(is_weight(cell) for row in body for cell in row[2:])
    return ["adjlist", "edgelist"] if may_be_edges else ["adjlist"]


def _formats_if_multiline(rows: list[Row]) -> list[str]:
    if any(len(row) > 2 for row in rows) or not _is_name_and_integer(rows[0]):
        return []
    if any(is_dictionary(row[-1]) for row in rows):
        return ["multiline-adjlist"]
    neighbourhoods, left_over = _whole_neighbourhoods(rows)
    nodes = {node.text for node, _ in neighbourhoods}
    neighbours = {row[0].text for _, listed in neighbourhoods for row in listed}
    if left_over or len(nodes) < len(neighbourhoods) or not neighbours or not neighbours <= nodes:
        return []
    return ["multiline-adjlist", "edgelist"] if all(map(_is_name_and_integer, rows)) else ["multiline-adjlist"]


def _is_name_and_integer(row: Row) -> bool:
    return len(row) == 2 and are_integers(row[1:])


def _formats_if_lgl(source: Source, rows: list[Row]) -> list[str]:
    """The formats that a file may be in, if it looks like LGL.

    LGL's `# node` is a comment in an edge list, and its `neighbour weight` is an edge.
    """
    node_lines = list(_LGL_NODE.finditer(source.text))
    if not node_lines:
        return []
    titles = [row for row in rows if start_of(row) < node_lines[0].start()]
    rows = rows[len(titles) :]
    if not rows or any(len(row) > 2 or not are_numbers(row[1:]) for row in rows):
        return []
    if titles and len(titles[-1]) == 2 and are_numbers(titles[-1][1:]):  # an edge comes before the first `# node`
        return []
    nodes = [line[1] for line in node_lines]
    are_nodes_named = not INTEGER.fullmatch(nodes[-1])
    if are_nodes_named and are_integers([row[0] for row in rows]):  # a one-word remark above numbered nodes
        return []
    has_fractions = any(has_fractional_part(cell) for row in rows for cell in row[1:])
    has_node_as_neighbour = are_nodes_named and not set(nodes).isdisjoint(row[0].text for row in rows)
    has_lone_neighbour = any(len(row) == 1 for row in rows)
    return ["lgl"] if has_fractions or has_node_as_neighbour or has_lone_neighbour else ["lgl", "edgelist"]


def _split_titles(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The titles, and the rows below them."""
    count = 0
    while count < min(MOST_TITLES, len(rows) - 1) and _is_title(rows[count], rows[count + 1 :]):
        count += 1
    return rows[:count], rows[count:]


def _is_title(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is words above numbered nodes, or several words of which none is a node."""
    if are_numbers(row[:1]) or _have_colons([row]):
        return False
    if not {other[0].text for other in below}.isdisjoint(texts_of(row)):
        return False
    if all(are_numbers(other[:1]) for other in below[1:] or below):  # the next row may be a title too
        return not any(row[0].text in texts_of(other) for other in below)
    if len(row) == 1:
        return " " in row[0].text and not any(" " in other[0].text for other in below)
    has_row_for_every_node = texts_of(below[-1])[1:] in ([], ["0"])  # the last has no neighbours left to list
    return has_row_for_every_node and not are_integers(row[1:])


def _have_colons(rows: Sequence[Row]) -> bool:
    return all(_NODE_AND_COLON.match(span_of(row).text) for row in rows)


def read_adjlist(source: Source) -> Graph:
    """A row for each node: its name, perhaps a colon, and its neighbours."""
    titles, rows = _split_titles(read_table(source).rows)
    if rows and _have_colons(rows):
        body = blanked(blanked_before(source, start_of(rows[0])), COMMENT_LINE)
        rows = read_table(blanked(body, _PUNCTUATION)).rows
    neighbourhoods = [_Neighbourhood(node, [[cell] for cell in others if cell.text]) for node, *others in rows]
    graph = _graph_of(neighbourhoods, "adjlist")
    return with_notes(graph, *titles_note(spans_of(titles)))


def read_multiline_adjlist(source: Source) -> Graph:
    """A node and its degree on one row, and then a row for each neighbour."""
    titles, rows = _split_titles(read_table(source).rows)
    neighbourhoods, left_over = _whole_neighbourhoods(rows)
    if left_over:
        first, *neighbours = left_over
        degree = _degree(first)
        if degree is None:
            wanted = "a node and the number of its neighbours"
            raise SHAPE(span_of(first), what="this row", wanted=wanted, example="a 2")
        raise count_error(span_of(first), degree, len(neighbours), "neighbour")
    return with_notes(_graph_of(neighbourhoods, "multiline-adjlist"), *titles_note(spans_of(titles)))


def _degree(row: Row) -> int | None:
    return int(row[1].text) if _is_name_and_integer(row) and int(row[1].text) >= 0 else None


def _whole_neighbourhoods(rows: list[Row]) -> tuple[list[_Neighbourhood], list[Row]]:
    """The whole neighbourhoods at the top of a multiline list, and the rows after them."""
    neighbourhoods = []
    start = 0
    while start < len(rows):
        degree = _degree(rows[start])
        if degree is None or start + degree >= len(rows):
            break
        neighbourhoods.append(_Neighbourhood(rows[start][0], rows[start + 1 : start + 1 + degree]))
        start += 1 + degree
    return neighbourhoods, rows[start:]


def read_lgl(source: Source) -> Graph:
    """Read the LGL format, which has `# node` on one line, and then a line for each neighbour."""
    nodes = [Scalar(line[1], Span(source, *line.span(1))) for line in _LGL_NODE.finditer(source.text)]
    if not nodes:
        raise SHAPE(first_line(source), what="an LGL file", wanted="begun by a node", example="# a")
    body, notes = below_titles(source, source.text.rfind("#", 0, nodes[0].span.start))
    neighbourhoods: list[_Neighbourhood] = []
    starts = {node.span.start for node in nodes}
    node_rows = [[node] for node in nodes]
    for row in sorted(node_rows + read_table(body).rows, key=start_of):
        if start_of(row) in starts:
            neighbourhoods.append(_Neighbourhood(row[0], []))
        else:
            neighbourhoods[-1].neighbours.append(row)
    return with_notes(_graph_of(neighbourhoods, "lgl"), *notes)


def _graph_of(neighbourhoods: Sequence[_Neighbourhood], format: str) -> Graph:
    """The graph of an adjacency list, in which an edge may be listed under one of its ends or under both."""
    edges, notes = edges_in([[node, *row] for node, listed in neighbourhoods for row in listed])
    nodes = [node for node, _ in neighbourhoods]
    neighbours = {row[0].text for _, listed in neighbourhoods for row in listed}
    unlisted = neighbours.difference(texts_of(nodes))
    if unlisted and format != "lgl":
        lack = f"it has no row for {plural(len(unlisted), 'node')}, such as `{min(unlisted)}`"
        notes.append(f"the file may be cut short: {lack}")
    graph = assembled(None, edges, format, mirrored=True, extra_nodes=[node_in(node) for node in nodes])
    return with_notes(graph, *notes)
