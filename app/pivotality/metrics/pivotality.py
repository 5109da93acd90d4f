"""The pivotality ranking of nodes."""

import numpy as np

from pivotality.arrays import Indices
from pivotality.graph.model import Graph
from pivotality.metrics.answers import PivotalityAnswer
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.chain import Measure
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.green import Green, chunks
from pivotality.metrics.queries import PivotalityQuery
from pivotality.metrics.ranking import page_of
from pivotality.metrics.report import Report
from pivotality.metrics.scores import Passage, ranking_head, rows_of
from pivotality.metrics.walk import UNREACHABLE, Walk, as_probability, find_nodes, nodes_in, walk_of


def rank_nodes(engine: Engine, graph: Graph, query: PivotalityQuery) -> PivotalityAnswer:
    """Rank every node but the targets, the avoided nodes and a single source.

    ATH(k) is the mean time of all successful walks, less that of the ones that pass k.
    """
    walk = walk_of(engine, graph, query)
    nodes = _ranked_nodes(walk, query)
    report = Report()
    passage = node_passage(walk, nodes, "time")
    scores = passage.scores("time", report)
    page = page_of(*scores[query.metric], query)
    shown = nodes[page.places]
    labels = [None] * len(shown) if graph.labels is None else [label or None for label in graph.labels.take(shown)]
    ranking = rows_of(page, {"node": list(graph.node_ids.take(shown)), "label": labels}, passage, scores)
    return {**ranking_head(walk, passage, query.metric, "time", report), "ranking": ranking}


def node_passage(walk: Walk, nodes: Indices, measure: Measure) -> Passage:
    """A successful walk passes k with probability (G_sk / G_kk)·q_k / q_s, and then takes ⟨G_sk⟩ − ⟨G_kk⟩ + ⟨q_k⟩.

    That difference is safe: ⟨G_kk⟩ is part of ⟨q_k⟩, so no term is larger than the result.
    """
    possible, essential = walk.passed[nodes], walk.chain.mask(walk.reach.essential_nodes)[nodes]
    optional = np.flatnonzero(possible & ~essential)
    probability, transit = np.empty((2, len(nodes)))
    slopes = walk.chain.slopes(measure)
    free = walk.free_through(slopes)[nodes]

    def read(green: Green) -> Passage:
        outcome, success = walk.outcome(green), walk.success(green).value
        for part in chunks(len(optional)):
            places = optional[part]
            sites = green.at(nodes[places])
            row, diagonal, onward = sites.row(), sites.diagonal(), sites.success()
            probability[places] = as_probability(green.accept(row.value / diagonal.value * (onward.value / success)))
            transit[places] = green.accept_mean(row.mean - diagonal.mean + onward.mean, slopes, free[places])
        return Passage(outcome, possible, essential, probability, transit)

    if not walk.can_succeed:
        return Passage(UNREACHABLE, possible, essential, probability, transit)
    return solved(walk.factors, walk.problem(measure, selected=len(optional) > 0), read)


def _ranked_nodes(walk: Walk, query: PivotalityQuery) -> Indices:
    ranked = ~walk.stopped
    if len(walk.start.nodes) == 1:
        ranked[walk.start.nodes] = False
    if query.candidates is not None:
        ranked &= walk.chain.mask(find_nodes(walk.graph, query.candidates, "candidates"))
    return nodes_in(ranked)
