"""Solves with a factor, four right-hand sides in each pass over it, and their derivatives.

Right-hand sides are the columns, or *lanes*, of a C-ordered array with one row per node.
"""

import numpy as np

from pivotality.arrays import Floats, Indices
from pivotality.linalg.analysis import WIDEST_PANEL
from pivotality.linalg.compiler import inner, kernel, wide
from pivotality.linalg.factor import Factor
from pivotality.linalg.pattern import Pattern
from pivotality.linalg.pointers import Pointer, at

LANES = 4


def new_lanes(size: int, count: int) -> Floats:
    """Zeros for `count` right-hand sides, as (passes, nodes, LANES). Side k is [k // LANES, :, k % LANES]."""
    return np.zeros((-(-count // LANES), size, LANES))


def lane(lanes: Floats, side: int) -> Floats:
    return lanes[side // LANES, :, side % LANES]


def solve(factor: Factor, lanes: Floats, *, transposed: bool) -> None:
    """Overwrite each b with Z·b, or with Zᵀ·b."""
    scratch = np.empty(WIDEST_PANEL * LANES)
    for group in lanes:
        _solve(factor, group, scratch, transposed)


def solve_dual(
    factor: Factor, pattern: Pattern, slope: Floats, sides: tuple[Floats, Floats], *, transposed: bool
) -> None:
    """Overwrite (b, b') with x = Z·b and x' = Z·(C·x + b'). The factor's own derivative is not needed."""
    values, slopes = sides
    solve(factor, values, transposed=transposed)
    for value_group, slope_group in zip(values, slopes, strict=True):
        _add_product(pattern, slope, value_group, slope_group, transposed and not factor.structure.symmetric)
    solve(factor, slopes, transposed=transposed)


def solve_block(factor: Factor, rows: Indices, columns: Indices) -> Floats:
    """Z[rows, columns], by solves along the shorter side."""
    transposed = len(rows) <= len(columns)
    short, long = (rows, columns) if transposed else (columns, rows)
    out = np.empty((len(short), len(long)))
    lanes = new_lanes(factor.structure.size, LANES)
    for first in range(0, len(short), LANES):
        nodes = short[first : first + LANES]
        lanes[:] = 0.0
        lanes[0, nodes, np.arange(len(nodes))] = 1.0
        solve(factor, lanes, transposed=transposed)
        out[first : first + LANES] = lanes[0, long, : len(nodes)].T
    return out if transposed else out.T


@inner
def _add_scaled(out: Pointer, scale: float, source: Pointer) -> None:
    a, b, c, d = source[0], source[1], source[2], source[3]
    out[0], out[1], out[2], out[3] = out[0] + scale * a, out[1] + scale * b, out[2] + scale * c, out[3] + scale * d


@kernel
def _add_product(pattern: Pattern, entries: Floats, x: Floats, out: Floats, transposed: bool) -> None:
    tails, heads = (pattern.head, pattern.tail) if transposed else (pattern.tail, pattern.head)
    for arc in range(len(entries)):
        _add_scaled(at(out, LANES * tails[arc]), entries[arc], at(x, LANES * heads[arc]))


@kernel
def _solve(factor: Factor, x: Floats, scratch: Floats, transposed: bool) -> None:
    structure = factor.structure
    panels, crossings = structure.panels, structure.crossings
    component_count = len(structure.component_panels) - 1
    for step in range(component_count):
        # A column of Z depends on the components downstream, a row on those upstream.
        component = component_count - 1 - step if transposed else step
        leaving = range(crossings.start[component], crossings.start[component + 1])
        if not transposed:
            for k in leaving:
                weight = factor.crossing_weight[k]
                _add_scaled(at(x, LANES * crossings.tail[k]), weight, at(x, LANES * crossings.head[k]))
        first, end = structure.component_panels[component], structure.component_panels[component + 1]
        for panel in range(first, end):  # b_b += Y·b_p
            pivots, border = wide(panels.pivots[panel]), wide(panels.border[panel])
            y = panels.values[panel] + pivots * (pivots if transposed or structure.symmetric else pivots + border)
            _push(at(x, 0), at(structure.rows, panels.rows[panel]), at(factor.values, y), pivots, border)
        for panel in range(end - 1, first - 1, -1):  # x_p = W·b_p + X·x_b
            pivots, border = wide(panels.pivots[panel]), wide(panels.border[panel])
            w, rows = at(factor.values, panels.values[panel]), at(structure.rows, panels.rows[panel])
            right = at(w, pivots * (pivots + border if transposed and not structure.symmetric else pivots))
            down, across = (1, pivots) if transposed else (pivots, 1)
            for i in range(pivots):
                out = at(x, LANES * rows[0]) if pivots == 1 else at(scratch, LANES * i)
                _pull(out, at(x, 0), rows, (at(w, i * down), across, pivots), at(right, i * border), border)
            if pivots > 1:
                for i in range(pivots):
                    for k in range(LANES):
                        x[rows[i], k] = scratch[LANES * i + k]
        if transposed:
            for k in leaving:
                weight = factor.crossing_weight[k]
                _add_scaled(at(x, LANES * crossings.head[k]), weight, at(x, LANES * crossings.tail[k]))


@inner
def _push(x: Pointer, rows: Pointer, y: Pointer, pivots: int, border: int) -> None:
    for i in range(pivots):
        source = at(x, LANES * rows[i])
        if source[0] + source[1] + source[2] + source[3] != 0.0:  # a unit vector touches one path of the tree
            for j in range(border):
                _add_scaled(at(x, LANES * rows[pivots + j]), y[i * border + j], source)


@inner
def _pull(
    out: Pointer, x: Pointer, rows: Pointer, w_row: tuple[Pointer, int, int], x_row: Pointer, border: int
) -> None:
    w, stride, pivots = w_row
    a = b = c = d = 0.0
    for j in range(pivots + border):
        scale, source = w[j * stride] if j < pivots else x_row[j - pivots], at(x, LANES * rows[j])
        a, b, c, d = a + scale * source[0], b + scale * source[1], c + scale * source[2], d + scale * source[3]
    out[0], out[1], out[2], out[3] = a, b, c, d
