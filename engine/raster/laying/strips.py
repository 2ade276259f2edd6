"""A swatch's courses as strips, with the stops along them where one length may end and another begin.

Everything here lies as if the courses ran across the swatch.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis.coursing.boards import is_grained
from ..analysis.coursing.joints import HEAD_POINTS, Joints
from ..analysis.standouts import salience

LEAST_HEIGHT = 5  # Pixels: lower courses are grain.
FEWEST_BLOCKS, LEAST_BLOCKED = 6, 0.4  # So many whole pieces, over this share of the strips, need no splices.
FEWEST_STONES = 3  # So many will do if they have no grain, since a splice would make one too long.
RELATED = 0.4  # Courses whose detail agrees more than this are the ribs of one sheet, or tiles in rows.
DETAIL = 4.0  # In course heights: a longer change in tone is light, which boards share too.
LANES = 12  # Across a strip, on which splices are compared.
FADE = 0.25  # In course heights: how far a splice is blended to either side.
RIB_FADE = 0.07  # The same for a smooth rib, in its own lengths.
MOST_STOPS = 600  # Every two are compared.
SHORTEST = 0.3  # Of a strip: the least that a board runs between splices.
TONE_WEIGHT = 0.5  # Of a step in tone at a splice, which is levelled, against one in grain, which is not.
KNOT_WEIGHT = 1.0  # Of splicing where the board changes along its length.
OTHER_TONE, BOARD_WEIGHT = (1.5, 5.0), 4.0  # Times the change along one board: two such would not pass for one.
STUB, STUB_WEIGHT = 0.6, 3.0  # Of a strip: a shorter board among long ones looks like an offcut.
STUTTER_WEIGHT = 2.0  # Of going back a little on one board, which matches best and shows a knot twice running.
SLANT_WEIGHT = 20.0  # Of the difference between two head joints, in course heights.


@dataclass(frozen=True)
class Strips:
    """One row for each stop, strip after strip and from left to right."""

    beds: np.ndarray
    courses: np.ndarray
    """Each stop lies between the bed of this number and the next."""
    heights: np.ndarray
    columns: np.ndarray
    slants: np.ndarray
    """(stops, points): how far a head joint lies from its column, from top to bottom."""
    is_head: np.ndarray
    ends: np.ndarray
    """(stops, 2): the first stop that a length from this one may end at, and the one past the last."""
    joins: np.ndarray
    """(stops, stops): what it costs to end at one and begin again at another."""
    tones: np.ndarray
    """(stops, channels) around each."""
    salience: np.ndarray
    """Of what lies between each stop and the next."""
    fade: float
    """Pixels."""

    @property
    def starts(self) -> np.ndarray:
        return self.ends[:, 0] < self.ends[:, 1]

    @property
    def spliced(self) -> bool:
        return not self.is_head.all()


def cut_strips(
    joints: Joints, look: np.ndarray, channels: np.ndarray, usable: np.ndarray, *, ribbed: bool = False
) -> Strips | None:
    """Return the strips of whole courses, or None if too little of them may be used, or they are unexpected ribs."""
    heights, width = np.diff(joints.beds, axis=0).mean(axis=1), look.shape[1]
    if heights.min() < LEAST_HEIGHT:
        return None
    shares = (np.arange(LANES)[:, None] + 0.5) / LANES
    y = np.array([top + (bottom - top) * shares for top, bottom in pairwise(joints.beds)])
    x = np.broadcast_to(np.arange(width), y.shape)
    grain, tones = (pixels.bilinear(image, x, y) for image in (look, channels))
    barred = np.cumsum(pixels.bilinear(usable.astype(np.float32), x, y).min(axis=1) < 1, axis=1)
    fade = max(RIB_FADE * width * ribbed, FADE * float(np.median(heights)))
    courses = np.concatenate([np.full(len(heads), course) for course, heads in enumerate(joints.heads)])
    paths = np.concatenate(joints.heads)
    ends = _ends(courses, paths.mean(axis=1), barred, 0, 1)
    blocks = np.diff(paths.mean(axis=1))[(ends[:, 0] < ends[:, 1])[:-1]]
    is_head = np.ones(len(paths), bool)
    fewest = FEWEST_BLOCKS if is_grained(look) else FEWEST_STONES
    if not ribbed and _kinship(grain, DETAIL * float(np.median(heights))) > RELATED:
        return None
    if len(blocks) < fewest or blocks.sum() < LEAST_BLOCKED * (width - barred[:, -1]).sum():
        along = np.arange(np.ceil(fade) + 1, width - fade - 2, max(2, width * len(heights) // MOST_STOPS))
        courses, is_head = np.repeat(np.arange(len(heights)), len(along)), np.zeros(len(along) * len(heights), bool)
        paths = np.tile(along, len(heights))[:, None].repeat(HEAD_POINTS, axis=1)
        ends = _ends(courses, paths[:, 0], barred, SHORTEST * width, len(along), fade)
    if (ends[:, 0] < ends[:, 1]).sum() < fewest:
        return None
    columns = paths.mean(axis=1)
    slants, at = paths - columns[:, None], np.rint(columns).astype(int).clip(0, width - 1)
    if is_head.all():
        joins = SLANT_WEIGHT * _distances(slants / heights[courses, None]) / HEAD_POINTS
    else:
        joins = _splice_costs(grain, courses, at, fade) + STUB_WEIGHT * _stubs(joints, courses, columns, width)
        joins += BOARD_WEIGHT * _changes_of_tone(joints, grain, courses, at)
        back = (columns[:, None] - columns) / width
        joins += STUTTER_WEIGHT * (1 - back) * ((back > 0) & (courses[:, None] == courses))
    around = ndimage.uniform_filter1d(tones[:, 1:-1].mean(axis=1), round(2 * fade) | 1, axis=1)[courses, at]
    stop_at = np.searchsorted(courses * width + at, np.arange(len(heights) * width), "right").reshape(-1, 1, width) - 1
    numbers = np.broadcast_to(stop_at.clip(0), y.shape)[:, 2:-2]
    marks = salience(numbers.ravel(), grain[:, 2:-2].reshape(-1, 3), np.ones(numbers.size, bool), len(courses))
    return Strips(joints.beds, courses, heights[courses], columns, slants, is_head, ends, joins, around, marks, fade)


def _ends(
    courses: np.ndarray, columns: np.ndarray, barred: np.ndarray, shortest: float, most: int, margin: float = 1
) -> np.ndarray:
    """Return which stops each can reach: at most `most` further on, with no `barred` column counted on the way."""
    last = barred.shape[1] - 1
    before, after = (barred[courses, (columns + step).clip(0, last).astype(int)] for step in (-margin - 1, margin + 1))
    ahead = np.arange(len(courses)) - np.arange(len(courses))[:, None]
    reached = (courses[:, None] == courses) & (before[:, None] == after) & (ahead > 0) & (ahead <= most)
    reached &= columns - columns[:, None] >= shortest
    first = reached.argmax(axis=1) if len(courses) else np.zeros(0, int)
    return np.column_stack([first, first + reached.sum(axis=1)])


def _kinship(grain: np.ndarray, longest: float) -> float:
    """Return how well the tone along each course correlates with the next one's."""
    tones = grain[..., 0].mean(axis=1)
    tones -= ndimage.uniform_filter1d(tones, int(longest) | 1, axis=1)
    return float((tones[1:] * tones[:-1]).mean() / ((tones**2).mean() + 1e-9))


def _splice_costs(grain: np.ndarray, courses: np.ndarray, at: np.ndarray, fade: float) -> np.ndarray:
    """Return how ill any two stops would blend, where 1 is the usual mismatch."""
    smooth = ndimage.uniform_filter1d(grain, round(fade) | 1, axis=2)
    columns = (at[:, None] + np.rint(np.array([-1, 0, 1]) * fade).astype(int)).clip(0, grain.shape[2] - 1)
    windows = smooth[courses[:, None], :, columns]
    means = windows.mean(axis=(1, 2), keepdims=True)
    costs = _distances((windows - (1 - TONE_WEIGHT) * means).reshape(len(at), -1))
    knots = windows.var(axis=1).sum(axis=(1, 2)) * 3
    costs += KNOT_WEIGHT * (knots[:, None] + knots)
    return (costs / (np.median(costs) + 1e-6)).astype(np.float32)


def _changes_of_tone(joints: Joints, grain: np.ndarray, courses: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Return from 0 to 1 how far the boards at any two stops differ in tone, beyond what one does along its length."""
    width = grain.shape[2]
    tones = ndimage.uniform_filter1d(grain[:, 2:-2].mean(axis=1), width // 8 | 1, axis=1)
    numbers = np.array([np.searchsorted(heads.mean(axis=1), np.arange(width)) for heads in joints.heads])
    numbers += np.arange(len(numbers))[:, None] * (numbers.max() + 1)
    means = pixels.means_of(numbers.ravel(), tones.reshape(-1, 3), numbers.max() + 1)[numbers]
    usual = ((tones - means) ** 2).sum(axis=2).mean() + 1e-3
    return np.interp(np.sqrt(_distances(means[courses, at]) / usual), OTHER_TONE, (0, 1)).astype(np.float32)


def _stubs(joints: Joints, courses: np.ndarray, columns: np.ndarray, width: int) -> np.ndarray:
    """Return how far the board across each splice would fall short, from 0 to 1."""
    behind, ahead = np.zeros((2, len(columns)), np.float32)
    for course, heads in enumerate(joints.heads):
        at, own = columns[courses == course], np.concatenate([[-np.inf], heads.mean(axis=1), [np.inf]])
        following = np.searchsorted(own, at)
        behind[courses == course], ahead[courses == course] = at - own[following - 1], own[following] - at
    return np.maximum(1 - (behind[:, None] + ahead) / np.float32(STUB * width), 0)


def _distances(rows: np.ndarray) -> np.ndarray:
    """Return the squared distance between every two rows."""
    lengths = (rows**2).sum(axis=1)
    return np.maximum(lengths[:, None] + lengths - 2 * rows @ rows.T, 0)
