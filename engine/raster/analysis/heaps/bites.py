"""Tell a piece's own outline from the bite that an upper piece, or the swatch's border, takes out of it."""

import numpy as np
from scipy import ndimage

PROBED = 0.45  # In half widths: the radius of the disc that tells how a border curves.
ROUNDED, HOLLOW, POINTED = (0.33, 0.47), 0.04, 0.08  # Shares of that disc that a piece fills at its own outline.
OVALS, LEAST_KEPT, SLIMMEST = 96, 0.55, 0.75  # Tried in a piece; of its area, that one keeps; and in half widths.
FLAWLESS = 0.86  # A piece that its oval fills to this share is left as it is, unless it is cut.
CHANCE = (0.13, 0.09)  # How far those ovals stray: their centres, in the piece's spread, and their slants.


def curving(labels: np.ndarray, points: np.ndarray, half_width: float) -> tuple[np.ndarray, np.ndarray]:
    """Return for (2, n) rows and columns on the borders of regions how surely each is hollow or pointed,
    from 0 to 1, and the way into its region as x + iy.
    """
    radius = max(PROBED * half_width, 3)
    span = np.arange(-int(radius), int(radius) + 1)
    down, across = (axis - int(radius) for axis in np.nonzero(np.hypot(span, span[:, None]) <= radius))
    padded = np.pad(labels, int(radius), mode="edge")
    at = np.ravel_multi_index(tuple(points + int(radius)), padded.shape).astype(np.int32)
    filled, inward, own = np.zeros(len(at), np.float32), np.zeros(len(at), np.complex64), padded.take(at)
    for y, x in zip(down.tolist(), across.tolist(), strict=True):
        same = padded.take(at + (y * padded.shape[1] + x)) == own
        filled += same
        inward += same * np.complex64(complex(x, y))
    filled = filled / len(down) - 1 / (np.pi * radius)  # The border's own pixels lie half a pixel inside it.
    bitten = np.maximum((filled - ROUNDED[1]) / HOLLOW, (ROUNDED[0] - filled) / POINTED).clip(0, 1)
    return bitten, inward / np.maximum(np.abs(inward), 1e-6)


def trimmings(labels: np.ndarray, on_top: int, half_width: float) -> np.ndarray:
    """Return the pixels to trim from each cut or bitten piece, so that what is left passes for a whole one."""
    trimmed = np.zeros(labels.shape, bool)
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        if box is None or number <= on_top:
            continue
        oval, area = largest_oval(own := labels[box] == number, SLIMMEST * half_width)
        is_cut = any(side.start == 0 or side.stop == n for side, n in zip(box, labels.shape, strict=True))
        if LEAST_KEPT < area / own.sum() < (np.inf if is_cut else FLAWLESS):
            trimmed[box] |= own & ~oval
    return trimmed


def largest_oval(own: np.ndarray, slimmest: float) -> tuple[np.ndarray, float]:
    """Return the pixels well inside the largest oval that a mask holds, and its area. None is under a radius."""
    own, tries = np.pad(own, 1), np.random.default_rng(0).normal(0, 1, (OVALS, 4)).view(complex).T
    inside, around = (np.argwhere(mask) @ (1j, 1) for mask in (own, ndimage.binary_dilation(own) & ~own))
    centre = inside.mean()
    spread, squash = np.mean(np.abs(inside - centre) ** 2), np.mean((inside - centre) ** 2)
    # An oval is where |z - s conj(z)| is under its radius, about its centre.
    centres = centre + CHANCE[0] * tries[0] * spread**0.5
    slants = squash / (spread + 1) / 1.8 + CHANCE[1] * tries[1]
    offsets = around[:, None] - centres
    radii = np.abs(offsets - slants * offsets.conj()).min(axis=0)
    areas = np.pi * radii**2 / (1 - np.abs(slants) ** 2) * (radii > slimmest * (1 + np.abs(slants)))
    best = int(areas.argmax())
    offsets = inside - centres[best]
    own[own] = (np.abs(offsets - slants[best] * offsets.conj()) <= radii[best] - 1.5) & (areas[best] > 0)
    return own[1:-1, 1:-1], float(areas[best])
