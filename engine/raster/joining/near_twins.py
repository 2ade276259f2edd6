"""Keep a patch from showing again what is already in sight of it."""

import numpy as np
from scipy import ndimage

from ..sources.feature_sheet import Sheet, mismatch

SIGHT, SAMPLES = 0.8, 24  # In swatch widths: nearer twins are taken in at one glance. And samples to a width.
PRICE = 300.0  # Seam cost, in swatch widths, worth paying not to show a whole swatch right beside itself.
FAINT = 0.7  # Of the mean mark: a fainter one is not known again.
MOST_NEIGHBOURS, COARSE = 8, 2  # For the rough cost, which is worked out at every so many places each way.
BENT = 2  # Samples: pixels whose sources are this nearly in step are of one patch.


class NearTwins:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._step = sheet, max(1, round(sheet.side / SAMPLES))
        self._marks = _marks(sheet, self._step)

    def roughly(self, shown: np.ndarray, places: np.ndarray, reach: float) -> np.ndarray:
        """Return for (views, rows, columns) sources about what share of a patch would have twins, the nearer the more.

        It takes each patch in the window for a round blot, and the new one for a blot of radius `reach`.
        """
        sheet, (indices, there) = self.sheet, self._samples(shown)
        stays = np.abs(there) > reach
        sources, there = (indices - self._offsets(there))[stays], there[stays]
        rows, columns = (axis // (BENT * self._step) for axis in np.divmod(sources, sheet.width))
        keys = rows * sheet.width + columns
        _, firsts, patches, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        middles = (np.bincount(patches, there.real) + 1j * np.bincount(patches, there.imag)) / counts
        spreads = np.bincount(patches, np.abs(there - middles[patches]) ** 2) / counts + reach**2 / 2
        largest = np.argsort(-counts, kind="stable")[:MOST_NEIGHBOURS]
        middles, spreads = middles[largest].astype(np.complex64), spreads[largest].astype(np.float32)
        # All twins between two patches lie equally far apart. In a sheet that wraps, the way toward it counts.
        halfway = np.round(middles / 2)
        apart = (
            sheet.apart(places[:, ::COARSE, ::COARSE, None], sources[firsts[largest]] + self._offsets(halfway))
            + halfway
        )
        shared = np.exp(-(np.abs(apart - middles) ** 2) / spreads) * (counts[largest] * self._step**2 / np.pi / spreads)
        shares = (self._nearness(apart) * shared.astype(np.float32)).sum(axis=-1)
        return np.asarray(shares.repeat(COARSE, 1).repeat(COARSE, 2)[:, : places.shape[1], : places.shape[2]])

    def costs(self, shown: np.ndarray, sources: np.ndarray, core: float) -> np.ndarray:
        """Return what it costs that each of a few sources shows a mark again.

        A patch is sure to cover its `core`, and less so the farther out a pixel lies.
        """
        sheet, radius, (indices, there) = self.sheet, len(shown) // 2, self._samples(shown)
        plain = self._marks.take(indices, mode="clip") > FAINT
        indices, there = indices[plain], there[plain]
        again = sheet.apart(indices[:, None], sources)
        laid, covered = (np.clip((radius - np.abs(at)) / max(radius - core, 1), 0, 1) ** 2 for at in (again, there))
        seen = self._nearness(again - there[:, None]) * laid
        return np.asarray((self._marks.take(indices) * (1 - covered)) @ seen * (PRICE * self._step**2 / sheet.side))

    def _samples(self, shown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return some of what a window shows, and where from its centre, as x + iy."""
        rows, columns = (axis * self._step for axis in np.nonzero(shown[:: self._step, :: self._step] >= 0))
        return shown[rows, columns], (columns + 1j * rows - len(shown) // 2 * (1 + 1j)).astype(np.complex64)

    def _offsets(self, steps: np.ndarray) -> np.ndarray:
        return np.asarray(steps.imag.astype(np.int32) * self.sheet.width + steps.real.astype(np.int32))

    def _nearness(self, apart: np.ndarray) -> np.ndarray:
        return np.asarray(np.maximum(1 - np.abs(apart) / np.float32(SIGHT * self.sheet.side), 0))


def _marks(sheet: Sheet, step: int) -> np.ndarray:
    """Return how much each pixel's surroundings catch the eye: 1 on average, and far more about a few spots."""
    marks = np.zeros(sheet.shape, np.float32)
    for where in map(sheet.where, range(len(sheet.views))):
        look = sheet.smooth[where][..., :3]
        spots = mismatch(look, ndimage.uniform_filter(look, (3 * step, 3 * step, 0)))
        marks[where] = ndimage.maximum_filter(spots * spots * spots * (sheet.room[where] > 0), step)
    return sheet.wrapped(marks) / (marks[sheet.room > 0].mean() + 1e-9)
