"""The patch search that every raster job shares: masked sums of squared differences by FFT.

Nealen and Alexa 2003, equation 2, with a mask on the swatch too, so that patches may hang over
its edge or over parts that must not be used.
"""

import numpy as np
from scipy import fft

from ..sources.feature_sheet import Sheet


class PatchSearch:
    """Compares a target with every place on a sheet, on a grid of `sheet.stride` pixels."""

    def __init__(self, sheet: Sheet, reach: int, planes: np.ndarray | None = None) -> None:
        """Targets reach at most `reach` pixels from their centre. `planes` replaces the features."""
        self.stride = sheet.stride
        width, height = np.max([view.size for view in sheet.views], axis=0)
        rows, columns = np.arange(0, height, self.stride), np.arange(0, width, self.stride)
        if sheet.wraps:  # The grid must close, so its steps are only nearly even.
            rows, columns = (
                np.linspace(0, side, round(side / self.stride), endpoint=False, dtype=int) for side in (height, width)
            )
        self.places = sheet.index(np.arange(len(sheet.views))[:, None, None], columns, rows[:, None])
        """(views, rows, columns): the sheet index that each error belongs to."""
        source = sheet.smooth if planes is None else planes
        values = np.moveaxis(source.reshape(-1, source.shape[-1])[self.places], 3, 1)
        usable = (sheet.room.ravel()[self.places] > 0)[:, None].astype(np.float32)
        values = values * usable
        squares = (values**2).sum(axis=1, keepdims=True)
        means = values.sum(axis=(0, 2, 3)) / max(usable.sum(), 1)
        self.typical = float(2 * (squares.sum() / max(usable.sum(), 1) - means @ means))
        """The error between two unrelated pixels, charged where a patch has no pixel to offer."""
        cells = reach // self.stride + 1
        self._shape = tuple(fft.next_fast_len(max(n + cells, 2 * cells + 1), real=True) for n in self.places.shape[1:])
        self._shape = self.places.shape[1:] if sheet.wraps else self._shape
        self._spectra = fft.rfft2(np.concatenate([values, squares, usable], axis=1), self._shape)

    def grid(self, reach: int) -> np.ndarray:
        """Return the pixel offsets from a target's centre at which to sample it."""
        return np.arange(-(reach // self.stride), reach // self.stride + 1) * self.stride

    def errors(self, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return the weighted mean squared difference for each of `places` as the target's centre.

        `target` is (rows, columns, channels), sampled at `grid` offsets, and `weights` its mask.
        """
        total = weights.sum()
        if not total:
            return np.zeros(self.places.shape, np.float32)
        weights = (weights / total).astype(np.float32)
        planes = np.moveaxis(target, 2, 0)
        own = weights * ((planes**2).sum(axis=0) - np.float32(self.typical))
        kernels = self._transform(np.concatenate([-2 * weights * planes, [weights, own]]))
        return self._correlate((self._spectra * kernels).sum(axis=1), weights.shape) + np.float32(self.typical)

    def correlations(self, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Like `errors`, but the normalized cross-correlation, for patches wholly on the swatch."""
        weights = (weights / max(weights.sum(), 1e-9)).astype(np.float32)
        planes = np.moveaxis(target, 2, 0)
        planes = planes - (planes * weights).sum(axis=(1, 2), keepdims=True)
        kernels = self._transform(np.concatenate([weights * planes, [weights]]))
        product = self._correlate((self._spectra[:, :-2] * kernels[:-1]).sum(axis=1), weights.shape)
        moments = self._correlate(self._spectra[:, :-1] * kernels[-1], weights.shape)
        variance = moments[:, -1] - (moments[:, :-1] ** 2).sum(axis=1)
        return product / np.sqrt(np.maximum(variance * (weights * planes**2).sum(), 1e-8))

    def _transform(self, kernels: np.ndarray) -> np.ndarray:
        rows, columns = self._shape
        # A target may be wider than a sheet that wraps, but never twice as wide. The transform crops what is folded.
        kernels[:, : max(kernels.shape[1] - rows, 0)] += kernels[:, rows:]
        kernels[:, :, : max(kernels.shape[2] - columns, 0)] += kernels[:, :, columns:]
        return np.conj(fft.rfft2(kernels, self._shape))

    def _correlate(self, spectrum: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        centred = np.roll(fft.irfft2(spectrum, self._shape), (shape[0] // 2, shape[1] // 2), axis=(-2, -1))
        return centred[..., : self.places.shape[1], : self.places.shape[2]]
