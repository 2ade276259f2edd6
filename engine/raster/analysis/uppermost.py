"""Find the pieces that lie on top of a pile: those with an edge all round a smooth oval, so that nothing hides them."""

import numpy as np

from ... import pixels
from ...algebra.small_matrices import square_roots
from .pieces import Pieces
from .watershed import covariances, moments_of

RAYS = np.exp(2j * np.pi * np.arange(48) / 48)
LANES = np.linspace(0.72, 1.16, 23)  # Of a region's radius: where its piece's edge is looked for.
HARMONICS = 2  # Of an outline's radius: enough for an oval, and too few for a bite.
SEARCHES = (0.3, 0.12, 0.06, 0.04)  # Of the radius: how far from the oval an edge counts, in each round of the fit.
ON_OVAL, ALL_ROUND = 0.06, 0.85  # Of the radius, and of the rays: a whole piece has its edge this near for so many.
INSET = 0.03  # Of the radius: a piece is cut this far inside its edge, and brings no fringe of what lay beneath.
SMALLEST = 1.0  # In squared half widths.


def find_uppermost(look: np.ndarray, pieces: Pieces) -> np.ndarray:
    """Return (height, width) numbers from 1 over each whole piece, and 0 elsewhere."""
    labels, count = pieces.labels, len(pieces.shapely)
    y, x = np.indices(labels.shape)
    moments = moments_of(labels.ravel(), x.ravel().astype(float), y.ravel().astype(float), count)
    spreads, smooth = 2 * square_roots(covariances(moments)), pixels.blur(look, 0.8)
    angles, found = np.angle(RAYS), np.zeros_like(labels)
    terms = _waves(angles)
    inner = ~np.isin(np.arange(count), np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]))
    for number in np.flatnonzero(inner & pieces.shapely & (moments[0] > SMALLEST * pieces.half_width**2)):
        centre = complex(*moments[1:3, number]) / moments[0, number]
        across, down = spreads[number, 0] + 1j * spreads[number, 1]
        points = centre + (across * RAYS.real + down * RAYS.imag)[:, None] * LANES
        edges = np.linalg.norm(np.gradient(pixels.bilinear(smooth, points.real, points.imag), axis=1), axis=2)
        radii = np.full(len(RAYS), 0.95)
        for search in SEARCHES:
            nearest = LANES[(edges * np.exp(-(((LANES - radii[:, None]) / search) ** 2) / 2)).argmax(axis=1)]
            weights = np.linalg.lstsq(terms, nearest, rcond=None)[0]
            radii = terms @ weights
        strongest = edges.max(axis=1)
        on_oval = np.where(np.abs(LANES - radii[:, None]) < ON_OVAL, edges, 0).max(axis=1)
        if (on_oval > 0.7 * strongest).mean() < ALL_ROUND:
            continue
        even = np.linalg.inv(spreads[number]) @ np.array([x.ravel() - centre.real, y.ravel() - centre.imag])
        near = np.flatnonzero(np.hypot(*even) < LANES[-1])
        inside = np.hypot(*even[:, near]) < _waves(np.arctan2(*even[::-1, near])) @ weights - INSET
        found.flat[near[inside]] = number
    return found


def _waves(angles: np.ndarray) -> np.ndarray:
    multiples = angles[:, None] * np.arange(1, HARMONICS + 1)
    return np.column_stack([np.ones(len(angles)), np.cos(multiples), np.sin(multiples)])
