"""Graphs from and to files."""

from fastapi import APIRouter

router = APIRouter(prefix="/v1/graphs", tags=["Graphs"])
