"""Format 2: the source map of a tileable atlas, and the patches that are laid from it."""

import math
import zipfile
from typing import Any

import numpy as np

from ... import limits
from ...endless.lookup.honeycomb import TIERS, Honeycomb
from ...endless.lookup.outlines import RIM_STEPS, Jigsaw, Rims
from ...endless.lookup.patchwork import Patchwork
from ...raster.replay.layers import Field, Layer, Mosaic, Patch
from ...raster.replay.readying import Readied
from ...raster.replay.source_map import SourceMap
from ...raster.replay.tone import Tones
from .archive import FARTHEST_SOURCE, array, packed, require, shared_fields, views_of

VERSION = 2
TYPES = ("|b1", "|u1", "<u2", "<i2", "<f2", "<f4", "<f8")
LARGEST_CELL = 16000  # Pixels from its centre.


class _Heap:
    """Thousands of small arrays as one run of bytes. The header names each by its place, type and shape."""

    def __init__(self, content: bytes = b"") -> None:
        self.content, self._known = bytearray(content), dict[int, list[Any]]()

    def put(self, values: np.ndarray) -> list[Any]:
        if id(values) not in self._known:  # The pieces of a bond share their bends.
            self.content += bytes(-len(self.content) % values.itemsize)
            self._known[id(values)] = [len(self.content), values.dtype.str, *values.shape]
            self.content += values.tobytes()
        return self._known[id(values)]

    def get(self, name: list[Any], dimensions: int) -> np.ndarray:
        start, kind, *shape = name
        require(kind in TYPES and len(shape) == dimensions and min(shape) > 0, "an array is impossible")
        return np.frombuffer(self.content, kind, math.prod(shape), start).reshape(shape)


def write(texture: Patchwork) -> bytes:
    heap, source_map, outlines = _Heap(), texture.source_map, texture.outlines
    shifts, tones = source_map.readied[0].shifts, source_map.readied[0].tones

    def field(own: Field | None) -> list[Any] | None:
        return [heap.put(own.values), own.x, own.y, own.cell] if own else None

    def layer(own: Layer) -> list[Any]:
        if isinstance(own, Mosaic):
            return [own.x, own.y, heap.put(own.alpha), heap.put(own.sources)]
        assert isinstance(own, Patch)
        return [own.x, own.y, heap.put(own.alpha), own.view, *map(float, own.source), field(own.bend), field(own.tone)]

    header = {
        "size": source_map.size,
        "grid": source_map.grid,
        "swatch_size": source_map.swatch_sizes[0],
        "views": [[view.swatch_size, view.matrix] for view in source_map.views],
        "subpixel": source_map.subpixel,
        "shifts": None if shifts is None else heap.put(shifts),
        "tones": tones and [heap.put(part) for part in (tones.channels, tones.usable, tones.drift, tones.gain)],
        "layers": [layer(own) for own in source_map.layers],
        "basis": texture.honeycomb.basis,
        "jitter": texture.honeycomb.jitter,
        "patches": texture.patches.tolist(),
        "outlines": {"jigsaw": heap.put(outlines.cover)}
        if isinstance(outlines, Jigsaw)
        else {"radii": heap.put(outlines.radii), "feathers": heap.put(outlines.feathers), "unit": outlines.unit},
        "keeps_contrast": texture.keeps_contrast,
    }
    return packed(texture, VERSION, header, {"heap": np.frombuffer(heap.content, np.uint8)})


def read(header: dict[str, Any], archive: zipfile.ZipFile) -> Patchwork:
    heap, patches = _Heap(array(archive, "heap").tobytes()), np.array(header["patches"], int).reshape(-1, 2)
    honeycomb = Honeycomb((_pair(header["basis"][0]), _pair(header["basis"][1])), _pair(header["jitter"]))
    spacing = np.abs(honeycomb.neighbours).max()
    require(honeycomb.area > 0 and spacing < LARGEST_CELL and len(patches) > 0, "its cells are impossible")
    require(0 <= min(honeycomb.jitter) <= max(honeycomb.jitter) < spacing, "its cells are impossible")
    texture = Patchwork(
        source_map=_source_map(header, heap),
        honeycomb=honeycomb,
        patches=patches,
        outlines=_outlines(header["outlines"], heap, len(patches), spacing),
        keeps_contrast=bool(header["keeps_contrast"]),
        **shared_fields(header, archive),
    )
    return texture.without(texture.rejected)


def _pair(values: list[Any]) -> tuple[int, int]:
    first, second = map(int, values)
    return first, second


def _outlines(stored: dict[str, Any], heap: _Heap, count: int, spacing: float) -> Rims | Jigsaw:
    if "jigsaw" in stored:
        cover = heap.get(stored["jigsaw"], 2)
        require(cover.dtype == np.uint8 and not np.remainder(cover.shape, 2).any(), "an outline is impossible")
        return Jigsaw(cover)
    rims = Rims(heap.get(stored["radii"], 2), heap.get(stored["feathers"], 2), float(stored["unit"]))
    fitting = rims.radii.shape == rims.feathers.shape and len(rims.radii) == count and count % TIERS == 0
    small = max(rims.radii.max(), rims.feathers.max()) <= RIM_STEPS and 0 < rims.unit * RIM_STEPS < 2 * spacing
    require(fitting and small, "an outline is impossible")
    return rims


def _source_map(header: dict[str, Any], heap: _Heap) -> SourceMap:
    size, grid, swatch, views = (
        _pair(header["size"]),
        _pair(header["grid"]),
        _pair(header["swatch_size"]),
        views_of(header),
    )
    require(min(*size, *grid) > 0 and size[0] * size[1] <= limits.OUTPUT_PIXELS, "its atlas is too large")
    tones = header["tones"] and Tones(*map(heap.get, header["tones"], (3, 2, 3, 3)))
    shifts = header["shifts"] and heap.get(header["shifts"], 3)

    def field(stored: list[Any] | None, channels: int) -> Field | None:
        if stored is None:
            return None
        own = Field(heap.get(stored[0], 3), *map(int, stored[1:]))
        require(len(own.values) == channels and own.cell > 0, "a bend or a tone is impossible")
        return own

    def layer(x: int, y: int, mask: list[Any], *rest: Any) -> Layer:
        alpha = heap.get(mask, 2)
        if len(rest) == 1:
            mosaic = Mosaic(int(x), int(y), alpha, heap.get(rest[0], 3))
            require(mosaic.sources.shape == (3, *alpha.shape), "a patch is out of place")
            return mosaic
        view, u, v, bend, tone = rest
        require(0 <= view < len(views) and abs(u) + abs(v) < FARTHEST_SOURCE, "a patch is out of place")
        fields = field(bend, 2), field(tone, tones.channels.shape[2]) if tones else None
        return Patch(int(x), int(y), alpha, int(view), (float(u), float(v)), *fields)

    layers = [layer(*stored) for stored in header["layers"]]
    require(bool(layers), "it has no patches")
    return SourceMap(size, grid, [swatch], views, True, layers, bool(header["subpixel"]), [Readied(shifts, tones)])
