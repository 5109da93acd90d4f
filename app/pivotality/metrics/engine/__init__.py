"""The cached factors of each graph, and the two ways from them to a query's fundamental matrix."""

from pivotality.metrics.engine.budget import Engine

__all__ = ["Engine"]
