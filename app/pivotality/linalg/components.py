"""Strongly connected components, by Tarjan's algorithm. SciPy finds them too, but promises no order."""

import numpy as np

from pivotality.arrays import Indices
from pivotality.linalg.compiler import kernel
from pivotality.linalg.pattern import Pattern


def strong_components(pattern: Pattern) -> tuple[int, Indices]:
    """The number of components, and each node's. An arc between two goes from the higher number to the lower."""
    component = np.full(pattern.size, -1, np.int32)
    count = _tarjan(pattern, component, np.zeros((5, pattern.size), np.int32))
    return count, component


@kernel
def _tarjan(pattern: Pattern, component: Indices, work: Indices) -> int:
    found_at, low, next_arc, path, waiting = work[0], work[1], work[2], work[3], work[4]
    count = clock = waiting_count = 0
    for root in range(len(component)):
        if found_at[root]:
            continue
        depth = 0
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if not found_at[node]:
                clock += 1
                found_at[node] = low[node] = clock
                next_arc[node] = pattern.start[node]
                waiting[waiting_count] = node
                waiting_count += 1
            if next_arc[node] < pattern.start[node + 1]:
                head = pattern.head[next_arc[node]]
                if not found_at[head]:  # the arc is looked at again on the way back
                    depth += 1
                    path[depth] = head
                    continue
                if component[head] < 0 and low[head] < low[node]:
                    low[node] = low[head]
                next_arc[node] += 1
                continue
            depth -= 1
            if low[node] == found_at[node]:
                while component[node] < 0:
                    waiting_count -= 1
                    component[waiting[waiting_count]] = count
                count += 1
    return count
