"""Recognise herringbone from so near that no plank is whole: two sets of long joints that end on each other in steps.

Points and directions are complex, x + iy with y down.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from .... import pixels
from ..appearance import valleys

JOINT_BLUR = 1.0  # Pixels.
SQUARENESS, ONE_WAY = 0.45, 0.6  # How well lines must agree in four times their angle, and how ill in twice.
SLOPES = np.linspace(-0.08, 0.08, 17)  # By which the photograph may turn a joint.
SHORTEST, GAP = 0.3, 0.06  # Of the swatch's shorter side: a joint, and a faint part that does not end it.
CLEAR = 0.4  # Of the strongest lines.
ALIKE = 0.22  # Planks differ from the usual width by less than this share.
GOOD_LENGTH, LEAST_LENGTH = 1.4, 0.6  # In widths: the part of a plank that is worth laying, and if too few are.
FEWEST = 2  # Planks each way.


@dataclass(frozen=True)
class Herringbone:
    ways: tuple[complex, complex]
    """Along the two sets of planks. A step of each, one width long, leads along the spine."""
    width: float
    planks: tuple[np.ndarray, np.ndarray]
    """For each way, (planks, sides, ends): the corners of the part that shows, on the joints' centre lines."""


def find_herringbone(look: np.ndarray, usable: np.ndarray) -> Herringbone | None:
    smooth = pixels.blur(look[..., 0], JOINT_BLUR)
    # Joints are the rare extreme, whether dark or light.
    smooth *= -np.sign(((smooth - pixels.blur(smooth, 3 * JOINT_BLUR)) ** 3).sum())
    lines, turns = valleys(smooth)
    weights = (lines / (lines.max() + 1e-9)) ** 2 * usable
    twice, four_times = ((weights * turns**power).sum() / (weights.sum() + 1e-9) for power in (1, 2))
    if abs(four_times) < SQUARENESS or abs(twice) > ONE_WAY:
        return None
    ways = [complex(np.exp(0.25j * np.angle(four_times))) * turn for turn in (1, 1j)]
    strongest = np.quantile(lines, 0.99)
    planes = [np.minimum(lines / strongest, 1) * (-(turns / way**2).real > 0.5) for way in ways]
    joints = [_joints(plane.astype(np.float32), usable, way) for plane, way in zip(planes, ways, strict=True)]
    if min(map(len, joints)) <= FEWEST:
        return None
    width = float(
        np.median(
            np.concatenate([np.diff((own / way).imag.mean(axis=1)) for own, way in zip(joints, ways, strict=True)])
        )
    )
    planks = [_planks(own, way, width, usable) for own, way in zip(joints, ways, strict=True)]
    steps = [_step(own, way, width, usable) for own, way in zip(joints, ways, strict=True)]
    if min(map(len, planks)) < FEWEST or steps[0] * steps[1] != -1:
        return None
    return Herringbone((ways[0] * steps[0], ways[1]), width, (planks[0][..., :: steps[0]], planks[1][:, ::-1]))


def _joints(lines: np.ndarray, usable: np.ndarray, way: complex) -> np.ndarray:
    """Return (joints, 2) ends of the long lines that run one way, in order from side to side."""
    centre, side = complex(*lines.shape[::-1]) / 2, min(lines.shape)
    span = np.arange(-int(abs(centre)), int(abs(centre)) + 1)
    points = centre + way * (span + 1j * span[:, None])
    inside = (
        (points.real >= 0) & (points.imag >= 0) & (points.real <= lines.shape[1] - 1) & (points.imag <= len(lines) - 1)
    )
    turned = pixels.bilinear(lines * usable, points.real, points.imag) * inside
    down, along = np.nonzero(turned > CLEAR / 2)
    sheared = (down - np.rint(SLOPES[:, None] * span).astype(int)[:, along]) % len(span)
    totals = np.array([np.bincount(own, turned[down, along] - CLEAR / 2, len(span)) for own in sheared])
    best, found = totals.max(axis=0), []
    for row in np.flatnonzero(
        (best >= ndimage.maximum_filter1d(best, side // 8 | 1)) & (best > CLEAR * SHORTEST * side)
    ):
        rows = np.rint(row + SLOPES[totals[:, row].argmax()] * span).astype(int) + np.arange(-2, 3)[:, None]
        near = turned[rows % len(span), span - span[0]]
        clear = ndimage.uniform_filter1d(near.max(axis=0), 5) > CLEAR
        parts = ndimage.label(ndimage.binary_closing(clear, iterations=max(1, round(GAP * side / 2))))[0]
        longest = np.flatnonzero(parts == 1 + np.bincount(parts, minlength=2)[1:].argmax())
        if len(longest) > SHORTEST * side:
            strengths = (near**2)[:, longest]
            middles = (rows[:, longest] * strengths).sum(axis=0) / (strengths.sum(axis=0) + 1e-9) + span[0]
            line = np.polyfit(span[longest], middles, 1, w=np.sqrt(strengths.sum(axis=0)))
            ends = span[longest[[0, -1]]]
            found.append(centre + way * (ends + 1j * np.polyval(line, ends)))
    return np.array(found).reshape(-1, 2)


def _planks(joints: np.ndarray, way: complex, width: float, usable: np.ndarray) -> np.ndarray:
    found, lengths = [], []
    for pair in map(np.array, pairwise(joints / way)):
        ends = np.array([pair[:, 0].real.max() + 2, pair[:, 1].real.min() - 2])
        corners = np.array([ends + 1j * np.interp(ends, side.real, side.imag) for side in pair])
        sides = np.linspace(corners[:, 0] * way, corners[:, 1] * way, 4 * round(width))
        points = np.linspace(sides[:, 0], sides[:, 1], round(width))
        is_free = pixels.bilinear(usable.astype(np.float32), points.real, points.imag).min() == 1
        is_alike = abs(np.diff(corners.imag, axis=0).mean() / width - 1) < ALIKE
        if is_free and is_alike and (length := np.diff(ends)[0] / width) > LEAST_LENGTH:
            found.append(corners * way)
            lengths.append(length)
    return np.array(found)[np.array(lengths) >= min([GOOD_LENGTH, *sorted(lengths)[-FEWEST:]])]


def _step(joints: np.ndarray, way: complex, width: float, usable: np.ndarray) -> int:
    """Return 1 or -1 if each joint ends about one width on from the last, or back from it; else 0."""
    clearance = ndimage.distance_transform_cdt(np.pad(usable, 1))[1:-1, 1:-1]
    free = pixels.bilinear(clearance, joints.real, joints.imag) > width / 4
    steps = np.diff((joints / way).real, axis=0)[free[1:] & free[:-1]] / width
    for sign in (1, -1):
        if len(steps) and (np.abs(sign * steps - 1) < 2 * ALIKE).mean() > 0.6:
            return sign
    return 0
