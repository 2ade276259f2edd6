"""Heal a region of a texture from its surroundings on the mesh, or heal its UV seams."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.spatial import cKDTree

from .. import pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from .grafting.grafts import Graft
from .grafting.mending import BARE, COVERED, Mender, Sizes
from .places.skin import Skin
from .places.texels import rows_of
from .seams.finding import Seams
from .seams.sides import broken_creases

KINDS = ("color", "data", "normal", "normal_directx")
BAND, WIDEST_BAND, CORES, TONE_CELL = 24, 48, (64, 100), 9  # Texels of a 1024 image. They grow with its size.
GUTTER = 32  # Texels: a mark this near to an island is wiped too, or mipmaps would show it.


@dataclass(eq=False)
class Healed:
    image: np.ndarray = field(repr=False)
    _skin: Skin = field(repr=False)
    _grafts: list[Graft] = field(repr=False)
    _seams: Seams | None = field(repr=False)
    _region: np.ndarray | None = field(repr=False)
    _specks: np.ndarray = field(repr=False)
    notes: list[str] = field(default_factory=list)

    def apply(self, another_map: ArrayLike, *, kind: str = "color") -> np.ndarray:
        """Return another map in the same UVs, healed in the same way. It may have any size, and keeps its depth.

        `kind` is "color", "data", "normal" (OpenGL) or "normal_directx".
        """
        validate.choice(kind, KINDS, "kind")
        source = _checked(another_map, "The map")
        if self._seams and not kind.startswith("normal"):
            source = self._seams.levelled(source)
        texels = self._skin.texels(pixels.size_of(source))
        image = _cleared(source, self._skin, self._region)
        for graft in self._grafts:
            graft.lay(self._skin, image, source, kind, graft.texels(texels))
        _wipe_rest(image, self._skin, self._region, self._specks)
        return image[..., 0] if np.ndim(another_map) == 2 else image


@quiet_blas()
def heal_on_mesh(
    image: ArrayLike,
    vertices: ArrayLike,
    faces: ArrayLike,
    uvs: ArrayLike,
    *,
    region: ArrayLike | None = None,
    seed: int = 0,
    match: Sequence[ArrayLike] = (),
    avoid: ArrayLike | None = None,
    progress: Callback | None = None,
) -> Healed:
    """Return `image`, which lies on the mesh by `uvs` (faces, 3, 2), with a region or its seams healed.

    region: an image in the same UVs that is true or white where the texture is to be made anew from its
        surroundings. None heals the UV seams. Beyond a narrow band around either, no pixel changes.
    match: other maps, such as height, in which the joins should agree too.
    avoid: an image like `region`, white where nothing is to be copied from.
    """
    guides = [_checked(image, "The image"), *(_checked(other, "A map to match") for other in match)]
    size, rng, report = pixels.size_of(guides[0]), validate.generator(seed), Progress(progress)
    unit, band, seams, marks = _unit(size), band_of(size), None, None
    sizes = Sizes(band if region is None else CORES[0] * unit, band)
    report(0)
    skin = Skin(vertices, faces, uvs, size, (sizes.core + sizes.band) / 2)
    if region is None:
        seams = Seams(skin, guides[0], TONE_CELL * unit)
        todo, guides = seams.broken(guides[0]), [seams.levelled(guide) for guide in guides]
    else:
        todo = marks = checked_region(region, skin)
        skin.mesh = skin.mesh.cut_along(broken_creases(skin, guides[0], marks))
        sizes = Sizes(max(band, _core(skin, marks, unit)), band)
    images, grafts, specks = [_cleared(guide, skin, marks) for guide in guides], list[Graft](), todo
    if (todo.ravel() & skin.texels().covered).any():
        barred = None if avoid is None else _at_size(validate.marks(avoid, "The image to avoid") > 0, size)
        mender = Mender(skin, guides, images, todo, COVERED if seams else BARE, sizes, rng, barred)
        grafts, specks = mender.run(report.part(0.1, 1)), mender.specks
    _wipe_rest(images[0], skin, marks, specks)
    report(1)
    result = images[0][..., 0] if np.ndim(image) == 2 else images[0]
    return Healed(result, skin, grafts, seams, marks, specks, seams.notes if seams else [])


def band_of(size: tuple[int, int]) -> float:
    """Return by how many texels a retouch may reach past its region."""
    return min(BAND * _unit(size), WIDEST_BAND)


def _unit(size: tuple[int, int]) -> float:
    share = float(np.sqrt(size[0] * size[1]) / 1024)
    return max(share, share**0.5)


def checked_region(region: ArrayLike, skin: Skin) -> np.ndarray:
    marks = _at_size(validate.marks(region, "The region") > 0, skin.size)
    if not marks.any():
        raise SwatchworkError("The region is empty. Mark what is to be retouched.")
    if not (marks.ravel() & skin.texels().covered).any():
        raise SwatchworkError("The region lies between the UV islands, so it marks nothing on the mesh.")
    return marks


def _checked(image: ArrayLike, name: str) -> np.ndarray:
    return np.ascontiguousarray(pixels.without_nans(validate.image(image, name))[0])


def _at_size(marks: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    return marks if pixels.size_of(marks) == size else pixels.resize(marks.astype(np.float32), size) > 0.01


def _cleared(image: np.ndarray, skin: Skin, region: np.ndarray | None) -> np.ndarray:
    """Return a copy with the region in the usual colour, so that what was there can tint nothing."""
    cleared, texels = image.copy(), skin.texels(pixels.size_of(image))
    if region is not None:
        marked, some = _at_size(region, texels.size).ravel(), slice(None, None, 1 + len(texels.covered) // 50_000)
        if len(sound := rows_of(image)[some][texels.covered[some] & ~marked[some]]):
            rows_of(cleared)[marked & (texels.faces >= 0)] = np.median(sound, axis=0)
    return cleared


def _core(skin: Skin, marks: np.ndarray, unit: float) -> float:
    """Return in texels a radius that spans the marks if they are small, or else their width."""
    texels = skin.texels()
    marked = np.flatnonzero(marks.ravel() & texels.covered)
    points = skin.mesh.lift(*skin.spots(marked[:: 1 + len(marked) // 2000]))
    ball = skin.density * np.linalg.norm(points - points.mean(axis=0), axis=1).max()
    depth = 4 * ndimage.distance_transform_cdt(marks[::4, ::4], "taxicab").max()
    return float(min(1.2 * ball, np.clip(1.5 * depth, *np.multiply(CORES, unit))))


def _wipe_rest(image: np.ndarray, skin: Skin, region: np.ndarray | None, specks: np.ndarray) -> None:
    """Give specks, and marked texels between the islands, the value of the nearest texel that was made anew."""
    if region is None:
        return
    texels = skin.texels(pixels.size_of(image))
    marked = np.flatnonzero(_at_size(region, texels.size))
    missed = _at_size(specks, texels.size).ravel()[marked]
    on, off = marked[texels.covered[marked] & ~missed], marked[(texels.faces[marked] < 0) | missed]
    if len(on) and len(off):
        known, wanted = (np.column_stack(np.divmod(some, texels.size[0])) for some in (on, off))
        apart, nearest = cKDTree(known, balanced_tree=False).query(wanted, distance_upper_bound=GUTTER)
        rows_of(image)[off[apart < np.inf]] = rows_of(image)[on[nearest[apart < np.inf]]]
