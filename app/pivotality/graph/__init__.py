"""The immutable graph, its ID, reachability and example generators."""
