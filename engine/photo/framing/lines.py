"""Find the families of straight lines in a picture, and the points that they run toward."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage

from ... import pixels

EDGE_BLUR, RUN = 1.0, 3.0  # Pixels: over which a slope is taken, and over which it must keep its way.
SPREADS = np.radians([9, 7, 5, 4, 3, 2.5, 2, 2, 2])  # How far an edge may stray from its family, round by round.
START_APART = np.radians(12)
FAMILY_APART = np.radians(35)
LEAST_SHARE = 0.05  # Of all edges, beyond what chance gives: fewer make no family.
LEAST_FIRST = 0.11  # And one family must have this many, or a single crack would pass for one.
CLEAR = 2.2  # Its edges must lie this many times as thick as those a little to either side.
DAMPING = 0.002  # Holds lines parallel until their edges say otherwise.
CROWDINGS = np.linspace(-1, 1, 101)
EVENER = 1.3  # Lines must repeat this many times as well without their crowding,
REPEATING = 0.08  # and one wave must then hold this share of them.
POINTS = 12_000  # The clearest edges are enough.
COARSE = 200  # Pixels across.


@dataclass(frozen=True)
class Family:
    """Lines that were parallel. Places are complex, from the picture's centre, in units of its mean side."""

    angle: float
    """Of the one through the centre, y down."""
    fan: float
    """One over the distance along it to where they all meet."""
    share: float
    crowding: float = 0.0
    """If they were evenly spaced: one over the distance across them, to their right, at which they crowd together."""

    @property
    def vanishing_point(self) -> np.ndarray:
        return np.array([np.cos(self.angle), np.sin(self.angle), self.fan])


def find_families(tone: np.ndarray, known: np.ndarray) -> list[Family]:
    """Return up to two families, the stronger first. `tone` is about 500 pixels across."""
    # A coarser look sees the checks of a cloth, where a finer one sees only its twill.
    small, all_known = pixels.shrink(tone, COARSE), pixels.shrink(known.astype(np.float32), COARSE) > 0.99
    found = max(_families(tone, known), _families(small, all_known), key=lambda some: sum(one.share for one in some))
    if not found or max(family.share for family in found) < LEAST_FIRST:
        return []
    found = [_sharpened(family, tone, known) for family in found]
    return found if len(found) == 2 else [replace(found[0], crowding=_crowding(found[0], tone, known))]


def _families(tone: np.ndarray, known: np.ndarray) -> list[Family]:
    places, ways, weights = _edges(tone, known)
    found: list[Family] = []
    for _ in range(2):
        if not weights.any():
            break
        starts = np.arange(0, np.pi, START_APART)
        support = np.array([weights @ np.exp(-0.5 * (_strays(places, ways, a, 0) / SPREADS[0]) ** 2) for a in starts])
        family = _fitted(places, ways, weights, float(starts[support.argmax()]))
        if family is None:
            break
        found.append(family)
        weights = weights * (np.abs(_strays(places, ways, family.angle, family.fan)) > FAMILY_APART)
    return found


def _edges(tone: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the places, directions and weights of the clearest edges."""
    down, across = (ndimage.gaussian_filter(tone, EDGE_BLUR, order=order) for order in ((1, 0), (0, 1)))
    doubled = (across + 1j * down).astype(np.complex64) ** 2
    tensor = pixels.blur(doubled.real, RUN) + 1j * pixels.blur(doubled.imag, RUN)
    power = pixels.blur(np.abs(doubled), RUN) + 1e-9
    weights = (np.abs(tensor) / power) ** 4 * power / (power + power.mean())
    weights *= ndimage.minimum_filter(known, round(4 * RUN), mode="constant")
    y, x = np.nonzero(weights[::2, ::2] > 0)
    chosen = np.argsort(-weights[2 * y, 2 * x], kind="stable")[:POINTS]
    y, x = 2 * y[chosen], 2 * x[chosen]
    return _places(tone.shape, x, y), np.angle(-tensor[y, x]) / 2, weights[y, x] / (weights[y, x].sum() + 1e-9)


def _places(shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (x - (shape[1] - 1) / 2 + 1j * (y - (shape[0] - 1) / 2)) / np.sqrt(shape[0] * shape[1])


def _strays(places: np.ndarray, ways: np.ndarray, angle: float, fan: float) -> np.ndarray:
    return (ways - np.angle(np.exp(1j * angle) - fan * places) + np.pi / 2) % np.pi - np.pi / 2


def _fitted(places: np.ndarray, ways: np.ndarray, weights: np.ndarray, angle: float) -> Family | None:
    fan = 0.0
    for spread in np.repeat(SPREADS, 2):
        strays, toward = _strays(places, ways, angle, fan), np.exp(1j * angle) - fan * places
        slopes = np.array([(np.exp(1j * angle) / toward).real, -(places / toward).imag])
        pulls = slopes * weights * np.exp(-0.5 * (strays / spread) ** 2)
        system = pulls @ slopes.T
        step = np.linalg.solve(system + (DAMPING * system[0, 0] + 1e-12) * np.eye(2), pulls @ strays)
        angle, fan = angle + step[0], float(np.clip(fan + step[1], -1, 1))
    strays = np.abs(_strays(places, ways, angle, fan)) / SPREADS[-1]
    within, beside = weights[strays < 2].sum(), weights[(strays > 3) & (strays < 7)].sum() / 2
    return Family(angle, fan, within - beside) if within - beside > LEAST_SHARE and within > CLEAR * beside else None


def _sharpened(family: Family, tone: np.ndarray, known: np.ndarray) -> Family:
    """Refine a family until the picture, summed along its lines, is sharpest. Long lines tell more than edges do."""
    down, across = np.gradient(pixels.blur(tone, EDGE_BLUR))
    y, x = np.nonzero(known[::2, ::2])
    y, x, way = 2 * y, 2 * x + (y & 1) * (2 * x + 1 < tone.shape[1]), np.exp(1j * family.angle)
    slopes = np.tanh((down * way.real - across * way.imag)[y, x] / (3 * np.hypot(down, across).mean() + 1e-9))
    places, side = (_places(tone.shape, x, y) / way).astype(np.complex64), np.sqrt(tone.size)

    def sharpness(turn: float, fan: float) -> float:
        lanes = (places.imag - np.float32(turn) * places.real) / np.maximum(1 - np.float32(fan) * places.real, 0.2)
        lanes = (lanes.clip(-2, 2) + 2) * (2 * side)
        sums, counts = (pixels.blur(np.bincount(lanes.astype(int), one).astype(float), 2) for one in (slopes, None))
        return float((sums**2 / (counts + 0.05 * counts.max())).sum())

    best = np.array([0, family.fan])
    start = value = sharpness(*best)
    for step in 4 / side * 0.5 ** np.arange(4):
        for _ in range(4):
            tries = best + step * np.array([[1, 0], [-1, 0], [0, 4], [0, -4]])
            values = [sharpness(*one) for one in tries]
            if max(values) <= value:
                break
            best, value = tries[np.argmax(values)], max(values)
    return Family(family.angle + best[0], float(best[1]), family.share) if value > 1.05 * start else family


def _crowding(family: Family, tone: np.ndarray, known: np.ndarray) -> float:
    """Return the crowding that, once undone, spaces a family's lines most evenly; or zero if none does."""
    y, x = np.nonzero(known)
    places, side = _places(tone.shape, x, y) / np.exp(1j * family.angle), np.sqrt(tone.size)
    lanes = (places.imag / np.maximum(1 - family.fan * places.real, 0.2) * side).astype(int)
    sums, counts = (np.bincount(lanes - lanes.min(), one) for one in (tone[y, x], None))
    lines = np.abs(np.gradient(pixels.blur(sums / np.maximum(counts, 1), 0.7)))
    lines = (lines - pixels.blur(lines, side / 16)) * np.minimum(2 * counts / counts.max(), 1) ** 2
    across, scores = (np.arange(len(lines)) + lanes.min()) / side, []
    for crowding in CROWDINGS:
        even = across / np.maximum(1 - crowding * across, 0.25)
        power = np.abs(fft.rfft(np.interp(np.linspace(even[0], even[-1], len(even)), even, lines), 4 * len(even))) ** 2
        scores.append(np.sqrt((power**2).sum()) / (power.sum() + 1e-12))
    best = int(np.argmax(scores))
    is_clear = scores[best] > max(EVENER * scores[len(scores) // 2], REPEATING) and 0 < best < len(scores) - 1
    return float(CROWDINGS[best]) if is_clear else 0.0
