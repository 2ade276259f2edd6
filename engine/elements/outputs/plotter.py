"""A drawing for a pen plotter: on a sheet of paper, a layer for each pen, and in an order that keeps the pen down."""

from dataclasses import dataclass

import numpy as np

from ...errors import SwatchworkError
from ...formats.papers import PAPERS
from ...formats.svg.write import plot_svg, print_svg
from ...vector import pen_order, polylines
from ...vector.areas import FLAT_WITHIN, Area, grain_for
from ...vector.shapes import Colour, by_colour
from ...vector.sketch import Sketch

SAME_PEN = 0.15  # Colours that differ by less are drawn by one pen.
STRAYING = 0.02  # Millimetres, when points are left out.
INSET = 1e-4  # Of the page: what lies beyond it may have an outline along its very edge.
HATCH = np.exp(-0.25j * np.pi)


@dataclass(frozen=True)
class Plot:
    paper: str
    margin: float = 10.0
    pen: float = 0.3
    """Both in millimetres."""
    hatch_fills: bool = False

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise SwatchworkError(f"Unknown paper {self.paper!r}. Choose one of: {', '.join(PAPERS)}.")
        if not 0 <= self.margin < min(PAPERS[self.paper]) / 2:
            raise SwatchworkError(f"A margin of {self.margin:g} mm leaves nothing of {self.paper} paper.")
        if not 0 < self.pen < np.inf:
            raise SwatchworkError(f"The pen's width must be above zero, not {self.pen:g}.")

    def sheet(self, size: tuple[float, float]) -> tuple[tuple[float, float], float]:
        """Return the paper, turned as a picture is, and the millimetres to one unit of the picture."""
        narrow, long = PAPERS[self.paper]
        paper = (long, narrow) if size[0] > size[1] else (narrow, long)
        return paper, min((side - 2 * self.margin) / own for side, own in zip(paper, size, strict=True))

    def svg(self, sketch: Sketch) -> str:
        (paper, zoom), size = self.sheet(sketch.size), complex(*sketch.size)
        pens: dict[Colour, list[np.ndarray]] = {}
        for colour, lines in self._lines(sketch, self.pen / zoom):
            like = (own for own in pens if np.abs(np.subtract(own[:3], colour[:3])).max() < SAME_PEN)
            pens.setdefault(next(like, (*colour[:3], 1.0)), []).extend(lines)
        layers, corner = [], (complex(*paper) - size * zoom) / 2
        for colour, lines in pens.items():
            if lines := _on_page(lines, size):
                points, counts = pen_order.ordered([line * zoom + corner for line in lines], self.pen)
                kept = polylines.needed(points, counts, STRAYING)
                layers.append((colour, points[kept], np.bincount(polylines.owners(counts), kept).astype(int)))
        return plot_svg(paper, self.pen, layers)

    def printed(self, sketch: Sketch) -> str:
        """Return the same sheet for a printer, which can taper lines and fill shapes."""
        return print_svg(sketch, *self.sheet(sketch.size))

    def _lines(self, sketch: Sketch, pen: float) -> list[tuple[Colour, list[np.ndarray]]]:
        grain, found = grain_for(complex(*sketch.size)), []
        for colour, chosen in by_colour(sketch.triangle_colours):
            area = Area.joined((Area.within([points], grain) for points in sketch.triangles[chosen]), grain)
            found.append((colour, self._filled(area.grown(pen / 8).grown(-pen / 8), pen)))
        for shape in sketch.shapes:
            outlines = [path.flattened(FLAT_WITHIN * grain) for path in shape.paths]
            if shape.fill:
                found.append((shape.fill, self._filled(Area.filled(shape, grain), pen)))
            if shape.stroke and shape.stroke != shape.fill:
                found.append((shape.stroke, [np.resize(points, max(len(points), 2)) for points in outlines]))
        return found + [
            (colour, [points for points, _ in sketch.only(chosen).lines()])
            for colour, chosen in by_colour(sketch.colours)
        ]

    def _filled(self, area: Area, pen: float) -> list[np.ndarray]:
        outlines = [np.append(ring, ring[0]) for ring in area.outlines]
        if not self.hatch_fills or not outlines:
            return outlines
        own = np.concatenate(outlines) / HATCH
        rows = np.arange(np.ceil(own.imag.min() / pen), own.imag.max() / pen) * pen
        ends = np.array([own.real.min() - pen, own.real.max() + pen])
        return outlines + area.grown(-pen / 2).lines_within((ends + 1j * row) * HATCH for row in rows)


def _on_page(lines: list[np.ndarray], size: complex) -> list[np.ndarray]:
    counts = np.array([len(line) for line in lines], int)
    points = np.concatenate([np.zeros(0, complex), *lines]) - size / 2
    outside = (np.abs(points.real) > size.real / 2) | (np.abs(points.imag) > size.imag / 2)
    over = np.bincount(polylines.owners(counts), outside, len(lines)) > 0
    page = Area.box(INSET * size, (1 - INSET) * size, grain_for(size))
    cut = page.lines_within(line for line, out in zip(lines, over, strict=True) if out)
    return [line for line, out in zip(lines, over, strict=True) if not out] + cut
