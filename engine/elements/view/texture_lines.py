"""Draw the joints, cracks and grain of a surface's images. A loose hand only hints at them, here and there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ... import pixels
from ...surface.creases import firm_creases
from ...surface.ink import Lines
from ...surface.mesh import Mesh
from ...vector import polylines
from .camera import DepthMap
from .emphasis import presence, ripple
from .outline import DETAIL_WEIGHT, Pen, stroked
from .ridges import FAINTEST, ridges
from .skins import Skins

STEP = 1 / 1700  # Of the picture's diagonal: a pixel of the page on which lines are looked for,
REDUCTIONS = (1, 2, 3, 5)  # and of its coarser copies. Each image is drawn from the one where its lines are boldest.
BLACK = 0.15  # Above this lightness, a line counts by its ratio to the ground, so dark wood shows its grain.
BORDER = 3  # Pixels of a copy: what lies so near to an outline is left to that.
SHORTEST, LONG = 4, 16  # Pixels of a copy: a shorter line is noise, and one this long counts in full.
COMPARED, MOST_INK = 0.03, 0.16  # Pixels of line to a pixel of an image: by which copies are compared, and in all.
NOISE = 0.3  # Of an image's boldest lines: fainter ones are left out.
WIDTHS = (0.75, 1.9)  # Of the usual line's, for the faintest and the boldest.
HINT = 0.045  # Of the diagonal: the width of a patch of detail.


@dataclass(frozen=True)
class _Traced:
    places: np.ndarray
    """Complex, in pixels of the finest copy."""
    counts: np.ndarray
    merits: np.ndarray
    kinds: np.ndarray
    reduction: int

    def merit_within(self, kind: int, length: float) -> tuple[float, float]:
        """Return the mean and the least merit of an image's best lines, up to a `length`."""
        count = max(1, round(length / self.reduction))
        best = np.sort(np.append(self.merits[self.kinds == kind], np.zeros(count)))[-count:]
        return float(best.mean()), float(best[0])


def texture_lines(
    mesh: Mesh,
    skins: Skins,
    pen: Pen,
    depths: DepthMap,
    tones: Callable[[np.ndarray], np.ndarray],
    amount: float,
    rng: np.random.Generator,
) -> Lines:
    """`amount` is from 0 to 1. The mesh's own triangles come first among the depth map's."""
    camera, diagonal = depths.camera, float(np.hypot(*depths.camera.size))
    picture, faces = skins.on_page(mesh, depths, STEP * diagonal)
    picture, kinds = np.log(picture + BLACK) / 2, np.where(faces >= 0, skins.numbers[faces], -1)
    sheets = np.where(faces >= 0, mesh.cut_along(firm_creases(mesh)).parts[faces] * len(skins.images) + kinds, -1)
    copies = [_traced(picture, kinds, sheets, reduction) for reduction in REDUCTIONS]
    places, counts = np.concatenate([own.places for own in copies]), np.concatenate([own.counts for own in copies])
    boldness = np.concatenate(_chosen(copies, np.bincount(kinds.ravel() + 1)[1:], amount))

    page, shown = (places + 0.5 + 0.5j) * STEP * diagonal, _at(faces, places)
    points = depths.surface_at(page)[0]
    urge = ripple(page / (HINT * diagonal) + 100 * rng.random()) + 3 * tones(points) + boldness
    kept = (boldness > 0) & (urge > 2 * pen.looseness - 0.5 - amount)
    kept &= presence(camera, points, pen.vignette, depths.cut_sides) > 0.3
    lines = pen.lines(points, mesh.normals[shown], shown, counts)
    lines = replace(lines, radii=lines.radii * np.interp(boldness, (NOISE, 1.3), WIDTHS))
    return stroked(lines.where(kept), pen, DETAIL_WEIGHT, tones, depths, rng)


def _traced(picture: np.ndarray, kinds: np.ndarray, sheets: np.ndarray, reduction: int) -> _Traced:
    """`sheets` numbers the smooth parts of the surface that have one image."""
    size = np.maximum(np.array(pixels.size_of(picture)) // reduction, 2)
    middles = np.ix_(
        *(((np.arange(n) + 0.5) * whole / n).astype(int) for n, whole in zip(size[::-1], kinds.shape, strict=True))
    )
    sheets = sheets[middles]
    clear = np.where(pixels.widest(sheets, BORDER) == -pixels.widest(-sheets, BORDER), kinds[middles], -1)
    places, counts, strengths = ridges(pixels.resize(picture, tuple(size)), clear)
    lengths = np.sqrt(np.minimum(counts / LONG, 1)) * (counts >= SHORTEST)
    merits = polylines.smoothed(strengths, counts, 6) * lengths.repeat(counts)
    wide, high = pixels.size_of(picture) / size
    whole = (places.real + 0.5) * wide - 0.5 + 1j * ((places.imag + 0.5) * high - 0.5)
    return _Traced(whole, counts, merits, _at(clear, places), reduction)


def _chosen(copies: list[_Traced], areas: np.ndarray, amount: float) -> list[np.ndarray]:
    """Return for each copy's points how bold they are against their image's best lines, or 0 if they are left out."""
    found = [np.zeros(len(own.places)) for own in copies]
    for kind in np.flatnonzero(areas).tolist():
        bests = [own.merit_within(kind, COMPARED * areas[kind])[0] for own in copies]
        index = int(np.argmax(bests))
        own, least = copies[index], copies[index].merit_within(kind, amount * MOST_INK * areas[kind])[1]
        kept = (own.kinds == kind) & (own.merits > max(least, NOISE * bests[index], FAINTEST / 2))
        found[index][kept] = own.merits[kept] / max(bests[index], 2 * FAINTEST)
    return found


def _at(plane: np.ndarray, places: np.ndarray) -> np.ndarray:
    rows, columns = (np.rint(axis).astype(int) for axis in (places.imag, places.real))
    return plane[rows.clip(0, len(plane) - 1), columns.clip(0, plane.shape[1] - 1)]
