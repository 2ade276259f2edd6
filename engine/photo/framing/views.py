"""Find the square-on, straight view of a snapshot, and resample it and its masks to that."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ...parallel.threads import in_parallel
from . import crooked_rows, tilt

CELLS = 96  # Across a view's grid.
MOST_ZOOM = 1.7  # Where the picture would be enlarged more than this, it is too far away to use.
MOST_EASED = 1.25  # And cloth that would be stretched more than this lay in a fold.
LEAST_KEPT = 0.3  # Of the picture's area: a view that keeps less was not found rightly.
LEAST_UNFOLDED = 0.5  # Of it, likewise.
BAND = 128  # Rows that are resampled at once.


@dataclass(frozen=True)
class View:
    """A new picture, as where it reads the old one."""

    grid: np.ndarray
    """Complex, from corner to corner: shares of the old picture's width and height."""
    extent: complex
    """Its own width and height, in the same shares."""

    def size(self, old: tuple[float, float]) -> tuple[int, int]:
        return max(1, round(self.extent.real * old[0])), max(1, round(self.extent.imag * old[1]))

    def then(self, other: "View") -> "View":
        """Return the view that `other` takes of this one."""
        extent = complex(self.extent.real * other.extent.real, self.extent.imag * other.extent.imag)
        return View(_read(self.grid, other.grid), extent)

    def of(self, image: np.ndarray, size: tuple[int, int], *, sharp: bool = False) -> np.ndarray:
        """Return a (height, width, channels) image resampled, as float. `sharp` takes longer, and keeps its grain."""
        height, width = image.shape[:2]
        places = np.array([self.grid.real * width - 0.5, self.grid.imag * height - 0.5], np.float32)
        columns, rows = (
            (np.arange(n) + 0.5) / n * (cells - 1) for n, cells in zip(size, self.grid.shape[::-1], strict=True)
        )
        places, result = pixels.interpolate(places, columns, 2), np.empty((*size[::-1], image.shape[2]), np.float32)
        planes = np.moveaxis(pixels.to_float(image), 2, 0) if sharp else ()
        splines = in_parallel(lambda plane: ndimage.spline_filter(plane, 2, np.float32, "nearest"), planes)

        def resample(top: int) -> None:
            x, y = pixels.interpolate(places, rows[top : top + BAND], 1)
            for channel, spline in enumerate(splines):
                values = ndimage.map_coordinates(spline, [y, x], order=2, mode="nearest", prefilter=False)
                result[top : top + BAND, :, channel] = np.maximum(values, 0)
            if not sharp:
                unit = 1 / np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1
                result[top : top + BAND] = pixels.bilinear(image, x, y) * np.float32(unit)

        in_parallel(resample, range(0, size[1], BAND))
        return result

    def marks(self, marks: np.ndarray, size: tuple[int, int]) -> np.ndarray:
        return self.of(marks[..., None].astype(np.float32), size)[..., 0] > 0.01


WHOLE = View(np.array([[0, 1], [1j, 1 + 1j]]), 1 + 1j)


def square_on(homography: np.ndarray, size: tuple[int, int]) -> View | None:
    """Return the largest upright view of a picture through one of `tilt`'s homographies."""
    unit = np.divide(size, np.sqrt(np.prod(size)))
    shares = _grid(-0.5 - 0.5j, 1.5 + 1.5j, 2 * CELLS)
    found = tilt.projected(homography, (shares.real - 0.5) * unit[0] + 1j * (shares.imag - 0.5) * unit[1])
    return _cropped(shares, found.real / unit[0] + 0.5 + 1j * (found.imag / unit[1] + 0.5), MOST_ZOOM)


def straight(tone: np.ndarray, known: np.ndarray) -> View | None:
    """Return the view of a small picture in which its rows are straight, or None if they are, or it has none."""
    if (rows := crooked_rows.find_shifts(tone, known)) is None:
        return None
    shifts, followed = rows
    shifts = shifts.real / tone.shape[1] + 1j * shifts.imag / tone.shape[0]
    found = shares = _grid(-0.1 - 0.1j, 1.1 + 1.1j, CELLS)
    for _ in range(16):
        found = shares - _read(shifts, found)
    # A fold that cannot be followed is cropped away, unless that would leave too little.
    lost = _read(followed.astype(np.float32), found).real < 0.5
    views = (_cropped(shares, places, MOST_EASED) for places in (np.where(lost, 2, found), found))
    return next((view for view in views if view and view.extent.real * view.extent.imag > LEAST_UNFOLDED), None)


def _grid(first: complex, last: complex, cells: int) -> np.ndarray:
    return np.linspace(first.real, last.real, cells + 1) + 1j * np.linspace(first.imag, last.imag, cells + 1)[:, None]


def _read(grid: np.ndarray, shares: np.ndarray) -> np.ndarray:
    x, y = shares.real * (grid.shape[1] - 1), shares.imag * (grid.shape[0] - 1)
    return pixels.bilinear(grid.real, x, y) + 1j * pixels.bilinear(grid.imag, x, y)


def _cropped(shares: np.ndarray, found: np.ndarray, most_zoom: float) -> View | None:
    """Return the largest box of a grid of `shares` whose places, `found` in the picture, are all worth reading."""
    step, (down, across) = (shares[0, 1] - shares[0, 0]).real, np.gradient(found)
    fit = (np.maximum(np.abs(found.real - 0.5), np.abs(found.imag - 0.5)) <= 0.5) & (
        np.minimum(np.abs(down), np.abs(across)) > step / most_zoom
    )
    runs, best = np.zeros(fit.shape, int), (0, np.s_[:0, :0])
    for column in range(fit.shape[1]):
        runs[:, column] = (runs[:, column - 1] + 1) * fit[:, column]
    for top in np.flatnonzero(fit.any(axis=1)):
        widths = np.minimum.accumulate(runs[top:])
        areas = (widths - 1) * np.arange(len(widths))[:, None]
        rows, right = np.unravel_index(areas.argmax(), areas.shape)
        if areas[rows, right] > best[0]:
            best = areas[rows, right], np.s_[top : top + rows + 1, right + 1 - widths[rows, right] : right + 1]
    if best[0] * step**2 < LEAST_KEPT:
        return None
    return View(found[best[1]], complex(shares[best[1]][-1, -1] - shares[best[1]][0, 0]))
