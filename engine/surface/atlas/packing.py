"""Pack flat islands into an image, dropping each onto the skyline of those before it (Lévy et al. 2002)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra.rowwise import runs

COLUMNS = 768  # The skyline's steps across the image.
FIRST_GUESS = 0.84  # The share of the image that islands and their margins are likely to fill.
MOST_STRETCH = 1.15  # The whole layout may be drawn out this much one way, to reach the image's border.
MOST_SQUEEZE = 0.93  # It may be squeezed to this before its margins count as too narrow.
WASTE = 1.5  # What room left under an island costs, against its lying as much higher.
PLACINGS, FEWEST_TRIES, MOST_TRIES = 500, 3, 14  # Few islands are packed at more scales.


@dataclass(frozen=True)
class Outlines:
    """The edges around some islands, each of which has its box at zero."""

    islands: np.ndarray
    ends: np.ndarray
    """(edges, 2) complex."""
    sizes: np.ndarray
    areas: np.ndarray


@dataclass(frozen=True)
class Packing:
    """A point z of an island goes to z * turn + shift, and then has its x and y multiplied by `zoom`."""

    turns: np.ndarray
    shifts: np.ndarray
    zoom: tuple[float, float]

    def uvs(self, islands: np.ndarray, points: np.ndarray) -> np.ndarray:
        placed = points * self.turns[islands, None] + self.shifts[islands, None]
        return np.stack([placed.real * self.zoom[0], placed.imag * self.zoom[1]], axis=-1)

    @property
    def density(self) -> float:
        """The area in the UVs of one unit of an island's."""
        return float(np.abs(self.turns[0]) ** 2 * self.zoom[0] * self.zoom[1])


def pack(outlines: Outlines, size: tuple[int, int], gap: float) -> Packing:
    """Return the largest layout that was found, with islands about `gap` pixels apart."""
    height, gap = COLUMNS * size[1] / size[0], gap * COLUMNS / size[0]
    area, rim = outlines.areas.sum(), (outlines.sizes.real + outlines.sizes.imag).sum() * (gap + 0.5)
    room = max(FIRST_GUESS * COLUMNS * height - len(outlines.areas) * (gap + 0.5) ** 2, 0.1 * COLUMNS * height)
    scale = (np.sqrt(rim**2 + 4 * area * room) - rim) / (2 * area)
    widest = (outlines.sizes.imag if height > COLUMNS else outlines.sizes.real).max()
    found: list[tuple[float, Packing]] = []
    for attempt in range(int(np.clip(PLACINGS // len(outlines.areas), FEWEST_TRIES, MOST_TRIES))):
        scale = min(scale, max(COLUMNS - gap - 2, 1) / widest)
        turns, shifts, used = _dropped(outlines, scale, gap)
        wide, high = COLUMNS / used.real, height / used.imag
        zoom = min(wide, MOST_STRETCH * high) / COLUMNS, min(high, MOST_STRETCH * wide) / height
        packing = Packing(turns * scale, shifts, zoom)
        found.append((packing.density * min(1, min(wide, high) / MOST_SQUEEZE) ** 2, packing))
        if attempt + 1 >= PLACINGS // len(outlines.areas) and MOST_SQUEEZE < high < MOST_STRETCH:
            break
        # Later tries are spread about the scale that would just fit.
        scale *= np.sqrt(high) * (1 + 0.2 * (attempt * 0.618 % 1 - 0.5) * (attempt >= FEWEST_TRIES - 1))
    return max(found, key=lambda entry: entry[0])[1]


def _dropped(outlines: Outlines, scale: float, gap: float) -> tuple[np.ndarray, np.ndarray, complex]:
    """Return each island's turn and shift on a strip of `COLUMNS`, and the width + i height that is used."""
    sizes, ends = outlines.sizes * scale, outlines.ends * scale
    lifts = [np.zeros(len(sizes)), sizes.imag]
    profiles = [
        _profiles(outlines.islands, ends * turn + lift[outlines.islands, None], widths, gap)
        for turn, lift, widths in zip((1, 1j), lifts, (sizes.real, sizes.imag), strict=True)
    ]
    skyline, turns, shifts = np.zeros(COLUMNS, np.float32), np.ones(len(sizes), complex), np.zeros(len(sizes), complex)
    right, margin = 1, gap / 2 * (1 + 1j)
    for island in np.argsort(-(sizes.real + gap) * (sizes.imag + gap) ** 1.5).tolist():
        options, before = [], np.append(0, np.cumsum(skyline, dtype=float))
        plain = outlines.areas[island] > 0.9 * outlines.sizes[island].real * outlines.sizes[island].imag
        for turn, lift, (starts, lows, highs) in zip((1, 1j), lifts, profiles, strict=True):
            low, high = (edge[starts[island] : starts[island + 1]] for edge in (lows, highs))
            if (width := len(low)) > COLUMNS:
                continue
            ways = [(turn, lift[island] + margin, low, high)]
            if not plain:
                ways.append((-turn, width - lift[island] - margin, -high[::-1], -low[::-1]))
            under, ground = sliding_window_view(skyline, COLUMNS - width + 1), before[width:] - before[:-width]
            for way, shift, bottom, top in ways:
                rests = (under - bottom[:, None]).max(axis=0)
                costs = rests + top.max() + WASTE * (rests + bottom.mean() - ground / width)
                x = int(costs.argmin())
                options.append((costs[x], x, rests[x], way, shift, top))
        _, x, y, turns[island], shift, top = min(options, key=lambda option: option[0])
        skyline[x : x + len(top)], shifts[island], right = y + top, shift + complex(x, y), max(right, x + len(top))
    return turns, shifts, complex(right, skyline.max())


def _profiles(islands: np.ndarray, ends: np.ndarray, widths: np.ndarray, gap: float) -> tuple[np.ndarray, ...]:
    """Return where each island's columns start, and the lowest and highest that it and its margin reach in each."""
    counts = np.ceil(widths + gap + 1e-6).astype(int)
    starts, ends = np.append(0, np.cumsum(counts)), np.sort(ends + gap / 2 * (1 + 1j), axis=1)
    first, last = (
        (ends[:, end].real + reach).astype(int).clip(0, counts[islands] - 1)
        for end, reach in ((0, -gap / 2), (1, gap / 2))
    )
    edges, columns = runs(last - first + 1)
    columns, (a, b) = columns + first[edges], ends[edges].T
    reached = columns + np.array([[-gap / 2], [1 + gap / 2]]) - a.real
    heights = a.imag + (b - a).imag * (reached / np.maximum((b - a).real, 1e-9)).clip(0, 1)
    heights[:, (b - a).real < 1e-9] = np.array([a.imag, b.imag])[:, (b - a).real < 1e-9]
    lows, highs = np.full(starts[-1], np.inf), np.full(starts[-1], -np.inf)
    np.minimum.at(lows, starts[islands[edges]] + columns, heights.min(axis=0) - gap / 2)
    np.maximum.at(highs, starts[islands[edges]] + columns, heights.max(axis=0) + gap / 2)
    return starts, *(np.where(np.isfinite(edge), edge, 0).astype(np.float32) for edge in (lows, highs))
