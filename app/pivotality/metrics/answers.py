"""The shapes of answers. They are plain dicts, ready for JSON: infinite or undefined is None, never NaN."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from pivotality.graph.fields import Notice

Role = Literal["essential", "optional", "superfluous"]
Node = Annotated[str, Field(description="The node's ID.")]
Label = Annotated[str | None, Field(description="The node's label, if it has one.")]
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


class AvoidanceAnswer(Answer):
    """The avoidance metrics of one source."""

    probability: Success
    hitting_time: HittingTime
    hitting_cost: HittingCost
    absorption: Annotated[list[Absorption], Field(description="One row for each target and avoided node.")]
    lost_probability: Annotated[
        float | None, Field(description="The probability that the walk hits no target and no avoided node.")
    ]
    classical: Annotated[Classical, Field(description="Means that are not conditioned on success.")]
    visits: NotRequired[Annotated[list[Visits], Field(description="The nodes that walks visit, most visited first.")]]


class Scores(TypedDict):
    """How a node bears on successful walks."""

    rank: Annotated[int, Field(description="From 1. Scores that are equal up to rounding share a rank.")]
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


class RankingAnswer(Answer):
    """What every pivotality ranking has."""

    metric: Annotated[str, Field(description="The score that the ranking is sorted by.")]
    measure: Annotated[str, Field(description="Whether `ath` and `transit` count steps (`time`) or `cost`.")]
    probability: Success
    hitting_time: HittingTime
    hitting_cost: HittingCost
    total: Annotated[int, Field(description="The number of rows in the whole ranking.")]


class PivotalityAnswer(RankingAnswer):
    """Nodes, most pivotal first."""

    ranking: Annotated[list[RankedNode], Field(description="One page of the ranking. Null scores come last.")]
