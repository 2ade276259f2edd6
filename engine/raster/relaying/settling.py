"""Settle loose pieces: ease them, take out those that do not fit, and fill the holes, until none is left."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ...algebra.small_matrices import least_stretches, most_stretches
from ..analysis.moments import Runs, plumpness
from ..sources.piece_shapes import Figures
from .chooser import Chooser
from .claims import Claims
from .easing import Loose, ease

CRUSHED, DRAWN_OUT = 0.58, 1.35  # A piece pressed or stretched beyond these is taken out,
SHOWING, OBJECT_SHOWING = 0.7, 0.93  # as is one that shows less of itself, if it is paving and if it lies on a ground.
CRUMB = 0.25  # Of the small pieces' area. A larger one looks better than neighbours that are smeared over its place.
HOLE_SLACK = 0.65  # A hole may be this much smaller than a cell, since its neighbours give way.
COARSE = 5  # Samples to a half width, in the search for holes.
HOLE = 0.25  # In half widths: a gap that reaches this far from every piece gets a piece of its own.
WINDING, HEART = 0.8, 0.6  # A hole less plump is divided about its parts that are this share as deep as the deepest.
ROUNDS, FILLINGS = 6, 2  # Of easing, before holes are filled and after; and of filling them.


def settled(loose: Loose, chooser: Chooser, walls: np.ndarray, open_: np.ndarray) -> Loose:
    """Holes are filled where it is `open_`."""
    shapes, half_width, outlines = chooser.shapes, chooser.sheet.half_width, _outlines(walls)
    step = max(1, round(half_width / COARSE))
    ease(shapes, loose, outlines, half_width, ROUNDS)
    for done in range(FILLINGS if shapes.paved else 1):
        claims = Claims(shapes, loose, walls.shape, half_width, step)
        standing = _shows(claims, walls[::step, ::step]) & (done > 0 or _is_sound(loose, chooser))
        gaps = open_[::step, ::step] & ((claims.first < 0) | ~np.append(standing, False)[claims.owner])
        holes = _holes(gaps & shapes.paved, HOLE * half_width / step).scaled(step)  # An object's ground is no hole.
        holes = holes[np.flatnonzero(chooser.is_large(holes, HOLE_SLACK))]
        if done and standing.all() and not len(holes.areas):
            break
        loose = loose[standing] + chooser.choose(chooser.parted(holes)[0], None)
        if not len(loose.rows):
            return loose
        ease(shapes, loose, outlines, half_width, ROUNDS)
    # Its neighbours swell over the place of a crumb.
    is_crumb = np.linalg.det(loose.jacobians(shapes)) * shapes.figures.areas[loose.rows] < CRUMB * chooser.small
    return loose[~(is_crumb & shapes.paved)]


def _is_sound(loose: Loose, chooser: Chooser) -> np.ndarray:
    jacobians = loose.jacobians(chooser.shapes)
    return np.asarray((least_stretches(jacobians) > CRUSHED) & (most_stretches(jacobians) < DRAWN_OUT))


def _shows(claims: Claims, walls: np.ndarray) -> np.ndarray:
    showing = np.bincount(claims.owner[(claims.first > 0) & ~walls], minlength=len(claims.rows))
    return np.asarray(showing > (SHOWING if claims.shapes.paved else OBJECT_SHOWING) * claims.areas)


def _holes(gaps: np.ndarray, radius: float) -> Figures:
    """Return the gaps that are as wide as `radius`. One piece for a gap that winds round others would bury them."""
    reach = max(1, round(radius))
    numbers, count = ndimage.label(pixels.widest(~pixels.widest(~gaps, reach), reach))
    is_winding = plumpness(Runs.of(numbers).moments(count + 1)) < WINDING
    for number, box in enumerate(ndimage.find_objects(numbers), 1):
        if is_winding[number]:
            own = numbers[box] == number
            depths = ndimage.distance_transform_edt(np.pad(own, 1))[1:-1, 1:-1]
            hearts, found = ndimage.label(depths > HEART * depths.max())
            apart, nearest = ndimage.distance_transform_edt(hearts == 0, return_indices=True)
            numbers[box][own] = ((count + hearts[tuple(nearest)]) * (apart < depths.max()))[own]
            count += found
    return Figures.of(numbers, count)[np.flatnonzero(np.bincount(numbers.ravel())[1:]) + 1]


def _outlines(walls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return points along the edge of a mask, and its outward normals there."""
    y, x = (axis[::2] for axis in np.nonzero(walls & pixels.dilated(~walls)))
    around = np.array([complex(i, j) for i in range(-2, 3) for j in range(-2, 3)])
    padded = np.pad(~walls, 2, mode="edge")
    normals = (padded[y[:, None] + 2 + around.imag.astype(int), x[:, None] + 2 + around.real.astype(int)] * around).sum(
        1
    )
    normals /= np.abs(normals) + 1e-9
    return x + 1j * y + 0.5 * normals, normals
