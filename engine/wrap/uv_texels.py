"""Turn patches on a surface into a source map over its UV image."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import pixels
from ..errors import SwatchworkError
from ..parallel.threads import in_parallel
from ..raster.replay.layers import Band, Field, Patch, turn_normals
from ..raster.replay.source_map import SourceMap
from ..surface import uv_atlas
from ..surface.mesh import phase
from ..validate import as_list
from .aligned.baking import FlatCoat
from .charts import affine, apply_affine
from .covering import Laid

MARGIN = 2  # Texels around each island that truly carry on its texture, for filtering to read.
COARSEST_LEVEL = 6  # Beyond it the swatch is one colour.
OPAQUE = 0.998  # Within rounding of a mask's 255.
CRISP = (0.7, 1.3)  # Swatch pixels to a texel. Finer texels need interpolating, and coarser ones averaging.


@dataclass(frozen=True)
class Texels:
    """Scattered pixels of the output, each read from a place of its own in one view."""

    view: int
    level: int
    """Each pixel averages about 2 ** level source pixels across."""
    targets: np.ndarray
    """Flat output pixels, ascending."""
    sources: np.ndarray
    """Complex, in the view's working pixels."""
    weights: np.ndarray
    """float16. All layers' weights add up."""
    slots: np.ndarray
    turns: np.ndarray
    """Each pixel's slot holds (a, b): a normal's slope z, y up, becomes a z + b conj(z) in its UVs."""
    box: tuple[int, int, int, int]
    crisp: bool
    """Whether its pixels are about as large as the swatch's, so that any averaging would only blur."""
    tone: Field | None = None
    """Placed as `sources` are."""
    angles: np.ndarray | None = None
    """For a bent patch, how far each pixel's normal turns."""

    def weighed(self, weights: np.ndarray) -> "Texels":
        # Never quite nothing, in case the other covering missed a speck.
        return replace(self, weights=np.maximum(self.weights * weights, 1e-6).astype(np.float16))

    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        width = band.planes.shape[2]
        chosen = slice(*np.searchsorted(self.targets, (band.top * width, (band.top + band.planes.shape[1]) * width)))
        at, weights = self.targets[chosen] - band.top * width, self.weights[chosen].astype(np.float32)
        source, zoom = band.reduced(self.view, self.level)
        places = self.sources[chosen]
        x, y = (places.real + 0.5) * zoom[0] - 0.5, (places.imag + 0.5) * zoom[1] - 0.5
        values = band.read(self.view, x, y).T if self.crisp else pixels.bilinear(source, x, y)
        if self.tone and (shares := band.tone_shares[self.view]) is not None:
            values += self.tone.mixed(shares).at(places.real, places.imag)
        if band.kind.startswith("normal"):
            if self.angles is not None:
                turn_normals(values.T, self.angles[chosen].astype(np.float32), band.kind)
            green = 1 if band.kind == "normal" else -1
            slopes = values[:, 0] - 0.5 + 1j * green * (values[:, 1] - 0.5)
            a, b = self.turns[self.slots[chosen]].T
            slopes = a * slopes + b * slopes.conj()
            values[:, 0], values[:, 1] = slopes.real + 0.5, green * slopes.imag + 0.5
        for plane, column in zip(band.planes.reshape(len(band.planes), -1), (*values.T, 1), strict=True):
            plane[at] += weights * column


@dataclass
class AtlasMap(SourceMap):
    """A source map whose unpainted pixels take the nearest painted one, so mipmaps show no dark lines."""

    nearest: np.ndarray | None = None
    coats: list[FlatCoat] = field(default_factory=list)
    """Their tiles are its last swatches. Any others are the swatches themselves, for patches."""

    def zoom(self, size: tuple[int, int], images: list[np.ndarray]) -> list[np.ndarray]:
        """Texels are read from each map at its own resolution."""
        return [np.divide(image.shape[1::-1], own) for image, own in zip(images, self.swatch_sizes, strict=True)]

    def replay(self, maps: ArrayLike, *, kind: str = "color", size: tuple[int, int] | None = None) -> np.ndarray:
        given, ends = as_list(maps), np.cumsum([0, *(coat.swatches for coat in self.coats)])
        if self.coats and len(given) != ends[-1]:
            raise SwatchworkError(f"Give one map for each of the {ends[-1]} swatches, not {len(given)}.")
        tiles = [
            coat.padded(given[start:end], kind) for coat, start, end in zip(self.coats, ends, ends[1:], strict=False)
        ]
        image = super().replay(given + tiles if len(self.swatch_sizes) > len(tiles) else tiles, kind=kind)
        if self.nearest is not None:
            image = image.reshape(-1, *image.shape[2:]).take(self.nearest, axis=0)
        return image if size is None else pixels.to_depth(pixels.resize(image, size), image.dtype)


@dataclass(frozen=True)
class Hits:
    """The texels of an atlas that one patch shows on."""

    patch: Patch
    texels: np.ndarray
    slots: np.ndarray
    """Each one's face, among those of `maps`."""
    inside: np.ndarray
    """Complex, in the patch's mask."""
    alpha: np.ndarray
    maps: tuple[np.ndarray, ...]
    """From each face's texels to the mask. See `affine`."""

    @cached_property
    def sources(self) -> np.ndarray:
        """Complex, in the view's working pixels."""
        sources = self.inside + np.complex64(complex(*self.patch.source))
        if self.patch.bend is None:
            return sources
        bend = self.patch.bend.at(self.inside.real, self.inside.imag)
        return sources + bend[:, 0] + 1j * bend[:, 1]


class Atlas:
    """The texels of each face."""

    def __init__(self, corners: np.ndarray, size: tuple[int, int]) -> None:
        """`corners` is (faces, 3) complex pixel positions."""
        self.corners, self.size = corners, size
        shown = uv_atlas.with_margin(uv_atlas.with_slivers(uv_atlas.face_map(corners, size), corners), MARGIN).ravel()
        covered = np.flatnonzero(shown >= 0).astype(np.int32)
        self.faces = shown[covered]
        order = np.argsort(self.faces, kind="stable")
        self.texels, self.faces = covered[order], self.faces[order]
        self.counts = np.bincount(self.faces, minlength=len(corners))
        self.firsts = np.cumsum(self.counts) - self.counts
        rows, columns = np.divmod(self.texels, size[0])
        self.places = (columns + 1j * rows).astype(np.complex64)

    def at_texels(self, corner_values: np.ndarray) -> np.ndarray:
        """Interpolate (faces, 3) values."""
        return apply_affine(
            tuple(part[self.faces] for part in affine(self.corners, corner_values.astype(complex))), self.places
        ).real

    def placed(self, faces: np.ndarray, corners: np.ndarray, open_: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the texels of some faces whose entry in `open_` is above zero, and where a chart has them.

        Then follow each one's face, among `faces`, and the three parts of those faces' `affine` maps.
        """
        slots, places = uv_atlas.runs(self.counts[faces])
        at = self.firsts[faces][slots] + places
        free = open_[at] > 0
        at, slots = at[free], slots[free]
        maps = affine(self.corners[faces] - self.corners[faces, :1], corners)
        offsets = self.places[at] - self.corners[faces, 0].astype(np.complex64)[slots]
        return at, apply_affine(tuple(part.astype(np.complex64)[slots] for part in maps), offsets), slots, *maps

    def hits(self, laid: Laid, open_: np.ndarray) -> Hits:
        """Return where a patch shows on the texels whose entry in `open_` is above zero."""
        laid = laid.on(laid.under_patch())
        patch, (height, width) = laid.patch, laid.patch.alpha.shape
        at, inside, slots, *maps = self.placed(laid.faces, laid.corners - complex(patch.x, patch.y), open_)
        near = np.flatnonzero((inside.real > -1) & (inside.real < width) & (inside.imag > -1) & (inside.imag < height))
        framed = np.zeros((height + 2, width + 2), np.uint8)
        framed[1:-1, 1:-1] = patch.alpha
        alpha = pixels.bilinear(framed, inside.real[near] + 1, inside.imag[near] + 1) / np.float32(255)
        shows = near[alpha > 0]
        return Hits(patch, at[shows], slots[shows], inside[shows], alpha[alpha > 0], tuple(maps))

    def layers(self, laid: list[Laid], factor: float, first_view: int = 0) -> tuple[list[Texels], np.ndarray]:
        """Return layers for the patches, and which texels they reach. `factor` is swatch pixels per working pixel."""
        remaining = np.ones(len(self.texels), np.float32)
        found = []
        # From the last patch to the first, so that texels already covered cost little.
        for one in reversed(laid):
            hits = self.hits(one, remaining)
            if len(hits.texels):
                found.append((hits, np.maximum(hits.alpha * remaining[hits.texels], 1e-4)))
                remaining[hits.texels] *= np.where(hits.alpha > OPAQUE, 0, 1 - hits.alpha)
        return in_parallel(lambda pair: self._layer(*pair, factor, first_view), found), remaining < 1

    def flat_layers(self, coat: FlatCoat, first: int, view: int) -> list[Texels]:
        """Return a layer for each level of detail on the faces from `first` on, which lie on a coat's tile."""
        corners = self.corners[first:]
        start, a, b = affine(corners - corners[:, :1], coat.corners)
        footprints, turns = np.sqrt(np.abs(np.abs(a) ** 2 - np.abs(b) ** 2)), slope_turns(a, b)
        levels, layers = _level(footprints), []
        slots = np.full(self.size[0] * self.size[1], -1, np.int32)
        slots[self.texels] = self.faces - first
        for level in np.unique(levels[self.counts[first:] > 0]).tolist():
            targets = np.flatnonzero(np.append(levels == level, False)[slots.clip(-1)]).astype(np.int32)
            own, (rows, columns) = slots[targets], np.divmod(targets, self.size[0])
            offsets = (columns + 1j * rows).astype(np.complex64) - corners[:, 0].astype(np.complex64)[own]
            sources = apply_affine(tuple(part.astype(np.complex64)[own] for part in (start, a, b)), offsets)
            crisp = bool(CRISP[0] < np.median(footprints[own[:: 1 + len(own) // 200]]) < CRISP[1])
            box, weights = (0, int(rows[0]), self.size[0], int(rows[-1]) + 1), np.ones(len(own), np.float16)
            layers.append(Texels(view, level, targets, coat.wrapped(sources), weights, own, turns, box, crisp))
        return layers

    def _layer(self, hits: Hits, weights: np.ndarray, factor: float, first_view: int) -> Texels:
        patch, (_, a, b), order = hits.patch, hits.maps, np.argsort(self.texels[hits.texels])
        targets, inside = self.texels[hits.texels][order], hits.inside[order]
        areas = np.abs(np.abs(a) ** 2 - np.abs(b) ** 2)[hits.slots[:: 1 + len(order) // 200]]
        footprint = factor * np.sqrt(np.median(areas))
        angles = patch.bend.turns().at(inside.real, inside.imag)[:, 0].astype(np.float16) if patch.bend else None
        return Texels(
            view=first_view + patch.view,
            level=int(_level(footprint)),
            targets=targets,
            sources=hits.sources[order],
            weights=weights[order].astype(np.float16),
            slots=hits.slots[order].astype(np.min_scalar_type(len(a))),
            turns=slope_turns(a, b),
            box=(0, int(targets[0] // self.size[0]), self.size[0], int(targets[-1] // self.size[0]) + 1),
            crisp=bool(CRISP[0] < footprint < CRISP[1]),
            tone=patch.tone and patch.tone.moved(*map(round, patch.source)),
            angles=angles,
        )


def _level(footprints: np.ndarray) -> np.ndarray:
    return np.asarray(np.floor(np.log2(footprints + 1e-9) + 0.25).clip(0, COARSEST_LEVEL), int)


def slope_turns(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the slope maps for faces whose texels go to the swatch by a z + b conj(z), both y down.

    A renderer's tangent runs along u, and its bitangent is square to that, on the side of v.
    """
    tangent = phase(a + b).conj()
    mirrored = np.abs(b) > np.abs(a)
    return np.column_stack([tangent.conj() * ~mirrored, tangent * mirrored]).astype(np.complex64)
