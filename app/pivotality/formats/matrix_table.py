"""Adjacency and transition matrices as tables: the cell in row i and column j weighs the edge from i to j."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

from pivotality.arrays import Floats, Offsets
from pivotality.errors import quoted
from pivotality.formats.cells import Block
from pivotality.formats.draft import Context, Draft, at_lines, fault
from pivotality.formats.edge_table import TOTAL
from pivotality.formats.numbered import numbered_nodes, value_amounts
from pivotality.formats.numbers import MISSING_WORDS, Column, either_number, is_number, numbers
from pivotality.formats.roles import amount_role, named_ends
from pivotality.formats.sample import MAX_TITLE_ROWS, Row, Table, margin
from pivotality.graph.texts import Texts

_IS_SIGNIFICANT = ~np.isin(np.arange(256), list(b"0.,eE+-"))
_SETTLE = "Pass `format=matrix-table` or `format=edge-table`."


class Shape(NamedTuple):
    top: int  # the sample's row where it starts, with the labels if it has any
    left: int  # the column of the first values; labels of rows are just before
    column_labels: list[str] | None
    has_row_labels: bool


def matrix_shape(table: Table, context: Context) -> Shape | None:
    """Where the matrix lies, or None if the table lists edges."""
    options = context.options
    is_asked = options.format == "matrix-table"
    if (options.source or options.target) and not is_asked:
        return None
    top = table.title_count()
    if options.header is not False:
        for at in range(top, min(len(table.rows) - 1, MAX_TITLE_ROWS)):
            if shape := _labelled(table.rows, at, is_asked and at == top):
                return shape
            if table.rows[at].filled >= table.rows[-1].filled or named_ends(table.rows[at].cells):
                break
    rows = table.rows[top:]
    left = margin(rows)
    head, width = rows[0].cells[left:], max(len(row.cells) for row in rows) - left
    height = len(rows) if table.is_whole else None
    if _are_values(rows, left) and options.header is not True:
        counts = [[str(number) for number in range(first, first + width)] for first in (0, 1)]
        if (
            head in counts
            and (height == width + 1 or height is None)
            and (width > 4 or is_asked or _is_matrix(rows[1:]))
        ):
            return Shape(top, left, head, False)
        return Shape(top, left, None, False) if is_asked or _is_bare_matrix(rows, left, height, context) else None
    if len(rows) > 1 and _are_values(rows[1:], left):
        is_square = height == width + 1 or (height is None and width > 20)
        ends = named_ends(head)
        names_edges = (ends is not None and (ends.is_sure or width < 5)) or any(amount_role(n) for n in head if n[1:])
        if is_asked or (is_square and not names_edges and (width > 4 or _is_matrix(rows[1:]))):
            return Shape(top, left, head, False)
    if _are_values(rows, left + 1) and not any(is_number(row.cell(left)) for row in rows):
        is_square = height == width - 1 or (height is None and width > 20)
        if is_asked or (is_square and width > 3 and len({row.cell(left) for row in rows}) == len(rows)):
            return Shape(top, left + 1, None, True)
    if is_asked:
        row = next((row for row in rows[1:] if not _are_values([row], left + 1)), rows[0])
        raise fault(row.line, "A matrix has only numbers besides its labels, and this row has more.", "format")
    return None


def _are_values(rows: list[Row], left: int, share: float = 1) -> bool:
    others = total = 0
    for row in rows:
        cells = row.cells[left:]
        others += sum(not is_number(cell) and cell.lower() not in MISSING_WORDS for cell in cells if cell != "0")
        total += len(cells)
        if others and share == 1:
            return False
    return total > 0 and others <= (1 - share) * total


def _key(label: str) -> str:
    return unicodedata.normalize("NFC", label)


def _labelled(rows: list[Row], top: int, is_asked: bool) -> Shape | None:
    """Labels along the top and down the left, which name the same nodes."""
    head, body = rows[top], rows[top + 1 :]
    left = margin(body)
    width = max(len(row.cells) for row in body)
    row_labels = [_key(row.cell(left)) for row in body]
    # R, and pandas when it prints, write no corner cell.
    lacks_corner = bool(head.cell(left)) and len(head.cells) == width - 1 and _key(head.cell(left)) in row_labels
    labels = head.cells[left + (not lacks_corner) :]
    if len(labels) < 2 or not all(labels) or not all(row_labels) or not _are_values(body, left + 1, 0.8):
        return None
    known = set(map(_key, labels))
    shared = known.intersection(row_labels)
    has_blank_corner = lacks_corner or not head.cell(left)
    shape = Shape(top, left + 1, labels, True)
    if not any(map(is_number, labels)):
        if shared and (has_blank_corner or 2 * len(shared) >= len(set(row_labels))):
            return shape
    elif not lacks_corner or len(known) == len(shared) == len(body):
        is_alike = len(set(row_labels)) == len(body) and 2 * len(shared) >= max(len(body), 3)
        if is_alike and (has_blank_corner or (not is_number(head.cell(left)) and _key(head.cell(left)) not in known)):
            # pandas writes `,0,1` above a list of edges too, but that list is longer than it is wide.
            if shared.issuperset(row_labels) or len(labels) > 3:
                return shape
    if is_asked and (has_blank_corner or not any(map(is_number, row_labels))) and not is_number(head.cell(left)):
        return shape if has_blank_corner or not _are_values([head], left + 1) else None
    if has_blank_corner and not lacks_corner and not named_ends(labels) and not any(map(is_number, row_labels)):
        raise fault(
            head.line, f"This looks like a matrix, but its rows and columns name other nodes. {_SETTLE}", "format"
        )
    return None


def _grid(rows: list[Row]) -> Floats:
    left = margin(rows)
    width = max(len(row.cells) for row in rows)
    return np.nan_to_num(
        [[either_number(row.cell(at)) for at in range(left, width)] for row in rows], posinf=0, neginf=0
    )


def _is_stochastic(grid: Floats) -> bool:
    sums = np.minimum(np.abs(grid), 2).sum(axis=1)
    return bool(sums.any() and ((np.abs(sums - 1) < 0.02) | (sums == 0)).all())


def _is_matrix(rows: list[Row]) -> bool:
    """Whether a small square of numbers is what matrices tend to be."""
    grid = _grid(rows) if rows else np.ones((1, 2))
    is_square = grid.shape[0] == grid.shape[1]
    return is_square and (
        not grid.diagonal().any() or np.isin(grid, (0, 1)).all() or _is_stochastic(grid) or not _are_ends(grid)
    )


def _are_ends(grid: Floats) -> bool:
    return bool((grid[:, :2] == np.floor(grid[:, :2])).all())


def _is_bare_matrix(rows: list[Row], left: int, height: int | None, context: Context) -> bool:
    """Numbers alone may be either. A matrix is square, or has only lost the rows of its absorbing states."""
    widths = {len(row.cells) - left for row in rows}
    width = max(widths)
    if width < 2 or (height or len(rows)) > width or (len(widths) > 1 and context.used["delimiter"] == "space"):
        return False
    if width * len(rows) > 1_000_000:
        return True
    grid = _grid(rows)
    pairs = {(row[0], row[1]) for row in grid.tolist()}
    has_plain_edges = len(pairs) == len(rows) and all(source != target for source, target in pairs)
    may_be_edges = _are_ends(grid) and has_plain_edges and bool(grid[:, 2:3].all())
    if height is not None and height < width:
        if _is_stochastic(grid) and not _are_ends(grid):
            return True
        if may_be_edges or width < 5:
            return False
    elif width > 4 and not may_be_edges:
        return True
    else:
        may_be_matrix = width > 4 or _is_matrix(rows) or (np.array_equal(grid, grid.T) and width > 2)
        if may_be_matrix and not may_be_edges:
            return True
        if not may_be_matrix and (may_be_edges or width == 2):
            message = "This square of numbers was read as a list of edges. If not, pass `format=matrix-table`."
            context.warn("format-assumed", message)
            return False
    raise fault(rows[0].line, f"These numbers may be a matrix or a list of edges. {_SETTLE}", "format")


class _Entries(NamedTuple):
    rows: Offsets
    columns: Offsets
    values: Texts


def read_matrix_table(table: Table, shape: Shape, context: Context) -> Draft:
    table.warn_of_titles(shape.top, context)
    labels, top_line = shape.column_labels, table.rows[shape.top].line
    context.used["header"] = labels is not None
    parts, row_labels, line_parts, width, height, count = [], [], [], len(labels or []), 0, 0
    is_spaced = context.used["delimiter"] == "space"
    for block in table.blocks_from(shape.top + (labels is not None)):
        widths = block.widths - shape.left
        if labels is None and not (is_spaced and height):
            width = max(width, int(widths[: 1 if is_spaced else None].max(initial=0)))
        if (is_odd := (widths != width) if is_spaced else (widths > width)).any():
            row = int(is_odd.argmax())
            raise fault(int(block.lines[row]), f"This row has {widths[row]} values, and the matrix {width} columns.")
        parts.append(_entries(block, shape.left, height))
        row_labels.append(block.column(shape.left - 1) if shape.has_row_labels else Texts.of([]))
        line_parts.append(block.lines)
        height, count = height + len(block.lines), count + len(parts[-1].rows)
        context.limits.check_counts(nodes=max(height, width), edges=count)
    if not height:
        raise fault(top_line, "The matrix has labels and no rows.")
    lines = np.concatenate(line_parts)
    rows, columns = np.concatenate([part.rows for part in parts]), np.concatenate([part.columns for part in parts])
    values = Texts.joined(part.values for part in parts)
    down = _distinct(Texts.joined(row_labels), lines) if shape.has_row_labels else None
    across = None if labels is None else _distinct(Texts.of(labels), np.full(width, top_line))
    if down is None or across is None:
        if height > width and down is None:
            raise fault(int(lines[width]), f"The matrix has {width:,} columns, and more rows than that.", "format")
        if down is not None and width > height:
            raise fault(top_line, "The matrix has more columns than labelled rows. Label its columns too.")
        nodes = down or across or numbered_nodes(width, context)
        places = np.arange(len(nodes))
        source, target = places[rows], places[columns]
    else:
        kept = _without_totals(_Entries(rows, columns, values), down, across, context)
        if len(kept) < len(rows):
            rows, columns, values = rows[kept], columns[kept], values.take(kept)
            down, across = (_without_last_total(names) for names in (down, across))
        nodes, found = Texts.joined([down, across]).distinct()
        source, target = found[rows].astype(np.int64), found[len(down) + columns].astype(np.int64)
        _warn_of_look_alikes(down, across, context)
    amounts = value_amounts(Column("value", values, at_lines(lines[rows])), context, blanks="refuse")
    if amounts and context.options.missing == 0:  # there is no edge where the matrix has none
        is_edge = next(iter(amounts.values())) > 0
        source, target, amounts = source[is_edge], target[is_edge], {k: v[is_edge] for k, v in amounts.items()}
    if "weight" in amounts and context.options.transpose is None:
        _check_orientation(source, target, amounts["weight"], top_line)
    return Draft("matrix-table", source, target, amounts, nodes, default_directed=True, is_matrix=True)


def _entries(block: Block, left: int, first_row: int) -> _Entries:
    """The cells that are not blank or zero, found before any is converted."""
    counts = np.maximum(block.widths - left, 0)
    rows = np.repeat(np.arange(len(counts)), counts)
    columns = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    cells = block.firsts[rows] + left + columns
    starts, ends = block.starts[cells], block.ends[cells]
    data = np.frombuffer(block.data, np.uint8)
    significant = np.append(0, np.cumsum(_IS_SIGNIFICANT[data]))
    kept = np.flatnonzero(significant[ends] > significant[starts])
    values = Texts.of_ranges(block.data, starts[kept], ends[kept])
    if b"%" in values.data:
        is_nonzero = np.flatnonzero([either_number(value) != 0 for value in values])
        kept, values = kept[is_nonzero], values.take(is_nonzero)
    return _Entries(first_row + rows[kept], columns[kept], values)


def _distinct(labels: Texts, lines: Offsets) -> Texts:
    seen: dict[str, None] = {}
    for at, label in enumerate(map(_key, labels)):
        if not label or label in seen:
            raise fault(int(lines[at]), f"The label {quoted(label)} is used twice." if label else "A label is missing.")
        seen[label] = None
    return Texts.of(list(seen))


def _without_last_total(labels: Texts) -> Texts:
    return labels.take(np.arange(len(labels) - bool(TOTAL.fullmatch(labels[-1]))))


def _without_totals(entries: _Entries, down: Texts, across: Texts, context: Context) -> Offsets:
    """The entries outside a last row or column that is called a total, and is one."""
    is_total = np.zeros(len(entries.rows), dtype=bool)
    for labels, places in ((down, entries.rows), (across, entries.columns)):
        if TOTAL.fullmatch(labels[-1]):
            values = np.nan_to_num(numbers(entries.values), posinf=0, neginf=0) / max(len(places), 1)
            is_last = places == len(labels) - 1
            if labels[-1].lower() == "all" and not math.isclose(values[is_last].sum(), values[~is_last].sum()):
                return np.arange(len(is_total))
            is_total |= is_last
    if is_total.any():
        context.warn("lines-skipped", "The matrix's last row or column holds totals, and was left out.")
    return np.flatnonzero(~is_total)


def _warn_of_look_alikes(down: Texts, across: Texts, context: Context) -> None:
    only_down, only_across = sorted(set(down) - set(across)), sorted(set(across) - set(down))
    if only_down and only_across:
        message = f"{quoted(only_down[0])} has a row and no column, and {quoted(only_across[0])} a column and no row."
        context.warn("labels-differ", f"{message} They are two nodes.")


def _check_orientation(source: Offsets, target: Offsets, weight: Floats, line: int) -> None:
    """Some fields write a transition matrix with columns that sum to 1."""

    def sums_to_one(nodes: Offsets) -> bool:
        sums = np.bincount(nodes, np.minimum(weight, 2))
        return bool((np.abs(sums[sums > 0] - 1) < 0.002).all())

    if (weight < 1).any() and sums_to_one(target) and not sums_to_one(source):
        message = "The columns sum to 1 and the rows do not. Pass `transpose=true` if steps go from column to row"
        raise fault(line, f"{message}, or else `transpose=false`.", "transpose")
