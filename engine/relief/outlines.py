"""Find where a swatch's pieces end and their joints begin, at its full resolution."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .. import pixels
from ..raster.analysis.coursing.joints import Joints
from ..raster.analysis.moments import Runs, plumpness
from ..raster.analysis.pieces import depths
from ..raster.sources.survey import Survey, Working, surveys
from ..raster.synthesize import WORKING_SIDE
from .boards import find_boards

ROUND = 0.985  # Pieces plumper than this are domed like pebbles. A rectangle has 0.95, and an ellipse 1.
JOINTED = 0.7  # A joint strays from both its sides by this share of what they stray from their own means.
MOST_BOARDS, LONGEST_BRICK = 18, 3.5  # Lengths of more course heights than this are boards, or if more, ribs.
BOARD_GAP = 0.02  # In half widths.
BOARD_BEVEL, BEVEL, DOME = 0.05, 0.16, 0.7  # In half widths: over which each kind of piece falls to its joint.
JOINT_ZONE = 0.55  # In half widths: no joint reaches farther than this from the border between two pieces.


@dataclass(frozen=True)
class Outlines:
    labels: np.ndarray
    """A number from 1 for each piece, with its half of the joints."""
    bodies: np.ndarray
    """The pixels that are not joint or ground."""
    half_width: float
    """Of the usual piece, in pixels."""
    bevel: float
    """In half widths."""


def find_outlines(colours: np.ndarray) -> Outlines | None:
    """Return the outlines in a float image, or None if it has no pieces that stand apart."""
    factor = int(np.ceil(np.sqrt(colours[..., 0].size) / WORKING_SIDE))
    small = pixels.resize(colours, (max(8, round(colours.shape[1] / factor)), max(8, round(len(colours) / factor))))
    survey = surveys([Working(small, np.ones(small.shape[:2], bool), [])], levelled=False)[0]
    pieces, zoom = survey.findings.pieces, np.sqrt(colours.size / small.size)
    if pieces and (pieces.paved or pieces.loose):
        labels, half_width = pieces.labels, pieces.half_width
    elif survey.joints and _are_long(survey.joints):
        return _boards(colours, small, survey, survey.joints) if len(survey.joints.heads) <= MOST_BOARDS else None
    elif survey.joints:
        labels = survey.lying(_coursed(survey.joints, survey))
        half_width = float(np.median(np.diff(survey.joints.beds, axis=0))) / 2
        if not _has_joints(small, labels):
            return None
    elif pieces and pieces.piled and _has_joints(small, pieces.labels):
        labels, half_width = pieces.labels, pieces.half_width
    else:
        return None
    depth = pixels.resize(depths(labels), pixels.size_of(colours)) * np.float32(zoom)
    bodies = _bodies(colours, labels, depth, half_width, zoom)
    own = _enlarged(pixels.fill_from_nearest(labels, labels > 0), colours)
    rounded = bool(pieces and labels is pieces.labels and (pieces.piled or _plumpness(own * bodies) > ROUND))
    return Outlines(own, bodies, half_width * zoom, DOME if rounded else BEVEL)


def _are_long(joints: Joints) -> bool:
    """Return whether courses are boards or the ribs of a cloth, and not bricks."""
    length = joints.beds.shape[1] / (1 + np.median([len(heads) for heads in joints.heads]))
    return bool(length > LONGEST_BRICK * np.diff(joints.beds, axis=0).mean())


def _boards(colours: np.ndarray, small: np.ndarray, survey: Survey, joints: Joints) -> Outlines | None:
    tone = survey.lying(pixels.luminance(colours))
    half_width = float(np.median(np.diff(joints.beds, axis=0))) * len(tone) / len(survey.lying(small)) / 2
    if (labels := find_boards(tone, 2 * half_width)) is None or not _has_joints(
        colours, labels := survey.lying(labels)
    ):
        return None
    return Outlines(labels, depths(labels) > max(1, BOARD_GAP * half_width), half_width, BOARD_BEVEL)


def _has_joints(small: np.ndarray, labels: np.ndarray) -> bool:
    """Return whether borders are lighter or darker than both their sides. Stripes and checks only step."""
    tone, border = pixels.luminance(small), depths(labels) == 0.5
    means = (np.bincount(labels.ravel(), tone.ravel()) / np.maximum(np.bincount(labels.ravel()), 1))[labels]
    beyond = np.abs(tone - tone.clip(ndimage.minimum_filter(means, 3), ndimage.maximum_filter(means, 3)))
    return bool(beyond[border].mean() > JOINTED * beyond[~border].mean())


def _plumpness(numbers: np.ndarray) -> float:
    """Return that of the usual piece that no border cuts. See `moments`."""
    found = plumpness(Runs.of(numbers).moments(numbers.max() + 1))
    return float(np.quantile(found[numbers[numbers > 0][::16]], 0.7)) if numbers.any() else 0.0


def _coursed(joints: Joints, survey: Survey) -> np.ndarray:
    """Number the lengths of some courses."""
    y, x = np.indices(survey.lying(survey.look).shape[:2])
    courses = (y[..., None] > joints.beds.T).sum(axis=2)
    labels = courses * x.shape[1]
    for course, heads in enumerate(joints.heads, 1):
        own = courses == course
        top, bottom = joints.beds[course - 1 : course + 1, x[own]]
        down = (y[own] - top) / np.maximum(bottom - top, 1)
        for head in heads:
            labels[own] += x[own] > np.interp(down, np.linspace(0, 1, len(head)), head)
    return np.unique(labels, return_inverse=True)[1].reshape(labels.shape) + 1


def _enlarged(labels: np.ndarray, like: np.ndarray) -> np.ndarray:
    rows, columns = (
        ((np.arange(n) + 0.5) * own / n).astype(int) for n, own in zip(like.shape, labels.shape, strict=False)
    )
    return labels[rows][:, columns]


def _bodies(colours: np.ndarray, labels: np.ndarray, depth: np.ndarray, half_width: float, zoom: float) -> np.ndarray:
    """Give each pixel near a border to the joint or to the piece, by whose colour it has. Either may be the lighter."""
    small, own_depth = pixels.resize(colours, pixels.size_of(labels)), depths(labels)
    zone = max(1.5, min(JOINT_ZONE * half_width, 2 * _joint_reach(small, labels, own_depth, half_width) + 1))
    inner, border = own_depth > zone, own_depth < 1
    if not inner.any() or not border.any():
        return depth > zoom
    piece = pixels.fill_from_nearest(_mean_of(small, inner, max(1, zone / 2)), inner)
    piece, joint = (
        pixels.resize(one, pixels.size_of(colours)) for one in (piece, _mean_of(small, border, 2 * half_width))
    )
    soft = pixels.blur(colours, 0.4 * zoom)
    to_piece, to_joint = (np.linalg.norm(soft - one, axis=2) for one in (piece, joint))
    likeness = (to_joint - to_piece) / (to_joint + to_piece + np.float32(0.02))
    # Where colour cannot tell, the middle of the border is joint and the rest is piece.
    likeness += np.interp(depth / zoom, (0, 0.5, 1, zone * 0.7, zone), (-1.5, -0.45, 0.1, 0.4, 1.5)).astype(np.float32)
    bodies = pixels.blur(likeness, 0.6 * zoom) > 0
    return ndimage.binary_propagation(bodies & (depth > zone * zoom * 0.7), mask=bodies)


def _joint_reach(small: np.ndarray, labels: np.ndarray, depth: np.ndarray, half_width: float) -> float:
    """Return how far from a border the usual joint gives way to the piece's own colour."""
    core, count = depth > half_width / 2, labels.max() + 1
    areas = np.maximum(np.bincount(labels[core], minlength=count), 1)
    means = np.column_stack([np.bincount(labels[core], one, count) / areas for one in small[core].T])
    rings = np.minimum(depth, half_width / 2 + 1).astype(int).ravel()
    apart = np.bincount(rings, np.linalg.norm(small - means[labels], axis=2).ravel()) / np.maximum(
        np.bincount(rings), 1
    )
    return float((apart <= (apart[0] + apart[-1]) / 2).argmax())


def _mean_of(image: np.ndarray, chosen: np.ndarray, reach: float) -> np.ndarray:
    weights, size = chosen[..., None].astype(np.float32) + np.float32(1e-6), (2 * round(reach) + 1,) * 2 + (1,)
    return ndimage.uniform_filter(image * weights, size) / ndimage.uniform_filter(weights, size).clip(1e-7)
