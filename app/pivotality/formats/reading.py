"""Any file to a graph. The format is told from the content."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pivotality.errors import InvalidInputError, UnsupportedFormatError
from pivotality.formats.assemble import assemble
from pivotality.formats.dimacs import read_dimacs
from pivotality.formats.draft import Context, Draft
from pivotality.formats.encoding import as_utf8
from pivotality.formats.gexf import read_gexf
from pivotality.formats.gml import read_gml
from pivotality.formats.graphml import read_graphml
from pivotality.formats.matrix_market import read_matrix_market
from pivotality.formats.native import MAX_NAME_LENGTH
from pivotality.formats.node_link import read_json
from pivotality.formats.options import Format, ReadOptions, Used
from pivotality.formats.pajek import read_pajek
from pivotality.formats.tables import read_table
from pivotality.formats.unpack import is_zip, unpacked
from pivotality.formats.workbook import read_workbook
from pivotality.graph.fields import Notice
from pivotality.graph.model import Graph
from pivotality.limits import Limits

__all__ = ["Imported", "ReadOptions", "read_graph"]

_HEAD = 1 << 18
_READERS: dict[Format, Callable[[bytes, Context], Draft]] = {
    "edge-table": read_table,
    "matrix-table": read_table,
    "matrix-market": read_matrix_market,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "dimacs": read_dimacs,
    "node-link": read_json,
    "cytoscape": read_json,
    "json": read_json,
}
_XML_PROLOGUE = rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*+)?>)*+"
_SIGNATURES: list[tuple[bytes, Format]] = [
    (rb"\s*+%{1,2} ?(?i:MatrixMarket)\s", "matrix-market"),
    (_XML_PROLOGUE + rb"<(?:\w+:)?graphml[\s>/]", "graphml"),
    (_XML_PROLOGUE + rb"<(?:\w+:)?gexf[\s>/]", "gexf"),
    (rb"(?:\s++|//[^\n]*+)*+(?:\{\s*+(?:[\"'}/]|\Z)|\[\s*+(?:[{\[\]]|\Z))", "json"),
    (rb"(?:\s++|[%#][^\n]*+|/\*[^\n]*+)*+\*(?i:vertices|network|arcs|edges)\b", "pajek"),
    (rb"(?:\s++|#[^\n]*+|(?!graph\b)\w++[ \t]++(?:\"[^\"]*+\"|[\d.]++))*+(?i:graph)\s*+\[", "gml"),
    (rb"(?:\s++|[c%#][^\n]*+)*+p[ \t]++[a-zA-Z]\w*+(?:[ \t]++\d++){2,}+[ \t]*+(?:\n|\Z)", "dimacs"),
]
_NOT_READ = [
    (rb"(?:\s++|(?://|#)[^\n]*+|/\*.*?\*/)*+(?:strict\s++)?(?:di)?graph\b[^\n{,;]*+\s*+\{", "Graphviz DOT"),
    (rb"\s*+nodedef>", "GDF"),
    (rb"(?:\s++|#[^\n]*+)*+LEDA\.GRAPH\s", "LEDA's format"),
    (rb"\s*+(?i:dl)[\s,]++(?i:n[rc]?)\s*+=", "UCINET DL"),
    (rb"\s*+<(?i:!doctype html|html)", "a web page, perhaps one that shows the file"),
    (rb"\s*+<(?:[?!]|[\w:]++(?:\s++[\w:]++=|>\s*+<\w++[\s>/][^\n]*?[</=]))", "XML that is neither GraphML nor GEXF"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the file that it points at"),
]


class Imported(NamedTuple):
    graph: Graph
    name: str | None
    warnings: list[Notice]
    used: Used
    edge_count: int  # as the file gives them: in a mixed graph, an undirected edge is one here and two in `graph`


def read_graph(
    data: bytes,
    options: ReadOptions | None = None,
    *,
    max_bytes: int | None = None,
    limits: Limits | None = None,
    reserve: Callable[[int], None] = lambda _size: None,
) -> Imported:
    """Read a file in any of the formats, compressed or not.

    `max_bytes` bounds its size once unpacked, and defaults to `limits.max_body_bytes`. `reserve` hears roughly how
    many bytes of memory the reading needs in all, each time that grows, and may raise to stop it.

    >>> read_graph(b"from,to,count\\na,b,3\\n").used["columns"]["weight"]
    'count'
    """
    limits = limits or Limits()
    context = Context(
        options or ReadOptions(), limits, limits.max_body_bytes if max_bytes is None else max_bytes, reserve
    )
    draft = _draft(unpacked(data, context), context)
    context.used["format"] = draft.format
    graph, edge_count = assemble(draft, context)
    name = listable(draft.name) if context.options.name is None else context.options.name
    return Imported(graph, name, context.warnings, context.used, edge_count)


def listable(name: str | None) -> str | None:
    """A name from a file, made fit to list a graph by."""
    return re.sub("[\0-\x1f\ud800-\udfff]+", " ", (name or "")[:MAX_NAME_LENGTH]).strip() or None


def _draft(data: bytes, context: Context) -> Draft:
    if is_zip(data):
        return read_workbook(data, context)
    text = as_utf8(data, context)
    if not text or text.isspace():
        raise InvalidInputError("The file is empty. With curl, send it as --data-binary @FILE.")
    return _READERS[context.options.format or _detect(text[:_HEAD])](text, context)


def _detect(head: bytes) -> Format:
    for pattern, format in _SIGNATURES:
        if re.match(pattern, head, re.DOTALL):
            return format
    for pattern, kind in _NOT_READ:
        if re.match(pattern, head, re.DOTALL):
            raise UnsupportedFormatError(f"This is {kind}, which is not read. Send CSV, GraphML, GML, GEXF or JSON.")
    return "edge-table"
