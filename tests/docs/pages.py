"""Reading the examples out of a Markdown page, and judging the answers that it shows."""

import json
import re
from decimal import Decimal
from itertools import pairwise
from textwrap import dedent
from typing import NamedTuple

ELLIPSIS = "…"
_PARTS = re.compile(
    r"^#+ .*$|(?:^ *<!-- *(?P<mark>.*?) *-->\s*?)?^ *```(?P<language>\w*).*\n(?P<text>(?s:.*?))^ *``` *$", re.MULTILINE
)
_CURL = re.compile(r"^[^#\n]*\bcurl\s", re.MULTILINE)
_STARTS_A_SERVICE = re.compile(r"\b(pivotality|make) +serve\b|\bdocker[ -]")


class Example(NamedTuple):
    line: int
    script: str
    shown: str | None


def examples(page):
    """The blocks to run, each with the JSON that is shown for it."""
    found = []
    for part, after in pairwise([*_PARTS.finditer(page), None]):
        if _is_tested(part) and _CURL.search(part["text"]) and not _STARTS_A_SERVICE.search(part["text"]):
            is_shown = after and _is_tested(after) and after["language"] == "json" and not _file_name(after)
            line = page.count("\n", 0, part.start("text"))
            found.append(Example(line, dedent(part["text"]), after["text"] if is_shown else None))
    return found


def files(page):
    """The blocks that stand for files, by name."""
    return {name: dedent(part["text"]) for part in _PARTS.finditer(page) if (name := _file_name(part))}


def _is_tested(part):
    return part["text"] is not None and not re.match(r"untested: \S", part["mark"] or "")


def _file_name(part):
    named = re.fullmatch(r"file: (\w[\w.-]*)", part["mark"] or "")
    return named and named[1]


def json_values(text, *, skip_other_lines=False):
    """The JSON values in a text, one after another. A Decimal remembers how many digits were shown."""
    decoder, values = json.JSONDecoder(parse_float=Decimal), []
    while text := text.lstrip():
        try:
            value, end = decoder.raw_decode(text)
        except ValueError:
            if not skip_other_lines:
                raise
            text = text.partition("\n")[2]
        else:
            values.append(value)
            text = text[end:]
    return values


def differences(shown, real, where="answer"):
    """Everything that is shown and is not so."""
    if shown == ELLIPSIS:
        return
    if isinstance(shown, dict) and isinstance(real, dict):
        for key, value in shown.items():
            yield from differences(value, real[key], f"{where}.{key}") if key in real else [f"{where} has no {key}"]
    elif isinstance(shown, list) and isinstance(real, list):
        if shown[-1:] == [ELLIPSIS]:
            real = real[: len(shown)]
        if len(shown) != len(real):
            yield f"{where} has {len(real)} rows, not {len(shown)}"
        for index, (one, other) in enumerate(zip(shown, real, strict=False)):
            yield from differences(one, other, f"{where}.{index}")
    elif not _agrees(shown, real):
        yield f"{where} is {real}, not {shown}"


def _agrees(shown, real):
    if type(shown) in (int, Decimal) and type(real) in (int, Decimal):
        rounding = Decimal(10) ** shown.as_tuple().exponent / 2 if isinstance(shown, Decimal) else 0
        return abs(shown - real) <= rounding + abs(real) * Decimal("1e-9")
    if isinstance(shown, str) and isinstance(real, str):
        return bool(re.fullmatch(".*".join(map(re.escape, shown.split(ELLIPSIS))), real, re.DOTALL))
    return shown is real
