"""Graphs in JSON: Pivotality's own, node-link (networkx, D3, vis.js, graphology, JGF) and Cytoscape's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pivotality.errors import InvalidInputError, UnsupportedFormatError
from pivotality.formats.draft import Context, Draft, listed
from pivotality.formats.json_text import LongArray, load_json, slices
from pivotality.formats.native import EDGE_FIELDS, NODE_FIELDS
from pivotality.formats.numbers import Column, node_numbers, numbers
from pivotality.formats.options import Format
from pivotality.formats.records import (
    DIRECTION,
    DRAWN_X,
    DRAWN_Y,
    SOURCE,
    TARGET,
    Records,
    draft_of,
    is_one_way,
    two_way_edges,
)
from pivotality.formats.roles import named_ends
from pivotality.graph.texts import Texts

_WRAPPERS = frozenset({"data", "attributes", "metadata", "properties", "position", "pos"})
_OTHERS_KEYS = ("links", "multigraph", "graph", "options")  # top-level keys that Pivotality's own JSON never has


def read_json(text: bytes, context: Context) -> Draft:
    document = _graph_object(load_json(text), context)
    reader = _Reader(context)
    key = next((key for key in ("links", "edges") if document.get(key)), "edges")
    if "elements" in document:
        reader.read_elements(document["elements"])
    elif not document.keys() & {"links", "edges"}:
        keys = listed(document) or "no keys"
        raise UnsupportedFormatError(f"A graph in JSON has `edges`, `links` or `elements`. This has {keys}.")
    else:
        reader.edges.field = key
        reader.read_lists(document.get("nodes"), document.get(key))
    is_plain = key == "edges" and not any(other in document for other in _OTHERS_KEYS)
    ids, is_by_position = _node_ids(reader, document, is_plain, context)
    format = _format(reader, is_plain and not is_by_position, context)
    draft = draft_of(
        format, reader.nodes, reader.edges, context, ids=ids, blanks="default" if format == "json" else "warn"
    )
    if is_by_position:
        _ends_by_position(draft, reader.edges)
    if draft.labels is not None and format != "json" and draft.labels.data == ids.data:
        draft.labels = None
    draft.directed, draft.name, draft.is_exact = _directed(document), _name(document), format == "json"
    # Objects in both lists are also node-link, whose default is the opposite, so there the default is an assumption.
    may_be_node_link = len(reader.nodes) > 0 and not reader.has_short_items and context.options.format is None
    defaults: dict[Format, bool | None] = {"node-link": False, "json": None if may_be_node_link else True}
    draft.default_directed = defaults.get(format) if "bare" not in document else None
    default = draft.default_directed if draft.directed is None else draft.directed
    draft.two_way = two_way_edges(Column("directed", reader.edges.column(DIRECTION), reader.edges.blame), default)
    return draft


def _graph_object(document: Any, context: Context) -> dict[str, Any]:
    """The object with the lists, under whatever wraps it."""
    if isinstance(document, list | LongArray):
        return {"elements": document, "bare": True}
    if not isinstance(document, dict):
        raise InvalidInputError("A graph in JSON is an object or a list.")
    if not document.keys() & {"links", "edges", "elements"}:
        inner = document.get("graph", document.get("graphs"))
        graphs = [graph for part in slices(inner) for graph in part] if isinstance(inner, list | LongArray) else [inner]
        if graphs and isinstance(graphs[0], dict) and graphs[0].keys() & {"links", "edges", "elements"}:
            if len(graphs) > 1:
                context.warn("other-graphs", f"The file has {len(graphs):,} graphs, and only the first was read.")
            # JSON Graph Format, which wraps its graph so, is directed by default.
            return {"directed": True, **graphs[0]} if isinstance(graphs[0].get("nodes"), dict) else graphs[0]
    return document


class _Reader:
    def __init__(self, context: Context) -> None:
        self.nodes, self.edges = Records("nodes", context, None), Records("edges", context, None)
        self.has_short_items = False
        self.has_number_ends = True
        self.is_cytoscape = False
        self._context = context
        self._end_keys: tuple[str, str] | None = None

    def read_lists(self, nodes: Any, edges: Any) -> None:
        if isinstance(nodes, dict):
            nodes = [{**(node if isinstance(node, dict) else {}), "id": key} for key, node in nodes.items()]
        for items in _slices(nodes, "nodes"):
            self._add_nodes(items)
        for items in _slices(edges, self.edges.field):
            self._add_edges(items)

    def read_elements(self, elements: Any) -> None:
        """Cytoscape's two lists, or its one list of both. A bare list of edges is read the same way."""
        if isinstance(elements, dict):
            self.read_lists(elements.get("nodes"), elements.get("edges"))
            self.is_cytoscape = True
            return
        for items in _slices(elements, "elements"):
            are_nodes = [_is_node_element(item) for item in items]
            self._add_nodes([item for item, is_node in zip(items, are_nodes, strict=True) if is_node])
            self._add_edges([item for item, is_node in zip(items, are_nodes, strict=True) if not is_node])

    def _add_nodes(self, items: list[Any]) -> None:
        if set(map(type, items)) - {dict}:
            self.has_short_items = True
            items = [item if isinstance(item, dict) else {"id": item} for item in items]
        self.nodes.extend(self._flat(items))

    def _add_edges(self, items: list[Any]) -> None:
        if set(map(type, items)) - {dict}:
            self.has_short_items = True
            items = [self._edge_object(item, row) for row, item in enumerate(items, len(self.edges))]
        if not (edges := self._flat(items)):
            return
        if self._end_keys is None:
            keys = list(edges[0])
            ends = named_ends(keys)
            self._end_keys = ("source", "target") if ends is None else (keys[ends.source], keys[ends.target])
        asked = self._context.options.source, self._context.options.target
        for own, key in zip((SOURCE, TARGET), self._end_keys, strict=True):
            for edge in edges:
                edge[own] = edge.get(key) if key in asked else edge.pop(key, None)
            kinds = {type(edge[own]) for edge in edges}
            self.has_number_ends &= kinds == {int}
            if dict in kinds:  # D3 puts the nodes themselves in its links
                for edge in edges:
                    if isinstance(node := edge[own], dict):
                        edge[own] = node.get("id", node.get("name"))
        if not {"directed", "undirected"}.isdisjoint(set[str]().union(*edges)):
            for edge in edges:
                if isinstance(flag := edge.get("directed"), bool):
                    edge[DIRECTION] = flag
                elif edge.get("undirected") is True:
                    edge[DIRECTION] = False
        self.edges.extend(edges)

    def _edge_object(self, item: Any, row: int) -> dict[str, Any]:
        if isinstance(item, dict):
            return item
        if isinstance(item, list) and len(item) == 3 and isinstance(item[2], dict):
            return {**item[2], "source": item[0], "target": item[1]}
        if isinstance(item, list) and len(item) in (2, 3):
            return dict(zip(EDGE_FIELDS, item, strict=False))
        raise self.edges.blame(row, "An edge is an object, [source, target] or [source, target, weight].", None)

    def _flat(self, items: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if _WRAPPERS.isdisjoint(set[str]().union(*items)):
            return items
        for item in items:
            place = item.pop("position", None) or item.pop("pos", None)
            if isinstance(data := item.get("data"), dict) and not item.keys() & {"id", "source"}:
                self.is_cytoscape = True
                item.clear()  # the rest says how Cytoscape shows it
                item.update(data)
            for wrapper in _WRAPPERS.intersection(item):
                if isinstance(inner := item[wrapper], dict):
                    item.update({**inner, **item})
            if isinstance(place, dict):
                item[DRAWN_X], item[DRAWN_Y] = place.get("x"), place.get("y")
            elif isinstance(place, list) and len(place) >= 2:
                item[DRAWN_X], item[DRAWN_Y] = place[:2]
        return items


def _slices(array: Any, field: str) -> Iterator[list[Any]]:
    if array is not None and not isinstance(array, list | LongArray):
        raise InvalidInputError(f"`{field}` must be a list.", field=field)
    return slices(array or [])


def _is_node_element(item: Any) -> bool:
    if not isinstance(item, dict) or not isinstance(data := item.get("data"), dict):
        return False
    return item.get("group") == "nodes" or (item.get("group") != "edges" and not data.keys() >= {"source", "target"})


def _format(reader: _Reader, is_plain: bool, context: Context) -> Format:
    if reader.is_cytoscape:
        return "cytoscape"
    if context.options.format == "node-link" or not is_plain:
        return "node-link"
    has_own_fields = reader.nodes.names.keys() <= {*NODE_FIELDS} and reader.edges.names.keys() <= {
        *EDGE_FIELDS,
        SOURCE,
        TARGET,
    }
    return "json" if has_own_fields or reader.has_short_items or not len(reader.nodes) else "node-link"


def _node_ids(reader: _Reader, document: dict[str, Any], is_plain: bool, context: Context) -> tuple[Texts, bool]:
    """The IDs of the listed nodes, and whether edges give positions in that list."""
    nodes, asked = reader.nodes, context.options.ends
    count = len(nodes)
    if (key := nodes.named("id") or nodes.named("key")) is not None:
        ids = nodes.required(key, "ID")
    else:
        ids = nodes.column(nodes.named("name") or nodes.named("label"))
        if not ids.lengths.all() or len(ids.distinct()[0]) < count:
            ids = Texts.of_naturals(np.arange(count))
    if asked is not None or not reader.has_number_ends or not count or not len(reader.edges):
        return ids, asked == "position"
    if reader.has_short_items and is_plain:
        return ids, False
    ends = Texts.joined([reader.edges.column(SOURCE), reader.edges.column(TARGET)])
    positions = numbers(ends)
    if not ((positions >= 0) & (positions < count)).all():
        return ids, False
    if key is None or isinstance(document.get("graph"), list):  # networkx wrote that list while it wrote positions
        return ids, True
    places = Texts.joined([ids, ends]).distinct()[1]
    is_known = np.isin(places[count:], places[:count])
    if is_known.all() or (is_plain and is_known.any()):
        return ids, False
    if is_known.any() or is_plain:
        message = "Some links name no node's ID, so all were read as positions in `nodes`. If not, pass `ends=id`."
        context.warn("ends-assumed", message)
    return ids, True


def _ends_by_position(draft: Draft, edges: Records) -> None:
    def indices(ends: Any) -> Any:
        return node_numbers(Column("", ends, edges.blame), len(draft.nodes), first=0)

    draft.source, draft.target = indices(draft.source), indices(draft.target)


def _directed(document: dict[str, Any]) -> bool | None:
    options = document.get("options")
    stated = document.get("directed")
    if stated is None:
        return is_one_way(str(options.get("type"))) if isinstance(options, dict) else None
    if (directed := is_one_way(str(stated)[:20])) is None:
        raise InvalidInputError("`directed` must be true or false.", field="directed")
    return directed


def _name(document: dict[str, Any]) -> str | None:
    holders = (document, document.get("graph"), document.get("data"), document.get("attributes"))
    names = (holder.get("name") for holder in holders if isinstance(holder, dict))
    return next((name for name in names if isinstance(name, str)), None)
