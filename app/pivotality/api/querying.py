"""What every query route does around its metric."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request, Response

from pivotality.api.exchange import Result, json_object, read_body, respond
from pivotality.api.models import OnGraph
from pivotality.api.openapi import json_body
from pivotality.api.service import service_of
from pivotality.catalog import EXAMPLE_ALIAS, EXAMPLE_JSON
from pivotality.formats.json_text import expanded
from pivotality.graph.model import Graph
from pivotality.metrics.engine import Engine
from pivotality.metrics.trace import phase
from pivotality.validation import validated

QueryRequest = TypeVar("QueryRequest", bound=OnGraph)


def query_body(model: type[OnGraph], **example: object) -> dict[str, Any]:
    """The `openapi_extra` of a query route, with these fields as its example on the built-in graph."""
    inline, by_id = {"graph": EXAMPLE_JSON, **example}, {"graph": EXAMPLE_ALIAS, **example}
    return json_body(model, {"Inline graph": inline, "Graph by ID": by_id})


async def answer_query(
    request: Request, model: type[QueryRequest], metric: Callable[[Engine, Graph, QueryRequest], Result]
) -> Response:
    service = service_of(request)
    body = await read_body(request)

    def work() -> Result:
        with phase("parse"):
            fields = json_object(body).items()
            query = validated(model, {key: value if key == "graph" else expanded(value) for key, value in fields})
        return metric(service.engine, service.catalog.resolve(query.graph), query)

    return await respond(work)
