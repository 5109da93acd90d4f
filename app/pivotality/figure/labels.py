"""Names beside nodes, wherever one fits without covering a node or another name."""

from collections.abc import Iterator, Sequence

import numpy as np

from pivotality.arrays import Floats
from pivotality.figure.markup import shortened, text, width_of
from pivotality.figure.plane import Points

_SIZE = 11.5
_LONGEST = 24
_FEW_NODES = 200  # up to here, a name keeps off every node; past it, only off the named ones
_MOST_IN_A_CROWD = 14
_MOST_TRIED = 300


def labels(
    names: Sequence[str], order: Sequence[int], marked: int, points: Points, radii: Floats, width: float
) -> Iterator[str]:
    """`order` has the nodes that matter most first. The first `marked` are bold, and may cover other nodes."""
    is_crowd = len(points) > _FEW_NODES
    discs = np.column_stack([points.real - radii, points.imag - radii, points.real + radii, points.imag + radii])
    taken = discs[list(order[:marked])]
    shown = 0
    for place, node in enumerate(order[:_MOST_TRIED]):
        if is_crowd and shown >= _MOST_IN_A_CROWD and place >= marked:
            return
        name, is_marked = shortened(names[node], _LONGEST), place < marked
        size = complex(width_of(name, _SIZE) * (1.1 if is_marked else 1), _SIZE)
        boxes = [box for box in _boxes(complex(points[node]), radii[node], size) if box[0] >= 2 and box[2] <= width - 2]
        free = [box for box in boxes if not _overlaps(box, taken)]
        clear = free if is_crowd else [box for box in free if not _overlaps(box, discs)]
        if choices := clear or (free if is_marked else []):
            left, _, right, bottom = box = choices[0]
            taken, shown = np.vstack([taken, box + np.array([-2, -1, 2, 1]), discs[node]]), shown + 1
            x, anchor = (left + right) / 2, "middle"
            if not left < points[node].real < right:
                x, anchor = (left, "start") if x > points[node].real else (right, "end")
            yield text(name, complex(x, bottom - 1.5), text_anchor=anchor, font_weight=700 if is_marked else 400)


def _boxes(at: complex, radius: float, size: complex) -> Iterator[Floats]:
    """Left, top, right and bottom of a name below, above, to the right, to the left and at each corner."""
    for side in (1j, -1j, 1, -1, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j):
        centre = at + side * (radius + 2.5) + complex(side.real * size.real, side.imag * size.imag) / 2
        first, last = centre - size / 2, centre + size / 2
        yield np.array([first.real, first.imag, last.real, last.imag])


def _overlaps(box: Floats, others: Floats) -> bool:
    return bool(((others[:, :2] < box[2:]) & (others[:, 2:] > box[:2])).all(axis=1).any())
