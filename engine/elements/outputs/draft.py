"""Grown elements as a draft: a small square for each, on which its mark is painted."""

import numpy as np

from ...drafts import Draft
from ...vector.triangles import paint
from ..growth.result import Grown

CELLS, CELL = 16, 48  # Marks across the picture, and pixels across each.
MOST = 200_000
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 - 1j, 1 + 1j, -1 + 1j])


def draft_of(grown: Grown) -> Draft | None:
    if not 0 < len(grown) <= MOST:
        return None
    marks = grown.pattern.triangles[: CELLS**2]
    radii = np.array([1.1 * np.abs(mark.corners).max(initial=1e-9) for mark in marks])
    middles = np.arange(len(marks)) % CELLS + np.arange(len(marks)) // CELLS * 1j + 0.5 + 0.5j
    corners = np.concatenate(
        [mark.corners / (2 * radius) + at for mark, radius, at in zip(marks, radii, middles, strict=True)]
    )
    picture = paint(corners * CELL, np.concatenate([mark.colours for mark in marks]), (CELLS * CELL,) * 2)
    own = grown.sources % len(marks)
    offsets, ups, normals = SQUARE * (radii[own] * grown.sizes)[:, None], grown.directions, grown.normals
    points = offsets.real[..., None] * np.cross(ups, normals)[:, None] + offsets.imag[..., None] * ups[:, None]
    points += (grown.positions + 0.1 * np.abs(offsets[:, :1]) * normals)[:, None]
    places = (middles[own, None] + SQUARE.conj() / 2) / CELLS
    return Draft.of(picture).on(points.reshape(-1, 3, 3), np.dstack([places.real, 1 - places.imag]).reshape(-1, 3, 2))
