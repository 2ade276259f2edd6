"""Grown elements as a draft: a small square for each, on which its mark is painted."""

import math
from functools import lru_cache

import numpy as np

from ...drafts import Draft
from ...vector.triangles import paint
from ..growth.result import Grown
from ..pattern.model import Pattern

MOST_MARKS, SIDE = 256, 384  # In the picture, and pixels across it.
MOST = 200_000
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 - 1j, 1 + 1j, -1 + 1j])
CORNERS = np.column_stack([SQUARE.real, SQUARE.imag, np.full(6, 0.14)]).astype(np.float32)  # Clear of the surface.


def draft_of(grown: Grown, *, is_whole: bool = True) -> Draft | None:
    if not 0 < len(grown) <= MOST:
        return None
    picture, radii, squares = _sheet(grown.pattern)
    own, ups, normals = grown.sources % len(radii), grown.directions.astype("f4"), grown.normals.astype("f4")
    axes = np.stack([np.cross(ups, normals), ups, normals], axis=1)
    axes *= (radii[own] * grown.sizes).astype("f4")[:, None, None]
    points = (axes.transpose(0, 2, 1).reshape(-1, 3) @ CORNERS.T).reshape(-1, 3, len(SQUARE)).transpose(0, 2, 1)
    points += grown.positions.astype("f4")[:, None]
    return Draft(picture, is_whole, points.reshape(-1, 3, 3), squares[own].reshape(-1, 3, 2))


@lru_cache(maxsize=1)
def _sheet(pattern: Pattern) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a picture of the marks, with each one's radius and the UVs of its square."""
    marks = pattern.triangles[:MOST_MARKS]
    cells = math.ceil(len(marks) ** 0.5)
    radii = np.array([1.1 * np.abs(mark.corners).max(initial=1e-9) for mark in marks])
    middles = np.arange(len(marks)) % cells + np.arange(len(marks)) // cells * 1j + 0.5 + 0.5j
    corners = np.concatenate(
        [mark.corners / (2 * radius) + at for mark, radius, at in zip(marks, radii, middles, strict=True)]
    )
    picture = paint(corners * SIDE / cells, np.concatenate([mark.colours for mark in marks]), (SIDE, SIDE))
    places = (middles[:, None] + SQUARE.conj() / 2) / cells
    return Draft.of(picture).picture, radii, np.dstack([places.real, 1 - places.imag]).astype(np.float32)
