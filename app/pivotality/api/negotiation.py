"""A ranking as JSON, as a table or as a figure, by the request's `Accept`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from pivotality.api.admission import admit_layout
from pivotality.api.exchange import Document, Reply, Result
from pivotality.api.querying import QueryRequest, answer_query
from pivotality.formats.ranking_csv import ranking_csv
from pivotality.graph.model import Graph
from pivotality.metrics.engine import Engine
from pivotality.metrics.trace import phase

JSON, CSV, SVG = "application/json", "text/csv", "image/svg+xml"

_VARY = {"Vary": "Accept"}
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}


def also_as(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that has these forms besides JSON."""
    return {200: {"content": {media_type: {"schema": {"type": "string"}} for media_type in media_types}}}


async def answer_ranking(
    request: Request,
    model: type[QueryRequest],
    rank: Callable[[Engine, Graph, QueryRequest], Mapping[str, Any]],
    columns: Sequence[str],
    draw: Callable[[Engine, Graph, QueryRequest], str] | None = None,
) -> Response:
    """`columns` heads a table that has no rows."""
    wanted = preferred(request.headers.get("accept", ""), [JSON, CSV] if draw is None else [JSON, CSV, SVG])

    def respond(engine: Engine, graph: Graph, query: QueryRequest) -> Result:
        if draw is not None and wanted == SVG:
            admit_layout(graph.node_count)
            return Document([draw(engine, graph, query).encode()], SVG, _VARY | _INERT)
        answer = rank(engine, graph, query)
        if wanted == JSON:
            return Reply(answer, headers=_VARY)
        codes = ", ".join(notice["code"] for notice in answer["warnings"])  # a table has no place for them
        with phase("encode"):
            chunks = list(ranking_csv(answer, columns))
        return Document(chunks, CSV, _VARY | ({"Pivotality-Warnings": codes} if codes else {}))

    return await answer_query(request, model, respond)


def preferred(accept: str, offered: Sequence[str]) -> str:
    """The best type by RFC 9110's weights; of equals one that is named, and then the first. If none fits, the first."""
    weights = {}
    for entry in accept.lower().split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        weight = next((parameter[2:] for parameter in parameters if parameter.startswith("q=")), "1")
        weights[media_range] = float(weight) if weight.replace(".", "", 1).isdecimal() else 1.0

    def merit(media_type: str) -> tuple[float, bool]:
        ranges = (media_type, media_type.split("/")[0] + "/*", "*/*")
        weight = next((weights[each] for each in ranges if each in weights), 0.0)
        return weight, weight > 0 and media_type in weights

    return max(offered, key=merit)
