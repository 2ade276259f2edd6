"""Turn what lies on a surface into the layers of a source map over its UV image."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from .. import pixels
from ..raster.replay.layers import Band, Field
from ..vector.affine import affine, apply_affine
from .aligned.baking import FlatCoat
from .patches.covering import Laid
from .patches.uv_texels import Atlas

COARSEST_LEVEL = 6  # Beyond it the swatch is one colour.
OPAQUE = 0.998  # Within rounding of a mask's 255.
CRISP = (0.7, 1.3)  # Swatch pixels to a texel. Finer texels need interpolating, and coarser ones averaging.
FULL_TURN = 2**16
LAYER_TEXELS = 2**19  # Patches are gathered into layers of about this many, since each layer costs time in Python.
Columns = tuple[np.ndarray, ...]


@dataclass(frozen=True)
class Texels:
    """Scattered pixels of the output, each read from a place of its own in one view."""

    view: int
    level: int
    """Each pixel averages about 2 ** level source pixels across."""
    crisp: bool
    """Whether its pixels are about as large as the swatch's, so that any averaging would only blur."""
    width: int
    targets: np.ndarray
    """Flat output pixels, ascending. One that lies under several patches is there for each."""
    sources: np.ndarray
    """Complex, in the view's working pixels."""
    weights: np.ndarray
    """float16. All layers' weights add up."""
    turns: np.ndarray
    """See `_turns`."""
    tones: np.ndarray
    """(pixels, channels) to add to the swatch's measured channels. It may have no channels."""

    @property
    def box(self) -> tuple[int, int, int, int]:
        return 0, int(self.targets[0]) // self.width, self.width, int(self.targets[-1]) // self.width + 1

    def weighed(self, weights: np.ndarray) -> "Texels":
        # Never quite nothing, in case the other covering missed a speck.
        return replace(self, weights=np.maximum(self.weights * weights, 1e-6).astype(np.float16))

    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        ends = np.array([band.top, band.top + band.planes.shape[1]], self.targets.dtype) * self.width
        chosen = slice(*np.searchsorted(self.targets, ends))
        at, weights = self.targets[chosen] - ends[0], self.weights[chosen].astype(np.float32)
        if not len(at):
            return
        source, zoom = band.reduced(self.view, self.level)
        places = self.sources[chosen]
        x, y = (places.real + 0.5) * zoom[0] - 0.5, (places.imag + 0.5) * zoom[1] - 0.5
        if self.crisp:
            values = band.read(self.view, x, y).T
        else:
            values = pixels.bilinear(source, *band.within(self.view, source.shape, x, y))
        if self.tones.size and (shares := band.tone_shares[self.view]) is not None:
            values += self.tones[chosen].astype(np.float32) @ shares
        for first, kind in band.normals:
            turns, green, tilts = self.turns[chosen], 1 if kind == "normal" else -1, values[:, first:]
            angles = (turns & ~np.uint16(1)) * np.float32(green * 2 * np.pi / FULL_TURN)
            across, up, cos, sin = tilts[:, 0] - 0.5, tilts[:, 1] - 0.5, np.cos(angles), np.sin(angles)
            up, across = across * sin + up * cos, across * cos - up * sin
            tilts[:, 0], tilts[:, 1] = across + 0.5, np.where(turns & 1, -up, up) + 0.5
        starts = np.flatnonzero(np.diff(at, prepend=-1))
        at = at[starts].astype(np.intp)
        for plane, column in zip(band.planes.reshape(len(band.planes), -1), (*values.T, 1), strict=True):
            plane[at] += weights * column if len(at) == len(weights) else np.add.reduceat(weights * column, starts)


def patch_layers(atlas: Atlas, laid: list[Laid], factor: float, first_view: int) -> list[Texels]:
    """`factor` is swatch pixels per working pixel."""
    remaining, layers = np.ones(len(atlas.texels), np.float32), []
    waiting, counts = defaultdict[tuple[int, int, bool, int], list[Columns]](list), defaultdict[object, int](int)

    def gather(kind: tuple[int, int, bool, int]) -> None:
        columns = [np.concatenate(column) for column in zip(*waiting.pop(kind), strict=True)]
        order, counts[kind] = np.argsort(columns[0]), 0
        layers.append(Texels(*kind[:3], atlas.size[0], *(column[order] for column in columns)))

    # From the last patch to the first, so that texels already covered cost little.
    for one in reversed(laid):
        if found := _showing(atlas, one.trimmed(), remaining):
            footprint, columns = factor * found[0], found[1]
            kind = (first_view + one.patch.view, int(_level(footprint)), _is_crisp(footprint), columns[-1].shape[1])
            waiting[kind].append(columns)
            counts[kind] += len(columns[0])
            if counts[kind] > LAYER_TEXELS:
                gather(kind)
    for kind in list(waiting):
        gather(kind)
    return layers


def _showing(atlas: Atlas, laid: Laid, remaining: np.ndarray) -> tuple[float, Columns] | None:
    """Take a patch's share of what remains of each texel. Return its pixels to a texel, and its part of a layer."""
    patch, (height, width) = laid.patch, laid.patch.alpha.shape
    at, inside, a, b = atlas.placed(laid.faces, laid.corners - complex(patch.x, patch.y), remaining)
    near = np.flatnonzero((inside.real > -1) & (inside.real < width) & (inside.imag > -1) & (inside.imag < height))
    framed = np.zeros((height + 2, width + 2), np.uint8)
    framed[1:-1, 1:-1] = patch.alpha
    alpha = pixels.bilinear(framed, inside.real[near] + 1, inside.imag[near] + 1) / np.float32(255)
    shows, alpha = near[alpha > 0], alpha[alpha > 0]
    if not len(shows):
        return None
    at, inside, a, b = at[shows], inside[shows], a[shows], b[shows]
    weights = np.maximum(alpha * remaining[at], 1e-4).astype(np.float16)
    remaining[at] *= np.where(alpha > OPAQUE, 0, 1 - alpha)
    sources, angles = inside, np.float32(0)
    if bend := patch.bend:
        both = Field(np.concatenate([bend.values, bend.turns().values]), bend.x, bend.y, bend.cell)
        across, down, angles = both.at(inside.real, inside.imag).T
        sources = sources + (across + 1j * down)
    if facing := patch.facing:
        sources, angles = facing(sources), -angles if facing.mirrors else angles
        a, b = map(facing, (b, a) if facing.mirrors else (a, b))
    sources = sources + np.complex64(complex(*patch.source))
    tones = np.zeros((len(at), 0))
    if patch.tone:
        tones = patch.tone.at(inside.real, inside.imag)
    columns = atlas.texels[at], sources, weights, _turns(a, b, angles), tones.astype(np.float16)
    return _usual_footprint(a, b), columns


def flat_layers(atlas: Atlas, coat: FlatCoat, first: int, view: int) -> list[Texels]:
    """Return a layer for each level of detail on the faces from `first` on, which lie on a coat's tile."""
    corners, width = atlas.corners[first:], atlas.size[0]
    start, a, b = affine(corners - corners[:, :1], coat.corners)
    levels, turns, layers = _level(_footprints(a, b)), _turns(a, b, np.float32(0)), []
    slots = np.full(width * atlas.size[1], -1, np.int32)
    slots[atlas.texels] = atlas.faces - first
    for level in np.unique(levels[np.diff(atlas.firsts[first:]) > 0]).tolist():
        targets = np.flatnonzero(np.append(levels == level, False)[slots.clip(-1)]).astype(np.int32)
        own, (rows, columns) = slots[targets], np.divmod(targets, width)
        offsets = (columns + 1j * rows).astype(np.complex64) - corners[:, 0].astype(np.complex64)[own]
        maps = tuple(part.astype(np.complex64)[own] for part in (start, a, b))
        sources, crisp = coat.wrapped(apply_affine(maps, offsets)), _is_crisp(_usual_footprint(*maps[1:]))
        weights, tones = np.ones(len(own), np.float16), np.zeros((len(own), 0))
        layers.append(Texels(view, level, crisp, width, targets, sources, weights, turns[own], tones))
    return layers


def _footprints(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(np.abs(np.abs(a) ** 2 - np.abs(b) ** 2)))


def _usual_footprint(a: np.ndarray, b: np.ndarray) -> float:
    some = np.sort(_footprints(a[:: 1 + len(a) // 200], b[:: 1 + len(a) // 200]))
    return float(some[len(some) // 2])


def _is_crisp(footprint: float) -> bool:
    return CRISP[0] < footprint < CRISP[1]


def _level(footprints: np.ndarray | float) -> np.ndarray:
    return np.asarray(np.floor(np.log2(footprints + 1e-9) + 0.25).clip(0, COARSEST_LEVEL), int)


def _turns(a: np.ndarray, b: np.ndarray, angles: np.ndarray | np.float32) -> np.ndarray:
    """Return how far a normal turns, in `FULL_TURN`s, and in the lowest bit whether it is then mirrored.

    Texels go to the swatch by a z + b conj(z), and a bend adds `angles`. A renderer's tangent
    runs along u, and its bitangent is square to that, on the side of v.
    """
    halves = np.rint((np.angle(a + b) + angles) * (FULL_TURN / 4 / np.pi)).astype(np.int32)
    return np.asarray(2 * halves + (np.abs(b) > np.abs(a))).astype(np.uint16)
