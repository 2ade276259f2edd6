"""Follow the rows of a cloth that lies crooked, by the phase of its one or two strongest waves."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ... import pixels

FEWEST_ROWS, FINEST = 7, 4.0  # Across the picture, and pixels to a row.
BAND = 0.22  # Of a wave's frequency: how far it is followed as the rows close up or turn.
PROMINENT = 5.0  # Times the power at that frequency in other directions, or at others in that one.
APART = np.radians(50)
DEGREE = 6  # Of the polynomial that a phase is fitted with: enough for a fold or two.
STEADY = 0.8  # With the fitted phase taken out, this share of a wave must be in step nearby,
GAIN = 1.04  # and this many times as much as before in step over the whole picture.
NEARBY, LEAST_NEARBY = 0.4, 0.05  # In rows, and of the height: the blur of what the polynomial leaves.
BINS, UNLIKE = 16, 1.7  # Across the mean tile; and how many times the usual difference from it shows a fold.
WOVEN = 0.6  # That tile must explain this share of the picture. A wall's bricks differ without any fold.
MOST_STRAIN = 0.17  # Rows that would mostly have to be stretched by more than this were not followed rightly.
NEARLY_LEVEL = np.radians(8)


@dataclass(frozen=True)
class _Rows:
    wave: complex
    """Their mean frequency, in cycles to a pixel."""
    cycles: np.ndarray
    """Their phase at each pixel."""
    gain: float
    """How much more of the wave is in step with that than with any even phase."""


def find_shifts(tone: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return how far each pixel must move for the rows to be straight and even, as x + iy; or None if they are.

    Also return where the rows could be followed.
    """
    side = np.sqrt(tone.size)
    detail = (tone - ndimage.uniform_filter(tone, round(side / FEWEST_ROWS))) * known
    shape = [fft.next_fast_len(round(1.15 * n)) for n in tone.shape]
    spectrum = fft.fft2(detail.astype(np.float32), shape)
    waves = (fft.fftfreq(shape[1]) + 1j * fft.fftfreq(shape[0])[:, None]).astype(np.complex64)
    rows = list(filter(None, (_followed(spectrum, waves, wave, known) for wave in _strongest(spectrum, waves, side))))
    if not any(one.gain > GAIN for one in rows):
        return None
    y, x = np.indices(tone.shape)
    is_level = _levelled(rows[0].wave) != rows[0].wave
    wanted = np.array([_levelled(one.wave) if is_level else one.wave for one in rows])
    misses = [one.cycles - x * wave.real - y * wave.imag for wave, one in zip(wanted, rows, strict=True)]
    across, down = np.tensordot(np.linalg.pinv(np.column_stack([wanted.real, wanted.imag])), np.array(misses), 1)
    shifts, followed = across + 1j * down - (across + 1j * down).mean(), _followed_at(detail, known, rows)
    return shifts, followed


def _followed_at(detail: np.ndarray, known: np.ndarray, rows: list[_Rows]) -> np.ndarray:
    """Return where the picture is as like its mean tile as is usual."""
    bins = np.sum(
        [np.floor(one.cycles * BINS).astype(int) % BINS * BINS**axis for axis, one in enumerate(rows)], axis=0
    )
    soft = pixels.blur(detail, 1.2)
    tile = np.bincount(bins[known], soft[known], BINS**2) / np.maximum(np.bincount(bins[known], minlength=BINS**2), 1)
    if tile[bins][known].var() < WOVEN * soft[known].var():
        return np.ones_like(known)
    unlike = pixels.blur(np.abs(soft - tile[bins]) * known, LEAST_NEARBY * len(known) / 2)
    return unlike < UNLIKE * np.median(unlike[known])


def _levelled(wave: complex) -> complex:
    off_level = (np.angle(wave) + np.pi / 4) % (np.pi / 2) - np.pi / 4
    return complex(wave * np.exp(-1j * off_level)) if abs(off_level) < NEARLY_LEVEL else wave


def _strongest(spectrum: np.ndarray, waves: np.ndarray, side: float) -> list[complex]:
    """Return up to two waves that stand out, as cycles to a pixel."""
    lengths, power = np.abs(waves), ndimage.gaussian_filter(np.abs(spectrum) ** 2, 2, mode="wrap")
    scores, found = power * lengths * ((lengths > FEWEST_ROWS / side) & (lengths < 1 / FINEST)), []
    for _ in range(2):
        wave = complex(waves.flat[scores.argmax()])
        if not wave:
            break
        ring = (np.abs(lengths / abs(wave) - 1) < 2 * BAND) & (np.abs(waves - wave) < 3 * BAND * abs(wave))
        if power.flat[scores.argmax()] < PROMINENT * np.median(power[ring]):
            break
        found.append(wave)
        scores *= np.abs((waves * wave.conjugate()).imag) > np.sin(APART) * lengths * abs(wave)
    return found


def _followed(spectrum: np.ndarray, waves: np.ndarray, wave: complex, known: np.ndarray) -> _Rows | None:
    height, width = known.shape
    band = np.exp(-0.5 * (np.abs(waves - wave) / (BAND * abs(wave))) ** 2)
    y, x = np.indices(known.shape)
    carrier = x * wave.real + y * wave.imag
    signal = fft.ifft2(spectrum * band)[:height, :width] * np.exp(-2j * np.pi * carrier)
    step = int(np.clip(0.25 / abs(wave), 1, 4))
    signal, inside = signal[::step, ::step], known[::step, ::step]
    signal = signal * inside / (np.abs(signal) + np.median(np.abs(signal)) + 1e-9)
    down, across = (np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, n), DEGREE) for n in known.shape)
    phase, weights = np.zeros(signal.shape), np.zeros((DEGREE + 1,) * 2)
    for rough in (0.5, 1.5):
        left = signal * np.exp(-2j * np.pi * phase)
        weights += _unwrapped(_blurred(left, rough / abs(wave) / step), down[::step], across[::step])
        phase = down[::step] @ weights @ across[::step].T
    left, total = signal * np.exp(-2j * np.pi * phase), np.abs(signal).sum() + 1e-9
    if np.abs(_blurred(left, 2 / abs(wave) / step)).sum() < STEADY * total:
        return None
    gain = abs(left.sum()) / (np.abs(fft.fft2(signal, np.multiply(signal.shape, 2))).max() + 1e-9)
    near, size = _blurred(left, max(NEARBY / abs(wave), LEAST_NEARBY * height) / step), pixels.size_of(known)
    rest = np.angle(near + 0.2 * np.abs(near).mean()) / (2 * np.pi)
    cycles = carrier + down @ weights @ across.T + pixels.resize(rest, size)
    downward, rightward = np.gradient(cycles[::4, ::4], 4)
    mean = complex(np.median(rightward), np.median(downward))
    strains = np.abs(rightward + 1j * downward - mean) / abs(mean)
    return _Rows(mean, cycles, float(gain)) if np.quantile(strains, 0.85) < MOST_STRAIN else None


def _unwrapped(signal: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Return the weights of the polynomial whose slopes best match a signal's change in phase."""
    count = DEGREE + 1
    system, pulls = np.zeros((count,) * 4), np.zeros((count, count))
    for turns, rows, columns in (
        (signal[1:] * signal[:-1].conj(), np.diff(down, axis=0), across),
        (signal[:, 1:] * signal[:, :-1].conj(), down, np.diff(across, axis=0)),
    ):
        trust = np.abs(turns) + 0.01 * np.abs(turns).mean()
        pairs = [(one[:, :, None] * one[:, None]).reshape(len(one), -1) for one in (rows, columns)]
        system += (pairs[0].T @ trust @ pairs[1]).reshape(system.shape).transpose(0, 2, 1, 3)
        pulls += rows.T @ (trust * np.angle(turns) / (2 * np.pi)) @ columns
    matrix = system.reshape(count**2, -1)
    return np.linalg.solve(matrix + 1e-6 * matrix.trace() * np.eye(count**2), pulls.ravel()).reshape(count, count)


def _blurred(signal: np.ndarray, sigma: float) -> np.ndarray:
    return pixels.blur(signal.real, sigma) + 1j * pixels.blur(signal.imag, sigma)
