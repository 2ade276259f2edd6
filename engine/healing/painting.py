"""Paint a region of a texture with another swatch. The two change over along their own relief."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from .. import pixels
from ..progress import Progress
from ..raster.replay.result import Synthesis
from ..surface.mesh import Mesh, lengths
from ..surface.uv_atlas import FIRST_UDIM
from ..wrap.on_mesh import Wrapping
from .heal import band_of, checked_region
from .places.skin import Skin
from .places.texels import MARGIN, in_texels

CHANGEOVER = 0.08  # How soft the edge is, in ranks of height.
SAMPLED = 40_000  # Texels, from which distances are measured.
RELIEF_BLURS = (1 / 24, 1 / 5)  # Of the band: the edge follows detail of both sizes.


@dataclass(frozen=True)
class Painted:
    synthesis: Synthesis
    size: tuple[int, int]
    box: tuple[slice, slice]
    """The part of an image of that size which the synthesis covers."""
    shown: np.ndarray
    """How much of the swatch shows there."""

    def apply(self, own: np.ndarray, swatch: np.ndarray, kind: str) -> np.ndarray:
        """Return a map of the mesh with the swatch's like map painted on it."""
        zooms = np.divide(own.shape[:2], self.size[::-1])
        box = tuple(
            slice(int(side.start * zoom), int(np.ceil(side.stop * zoom)))
            for side, zoom in zip(self.box, zooms, strict=True)
        )
        result, size = own.copy(), pixels.size_of(own[box])
        new, shown = pixels.resize(self.synthesis.apply(swatch, kind=kind), size), pixels.resize(self.shown, size)
        at, part = np.nonzero(shown), result[box]
        old = pixels.to_float(part[at][None])
        mixed = old + shown[at][:, None] * (_like(new[at][None], old) - old)
        part[at] = pixels.to_depth(mixed[0], own.dtype)
        return result


def paint_on_mesh(
    relief: np.ndarray,
    surface: tuple[np.ndarray, np.ndarray, np.ndarray],
    region: np.ndarray,
    wrapping: Wrapping,
    swatch_relief: np.ndarray,
    progress: Progress,
) -> Painted:
    """`relief` is a height map in the UVs of `surface`, or its colour; and `swatch_relief` likewise."""
    size = pixels.size_of(relief)
    band = band_of(size)
    skin = Skin(*surface, size, band)
    marks, texels = checked_region(region, skin).ravel(), skin.texels()
    inside = _points(skin, np.flatnonzero(marks & texels.covered))
    slack = lengths(skin.mesh.vertices[skin.mesh.faces] - skin.mesh.centres[:, None]).max(axis=1)
    reach = band / skin.density
    near = inside.query(skin.mesh.centres, distance_upper_bound=reach + slack.max())[0] < reach + slack
    faces = np.flatnonzero(near & (skin.mesh.areas > 0))

    corners = in_texels(skin.places[faces], size)
    box = tuple(
        slice(max(int(axis.min()) - MARGIN, 0), min(int(axis.max()) + MARGIN + 2, side))
        for axis, side in ((corners.imag, size[1]), (corners.real, size[0]))
    )
    width, height = (side.stop - side.start for side in box[::-1])
    corners += 0.5 - box[1].start + 1j * (0.5 - box[0].start)
    uvs = np.dstack([corners.real / width, 1 - corners.imag / height]).clip(0, 1 - 1e-9)
    part = Mesh(skin.mesh.vertices, skin.mesh.faces[faces])
    wrapped = replace(wrapping, size=(width, height)).on(part, uvs, None, None, None, progress).tiles[FIRST_UDIM]

    numbers = np.arange(len(marks)).reshape(size[::-1])[box]
    owners = texels.faces[numbers]
    own = near[owners] & (owners >= 0)
    targets = numbers[own]
    shares = _shares(skin, targets, marks, inside, reach)
    old, new = relief[box], np.atleast_3d(wrapped.apply(swatch_relief, kind="data"))
    lead = (_standing(old, own, band) - _standing(new, own, band))[own]
    ranks = np.interp(
        lead, np.quantile(lead[:: 1 + len(lead) // SAMPLED], np.linspace(0, 1, 33)), np.linspace(0, 1, 33)
    )
    shown = np.zeros(own.shape, np.float32)
    shown[own] = np.clip((shares * (1 + CHANGEOVER) - ranks) / CHANGEOVER, 0, 1)
    return Painted(wrapped, size, (box[0], box[1]), shown)


def _points(skin: Skin, texels: np.ndarray) -> cKDTree:
    some = np.random.default_rng(0).choice(texels, SAMPLED) if len(texels) > SAMPLED else texels
    return cKDTree(skin.mesh.lift(*skin.spots(some)), balanced_tree=False)


def _shares(skin: Skin, targets: np.ndarray, marks: np.ndarray, inside: cKDTree, reach: float) -> np.ndarray:
    """Return the swatch's share of the area at some texels: all of it on the marks, and none a `reach` away."""
    outside = np.flatnonzero(~marks[targets])
    apart = inside.query(skin.mesh.lift(*skin.spots(targets[outside])), eps=0.1, distance_upper_bound=reach)[0]
    shares = np.ones(len(targets), np.float32)
    shares[outside] = np.clip(1 - apart / reach, 0, 1) ** 1.5
    return shares


def _standing(image: np.ndarray, own: np.ndarray, band: float) -> np.ndarray:
    grey = pixels.luminance(image)
    levels = [ndimage.uniform_filter(grey, 1 + 2 * round(1.5 * share * band)) for share in RELIEF_BLURS]
    return np.asarray(sum((level - level[own].mean()) / (level[own].std() + 1e-3) for level in levels))


def _like(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """Return pixels with the channels of `old`. Its alpha stays."""
    colour = pixels.to_rgb(new) if old.shape[2] > 2 else pixels.luminance(new)[..., None]
    return np.dstack([colour, old[..., -1:]]) if pixels.has_alpha(old) else colour
