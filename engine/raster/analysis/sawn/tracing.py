"""Move the sides of slabs to the middles of their joints, so that any two bring one whole joint between them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .... import pixels

STATIONS = np.linspace(0, 1, 9)  # Along a side: where it is measured.
REACH, MOST_REACH = 0.4, 0.09  # How far to each side the stone is looked at: of the usual slab, and of the swatch.
STEP, ALONG = 0.25, np.linspace(0.08, 0.92, 40)  # The samples across a joint, in pixels, and along it.
NEAR, FARTHEST = 0.3, 0.6  # Of the reach: where the joint is sought, and the stone at each end; how far a side moves.
PULL = 0.25  # Of its match, that a side loses by moving so far.
FAINT = 0.45  # Of the usual match: with less in either half, a side is a crack or a joint that turns off.
UNLIKE = (0.25, 0.55)  # Of the most that a joint differs from the stones: from not part of it, to wholly so.
GAP = 2.5  # Pixels: a joint goes on past so few that look like stone, as between a bevel's light and its shadow.


def traced_sides(look: np.ndarray, boxes: np.ndarray, cut: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Return (n, 4, stations) straight sides, which of them show no whole joint, and half the usual joint's width.

    Those that are `cut` by the border stay where they are.
    """
    usual = np.median((boxes[:, 1::2] - boxes[:, ::2]).min(axis=1))
    reach = max(3, round(min(REACH * usual, MOST_REACH * np.sqrt(look[..., 0].size))))
    sides, broken, widths = boxes[..., None].repeat(len(STATIONS), axis=2), cut.copy(), []
    for axis, lying in enumerate((look.swapaxes(0, 1), look)):
        rows, ends = np.nonzero(~cut[:, 2 * axis : 2 * axis + 2])
        places, (starts, stops) = boxes[rows, 2 * axis + ends], boxes[rows].T.reshape(2, 2, -1, 1)[1 - axis]
        x, lengths, moves = starts + (stops - starts) * ALONG, (stops - starts)[:, 0], round(FARTHEST * reach / STEP)
        across = np.arange(-(count := round(reach / STEP) + moves), count + 1) * STEP
        samples = pixels.bilinear(lying, *np.broadcast_arrays(x[..., None], places[:, None, None] + across))
        halves = samples.reshape(len(x), 2, -1, *samples.shape[2:]).mean(axis=2).swapaxes(0, 1)
        (first, second, both), matches = _aligned(np.vstack([halves, halves.mean(axis=0)[None]]), lengths, moves)
        broken[rows, 2 * axis + ends] = matches.min(axis=0) < FAINT * np.median(matches[-1])
        centred = sliding_window_view(halves.mean(axis=0), len(across) - 2 * moves, axis=1)[np.arange(len(x)), both]
        middle, width = _middle(centred.swapaxes(1, 2), lengths, across[moves:-moves])
        # One side's slope is mostly noise. That of them all is a photograph's that is not quite level.
        slope = np.median(2 * STEP * (second - first) / np.ptp(x, axis=1))
        places = places + (both - moves) * STEP + middle
        sides[rows, 2 * axis + ends] = places[:, None] + slope * lengths[:, None] * (STATIONS - 0.5)
        widths.append(width)
    return sides, broken, max(widths) / 2


def _aligned(profiles: np.ndarray, lengths: np.ndarray, moves: int) -> tuple[np.ndarray, np.ndarray]:
    """For (sets, n, across, channels) profiles, return where each is most like the last set's mean, and how like it.

    The places run from 0 to twice `moves`. The slopes' sizes count too, for joints that are only a step in tone,
    up here and down there.
    """
    slopes = ndimage.gaussian_filter1d(profiles, 0.7 / STEP, axis=2, order=1, mode="nearest")
    sizes = np.linalg.norm(slopes, axis=3, keepdims=True)
    slopes = np.concatenate([slopes, sizes - sizes.mean(axis=2, keepdims=True)], axis=3)
    windows = sliding_window_view(slopes, slopes.shape[2] - 2 * moves, axis=2)
    usual, keeps = windows[-1, lengths.argmax(), moves], 1 - PULL * np.linspace(-1, 1, 2 * moves + 1) ** 2
    for _ in range(3):
        matches = np.einsum("snmcw,cw->snm", windows, usual) + 1e-9
        found = (matches * keeps).argmax(axis=2)
        usual = np.average(windows[-1, np.arange(len(lengths)), found[-1]], axis=0, weights=lengths)
    return found, matches[:, np.arange(len(lengths)), found[-1]]


def _middle(profiles: np.ndarray, lengths: np.ndarray, across: np.ndarray) -> tuple[float, float]:
    """Return the middle and the width of the joint that lies alike in (n, across, channels) profiles."""
    ends = max(1, round(NEAR * len(across) / 2))
    stones = np.array([np.median(own, axis=1, keepdims=True) for own in (profiles[:, :ends], profiles[:, -ends:])])
    unlike = np.average(np.linalg.norm(profiles - stones, axis=3).min(axis=0), axis=0, weights=lengths)
    unlike = (unlike - np.quantile(unlike, 0.4)).clip(0) + 1e-6 / (1 + np.abs(across))
    peak = (unlike * (np.abs(across) <= NEAR * across[-1])).argmax()
    shares = np.interp(unlike / unlike[peak], UNLIKE, (0, 1))
    parts = (ndimage.maximum_filter1d(shares, round(GAP / STEP)) == 0).cumsum()
    shares *= parts == parts[peak]
    return float(shares @ across / shares.sum()), float(shares.sum() * STEP)
