"""Synthesis guided by a Fourier mask (Nicoll et al. 2005, section 4)."""

import numpy as np
from scipy.cluster import vq

from ..progress import Progress
from . import neighbourhoods
from .canvas import Canvas
from .neighbourhoods import NeighbourhoodIndex

REACH = 2  # A 5x5 neighbourhood.
MASK_WEIGHT = 1.0  # The paper's c.
CLUSTERS = 48  # Enough to tell the places in one period apart.


def scan_pixels(
    canvas: Canvas,
    mask_in: np.ndarray,
    mask_out: np.ndarray,
    clustered: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> None:
    """Choose each pixel in scanline order by the pixels above it and the mask around it.

    `mask_in` lies on the sheet and `mask_out` on the canvas. With `clustered`, the mask picks a
    cluster of candidates and the pixels choose within it; otherwise one vector holds both.
    """
    sheet, (width, height) = canvas.sheet, canvas.size
    span = np.arange(-REACH, REACH + 1)
    around = sheet.offsets(span, span).ravel()
    rows, columns = (axis.ravel() for axis in np.meshgrid(span, span, indexing="ij"))
    upper = np.arange(len(around)) < len(around) // 2
    places = neighbourhoods.inner_places(sheet, REACH, rng)
    masks = MASK_WEIGHT * mask_in.reshape(-1, 3)[places[:, None] + around].reshape(len(places), -1)
    texels = sheet.look(places[:, None] + around[upper]).reshape(len(places), -1)
    lower = np.repeat(~upper, 3)
    if clustered:
        centres = vq.kmeans(
            masks[:: max(1, len(masks) // 4000)], min(CLUSTERS, len(masks)), iter=1, thresh=1e-3, seed=rng
        )[0]
        labels = vq.vq(masks, centres)[0]
        centres, labels = centres[np.unique(labels)], np.unique(labels, return_inverse=True)[1]
        indexes = [
            NeighbourhoodIndex(places[labels == label], texels[labels == label]) for label in range(len(centres))
        ]
    else:
        indexes = [NeighbourhoodIndex(places, np.hstack([texels, masks[:, lower]]))]

    # What lies beyond the first row and column is taken from the swatch, which is in step there.
    own_width, own_height = sheet.views[0].size
    y, x = np.ogrid[:height, :width]
    shown = sheet.index(0, x % own_width, y % own_height).astype(np.int32)
    # Pixels on one slanted front do not see each other, so a front is chosen at once.
    fronts = width + (REACH + 1) * (height - 1)
    for front in range(fronts):
        progress(front / fronts)
        y = np.arange(max(0, -((width - 1 - front) // (REACH + 1))), min(height - 1, front // (REACH + 1)) + 1)
        if not len(y):
            continue
        x = front - (REACH + 1) * y
        near = ((y[:, None] + rows).clip(0, height - 1), (x[:, None] + columns).clip(0, width - 1))
        wanted = MASK_WEIGHT * mask_out[near].reshape(len(y), -1)
        above = shown[near][:, upper]
        seen = sheet.look(above).reshape(len(y), -1)
        groups = vq.vq(wanted, centres, check_finite=False)[0] if clustered else np.zeros(len(y), int)
        query = seen if clustered else np.hstack([seen, wanted[:, lower]])
        for group in np.unique(groups):
            options = indexes[group].nearest(query[groups == group], 2)
            shown[y[groups == group], x[groups == group]] = options[
                np.arange(len(options)), rng.integers(options.shape[1], size=len(options))
            ]
    canvas.add_pixels(0, 0, shown, np.ones(shown.shape, bool))
    if canvas.wraps:
        _close_borders(canvas, rng)


def _close_borders(canvas: Canvas, rng: np.random.Generator) -> None:
    """The second pass of section 4.3, now that the opposite border is known."""
    similar = neighbourhoods.similar_pixels(canvas.sheet, rng)
    band = np.array([1, 2, 3, 3, 2, 1])
    neighbourhoods.resynthesize(canvas, -3, 0, np.tile(band, (canvas.size[1], 1)), similar)
    neighbourhoods.resynthesize(canvas, 0, -3, np.tile(band, (canvas.size[0], 1)).T, similar)
