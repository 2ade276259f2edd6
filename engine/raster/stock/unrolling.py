"""Carry a seamless swatch on past its right and lower borders, so that the pieces which they cut are whole.

It goes on by the length of one piece. Every piece is then whole once, and hardly any is whole twice.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...photo.cut_out import stray_edges
from ..analysis.repeats.lattice import Lattice
from ..sources.survey import Survey, Working
from .seamless import closes

MOST_WHOLE, MOST_TILES = 0.8, 100  # With more of the area in whole pieces, or more periods, there is little to gain.
LONGER, SPARE = 0.8, 1.3  # Times this quantile's length: a mere sliver of the next piece would not be told from it.
UNKNOWN, FARTHEST = 0.36, 0.6  # Of the swatch: how far it goes on if its courses could not be traced, and at most.
GAIN = 1.1  # Times as much must then be whole.


def reach_beyond(swatch: Working, survey: Survey, lattice: Lattice | None) -> tuple[int, int] | None:
    """Return how far to go on, across and down; or None if the swatch is not seamless, or has no pieces to gain."""
    size = np.array(swatch.usable.shape[::-1])
    if not closes(swatch, lattice, jointed=True):
        return None
    if not (swatch.usable | stray_edges(swatch.image)).all():  # A line along one side is then a joint.
        return None
    if lattice and len(lattice.vectors) == 2 and size.prod() > MOST_TILES * abs(np.linalg.det(lattice.vectors)):
        return None
    if whole_area(survey) > MOST_WHOLE * size.prod() or (lengths := _lengths(survey)) is None:
        return None
    across, down = np.minimum(np.ceil(SPARE * lengths), FARTHEST * size).astype(int).tolist()
    return across, down


def carried_on(swatch: Working, reach: tuple[int, int]) -> Working:
    image, *reliefs = (
        np.pad(plane, ((0, reach[1]), (0, reach[0]), (0, 0)), mode="wrap") for plane in (swatch.image, *swatch.reliefs)
    )
    return Working(image, np.ones(image.shape[:2], bool), reliefs)


def with_courses_of(survey: Survey, carried: Survey) -> Survey:
    """The strip that is shown twice would pass for courses, or for others that cross them."""
    own, found = survey.courses, carried.courses
    if own is None or found is None or (found.upright != own.upright and not own.crossed):
        return replace(carried, courses=None)
    return replace(carried, courses=replace(found, crossed=own.crossed))


def gains(carried: Survey, survey: Survey) -> bool:
    if (survey.courses and not carried.courses) or (survey.joints and not carried.joints):
        return False
    return whole_area(carried) > GAIN * whole_area(survey)


def whole_area(survey: Survey) -> float:
    """Return the pixels that could be laid piece by piece."""
    if joints := survey.joints:
        heights, runs = np.diff(joints.beds.mean(axis=1)), [own.mean(axis=1) for own in joints.heads]
        return float(heights @ [np.ptp(own) if len(own) else 0 for own in runs])
    if not ((pieces := survey.findings.pieces) and pieces.loose and pieces.paved):
        return 0.0
    whole = pieces.shapely.copy()
    whole[pieces.labels[[0, -1]]] = whole[pieces.labels[:, [0, -1]]] = False
    return float(np.count_nonzero(whole[pieces.labels]))


def _lengths(survey: Survey) -> np.ndarray | None:
    """Return the (width, height) of the longer pieces. Long boards are spliced wherever they end, and give None."""
    if survey.courses and (joints := survey.joints):
        if np.mean([len(own) > 1 for own in joints.heads]) <= 0.5:
            return None
        runs = np.concatenate([np.diff(own.mean(axis=1)) for own in joints.heads])
        own = [np.quantile(runs, LONGER), np.diff(joints.beds.mean(axis=1)).max()]
        return np.array(own[::-1] if survey.courses.upright else own)
    if (pieces := survey.findings.pieces) and pieces.paved and pieces.shapely.any():
        boxes = ndimage.find_objects(pieces.labels * pieces.shapely[pieces.labels])
        return np.asarray(np.quantile([pieces.labels[box].shape[::-1] for box in boxes if box], LONGER, axis=0))
    return UNKNOWN * np.array(survey.look.shape[1::-1]) if survey.courses else None
