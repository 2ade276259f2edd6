"""Find the joints between sawn boards, which their grain and knots imitate.

Grain wavers and keeps to one range of colours. A joint is straight, and has a colour or a step of its own.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage

GRAINED = 1.9  # Boards change this many times as fast across as along. Masonry reaches 1.5.
RUN = 16  # Pixels along a bed that are averaged, in which wavy grain cancels out.
SURROUND = 11  # Pixels across a joint, that it stands out from.
TILT, FINE = 0.15, 0.5  # In course heights, how far a bed's ends may lie from its row; in pixels, how finely.
THIN = 4  # Pixels. A knot has another edge once or twice this far off, and a board's end has none.
END_SPAN, CLEAR_END = (
    (0.12, 0.88),
    0.3,
)  # The part of a course in which an end must show, and by how much in each third.


def is_grained(look: np.ndarray) -> bool:
    across, along = (np.median(np.abs(np.diff(look[..., 0], axis=axis))) for axis in (0, 1))
    return bool(across > GRAINED * along > 0)


def level_lines(planes: np.ndarray, run: int = RUN) -> np.ndarray:
    """Return the logarithm of how far each pixel stands out as part of a level line or step."""
    smooth = np.pad(ndimage.uniform_filter1d(planes, run, axis=1), ((1, 1), (0, 0), (0, 0)), "edge")
    changes = np.dstack([smooth[2:] - smooth[:-2], smooth[2:] + smooth[:-2] - 2 * smooth[1:-1]])
    usual = np.median(np.abs(changes[::2, ::2]), axis=(0, 1))
    sizes = np.linalg.norm(changes / (usual + 0.02 * usual.max() + 1e-9), axis=2)
    sizes = np.log(sizes + np.median(sizes) / 2 + 1e-9)
    return ndimage.gaussian_filter1d(sizes, 0.8, axis=0) - ndimage.uniform_filter1d(sizes, SURROUND, axis=0)


def straight_beds(lines: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return (rows, width): the strongest straight line near each row."""
    most = np.ceil(min(TILT * np.median(np.diff(rows)), SURROUND) / FINE)
    left, right = (ends.reshape(-1, 1) for ends in np.meshgrid(*[np.arange(-most, most + 1) * FINE] * 2))
    columns, beds = np.arange(lines.shape[1]), []
    tried = left + (right - left) * columns / columns[-1]
    for row in rows:
        places = np.broadcast_arrays(row + tried[:, :: RUN // 2], columns[:: RUN // 2])
        beds.append(row + tried[ndimage.map_coordinates(lines, places, order=1, mode="nearest").mean(axis=1).argmax()])
    return np.array(beds)


def square_ends(planes: np.ndarray, beds: np.ndarray) -> list[np.ndarray]:
    """Return for each course the columns at which a board ends."""
    lines, columns, found = level_lines(planes.swapaxes(0, 1), 3).T, np.arange(planes.shape[1]), []
    for top, bottom in pairwise(beds):
        rows = np.rint(top + (bottom - top) * np.linspace(*END_SPAN, 12)[:, None]).astype(int).clip(0, len(lines) - 1)
        thirds = lines[rows, columns].reshape(3, 4, -1).mean(axis=1)
        beside = ndimage.maximum_filter(thirds, footprint=[np.abs(np.arange(-2 * THIN, 2 * THIN + 1)) >= THIN]).clip(0)
        strengths = (thirds - beside).min(axis=0)
        peaks = strengths >= ndimage.maximum_filter1d(strengths, round((bottom - top).mean()) | 1)
        found.append(np.flatnonzero((peaks & (strengths > CLEAR_END))[THIN:-THIN]) + float(THIN))
    return found
