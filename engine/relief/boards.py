"""Find the joints between sawn boards, which are too fine for a reduced copy, and dead straight."""

import numpy as np
from scipy import ndimage

from .. import pixels

STRAY = 0.25  # In board widths: how far from level the joints' ends may lie.
TRIES = 21  # Slopes within that.
CLEAR = 1.4  # A joint is this many times as strong as the usual line of the grain,
CLEAR_END = 3.0  # and a board's end this many times, over most of its length.


def find_boards(tone: np.ndarray, board: float) -> np.ndarray | None:
    """Return a number for each of the boards, about `board` pixels wide, that run across; or None if there are none."""
    height, width = tone.shape
    level, upright = (np.abs(ndimage.gaussian_filter(tone, 1, order=order)) for order in ((2, 0), (0, 2)))
    level /= level + 3 * level.mean() + 1e-9
    columns, along = np.arange(0, width, 3), np.linspace(-1, 1, width)
    slopes = np.linspace(-STRAY, STRAY, TRIES)[:, None] * board * along
    tried = np.rint(np.arange(height)[:, None, None] + slopes[:, columns]).astype(int).clip(0, height - 1)
    profiles = level[tried, columns].mean(axis=2).T
    profiles /= ndimage.median_filter(profiles, (1, round(board) | 1)) + 1e-9
    best = int((np.maximum(profiles - 1, 0) ** 3).sum(axis=1).argmax())
    peaks = (profiles[best] > CLEAR) & (profiles[best] == ndimage.maximum_filter(profiles[best], round(1.3 * board)))
    beds = list(np.flatnonzero(peaks)[:, None] + slopes[best])
    if len(beds) < 2:
        return None
    courses = np.sum([np.arange(height)[:, None] > bed for bed in beds], axis=0)
    labels, edges = courses * width + 1, np.clip([0, *np.mean(beds, axis=1), height], 0, height).astype(int)
    for course in np.flatnonzero(np.diff(edges) > board / 2):
        strip = ndimage.maximum_filter1d(upright[edges[course] : edges[course + 1]], 3, axis=1)
        strengths = pixels.blur(np.quantile(strip, 0.3, axis=0), 1)
        ends = (strengths > CLEAR_END * np.median(strengths)) & (
            strengths == ndimage.maximum_filter(strengths, round(board))
        )
        labels += (courses == course) * np.cumsum(ends)
    return np.unique(labels, return_inverse=True)[1].reshape(labels.shape) + 1
