"""Work out how the camera was held, from the lines that were parallel on the surface."""

import numpy as np

from .lines import Family

FOCAL_LENGTH = 0.95  # In mean sides: a phone's main camera. It bears only on how much a tilt shortens.
NEARLY_SQUARE = np.radians(14)  # Two families this near to a right angle were at one,
NEARLY_LEVEL = np.radians(15)  # and lines this near to level or upright were so.
NOTICEABLE = 0.02  # How far a corner must move, in mean sides, for a tilt to be worth resampling.
STEEPEST = 1.1  # A horizon nearer the centre than one over this was not of this surface.
PLAIN_FAN, PLAIN_SHARE = 0.1, 0.3  # Lines that fan out this much, with this share of the edges, prove a snapshot.
CORNERS = 0.5 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])


def is_askew(families: list[Family]) -> bool:
    """Return whether lines converge so plainly that even an evenly lit picture must be a snapshot."""
    return any(
        abs(one.fan if len(families) == 2 else one.crowding) > PLAIN_FAN and one.share > PLAIN_SHARE for one in families
    )


def facing(families: list[Family]) -> np.ndarray | None:
    """Return the homography from a square-on view to the picture, or None if it is one.

    Places are as `Family` has them. The centre keeps its place, and areas there their size.
    """
    if not families:
        return None
    ways = np.array([one.vanishing_point[:2] for one in families])
    horizon = -np.linalg.lstsq(ways, np.array([one.fan for one in families]), rcond=None)[0]
    horizon -= families[0].crowding * np.array([-ways[0, 1], ways[0, 0]])
    if (steepness := np.linalg.norm(horizon)) > STEEPEST:
        return None
    # Lengths toward the horizon are shortened by the cosine of the tilt.
    toward = horizon / (steepness + 1e-12)
    linear = np.eye(2) + (np.hypot(1, FOCAL_LENGTH * steepness) - 1) * np.outer(toward, toward)
    turned = (ways @ linear.T) @ np.array([1, 1j])
    angles = np.angle(turned)
    off_level = (angles[0] + np.pi / 4) % (np.pi / 2) - np.pi / 4
    wanted = angles - off_level * (abs(off_level) < NEARLY_LEVEL)
    if len(families) == 1:
        turned, wanted = np.append(turned, 1j * turned), np.append(wanted, wanted + np.pi / 2)
    elif abs(skew := (angles[1] - angles[0]) % np.pi - np.pi / 2) < NEARLY_SQUARE:
        wanted[1] -= skew
    goal = np.abs(turned) * np.exp(1j * wanted)
    linear = np.array([goal.real, goal.imag]) @ np.linalg.inv([turned.real, turned.imag]) @ linear
    forward = np.eye(3)
    forward[:2, :2], forward[2, :2] = linear / np.sqrt(abs(np.linalg.det(linear))), horizon
    return np.linalg.inv(forward) if np.abs(projected(forward, CORNERS) - CORNERS).max() > NOTICEABLE else None


def projected(homography: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Apply a homography to complex places. Those past its horizon go far away."""
    x, y, w = (row[0] * places.real + row[1] * places.imag + row[2] for row in homography)
    return (x + 1j * y) / np.maximum(w, 1e-6)
