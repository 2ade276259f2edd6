"""Tell a pile from paving, and outline what shows of each of its pieces.

The joints of paving are about equally dark, and straight. In a pile, two pieces part along a faint line
where they touch and a black void where they do not, and that line is the outline of the upper one.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from .... import pixels
from ..appearance import gradient
from ..pieces import LEAST_HALF_WIDTH, Pieces, borders, depths, line_strengths, strength
from ..watershed import Regions, best_regions
from .uppermost import matt, uppermost

TRUSTED = 0.83  # The least score of its division into pieces. Ink and gravel, which need none, reach 0.78.
TRUSTED_HEIGHT = 1.05  # By height, which also divides rock and bark into lumps.
TRUSTED_FLAT = 0.6  # By the steps between flat colours. Soft noise reaches 0.5.
BLUR, FAINT_LINE = 0.6, 1 / 16  # Pixels; and in half widths, the least by which borders are blurred to be judged.
# A pile's voids are so much darker than its usual tone, and than its usual border, where paving reaches 0.15;
# and its borders curve so much, where cracks in mud reach 0.3.
SURE = (0.3, 0.16, 0.32)
LIKELY, MANY_OVALS = (0.23, 0.19, 0.26), 0.25  # For small or pale pieces, if whole ovals cover so much of the swatch.
SHORTEST = 8  # Pixels, in a border that counts.
MOST_BARE = 0.4  # Of the area. More is ground that pieces lie on.
IN_SHADE = 0.7  # Of a piece's own tone: a darker part of its region is the gap beside it.
CRUMB, NARROW = 0.3, 0.22  # In half widths: the least radius of a piece, and of any part of one.


def find_pile(
    image: np.ndarray, look: np.ndarray, reliefs: Sequence[np.ndarray], found: Pieces | None
) -> Pieces | None:
    """Return the pieces of a pile, with 0 for the gaps between them; or None for any other swatch.

    Pieces of flat colours have no voids. They are a pile if those `found` have no joints, and enough are whole ovals.
    """
    # The brightest channel is alike on pieces of any hue, and its root evens out light and shade.
    light = np.sqrt(pixels.to_rgb(image).max(axis=2).clip(0))
    heights = [pixels.luminance(relief) for relief in reliefs if not pixels.is_normal_map(relief)]
    for cue, trusted in [*((height - height.min(), TRUSTED_HEIGHT) for height in heights[:1]), (light, TRUSTED)]:
        tone = pixels.blur(cue, BLUR)
        void = 1 - np.quantile(tone, 0.02) / (np.median(tone) + 1e-9)
        if void < LIKELY[0] or (regions := _divided(cue, trusted)) is None:
            continue
        half_width, *borders_show = _measured(regions, tone)
        is_sure, is_likely = (np.greater((void, *borders_show), least).all() for least in (SURE, LIKELY))
        if is_sure or is_likely:
            ovals = uppermost(look, half_width)
            if is_sure or (ovals > 0).mean() > MANY_OVALS:
                return _outlined(regions, ovals, tone, half_width)
    if found and found.piled:
        regions = best_regions(strength(gradient(matt(look, found.half_width), 0.8)))
        if regions.score >= TRUSTED_FLAT and (ovals := uppermost(look, found.half_width)).any():
            return _outlined(regions, ovals, pixels.blur(light, BLUR), found.half_width)
    return None


def _divided(cue: np.ndarray, trusted: float) -> Regions | None:
    """Whole pieces are the better judges. Those that the border cuts count only if they are needed."""
    lines = strength(line_strengths(cue, 1.0)[0])
    tried = (best_regions(lines, close=close) for close in (False, True))
    return next((regions for regions in tried if regions.score >= trusted), None)


def _measured(regions: Regions, tone: np.ndarray) -> tuple[float, float, float]:
    """Return the regions' usual half width, and how uneven and how bowed their borders are."""
    labels, count = regions.labels, len(regions.shapeliness)
    depth = depths(labels + 1)
    half_width = float(np.median(np.asarray(ndimage.maximum(depth, labels, np.arange(count)))[labels]))
    if half_width < 2 * LEAST_HALF_WIDTH:
        return half_width, 0.0, 0.0
    (y, x), _, border = borders(labels)
    tone = pixels.blur(tone, np.sqrt(max((FAINT_LINE * half_width) ** 2 - BLUR**2, 0.01)))
    void, usual = np.quantile(ndimage.minimum_filter(tone, 3)[y, x], (0.05, 0.5))
    uneven = (usual - void) / (np.median(tone[depth > 0.4 * half_width]) + 1e-9)
    return half_width, float(uneven), _bow(x + 1j * y, border, half_width)


def _bow(points: np.ndarray, border: np.ndarray, half_width: float) -> float:
    """Return the mean curvature of the longer borders, to a half width. `border` numbers each point's."""
    lengths = np.bincount(border)

    def centred(values: np.ndarray) -> np.ndarray:
        return values - (np.bincount(border, values) / lengths)[border]

    points = centred(points.real) + 1j * centred(points.imag)
    doubled = np.bincount(border, (points**2).real) + 1j * np.bincount(border, (points**2).imag)
    points *= np.exp(-0.5j * np.angle(doubled))[border]
    squares = centred(points.real**2)
    curvatures = 2 * np.bincount(border, squares * points.imag) / (np.bincount(border, squares**2) + 1e-9)
    weights = lengths * (lengths > max(half_width, SHORTEST)) + 1e-9
    return float(np.average(np.minimum(np.abs(curvatures) * half_width, 1), weights=weights))


def _outlined(regions: Regions, ovals: np.ndarray, tone: np.ndarray, half_width: float) -> Pieces | None:
    """Return the whole `ovals`, and the lit, plump part of each region that lies beneath them."""
    on_top, labels = int(ovals.max()), ovals.astype(np.int32)
    beneath, count = np.where(ovals > 0, 0, regions.labels + 1), on_top
    radius, darkest = NARROW * half_width, IN_SHADE**2 * np.median(tone)
    for number, box in enumerate(ndimage.find_objects(beneath), 1):
        if box is None or (own := beneath[box] == number).sum() < (2 * CRUMB * half_width) ** 2:
            continue
        body = float(np.median(tone[box][own]))
        lit = ndimage.binary_fill_holes(np.pad(own & (tone[box] > IN_SHADE * body), 1))
        depth = ndimage.distance_transform_edt(lit)[1:-1, 1:-1]
        if body > darkest and depth.max() > CRUMB * half_width:
            plump = lit[1:-1, 1:-1] & (ndimage.distance_transform_edt(depth <= radius) <= radius + 1)
            count += 1
            labels[box][plump & (labels[box] == 0)] = count
    if (labels == 0).mean() > MOST_BARE:
        return None
    return Pieces(labels, np.arange(count + 1) > 0, False, half_width, tone, 0, True, on_top, regions.labels)
