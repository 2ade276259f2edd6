"""Find a swatch's lattice from its autocorrelation (López Recas 2011, chapter 3)."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from .... import pixels, validate
from .. import appearance
from .lattice import SHORTEST_VECTOR, Lattice, reduce_basis

ANALYSIS_SIDE = 256  # A larger swatch is reduced to this; vectors are refined below a pixel anyway.
GOODNESS_POWER = 1.12  # The thesis's alpha: of two equally good lattices, the finer wins.
SIGNIFICANT = 0.85  # The share of a tile that an overlap must hold for its correlation to count.
BARELY_SIGNIFICANT, NEARLY_EXACT = 0.1, 0.85  # With little over one period, only a close repeat will do.
LEAST_STRENGTH = 0.14  # The mean correlation at a lattice's points, for hand-laid bricks.
LEAST_CONTRAST = 0.1  # How far it must dip between them, which stripes do not.
LEAST_EVIDENCE = 5.0  # Standard deviations above what chance gives.
LEAST_STRIPE_STRENGTH = 0.2  # Stripes have only one direction to show themselves in.
CANDIDATE_PEAKS = 10  # Of each ranking; all pairs of them are tried.
WORTH_POLISHING, POLISHED = 0.75, 0.9  # Only a close repeat can be fitted to the pixels, and must then be closer.
CENTRAL_PEAK = 0.2  # The correlation at which the peak around no shift is taken to end.
LEAST_SINE = 0.2  # Two peaks more nearly in line than this make no basis.
PROMISING = 0.7  # Of the least strength: a basis is not refined unless its nearest points reach it.
FEWEST_STRIPES = 1.8  # Cycles across the swatch; a slower wave is uneven light.
FEW_STRIPES_STRENGTH = 0.5  # With two periods or fewer, stripes must be this clear.
PEAK, HIGH_PEAK = 0.6, 0.6  # Of the least strength, to be a peak; and of the highest, to be a high one.
LEAST_OVERLAP = 0.25  # Of the swatch, under a shift that is to count as a peak.
SAME_WAY = 0.05  # The sine between two peaks on one ridge.
HALVES = np.array([[[1, 0], [0, 2]], [[2, 0], [0, 1]], [[1, 1], [1, -1]]])  # The ways to keep every other point.
WIDE_OVERLAP, FEWEST_BETTER, CLEARLY_BETTER = 0.2, 3, 0.14  # Of the swatch; points; and by how much correlation.
GUESSED = (0.12, 0.26)  # Of the side: steps that are long enough to mean something, and leave patches a choice.


def find_lattice(sample: ArrayLike) -> Lattice | None:
    """Return the translations that repeat `sample`, to a fraction of a pixel, or None.

    `sample` is (height, width, channels). Stripes give a lattice with one vector.
    """
    image = pixels.without_nans(validate.image(sample))[0]
    if min(image.shape[:2]) < 8:
        return None
    small = pixels.shrink(image, ANALYSIS_SIDE)
    lattice = lattice_of(appearance.appearance([small])[0])
    return lattice and lattice.transformed(np.diag(np.divide(image.shape[1::-1], small.shape[1::-1])))


def likeliest_lattice(look: np.ndarray) -> Lattice:
    """Return the two steps under which an irregular swatch is most like itself."""
    (height, width), values = look.shape[:2], gncc(look, look)
    y, x = np.mgrid[1 - height : height, 1 - width : width]
    vectors = []
    for along, across in ((x / width, y / height), (y / height, x / width)):
        within = (along >= GUESSED[0]) & (along <= GUESSED[1]) & (np.abs(across) <= along / 4)
        best = np.where(within, values, -np.inf).argmax()
        vectors.append([x.flat[best], y.flat[best]])
    return Lattice(reduce_basis(np.array(vectors, float)), 0.0)


def gncc(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the generalized normalized cross-correlation of two images (equation 3.13).

    Entry (dy + height - 1, dx + width - 1), with `second`'s height and width, compares `first`
    with `second` moved by (dx, dy), over their overlap.
    """
    full = np.add(first.shape[:2], second.shape[:2]) - 1
    shape = [fft.next_fast_len(int(n), real=True) for n in full]
    f, g = (np.moveaxis(image - image.mean(axis=(0, 1)), 2, 0).astype(float) for image in (first, second[::-1, ::-1]))
    spectrum = fft.rfft2(f.astype(np.float32), shape)
    other = spectrum if second is first else fft.rfft2(g[:, ::-1, ::-1].astype(np.float32), shape)
    product = np.roll(fft.irfft2((spectrum * other.conj()).sum(axis=0), shape), np.subtract(g.shape[1:], 1), (0, 1))
    # An image meets itself alike under a shift and its opposite, so half of the rows will do.
    rows = len(first) if second is first else full[0]
    product = product[:rows, : full[1]].astype(float)
    count = _overlap_sums(np.ones(f.shape[1:]), g.shape[1:], rows)
    spread = np.zeros_like(product)

    def moments(plane: np.ndarray, other: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        sums = _overlap_sums(plane, other, rows)
        return sums, _overlap_sums(plane**2, other, rows) - sums**2 / count

    for a, b in zip(f, g, strict=True):
        (sum_a, scatter_a), (sum_b, scatter_b) = moments(a, b.shape), moments(b, a.shape)
        product -= sum_a * sum_b / count
        spread += np.sqrt(np.maximum(scatter_a * scatter_b, 0))
    values = np.where(spread > 1e-5 * spread.max(), product / np.maximum(spread, 1e-30), 0)
    return np.vstack([values, values[-2::-1, ::-1]]) if second is first else values


def lattice_of(look: np.ndarray) -> Lattice | None:
    """Return the lattice of a swatch's appearance, in its own pixels."""
    if not look.any():
        return None
    side = np.sqrt(look[..., 0].size)
    # Uneven light and tiles of uneven colour hide a lattice; edges and the way of the grain still show it.
    detail = look - pixels.resize(pixels.blur(pixels.shrink(look, 32), 32 / 3), pixels.size_of(look))
    slope = pixels.blur(appearance.gradient(look, 0.8), max(0.5, side / 300))
    down, across = np.gradient(pixels.blur(look[..., 0], 0.7))
    grain = pixels.blur(across**2 - down**2, side / 130) / (
        pixels.blur(across**2 + down**2, side / 130) + 0.05 * slope.mean() ** 2
    )
    tone = pixels.blur(detail[..., :2], 0.7)
    signal = np.dstack(
        [
            tone / (np.sqrt(tone.var(axis=(0, 1)).sum()) + 1e-9),
            0.8 * slope / (slope.std() + 0.05 * slope.mean()),
            1.2 * grain,
        ]
    )
    correlation = Autocorrelation(signal)
    lattice = correlation.lattice(SIGNIFICANT, LEAST_STRENGTH)
    if lattice is None:
        lattice = correlation.lattice(BARELY_SIGNIFICANT, NEARLY_EXACT)
    if lattice is not None and lattice.strength > WORTH_POLISHING:
        # Filtering bends the picture near its borders, which biases a swatch of few periods.
        vectors, strength = _polish(look, lattice.vectors)
        if strength > max(lattice.strength, POLISHED):
            return Lattice(reduce_basis(vectors), strength)
    return lattice or correlation.stripes()


def _polish(look: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, float]:
    """Fit the vectors to the pixels by Gauss-Newton steps; return them and the correlation they give."""
    size = np.array(look.shape[1::-1])
    slopes = np.gradient(look, axis=(1, 0))
    steps = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 0], [0, 2], [4, 0], [0, 4]])
    steps = steps[(size - np.abs(steps @ vectors) > 6).all(axis=1)]
    strength = 0.0
    for _ in range(4 if len(steps) > 1 else 0):
        rows, gaps = [], []
        for step in steps:
            shift = step @ vectors
            x, y = (
                np.arange(max(1, 2 - int(d)), min(n - 1, n - int(d) - 2), 1 + n // 160)
                for n, d in zip(size, shift, strict=True)
            )
            x, y = (axis.ravel() for axis in np.meshgrid(x, y))
            gaps.append((look[y, x] - pixels.bilinear(look, x + shift[0], y + shift[1])).ravel())
            rows.append(np.kron(step, np.column_stack([slope[y, x].ravel() for slope in slopes])))
        matrix, gap = np.vstack(rows), np.concatenate(gaps)
        change = np.linalg.lstsq(matrix.T @ matrix, matrix.T @ gap, rcond=1e-6)[0].reshape(2, 2)
        vectors = vectors + change.clip(-0.5, 0.5)
        strength = float(1 - (gap**2).mean() / (2 * (look**2).mean()))
    return vectors, strength


class Autocorrelation:
    def __init__(self, signal: np.ndarray) -> None:
        self.size = np.array(signal.shape[1::-1])
        self.values = gncc(signal, signal).astype(np.float32)
        near = self.values[tuple(slice(n // 2, n // 2 + n) for n in self.size[::-1])]
        # Bartlett's formula: how far correlations stray by chance, from the central peak's extent.
        labels = ndimage.label(near > CENTRAL_PEAK)[0]
        central = labels == labels[tuple(n - 1 - n // 2 for n in self.size[::-1])]
        self.coherence_area = float(np.minimum((near[central] ** 2).sum(), self.size.prod() / 60))
        tops = (self.values == pixels.widest(self.values, 2)) & (self.values > PEAK * LEAST_STRENGTH)
        self._tops = np.argwhere(tops)[:, ::-1] - (self.size - 1.0)

    def at(self, shifts: np.ndarray) -> np.ndarray:
        x, y = (shifts + self.size - 1).T
        return pixels.bilinear(self.values, x, y)

    def _at_whole(self, shifts: np.ndarray) -> np.ndarray:
        at = np.minimum(np.maximum(shifts.astype(int) + self.size - 1, 0), 2 * self.size - 2)
        return self.values[at[..., 1], at[..., 0]]

    def overlap(self, shifts: np.ndarray) -> np.ndarray:
        return np.maximum(self.size - np.abs(shifts), 0)

    def highest_peak(self) -> float:
        """Return how high the correlation peaks under shifts that are not short, and leave some overlap."""
        share = self.overlap(self._tops).prod(axis=1) / self.size.prod()
        return float(self.at(self._tops[(share > 0.1) & (share < 0.9)]).max(initial=0))

    def lattice(self, significance: float, least: float) -> Lattice | None:
        peaks = self._peaks(significance)
        best: tuple[float, Lattice | None] = (0.0, None)
        seen = set()
        for pair in combinations(peaks, 2):
            if abs(np.linalg.det(pair)) < LEAST_SINE * np.prod(np.linalg.norm(pair, axis=1)):
                continue
            vectors = reduce_basis(np.array(pair))
            key = tuple(np.round(vectors / 2).ravel())
            if key in seen or np.linalg.norm(vectors, axis=1).min() < 2 * SHORTEST_VECTOR:
                continue
            seen.add(key)
            nearest = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 0], [0, 2]]) @ vectors
            nearest = nearest[self.overlap(nearest).prod(axis=1) > self.size.prod() / 8]
            if len(nearest) < 2 or self.at(nearest).mean() < PROMISING * least:
                continue
            vectors = self._refine(vectors)
            goodness, strength = self._judge(vectors, significance, least)
            if goodness > best[0]:
                best = (goodness, Lattice(reduce_basis(vectors), strength))
        return best[1] and self._coarser(best[1])

    def _coarser(self, lattice: Lattice) -> Lattice:
        """Return the half of a lattice whose points are all clearly the better ones, if there is such a half.

        Herringbone partly agrees with itself on the grid of its joints, and its tile is too long to be judged alone.
        """
        steps = self._multiples(lattice.vectors, 4)
        steps = steps[self.overlap(steps @ lattice.vectors).prod(axis=1) > WIDE_OVERLAP * self.size.prod()]
        values = self.at(steps @ lattice.vectors)
        for half in HALVES:
            within = np.abs((own := steps @ np.linalg.inv(half)) - np.round(own)).max(axis=1) < 0.1
            if within.all() or within.sum() < FEWEST_BETTER or np.linalg.matrix_rank(steps[within]) < 2:
                continue
            better, others = values[within], values[~within]
            if better.mean() - others.mean() > CLEARLY_BETTER and better.min() > np.quantile(others, 0.9):
                return Lattice(reduce_basis(half @ lattice.vectors), float(better.mean()))
        return lattice

    def stripes(self) -> Lattice | None:
        near = self.values[tuple(slice(n // 3, 2 * n - 1 - n // 3) for n in self.size[::-1])]
        taper = np.outer(*(np.hanning(n) for n in near.shape))
        shape = [fft.next_fast_len(2 * n) for n in near.shape]
        power = np.abs(fft.rfft2((near - near.mean()) * taper, shape))
        down, across = fft.fftfreq(shape[0])[:, None], fft.rfftfreq(shape[1])
        power[np.hypot(down * self.size[1], across * self.size[0]) < FEWEST_STRIPES] = 0
        row, column = np.unravel_index(power.argmax(), power.shape)
        wave = np.array([across[column], down[row, 0]])
        if not wave.any():
            return None
        # The strongest wave may be an overtone of the true period.
        options = [self._judge_stripes(wave / overtone) for overtone in range(1, 7)]
        goodness, lattice = max(options, key=lambda option: option[0])
        return lattice if goodness else None

    def _judge_stripes(self, wave: np.ndarray) -> tuple[float, Lattice]:
        for spread in (0.08, 0.02, 0.005, 0.001):
            if spread < 0.05 and self._ridges(wave, 0)[0] < LEAST_STRIPE_STRENGTH / 2:
                break
            tries = wave + spread * np.hypot(*wave) * (np.indices((5, 5)).reshape(2, -1).T - 2) / 2
            wave = max(tries, key=lambda w: self._ridges(w, 0)[0])
        strength, count = self._ridges(wave, 0)
        contrast = strength - self._ridges(wave, 0.5)[0]
        lattice = Lattice(reduce_basis(wave[None] / (wave @ wave)), strength)
        needed = LEAST_STRIPE_STRENGTH if count > 2 else FEW_STRIPES_STRENGTH
        enough = strength >= needed and contrast >= LEAST_STRIPE_STRENGTH
        return (strength**GOODNESS_POWER * count ** (GOODNESS_POWER - 1) if enough else 0.0), lattice

    def _ridges(self, wave: np.ndarray, phase: float) -> tuple[float, int]:
        """Return the mean correlation on the lines one, two, ... periods away, and their number."""
        across = wave / (wave @ wave)
        along = np.array([-wave[1], wave[0]]) / np.hypot(*wave) * self.size.min()
        count = int(0.7 / (np.abs(across) / self.size).max())
        steps = np.arange(1, min(count, 24) + 1)[:, None, None] - phase
        shifts = (steps * across + np.linspace(-0.4, 0.4, 17)[:, None] * along).reshape(-1, 2)
        weights = self.overlap(shifts).prod(axis=1)
        return (float(np.average(self.at(shifts), weights=weights)) if weights.sum() else 0.0), count

    def _peaks(self, significance: float) -> np.ndarray:
        """Return likely lattice vectors: the highest peaks, and the nearest of the fairly high."""
        shifts = self._tops
        share = self.overlap(shifts).prod(axis=1) / self.size.prod()
        upper = (shifts[:, 1] > 0) | ((shifts[:, 1] == 0) & (shifts[:, 0] > 0))
        shifts = shifts[upper & (share > LEAST_OVERLAP * np.sqrt(significance)) & (np.hypot(*shifts.T) > 3)]
        heights, lengths = self.at(shifts), np.hypot(*shifts.T)
        chosen: list[int] = []
        for ranking in (
            lengths + 1e6 * (heights < HIGH_PEAK * heights.max(initial=0)),
            lengths / self.size.max() / 3 - heights,
        ):
            taken: list[int] = []
            for index in np.argsort(ranking, kind="stable")[:400]:
                # A ridge is a row of peaks, which must not crowd out those in other directions.
                crosses = np.abs(shifts[taken] @ (shifts[index, ::-1] * (1, -1)))
                if (crosses < SAME_WAY * lengths[taken] * lengths[index]).sum() < 3:
                    taken.append(index)
                if len(taken) == CANDIDATE_PEAKS:
                    break
            chosen += taken
        return shifts[list(dict.fromkeys(chosen))]

    def _multiples(self, vectors: np.ndarray, most: int) -> np.ndarray:
        """Return whole-number steps, from one half plane, whose shifts leave some overlap."""
        reach = np.minimum((self.size @ np.abs(np.linalg.inv(vectors))).astype(int) + 1, most)
        steps = np.mgrid[0 : reach[0] + 1, -reach[1] : reach[1] + 1].reshape(2, -1).T
        steps = steps[(steps[:, 0] > 0) | (steps[:, 1] > 0)]
        return steps[(self.overlap(steps @ vectors) > 3).all(axis=1)]

    def _refine(self, vectors: np.ndarray) -> np.ndarray:
        """Fit the vectors to the peaks at their multiples, near ones first, each found below a pixel."""
        reach = int(np.clip(np.linalg.norm(vectors, axis=1).min() / 8, 1, 4))
        around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
        for most in (1, 3, 9):
            steps = self._multiples(vectors, most)
            if np.linalg.matrix_rank(np.vstack([steps, [0, 0]])) < 2:
                break
            near = np.round(steps @ vectors)[:, None] + around
            peaks = near[np.arange(len(near)), self._at_whole(near).argmax(axis=1)]
            values = self._at_whole(peaks[:, None] + np.array([[0, 0], [-1, 0], [0, -1], [1, 0], [0, 1]]))
            height, before, after = values[:, 0], values[:, 1:3], values[:, 3:]
            peaks += np.clip((after - before) / np.maximum(2 * (2 * height[:, None] - before - after), 1e-9), -0.5, 0.5)
            weights = (np.maximum(height, 0.01) * np.sqrt(self.overlap(peaks).prod(axis=1) + 1))[:, None]
            fitted = np.linalg.lstsq(steps * weights, peaks * weights, rcond=None)[0]
            if abs(np.linalg.det(fitted)) < 0.5 * abs(np.linalg.det(vectors)):
                break
            vectors = fitted
        return vectors

    def _judge(self, vectors: np.ndarray, significance: float, least: float) -> tuple[float, float]:
        """Return the goodness (equation 3.22) and mean correlation; zeros if under `least`, or perhaps chance."""
        steps = self._multiples(vectors, 40)
        steps = steps[_tile_share(self.overlap(steps @ vectors), vectors, significance) >= significance]
        if np.linalg.matrix_rank(np.vstack([steps, [0, 0]])) < 2:
            return 0.0, 0.0
        shifts = steps @ vectors
        weights = self.overlap(shifts).prod(axis=1)
        strength = float(np.average(self.at(shifts), weights=weights))
        if strength < least:
            return 0.0, 0.0
        # Stripes correlate all along a ridge; a lattice must dip between its points both ways.
        halves = np.array([[0.5, 0], [0, 0.5], [0.5, 0.5]]) @ vectors
        between = max(
            np.average(self.at(shifts + half) + self.at(shifts - half), weights=weights) / 2 for half in halves
        )
        evidence = np.arctanh(min(strength, 0.999)) * np.sqrt(weights.sum() / self.coherence_area)
        if strength - between < LEAST_CONTRAST or evidence < LEAST_EVIDENCE:
            return 0.0, 0.0
        return strength**GOODNESS_POWER * len(steps) ** (GOODNESS_POWER - 1), strength


def _tile_share(overlaps: np.ndarray, vectors: np.ndarray, needed: float) -> np.ndarray:
    """Return how much of one tile each (width, height) overlap holds (section 3.3.1)."""
    share = np.minimum(overlaps.prod(axis=1) / abs(np.linalg.det(vectors)), 1)
    unsure = (share >= needed) & (overlaps < np.abs(vectors).sum(axis=0)).any(axis=1)
    bins = 12
    points = (np.arange(48, dtype=np.float32) + 0.5) / 48
    spans = np.minimum(overlaps[unsure], 4 * np.abs(vectors).sum(axis=0))
    steps = (spans[:, :, None] * np.linalg.inv(vectors) * bins).astype(np.float32).transpose(1, 2, 0)[..., None, None]
    phases = steps[0] * points[:, None] + steps[1] * points
    phases = np.minimum((phases - bins * np.floor(phases / bins)).astype(np.int32), bins - 1)
    seen = np.zeros((len(spans), bins, bins), bool)
    seen.ravel()[(np.arange(len(spans), dtype=np.int32)[:, None, None] * bins + phases[0]) * bins + phases[1]] = True
    share[unsure] = np.minimum(share[unsure], seen.mean(axis=(1, 2)))
    return share


def _overlap_sums(plane: np.ndarray, other: tuple[int, ...], rows: int) -> np.ndarray:
    """Sum `plane` over its overlap with a window of shape `other`, at the first `rows` rows of shifts."""
    for length, count in ((other[0], rows), (other[1], plane.shape[1] + other[1] - 1)):
        running = np.cumsum(plane, axis=0)
        sums = np.empty_like(running, shape=(count, running.shape[1]))
        sums[: len(running)], sums[len(running) :] = running, running[-1]
        sums[length:] -= running[: max(count - length, 0)]
        plane = sums.T
    return plane
