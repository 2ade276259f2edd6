"""A drawing whose ink runs on across its border, and so can only be repeated whole."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, product

import numpy as np

from ...vector.areas import FLAT_WITHIN, Area, grain_for, painted
from ...vector.shapes import Colour, Path, Shape

HAIR = 4e-4  # Of the page: two halves of a shape may stand this far apart, by rounding.
BLEED = 0.004  # Of the page: opaque tiles overlap, or a renderer shows the paper between them.


@dataclass(frozen=True, eq=False)
class Tile:
    shapes: list[Shape]
    period: complex

    @property
    def grain(self) -> float:
        return grain_for(self.period)

    @cached_property
    def layers(self) -> list[Shape | tuple[Area, Colour]]:
        """In painting order: strokes cut to the page, and each run of fills of one colour as one area on it."""
        page, layers = Area.box(0j, self.period, self.grain), list[Shape | tuple[Area, Colour]]()
        apart = [
            one
            for s in self.shapes
            for one in (replace(s, stroke=None), replace(s, fill=None))
            if one.fill or one.stroke
        ]
        for colour, shapes in groupby(apart, lambda shape: shape.fill):
            if colour:
                layers.append(
                    (Area.joined((Area.filled(shape, self.grain) for shape in shapes), self.grain) & page, colour)
                )
            else:
                layers += [cut for shape in shapes if (cut := self._on_page(shape)).paths]
        return layers

    def around(self, area: Area, low: complex, high: complex) -> Area:
        """Return what an area of the page, repeated and joined, covers of a box."""
        hair, (width, height) = HAIR * abs(self.period), (self.period.real, self.period.imag)
        box = Area.box(low, high, self.grain)
        shifts = product(
            *(
                range(int(a // side), int(b // side) + 1)
                for a, b, side in ((low.real, high.real, width), (low.imag, high.imag, height))
            )
        )
        copies = ((area & box.moved(-(shift := complex(i * width, j * height)))).moved(shift) for i, j in shifts)
        return closed(Area.joined(copies, self.grain), hair)

    def whole(self) -> tuple[Shape, ...]:
        """Return it as one element, about its centre."""
        shapes = []
        for layer in self.layers:
            if not isinstance(layer, Shape):
                bleed = BLEED * self.period * (layer[1][3] >= 1)
                layer = self.around(layer[0], -bleed, self.period + bleed).as_shape(Shape(()), fill=layer[1])
            shapes += [layer.moved(-self.period / 2)] if layer.paths else []
        return tuple(shapes)

    def picture(self, size: tuple[int, int], paper: np.ndarray) -> np.ndarray:
        """Return (height, width, 3)."""
        picture = np.zeros((*size[::-1], 3), np.float32) + paper
        for colour, run in groupby(
            (part for s in self.shapes for part in painted(s, self.grain)), lambda part: part[1].colour
        ):
            cover = Area.joined((area for area, _ in run), self.grain).picture(self.period, size)[..., None]
            picture += colour[3] * cover * (np.array(colour[:3], np.float32) - picture)
        return picture

    def _on_page(self, shape: Shape) -> Shape:
        hair = HAIR * self.period
        lines = [path.flattened(FLAT_WITHIN * self.grain) for path in shape.paths]
        whole = [
            (np.abs((own - self.period / 2).real) <= (self.period / 2 + hair).real).all()
            and (np.abs((own - self.period / 2).imag) <= (self.period / 2 + hair).imag).all()
            for own in lines
        ]
        cut = Area.box(-hair, self.period + hair, self.grain).lines_within(
            own for own, fits in zip(lines, whole, strict=True) if not fits
        )
        kept = (path for path, fits in zip(shape.paths, whole, strict=True) if fits)
        return replace(shape, paths=(*kept, *map(Path.through, cut)))


def closed(area: Area, hair: float) -> Area:
    """Return an area with its cracks up to so wide closed."""
    return area.grown(hair / 2, "miter").grown(-hair / 2, "miter")


def mended(shapes: list[Shape], period: complex) -> list[Shape]:
    """Join the halves of a filled mark that the border has cut."""
    if len(shapes) < 2 or any(shape.stroke or shape.fill != shapes[0].fill for shape in shapes):
        return shapes
    grain = grain_for(period)
    area = closed(Area.joined((Area.filled(shape, grain) for shape in shapes), grain), HAIR * abs(period))
    return [area.as_shape(shapes[0])] if area else shapes
