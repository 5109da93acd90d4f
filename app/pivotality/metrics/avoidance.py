"""The avoidance metrics of one source: how likely success is, and what a successful walk takes."""

import numpy as np

from pivotality.arrays import Floats
from pivotality.graph.model import Graph
from pivotality.linalg.pattern import product
from pivotality.metrics.answers import AvoidanceAnswer, Classical, Visits
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.bounded import Bounded
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.green import Green
from pivotality.metrics.queries import AvoidanceQuery
from pivotality.metrics.ranking import page_of
from pivotality.metrics.report import Report, number, numbers
from pivotality.metrics.walk import UNREACHABLE, Walk, as_probability, nodes_in, walk_of


def avoidance(engine: Engine, graph: Graph, query: AvoidanceQuery) -> AvoidanceAnswer:
    """The probability q_s of reaching a target before any avoided node, and the mean time and cost ⟨q_s⟩ if so.

    An unreachable target is an answer: probability 0, null means and a warning.
    """
    walk = walk_of(engine, graph, query)
    return solved(walk.factors, walk.problem("time"), lambda green: _answer(walk, green, query))


def _answer(walk: Walk, green: Green, query: AvoidanceQuery) -> AvoidanceAnswer:
    report = Report()
    outcome = UNREACHABLE
    if walk.can_succeed:
        outcome = walk.outcome(green)
        report.expect(*outcome)
    else:
        report.warn("unreachable")
    row = walk.row(green, walk.reach.reached & walk.can_stop & ~walk.stopped).value
    ends = _ends(walk, green, row)
    report.expect(ends)
    *absorbed, lost = numbers(ends)
    answer: AvoidanceAnswer = {
        "graph_id": walk.graph.id,
        "probability": number(outcome.probability),
        "hitting_time": number(outcome.time),
        "hitting_cost": number(outcome.cost),
        "absorption": [
            {"node": walk.graph.node_ids[node], "probability": probability}
            for node, probability in zip(walk.stops.tolist(), absorbed, strict=True)
        ],
        "lost_probability": lost,
        "classical": _classical(walk, green, row, report),
        "warnings": report.warnings,
    }
    if "visits" in query.include:
        answer["visits"] = _visits(walk, green, row, query, report)
    return answer


def _ends(walk: Walk, green: Green, row: Bounded) -> Floats:
    """The probability of ending at each stopping node, and last of being lost. None is taken as 1 less the others."""
    pattern, count = walk.chain.pattern, len(walk.stops)
    end = np.where(walk.can_stop, -1, count).astype(np.int32)
    end[walk.stops] = np.arange(count)
    arcs = np.flatnonzero((end >= 0)[pattern.head])
    arcs = arcs[(walk.reach.reached & (end < 0))[pattern.tail[arcs]]]
    at_once = end[walk.start.nodes] >= 0
    groups, first_groups = end[pattern.head[arcs]], end[walk.start.nodes[at_once]]
    mass = row[pattern.tail[arcs]].scaled(walk.chain.weight[arcs]).totals(groups, count + 1)
    mass += Bounded.exact(walk.start.share[at_once]).totals(first_groups, count + 1)
    possible = np.union1d(groups, first_groups)
    ends = np.zeros(count + 1)
    ends[possible] = 1.0 if len(possible) == 1 else as_probability(green.accept(mass[possible]))
    return ends


def _classical(walk: Walk, green: Green, row: Bounded, report: Report) -> Classical:
    if (walk.reach.reached & ~walk.can_stop).any():
        return {"hitting_time": None, "hitting_cost": None}
    chain, means = walk.chain, []
    for slopes in (chain.slopes("time"), chain.costs):
        per_visit = product(chain.pattern, slopes.entries, np.ones(chain.pattern.size))
        going = walk.reach.reached & ~walk.stopped
        free = not (going.any() if slopes.free is None else going[chain.pattern.tail[~slopes.free]].any())
        means.append(green.accept_mean(row.scaled(per_visit).total(), slopes, free))
    report.expect(*means)
    return {"hitting_time": number(means[0]), "hitting_cost": number(means[1])}


def _visits(walk: Walk, green: Green, row: Bounded, query: AvoidanceQuery, report: Report) -> list[Visits]:
    """F_sm·q_m / q_s, with F = G·D."""
    nodes = nodes_in(walk.passed)
    given_success = walk.success_at(green, nodes).value / walk.success(green).value
    visits = green.accept(row[nodes].scaled(walk.chain.degree[nodes]) * given_success)
    report.expect(visits)
    places = page_of(visits, visits, query).places
    names = walk.graph.node_ids.take(nodes[places])
    return [{"node": node, "visits": count} for node, count in zip(names, numbers(visits[places]), strict=True)]
