"""Paint patches of a tileable atlas onto a region, each through its outline."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from .blending import Blend
from .outlines import Box

WHOLE = 255


@dataclass(frozen=True)
class Stamp:
    """An outline, or part of one, in the form that is quickest to paint through."""

    box: Box
    solid: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    covers: np.ndarray
    """These three are of the pixels that are covered in part, row by row."""

    @classmethod
    def of(cls, cover: np.ndarray, box: Box) -> "Stamp":
        rows, columns = np.divmod(np.flatnonzero(cover - np.uint8(1) < WHOLE - 1), cover.shape[1])
        return cls(box, cover == WHOLE, rows.astype(np.int16), columns.astype(np.int16), cover[rows, columns])

    def paint(
        self, onto: np.ndarray, at: tuple[int, int], atlas: np.ndarray, shift: tuple[int, int], blend: Blend
    ) -> None:
        """Lay it with its centre `at` an (x, y), showing the atlas's pixels that lie `shift` farther on."""
        left, top = self.box[0] + at[0], self.box[1] + at[1]
        (height, width), source, target = onto.shape[:2], whole_pixels(atlas), whole_pixels(onto)
        downs = _runs(max(top, 0), min(top + len(self.solid), height), shift[1], len(atlas))
        acrosses = _runs(max(left, 0), min(left + self.solid.shape[1], width), shift[0], atlas.shape[1])
        for (y0, y1, v), (x0, x1, u) in product(downs, acrosses):
            solid = self.solid[y0 - top : y1 - top, x0 - left : x1 - left]
            np.copyto(target[y0:y1, x0:x1], source[v : v + y1 - y0, u : u + x1 - x0], where=solid)
            some = slice(*self.rows.searchsorted(np.array([y0 - top, y1 - top], np.int16)))
            rows, columns, covers = self.rows[some], self.columns[some], self.covers[some]
            if x1 - x0 < self.solid.shape[1] and len(rows):
                within = (columns >= x0 - left) & (columns < x1 - left)
                rows, columns, covers = rows[within], columns[within], covers[within]
            if len(rows):
                there, here = rows * np.array([[atlas.shape[1]], [width]]) + columns
                there += (top - y0 + v) * atlas.shape[1] + left - x0 + u
                here += top * width + left
                upper, lower = (
                    atlas.reshape(source.size, -1).take(there, 0),
                    onto.reshape(target.size, -1).take(here, 0),
                )
                target.reshape(-1)[here] = whole_pixels(blend.mixed(upper, lower, covers))


def _runs(start: int, stop: int, shift: int, period: int) -> Iterator[tuple[int, int, int]]:
    """Yield the (start, stop, first source) of each part of a span that does not cross the atlas's border."""
    while start < stop:
        source = (start + shift) % period
        yield start, (start := min(stop, start + period - source)), source


def whole_pixels(image: np.ndarray) -> np.ndarray:
    """View each pixel as one item, which NumPy copies far faster than a short last axis."""
    return image.view(f"V{image.shape[-1] * image.itemsize}")[..., 0]
