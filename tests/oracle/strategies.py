"""Hypothesis strategies for small graphs, as the service's JSON, and for queries on them."""

from typing import NamedTuple

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from tests.oracle.network import Network

KINDS = ("directed", "undirected", "reducible", "stiff", "stiff-undirected", "stiff-reducible")
NAMES = ("a", "b", "c", "d", "e", "f", "10", "9", "Z", "é", "g", "h", "i", "j")  # sorting as text has surprises


def seeded(max_examples):
    """Settings under which every run tries the same examples."""
    return settings(
        max_examples=max_examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


class Scenario(NamedTuple):
    graph: dict
    query: dict


def one_in(n):
    """True about once in n draws. It shrinks to False."""
    return st.sampled_from([False] * (n - 1) + [True])


def magnitudes(*exponents):
    return st.sampled_from([float(f"{digits}e{exponent}") for exponent in exponents for digits in (1, 0.7, 0.31)])


PLAIN = st.sampled_from([1, 1, 1, 2, 3, 0.5, 0.1, 7.3])  # many equal weights, for exact ties
STIFF = st.one_of(st.sampled_from([1, 1e-12, 1e12]), magnitudes(0, -3, 3, -6, 6, -9, 9, -11, 12))
COSTS = st.sampled_from([1, 1, 0, 2, 0.25, 10.1])


def _pairs(draw, core, extra, kind):
    """Edges that put every core node on a route from the first to the last, and then some at random."""
    pairs = []
    for i in range(1, len(core) - 1):
        pairs.append((draw(st.sampled_from(core[:i])), core[i]))
        pairs.append((core[i], draw(st.sampled_from(core[:i:-1]))))
    if not draw(one_in(5)):  # a way round most nodes, which makes them optional
        pairs.append((draw(st.sampled_from(core[:2])), draw(st.sampled_from(core[:-3:-1]))))
    pairs = list(dict.fromkeys(pairs))
    anywhere = st.sampled_from(core)
    if "reducible" not in kind:
        pairs += draw(st.lists(st.tuples(anywhere, anywhere), min_size=2, max_size=len(core)))
        if "undirected" not in kind and not draw(one_in(4)):
            pairs.append((core[-1], core[0]))
    else:  # a few steps back make small components in a row
        pairs += [pair[::-1] for pair in draw(st.lists(st.sampled_from(pairs), max_size=3))]
    for i, node in enumerate(extra):
        shape = draw(st.sampled_from(["dead end", "trap", "upstream", "beyond", "alone"]))
        if shape in ("dead end", "trap"):
            pairs.append((draw(anywhere), node))
        if shape == "trap":
            partner = draw(st.sampled_from(extra[: i + 1]))
            pairs += [(node, partner), (partner, node)]
        if shape == "upstream":
            pairs.append((node, draw(anywhere)))
        if shape == "beyond":
            pairs.append((core[-1], node))
    pairs += [(node, node) for node in draw(st.lists(anywhere, max_size=2))]
    return pairs + draw(st.lists(st.sampled_from(pairs), max_size=2))


@st.composite
def _graphs_with_ends(draw, kind, weights, costs, max_core):
    weights = weights if weights is not None else STIFF if "stiff" in kind else PLAIN
    costs = costs if costs is not None else st.one_of(COSTS, STIFF) if "stiff" in kind else COSTS
    names = draw(st.permutations(NAMES))
    size = draw(st.sampled_from([*range(5, max_core + 1), 4, 3]))
    extra_count = draw(st.sampled_from([1, 2, 3] if "reducible" in kind else [0, 0, 1, 2]))
    core, extra = names[:size], names[size : size + extra_count]

    edges = []
    for source, target in _pairs(draw, core, extra, kind):
        edge = {"source": source, "target": target, "weight": draw(weights), "cost": draw(costs)}
        edges.append(edge | {"capacity": draw(COSTS)} if draw(one_in(5)) else edge)
    anywhere = st.sampled_from(core + extra)
    edges += [[*ends, 0] for ends in draw(st.lists(st.tuples(anywhere, anywhere), max_size=2))]
    return {"directed": "undirected" not in kind, "nodes": core + extra, "edges": edges}, core[0], core[-1]


def graphs(kind, *, weights=None, costs=None, max_core=7):
    """Graphs of one of KINDS, with loops, parallel edges, zero weights, zero costs, dead ends and traps."""
    return _graphs_with_ends(kind, weights, costs, max_core).map(lambda drawn: drawn[0])


@st.composite
def queries(draw, graph, source=None, target=None, *, single=False, shares=PLAIN):
    """Any valid source, target and avoid set, which include `source` and `target` where those are given.

    `single` keeps to one source, one target and no avoid set. `shares` are a start distribution's weights.
    """
    nodes = Network(graph).nodes
    source = source or draw(st.sampled_from(nodes))
    target = target or draw(st.sampled_from([node for node in nodes if node != source] + [source]))
    if single:
        return {"source": source, "target": target}

    def some(candidates, rarity):
        wanted = candidates and draw(one_in(rarity))
        return draw(st.lists(st.sampled_from(candidates), min_size=1, max_size=2, unique=True)) if wanted else []

    others = [node for node in nodes if node not in (source, target)]
    avoid = some(others, 3)
    others = [node for node in others if node not in avoid]
    more_targets = some(others, 4)
    more_sources = some([*others, target] if source != target else others, 3)
    return {
        "source": {node: draw(shares) for node in [source, *more_sources]} if more_sources else source,
        "target": [target, *more_targets] if more_targets else target,
        "avoid": avoid,
    }


@st.composite
def scenarios(draw, kind, *, single=False, weights=None, costs=None, max_core=7):
    """A graph and a query. Most run between the two nodes that the graph was built around, so they have many routes."""
    graph, *ends = draw(_graphs_with_ends(kind, weights, costs, max_core))
    ends = [] if draw(one_in(8)) else ends
    shares = weights if weights is not None else STIFF if "stiff" in kind else PLAIN
    return Scenario(graph, draw(queries(graph, *ends, single=single, shares=shares)))
