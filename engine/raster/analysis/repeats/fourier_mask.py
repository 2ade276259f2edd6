"""Fractional Fourier texture masks (Nicoll et al. 2005, section 3): a swatch's regular part alone."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .... import pixels, validate
from .lattice import Lattice
from .lattice_detection import find_lattice

ANALYSIS_SIDE = 192  # Waves too fine to show at this size are grain.
MOST_FREE_WAVES = 24  # Each is fitted on its own, which is slow.
MOST_HARMONICS = 160  # These share one lattice, so many cost little.
PROMINENCE = 25  # A wave must carry this many times the power of the spectrum around it.
FAINTEST = 0.004  # And this share of the strongest wave's.
_TO_YCBCR = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])
FEWEST_CYCLES = 0.9  # A slower wave across the swatch is uneven light.
FASTEST = 0.48  # Cycles per pixel: just short of what pixels can hold.


@dataclass(frozen=True, eq=False)
class FourierMask:
    frequencies: np.ndarray
    """(waves, 2) rows of (x, y) in cycles per pixel."""
    amplitudes: np.ndarray
    """(waves, 3) complex, in YCbCr."""
    mean: np.ndarray
    lattice: Lattice | None = None
    """The lattice whose harmonics the waves are, if there is one."""

    def image(self, size: tuple[int, int]) -> np.ndarray:
        """Return the mask as a (height, width, 3) RGB image of any size, in step with the swatch."""
        return (self.planes(validate.size(size)) @ np.linalg.inv(_TO_YCBCR).T.astype(np.float32)).astype(np.float32)

    def planes(self, size: tuple[int, int]) -> np.ndarray:
        """Like `image`, in YCbCr (equation 6)."""
        down, across = (wave.astype(np.complex64) for wave in _waves(self.frequencies, size[::-1]))
        planes = [((down.T * amplitude.astype(np.complex64)) @ across).real for amplitude in self.amplitudes.T]
        return np.stack(planes, axis=2) + self.mean.astype(np.float32)

    def tileable_size(self, near: tuple[int, int]) -> tuple[int, int]:
        """Return the size closest to `near` at which the mask wraps best (equation 7)."""
        power = (np.abs(self.amplitudes) ** 2).sum(axis=1)
        best = []
        for frequencies, wanted in zip(self.frequencies.T, validate.size(near), strict=True):
            lengths = np.arange(max(1, wanted // 2), wanted * 3 // 2 + 1)
            slip = np.sin(np.pi * np.outer(lengths, frequencies)) ** 2 @ power / max(power.sum(), 1e-30)
            best.append(int(lengths[(slip + 0.2 * np.abs(lengths - wanted) / wanted).argmin()]))
        return best[0], best[1]

    def moved(self, matrix: np.ndarray, origin: np.ndarray) -> "FourierMask":
        """Return the mask after the map `matrix`, with what lay at `origin` now at (0, 0)."""
        turn = np.exp(2j * np.pi * self.frequencies @ origin)[:, None]
        lattice = self.lattice and self.lattice.transformed(matrix)
        return FourierMask(self.frequencies @ np.linalg.inv(matrix), self.amplitudes * turn, self.mean, lattice)

    def wrapped(self, size: tuple[int, int]) -> "FourierMask":
        """Return the mask with each wave moved to the nearest that repeats over `size`."""
        return replace(self, frequencies=np.round(self.frequencies * size) / size)


def fourier_mask(sample: ArrayLike) -> FourierMask:
    """Extract the regular structure of a (height, width, channels) swatch. It may have no waves."""
    image = pixels.without_nans(validate.image(sample))[0]
    return extract(image, find_lattice(image))


def extract(image: np.ndarray, lattice: Lattice | None) -> FourierMask:
    small = pixels.to_rgb(pixels.shrink(image, ANALYSIS_SIDE)) @ _TO_YCBCR.T
    zoom = np.divide(image.shape[1::-1], small.shape[1::-1])
    if lattice is None:
        frequencies = _free_waves(small)
    else:
        frequencies, lattice = _harmonics(small, lattice.transformed(np.diag(1 / zoom)))
    mean, amplitudes, _ = _fit(small, frequencies)
    return FourierMask(frequencies, amplitudes, mean, lattice).moved(np.diag(zoom), 0.5 / zoom - 0.5)


def _waves(frequencies: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return each wave's factor down the rows and across the columns."""
    down = np.exp(2j * np.pi * np.outer(frequencies[:, 1], np.arange(shape[0])))
    return down, np.exp(2j * np.pi * np.outer(frequencies[:, 0], np.arange(shape[1])))


def _transform(planes: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Return the fractional Fourier coefficients (equation 3), not yet divided by the area."""
    return np.stack(
        [((down.conj() @ plane) * across.conj()).sum(axis=1) for plane in np.moveaxis(planes, 2, 0)], axis=1
    )


def _fit(planes: np.ndarray, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the least-squares mean and amplitudes of all waves together, and what is left over."""
    down, across = _waves(np.vstack([[0, 0], frequencies, -frequencies]), planes.shape)
    gram = (down.conj() @ down.T) * (across.conj() @ across.T)
    # The ridge keeps two waves that are nearly the same from growing huge and cancelling.
    solved = np.linalg.solve(gram + 1e-6 * planes[..., 0].size * np.eye(len(gram)), _transform(planes, down, across))
    mean, amplitudes = solved[0].real, 2 * solved[1 : len(frequencies) + 1]
    return mean, amplitudes, planes - FourierMask(frequencies, amplitudes, mean).planes(pixels.size_of(planes))


def _refine(planes: np.ndarray, mixing: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Return the `basis` whose frequencies, `mixing @ basis`, leave the least squared error."""
    from scipy import optimize  # Slow to load, and it can keep the bpy module from exiting.

    size = np.array(planes.shape[1::-1])
    y, x = np.indices(planes.shape[:2])
    energy = ((planes - planes.mean(axis=(0, 1))) ** 2).sum() + 1e-12

    def error(cycles: np.ndarray) -> tuple[float, np.ndarray]:
        frequencies = mixing @ (cycles.reshape(-1, 2) / size)
        _, amplitudes, rest = _fit(planes, frequencies)
        waves = _waves(frequencies, planes.shape)
        slopes = [(amplitudes * _transform(rest * axis[..., None], *waves).conj()).imag.sum(axis=1) for axis in (x, y)]
        return (rest**2).sum() / energy, (4 * np.pi * mixing.T @ np.column_stack(slopes) / size / energy).ravel()

    start = (basis * size).ravel()
    found = optimize.minimize(
        error,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=np.column_stack([start - 0.5, start + 0.5]),
        options={"maxiter": 25, "ftol": 1e-10, "gtol": 1e-7},
    )
    return found.x.reshape(-1, 2) / size


def _free_waves(planes: np.ndarray) -> np.ndarray:
    """Take the strongest wave from what is left, refine all together, and repeat while it stands out."""
    size = np.array(planes.shape[1::-1])
    down, across = fft.fftfreq(4 * size[1])[:, None], fft.rfftfreq(4 * size[0])
    radius = np.hypot(down * size[1], across * size[0])
    frequencies, strongest = np.zeros((0, 2)), 0.0
    while len(frequencies) < MOST_FREE_WAVES:
        power = (np.abs(fft.rfft2(_fit(planes, frequencies)[2], 4 * size[::-1], axes=(0, 1))) ** 2).sum(axis=2)
        row, column = np.unravel_index((power * (radius > FEWEST_CYCLES)).argmax(), power.shape)
        peak, strongest = power[row, column], max(strongest, power[row, column])
        floor = np.median(power[np.abs(radius - radius[row, column]) < 4])
        if peak <= max(PROMINENCE * floor, FAINTEST * strongest, 1e-6):
            break
        frequencies = np.vstack([frequencies, [across[column], down[row, 0]]])
        if len(frequencies) <= 8 or len(frequencies) % 4 == 0:
            frequencies = _refine(planes, np.eye(len(frequencies)), frequencies)
    return frequencies


def _harmonics(planes: np.ndarray, lattice: Lattice) -> tuple[np.ndarray, Lattice]:
    """Return the strongest harmonics of a lattice, and the lattice refined to fit them."""
    basis = lattice.waves.T
    reach = np.minimum(0.5 / np.abs(basis).max(axis=1), 24).astype(int)
    orders = np.indices(2 * reach + 1).reshape(len(basis), -1).T - reach
    orders = orders[len(orders) // 2 + 1 :]
    orders = orders[(np.abs(orders @ basis) < FASTEST).all(axis=1)]
    if not len(orders):
        return np.zeros((0, 2)), lattice
    power = (np.abs(_transform(planes - planes.mean(axis=(0, 1)), *_waves(orders @ basis, planes.shape))) ** 2).sum(
        axis=1
    )
    ranked = np.argsort(-power, kind="stable")[:MOST_HARMONICS]
    orders = orders[ranked[power[ranked] >= FAINTEST / 20 * power.max()]]
    basis = _refine(planes, orders[:48], basis)
    return orders @ basis, Lattice(np.linalg.pinv(basis.T), lattice.strength)
