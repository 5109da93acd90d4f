"""Probes for whatever supervises the service."""

from fastapi import APIRouter, Request, Response

from pivotality.api.models import Health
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
