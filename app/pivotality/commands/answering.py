"""From a file and a query's fields to the bytes that a command prints."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pydantic_core import to_json

from pivotality.commands.options import FileFlags
from pivotality.commands.tables import avoidance_lists, avoidance_summary, avoidance_text, ranking_text
from pivotality.commands.terminal import printable
from pivotality.errors import InvalidInputError
from pivotality.formats.ranking_csv import ranking_csv
from pivotality.formats.reading import Imported
from pivotality.graph.fields import Notice
from pivotality.local import local_engine, read_local
from pivotality.metrics.answers import LINK_COLUMNS, NODE_COLUMNS
from pivotality.metrics.registry import QUERIES
from pivotality.metrics.trace import phase
from pivotality.metrics.warmup import warm_up
from pivotality.rendering import ranking_figure
from pivotality.validation import validated


class Output(NamedTuple):
    content: Iterable[bytes] | str  # text is for a terminal, and so takes the terminal's encoding
    warnings: list[Notice]


def answer_file(route: str, file: FileFlags, fields: Mapping[str, object], form: str) -> Output:
    kind = QUERIES[route]
    query: Any = validated(kind.query, fields)
    with phase("read"):
        graph, _, warnings, *_ = _read(file)
    with phase("compile"):
        warm_up()
    if form == "svg":
        return Output([ranking_figure(local_engine(), graph, query).encode()], warnings)
    answer = kind.compute(local_engine(), graph, query)
    warnings = warnings + answer["warnings"]
    if form == "json":
        return Output([to_json({**answer, "warnings": warnings}, indent=2), b"\n"], warnings)
    if form == "table":
        return Output(avoidance_text(answer) if route == "avoidance" else ranking_text(answer), warnings)
    if route != "avoidance":
        return Output(ranking_csv(answer, NODE_COLUMNS if route == "pivotality" else LINK_COLUMNS), warnings)
    lists = [rows for name, rows in avoidance_lists(answer).items() if name != "absorption"]
    if len(lists) > 1:
        raise InvalidInputError("CSV holds one list. Name one in --include, or use --format json.")
    return Output(ranking_csv({"ranking": lists[0] if lists else [avoidance_summary(answer)]}, ["node"]), warnings)


def write(output: Output) -> None:
    for notice in output.warnings:
        print(f"Warning ({notice['code']}): {printable(notice['message'])}", file=sys.stderr)
    if isinstance(output.content, str):
        sys.stdout.buffer.write(output.content.encode(sys.stdout.encoding, "backslashreplace"))
    else:
        sys.stdout.buffer.writelines(output.content)
    sys.stdout.flush()


def _read(file: FileFlags) -> Imported:
    try:
        return read_local(sys.stdin.buffer.read() if str(file.file) == "-" else file.file, file.parameters())
    except OSError as error:
        raise InvalidInputError(f"{str(file.file)!r} cannot be read: {error.strerror}.") from None
    except InvalidInputError as error:
        if "=" in error.message or "`" in error.message:
            error.message += " (Import parameters go in --read KEY=VALUE.)"
        raise
