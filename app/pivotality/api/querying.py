"""What every query route does around its metric."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from fastapi import Request, Response

from pivotality.api.admission import SECONDS_PER_ITEM, Admission, admit_answer, current_admission, graph_bytes
from pivotality.api.exchange import Result, json_object, read_fields, respond
from pivotality.api.models import OnGraph
from pivotality.api.openapi import json_body
from pivotality.api.service import Service, service_of
from pivotality.catalog import EXAMPLE_ALIAS, EXAMPLE_JSON
from pivotality.errors import LimitExceededError
from pivotality.formats.json_text import LongArray, slices
from pivotality.graph.model import Graph
from pivotality.limits import Limits
from pivotality.metrics.demand import DemandQuery
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.factors import Factors
from pivotality.metrics.fundamental import MOST_ENTRIES
from pivotality.metrics.paths import MOST_PATHS
from pivotality.metrics.queries import (
    AvoidanceQuery,
    FundamentalQuery,
    LinkQuery,
    Paged,
    PathsQuery,
    PivotalityQuery,
    Query,
)
from pivotality.metrics.trace import phase
from pivotality.validation import validated

QueryRequest = TypeVar("QueryRequest", bound=OnGraph)

_FLOPS_PER_SECOND = 2e10
_ALWAYS_CHEAP_NODES = 500  # even a complete graph of this size factors within the small lane's time
_VALUES_PER_ROW = 8
_SUM_BYTES_PER_NODE = 4 * 32  # a demand job's running sums, a chunk's, and a checkpoint as it is written
_FEWEST_CHECKED = 64  # a small object may be fields and not a set, and the metric checks each set exactly


def query_body(model: type[OnGraph], **example: object) -> dict[str, Any]:
    """The `openapi_extra` of a query route, with these fields as its example on the built-in graph."""
    inline, by_id = {"graph": EXAMPLE_JSON, **example}, {"graph": EXAMPLE_ALIAS, **example}
    return json_body(model, {"Inline graph": inline, "Graph by ID": by_id})


async def answer_query(
    request: Request, model: type[QueryRequest], metric: Callable[[Engine, Graph, QueryRequest], Result]
) -> Response:
    service, admission = service_of(request), current_admission.get()
    body = await read_fields(request)

    def work() -> Result:
        with phase("parse"):
            fields = json_object(body).items()
            query = validated(model, {k: v if k == "graph" else bounded(v, k, service.limits) for k, v in fields})
        graph = service.catalog.resolve(query.graph)
        admission.until_parsed.close()
        _admit(admission, service.engine, graph, query, service.limits)
        return metric(service.engine, graph, query)

    return await respond(work)


def bounded(value: Any, field: str, limits: Limits) -> Any:
    """Decoded JSON with a list for each `LongArray`. A set that is past the limit is refused before it is all read."""
    if isinstance(value, LongArray):
        items: list[Any] = []
        for part in slices(value):
            items += part
            _check_size(len(items), field, limits)
        return items
    if isinstance(value, dict):
        _check_size(len(value), field, limits)
        nested = {key: item for key, item in value.items() if isinstance(item, dict | LongArray)}
        return value | {key: bounded(item, f"{field}.{key}", limits) for key, item in nested.items()}
    return value


def _check_size(size: int, field: str, limits: Limits) -> None:
    if size > max(limits.max_set_size, _FEWEST_CHECKED):
        raise LimitExceededError(
            f"A set has more than {limits.max_set_size:,} members. Send fewer, or raise PIVOTALITY_MAX_SET_SIZE.",
            field=field,
        )


def _admit(admission: Admission, engine: Engine, graph: Graph, query: OnGraph, limits: Limits) -> None:
    """Declare what the graph's size alone does not show: the sweeps that the query makes, its answer, and the fill."""
    items = graph.node_count + graph.edge_count
    admission.expect(items * _sweeps(graph, query) * SECONDS_PER_ITEM)
    if isinstance(query, Query) and graph.node_count > _ALWAYS_CHEAP_NODES and not admission.is_in_last_lane:
        admission.expect(Factors(engine, graph).price(selected=True).flops / _FLOPS_PER_SECOND)
    _admit_rows(graph, query, limits)


@contextmanager
def room_for_job(service: Service, graph: Graph, query: Query) -> Iterator[None]:
    """A job takes no lane, but its memory counts as a request's does. It is held from the start, to refuse early."""
    admission = Admission(service.lanes, service.engine.cache, service.threads)
    token = current_admission.set(admission)
    try:
        with admission.until_done:
            sums = _SUM_BYTES_PER_NODE * graph.node_count if isinstance(query, DemandQuery) else 0
            admission.hold(graph_bytes(graph.node_count + graph.edge_count) + sums, admission.until_done)
            _admit_rows(graph, query, service.limits)
            yield
    finally:
        current_admission.reset(token)


def _admit_rows(graph: Graph, query: object, limits: Limits) -> None:
    admit_answer(min(_answer_values(graph, query), limits.max_answer_values), limits)  # the metric counts exactly


def _sweeps(graph: Graph, query: object) -> float:
    """About how many rankings' worth of searches and solves the query makes."""
    if isinstance(query, PivotalityQuery) and "mf" in (query.metric, *query.compare):
        return _count(query.candidates, graph)
    if isinstance(query, AvoidanceQuery) and "distribution" in query.include:
        return query.max_steps / 100
    if isinstance(query, PathsQuery):
        return MOST_PATHS if query.limit is None else min(query.offset + query.limit, MOST_PATHS)
    if isinstance(query, FundamentalQuery) and _answer_values(graph, query):
        return min(_count(query.rows, graph), _count(query.columns, graph)) / 10
    return 1


def _answer_values(graph: Graph, query: object) -> int:
    if isinstance(query, FundamentalQuery):
        entries = _count(query.rows, graph) * _count(query.columns, graph)
        return entries if entries <= MOST_ENTRIES else 0  # it will be refused
    if not isinstance(query, Paged):
        return 0
    by_link = isinstance(query, LinkQuery) or (isinstance(query, AvoidanceQuery) and "flux" in query.include)
    rows = graph.edge_count if by_link else graph.node_count
    return (rows if query.limit is None else min(rows, query.limit)) * _VALUES_PER_ROW


def _count(nodes: object, graph: Graph) -> int:
    return graph.node_count if nodes is None else len(nodes) if isinstance(nodes, list) else 1
