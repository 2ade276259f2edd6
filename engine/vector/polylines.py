"""Many polylines at once: one array of all their points, and how many each has. Points are complex or (n, 3)."""

import numpy as np


def owners(counts: np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(len(counts)), counts)


def firsts(counts: np.ndarray) -> np.ndarray:
    return np.cumsum(counts) - counts


def places(counts: np.ndarray) -> np.ndarray:
    """Return each point's number within its line."""
    return np.arange(counts.sum()) - np.repeat(firsts(counts), counts)


def neighbours(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the point before and the point after each. At an end, that is the point itself."""
    at, own = np.arange(counts.sum()), places(counts)
    return at - (own > 0), at + (own < np.repeat(counts - 1, counts))


def sizes(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(vectors) if vectors.ndim == 1 else np.sqrt(np.einsum("nd,nd->n", vectors, vectors)))


def summed(steps: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return running sums that start again with each line."""
    total = np.cumsum(steps)
    return np.asarray(total - np.repeat((total - steps)[firsts(counts)], counts))


def arcs(points: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how far along its line each point lies, and each line's length."""
    along = summed(sizes(points - points[neighbours(counts)[0]]), counts)
    return along, along[np.cumsum(counts) - 1]


def between(values: np.ndarray, at: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return values a share of the way from some points to the next."""
    first, second = values[at], values[np.minimum(at + 1, len(values) - 1)]
    return np.asarray(first + (second - first) * shares.reshape(-1, *[1] * (values.ndim - 1)))


def divided(steps: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Part the segment after each point into so many steps. Return arguments for `between`, and the new counts."""
    steps = np.ceil(steps).clip(1).astype(int)
    steps[np.cumsum(counts) - 1] = 1
    at = owners(steps)
    return at, places(steps) / steps[at], np.bincount(owners(counts), steps, len(counts)).astype(int)


def parts(kept: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the points and the counts of each run of two or more `kept` points, and the line that each is from."""
    before, after = neighbours(counts)
    joins_before, joins_after = (kept & kept[other] & (other != np.arange(len(kept))) for other in (before, after))
    at = np.flatnonzero(joins_before | joins_after)
    starts = np.flatnonzero(~joins_before[at])
    return at, np.diff(starts, append=len(at)), owners(counts)[at[starts]]


def smoothed(values: np.ndarray, counts: np.ndarray, rounds: int, *, pinned: bool = False) -> np.ndarray:
    """If `pinned`, the ends stay as they are."""
    (before, after), at = neighbours(counts), np.arange(len(values))
    if pinned:
        before, after = np.where((before == at) | (after == at), at, (before, after))
    for _ in range(rounds):
        values = (values[before] + values + values[after]) / 3
    return values


def needed(points: np.ndarray, counts: np.ndarray, tolerance: float) -> np.ndarray:
    """Return which complex points a line cannot do without (Ramer, Douglas and Peucker), for all lines at once."""
    kept, at = np.zeros(len(points), bool), np.arange(len(points))
    kept[firsts(counts)] = kept[np.cumsum(counts) - 1] = True
    while len(at):
        own = kept[at]
        starts, spans = np.flatnonzero(own), np.cumsum(own) - 1
        first, last = points[at[starts]][spans], points[at[np.append(starts[1:], starts[-1])]][spans]
        chords, offsets = last - first, points[at] - first
        misses = np.abs(
            offsets - chords * np.clip((offsets * chords.conj()).real / (np.abs(chords) ** 2 + 1e-300), 0, 1)
        )
        worst = np.maximum.reduceat(misses, starts)[spans]
        bent = worst > tolerance
        chosen = np.flatnonzero(bent & (misses == worst))
        kept[at[chosen[np.diff(spans[chosen], prepend=-1) > 0]]] = True
        at = at[bent | np.append(False, bent[:-1])]
    return kept


def chains(ends: np.ndarray, spans: np.ndarray, sharpest: float = -1.1) -> tuple[np.ndarray, np.ndarray]:
    """Link (n, 2) segments that share the numbers of their ends, going straightest on at a fork.

    `spans` are (n, d) vectors along them; a line ends where the cosine of its turn is under `sharpest`.
    Return each point as 2 * segment + end, and the counts.
    """
    nodes, headings = ends.ravel(), spans / np.maximum(sizes(spans), 1e-300)[:, None]
    inward, order = np.stack([-headings, headings], axis=1).reshape(len(nodes), spans.shape[1]), np.argsort(nodes)
    one, other = np.hstack([np.array([order[:-gap], order[gap:]]) for gap in range(1, 4)])
    one, other = one[nodes[one] == nodes[other]], other[nodes[one] == nodes[other]]
    straightness, partners = -np.einsum("nd,nd->n", inward[one], inward[other]), [-1] * len(nodes)
    best = np.argsort(-straightness)[: np.count_nonzero(straightness >= sharpest)]
    for a, b in zip(one[best].tolist(), other[best].tolist(), strict=True):
        if partners[a] < 0 and partners[b] < 0:
            partners[a], partners[b] = b, a
    points, counts, done = list[int](), list[int](), [False] * len(ends)
    for end in sorted(range(len(nodes)), key=lambda end: partners[end] >= 0):
        line = [end]
        while end >= 0 and not done[end // 2]:
            done[end // 2] = True
            line.append(end ^ 1)
            end = partners[end ^ 1]
        if len(line) > 1:
            points += line
            counts.append(len(line))
    return np.array(points, int), np.array(counts, int)


def edges(points: np.ndarray, counts: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the two sides of ribbons along complex lines."""
    before, after = neighbours(counts)
    headings = sum(
        step / np.maximum(np.abs(step), 1e-300) for step in (points[after] - points, points - points[before])
    )
    sides = 0.5j * widths * headings / np.maximum(np.abs(headings), 1e-300)
    return points + sides, points - sides
