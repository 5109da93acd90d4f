"""Probes and metrics for whatever supervises the service."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from pivotality.api.models import Health
from pivotality.api.monitor import MEDIA_TYPE
from pivotality.api.problems import problems
from pivotality.api.service import service_of

router = APIRouter(tags=["Health"])

_OK = b'{"status":"ok"}'


@router.get("/livez", response_model=Health, summary="Is the process alive?")
async def livez() -> Response:
    """Answers as soon as the service listens, and while it computes."""
    return Response(_OK, media_type="application/json")


@router.get("/readyz", response_model=Health, responses=problems(503), summary="Is it ready for queries?")
def readyz(request: Request) -> Response:
    """200 once the kernels are compiled and the database answers."""
    service_of(request).require_ready()
    return Response(_OK, media_type="application/json")


@router.get("/metrics", response_class=PlainTextResponse, summary="Metrics for Prometheus")
def metrics(request: Request) -> Response:
    """Requests and latency by route, the cache, the memory budget and the queues."""
    return Response(service_of(request).monitor.exposition(), media_type=MEDIA_TYPE)
