"""The blend weights of a raft, and of the shadow that it casts."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..replay.layers import Blot, Patch
from ..sources.pile import Pile

SMOOTHED, INSET, STEEPNESS = 1.1, 0.65, 3.0  # A raft's outline is blurred by so many pixels, and cut at this level.
SOLID = 0.8  # Where it weighs less, another raft must lie beneath.
TUCKED = 1.0  # In half widths: how far a part of a raft must run along what is there, unless it is the middle one;
SPECK = 0.5  # the side of a square, so little to cover that it takes a whole disc instead, and every hole soon closes;
GAP_FADE = 0.3  # the width over which a gap fades out;
SHADOW_WIDTH = 0.5  # and how far its shadow reaches.


def raft_mask(
    taken: np.ndarray,
    gaps: np.ndarray,
    usable: np.ndarray,
    empty: np.ndarray,
    middle: tuple[int, int],
    half_width: float,
    overlap: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return uint8 weights and the `empty` pixels that they cover, among which is the `middle` one."""
    if (taken >= empty).all():
        return pixels.widest(empty, overlap) * usable * np.uint8(255), empty
    alpha, inside = np.zeros(empty.shape, np.uint8), np.zeros_like(empty)
    wanted = taken & empty
    wanted[middle] = True
    box = pixels.box_of(wanted, round(half_width) + overlap + 1)
    middle = (middle[0] - box[0].start, middle[1] - box[1].start)
    weights = _weights(taken[box], gaps[box], empty[box], middle, half_width) * usable[box]
    weights *= pixels.widest(empty[box] & (weights > 0), overlap)
    alpha[box], inside[box] = weights * 255 + 0.5, empty[box] & (weights >= SOLID)
    return alpha, inside


def _weights(
    taken: np.ndarray, gaps: np.ndarray, empty: np.ndarray, middle: tuple[int, int], half_width: float
) -> np.ndarray:
    # A piece that lay apart from the rest would come to sit on the middle of a lower one.
    parts, count = ndimage.label(taken & empty)
    tucked = np.bincount(parts[pixels.dilated(~empty)], minlength=count + 1) > TUCKED * half_width
    tucked[parts[middle]], tucked[0] = True, False
    whole = (tucked[parts] | ~empty).astype(np.float32)
    alpha = _smoothed(whole)
    if (gaps := gaps & empty).any():  # They have no outline to show, and pass for shadow.
        faded = 2 * ndimage.uniform_filter(whole, round(2 * GAP_FADE * half_width) | 1) - 1
        alpha[gaps] *= faded[gaps].clip(0, 1)
    left = empty & (alpha < SOLID)
    alpha[left & ~pixels.widest(~pixels.widest(~left, 1), 1)] = 1  # Too thin for a raft of its own.
    if alpha[middle] < SOLID or (empty & ~left).sum() < (SPECK * half_width) ** 2:
        y, x = np.indices(alpha.shape, sparse=True)
        alpha = np.maximum(alpha, (half_width - np.hypot(y - middle[0], x - middle[1])).clip(0, 1))
    return alpha


def piece_mask(own: np.ndarray) -> np.ndarray:
    """Return the uint8 weights of one piece, which fills its box."""
    return (_smoothed(np.pad(own, 3).astype(np.float32))[3:-3, 3:-3] * 255 + 0.5).astype(np.uint8)


def _smoothed(mask: np.ndarray) -> np.ndarray:
    return np.asarray(((pixels.blur(mask, SMOOTHED) - INSET) * STEEPNESS + 0.5).clip(0, 1))


def shadow_of(raft: Patch, pile: Pile, half_width: float) -> Patch:
    """Return a soft rim of the pile's darkest to lay beneath a raft, or it would look pasted on."""
    margin = round(SHADOW_WIDTH * half_width)
    alpha = np.pad(raft.alpha, margin)
    for _ in range(2):
        alpha = ndimage.uniform_filter(alpha, margin | 1, mode="constant")
    alpha = (np.minimum(np.arange(256) * 2, 255) * pile.shadow).astype(np.uint8).take(alpha)
    return Blot.of(raft.x - margin, raft.y - margin, alpha, raft.view, pile.crevice)
