"""Tell which side of an outline is the object in front, and where whole objects lie."""

import numpy as np
from scipy import fft, ndimage

from ... import pixels
from .appearance import EDGE_SCALE

DOUBTFUL, TRUSTED = 0.27, 0.42  # How steadily outlines keep their owner: noise, and real objects.
VOTE_CELLS = 80  # Across the swatch, in the grid that centres are voted for on.
VOTE_RADII = np.geomspace(0.035, 0.2, 8)  # Of the swatch's side: the objects worth keeping whole.
VOTER = 0.2  # Fainter edges are grain, and do not vote.


def owners(look: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Return for each outline pixel a vector, as x + iy, toward the object whose outline it is.

    Outlines vote for centres on both sides, at several radii. The side where more votes meet is
    the convex one, the object in front. A straight edge has no owner and gets zero.
    """
    side = np.sqrt(edge.size)
    down, across = np.gradient(pixels.blur(look, max(0.7, side * EDGE_SCALE)), axis=(0, 1))
    doubled = ((across**2 - down**2) + 2j * across * down).sum(axis=2)
    rows, columns = np.nonzero(edge > VOTER)
    normals = np.exp(0.5j * np.angle(doubled[rows, columns]))
    weights = edge[rows, columns]
    cell = side / VOTE_CELLS
    shape = (int(edge.shape[0] / cell) + VOTE_CELLS, int(edge.shape[1] / cell) + VOTE_CELLS)
    support = np.zeros((2, len(rows)))
    for radius in VOTE_RADII:
        centres = (
            (columns + 1j * rows) / cell + np.outer((1, -1), normals * radius * VOTE_CELLS) + (1 + 1j) * VOTE_CELLS / 2
        )
        at = centres.imag.astype(int) * shape[1] + centres.real.astype(int)
        votes = np.bincount(at.ravel(), np.tile(weights, 2), shape[0] * shape[1]).reshape(shape)
        spread = 0.15 * radius * VOTE_CELLS
        # Votes that chance brings together are spread wider than those of one object.
        focus = ndimage.gaussian_filter(votes, spread) - ndimage.gaussian_filter(votes, 3 * spread)
        support = np.maximum(support, focus.ravel()[at] * radius)
    lead = (support[0] - support[1]) / (support.sum(axis=0) + 1e-9)
    result = np.zeros(edge.shape, np.complex64)
    result[rows, columns] = normals * weights * np.clip(2 * lead, -1, 1)
    # Along a real outline the owner stays on one side. In fibres and veins it flickers.
    agreed = pixels.blur(result, side / 60) / (pixels.blur(edge, side / 60) + 0.02)
    trust = float((np.abs(agreed) * edge).sum() / (edge.sum() + 1e-9))
    trust = float(np.clip((trust - DOUBTFUL) / (TRUSTED - DOUBTFUL), 0, 1))
    return (trust * np.minimum(2.5 * edge, 1) * agreed / np.maximum(np.abs(agreed), 0.4)).astype(np.complex64)


def enclosure(owner: np.ndarray, side: float) -> np.ndarray:
    """Return how fully each pixel is ringed by outlines that face it, from 0 to about 1."""
    best, reach = np.zeros(owner.shape, np.float32), int(VOTE_RADII[-1] * side * 1.4) + 1
    if not owner.any():
        return best
    y, x = np.ogrid[-reach : reach + 1, -reach : reach + 1]
    distance, shape = np.hypot(y, x) + 1e-9, [fft.next_fast_len(n + 2 * reach) for n in owner.shape]
    spectrum = fft.fft2(owner, shape)
    for radius in VOTE_RADII[1::2] * side:
        ring = np.exp(-(((distance - radius) / (0.3 * radius)) ** 2)) / distance / (2 * np.pi * np.maximum(distance, 1))
        facing = fft.ifft2(spectrum * fft.fft2(ring * (x - 1j * y), shape)).real
        np.maximum(best, facing[reach : reach + len(best), reach : reach + best.shape[1]], out=best)
    return best
