"""Hatch the empty paper behind a subject's lit side, so that the light stands out."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ...vector import polylines
from ...vector.sketch import Sketch
from ..pattern.ruling import STATIONS, Ruling
from ..view.camera import DepthMap
from ..view.emphasis import ripple
from ..view.focus import Focus

CELLS = 200  # Along the picture's diagonal, on which the tone is planned.
HALO, NEAR = 0.085, 0.012  # Of the diagonal: how far the tone reaches, and how much of the subject counts as its edge.
LIT = 0.22  # An edge with more ink than this needs nothing behind it.
PASSES = ((-0.85, 0.1), (-1.5, 0.5))  # Each one's slant in radians, and the tone at which it begins.
THINNING = 0.22  # Of the tone, over which a pass's strokes give out.
BUNDLE = 14  # Strokes that are made in one go.
OPEN, LONG = 1.3, 1.15  # Their spacing and length, against the swatch's.
CLEAR = 1.2  # Spacings that they keep from the subject.
BORDER = 0.08  # Of the picture's shorter side.


def backdrop(
    drawn: Sketch,
    depths: DepthMap,
    ruling: Ruling,
    unit: float,
    amount: float,
    focus: Focus | None,
    rng: np.random.Generator,
) -> Sketch:
    """`unit` is the length of one of the swatch's on the page."""
    cell, spacing = np.hypot(*drawn.size) / CELLS, OPEN * ruling.spacing * unit
    tones, length, parts = (
        amount * _tones(drawn, depths, cell, focus),
        LONG * float(np.median(ruling.lengths)) * unit,
        [],
    )
    half = np.hypot(*drawn.size) / 2
    bands, ranks = np.indices((int(2 * half / length) + 2, int(2 * half / spacing))).reshape(2, -1)

    def tone_at(points: np.ndarray) -> np.ndarray:
        return pixels.bilinear(tones, points.real / cell - 0.5, points.imag / cell - 0.5)

    for slant, least in PASSES:
        bundles = np.cumsum(rng.random(len(ranks)) < 1 / BUNDLE)
        turn, shift, press = rng.normal(size=(3, bundles[-1] + 1)).clip(-2, 2)[:, bundles, None]
        own, sources = rng.normal(size=(3, len(ranks), 1)), rng.integers(len(ruling.lengths), size=len(ranks))
        along = ((STATIONS - 0.5) * (1.08 + 0.08 * own[0]) + 0.04 * own[1] + 0.05 * shift) * length
        aside = (ranks[:, None] + 0.12 * own[2]) * spacing + (0.03 * turn + 0.08 * along / length) * along
        along += (bands + 0.3 * np.sin(ranks / (2 * BUNDLE)))[:, None] * length
        points = (along + 1j * (aside + unit * ruling.offsets[sources]) - half * (1 + 1j)) * np.exp(1j * slant)
        points += complex(*drawn.size) / 2
        # Each stroke gives out at a tone of its own, so that the hatching has no edge.
        leads = tone_at(points) * (1 + 0.1 * press) - least - THINNING * rng.random((len(points), 1))
        widths, some = 2 * unit * ruling.radii[sources] * (0.35 + 1.5 * leads.clip(0, 0.45)), leads.max(axis=1) > 0
        parts.append((points[some], widths[some], leads[some], ruling.colours[sources[some]]))
    points, widths, leads, colours = map(np.concatenate, zip(*parts, strict=True))
    at, shares, counts = polylines.divided(np.full(points.size, 3.0), np.full(len(points), len(STATIONS)))
    points, widths, leads = (polylines.between(own.ravel(), at, shares) for own in (points, widths, leads))
    gaps = CLEAR * spacing * rng.random(len(counts)).repeat(counts)
    hidden = np.any([depths.surface_at(points + way * gaps)[1] for way in (0, 1, 1j, -1, -1j)], axis=0)
    at, counts, lines = polylines.parts(~hidden & (leads > 0), counts)
    return Sketch(drawn.size, points[at], widths[at], counts, colours[lines])


def _tones(drawn: Sketch, depths: DepthMap, cell: float, focus: Focus | None) -> np.ndarray:
    rows, columns = np.indices([int(side / cell) + 1 for side in drawn.size[::-1]])
    places = (columns + 0.5 + 1j * (rows + 0.5)) * cell
    subject = depths.surface_at(places.ravel())[1].reshape(places.shape)
    steps = np.abs(drawn.points - drawn.points[polylines.neighbours(drawn.counts)[0]])
    bounds = [(0, count * cell) for count in places.shape]
    ink = np.histogram2d(drawn.points.imag, drawn.points.real, places.shape, bounds, weights=steps * drawn.widths)[0]
    ink /= cell**2
    near, inked = (ndimage.gaussian_filter(own, NEAR * CELLS) for own in (subject * 1.0, ink * subject))
    lit = subject * (1 - inked / (near + 1e-9) / LIT).clip(-0.3, 1)
    if focus:  # What is only sketched is pale, but not lit.
        lit *= 1 - focus.slack_at(places.ravel()).reshape(places.shape)
    # What stands up from the ground is set off, and not the ground itself.
    tones = ndimage.gaussian_filter(lit * ~subject.all(axis=1, keepdims=True), HALO * CELLS, mode="constant").clip(0)
    tones *= 1 + 0.25 * ripple(places.ravel() / (HALO * CELLS * cell)).reshape(places.shape)
    inward = np.minimum(
        *(np.minimum(at, side - at) for at, side in zip((places.real, places.imag), drawn.size, strict=True))
    )
    return np.asarray(
        tones / (tones[~subject].max(initial=0) + 0.03) * (inward / (BORDER * min(drawn.size)) - 1).clip(0, 1)
    )
