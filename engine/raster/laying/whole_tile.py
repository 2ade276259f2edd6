"""Repeat a swatch that is one tile or a very few. Patches would break its joints, and have nothing to rearrange."""

import numpy as np

from ..analysis.coursing.boards import is_grained
from ..analysis.coursing.long_lines import long_lines
from ..replay.layers import Field, Layer, Patch
from ..stock import seamless
from ..stock.swatch_stock import Stock
from .coursed import course_cutter

JOINT, KNOWN_JOINT = 4.0, 2.6  # Times the edge of the usual row; less among courses. Grain reaches 2.
BORDER = 0.05  # Of the side.
MOST_INNER = 2  # With more joints each way, there are pieces to rearrange.
NOTE = "The swatch has too few joints to rearrange, so it is repeated whole. Crop them off to have it mixed."


def is_one_tile(stock: Stock) -> bool:
    survey = stock.surveys[0]
    ways = [survey.look, survey.look.swapaxes(0, 1)]
    wraps = [seamless.meets_itself(image) for image in (survey.swatch.image, survey.swatch.image.swapaxes(0, 1))]
    least = JOINT if survey.courses is None else KNOWN_JOINT
    bordered, inner = zip(*map(_joints, ways, wraps, (least, least)), strict=True)
    closes = all(one or other for one, other in zip(bordered, wraps, strict=True))
    # One line alone may be the edge of the table that a cloth lay on.
    if not closes or not any(bordered) or sum(bordered) + sum(inner) < 2 or max(inner) > MOST_INNER:
        return False
    if is_grained(survey.lying(survey.look)) and course_cutter(stock):  # Boards can be spliced.
        return False
    slabs = survey.slabs if stock.has_free_slabs else None
    is_pattern = sum(inner) > 1 and MOST_INNER**2 < stock.tiles < np.inf
    has_parts = is_pattern or (slabs is not None and slabs.is_whole.all(axis=1).sum() > 1)
    if has_parts and not seamless.closes(survey.swatch, stock.lattice):  # It is a crop, with a joint there by chance.
        return False
    return not (survey.findings.pieces and survey.findings.pieces.loose > MOST_INNER)


def lay_tiles(stock: Stock, grid: tuple[int, int], wraps: bool) -> list[Layer]:
    """A result that wraps gets a whole number of them, each stretched to suit."""
    size, layers = np.array(stock.views[0].size), list[Layer]()
    counts = np.maximum(np.round(grid / size), 1) if wraps else np.ceil(grid / size)
    steps = grid / counts if wraps else size
    lefts, tops = (np.rint(np.arange(count + 1) * step).astype(int) for count, step in zip(counts, steps, strict=True))
    for row, column in np.ndindex(len(tops) - 1, len(lefts) - 1):
        own = np.array([lefts[column + 1] - lefts[column], tops[row + 1] - tops[row]])
        cell, bend = int(own.max()) + 2, None
        if (own != size).any():
            places = np.indices((2, 2))[::-1] * cell - 0.5
            bend = Field((places * (size / own - 1)[:, None, None]).astype(np.float32), -1, -1, cell)
        layers.append(Patch(int(lefts[column]), int(tops[row]), np.full(own[::-1], 255, np.uint8), 0, (0, 0), bend))
    stock.notes.append(NOTE)
    stock.stretch = np.diag(steps / size)
    if (np.abs(steps / size - 1) > 0.005).any():
        across, down = 100 * (steps / size - 1)
        stock.notes.append(f"Stretched the swatch {across:+.1f}% across and {down:+.1f}% down, so that it tiles.")
    return layers


def _joints(look: np.ndarray, wraps: bool, least: float) -> tuple[bool, int]:
    """Return whether a joint runs along the top or the bottom, and how many others run right across."""
    lines, rim = long_lines(look, least, wraps=wraps), BORDER * len(look)
    inner = sum(line.start >= rim and line.stop <= len(look) - rim for line in lines)
    return inner < len(lines), inner
