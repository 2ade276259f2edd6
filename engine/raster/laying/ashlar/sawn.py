"""Make blocks of a swatch's sawn slabs, including those that its border cuts."""

from dataclasses import replace

import numpy as np

from ...analysis.sawn.slabs import Slabs
from ...analysis.standouts import find_standouts, salience
from ...sources.survey import Survey
from .blocks import Blocks, Faces
from .rows import Rows

MOST_TRIMMED = 0.3  # Of a slab.
OFFCUT = 0.6  # Of the smaller whole slabs' size: less of a cut one is not laid.


def sawn_blocks(survey: Survey, slabs: Slabs) -> Blocks | None:
    """Return those that may be copied; or None if none of them shows one of the four sides."""
    look, usable = survey.look, survey.swatch.usable
    slabs = _trimmed(slabs, usable)
    numbers, is_free = slabs.faces, [_around(usable, box).all() for box in slabs.boxes]
    kept = np.intersect1d(np.flatnonzero(~_are_offcuts(slabs) & is_free), numbers)
    if slabs.cut[kept].all(axis=0).any():
        return None
    tones = slabs.means(survey.swatch.channels, kept) if survey.tones else None
    upright = slabs.run_across(0) and not slabs.run_across(1)
    rows = Rows.of(slabs, upright) if upright or slabs.run_across(1) else None
    if rows and (kinds := slabs.chequer(look)) is not None:
        rows = replace(rows, kinds=kinds[kept])
    return Blocks(
        slabs.sides[kept],
        slabs.cut[kept],
        rarity=slabs.means(find_standouts(look)[..., None] > 0, kept)[:, 0],
        salience=salience(numbers, look, numbers >= 0, len(slabs.cut))[kept],
        sight=np.sqrt(usable.size),
        upright=upright,
        rows=rows,
        faces=Faces(slabs.means(look, kept), tones, max(slabs.joint, 1.0)),
    )


def _around(usable: np.ndarray, box: np.ndarray) -> np.ndarray:
    left, right, top, bottom = np.rint(box).astype(int).tolist()
    return usable[max(top - 1, 0) : bottom + 2, max(left - 1, 0) : right + 2]


def _trimmed(slabs: Slabs, usable: np.ndarray) -> Slabs:
    """Cut slabs a little shorter where that frees them of barred pixels, such as a levelled swatch's corners."""
    sides = slabs.sides.copy()
    for own, box, size, cut in zip(sides, slabs.boxes, slabs.sizes, slabs.cut, strict=True):
        moves = np.zeros(4)
        while cut.any() and not (within := _around(usable, box + moves)).all():
            rims = [1 - rim.mean() for rim in (within[:, 0], within[:, -1], within[0], within[-1])]
            side = int(np.argmax(rims * cut))
            if not rims[side] * cut[side] or abs(moves[side]) > MOST_TRIMMED * size[side // 2]:
                break
            moves[side] += (-1) ** side
        own += moves[:, None]
    return replace(slabs, sides=sides)


def _are_offcuts(slabs: Slabs) -> np.ndarray:
    small = [
        np.quantile(sizes[is_whole], 0.25) if is_whole.any() else np.median(sizes)
        for sizes, is_whole in zip(slabs.sizes.T, slabs.is_whole.T, strict=True)
    ]
    return np.asarray((~slabs.is_whole & (slabs.sizes < OFFCUT * np.array(small))).any(axis=1))
