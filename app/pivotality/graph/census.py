"""The counts that describe a graph."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pivotality.graph.model import Graph


class Census(NamedTuple):
    """`edge_count` counts edges as given. For the rest, an edge of weight 0 is no edge."""

    node_count: int
    edge_count: int
    component_count: int
    strong_component_count: int
    dead_end_count: int


def take_census(graph: Graph) -> Census:
    size = graph.node_count
    is_edge = graph.edges.weight > 0
    source, target = graph.edges.source[is_edge], graph.edges.target[is_edge]
    arcs = csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    weak = int(connected_components(arcs, directed=False)[0])
    strong = int(connected_components(arcs, connection="strong")[0]) if graph.directed else weak
    has_exit = np.zeros(size, dtype=np.bool_)
    has_exit[source] = True
    if not graph.directed:
        has_exit[target] = True
    return Census(size, graph.edge_count, weak, strong, size - int(has_exit.sum()))
