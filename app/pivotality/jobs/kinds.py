"""The types of job: how each is checked when it is submitted, and how it is computed."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from pivotality.errors import StorageError
from pivotality.formats.json_chunks import json_chunks
from pivotality.graph.model import Graph
from pivotality.jobs.executor import Executor
from pivotality.metrics.demand import DemandAnswer, DemandQuery, Totals, chunks_of, demand_answer, pairs_of
from pivotality.metrics.engine import Engine
from pivotality.metrics.names import Names
from pivotality.metrics.queries import LinkQuery, Query, StoppingQuery
from pivotality.metrics.registry import QUERIES
from pivotality.metrics.walk import walk_of

DEMAND = "demand"
QUERY_MODELS: dict[str, type[Query]] = {name: kind.query for name, kind in QUERIES.items()} | {DEMAND: DemandQuery}
ANSWER_TYPES: dict[str, Any] = {name: kind.answer for name, kind in QUERIES.items()} | {DEMAND: DemandAnswer}

_OTHER_NODE_FIELDS = ("via", "candidates", "rows", "columns")


class Task(NamedTuple):
    """One attempt at a job."""

    type: str
    graph: Graph
    query: Query
    checkpoint: bytes  # empty at the start
    check: Callable[[], None]  # raises once the work should stop
    offer: Callable[[int, Callable[[], bytes]], None]  # takes the progress, and a way to make its checkpoint


def count_steps(engine: Engine, graph: Graph, query: Query) -> int:
    """The `total` of a job's progress. This resolves the query's names, and raises where one is wrong."""
    if isinstance(query, DemandQuery):
        return len(pairs_of(engine, graph, query).source)
    names = Names(engine, graph)
    if isinstance(query, StoppingQuery):
        walk_of(engine, graph, query)
    else:
        names.factors(query)
    if isinstance(query, LinkQuery):
        for place, candidate in enumerate(query.candidates or ()):
            if isinstance(candidate, str):
                names.each(candidate, f"candidates.{place}")
            else:
                names.link(candidate, f"candidates.{place}")
    else:
        for field in _OTHER_NODE_FIELDS:
            if (nodes := getattr(query, field, None)) is not None:
                names.each(nodes, field)
    return 1


def compute(task: Task, engine: Engine, executor: Executor) -> list[bytes]:
    """The job's result, as JSON in chunks."""
    if isinstance(task.query, DemandQuery):
        return list(json_chunks(_demand(task, task.query, engine, executor)))
    [result] = executor.results(task.graph, [partial(_answer, task.type, task.query)], task.check)
    return result


def _answer(kind: str, query: Query, engine: Engine, graph: Graph) -> list[bytes]:
    """Encoded where it is computed: bytes travel far faster than a million rows."""
    return list(json_chunks(QUERIES[kind].compute(engine, graph, query)))


def _demand(task: Task, query: DemandQuery, engine: Engine, executor: Executor) -> DemandAnswer:
    """The checkpoint is the running sum, so its size does not grow with the pairs."""
    graph = task.graph
    pairs = pairs_of(engine, graph, query)
    done, totals = _read_checkpoint(task.checkpoint) if task.checkpoint else (0, Totals.zero(graph))
    chunks = chunks_of(graph, query, pairs, done)
    with closing(executor.results(graph, chunks.calls, task.check)) as parts:
        for done, part in zip(chunks.ends, parts, strict=True):
            totals.add(part)
            if done < len(pairs.source):
                task.offer(done, partial(_write_checkpoint, done, totals))
    return demand_answer(engine, graph, query, pairs, totals)


def _write_checkpoint(done: int, totals: Totals) -> bytes:
    arrays: dict[str, Any] = {name: np.asarray(sums, "<f8") for name, sums in totals._asdict().items()}
    np.savez(file := BytesIO(), allow_pickle=False, done=np.array(done, "<i8"), **arrays)
    return file.getvalue()


def _read_checkpoint(checkpoint: bytes) -> tuple[int, Totals]:
    try:
        with np.load(BytesIO(checkpoint), allow_pickle=False) as arrays:
            return int(arrays["done"]), Totals._make(np.array(arrays[name], np.float64) for name in Totals._fields)
    except (BadZipFile, EOFError, KeyError, ValueError) as error:
        raise StorageError("The job's checkpoint is damaged. Submit the job again.") from error
