"""What can be asked of a graph. HTTP, jobs, the command line and the Python API share these models."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from pivotality.graph.fields import NodeName, NonNegative

Measure = Literal["time", "cost"]
NodeSet = NodeName | list[NodeName]


class Query(BaseModel):
    """Base of all queries: a misspelt field is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True)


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

    source: NodeName | dict[str, NonNegative] = Field(
        description="The node where walks start, or `{node: weight}` for a start distribution."
    )


class AvoidanceQuery(Paged, WalkQuery):
    """How likely is success, and how long does a successful walk take?"""

    include: list[Literal["visits"]] = Field([], description="Lists to add to the answer.")


class PivotalityQuery(Paged, WalkQuery):
    """Which nodes matter on the way from the source to the target?"""

    metric: Literal["ath", "probability"] = Field("ath", description="The score to sort by, largest first.")
    candidates: NodeSet | None = Field(None, description="Rank only these nodes. Default: all.")
