"""Compile every kernel before the first query needs it."""

import logging
import sys
import time

from pivotality.graph.build import build_graph
from pivotality.linalg.compiler import CACHE_FOLDER
from pivotality.linalg.team import team_for
from pivotality.metrics.engine import Engine
from pivotality.metrics.links import rank_links
from pivotality.metrics.pivotality import rank_nodes
from pivotality.metrics.queries import LinkQuery, PivotalityQuery

_log = logging.getLogger("pivotality")


def warm_up() -> None:
    """Each kernel has one signature, so a few small queries and an idle team compile or load them all."""
    if CACHE_FOLDER is None:
        _log.info("Compiling kernels. No cache folder is writable, so every start does: set NUMBA_CACHE_DIR to one.")
    elif any(CACHE_FOLDER.rglob("*.nbi")):
        _log.info("Loading compiled kernels.")
    else:
        _log.info("Compiling kernels. This happens once, and takes up to half a minute.")
    began = time.perf_counter()
    for directed in (True, False):
        graph = build_graph(["a", "b", "c"], [0, 0, 1], [1, 2, 2], directed=directed)
        rank_nodes(Engine(), graph, PivotalityQuery(source="a", target="c", compare=["shp", "mf"]))
        rank_links(Engine(), graph, LinkQuery(source="a", target="c"))
    with team_for(workspace=sys.maxsize):
        pass
    _log.info("Kernels are ready after %.1f s.", time.perf_counter() - began)
