"""Trace the joints of level courses: the beds that run right across, and the heads that end each piece."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .... import pixels
from ....vector.cheapest_path import sweep, trace
from . import boards, true_beds
from .courses import drops, levelled

WIDTHS = (0.9, 1.8, 3.4)  # Pixels: the blurs at which joints are looked for.
EDGE_WIDTHS, EDGE_SURROUND = (0.6, 2.0), 21  # The same for joints that are only edges, and what they stand out from.
EDGE_HANDICAP = 0.45  # Edges are trusted less than lines, since a wide joint has two.
MORTAR, IN_TURN = 0.36, 0.7  # Of the highest course: lower ones are wide joints, if this share come in turn with it.
MORTAR_BLUR = 0.45  # Of their width.
CLEAR, FAINT = 0.55, 0.15  # Of the usual bed's strength: a bed anywhere, and one where a bed is due.
NEAR, DUE = 0.45, 0.75  # In course heights: how far those two must lie from any stronger one.
LEAST_COVERED = 0.55  # Of the swatch's height: whole courses must make up this much.
EVEN = 0.25  # Courses within this share of one height can be made so without it showing.
ALIKE = 0.1  # And within this they are of one height already.
WARP_CELLS = 128  # Across the warp that does so.
WANDER = 0.2  # In course heights: how far a bed may stray from its row.
HEAD_TURN = 0.7  # What it costs a head joint to step one pixel aside, where a clear pixel of it gains 1.
BED_TURN = 0.5  # The same for a bed, for each squared pixel of its width, where a clear pixel gains 0.5.
BED_SMOOTHING = 2.5  # In the bed's widths: a wide joint has room for a straighter line.
HEAD_SPAN = (0.15, 0.85)  # Of a course's height: the part of a head joint that is clear of the beds.
MISSING, SURE = 0.25, 0.7  # Of the beds' strength: where there is no joint, and where there surely is one.
MOST_ASTRAY = 0.2  # See `_astray`.
GONE = 0.45  # A bed that is missing along this share of its length may be none.
HEAD_POINTS = 5  # From bed to bed, at which a head joint's place is kept.


@dataclass(frozen=True)
class Joints:
    beds: np.ndarray
    """(beds, width): the row of each in every column."""
    heads: list[np.ndarray]
    """For each course between two beds, (heads, points): their columns from top to bottom."""

    @property
    def waviness(self) -> float:
        """How far a bed usually strays within the length of a stone, in course heights."""
        height = float(np.median(np.diff(self.beds.mean(axis=1))))
        ripples = self.beds - ndimage.gaussian_filter1d(self.beds, height, mode="nearest")
        return float(np.median(ripples.std(axis=1))) / height

    def evening(self, height: int) -> tuple[np.ndarray, float] | None:
        """Return how far down to read, in shares of `height`, for straight beds a period apart; and that period.

        The shifts are (rows, columns) from corner to corner. Courses of very different heights give None.
        """
        rows = self.beds.mean(axis=1)
        period = np.ptp(rows) / (len(rows) - 1)
        if np.abs(np.diff(rows) / period - 1).max() > EVEN:
            return None
        even = rows[0] + period * np.arange(len(rows))
        beds = ndimage.gaussian_filter1d(self.beds, period / 2, mode="nearest")
        beds = pixels.interpolate(beds, np.linspace(0, beds.shape[1] - 1, WARP_CELLS + 1), 1)
        wanted = np.linspace(0, height - 1, WARP_CELLS + 1)
        return np.column_stack([np.interp(wanted, even, own - even) for own in beds.T]) / height, float(period)


class _Cue(NamedTuple):
    """One way to see joints, with a plane for those that lie each way."""

    trust: float
    width: float
    level: np.ndarray
    upright: np.ndarray


def trace_joints(look: np.ndarray, reliefs: Sequence[np.ndarray], slope: float = 0.0) -> Joints | None:
    """Return the joints of a swatch whose courses run across it, or None if it lacks two unbroken ones."""
    if not (found := _level_joints(levelled(look, slope), [levelled(relief, slope) for relief in reliefs])):
        return None
    beds = found.beds + drops(look.shape[1], slope)
    whole = np.flatnonzero((beds.min(axis=1) > -1) & (beds.max(axis=1) < len(look)))
    if len(whole) > 4:  # Near the border, a streak passes for the bed that is due just beyond it.
        heights = np.diff(beds[whole].mean(axis=1))
        misses = np.abs(heights / np.median(heights) - 1)
        if (misses < ALIKE).sum() >= max(len(misses) - 2, 3) and (misses[1:-1] < ALIKE).all():
            whole = whole[int(misses[0] > 2 * ALIKE) : len(whole) - int(misses[-1] > 2 * ALIKE)]
    return Joints(beds[whole], found.heads[whole[0] : whole[-1]]) if len(whole) > 2 else None


def _level_joints(look: np.ndarray, reliefs: Sequence[np.ndarray]) -> Joints | None:
    if boards.is_grained(look) and (found := _between_boards(np.dstack([look, *reliefs]))):
        return found
    _, width, level, upright = max((*_lines(look, reliefs, WIDTHS), *_edges(look)), key=_clearness)
    rows = _bed_rows(level.mean(axis=1))
    if mortar := _mortar_between(rows):
        _, width, level, upright = max(_lines(look, reliefs, [MORTAR_BLUR * mortar]), key=_clearness)
        rows = _bed_rows(level.mean(axis=1))
    if not _are_enough(rows, len(look)):
        return None
    reach = max(2, int(WANDER * np.median(np.diff(rows))))
    lanes = np.arange(-reach, reach + 1)
    gains = np.moveaxis(level[(rows + lanes[:, None]).clip(0, len(level) - 1)], 2, 0)
    turns = np.full_like(gains, BED_TURN * width**2)
    taken = trace(sweep(0.01 * (lanes[:, None] / reach) ** 2 - gains, turns), turns)
    beds = (rows + taken - reach).T.clip(0, len(level) - 1)
    columns = np.arange(level.shape[1])
    before, on, after = (
        ndimage.gaussian_filter1d(level[(beds + step).clip(0, len(level) - 1), columns], 2 * BED_SMOOTHING * width)
        for step in (-1, 0, 1)
    )
    fractions = ((after - before) / 2 / np.maximum(2 * on - before - after, 0.02)).clip(-0.5, 0.5)
    beds = ndimage.gaussian_filter1d(beds + fractions, BED_SMOOTHING * width)
    # Within a wide joint, any line will do, and a straight one leaves the pieces' edges as they are.
    beds -= true_beds.wander(beds).clip(1 - width, width - 1) * (width > 1)
    lines = ndimage.uniform_filter1d(level, 2 * round(reach / WANDER / 2) + 1, axis=1) / max(on.mean(), 1e-6)
    if _astray(lines, beds) > MOST_ASTRAY:  # Among boards of several widths, a bed may have been due that is not there.
        beds = beds[_missing(lines, beds) < GONE]
        if not _are_enough(beds.mean(axis=1), len(look)) or _astray(lines, beds) > MOST_ASTRAY / 2:
            return None
    beds = true_beds.in_register(true_beds.ruled(beds, level), look)
    return Joints(beds, [_heads(upright / max(on.mean(), 1e-6), top, bottom) for top, bottom in pairwise(beds)])


def _between_boards(planes: np.ndarray) -> Joints | None:
    lines = boards.level_lines(planes)
    rows = _bed_rows(lines.mean(axis=1))
    if not _are_enough(rows, len(planes)):
        return None
    beds = boards.straight_beds(lines, rows).clip(0, len(planes) - 1)
    on = np.take_along_axis(lines, np.rint(beds).astype(int), 0)
    lines = ndimage.uniform_filter1d(lines, round(2 * np.median(np.diff(rows))) | 1, axis=1) / max(on.mean(), 1e-6)
    if _astray(lines, beds) > MOST_ASTRAY:
        return None
    beds = true_beds.in_register(beds, planes[..., :3])
    return Joints(beds, [own[:, None].repeat(HEAD_POINTS, axis=1) for own in boards.square_ends(planes, beds)])


def _are_enough(rows: np.ndarray, height: int) -> bool:
    return len(rows) >= 3 and bool(np.ptp(rows) >= LEAST_COVERED * height)


def _mortar_between(rows: np.ndarray) -> float:
    """Return the width of a wide joint if the rows are its two edges, and otherwise 0."""
    gaps = np.diff(rows)
    thin = gaps < MORTAR * gaps.max(initial=0)
    return float(np.median(gaps[thin])) if thin.sum() > 1 and (thin[1:] != thin[:-1]).mean() > IN_TURN else 0.0


def _lines(look: np.ndarray, reliefs: Sequence[np.ndarray], widths: Sequence[float]) -> Iterator[_Cue]:
    normals = [relief for relief in reliefs if pixels.is_normal_map(relief)]
    heights = [pixels.luminance(relief) for relief in reliefs if not pixels.is_normal_map(relief)]
    for width in widths:
        for tone, signs in [(look[..., 0], (1, -1)), *((height, (1,)) for height in heights)]:
            smooth = pixels.blur(tone, width)
            level, upright = _evened(
                *(ndimage.correlate1d(smooth, [1, -2, 1], axis, mode="nearest") for axis in (0, 1))
            )
            yield from (_Cue(1, width, sign * level, sign * upright) for sign in signs)
        for normal in normals:
            across, down = (pixels.blur(normal[..., axis], width) for axis in (0, 1))
            level, upright = _evened(np.gradient(down, axis=0), -np.gradient(across, axis=1))
            yield from (_Cue(1, width, green * level, upright) for green in (1, -1))


def _edges(look: np.ndarray) -> Iterator[_Cue]:
    smooth = pixels.blur(look, 0.8)
    slopes = [np.sqrt((np.gradient(smooth, axis=axis) ** 2) @ np.ones(3, np.float32)) for axis in (0, 1)]
    around = [ndimage.uniform_filter1d(slope, EDGE_SURROUND, axis) for axis, slope in enumerate(slopes)]
    for width in EDGE_WIDTHS:
        edges = (pixels.blur(slope, width) - usual for slope, usual in zip(slopes, around, strict=True))
        yield _Cue(EDGE_HANDICAP, 1, *_evened(*edges))


def _evened(level: np.ndarray, upright: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bring two planes between -1 and 1, so that a knot or a hole counts for no more than a joint."""
    usual = 2 * (np.abs(level).mean() + np.abs(upright).mean()) + np.float32(1e-9)
    return level / (np.abs(level) + usual), upright / (np.abs(upright) + usual)


def _clearness(cue: _Cue) -> float:
    profile = cue.level.mean(axis=1)
    return cue.trust * float(((profile - np.median(profile)) ** 3).mean())


def _bed_rows(profile: np.ndarray) -> np.ndarray:
    profile = profile - np.median(profile)
    peaks = np.flatnonzero((profile >= ndimage.maximum_filter1d(profile, 7)) & (profile > 1e-3))
    peaks = peaks[(peaks > 1) & (peaks < len(profile) - 2)]
    if len(peaks) < 3:
        return peaks
    profile /= np.average(profile[peaks], weights=profile[peaks] ** 3)
    if len(clear := peaks[profile[peaks] > CLEAR]) < 3:
        return clear
    # Clear beds may have faint ones between them, so the height is among their least gaps.
    height, rows = max(np.quantile(np.diff(clear), 0.1), np.median(np.diff(clear)) / 2), list[int]()
    for row in peaks[np.argsort(-profile[peaks])].tolist():
        room = min((abs(row - other) for other in rows), default=np.inf) / height
        if (profile[row] > CLEAR and room > NEAR) or (profile[row] > FAINT and room > DUE):
            rows.append(row)
    return np.sort(rows)


def _astray(lines: np.ndarray, beds: np.ndarray) -> float:
    """Return the share of the beds that is missing, plus that of the courses with a bed inside them, as in ashlar."""
    columns = np.arange(lines.shape[1])
    shares = np.linspace(0.25, 0.75, 16)[:, None, None]
    off = lines[np.rint(beds[:-1] + shares * np.diff(beds, axis=0)).astype(int), columns].max(axis=0)
    return float(_missing(lines, beds).mean() + (off > SURE).mean())


def _missing(lines: np.ndarray, beds: np.ndarray) -> np.ndarray:
    """Return the share of each bed at which there is no joint."""
    rows = np.rint(beds).astype(int).clip(0, len(lines) - 1)
    return np.asarray((np.take_along_axis(ndimage.maximum_filter1d(lines, 3, axis=0), rows, 0) < MISSING).mean(axis=1))


def _heads(upright: np.ndarray, top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    height = float((bottom - top).mean())
    shares = np.linspace(*HEAD_SPAN, max(4, round(height * np.ptp(HEAD_SPAN))))
    rows = np.rint(top + (bottom - top) * shares[:, None]).astype(int)
    gains, middle = upright[rows, np.arange(len(top))], len(shares) // 2
    turns = np.full_like(gains, HEAD_TURN)
    down, up = (sweep(-part, turns[: len(part)]) for part in (gains[: middle + 1], gains[middle:][::-1]))
    strengths = -(down[-1] + up[-1] + gains[middle]) / len(shares)
    peaks = (strengths >= ndimage.maximum_filter1d(strengths, round(height) | 1)) & (strengths > SURE)
    peaks[:2] = peaks[-2:] = False
    columns, halves = np.flatnonzero(peaks), []
    for totals in (down, up):
        lanes = [columns]
        for step in totals[-2::-1]:
            lanes.append((step + HEAD_TURN * np.abs(np.arange(len(top)) - lanes[-1][:, None])).argmin(axis=1))
        halves.append(lanes)
    paths = np.array(halves[0][:0:-1] + halves[1])
    before, on, after = (
        np.take_along_axis(gains, (paths + step).clip(0, len(top) - 1), 1).mean(0) for step in (-1, 0, 1)
    )
    paths = paths + ((after - before) / 2 / np.maximum(2 * on - before - after, 0.02)).clip(-0.5, 0.5)
    curves = np.linalg.pinv(np.vander(shares, 3)) @ paths
    return (np.vander(np.linspace(0, 1, HEAD_POINTS).clip(*HEAD_SPAN), 3) @ curves).T
