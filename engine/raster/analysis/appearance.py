"""What patches are compared by: CIELab colour, other guiding maps, and distance to edges."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ... import pixels

CHANNELS = 4  # Three of appearance and one of edge distance: one 16-byte row a pixel.
EDGE_DISTANCE_WEIGHT = 0.28  # Enough to line up outlines without outweighing colour.
EDGE_SCALE = 1 / 200  # Of the swatch's side: fine enough for outlines, coarse enough to skip grain.
FIBROUS = 0.5  # So much more of the change runs one way than the other, of all that there is.
OUTLINED = 0.35  # Change that keeps to less of the area than this is the outlines of stripes, which a fade would smear.
COARSE_FIBRE = 1 / 32  # Of the side.
LINES_SIDE, LINE_WIDTH, LINE_LENGTH = 256, 1.5, 4.0  # Pixels across the swatch, and the blurs that find lines there.
JOINTED_WINDING = 0.42  # See `winding`: from here on, a swatch may be a close view of paving.
RIPPLE = 1 / 12  # Of the shorter side: the farthest that a trough is sought from its crest.
RIPPLED = 0.35  # How opposite the two must be. Straw reaches 0.2, and sand 0.5.
OUTLINE = 0.7  # A slope this strong, against the swatch's and its surroundings', is an outline.


def appearance(images: Sequence[np.ndarray], helpers: Sequence[Sequence[np.ndarray]] = ()) -> list[np.ndarray]:
    """Return three channels for each float image, with a total variance of one over all of them.

    `helpers` lists further maps that guide the match, each with one image for every swatch.
    Distances are CIELab's when there is only colour.
    """
    colours = [pixels.to_rgb(image) for image in images]
    low, high = min(c.min() for c in colours), max(c.max() for c in colours)
    if low < 0 or high > 1:
        colours = [(c - low) / max(high - low, 1e-12) for c in colours]
    groups = [[pixels.to_lab(c) for c in colours]]
    if pixels.has_alpha(images[0]):
        groups[0] = [
            np.dstack([lab * image[..., -1:], 100 * image[..., -1]])
            for lab, image in zip(groups[0], images, strict=True)
        ]
    groups += [[pixels.colour(image) for image in maps] for maps in helpers]
    columns = [_standard(np.concatenate([image.reshape(-1, image.shape[2]) for image in group])) for group in groups]
    table = np.hstack(columns)
    axes = np.linalg.eigh(table.T @ table)[1][:, ::-1][:, :3]
    rows = np.split(_standard(table @ axes), np.cumsum([image[..., 0].size for image in images])[:-1])
    return [part.reshape(*image.shape[:2], 3) for part, image in zip(rows, images, strict=True)]


def gradient(look: np.ndarray, sigma: float) -> np.ndarray:
    """Return the change in appearance per pixel, at the scale `sigma`."""
    down, across = np.gradient(pixels.blur(look, sigma), axis=(0, 1))
    return np.sqrt((down**2 + across**2).sum(axis=2))


def valleys(tone: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how strongly each pixel lies on a dark line, and the square of the way across it, as x + iy."""
    down, across = np.gradient(tone)
    (xy, xx), yy = np.gradient(across), np.gradient(down, axis=0)
    doubled = (xx - yy) + 2j * xy
    return np.maximum(np.abs(doubled) + xx + yy, 0), doubled / (np.abs(doubled) + 1e-9)


def fibres(look: np.ndarray, usable: np.ndarray) -> complex:
    """Return the way that straw, hair or wood grain runs, as x + iy; or 0 if a swatch has no such way."""
    slopes = gradient(look, 0)[usable]
    if slopes.size and slopes.mean() ** 2 < OUTLINED * (slopes**2).mean():
        return 0
    for step in (1, max(1, round(min(usable.shape) * COARSE_FIBRE))):  # In a close view, noise hides the way.
        if min(usable.shape) < 2 * step:
            break
        known = pixels.reduced(usable[..., None].astype(np.float32), step)[..., 0] > 0.99
        down, across = (axis[known] for axis in np.gradient(pixels.reduced(look, step), axis=(0, 1)))
        doubled = complex(((across + 1j * down) ** 2).sum())
        if abs(doubled) > FIBROUS * float((across**2 + down**2).sum()):
            return complex(1j * np.exp(0.5j * np.angle(doubled)))
    return 0


def is_rippled(look: np.ndarray, way: complex) -> bool:
    """Whether a trough lies beside each crest of a grain that runs one `way`."""
    tone = look[..., 0] - pixels.blur(look[..., 0], RIPPLE * min(look.shape[:2]))
    alike = fft.irfft2(np.abs(fft.rfft2(tone)) ** 2, tone.shape)
    across = np.rint(1j * way * np.arange(RIPPLE * min(tone.shape)))
    return bool(alike[across.imag.astype(int), across.real.astype(int)].min() < -RIPPLED * alike[0, 0])


def winding(look: np.ndarray) -> float:
    """Return how much of a swatch's change lies in long lines that run every way, as joints do: 0.3 for grain."""
    down, across = np.gradient(pixels.blur(pixels.shrink(look, LINES_SIDE), LINE_WIDTH), axis=(0, 1))
    doubled = ((across + 1j * down) ** 2).sum(axis=2)
    along = pixels.blur(np.dstack([doubled.real, doubled.imag]).astype(np.float32), LINE_LENGTH)
    return float(
        np.linalg.norm(along - along.mean(axis=(0, 1)), axis=2).mean() / (3 * (across**2 + down**2).mean() + 1e-12)
    )


def squareness(look: np.ndarray) -> tuple[float, float]:
    """Return what share of a swatch's change keeps to two ways at right angles, and their radians from level."""
    down, across = np.gradient(pixels.blur(pixels.shrink(look[..., 0], LINES_SIDE), LINE_WIDTH))
    doubled = (across + 1j * down) ** 2
    change = np.abs(doubled) + 1e-12
    mean = (doubled**2 / change).sum() / change.sum()
    return float(abs(mean)), float(abs(np.angle(mean)) / 4)


def edges(look: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how surely each pixel lies on an outline, 0 to 1, and a channel of distance to outlines."""
    side = np.sqrt(look[..., 0].size)
    sigma = max(0.7, side * EDGE_SCALE)
    slope = gradient(look, sigma)
    # Relative to its surroundings too, so that a faint outline between two dark objects counts.
    around = pixels.blur(slope, 4 * sigma)
    strength = slope / (0.6 * np.quantile(slope, 0.9) + around + 1e-6)
    outline = strength > OUTLINE
    if not outline.any():
        return np.zeros_like(slope), np.zeros_like(slope)
    distance = np.sqrt(np.minimum(ndimage.distance_transform_edt(~outline), side / 10))
    distance = (distance - distance.mean()) / (distance.std() + 0.3) * EDGE_DISTANCE_WEIGHT
    return np.clip((strength - 0.4) / 0.7, 0, 1).astype(np.float32), distance.astype(np.float32)


def _standard(table: np.ndarray) -> np.ndarray:
    centred = table - table.mean(axis=0, dtype=np.float64).astype(np.float32)
    spread = np.sqrt((centred**2).mean(dtype=np.float64) * table.shape[1])
    # A flat colour has only rounding noise, which must not be blown up into texture.
    return centred / np.float32(spread) if spread > 1e-5 * (np.abs(table).max() + 1e-12) else np.zeros_like(centred)
