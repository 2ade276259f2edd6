"""The pen that a swatch was drawn with, and the scale at which it reads as ink."""

import numpy as np

from .networks.skeleton import skeleton
from .pattern.model import Pattern

FEWEST = 2500  # Marks by default: fewer do not read as shading,
MOST = 60_000  # and more make the viewport slow.
# Of a surface's width: marks come out no thicker and no longer than this, and lines lie so far apart.
INK_WIDTH, MARK_LENGTH, HATCHING, NETWORK = 0.0017, 0.03, 1 / 260, 1 / 65
FILL_WIDTH = 1.2  # A filled mark has no pen, and counts as this many times its hull's.
BROADEST = 0.3  # In spacings: an outline's pen is no wider.
WAVER = 0.25  # Pen widths that an outline strays, for a swatch that does not tell.


def suited_scale(pattern: Pattern, width: float) -> float:
    """`width` is the square root of the surface's area."""
    if pattern.ruling:
        return float(width * HATCHING / pattern.ruling.spacing * pattern.size[0])
    if pattern.tile:
        return float(width * NETWORK / skeleton(pattern.tile, 1.0).gap * pattern.size[0])
    by_width, by_length = _usual_width(pattern) / INK_WIDTH, 2 * np.median(pattern.hulls.radii) / MARK_LENGTH
    marks = np.clip((max(by_width, by_length) / pattern.spacing) ** 2, FEWEST, MOST)
    return float(width / np.sqrt(marks) / pattern.spacing * pattern.size[0])


def pen_of(pattern: Pattern) -> tuple[float, float]:
    """Return the half width of the swatch's line, and how many widths its hand strays."""
    if ruling := pattern.ruling:
        return ruling.pen, float(2 * ruling.offsets.std(axis=1).mean() / ruling.pen)
    if pattern.tile:
        drawn = skeleton(pattern.tile, pattern.pen_weight)
        return float(np.median(drawn.radii)) if len(drawn.radii) else drawn.gap / 20, 0.0
    return min(_usual_width(pattern), BROADEST * pattern.spacing) / 2, WAVER


def _usual_width(pattern: Pattern) -> float:
    pairs = zip(pattern.elements, pattern.hulls.pens[pattern.hulls.firsts], strict=True)
    return float(np.median([2 * max(shape.pen for shape in shapes) or FILL_WIDTH * own for shapes, own in pairs]))
