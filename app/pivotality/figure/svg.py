"""A scene as an SVG page: a heading, the network, a legend and notes."""

import numpy as np

from pivotality.figure.legend import legend
from pivotality.figure.markup import INK, MUTED, element, text, tooltip, width_of
from pivotality.figure.network import Network
from pivotality.figure.scene import Scene
from pivotality.figure.shading import Scale

_WIDTH = 960
_MARGIN = 28
_INSET = 26  # around the network, for the outermost shapes and names
_TALLEST = 700
_WIDEST_SPACING = 220  # or three nodes would fill the page
_FONTS = "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"


def svg_of(scene: Scene) -> str:
    """A file that stands alone: it has no script, no style sheet and no link."""
    scale, wording = Scale((scene.nodes or scene.links or {}).values()), scene.wording
    parts: list[str] = []
    top = _paragraph(parts, wording.title, _MARGIN - 6, 18, font_weight=600, fill=INK)
    top = _paragraph(parts, wording.summary, top + 2, 13, fill=MUTED)
    top = _network(parts, scene, scale, top + 14 + _INSET) + _INSET + 20
    key, height = legend(scene, scale, complex(_MARGIN, top), _WIDTH - 2 * _MARGIN)
    parts.append(key)
    top += height + 4
    for note in wording.notes:
        top = _paragraph(parts, note, top + 2, 12, fill=MUTED)
    height = round(top + _MARGIN - 8)
    page = element("rect", width=_WIDTH, height=height, fill="#fff")
    content = "\n".join(["", tooltip(wording.title), page, *parts, ""])
    frame = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {_WIDTH} {height}", "role": "img"}
    return (
        element("svg", content, **frame, width=_WIDTH, height=height, font_family=_FONTS, stroke_linejoin="round")
        + "\n"
    )


def _network(parts: list[str], scene: Scene, scale: Scale, top: float) -> float:
    """Returns where it ends."""
    drawing = scene.drawing
    box = drawing.positions.max(axis=0)
    room = np.array([_WIDTH - 2 * (_MARGIN + _INSET), _TALLEST])
    zoom = 1 / max(*(box / room), drawing.spacing / _WIDEST_SPACING)
    x, y = drawing.positions.T
    points = _WIDTH / 2 + zoom * (x - box[0] / 2) + 1j * (top + zoom * (box[1] - y))
    parts.extend(Network(scene, scale, points, zoom * drawing.spacing).markup(_WIDTH))
    return float(top + zoom * box[1])


def _paragraph(parts: list[str], words: str, top: float, size: float, **style: str | float) -> float:
    """Returns where it ends."""
    lines = [""]
    for word in words.split(" "):
        if lines[-1] and width_of(f"{lines[-1]} {word}", size) > _WIDTH - 2 * _MARGIN:
            lines.append("")
        lines[-1] += f" {word}" if lines[-1] else word
    for line in lines:
        top += 1.4 * size
        parts.append(text(line, complex(_MARGIN, top - 0.35 * size), font_size=size, **style))
    return top
