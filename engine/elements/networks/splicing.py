"""Join the lines that end at a seam between charts, by bending both sides until their ends meet."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...surface.mesh import Mesh, dot, lengths

REACH, LAST_REACH = 1.8, 3.5  # In gaps between lines: how far an end looks for a partner, and then for any meeting.
BENT = 1.6  # In gaps: how far from a seam lines are bent.
TURNING = 1.2  # An end that would have to turn right back counts as this much farther off, twice over.


@dataclass(frozen=True)
class Ends:
    points: np.ndarray
    """Indices."""
    headings: np.ndarray
    """(n, 3), outward."""
    colours: np.ndarray


def spliced(
    mesh: Mesh, faces: np.ndarray, spots: np.ndarray, sheet: np.ndarray, ends: Ends, gap: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the faces and points of all lines, bent. In `sheet`, the two sides of a seam lie far apart."""
    points = mesh.lift(faces, spots)
    if len(ends.points) < 2:
        return faces, points
    meetings = _meetings(points[ends.points], ends, gap)
    # All that lies near an end moves with it, so that junctions hold.
    distances, near = cKDTree(sheet[ends.points]).query(sheet, 4, distance_upper_bound=BENT * gap, workers=-1)
    moving = np.flatnonzero(near[:, 0] < len(meetings))
    shares = np.minimum(distances[moving] / (BENT * gap), 1)
    weights = ((1 - shares) / (shares + 1e-6)) ** 2
    pulls = np.vstack([meetings - points[ends.points], np.zeros(3)])[near[moving]]
    moves = np.einsum("nk,nkd->nd", weights, pulls) / (weights.sum(axis=1, keepdims=True) + 1)
    faces = faces.copy()
    faces[moving], spots, _, _ = mesh.walk(faces[moving], spots[moving], mesh.flatten(faces[moving], moves))
    points[moving], points[ends.points] = mesh.lift(faces[moving], spots), meetings
    return faces, points


def _meetings(points: np.ndarray, ends: Ends, gap: float) -> np.ndarray:
    """Return where each end goes: halfway to its partner, or else to where two others meet."""
    keys = np.hstack([points, 20 * gap * ends.colours])
    a, b = cKDTree(keys).query_pairs(REACH * gap, output_type="ndarray").T
    costs = (lengths(points[a] - points[b]) + 0.2 * gap) * (1 + TURNING * (1 + dot(ends.headings[a], ends.headings[b])))
    partners, order = list(range(len(points))), np.argsort(costs)
    for one, other in zip(a[order].tolist(), b[order].tolist(), strict=True):
        if partners[one] == one and partners[other] == other:
            partners[one], partners[other] = other, one
    keys, paired = (keys + keys[partners]) / 2, np.not_equal(partners, np.arange(len(points)))
    if paired.any():
        distances, near = cKDTree(keys[paired]).query(keys)
        keys = np.where(distances[:, None] < LAST_REACH * gap, keys[paired][near], keys)
    return np.asarray(keys[:, :3])
