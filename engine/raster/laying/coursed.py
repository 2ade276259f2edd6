"""Decide whether a swatch is better laid course by course than covered with patches."""

import numpy as np

from ... import pixels
from ..analysis.repeats.joints import trace_joints
from ..sources.survey import Survey
from ..sources.swatch_stock import FIRM_LATTICE, Stock
from .lengths import Cutter
from .strips import Strips, cut_strips

LEAST_COVERED = 0.55  # Of the swatch's height: whole courses must make up this much.
VARIED = 0.2  # Pieces whose lengths vary by more than this share follow no bond, whatever lattice they fall on.
ONE_KIND = 1.35  # In course heights: a longer period has courses of several kinds, in an order.
FEWEST_AROUND = 3  # Lengths and courses, around a canvas that wraps.


def course_cutter(stock: Stock, size: tuple[float, float], wraps: bool) -> Cutter | None:
    """Return what cuts lengths from the swatch's courses, or None if it has none that can be laid one by one."""
    survey = stock.surveys[0]
    if not stock.pliable or stock.is_directed or survey.courses is None or survey.courses.crossed:
        return None
    strips = strips_of(survey)
    if strips is None:
        return None
    width, height = size[::-1] if survey.courses.upright else size
    lengths, course = (strips.columns[strips.ends[:, 0]] - strips.columns)[strips.starts], np.median(strips.heights)
    if wraps and (width < FEWEST_AROUND * np.median(lengths) or height < FEWEST_AROUND * course):
        return None
    if (lattice := stock.lattice) is not None:
        if len(lattice.vectors) == 1 and np.linalg.norm(lattice.vectors) > ONE_KIND * course:
            return None
        if len(lattice.vectors) == 2 and (lattice.strength > FIRM_LATTICE or lengths.std() < VARIED * lengths.mean()):
            return None
    return Cutter(strips, survey.courses.upright, survey.tones is not None)


def strips_of(survey: Survey) -> Strips | None:
    assert survey.courses is not None
    look, channels, usable, reliefs = survey.look, survey.swatch.channels, survey.swatch.usable, survey.swatch.reliefs
    if survey.courses.upright:
        look, channels, usable = (image.swapaxes(0, 1) for image in (look, channels, usable))
        reliefs = [_turned(relief) for relief in reliefs]
    joints = trace_joints(look, reliefs)
    if joints is None or (joints.beds[-1] - joints.beds[0]).mean() < LEAST_COVERED * len(look):
        return None
    return cut_strips(joints, look, channels, usable)


def _turned(relief: np.ndarray) -> np.ndarray:
    """Swap a map's x and y. Normals are taken to have green up."""
    if not pixels.is_normal_map(relief):
        return relief.swapaxes(0, 1)
    return np.dstack([1 - relief[..., 1], 1 - relief[..., 0], relief[..., 2]]).swapaxes(0, 1)
