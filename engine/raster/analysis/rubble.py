"""Find the stones of a rough wall, whose mortar is here darker than they are, there paler, or only of another hue.

A first division, by any one cue, is right in part. What tells its borders from its regions is
learnt from the swatch itself, by regression, and a second division follows that.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ... import pixels
from .appearance import gradient
from .pieces import Pieces, depths, line_strengths, pieces_of, strength
from .watershed import Regions, best_regions

GLANCE = 2.0  # The first division is of a copy so many times smaller, for lines so many times wider.
TRIED, PROMISING = 2, 0.72  # So many are learnt from, if they score this well.
NEARLY, TRUSTED = 0.9, 1.0  # The score from which it is learnt once more, and that it must reach. Gravel reaches 0.89.
HUE = 0.02  # Of the swatch's variance: a second channel with less is noise.
BLURS, GRAIN_BLURS = (1 / 320, 1 / 100, 1 / 25), (1 / 300, 1 / 80)  # Of the side.
WIDENINGS = (1.0, 2.3)  # Of the lines that are looked for.
JOINT = 0.15  # In half widths: so near a border, a pixel is taught as part of a joint.
APART, GROUND_TONE = (
    0.7,
    0.35,
)  # Joints of this other a tone show their ground, to this share of the way to the stones'.
OPEN, MOST_OPEN = 0.25, 0.08  # In half widths; and the share of the area so deep in ground. Walls reach 0.06.
RIDGE = 0.01  # Keeps cues that are nearly alike from cancelling each other.


def find_rubble(look: np.ndarray, usable: np.ndarray) -> Pieces | None:
    """Return stones that can be laid one by one, or None."""
    glance = np.moveaxis(pixels.shrink(look, round(max(look.shape[:2]) / GLANCE)), 2, 0)
    planes = glance[: 1 + int(glance[1].var() > HUE)]
    firsts = sorted(_divisions(lines for plane in planes for lines in line_strengths(plane, GLANCE)), key=_doubt)
    if not (firsts := [regions for regions in firsts[:TRIED] if regions.score >= PROMISING]):
        return None
    cues = _cues(look)
    regions, tone = min((_taught(cues, first) for first in firsts), key=lambda found: _doubt(found[0]))
    if regions.score >= NEARLY:
        regions, tone = min((regions, tone), _taught(cues, regions), key=lambda found: _doubt(found[0]))
    found = pieces_of(regions, tone, tone[..., None], usable, regions.score) if regions.score >= TRUSTED else None
    if not (found and found.loose and found.paved) or _open_ground(look[..., 0], found) > MOST_OPEN:
        return None
    return replace(found, is_rough=True)


def _open_ground(light: np.ndarray, pieces: Pieces) -> float:
    """Return the share of the area that has the joints' tone and is too wide for one. Relaying would close it."""
    light, depth = pixels.blur(light, 1), depths(pieces.labels)
    joint, stone = np.median(light[depth < 1]), np.median(light[depth > pieces.half_width / 2])
    if abs(joint - stone) < APART:
        return 0.0
    ground = (light - joint) / (stone - joint) < GROUND_TONE
    return float((ndimage.distance_transform_edt(ground) > OPEN * pieces.half_width).mean())


def _divisions(cues: Iterable[np.ndarray]) -> list[Regions]:
    return [best_regions(strength(lines)) for lines in cues]


def _doubt(regions: Regions) -> float:
    return -regions.score


def _cues(look: np.ndarray) -> np.ndarray:
    """Return (height, width, cues) of colour, grain and lines, each with unit variance."""
    side, grain = np.sqrt(look[..., 0].size), gradient(look, 0.7)
    cues = np.dstack(
        [
            *(pixels.blur(look, side * blur) for blur in BLURS),
            *(pixels.blur(grain, side * blur) for blur in GRAIN_BLURS),
            *(np.sqrt(lines) for widening in WIDENINGS for lines in line_strengths(look[..., 0], widening)),
        ]
    )
    return np.asarray((cues - cues.mean(axis=(0, 1))) / (cues.std(axis=(0, 1)) + 1e-4))


def _taught(cues: np.ndarray, first: Regions) -> tuple[Regions, np.ndarray]:
    """Return a new division, and the mix of cues that it follows: the one that is lowest on the first one's borders."""
    depth, rows = depths(first.labels + 1), cues.reshape(-1, cues.shape[2])
    half_widths = np.asarray(ndimage.maximum(depth, first.labels, np.arange(len(first.shapeliness))))
    width = len(depth) / len(cues) + JOINT * np.median(half_widths[first.labels])
    joints = pixels.resize(np.exp(-((depth / width) ** 2)).astype(np.float32), pixels.size_of(cues))
    weights = np.linalg.solve(rows.T @ rows + RIDGE * len(rows) * np.eye(rows.shape[1]), rows.T @ joints.ravel())
    tone = -(cues @ weights.astype(np.float32))
    tone /= tone.std() + 1e-9
    return min(_divisions(line_strengths(tone, widening)[0] for widening in WIDENINGS), key=_doubt), tone
