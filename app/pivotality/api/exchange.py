"""Bytes in and bytes out. The event loop only moves them: all else runs in one call on a worker thread."""

from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from io import BytesIO
from typing import Any, NamedTuple

from anyio import to_thread
from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from pivotality.api.service import service_of
from pivotality.errors import InvalidInputError, LimitExceededError, UnsupportedFormatError
from pivotality.formats.json_text import load_json
from pivotality.metrics.trace import Trace, phase, tracing

_SLICE_VALUES = 32_768  # values per call that holds the GIL


class Reply(NamedTuple):
    """An answer that needs a status or headers of its own."""

    answer: Mapping[str, Any]
    status: int = 200
    headers: Mapping[str, str] = {}


class Document(NamedTuple):
    """An answer that is not JSON, or is encoded already."""

    chunks: list[bytes]
    media_type: str
    headers: Mapping[str, str] = {}


Result = Mapping[str, Any] | Reply | Document


async def read_body(request: Request) -> bytes:
    """The body, whatever its Content-Type: curl sends JSON as a form unless it is told otherwise."""
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise UnsupportedFormatError("A body with a Content-Encoding is not read. Send it uncompressed.")
    limit = int(service_of(request).settings.max_body_bytes)
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > limit:
        raise _too_large(limit)
    body = BytesIO()
    async for chunk in request.stream():
        if body.tell() + len(chunk) > limit:
            raise _too_large(limit)
        body.write(chunk)
    return body.getvalue()


def json_object(body: bytes) -> dict[str, Any]:
    data = load_json(body) if body else None
    if not isinstance(data, dict):
        raise InvalidInputError("The body must be a JSON object. /docs has an example for each route.")
    return data


async def respond(work: Callable[[], Result]) -> Response:
    """Do the work and encode its answer on a worker thread."""
    return await to_thread.run_sync(_respond, work)


def _respond(work: Callable[[], Result]) -> Response:
    with tracing() as trace:
        result = work()
        status = 200
        if not isinstance(result, Document):
            reply = result if isinstance(result, Reply) else Reply(result)
            with phase("encode"):
                status, result = reply.status, Document(list(_encode(reply.answer)), "application/json", reply.headers)
    chunks, size = result.chunks, sum(map(len, result.chunks))
    headers = {**result.headers, "Server-Timing": _server_timing(trace), "Content-Length": str(size)}
    if len(chunks) == 1:
        return Response(chunks[0], status, headers, result.media_type)
    return StreamingResponse(_stream(chunks), status, headers, result.media_type)


def _encode(answer: Mapping[str, Any]) -> Iterator[bytes]:
    """JSON in chunks: first all that is short, and then each long list a slice at a time."""
    long = {key: rows for key, rows in answer.items() if isinstance(rows, list) and len(rows) > _slice_rows(rows)}
    short = _json({key: value for key, value in answer.items() if key not in long})
    if not long:
        yield short
        return
    opening = b"{" if short == b"{}" else short[:-1] + b","
    for key, rows in long.items():
        yield opening + _json(key) + b":["
        step = _slice_rows(rows)
        for start in range(0, len(rows), step):
            yield (b"," if start else b"") + _json(rows[start : start + step])[1:-1]
        opening = b"],"
    yield b"]}"


def _slice_rows(rows: list[Any]) -> int:
    width = len(rows[0]) if rows and isinstance(rows[0], list | dict) else 1
    return _SLICE_VALUES // (width + 1) + 1


def _json(value: object) -> bytes:
    return to_json(value, inf_nan_mode="null")


async def _stream(chunks: list[bytes]) -> AsyncIterator[bytes]:
    chunks.reverse()
    while chunks:
        yield chunks.pop()


def _server_timing(trace: Trace) -> str:
    entries = [] if trace.path is None else [f'path;desc="{trace.path}"']
    return ", ".join(entries + [f"{name};dur={1000 * seconds:.3f}" for name, seconds in trace.seconds.items()])


def _too_large(limit: int) -> LimitExceededError:
    return LimitExceededError(
        f"The body is larger than {limit:,} bytes. Send less, or raise PIVOTALITY_MAX_BODY_BYTES."
    )
