"""Ranjan and Zhang's topological centrality."""

import numpy as np

from pivotality.arrays import Floats, Indices
from pivotality.errors import InvalidInputError
from pivotality.graph.model import Graph
from pivotality.metrics.answers import CENTRALITY_COLUMNS, CentralityAnswer
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.bounded import Bounded
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.factors import Factors
from pivotality.metrics.engine.green import Green, Problem, Start, chunks, in_range
from pivotality.metrics.names import Names, node_columns
from pivotality.metrics.queries import CentralityQuery
from pivotality.metrics.ranking import page_of
from pivotality.metrics.report import Report, numbers, table
from pivotality.metrics.walk import nodes_in

_MOST_GROUNDS = 4


def centrality(engine: Engine, graph: Graph, query: CentralityQuery) -> CentralityAnswer:
    """1 / L⁺_kk, where L⁺ is the pseudo-inverse of the Laplacian of a connected, undirected graph."""
    if graph.directed:
        message = 'Topological centrality is defined for undirected graphs. Send this one with "directed": false.'
        raise InvalidInputError(message, field="graph")
    factors = Names(engine, graph).factors(query)
    nodes = nodes_in(factors.present)
    if (parts := len(np.unique(factors.chain.component[nodes]))) != 1:
        message = f"Topological centrality is defined for connected graphs, and this one has {parts:,} components."
        raise InvalidInputError(f"{message} Send one component, or `remove` the nodes of the others.", field="graph")
    engine.check_page(len(nodes), query.limit, query.offset, len(CENTRALITY_COLUMNS))
    report = Report()
    scores = _centralities(factors, nodes) if len(nodes) > 1 else np.full(1, np.nan)
    report.expect(scores)
    page = page_of(scores, scores, query)
    names = node_columns(graph, nodes[page.places])
    ranking = table(rank=page.ranks.tolist(), **names, centrality=numbers(scores[page.places]))
    return {"graph_id": graph.id, "total": len(nodes), "ranking": ranking, "warnings": report.warnings}


def _centralities(factors: Factors, nodes: Indices) -> Floats:
    """Taking out the means subtracts. Grounded at the most central node, it loses less than a digit."""
    chain = factors.chain
    exponents = np.broadcast_to(chain.exponent, chain.pattern.size)[nodes]
    ground = int(np.searchsorted(nodes, chain.root[chain.component[nodes[0]]]))
    for _ in range(_MOST_GROUNDS):
        diagonal, best = _pseudo_inverse_diagonal(factors, nodes, ground, np.ldexp(1.0, exponents.min() - exponents))
        if best == ground or not np.isnan(diagonal).any():
            break
        ground = best
    with np.errstate(all="ignore"):
        return in_range(np.ldexp(1 / diagonal, exponents.min()))


def _pseudo_inverse_diagonal(factors: Factors, nodes: Indices, ground: int, unscale: Floats) -> tuple[Floats, int]:
    """L⁺_kk = G_kk − 2·(the mean of G's column k) + the mean of G, and the place where it seems smallest."""
    everywhere = Start(nodes, np.full(len(nodes), 1 / len(nodes)))
    others = np.delete(np.arange(len(nodes)), ground)

    def read(green: Green) -> tuple[Floats, int]:
        diagonal, means = Bounded.exact(np.zeros(len(nodes))), Bounded.exact(np.zeros(len(nodes)))
        for part in chunks(len(others)):
            sites = green.at(nodes[others[part]])
            diagonal[others[part]], means[others[part]] = sites.diagonal().value, sites.row().value
        diagonal, means = diagonal.scaled(unscale), means.scaled(unscale)
        centred = diagonal - means - means + means.total().scaled(1 / len(nodes))
        return green.accept(centred), int(np.argmin(centred.value + centred.error))

    stops = nodes[ground : ground + 1]
    problem = Problem(stops, np.ones(1, np.bool_), everywhere, factors.chain.slopes("time"), selected=True)
    return solved(factors, problem, read)
