"""The queries. Each is a request model, and a route that names its metric."""

from fastapi import APIRouter, Request, Response

from pivotality.api.models import OnGraph
from pivotality.api.negotiation import CSV, SVG, also_as, answer_ranking
from pivotality.api.openapi import json_body
from pivotality.api.problems import problems
from pivotality.api.querying import answer_query, query_body
from pivotality.metrics.answers import (
    CENTRALITY_COLUMNS,
    LINK_COLUMNS,
    NODE_COLUMNS,
    AvoidanceAnswer,
    CentralityAnswer,
    FundamentalAnswer,
    LinkAnswer,
    PathsAnswer,
    PivotalityAnswer,
    TransitAnswer,
)
from pivotality.metrics.avoidance import avoidance
from pivotality.metrics.centrality import centrality
from pivotality.metrics.fundamental import fundamental_matrix
from pivotality.metrics.links import rank_links
from pivotality.metrics.paths import likeliest_paths
from pivotality.metrics.pivotality import rank_nodes
from pivotality.metrics.queries import (
    AvoidanceQuery,
    CentralityQuery,
    FundamentalQuery,
    LinkQuery,
    PathsQuery,
    PivotalityQuery,
    TransitQuery,
)
from pivotality.metrics.transit import transit
from pivotality.rendering import ranking_figure

router = APIRouter(prefix="/v1", tags=["Queries"], responses=problems(404, 413, 415, 422, 503))


class PivotalityRequest(PivotalityQuery, OnGraph):
    """A graph, and the walks on it whose nodes are to be ranked."""


@router.post(
    "/pivotality",
    summary="Rank nodes by pivotality",
    response_model=PivotalityAnswer,
    responses=also_as(CSV, SVG),
    openapi_extra=query_body(PivotalityRequest, source="1", target="4"),
)
async def pivotality(request: Request) -> Response:
    """Which nodes matter on the way from the source to the target?

    A node's ATH is the mean length of all successful walks, less that of those which pass the node. It is positive
    where passing the node makes the walk shorter. The ranking leaves out the targets, the avoided nodes and a single
    source. `Accept: text/csv` gives a table, and `Accept: image/svg+xml` the figure.
    """
    return await answer_ranking(request, PivotalityRequest, rank_nodes, NODE_COLUMNS, ranking_figure)


class AvoidanceRequest(AvoidanceQuery, OnGraph):
    """A graph, and the walks on it that are to be measured."""


@router.post(
    "/avoidance",
    summary="Measure the walks that avoid some nodes",
    response_model=AvoidanceAnswer,
    openapi_extra=query_body(AvoidanceRequest, source="1", target="4", avoid=["5"], include=["visits"]),
)
async def avoidance_metrics(request: Request) -> Response:
    """How likely is a random walk to reach a target before any avoided node, and how long does it take if it does?

    A target that cannot be reached is an answer, not an error: probability 0, null times and the warning `unreachable`.
    """
    return await answer_query(request, AvoidanceRequest, avoidance)


class LinkRequest(LinkQuery, OnGraph):
    """A graph, and the walks on it whose links are to be ranked."""


@router.post(
    "/pivotality/edges",
    summary="Rank links by pivotality",
    response_model=LinkAnswer,
    responses=also_as(CSV, SVG),
    openapi_extra=query_body(LinkRequest, source="1", target="4"),
)
async def link_pivotality(request: Request) -> Response:
    """Which links matter on the way from the source to the target?

    Parallel edges are one link. An undirected link counts either direction, and has the smaller ID first.
    """
    return await answer_ranking(request, LinkRequest, rank_links, LINK_COLUMNS, ranking_figure)


class TransitRequest(TransitQuery, OnGraph):
    """A graph, the walks on it, and the nodes that they are to pass."""


@router.post(
    "/transit",
    summary="Measure the walks that pass a node or a set",
    response_model=TransitAnswer,
    openapi_extra=query_body(TransitRequest, source="1", target="4", via=["2", "3"]),
)
async def transit_metrics(request: Request) -> Response:
    """How likely is a successful walk to touch `via`, and how long does it take if it does, and if it does not?

    With p the probability, `hitting_time` is p · `transit_time` + (1 − p) · `avoidance_time`.
    """
    return await answer_query(request, TransitRequest, transit)


class FundamentalRequest(FundamentalQuery, OnGraph):
    """A graph, where its walks stop, and the block of the matrix that is wanted."""


@router.post(
    "/fundamental-matrix",
    summary="Get expected visits between any nodes",
    response_model=FundamentalAnswer,
    openapi_extra=query_body(FundamentalRequest, target="4", rows=["1", "2"], columns=["1", "2", "3", "5"]),
)
async def fundamental(request: Request) -> Response:
    """How often does a walk from each row visit each column before it stops?

    A block has up to 4,000,000 entries. A conditioned row with no successful walk is null, and so is a classical
    column that cannot reach a target or an avoided node.
    """
    return await answer_query(request, FundamentalRequest, fundamental_matrix)


class PathsRequest(PathsQuery, OnGraph):
    """A graph, and the walks on it whose likeliest paths are wanted."""


@router.post(
    "/paths",
    summary="List the likeliest simple paths",
    response_model=PathsAnswer,
    openapi_extra=query_body(PathsRequest, source="1", target="4", limit=5),
)
async def paths(request: Request) -> Response:
    """Which ways do successful walks go? Up to 10,000 paths; asking for more than exist gives those that exist."""
    return await answer_query(request, PathsRequest, likeliest_paths)


class CentralityRequest(CentralityQuery, OnGraph):
    """A connected, undirected graph."""


_LOLLIPOP = {"directed": False, "edges": [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"], ["d", "e"]]}


@router.post(
    "/centrality",
    summary="Rank nodes by topological centrality",
    response_model=CentralityAnswer,
    responses=also_as(CSV),
    openapi_extra=json_body(CentralityRequest, {"Inline graph": {"graph": _LOLLIPOP}}),
)
async def topological_centrality(request: Request) -> Response:
    """Which nodes are the least detour, over all sources and targets? This is Ranjan and Zhang's 1 / L⁺_kk."""
    return await answer_ranking(request, CentralityRequest, centrality, CENTRALITY_COLUMNS)
