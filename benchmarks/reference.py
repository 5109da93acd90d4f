"""What other tools do on a graph's largest strong component: SciPy's sparse LU, and deeptime's hitting time."""

import multiprocessing
import time

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu


def largest_component(weights):
    labels = connected_components(weights, connection="strong")[1]
    return np.flatnonzero(labels == np.bincount(labels).argmax())


class SparseLU:
    """D − A on the component without the target. A walk that leaves the component cannot come back to succeed."""

    def __init__(self, weights, component, target):
        self._nodes = component[component != target]
        rows = weights[self._nodes]
        self._inside, self._to_target = rows[:, self._nodes], rows[:, [target]].toarray().ravel()
        self._matrix = (sparse.diags_array(rows.sum(axis=1)) - self._inside).tocsc()
        began = time.perf_counter()
        self._lu = splu(self._matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self.seconds = time.perf_counter() - began

    def scores(self, source, nodes):
        """The hitting time, and then each node's probability and transit time, by two solves for each."""
        s = np.searchsorted(self._nodes, source)
        success = self._solve(self._to_target)
        onward = self._solve(self._inside @ success + self._to_target) / success
        values = [onward[s]]
        for k in np.searchsorted(self._nodes, nodes):
            column = self._solve((np.arange(len(success)) == k).astype(float))
            slope = self._solve(self._inside @ column)
            to_node = slope[s] / column[s] - slope[k] / column[k]
            values += [column[s] / column[k] * success[k] / success[s], to_node + onward[k]]
        return np.array(values)

    def _solve(self, side):
        """LU subtracts, so one step of refinement in extended precision follows."""
        solution = self._lu.solve(side)
        return solution + self._lu.solve((side - self._matrix @ solution.astype(np.longdouble)).astype(float))


def answer_scores(answer):
    """A ranking's counterpart of `SparseLU.scores`, and the nodes that it has."""
    rows = [row for row in answer["ranking"] if row["role"] != "superfluous"]
    values = [answer["hitting_time"], *(row[key] for row in rows for key in ("probability", "transit"))]
    return np.array(values), [int(row["node"]) for row in rows]


def deeptime_hitting_time(weights, component, source, target, patience):
    """The seconds that `mfpt` takes and its answer, or None after `patience` seconds."""
    places = np.searchsorted(component, [source, target]).tolist()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_import_deeptime)
        try:
            return pool.apply_async(_mfpt, (weights[component][:, component], *places)).get(patience)
        except multiprocessing.TimeoutError:
            return None


def _import_deeptime():
    import deeptime.markov.tools.analysis  # noqa: F401


def _mfpt(weights, source, target):
    from deeptime.markov.tools.analysis import mfpt

    transitions = sparse.csr_matrix(sparse.diags_array(1 / weights.sum(axis=1)) @ weights)
    began = time.perf_counter()
    times = mfpt(transitions, target)
    return time.perf_counter() - began, times[source]
