"""Tell what changes slowly across a photograph, as light does, from the material's own light and dark.

A material's variation levels off toward long waves: far apart, its parts know nothing of each other.
Light's goes on rising. Each wave is taken for light as far as it rises above that level.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from .. import pixels

SIDE = 96  # Cells across a field.
OWN_WAVES = (5.5, 10)  # Cycles across the picture that show the material's level.
BANDS = np.geomspace(1.4, OWN_WAVES[0], 5)  # Cycles: the longer waves, in which light is looked for.
MARGIN = 3.0  # Times that level, below which a wave is the material's.
PATTERN, PATTERN_WAVES = (
    60.0,
    (3.5, 30),
)  # A pattern's wave is so many times as strong as its like, within these cycles.
FINELY = 768  # Cells that a field is padded to, to measure such a wave.
ROUNDS = 3  # Of filling what is unknown from the last estimate.


def polynomial(planes: np.ndarray, known: np.ndarray, degree: int) -> np.ndarray:
    """Return the polynomial that best fits (height, width, channels) where they are `known`."""
    terms = _powers(known.shape, degree)
    return terms @ _weights(terms, planes, known)


def pattern_waves(cells: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return (height, width, terms): the sines and cosines of a coarse check or stripe in a field, if it has one."""
    detail = ((cells - polynomial(cells, known, 4)).mean(axis=2) * known).astype(np.float32)
    power = np.abs(fft.rfft2(detail, (FINELY, FINELY))) ** 2
    waves, side = fft.rfftfreq(FINELY) + 1j * fft.fftfreq(FINELY)[:, None], np.sqrt(known.size)
    cycles, found = np.abs(waves) * side, [0j, 0j]
    power *= (cycles > PATTERN_WAVES[0]) & (cycles < PATTERN_WAVES[1])
    for index in range(2):
        peak = power.argmax()
        if power.flat[peak] <= PATTERN * np.median(power[np.abs(cycles / max(cycles.flat[peak], 1) - 1) < 0.2]):
            break
        found[index] = waves.flat[peak]
        power *= np.abs((waves * np.conj(found[index])).imag) > 0.5 * np.abs(waves * found[index])
    overtones = np.unique([i * found[0] + j * found[1] for i in range(3) for j in range(-2 * (i > 0), 3)])
    y, x = np.indices(known.shape)
    turns = [x * one.real + y * one.imag for one in overtones if PATTERN_WAVES[0] < abs(one) * side < side / 2]
    phases = 2 * np.pi * np.reshape(turns, (-1, *known.shape)).transpose(1, 2, 0)
    return np.dstack([np.cos(phases), np.sin(phases)])


def without_pattern(cells: np.ndarray, known: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """A check that the border cuts in half would pass for light there."""
    if not waves.size:
        return cells
    return cells - waves @ _weights(np.dstack([waves, _powers(known.shape, 4)]), cells, known)[: waves.shape[2]]


@lru_cache(8)
def _powers(shape: tuple[int, ...], degree: int) -> np.ndarray:
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
    return np.stack([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)], axis=-1)


def _weights(terms: np.ndarray, planes: np.ndarray, known: np.ndarray) -> np.ndarray:
    rows = terms[known]
    return np.linalg.solve(rows.T @ rows + 1e-6 * np.eye(rows.shape[1]), rows.T @ planes[known])


def pooled(planes: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of the known pixels in each cell of a field, and which cells have enough of them."""
    weights = pixels.shrink(known.astype(np.float32), SIDE)
    means = pixels.shrink(planes * known[..., None], SIDE) / np.maximum(weights, 1e-6)[..., None]
    return means, weights > 0.6


def slow_part(cells: np.ndarray, known: np.ndarray, margin: float = MARGIN) -> np.ndarray:
    """Return the part of a pooled field that is not the material's own. Each channel is judged apart."""
    waves = np.hypot(*np.meshgrid(*(np.arange(n) / n for n in known.shape), indexing="ij")) * np.sqrt(known.size) / 2
    # Polynomials are taken out first, since a cosine series follows no slope at a border.
    plain, broad = polynomial(cells, known, 2), polynomial(cells, known, 4)
    finer, band = np.zeros_like(broad), np.digitize(waves, BANDS)
    for _ in range(1 if known.all() else ROUNDS):
        spectrum = fft.dctn(np.where(known[..., None], cells - broad, finer), axes=(0, 1), norm="ortho")
        # Medians, so that the one wave of a check or a course counts for nothing.
        own = np.median(spectrum[(waves >= OWN_WAVES[0]) & (waves < OWN_WAVES[1])] ** 2, axis=0)
        powers = np.array([np.median(spectrum[band == index] ** 2, axis=0) for index in range(1, len(BANDS))])
        shares = np.maximum.accumulate(np.clip(1 - margin * own / (powers + 1e-12), 0, 1)[::-1])[::-1]
        knots = np.append(np.sqrt(BANDS[1:] * BANDS[:-1]), 1.3 * BANDS[-1])
        kept = np.stack([np.interp(waves, knots, np.append(share, 0)) for share in shares.T], axis=-1)
        finer = fft.idctn(spectrum * kept, axes=(0, 1), norm="ortho")
    excess = ((broad - plain)[known] ** 2).sum(axis=0) / 9  # The second has nine more terms.
    found = plain + (broad - plain) * np.clip(1 - 2 * margin * own / (excess + 1e-12), 0, 1) + finer
    # Far from anything known, a polynomial runs away.
    return np.clip(found, found[known].min(axis=0), found[known].max(axis=0)).astype(np.float32)
