"""What can be asked of a graph. HTTP, jobs, the command line and the Python API share these models."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from pivotality.graph.fields import NodeName, NonNegative

Measure = Literal["time", "cost"]
Metric = Literal["ath", "probability", "ch", "shp", "mf"]
Include = Literal["visits", "sources", "flux", "distribution"]
NodeSet = NodeName | list[NodeName]
Link = tuple[NodeName, NodeName]


class Closed(BaseModel):
    """A misspelt field is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Failures(Closed):
    """Nodes and links that fail."""

    nodes: NodeSet = Field([], description="A node or nodes to take out, with their links.")
    edges: list[Link] = Field([], description="Links to take out, each `[source, target]`, with all parallel edges.")


class Query(Closed):
    """Base of all queries."""

    remove: Failures | None = Field(
        None, description="What if these fail? The walk spreads over what is left. The stored graph is untouched."
    )


class Paged(Query):
    """A query whose answer has a list that grows with the graph."""

    limit: Annotated[int, Field(ge=0)] | None = Field(100, description="The most rows to return; null for all.")
    offset: int = Field(0, ge=0, description="How many rows to skip.")


class StoppingQuery(Query):
    """A query that says where walks stop."""

    target: NodeSet = Field(description="The node, or any of the nodes, that a walk must reach to succeed.")
    avoid: NodeSet = Field([], description="A node or nodes. Walks that touch one before a target are discarded.")


class WalkQuery(StoppingQuery):
    """A query that also says where walks start."""

    source: NodeName | dict[NodeName, NonNegative] = Field(
        description="The node where walks start, or `{node: weight}` for a start distribution."
    )


class AvoidanceQuery(Paged, WalkQuery):
    """How likely is success, and how long does a successful walk take?"""

    include: list[Include] = Field(
        [], description="Lists to add to the answer. `limit` and `offset` apply to each but `distribution`."
    )
    max_steps: int = Field(100, ge=0, le=1_000_000, description="The last number of steps in `distribution`.")


class TransitQuery(WalkQuery):
    """How do the successful walks that touch a set differ from those that do not?"""

    via: NodeSet = Field(description="A node, or nodes of which a walk must touch at least one.")


class RankingQuery(Paged, WalkQuery):
    """What node and link rankings share."""

    measure: Measure = Field("time", description="Whether scores count steps (`time`) or the edges' `cost`.")


class PivotalityQuery(RankingQuery):
    """Which nodes matter on the way from the source to the target?"""

    metric: Metric = Field("ath", description="The score to sort by, largest first.")
    compare: list[Metric] = Field([], description="More scores to show. `ath` and `probability` are always shown.")
    candidates: NodeSet | None = Field(None, description="Rank only these nodes. Default: all.")


class LinkQuery(RankingQuery):
    """Which links matter on the way from the source to the target?"""

    metric: Literal["ath", "probability"] = Field("ath", description="The score to sort by, largest first.")
    compare: list[Literal["ath", "probability"]] = Field([], description="Both scores are always shown.")
    candidates: list[Link | NodeName] | None = Field(
        None, description="Rank only these: each is `[source, target]`, or a node for all its links. Default: all."
    )


class FundamentalQuery(StoppingQuery):
    """How often does a walk from each row visit each column?"""

    rows: NodeSet | None = Field(None, description="The nodes where walks start. Default: all.")
    columns: NodeSet | None = Field(None, description="The nodes whose visits are counted. Default: all.")
    conditioned: bool = Field(True, description="Count successful walks only, or else all walks (classical).")


class PathsQuery(Paged, WalkQuery):
    """Which simple paths is a successful walk most likely to take?"""


class CentralityQuery(Paged):
    """Which nodes are central to a connected, undirected graph as a whole?"""
