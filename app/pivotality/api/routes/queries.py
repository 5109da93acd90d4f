"""The queries. Each is a request model, and a route that names its metric."""

from fastapi import APIRouter, Request, Response

from pivotality.api.models import OnGraph
from pivotality.api.problems import problems
from pivotality.api.querying import answer_query, query_body
from pivotality.metrics.answers import AvoidanceAnswer, PivotalityAnswer
from pivotality.metrics.avoidance import avoidance
from pivotality.metrics.pivotality import rank_nodes
from pivotality.metrics.queries import AvoidanceQuery, PivotalityQuery

router = APIRouter(prefix="/v1", tags=["Queries"], responses=problems(404, 413, 415, 422, 503))


class PivotalityRequest(PivotalityQuery, OnGraph):
    """A graph, and the walks on it whose nodes are to be ranked."""


@router.post(
    "/pivotality",
    summary="Rank nodes by pivotality",
    response_model=PivotalityAnswer,
    openapi_extra=query_body(PivotalityRequest, source="1", target="4"),
)
async def pivotality(request: Request) -> Response:
    """Which nodes matter on the way from the source to the target?

    A node's ATH is the mean length of all successful walks, less that of those which pass the node. It is positive
    where passing the node makes the walk shorter. The ranking leaves out the targets, the avoided nodes and a single
    source.
    """
    return await answer_query(request, PivotalityRequest, rank_nodes)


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
