"""Find the pieces that lie on top of a pile: those with an edge all round a smooth oval, so that nothing hides them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .... import pixels

SEARCHED = 8.0  # Pixels: ovals are looked for on a copy where the usual piece's half width is this.
RADII = np.geomspace(0.62, 1.8, 11)  # In half widths.
SHAPES = ((1.0, 1), (1.2, 4), (1.45, 8), (1.75, 10), (2.1, 12))  # Length over width, and in how many directions.
WAYS = 8  # Directions in which edges are measured.
PROBES, RAYS = (np.exp(2j * np.pi * np.arange(count) / count) for count in (24, 48))
PROMISING, MOST_TRIED = 0.35, 250  # Of the most edge that an oval can have; and how many of the best are fitted.
LANES = np.linspace(0.7, 1.25, 28)  # Of an oval's radius: where its piece's edge is looked for.
HARMONICS = 3  # Of an outline's radius: enough for an egg, and too few for a bite.
SEARCHES = (0.12, 0.06, 0.04)  # Of the radius: how far from the oval an edge counts, in each round of the fit.
ON_OVAL, CLEAR, ALL_ROUND = (
    0.05,
    0.19,
    0.85,
)  # A whole piece has an edge so near and so strong, on this share of the rays.
MOST_WAVY = 0.05  # Of the radius: the last harmonic.
INSET = 0.03  # Of the radius: a piece is cut this far inside its edge, and brings no fringe of what lay beneath.
MOST_SHARED = 0.08  # Of its area, that an oval may share with better ones.
FEWEST, LEAST_AREA = 5, 0.12  # Fewer whole pieces, or over less of the swatch, may be chance.
FAINT = 0.84  # Of the usual whole piece's edge: an oval with less is a glint, or part of a piece.
MOTTLED = 1.9  # Times the usual spread of colour within a whole piece, if that is more than the swatch's too.
GLINT = 0.25  # In half widths: a smaller spot is not part of any outline.


@dataclass(frozen=True)
class _Oval:
    centre: complex
    along: complex
    across: complex
    """Its two radii."""

    def radial(self, rays: np.ndarray) -> np.ndarray:
        return self.along * rays.real + self.across * rays.imag

    def normals(self, rays: np.ndarray) -> np.ndarray:
        normals = -1j * self.radial(1j * rays)
        return normals / np.abs(normals)


def uppermost(look: np.ndarray, half_width: float) -> np.ndarray:
    """Return (height, width) numbers from 1 over each whole piece, and 0 elsewhere: all 0 if there are too few."""
    ovals = _of_one_colour(_ovals(matt(look, half_width), half_width), look)
    return ovals * (ovals.max() >= FEWEST and (ovals > 0).mean() >= LEAST_AREA)


def matt(look: np.ndarray, half_width: float) -> np.ndarray:
    """Return a swatch without its glints."""
    return np.asarray(ndimage.median_filter(look, (*[max(3, min(round(GLINT * half_width), 7)) | 1] * 2, 1)))


def _ovals(look: np.ndarray, half_width: float) -> np.ndarray:
    edges = _edges(look, half_width)
    zoom = min(1.0, SEARCHED / half_width)
    size = (max(1, round(look.shape[1] * zoom)), max(1, round(len(look) * zoom)))
    widened = ndimage.maximum_filter(edges, (*[round(1 / zoom)] * 2, 1))
    fitted = []
    for own in _promising(np.moveaxis(pixels.resize(widened, size), 2, 0), half_width * zoom):
        oval = _Oval((own.centre + 0.5 + 0.5j) / zoom - 0.5 - 0.5j, own.along / zoom, own.across / zoom)
        fitted.append((*_fitted(edges, oval), oval))
    found, (y, x) = np.zeros(look.shape[:2], np.int32), np.indices(look.shape[:2])
    supports: list[float] = []
    for support, weights, oval in sorted(fitted, key=lambda one: -one[0]):
        if support <= FAINT * np.median(supports or 0):
            break
        offsets = (x + 1j * y).ravel() - oval.centre
        even = (offsets / oval.along).real + 1j * (offsets / oval.across).real
        near = np.flatnonzero(np.abs(even) < LANES[-1])
        inside = near[np.abs(even[near]) < _waves(np.angle(even[near])) @ weights - INSET]
        if len(inside) and (found.flat[inside] > 0).mean() < MOST_SHARED:
            found.flat[inside[found.flat[inside] == 0]] = len(supports) + 1
            supports.append(support)
    return found


def _of_one_colour(ovals: np.ndarray, look: np.ndarray) -> np.ndarray:
    """Number the ovals anew, without those that are far more mottled than the rest, as a gap between pieces is."""
    if not ovals.any():
        return ovals
    spreads = np.array([look[ovals == number].std(axis=0).sum() for number in range(1, ovals.max() + 1)])
    kept = np.append(False, spreads <= max(MOTTLED * np.median(spreads), 1))
    return np.asarray((np.cumsum(kept) * kept)[ovals])


def _edges(look: np.ndarray, half_width: float) -> np.ndarray:
    """Return (height, width, ways) from 0 to 1: how surely an edge faces each way. One in shade counts too."""
    down, across = np.gradient(pixels.blur(look, 0.8), axis=(0, 1))
    turns = np.pi * np.arange(WAYS, dtype=np.float32) / WAYS
    squares = ((across[..., None] * np.cos(turns) + down[..., None] * np.sin(turns)) ** 2).sum(axis=2)
    slopes = np.sqrt(squares)
    usual = pixels.blur(slopes.max(axis=2), half_width / 4) + 0.25 * slopes.max(axis=2).mean()
    sharp = slopes * (squares / (squares.max(axis=2, keepdims=True) + 1e-12)) / (usual[..., None] + 1e-9)
    return np.asarray(sharp**2 / (sharp**2 + 1), np.float32)


def _way(normals: np.ndarray) -> np.ndarray:
    return np.rint(np.angle(normals) / np.pi * WAYS).astype(int) % WAYS


def _promising(edges: np.ndarray, half_width: float) -> Iterator[_Oval]:
    """Yield the ovals with most edge along them, each the best about its centre."""
    ovals = [
        _Oval(0, radius * length**0.5 * turn, 1j * radius / length**0.5 * turn)
        for radius in RADII * half_width
        for length, count in SHAPES
        for turn in np.exp(1j * np.pi * np.arange(count) / count)
    ]
    (_, height, width), margin = edges.shape, int(max(abs(oval.along) for oval in ovals)) + 2
    padded = np.pad(edges, ((0, 0), (margin, margin), (margin, margin)))
    best, which = np.zeros((height, width), np.float32), np.zeros((height, width), int)
    for index, oval in enumerate(ovals):
        points, total = np.round(oval.radial(PROBES)) + margin * (1 + 1j), np.zeros_like(best)
        for way, x, y in zip(_way(oval.normals(PROBES)), points.real.astype(int), points.imag.astype(int), strict=True):
            total += padded[way, y : y + height, x : x + width]
        which[total > best] = index
        np.maximum(best, total, out=best)
    peaks = (best >= ndimage.maximum_filter(best, 3)) & (best > PROMISING * len(PROBES))
    for y, x in np.argwhere(peaks)[np.argsort(-best[peaks], kind="stable")[:MOST_TRIED]].tolist():
        yield _Oval(complex(x, y), ovals[which[y, x]].along, ovals[which[y, x]].across)


def _fitted(edges: np.ndarray, oval: _Oval) -> tuple[float, np.ndarray]:
    """Return how much edge the best outline near an oval has, or 0 if it is not whole; and the outline's harmonics."""
    points = oval.centre + oval.radial(RAYS)[:, None] * LANES
    along = pixels.bilinear(edges, points.real, points.imag)[np.arange(len(RAYS)), :, _way(oval.normals(RAYS))]
    terms, radii = _waves(np.angle(RAYS)), np.ones(len(RAYS))
    for search in SEARCHES:
        near = along * np.exp(-(((LANES - radii[:, None]) / search) ** 2) / 2)
        trust = near.max(axis=1) + 1e-3
        weights = np.linalg.lstsq(terms * trust[:, None], LANES[near.argmax(axis=1)] * trust, rcond=None)[0]
        radii = terms @ weights
    on = np.where(np.abs(LANES - radii[:, None]) < ON_OVAL, along, 0).max(axis=1)
    is_whole = (on > CLEAR).mean() >= ALL_ROUND and np.hypot(*weights[[HARMONICS, -1]]) < MOST_WAVY
    return float(on.mean()) * is_whole, weights


def _waves(angles: np.ndarray) -> np.ndarray:
    multiples = angles[:, None] * np.arange(1, HARMONICS + 1)
    return np.column_stack([np.ones(len(angles)), np.cos(multiples), np.sin(multiples)])
