"""Any block of the fundamental matrix, without the rest of it."""

import numpy as np

from pivotality.arrays import Floats, Indices, Mask
from pivotality.errors import LimitExceededError
from pivotality.graph.model import Graph
from pivotality.graph.reachability import can_reach, reached_from
from pivotality.metrics.answers import FundamentalAnswer
from pivotality.metrics.engine import Engine
from pivotality.metrics.engine.choice import solved
from pivotality.metrics.engine.green import Green
from pivotality.metrics.engine.price import SPARSE_FLOPS, check_work
from pivotality.metrics.queries import FundamentalQuery, NodeSet
from pivotality.metrics.report import Report, numbers
from pivotality.metrics.walk import Walk, nodes_in, walk_of

MOST_ENTRIES = 4_000_000


def fundamental_matrix(engine: Engine, graph: Graph, query: FundamentalQuery) -> FundamentalAnswer:
    """Expected visits: F = G·D for all walks, or F_rc·q_c / q_r for the successful ones.

    Arriving at a stopping node is no visit. A conditioned row with no successful walk is null, and so is a classical
    column that cannot reach a stopping node.
    """
    walk = walk_of(engine, graph, query)
    rows, columns = _side(walk, query.rows, "rows"), _side(walk, query.columns, "columns")
    if (entries := len(rows) * len(columns)) > MOST_ENTRIES:
        message = f"This block has {entries:,} entries, and the limit is {MOST_ENTRIES:,}. Name fewer rows or columns."
        raise LimitExceededError(message)
    engine.check_answer(entries + len(rows) + len(columns), "Name fewer rows or columns.")
    report = Report()
    defined = walk.reach.hopeful if query.conditioned else walk.can_stop
    going = defined & ~walk.stopped
    values = np.zeros((len(rows), len(columns)))
    if going[rows].any() and going[columns].any():
        block = _visits(walk, rows[going[rows]], columns[going[columns]], query.conditioned)
        values[np.ix_(going[rows], going[columns])] = block
        report.expect(block)
    if query.conditioned and not defined[rows].all():
        values[~defined[rows]] = np.nan
        report.warn("unreachable", "No walk succeeds from some of the rows. They are null.")
    if not query.conditioned and not defined[columns].all():
        values[:, ~defined[columns]] = np.nan
        report.warn("unreachable", "Some of the columns cannot reach a target or an avoided node. They are null.")
    return {
        "graph_id": graph.id,
        "rows": list(graph.node_ids.take(rows)),
        "columns": list(graph.node_ids.take(columns)),
        "values": numbers(values),
        "warnings": report.warnings,
    }


def _side(walk: Walk, names: NodeSet | None, field: str) -> Indices:
    return nodes_in(walk.factors.present) if names is None else walk.names.each(names, field)


def _visits(walk: Walk, rows: Indices, columns: Indices, conditioned: bool) -> Floats:
    per_solve = int(walk.factors.analysis.panels.values[-1]) + 4 * (len(walk.chain.weight) + walk.graph.node_count)
    check_work(walk.engine, SPARSE_FLOPS * per_solve * min(len(rows), len(columns)), "Name fewer rows or columns")
    linked = _linked(walk, rows, columns)

    def read(green: Green) -> Floats:
        visits = green.block(rows, columns).scaled(walk.chain.degree[columns])
        if conditioned:
            visits *= walk.success_at(green, columns).value / walk.success_at(green, rows).value[:, None]
        values = np.zeros(linked.shape)
        values[linked] = green.accept(visits[linked])
        return values

    return solved(walk.factors, walk.problem("time"), read)


def _linked(walk: Walk, rows: Indices, columns: Indices) -> Mask:
    """Whether a walk leads from each row to each column. Elsewhere the entry is exactly 0."""
    pattern, stopped = walk.chain.pattern, walk.stopped
    if len(rows) <= len(columns):
        return np.array([reached_from(pattern, row, stopped)[columns] for row in rows[:, None]])
    return np.array([can_reach(pattern, column, stopped)[rows] for column in columns[:, None]]).T
