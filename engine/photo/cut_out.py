"""Tell the transparent ground around a cut-out from the holes of a lace or a fence."""

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull

from .. import pixels

OPAQUE = 0.97  # Of the swatch's usual alpha; a feathered rim is ground too.
ONE_BODY = 0.9  # A cut-out is one shape with this share of all that is opaque. Slats and strewn leaves are many.
SOLID = 0.7  # With its holes filled, it covers this share of its convex hull. A comb or a twig does not.
AROUND = 0.3  # Ground lies outside that hull by this share at least. A gap between two slats lies inside.
NARROW = 0.03  # Of the side: an inlet of less than this radius is a gap in the material.
LARGER = 2.0  # Ground is this many times as large as any hole; what is not is a hole that the border cuts.
RIM = 2  # Pixels kept clear beside the ground, since seams and resampling reach that far.
STRAY, STRAY_LENGTH = 1.4, 0.6  # A stray line steps so many times as much as any other, at this quantile of its length,
STRAY_WIDTH = 2  # within so many pixels of the side.


def ground(image: np.ndarray) -> np.ndarray:
    """Return where a (height, width, channels) float swatch is only the ground that it was cut out on."""
    nothing = np.zeros(image.shape[:2], bool)
    if not pixels.has_alpha(image):
        return nothing
    alpha = image[..., -1]
    seen = alpha > 0.5 * alpha.max()
    if not seen.any() or seen.all():
        return nothing
    opaque = alpha >= OPAQUE * np.median(alpha[seen])
    shapes = ndimage.label(seen, np.ones((3, 3)))[0]
    areas = np.bincount(shapes[seen])
    if areas.max() < ONE_BODY * areas.sum():
        return nothing
    body = ndimage.binary_fill_holes(shapes == areas.argmax())
    hull = _hull(body)
    holes = np.bincount(ndimage.label(body & ~seen)[0].ravel())[1:].max(initial=0)
    regions = ndimage.label(~body)[0]
    sizes = np.bincount(regions.ravel())
    outside = np.bincount(regions[~hull], minlength=len(sizes))
    is_ground = (outside > AROUND * sizes) & (sizes > LARGER * holes)
    is_ground[0] = False
    around = is_ground[regions]
    if not around.any():
        return nothing
    found = around & ~hull
    if body.sum() > SOLID * hull.sum():
        radius = NARROW * np.sqrt(alpha.size)
        found |= around & _within(ndimage.distance_transform_edt(around) > radius, 2 * radius)
        feather = ~opaque & body & _within(found, 3 * radius)
        found = ndimage.binary_propagation(found, mask=found | feather)
    return _within(found, RIM)


def _within(marks: np.ndarray, reach: float) -> np.ndarray:
    return ndimage.distance_transform_edt(~marks) <= reach if marks.any() else marks


def _hull(shape: np.ndarray) -> np.ndarray:
    """Return the pixels inside a shape's convex hull."""
    rim = np.argwhere(shape & ~ndimage.binary_erosion(shape))
    corners = (rim[:, None] + [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]]).reshape(-1, 2)
    rows, columns = np.indices(shape.shape, sparse=True)
    inside = np.ones_like(shape)
    for down, across, offset in ConvexHull(corners).equations:
        inside &= down * rows + across * columns + offset <= 0
    return inside


def stray_edges(image: np.ndarray) -> np.ndarray:
    """Return a mask over a line that a crop or a scanner has left along one side of a swatch.

    A line along both sides may be the joint around a tile, and stays.
    """
    stray, tone = np.zeros(image.shape[:2], bool), pixels.luminance(image)
    for plane, marks in ((tone, stray), (tone.T, stray.T)):
        if len(plane) > 16 * STRAY_WIDTH:
            steps = np.quantile(np.abs(np.diff(plane, axis=0)), STRAY_LENGTH, axis=1)
            lines = steps > STRAY * steps[STRAY_WIDTH:-STRAY_WIDTH].max() + 0.01 * np.ptp(tone)
            if lines[:STRAY_WIDTH].any() != lines[-STRAY_WIDTH:].any():
                (marks if lines[:STRAY_WIDTH].any() else marks[::-1])[:STRAY_WIDTH] = True
    return stray
