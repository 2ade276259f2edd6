"""A few patches that are laid together many times over, and painted only once."""

from dataclasses import dataclass, replace

import numpy as np

from .layers import Band, Blot, Layer, Patch

MOST_KEPT = 2**24  # Floats, for all of them together. The others are painted anew each time.


@dataclass(frozen=True, eq=False)
class Figure:
    patches: tuple[Patch, ...]
    """The first begins at the origin, and the others lie within it."""
    number: int
    """How many were made before it. Common ones tend to come first."""


@dataclass(frozen=True)
class Sprite:
    """A figure, on the whole pixel of the output that is nearest to its place."""

    x: int
    y: int
    figure: Figure

    @property
    def box(self) -> tuple[int, int, int, int]:
        height, width = self.figure.patches[0].alpha.shape
        return self.x - 1, self.y - 1, self.x + width + 1, self.y + height + 1

    def patches(self) -> list[Patch]:
        return [replace(own, x=own.x + self.x, y=own.y + self.y) for own in self.figure.patches]

    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        across, down = band.scale.tolist()
        left, top = round((self.x + shift[0]) * across), round((self.y + shift[1]) * down)
        if (planes := band.sprites.get(self.figure)) is None:
            height, width = self.figure.patches[0].alpha.shape
            shape = (len(band.planes), round(height * down), round(width * across))
            if (self.figure.number + 1) * shape[0] * shape[1] * shape[2] > MOST_KEPT:
                self._paint_anew(band, (left / across, top / down))
                return
            self._paint_anew(replace(band, planes=(planes := np.zeros(shape, np.float32)), top=0), (0, 0))
            band.sprites[self.figure] = planes
        top -= band.top
        planes, top, left = planes[:, max(-top, 0) :, max(-left, 0) :], max(top, 0), max(left, 0)
        target = band.planes[:, top : top + planes.shape[1], left : left + planes.shape[2]]
        planes = planes[:, : target.shape[1], : target.shape[2]]
        target *= 1 - planes[-1]
        target += planes

    def _paint_anew(self, band: Band, corner: tuple[float, float]) -> None:
        for patch in self.figure.patches:
            patch.paint(band, corner)


def plain(layers: list[Layer]) -> list[Layer]:
    """Return layers without sprites or blots, which only save time."""
    apart = [part for own in layers for part in (own.patches() if isinstance(own, Sprite) else [own])]
    return [Patch(**vars(own)) if isinstance(own, Blot) else own for own in apart]
