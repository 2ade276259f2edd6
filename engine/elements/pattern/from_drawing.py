"""From a drawing to a pattern."""

from pathlib import Path

import numpy as np

from ... import limits
from ...errors import SwatchworkError
from ...files import PathLike
from ...formats.svg.read import read_svg
from ...vector.shapes import Drawing, Shape, bounds
from .find_marks import find_elements, visible_pieces
from .model import Pattern, make_pattern

PAGE_SLACK = 0.02  # A rectangle this near to the page's edges is its background.
NETWORK_WARNING = (
    "Its lines join into one network, so it has no separate elements. "
    "Its strokes are grown one by one and may not meet; Texture or Wrap suit such a swatch better."
)


def read_pattern(path: PathLike) -> Pattern:
    """Return the elements of an .svg or .svgz swatch. What was skipped is in `.warnings`."""
    return pattern_of(read_svg(path), Path(path).name)


def pattern_of(drawing: Drawing, name: str, *, tile: bool = True) -> Pattern:
    """Return the elements of a drawing. Without `tile`, its page is only paper, and is trimmed away."""
    period, warnings = complex(*drawing.size), list(drawing.warnings)
    if sum(len(shape.paths) for shape in drawing.shapes) > 4 * limits.SWATCH_ELEMENTS:
        raise SwatchworkError(
            f"{name} has over {4 * limits.SWATCH_ELEMENTS:,} paths, too many for a swatch. Use a small part of it."
        )
    pieces, background = list[Shape](), None
    for piece in visible_pieces(drawing.shapes) if min(drawing.size) > 0 else ():
        low, high = bounds([piece])
        if _is_page(piece, period):
            background = piece.fill or background
            pieces = [] if piece.fill and piece.fill[3] == 1 else pieces
        elif low.real < period.real and low.imag < period.imag and high.real > 0 and high.imag > 0:
            pieces.append(piece)
    if not pieces:
        raise SwatchworkError(
            " ".join([f"{name} has nothing visible to grow: no shape on its page has a fill or a stroke.", *warnings])
        )
    grouping = find_elements(pieces, period)
    pattern = make_pattern(grouping.elements, period if tile else None, name)
    pattern.warnings = warnings + ([NETWORK_WARNING] if grouping.tangled > 0.5 else [])
    pattern.background, pattern.unit = background, drawing.unit
    return pattern


def _is_page(shape: Shape, period: complex) -> bool:
    """Whether a shape is a background or a frame: one outline around the whole page."""
    near, far = PAGE_SLACK, 1 - PAGE_SLACK
    inset = np.array([[near, near], [far, near], [far, far], [near, far]]) @ np.array([period.real, 1j * period.imag])
    return len(shape.paths) == 1 and len(shape.points) > 3 and bool(shape.paths[0].encloses(inset).all())
