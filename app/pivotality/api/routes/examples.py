"""The paper's examples."""

from fastapi import APIRouter

router = APIRouter(prefix="/v1/examples", tags=["Examples"])
