"""Find the mirrors and turns that leave a swatch's light where it is, and its grain and design too."""

import numpy as np

from ... import pixels
from ..replay.turned_views import Facing

# Those that keep pixels on pixels. The first three keep a rectangle as it is: across, down, and both.
SQUARE_WAYS = [Facing(*way) for way in ((-1, True), (1, True), (-1,), (1j, True), (-1j, True), (1j,), (-1j,))]
BLURS = (0.7, 1.5, 3.0)  # Pixels: a bevel shows the light at the first, and a rounded face at the last.
ORDERS = (1, 2, 4)  # Of the ways that slopes face: they show the light, a grain, and square joints.
UNNOTICED = (0.08, 0.2, 0.2)  # So much may each change. Light from one side gives about 0.1 of the first.
COMPARED = (0.11, 0.3, 0.3)  # The same, where the pieces are also compared with their own mirror images.
LOPSIDED = 0.2  # What all pieces may change by alike, against how they differ among themselves.


def along_the_light(look: np.ndarray) -> Facing:
    """Return the mirror whose line points at the light."""
    return Facing(complex(np.exp(2j * np.angle(_harmonics(look, BLURS)[:, 0].sum()))), mirrors=True)


def unnoticed(look: np.ndarray, ways: list[Facing], *, compared: bool = False) -> list[Facing]:
    """Return those of some ways that leave a swatch's slopes facing as they do, the best first.

    Steps in tone from piece to piece pass for light, so less is asked if the pieces are also `compared`.
    """
    own, most = (_harmonics(look, BLURS[:1]), COMPARED) if compared else (_harmonics(look, BLURS), UNNOTICED)
    turned = [np.power(way.turn, ORDERS) * (own.conj() if way.mirrors else own) for way in ways]
    changes = (np.abs(turned - own) / most).max(axis=(1, 2))
    return [ways[at] for at in np.argsort(changes, kind="stable") if changes[at] < 1]


def is_lopsided(looks: np.ndarray, turned: np.ndarray) -> bool:
    """Whether pieces share something that a turn moves, such as a bevel's light or a motif.

    Both are (pieces, points, channels), and there must be two pieces.
    """
    changes, unlike = turned - looks, (looks - looks.mean(axis=1, keepdims=True)).var(axis=0, ddof=1).mean()
    shared = (changes.mean(axis=0) ** 2).mean() - changes.var(axis=0, ddof=1).mean() / len(looks)
    return bool(shared >= LOPSIDED * unlike)


def _harmonics(look: np.ndarray, blurs: tuple[float, ...]) -> np.ndarray:
    """Return (blurs, orders), as x + iy. A shadow's edge is steeper than the way back into the light."""
    found = []
    for blur in blurs:
        down, across = np.gradient(pixels.blur(look[..., 0], blur))
        slopes = (across + 1j * down).ravel()
        steepness = np.abs(slopes) + np.float32(1e-9)
        found.append([(slopes / steepness) ** order @ steepness**2 / (steepness @ steepness) for order in ORDERS])
    return np.array(found)
