"""The immutable graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pivotality.arrays import Floats, Indices


class Edges(NamedTuple):
    """One entry per edge as given, parallel and zero-weight edges included.

    Sorted by (source, target, weight, cost, capacity). An undirected edge has source <= target.
    The numbers are finite and >= 0.
    """

    source: Indices
    target: Indices
    weight: Floats
    cost: Floats
    capacity: Floats


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph in canonical order: node i has the i-th smallest ID, compared as text."""

    id: str
    directed: bool
    node_ids: Sequence[str]
    edges: Edges
    labels: Sequence[str | None] | None = None  # one per node, or None where no node has a label
    positions: Floats | None = None  # (nodes, 2) with NaN for "none", or None where no node has one

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def edge_count(self) -> int:
        return len(self.edges.source)

    def label(self, node: int) -> str | None:
        return None if self.labels is None else self.labels[node]
