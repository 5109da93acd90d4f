"""Whether a table is a matrix, and where its labels are."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from pivotality.arrays import Floats
from pivotality.formats.draft import Context, fault
from pivotality.formats.numbers import MISSING_WORDS, either_number, is_number
from pivotality.formats.roles import amount_role, named_ends
from pivotality.formats.sample import MAX_TITLE_ROWS, Row, Table, margin

_SETTLE = "Pass `format=matrix-table` or `format=edge-table`."
_MOST_COLUMNS = 2000  # that are looked at
_WIDEST_EDGES = 4  # a square of numbers that is wider is hardly a list of edges


class Shape(NamedTuple):
    top: int  # the sample's row where it starts, with the labels if it has any
    left: int  # the column of the first values; labels of rows are just before
    column_labels: list[str] | None
    has_row_labels: bool
    remarks: tuple[str, ...] = ()  # the names of columns of text on its right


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
    first_cells = [row.cell(left) for row in rows]

    def has_height(height: int) -> bool:
        return len(rows) == height if table.is_whole else len(rows) <= height

    if _are_values(rows, left) and options.header is not True:
        if _counts_up(head) and has_height(width + 1) and (is_asked or _is_matrix(rows[1:])):
            return Shape(top, left, head, False)
        if _counts_up(first_cells) and has_height(width - 1) and (is_asked or width > _WIDEST_EDGES + 1):
            return Shape(top, left + 1, None, True)
        return Shape(top, left, None, False) if is_asked or _is_bare_matrix(rows, table.is_whole, context) else None
    if len(rows) > 1 and _are_values(rows[1:], left) and (is_asked or not _names_edges(head)):
        is_square = has_height(width + 1) and _is_matrix(rows[1:])
        if is_asked or is_square or (len(rows) <= width and _is_chain(_grid(rows[1:]))):
            return Shape(top, left, head, False)
    if _are_values(rows, left + 1) and not any(map(is_number, first_cells)):
        is_square = has_height(width - 1) and width > 3 and len(set(first_cells)) == len(rows)
        if is_asked or is_square:
            return Shape(top, left + 1, None, True)
    if is_asked:
        row = next((row for row in rows[1:] if not _are_values([row], left + 1)), rows[0])
        raise fault(row.line, "A matrix has only numbers besides its labels, and this row has more.", "format")
    return None


def loose(label: str) -> str:
    """What a row's label shares with its column's, which R may have turned from `1` to `X1` or `a b` to `a.b`."""
    return re.sub(r"^[xv](?=[\d.])", "", re.sub(r"\W", ".", unicodedata.normalize("NFC", label).casefold()))


def _labelled(rows: list[Row], top: int, is_asked: bool) -> Shape | None:
    """Labels along the top and down the left, which name the same nodes."""
    head, body = rows[top], rows[top + 1 :]
    left = margin(body)
    corner, row_labels = head.cell(left), [loose(row.cell(left)) for row in body]
    # R, and pandas when it prints, write no corner cell.
    lacks_corner = loose(corner) in row_labels and len(head.cells) == max(len(row.cells) for row in body) - 1
    labels = head.cells[left + (not lacks_corner) :]
    remarks = _remarks(labels, body, left + 1)
    if remarks:
        labels = labels[: -len(remarks)]
        body = [Row(row.line, row.cells[: left + 1 + len(labels)]) for row in body]
    if len(labels) < 2 or not all(labels) or not all(row_labels) or not _are_values(body, left + 1, 0.8):
        return None
    known = set(map(loose, labels))
    shared = known.intersection(row_labels)
    has_blank_corner = lacks_corner or not corner
    are_distinct = len({row.cell(left) for row in body}) == len(body)
    if any(map(is_number, labels)):
        # pandas writes `,0,1` above a list of edges too, but that list is longer than it is wide.
        overlaps = shared.issuperset(row_labels) or (len(labels) > 3 and 2 * len(shared) >= len(body))
        has_word_corner = not is_number(corner) and loose(corner) not in known
        is_matrix = are_distinct and overlaps and (has_blank_corner or (has_word_corner and len(shared) > 1))
    else:
        is_numbered = all(map(str.isdecimal, row_labels)) and not shared.issuperset(row_labels)
        is_matrix = bool(shared) and not is_numbered and (has_blank_corner or 2 * len(shared) >= len(set(row_labels)))
    has_word_rows = not any(is_number(row.cell(left)) for row in body)
    if is_matrix or (is_asked and (has_blank_corner or (has_word_rows and not _are_values([head], left + 1)))):
        return Shape(top, left + 1, labels, True, remarks)
    if not corner and has_word_rows and not named_ends(labels):
        message = f"This looks like a matrix, but its rows and columns name other nodes. {_SETTLE}"
        raise fault(head.line, message, "format")
    return None


def _remarks(labels: list[str], body: list[Row], left: int) -> tuple[str, ...]:
    """The last columns, as far as they hold words and no numbers, and are no row's."""
    rows = {loose(row.cell(left - 1)) for row in body}
    count = len(labels)
    while count and loose(labels[count - 1]) not in rows:
        cells = {row.cell(left + count - 1).lower() for row in body} - MISSING_WORDS
        if not cells or any(map(is_number, cells)):
            break
        count -= 1
    return tuple(labels[count:])


def _are_values(rows: list[Row], left: int, share: float = 1) -> bool:
    """Whether this share of the cells from column `left` on are numbers or gaps."""
    allowed = (1 - share) * (total := sum(len(row.cells[left:]) for row in rows))
    for row in rows:
        allowed -= sum(not is_number(cell) and cell.lower() not in MISSING_WORDS for cell in set(row.cells[left:]))
        if allowed < 0:
            return False
    return total > 0


def _counts_up(cells: list[str]) -> bool:
    return cells[0] in ("0", "1") and cells == [str(int(cells[0]) + at) for at in range(len(cells))]


def _names_edges(head: list[str]) -> bool:
    ends = named_ends(head)
    has_ends = ends is not None and (ends.is_sure or len(head) <= _WIDEST_EDGES)
    return has_ends or (len(head) <= _WIDEST_EDGES and any(amount_role(name) for name in head if len(name) > 1))


def _grid(rows: list[Row]) -> Floats:
    left = margin(rows)
    grid = np.zeros((len(rows), min(max(len(row.cells) for row in rows) - left, _MOST_COLUMNS)))
    for values, row in zip(grid, rows, strict=True):
        cells = row.cells[left : left + _MOST_COLUMNS]
        values[: len(cells)] = [either_number(cell) for cell in cells]
    return np.nan_to_num(grid, posinf=0, neginf=0)


def _has_whole_ends(grid: Floats) -> bool:
    return bool((grid[:, :2] == np.floor(grid[:, :2])).all())


def _is_chain(grid: Floats) -> bool:
    """Whether the rows are probabilities, and some are fractions."""
    sums = np.minimum(np.abs(grid), 2).sum(axis=1)
    return bool(((np.abs(sums - 1) < 0.02) | (sums == 0)).all() and (grid != np.floor(grid)).any())


def _is_matrix(rows: list[Row]) -> bool:
    """Whether a square of numbers is what matrices tend to be."""
    if not rows or len(rows[0].cells) > _WIDEST_EDGES:
        return bool(rows)
    grid = _grid(rows)
    if grid.shape[0] != grid.shape[1]:
        return False
    is_symmetric = len(grid) > 2 and np.array_equal(grid, grid.T)
    is_adjacency = not grid.diagonal().any() or bool(np.isin(grid, (0, 1)).all())
    return is_adjacency or is_symmetric or _is_chain(grid) or not _has_whole_ends(grid)


def _is_bare_matrix(rows: list[Row], is_whole: bool, context: Context) -> bool:
    """Numbers alone may be either. A matrix is square, or has only lost the rows of its absorbing states."""
    left = margin(rows)
    widths = {len(row.cells) - left for row in rows}
    width = max(widths)
    if width < 2 or len(rows) > width or (len(widths) > 1 and context.used["delimiter"] == "space"):
        return False
    if not is_whole:
        return True
    grid = _grid(rows)
    pairs = {(row[0], row[1]) for row in grid.tolist()}
    has_plain_edges = len(pairs) == len(rows) and all(source != target for source, target in pairs)
    may_be_edges = _has_whole_ends(grid) and has_plain_edges and bool(grid[:, 2:3].all())
    if len(rows) < width:
        if _is_chain(grid) and not may_be_edges:
            return True
        if may_be_edges or width <= _WIDEST_EDGES:
            return False
    elif _is_matrix(rows):
        if not may_be_edges:
            return True
    elif may_be_edges or width == 2:
        message = "This square of numbers was read as a list of edges. If not, pass `format=matrix-table`."
        context.warn("format-assumed", message)
        return False
    raise fault(rows[0].line, f"These numbers may be a matrix or a list of edges. {_SETTLE}", "format")
