"""Which path a query took, and how long each phase ran."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal


@dataclass
class Trace:
    path: Literal["update", "direct"] | None = None  # "direct" once any part factored for its own stopping set
    fell_back: bool = False  # an update was tried, and its error estimate missed the promise
    seconds: dict[str, float] = field(default_factory=dict)  # per phase, without the phases inside it
    running: str = ""  # the innermost phase under way


_current: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def tracing(trace: Trace | None = None) -> Iterator[Trace]:
    """Record what this thread computes."""
    trace = trace or Trace()
    token = _current.set(trace)
    try:
        yield trace
    finally:
        _current.reset(token)


def current_trace() -> Trace:
    """The trace being recorded, or one that nobody will read."""
    return _current.get() or Trace()


@contextmanager
def phase(name: str) -> Iterator[None]:
    trace = current_trace()
    seconds, outer, trace.running = trace.seconds, trace.running, name
    start = time.perf_counter() - sum(seconds.values())
    try:
        yield
    finally:
        trace.running = outer
        seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - sum(seconds.values()) - start
