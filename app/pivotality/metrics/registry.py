"""Every kind of query, by its route after `/v1/`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pivotality.graph.model import Graph
from pivotality.metrics import answers, queries
from pivotality.metrics.avoidance import avoidance
from pivotality.metrics.centrality import centrality
from pivotality.metrics.engine import Engine
from pivotality.metrics.fundamental import fundamental_matrix
from pivotality.metrics.links import rank_links
from pivotality.metrics.paths import likeliest_paths
from pivotality.metrics.pivotality import rank_nodes
from pivotality.metrics.transit import transit


class QueryKind(NamedTuple):
    query: type[queries.Query]
    answer: type
    compute: Callable[[Engine, Graph, Any], Mapping[str, Any]]


QUERIES = {
    "pivotality": QueryKind(queries.PivotalityQuery, answers.PivotalityAnswer, rank_nodes),
    "pivotality/edges": QueryKind(queries.LinkQuery, answers.LinkAnswer, rank_links),
    "avoidance": QueryKind(queries.AvoidanceQuery, answers.AvoidanceAnswer, avoidance),
    "transit": QueryKind(queries.TransitQuery, answers.TransitAnswer, transit),
    "fundamental-matrix": QueryKind(queries.FundamentalQuery, answers.FundamentalAnswer, fundamental_matrix),
    "paths": QueryKind(queries.PathsQuery, answers.PathsAnswer, likeliest_paths),
    "centrality": QueryKind(queries.CentralityQuery, answers.CentralityAnswer, centrality),
}
