"""The scores that the paper compares ATH with, and topological centrality."""

from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from tests.oracle.chain import MEASURES, Arrival
from tests.oracle.network import Network


class Difference(NamedTuple):
    """A score (None for minus infinity), and the larger of its terms, to which its accuracy is relative."""

    value: Fraction | None
    scale: Fraction


def _detour(direct, first_leg, second_leg, also=0):
    if None in (direct, first_leg, second_leg):
        return Difference(None, Fraction(0))
    return Difference(direct - first_leg - second_leg, max(direct, first_leg + second_leg, also))


def _only_source(walk):
    if len(walk.start) != 1:
        raise ValueError("defined for one source only")
    return next(iter(walk.start))


def _classical_means(network, target, measure="time"):
    """The mean from every node to `target`; None where the walk may never get there."""
    arrival = Arrival(network.steps({target}), {target})
    total = arrival.total(MEASURES[measure])
    return {node: total[node] if arrival.chance[node] == 1 else None for node in network.nodes}


def classical_hitting(walk, measure="time"):
    """CH(k) = H(s, t) - H(s, k) - H(k, t) for each ranked node, as a Difference."""
    source = _only_source(walk)
    if len(walk.targets) != 1 or walk.avoided:
        raise ValueError("CH is defined for one target and no avoid set")
    (target,) = walk.targets
    to_target = _classical_means(walk.network, target, measure)
    scores = {}
    for node in walk.ranked_nodes:
        to_node = _classical_means(walk.network, node, measure)
        commute = 0 if None in (to_target[node], to_node[target]) else to_target[node] + to_node[target]
        scores[node] = _detour(to_target[source], to_node[source], to_target[node], commute)
    return scores


def _without_avoided(walk):
    graph = nx.DiGraph()
    graph.add_nodes_from(set(walk.network.nodes) - walk.avoided)
    for arc in walk.network.arcs:
        if arc.source in graph and arc.target in graph:
            known = graph.get_edge_data(*arc[:2], default={"length": arc.cost, "capacity": 0})
            graph.add_edge(*arc[:2], length=min(known["length"], arc.cost), capacity=known["capacity"] + arc.capacity)
    return graph


def shortest_path_detour(walk):
    """SHP(k) = L(s, t) - L(s, k) - L(k, t) for each ranked node, as a Difference. t is the nearest target."""
    source, graph = _only_source(walk), _without_avoided(walk)
    from_source = nx.single_source_dijkstra_path_length(graph, source, weight="length")
    to_target = nx.multi_source_dijkstra_path_length(graph.reverse(), walk.targets, weight="length")
    return {k: _detour(to_target.get(source), from_source.get(k), to_target.get(k)) for k in walk.ranked_nodes}


def maximum_flow_share(walk):
    """MF(k) = 1 - maxflow(without k) / maxflow for each ranked node; None where the maximum flow is 0 or unbounded."""
    source, graph, sink = _only_source(walk), _without_avoided(walk), object()
    if source in walk.targets:
        return dict.fromkeys(walk.ranked_nodes)
    graph.add_edges_from((target, sink) for target in walk.targets)  # with no capacity, an edge has no limit

    def flow(without):
        rest = graph.subgraph(set(graph) - {without})
        return Fraction(nx.maximum_flow_value(rest, source, sink, flow_func=nx.flow.edmonds_karp))

    whole = flow(None)
    return {node: 1 - flow(node) / whole if whole else None for node in walk.ranked_nodes}


def centrality(graph):
    """1 / L+(k, k), from the detour costs through k: over all pairs they add up to n^2 * volume * L+(k, k)."""
    network = Network(graph)
    nodes = network.nodes
    time_to = {target: _classical_means(network, target) for target in nodes}
    if network.directed or any(None in times.values() for times in time_to.values()):
        raise ValueError("defined for connected undirected graphs")
    scale = len(nodes) ** 2 * sum(arc.weight for arc in network.arcs)
    detours = {k: sum(time_to[k][s] + time_to[t][k] - time_to[t][s] for s in nodes for t in nodes) for k in nodes}
    return {node: scale / detour if detour else None for node, detour in detours.items()}
