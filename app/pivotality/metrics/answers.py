"""The shapes of answers. They are plain dicts, ready for JSON: infinite or undefined is None, never NaN."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from pivotality.graph.fields import Notice

NODE_COLUMNS = ("rank", "node", "label", "role", "ath", "probability", "transit")
LINK_COLUMNS = ("rank", "source", "target", "role", "ath", "probability", "transit")
CENTRALITY_COLUMNS = ("rank", "node", "label", "centrality")

Role = Literal["essential", "optional", "superfluous"]
Node = Annotated[str, Field(description="The node's ID.")]
Label = Annotated[str | None, Field(description="The node's label, if it has one.")]
Rank = Annotated[int, Field(description="From 1. Scores that are equal up to rounding share a rank.")]
Total = Annotated[int, Field(description="The number of rows in the whole ranking.")]
Success = Annotated[
    float | None, Field(description="The probability that a walk reaches a target before any avoided node.")
]
HittingTime = Annotated[float | None, Field(description="The mean number of steps of a successful walk.")]
HittingCost = Annotated[float | None, Field(description="The mean total cost of a successful walk.")]


class Answer(TypedDict):
    """What every query's answer has."""

    graph_id: Annotated[str, Field(description="The ID of the graph that was queried.")]
    warnings: Annotated[list[Notice], Field(description="Why a value is null, and anything else to know.")]


class Absorption(TypedDict):
    """A node where walks stop."""

    node: Node
    probability: Annotated[float | None, Field(description="The probability that the walk stops here.")]


class Classical(TypedDict):
    """Means until any target or avoided node is hit, not conditioned on success."""

    hitting_time: Annotated[float | None, Field(description="The mean number of steps; null if a walk may be lost.")]
    hitting_cost: Annotated[float | None, Field(description="The mean total cost; null if a walk may be lost.")]


class Visits(TypedDict):
    """An entry in the source's row of the avoidance fundamental matrix."""

    node: Node
    visits: Annotated[float | None, Field(description="The mean number of visits by a successful walk.")]


class Source(TypedDict):
    """The walks from one node."""

    node: Node
    probability: Success
    hitting_time: HittingTime
    hitting_cost: HittingCost


class Flux(TypedDict):
    """An arc that successful walks cross."""

    source: Annotated[str, Field(description="The ID of the node that it leaves.")]
    target: Annotated[str, Field(description="The ID of the node that it enters.")]
    flux: Annotated[float | None, Field(description="The mean number of crossings by a successful walk.")]
    net_flux: Annotated[float | None, Field(description="`flux` less that of the reverse arc, and at least 0.")]


class AvoidanceAnswer(Answer):
    """The avoidance metrics of one source."""

    probability: Success
    hitting_time: HittingTime
    hitting_time_variance: Annotated[float | None, Field(description="The variance of a successful walk's steps.")]
    hitting_cost: HittingCost
    absorption: Annotated[list[Absorption], Field(description="One row for each target and avoided node.")]
    lost_probability: Annotated[
        float | None, Field(description="The probability that the walk hits no target and no avoided node.")
    ]
    classical: Annotated[Classical, Field(description="Means that are not conditioned on success.")]
    visits: NotRequired[Annotated[list[Visits], Field(description="The nodes that walks visit, most visited first.")]]
    sources: NotRequired[Annotated[list[Source], Field(description="Every node as a source, likeliest first.")]]
    flux: NotRequired[Annotated[list[Flux], Field(description="The arcs that walks cross, most crossed first.")]]
    distribution: NotRequired[
        Annotated[list[float | None] | None, Field(description="The probabilities of 0, 1, 2... steps, given success.")]
    ]
    distribution_remainder: NotRequired[
        Annotated[float | None, Field(description="The probability of more than `max_steps` steps, given success.")]
    ]


class TransitAnswer(Answer):
    """The successful walks, split into those that touch `via` and those that do not."""

    probability: Annotated[float | None, Field(description="The probability that a successful walk touches `via`.")]
    transit_time: Annotated[float | None, Field(description="The mean steps of the successful walks that touch it.")]
    transit_cost: Annotated[float | None, Field(description="Their mean cost.")]
    avoidance_time: Annotated[float | None, Field(description="The mean steps of the successful walks that do not.")]
    avoidance_cost: Annotated[float | None, Field(description="Their mean cost.")]
    hitting_time: HittingTime
    hitting_cost: HittingCost
    ath: Annotated[float | None, Field(description="`hitting_time` less `transit_time`.")]
    ath_cost: Annotated[float | None, Field(description="`hitting_cost` less `transit_cost`.")]


class FundamentalAnswer(Answer):
    """A block of the fundamental matrix."""

    rows: Annotated[list[str], Field(description="The IDs of the nodes where walks start.")]
    columns: Annotated[list[str], Field(description="The IDs of the nodes whose visits are counted.")]
    values: Annotated[list[list[float | None]], Field(description="The mean numbers of visits, row by row.")]


class Path(TypedDict):
    """A way from a source to a target that repeats no node."""

    nodes: Annotated[list[str], Field(description="The IDs of its nodes, in order.")]
    probability: Annotated[float | None, Field(description="The probability that a successful walk is exactly this.")]
    log_probability: Annotated[
        float | None, Field(description="Its natural logarithm, which stays in range on a long path.")
    ]
    cost: Annotated[float | None, Field(description="Its cost. Parallel edges count by their weighted mean.")]


class PathsAnswer(Answer):
    """Simple paths."""

    paths: Annotated[list[Path], Field(description="One page of them, likeliest first.")]


class Scores(TypedDict):
    """How a node or a link bears on successful walks."""

    rank: Rank
    role: Annotated[Role, Field(description="Whether all, some or none of the successful walks pass it.")]
    ath: Annotated[
        float | None, Field(description="The mean of all successful walks, less `transit`. Larger is more pivotal.")
    ]
    probability: Annotated[float | None, Field(description="The probability that a successful walk passes it.")]
    transit: Annotated[float | None, Field(description="The mean time or cost of the successful walks that pass it.")]


class RankedNode(Scores):
    """A row of the node ranking."""

    node: Node
    label: Label
    ch: NotRequired[Annotated[float | None, Field(description="Minus the classical time that a forced visit adds.")]]
    shp: NotRequired[Annotated[float | None, Field(description="Minus the length that it adds to a shortest path.")]]
    mf: NotRequired[Annotated[float | None, Field(description="The share of the maximum flow that must cross it.")]]


class RankedLink(Scores):
    """A row of the link ranking."""

    source: Annotated[str, Field(description="The ID of the node that it leaves; if undirected, the smaller ID.")]
    target: Annotated[str, Field(description="The ID of the node at its other end.")]


class RankingAnswer(Answer):
    """What every pivotality ranking has."""

    metric: Annotated[str, Field(description="The score that the ranking is sorted by.")]
    measure: Annotated[str, Field(description="Whether `ath` and `transit` count steps (`time`) or `cost`.")]
    probability: Success
    hitting_time: HittingTime
    hitting_cost: HittingCost
    total: Total


class PivotalityAnswer(RankingAnswer):
    """Nodes, most pivotal first."""

    ranking: Annotated[list[RankedNode], Field(description="One page of the ranking. Null scores come last.")]


class LinkAnswer(RankingAnswer):
    """Links, most pivotal first."""

    ranking: Annotated[list[RankedLink], Field(description="One page of the ranking. Null scores come last.")]


class CentralNode(TypedDict):
    """A row of the centrality ranking."""

    rank: Rank
    node: Node
    label: Label
    centrality: Annotated[float | None, Field(description="1 / L⁺_kk, from the pseudo-inverse of the Laplacian.")]


class CentralityAnswer(Answer):
    """Nodes, most central first."""

    total: Total
    ranking: Annotated[list[CentralNode], Field(description="One page of the ranking.")]
