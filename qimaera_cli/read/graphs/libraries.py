"""The formats that networkx and scipy read for us: GraphML, GEXF, GML, graph6 and Matrix Market."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...core import limits
from ...core.diagnostic import Fault, QimError, Source, Span
from ...core.extras import needing
from ...core.problems import Graph
from ...core.syntax import Scalar
from ..numbers import real
from .edges import Edge, assembled, numbered, unused_note

_INVALID = Fault("syntax", "this is not valid {format}: {reason}", "check that the file is whole, or export it again")
_UNSUPPORTED = Fault("unsupported", "{what}", "{remedy}")
_BARE_EXPONENT = re.compile(r'"[^"]*+"|(?<=\s)([-+]?[0-9]++)(?=[eE][-+]?[0-9])')
_LINE = re.compile(r"[Ll]ine (\d+)|at \((\d+),")


def _line(source: Source, number: int = 1) -> Span:
    number = min(max(number, 1), len(source.lines))
    start = sum(len(line) + 1 for line in source.lines[: number - 1])
    return Span(source, start, start + len(source.lines[number - 1]))


@contextmanager
def _reading(source: Source, format: str) -> Iterator[None]:
    """These libraries raise errors of every kind on a bad file. Some name a line."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (QimError, MemoryError):
        raise
    except Exception as error:
        place = _LINE.search(str(error))
        span = _line(source, int(place[1] or place[2]) if place else 1)
        raise _INVALID(span, format=format, reason=str(error)[:200] or type(error).__name__) from None


def _through_networkx(source: Source, format: str, parse: Callable[[Any], Any]) -> Graph:
    with needing("networkx", f"reading {format}"):
        import networkx
    with _reading(source, format):
        graph = parse(networkx)
    span = _line(source)
    nodes = {node: Scalar(name, span) for node, name in _names(graph).items()}
    edges, numeric = [], set[str]()
    for first, second, data in graph.edges(data=True):
        given = {str(key).lower(): value for key, value in (graph.graph.get("edge_default", {}) | data).items()}
        numeric.update(key for key, value in given.items() if isinstance(value, int | float) and key != "id")
        weight = Scalar(str(given.get("weight", given.get("value", 1))), span)
        edges.append(Edge(nodes[first], nodes[second], real(weight, f"the weight of the edge {first} {second}")))
    found = assembled(list(nodes.values()), edges, format.lower())
    if numeric and not numeric & {"weight", "value"}:
        return found._replace(notes=(unused_note(sorted(numeric)), *found.notes))
    return found


def _names(graph: Any) -> dict[Any, str]:
    """Gephi keeps a node's name as its `label` and igraph as its `name`, beside an id that they make up."""
    for key in ("label", "name"):
        names = {node: str(name) for node, name in graph.nodes(data=key) if name is not None}
        if len(set(names.values())) == len(graph):
            return names
    return {node: str(node) for node in graph}


def _xml(source: Source) -> str:
    if (start := source.text.find("<!ENTITY")) >= 0:
        raise _UNSUPPORTED(Span(source, start, start + 8), what="XML entities are not read", remedy="write them out")
    return source.text.lstrip()


def read_graphml(source: Source) -> Graph:
    return _through_networkx(source, "GraphML", lambda networkx: networkx.parse_graphml(_xml(source)))


def read_gexf(source: Source) -> Graph:
    return _through_networkx(source, "GEXF", lambda networkx: networkx.read_gexf(io.StringIO(_xml(source))))


def read_gml(source: Source) -> Graph:
    """networkx takes an edge twice only in a multigraph, and only ASCII, and reads `1e-05` as 1 and a key `e`."""
    text = source.text if "multigraph" in source.text else re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", source.text)
    text = _BARE_EXPONENT.sub(lambda found: found[1] + ".0" if found[1] else found[0], text)
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    return _through_networkx(source, "GML", lambda networkx: networkx.parse_gml(text, label=None))


def read_graph6(source: Source) -> Graph:
    first, *others = source.text.split() or [""]
    if others:
        raise _UNSUPPORTED(_line(source, 2), what="this file holds several graphs", remedy="give one line of it")
    return _through_networkx(source, "graph6", lambda networkx: networkx.from_graph6_bytes(first.encode()))


def read_matrix_market(source: Source) -> Graph:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    text = "".join(" ".join(line.replace("\0", "?").split()) + "\n" for line in source.text.strip().split("\n"))
    span = _line(source)
    with _reading(source, "Matrix Market"):
        rows, columns, entries, _, field, _ = mminfo(io.BytesIO(text.encode()))
        limits.WIRES.check(rows, "this graph", span)
        if rows != columns or field == "complex" or not rows:
            raise _UNSUPPORTED(span, what="this matrix is not real and square", remedy="give an adjacency matrix")
        if entries > 2 * len(text):
            raise ValueError("it is shorter than its header says")
        matrix = coo_array(mmread(io.BytesIO(text.encode())))
    matrix.sum_duplicates()
    nodes = numbered(rows, 1, span)
    listed = zip(*(each.tolist() for each in (*matrix.coords, matrix.data)), strict=True)
    edges = [Edge(nodes[i], nodes[j], real(Scalar(repr(w), span), "a weight")) for i, j, w in listed if w]
    return assembled(nodes, edges, "matrix-market", mirrored=True)
