"""The pivotality ranking of nodes."""

from collections.abc import Sequence

import numpy as np

from pivotality.arrays import Indices, Offsets
from pivotality.errors import InvalidInputError
from pivotality.graph.model import Graph
from pivotality.metrics.answers import NODE_COLUMNS, PivotalityAnswer
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.green import Green
from pivotality.metrics.names import node_columns
from pivotality.metrics.queries import Measure, PivotalityQuery
from pivotality.metrics.ranking import page_of
from pivotality.metrics.report import Report
from pivotality.metrics.rivals.classical_hitting import classical_hitting
from pivotality.metrics.rivals.maximum_flow import maximum_flow_share
from pivotality.metrics.rivals.shortest_path import shortest_path_detour
from pivotality.metrics.scores import Passage, Score, ranking_head, rows_of, score_all
from pivotality.metrics.trace import phase
from pivotality.metrics.walk import UNREACHABLE, Walk, as_probability, nodes_in, walk_of


def rank_nodes(engine: Engine, graph: Graph, query: PivotalityQuery) -> PivotalityAnswer:
    """Rank every node but the targets, the avoided nodes and a single source.

    ATH(k) is the mean time of all successful walks, less that of the ones that pass k.
    """
    walk = walk_of(engine, graph, query)
    nodes = _ranked_nodes(walk, query)
    rivals = [name for name in ("ch", "shp", "mf") if name == query.metric or name in query.compare]
    _check_defined(walk, rivals, query)
    engine.check_page(len(nodes), query.limit, query.offset, len(NODE_COLUMNS) + len(rivals))
    report = Report()
    passage = node_passage(walk, nodes, query.measure)
    scores = passage.scores(query.measure, report)
    for name in rivals:
        with phase(name):
            scores[name] = _rival(name, walk, nodes, query.measure, report)
    page = page_of(*scores[query.metric], query)
    ranking = rows_of(page, node_columns(graph, nodes[page.places]), passage, scores)
    return {**ranking_head(walk, passage, query.metric, query.measure, report), "ranking": ranking}


def node_passage(walk: Walk, nodes: Indices, measure: Measure) -> Passage:
    """A successful walk passes k with probability (G_sk / G_kk)·q_k / q_s, and then takes ⟨G_sk⟩ − ⟨G_kk⟩ + ⟨q_k⟩.

    That difference is safe: ⟨G_kk⟩ is part of ⟨q_k⟩, so no term is larger than the result.
    """
    walk.get_ahead(measure)
    possible, essential = walk.passed[nodes], walk.chain.mask(walk.reach.essential_nodes)[nodes]
    optional = np.flatnonzero(possible & ~essential)
    probability, transit = np.empty((2, len(nodes)))
    passage = Passage(UNREACHABLE, possible, essential, probability, transit)
    if not walk.can_succeed:
        return passage
    free = walk.free_through(walk.chain.slopes(measure))[nodes]

    def read(green: Green) -> Passage:
        outcome, success = walk.outcome(green), walk.success(green).value

        def score(green: Green, places: Offsets) -> None:
            sites, slopes = green.at(nodes[places]), green.problem.slopes
            row, diagonal, onward = sites.row(), sites.diagonal(), sites.success()
            probability[places] = as_probability(green.accept(row.value / diagonal.value * (onward.value / success)))
            transit[places] = green.accept_mean(row.mean - diagonal.mean + onward.mean, slopes, free[places])

        score_all(walk, green, passage, optional, score)
        return passage._replace(outcome=outcome)

    return solved(walk.factors, walk.problem(measure, selected=len(optional) > 0), read)


def _ranked_nodes(walk: Walk, query: PivotalityQuery) -> Indices:
    ranked = walk.factors.present & ~walk.stopped
    if len(walk.start.nodes) == 1:
        ranked[walk.start.nodes] = False
    if query.candidates is not None:
        ranked &= walk.chain.mask(walk.names.distinct(query.candidates, "candidates"))
    return nodes_in(ranked)


def _check_defined(walk: Walk, rivals: Sequence[str], query: PivotalityQuery) -> None:
    for name in rivals:
        if len(walk.start.nodes) > 1:
            problem = "a start distribution. Name one source"
        elif name == "ch" and len(walk.targets) > 1:
            problem = "several targets. Name one"
        elif name == "ch" and len(walk.avoided):
            problem = "an avoid set, as it is made of classical hitting times. Use `remove` in place of `avoid`"
        else:
            continue
        message = f"{name.upper()} has no definition with {problem}, or leave `{name}` out."
        raise InvalidInputError(message, field="metric" if name == query.metric else "compare")


def _rival(name: str, walk: Walk, nodes: Indices, measure: Measure, report: Report) -> Score:
    if name == "ch":
        return classical_hitting(walk, nodes, measure, report)
    return shortest_path_detour(walk, nodes, report) if name == "shp" else maximum_flow_share(walk, nodes)
