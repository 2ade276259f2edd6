"""Level a patch's tone with its surroundings: remove the broad step along its seam, and fade that inward.

At the seam the patch takes on the broad tone that lay there, slope and all. It returns to its own
one band at a time, the finest first, as in Burt and Adelson's multiresolution spline.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from ..replay.layers import Field
from ..sources.feature_sheet import Sheet
from .window import Window

CELL = 1 / 32  # Of the swatch's side: a finer step is detail, and is left to the cut.
BANDS = (0.85, 1.6, 3.2)  # In cells: the blurs that part the step into bands,
FADES = (5.5, 9.0, 13.0)  # and how far inside the seam each is gone.
UNRELATED = 0.55  # How independent the two tones are taken to be; the search makes them a little alike.


def fit_tone(sheet: Sheet, window: Window, new: np.ndarray, inside: np.ndarray, *, in_step: bool) -> Field | None:
    """`new` holds the patch's sheet indices over the window, and `inside` its mask."""
    cell, radius = max(2, round(CELL * sheet.side)), len(inside) // 2
    span = np.arange(-(radius // cell), radius // cell + 1) * cell + radius
    old, whole, inside = (plane[span[0] :: cell, span[0] :: cell] for plane in (window.shown, new, inside))
    kept = (old >= 0) & ~inside
    if window.corrections is None or not kept.any():
        return None
    whole, usable = whole.clip(0, sheet.room.size - 1), sheet.room.take(whole, mode="clip") > 0
    rows, columns = np.nonzero((old >= 0) & usable)
    *probes, corrections = window.corrections(span[rows], span[columns])
    old, new = (plane[tuple(probes)].clip(0, sheet.room.size - 1) for plane in (window.shown, new))
    tones = sheet.tones.reshape(-1, sheet.tones.shape[-1])
    steps, known = tones[old] + corrections - tones[new], np.minimum(sheet.room.take(old), sheet.room.take(new)) > 0
    planes = np.zeros((1 + steps.shape[1], *inside.shape), np.float32)
    calm = np.minimum(sheet.calm.take(old), sheet.calm.take(new))
    planes[0, rows, columns], planes[1:, rows, columns] = known, steps.T * (calm * known)
    if not in_step:  # There, most of a slope is the pattern lying a little off, and would be carried on as a blotch.
        _run_on(planes)
    depth = np.maximum(ndimage.distance_transform_edt(~kept) - 0.5, 0)
    shares = [(0.5 + 0.5 * np.cos(np.pi * np.minimum(depth / fade, 1))).astype(np.float32) for fade in FADES]
    correction, broader = np.zeros_like(planes[1:]), np.zeros_like(planes[1:])
    for sigma, share in zip(BANDS[::-1], shares[::-1], strict=True):
        blurred = _blurred(planes, sigma)
        # Where the two do not overlap, a band has nothing to add to the broader ones.
        band = (blurred[1:] - broader * blurred[0]) / (blurred[0] + np.float32(0.03))
        correction += band * share
        broader += band
    field = Field(correction, int(span[0]) - radius, int(span[0]) - radius, cell)
    if in_step:  # The two sides share their pattern, so their mix keeps its contrast.
        return field
    # A mix of two tones is flatter than either, so it is given back the contrast that it lost.
    lost = 1 / np.sqrt(1 - 2 * shares[-1] * (1 - shares[-1]) * np.float32(UNRELATED)) - 1
    own = np.moveaxis(tones[whole] - sheet.mean_tone, 2, 0) + correction
    blurred = _blurred(
        np.concatenate([[usable], own * sheet.calm.take(whole, mode="clip")], dtype=np.float32), BANDS[1]
    )
    correction += lost * blurred[1:] / (blurred[0] + np.float32(0.03))
    return field


def _run_on(planes: np.ndarray) -> None:
    """Carry the step one cell on, or its slope would be lost where the overlap ends at the seam.

    The first plane is 1 where the others are known.
    """
    added = np.zeros_like(planes)
    for own, target in ((planes, added), (planes.swapaxes(1, 2), added.swapaxes(1, 2))):
        for way in (1, -1):
            lines = own[:, ::way]
            target[:, ::way][:, 2:] += (2 * lines[:, 1:-1] - lines[:, :-2]) * (lines[0, 1:-1] * lines[0, :-2])
    planes += added * ((planes[0] == 0) / np.maximum(added[0], 1))


def _blurred(planes: np.ndarray, sigma: float) -> np.ndarray:
    blur = _blur_matrix(planes.shape[-1], sigma)
    return blur @ planes @ blur


@lru_cache(64)
def _blur_matrix(count: int, sigma: float) -> np.ndarray:
    """On so small a grid, two products are far quicker than a filter."""
    return ndimage.gaussian_filter1d(np.eye(count, dtype=np.float32), sigma, mode="constant", truncate=3)
