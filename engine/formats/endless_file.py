"""Saved endless textures: a zip of NumPy arrays and a JSON header, with no pickle. See docs/formats.md."""

import io
import json
import zipfile
import zlib
from itertools import pairwise
from typing import IO, Any

import numpy as np

from .. import files, limits, validate
from ..endless.lookup import GUTTER, MOST_SEED, EndlessTexture, Swap
from ..endless.wang_layout import Layout
from ..errors import SwatchworkError
from ..raster.replay.layers import Patch
from ..raster.replay.source_map import KINDS
from ..raster.replay.turned_views import View
from ..validate import check_proportions

FORMAT, VERSION = "swatchwork-endless", 1
MOST_UNPACKED = 8 * 2**30  # More than any texture that can be built.
MOST_PACKING = 200  # Real swatches compress far less; a file that claims more is a bomb.
SMALL_FILE = 256 * 2**20  # Up to this size, any ratio of packing is harmless.
LEAST_SCALE, MOST_SCALE = 0.1, 5  # Of a view: wider than any that is ever stored.
FARTHEST_SOURCE = 1e6  # Pixels, far past any swatch's edge.


def save_endless(texture: EndlessTexture, path: files.PathLike) -> None:
    """Write a prepared texture with all its maps."""
    with files.replacing(path) as scratch:
        scratch.write_bytes(to_bytes(texture))


def load_endless(path: files.PathLike) -> EndlessTexture:
    file = files.existing(path)
    try:
        with file.open("rb") as stream:
            return _load(stream, file.name)
    except OSError as error:
        raise SwatchworkError(f"Cannot read {file}: {error.strerror or error}.") from error


def from_bytes(data: bytes) -> EndlessTexture:
    return _load(io.BytesIO(data), "The stored texture")


def to_bytes(texture: EndlessTexture) -> bytes:
    patches = [patch for ground in texture.grounds for patch in ground] + [swap.patch for swap in texture.patches]
    header = {
        "format": FORMAT,
        "version": VERSION,
        "maps": [[name, kind] for name, (_, kind) in texture.maps.items()],
        "colours": texture.layout.colours,
        "variants": texture.layout.variants,
        "block": texture.block,
        "factor": texture.factor,
        "views": [[view.swatch_size, view.matrix] for view in texture.views],
        "grounds": [len(ground) for ground in texture.grounds],
        "patches": [[swap.ground, swap.worst_seam] for swap in texture.patches],
        "layers": [[p.x, p.y, p.alpha.shape[1], p.alpha.shape[0], p.view, *p.source] for p in patches],
        "arrangements": texture.arrangements,
        "rejected": sorted(texture.rejected),
        "seed": texture.seed,
        "regular": texture.regular,
    }
    arrays = {"masks": np.concatenate([patch.alpha.ravel() for patch in patches])}
    arrays |= {f"map{index}": image for index, (image, _) in enumerate(texture.maps.values())}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        # A ZipInfo has a fixed date, so the same texture gives the same bytes.
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header, default=int), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            np.save(content := io.BytesIO(), array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED, 3)
    return stream.getvalue()


def _load(stream: IO[bytes], name: str) -> EndlessTexture:
    try:
        with zipfile.ZipFile(stream) as archive:
            unpacked, packed = (
                sum(getattr(item, size) for item in archive.infolist()) for size in ("file_size", "compress_size")
            )
            _require(
                unpacked <= min(MOST_UNPACKED, max(SMALL_FILE, MOST_PACKING * packed)), "it unpacks to far too much"
            )
            header = json.loads(archive.read("header.json"))
            _require(header["format"] == FORMAT, "it is another kind of file")
            if header["version"] > VERSION:
                raise SwatchworkError(
                    f"{name} was saved by a newer Swatchwork, in format {header['version']}. "
                    f"This one reads up to format {VERSION}: please update."
                )
            return _texture(header, archive)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        ValueError,
        TypeError,
        ArithmeticError,
        RuntimeError,
        SyntaxError,
    ) as error:
        raise SwatchworkError(f"{name} is damaged, or is not an endless texture ({error}).") from error


def _require(holds: bool | np.bool_, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """Read an array by its true length, whatever its header claims."""
    content = io.BytesIO(data := archive.read(f"{name}.npy"))
    np.lib.format.read_magic(content)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(content)
    return np.frombuffer(data, dtype, offset=content.tell()).reshape(shape, order="F" if by_column else "C")


def _texture(header: dict[str, Any], archive: zipfile.ZipFile) -> EndlessTexture:
    corner, across, down, face = map(int, header["variants"])
    layout, (width, height), factor = (
        Layout(int(header["colours"]), (corner, across, down, face)),
        map(int, header["block"]),
        int(header["factor"]),
    )
    _require(min(layout.colours, *layout.variants, width, height, factor) > 0, "a size is not positive")
    _require(layout.starts[-1] * width * height * factor**2 <= limits.OUTPUT_PIXELS, "its blocks are too large")
    maps = {
        str(name): (
            validate.image(_array(archive, f"map{index}"), "A map"),
            validate.choice(kind, KINDS, "kind of map"),
        )
        for index, (name, kind) in enumerate(header["maps"])
    }
    views = [
        View(0, (int(size[0]), int(size[1])), (float(a), float(b), float(c), float(d)))
        for size, (a, b, c, d) in header["views"]
    ]
    _require(
        all(
            np.linalg.svd(view.linear, compute_uv=False)[-1] > LEAST_SCALE and np.abs(view.linear).max() < MOST_SCALE
            for view in views
        ),
        "a view is impossible",
    )
    masks, patches, start = _array(archive, "masks").astype(np.uint8), [], 0
    for x, y, columns, rows, view, u, v in header["layers"]:
        inside = (
            min(x, y, view, columns - 1, rows - 1) >= 0
            and x + columns <= width + 2 * GUTTER
            and y + rows <= height + 2 * GUTTER
        )
        _require(inside and view < len(views) and abs(u) + abs(v) < FARTHEST_SOURCE, "a patch is out of place")
        patches.append(
            Patch(
                int(x),
                int(y),
                masks[start : (start := start + columns * rows)].reshape(rows, columns),
                int(view),
                (float(u), float(v)),
            )
        )
    ends = np.cumsum([0, *header["grounds"]])
    grounds = [patches[first:last] for first, last in pairwise(ends)]
    swaps = [
        Swap(int(ground), patch, float(worst))
        for (ground, worst), patch in zip(header["patches"], patches[ends[-1] :], strict=True)
    ]
    arrangements = [[int(index) for index in chosen] for chosen in header["arrangements"]]
    _require(
        len(grounds) == sum(layout.grounds) and len(arrangements) == layout.starts[-1] and all(grounds) and bool(maps),
        "blocks are missing",
    )
    _require(all(0 <= index < len(swaps) for chosen in arrangements for index in chosen), "a patch is missing")
    _require(
        all(0 <= swap.ground < len(grounds) for swap in swaps) and 0 <= header["seed"] < MOST_SEED,
        "a number is out of range",
    )
    texture = EndlessTexture(
        maps,
        layout,
        (width, height),
        factor,
        views,
        grounds,
        swaps,
        arrangements,
        int(header["seed"]),
        frozenset(map(int, header["rejected"])),
        bool(header["regular"]),
    )
    for name, (image, _) in maps.items():
        check_proportions(image, texture.swatch_size, f"The {name} map")
    return texture
