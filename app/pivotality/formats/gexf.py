"""GEXF, in any version."""

from pivotality.formats.draft import Context, Draft, fault
from pivotality.formats.numbers import Column
from pivotality.formats.records import (
    DIRECTION,
    DRAWN_X,
    DRAWN_Y,
    ID,
    SOURCE,
    TARGET,
    Records,
    draft_of,
    is_one_way,
    two_way_edges,
)
from pivotality.formats.roles import amount_role
from pivotality.formats.xml_text import XmlReader

_MAX_DEFAULTS = 1000  # characters, since each is copied to every node or edge


def read_gexf(text: bytes, context: Context) -> Draft:
    reader = _Reader(context)
    reader.read(text)
    # The format leaves out a weight of 1, so a missing one is no news. Any other attribute's is.
    others = [name for name in reader.titles["edge"].values() if name.lower() != "weight" and amount_role(name)]
    draft = draft_of("gexf", reader.nodes, reader.edges, context, blanks="warn" if others else "default")
    draft.directed, draft.default_directed, draft.name = reader.directed, False, reader.name
    draft.two_way = two_way_edges(
        Column("type", reader.edges.column(DIRECTION), reader.edges.blame), bool(draft.directed)
    )
    if reader.is_dynamic:
        message = "The graph changes over time. All its edges were read, each with the last of its values."
        context.warn("time-ignored", message)
    return draft


class _Reader(XmlReader):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.nodes, self.edges = Records("nodes", context), Records("edges", context)
        self.directed: bool | None = None
        self.name: str | None = None
        self.is_dynamic = False
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._class = "node"
        self._title = ""
        self._open: list[tuple[dict[str, str], int]] = []  # nodes may hold nodes

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "edge":
            record = {**self._defaults[tag], SOURCE: attributes.get("source", ""), TARGET: attributes.get("target", "")}
            if "weight" in attributes:
                record["weight"] = attributes["weight"]
            if "type" in attributes:
                record[DIRECTION] = attributes["type"]
            self._open.append((record, self.line))
        elif tag == "node":
            record = {**self._defaults[tag], ID: attributes.get("id", ""), "label": attributes.get("label", "")}
            self._open.append((record, self.line))
        elif tag == "attvalue" and self._open:
            record, key = self._open[-1][0], attributes.get("for", attributes.get("id", ""))
            title = self.titles["node" if ID in record else "edge"].get(key, key)
            if title != "label" or not record.get(title):
                record[title] = attributes.get("value", "")
        elif tag == "position" and self._open:
            self._open[-1][0].update({DRAWN_X: attributes.get("x", ""), DRAWN_Y: attributes.get("y", "")})
        else:
            self._start_other(tag, attributes)

    def end(self, tag: str) -> None:
        if tag in ("edge", "node"):
            (self.edges if tag == "edge" else self.nodes).add(*self._open.pop())

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.path) == 1 and tag != "gexf":
            raise fault(self.line, "GEXF starts with <gexf>. Leave out `format`.", "format")
        if tag == "graph":
            self.directed, self.name = is_one_way(attributes.get("defaultedgetype", "")), attributes.get("name")
            self.is_dynamic = attributes.get("mode") == "dynamic"
        elif tag == "attributes":
            self._class = "edge" if attributes.get("class") == "edge" else "node"
        elif tag == "attribute":
            key = attributes.get("id", "")
            title = attributes.get("title", key)
            self._title = self.titles[self._class][key] = "weight" if title.lower() == "weight" else title
        elif tag == "default" and self.path[-1] == "attribute":
            self.collect(self._set_default)

    def _set_default(self, text: str) -> None:
        defaults = self._defaults[self._class]
        if (text := text.strip()) and sum(map(len, defaults.values())) + len(text) <= _MAX_DEFAULTS:
            defaults[self._title] = text
