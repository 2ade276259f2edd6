"""From a drawing to a pattern."""

from dataclasses import replace
from pathlib import Path

from ... import limits
from ...errors import SwatchworkError
from ...files import PathLike
from ...formats.svg.read import read_svg
from ...vector.areas import Area, grain_for
from ...vector.shapes import Drawing, Shape, bounds
from .find_marks import find_elements, visible_pieces
from .model import Pattern, make_pattern
from .tile import Tile

PAGE_SLACK = 0.02  # A rectangle this near to the page's edges is its background.
MOTIFS, SMALL_PAGE = 4, 300  # So few marks, on a page of so few CSS pixels, are a tile however wide its margin.
FEW = 40  # So few marks, of which the border cuts one, were drawn to repeat.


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
    pieces, frames, background = list[Shape](), list[Shape](), None
    for piece in visible_pieces(drawing.shapes) if min(drawing.size) > 0 else ():
        low, high = bounds([piece])
        if _is_page(piece, period):
            background = piece.fill or background
            frames += [replace(piece, fill=None)] if piece.stroke else []
            pieces = [] if piece.fill and piece.fill[3] == 1 else pieces
        elif low.real < period.real and low.imag < period.imag and high.real > 0 and high.imag > 0:
            pieces.append(piece)
    if not (pieces := pieces or frames):  # A frame alone is a grid.
        raise SwatchworkError(
            " ".join([f"{name} has nothing visible to grow: no shape on its page has a fill or a stroke.", *warnings])
        )
    grouping = find_elements(pieces, period)
    is_small = len(grouping.elements) <= MOTIFS and max(drawing.size) * drawing.unit <= SMALL_PAGE
    whole = tile and (grouping.runs_on or grouping.is_cut or is_small)
    pattern = make_pattern(grouping.elements, period if tile else None, name, trim=not whole)
    pattern.warnings, pattern.background, pattern.unit = warnings, background, drawing.unit
    if grouping.runs_on and tile:
        pattern.tile = Tile(pieces, period)
    elif grouping.runs_on:  # With no page, the network's own box repeats.
        low, high = bounds([replace(piece, stroke=None) for piece in pieces])
        if min((high - low).real, (high - low).imag) > 0:
            pattern = make_pattern(
                [[shape.moved(-low) for shape in own] for own in grouping.elements], high - low, name, trim=False
            )
            pattern.tile = Tile([piece.moved(-low) for piece in pieces], high - low)
    if pattern.tile or (whole and len(grouping.elements) <= FEW):
        pattern.regular = True
    return pattern


def _is_page(shape: Shape, period: complex) -> bool:
    """Whether a shape is a background or a frame: one outline around the whole page."""
    if len(shape.paths) > 1 or len(shape.points) < 4:
        return False
    low, high = bounds([shape])
    if (
        max(low.real / period.real, low.imag / period.imag, 1 - high.real / period.real, 1 - high.imag / period.imag)
        > PAGE_SLACK
    ):
        return False
    inset = Area.box(PAGE_SLACK * period, (1 - PAGE_SLACK) * period, grain_for(period))
    return not inset - Area.within([shape.points], inset.grain)
