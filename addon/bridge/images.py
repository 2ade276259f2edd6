"""Blender images to arrays and back.

Arrays have their top row first and straight alpha, and colour is display-encoded, exactly as on
the command line. Blender keeps 8-bit images that way, and all deeper ones linear and premultiplied.
"""

import hashlib
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import (
    Image,
    Library,
)

from ...engine import files, pixels, remembering, validate
from ...engine.errors import SwatchworkError
from ...engine.formats import heif, icc, image_header
from ...engine.formats.png import encode_png
from ...engine.surface.uv_atlas import FIRST_UDIM
from ..tasks.records import Picture
from ..toolkit.scratch import new_data

DIGEST, ORIENTATION = "swatchwork_digest", "swatchwork_orientation"
SNAPSHOTS = (".jpg", ".jpeg")  # Their pixels are the same in any working space.


@dataclass(frozen=True)
class Source:
    """An image that has been read, with what is needed to keep a copy of it."""

    name: str
    pixels: np.ndarray
    kind: str
    space: str | None
    """The colour space of an 8-bit or 16-bit colour image."""
    content: bytes | None
    """Its file, if the pixels are those of one."""
    suffix: str = ".png"
    orientation: int = 1


def resolve(path: str, library: Library | None = None) -> Path:
    return Path(bpy.path.abspath(path, library=library))


def read_file(path: Path, kind: str) -> Source:
    orientation = image_header.inspect(path)
    if remembering.is_on() and path.suffix.lower() in SNAPSHOTS:  # The panel has most likely just read it.
        return remembering.recalled_by((path.name, path.read_bytes(), kind), lambda: _decoded(path, kind, orientation))
    return _decoded(path, kind, orientation)


def _decoded(path: Path, kind: str, orientation: int) -> Source:
    if heif.format_of(path):
        return _read_heif(path, kind)
    with new_data(keep=False):
        try:
            image = bpy.data.images.load(str(path))
        except RuntimeError as error:
            raise SwatchworkError(f"Blender cannot read {path} as an image.") from error
        _interpret(image, kind, None)
        return _read(image, path.name, kind, path.read_bytes(), path.suffix, orientation)


def _read_heif(path: Path, kind: str) -> Source:
    """Only the newest Blenders read AVIF, so the copy that is kept is a PNG where another decoder is at hand."""
    content, suffix = path.read_bytes(), path.suffix
    with new_data(keep=False):
        if not _from_content(path.name, content, suffix, kind, None).size[0]:
            profile = icc.embedded(content)
            content, suffix = encode_png(heif.decoded(path), profile.content if profile else b""), ".png"
        return _read(_from_content(path.name, content, suffix, kind, None), path.name, kind, content, suffix)


def read_image(image: Image, kind: str) -> Source:
    """Read a packed, generated, painted or file-backed image as Blender shows it."""
    if image.source not in ("FILE", "GENERATED") or image.type not in ("IMAGE", "UV_TEST"):
        raise SwatchworkError(
            f'"{image.name}" is a movie, a render, a UDIM set or has several layers. Use a plain image.'
        )
    content, path = None, resolve(image.filepath, image.library)
    if image.source == "FILE" and not image.is_dirty:
        if image.packed_file:
            content = image.packed_file.data
        elif path.is_file() or not image.has_data:
            image_header.inspect(path)
            content = path.read_bytes()
            if heif.format_of(path):
                return _read_heif(path, kind)
        if content and kind != "color" and not image.colorspace_settings.is_data:
            # Blender would take this data map for colour and bend its values; the file has them straight.
            with new_data(keep=False):
                return _read(
                    _from_content(image.name, content, path.suffix, kind, None), image.name, kind, content, path.suffix
                )
    return _read(image, image.name, kind, content, path.suffix or ".png", image.get(ORIENTATION, 1))


def read_tiles(image: Image, kind: str) -> dict[int, Source]:
    """Read an image, or each tile of a UDIM set."""
    if image.source != "TILED":
        return {FIRST_UDIM: read_image(image, kind)}
    if image.is_dirty:
        raise SwatchworkError(f'"{image.name}" has changes that are not saved. Save or pack it first.')
    packed, tiles = {own.tile_number: own.packed_file.data for own in image.packed_files}, {}
    for number in sorted(tile.number for tile in image.tiles):
        row, column = divmod(number - FIRST_UDIM, 10)
        name = image.filepath.replace("<UDIM>", str(number)).replace("<UVTILE>", f"u{column + 1}_v{row + 1}")
        path = resolve(name, image.library)
        content = packed.get(number) or files.existing(path).read_bytes()
        with new_data(keep=False):
            tile = _from_content(image.name, content, path.suffix, kind, image.colorspace_settings.name)
            tiles[number] = _read(tile, image.name, kind, content, path.suffix)
    return tiles


def keep(source: Source) -> Image:
    """Return a packed copy of a source. Results that use the same one share it."""
    digest = hashlib.sha1(
        (source.content or source.pixels.tobytes()) + f"{source.kind}{source.space}{source.orientation}".encode()
    ).hexdigest()
    for image in bpy.data.images:
        if image.get(DIGEST) == digest and not image.library and not image.is_dirty:
            return image
    name = f".Swatch {source.name}"
    if source.content:
        image = _from_content(name, source.content, source.suffix, source.kind, source.space)
    else:
        image = write(name, {FIRST_UDIM: Picture.of(source.pixels, source.kind)}, source.space)
    image[DIGEST], image[ORIENTATION] = digest, source.orientation
    return image


def write(name: str, tiles: dict[int, Picture], space: str | None = None) -> Image:
    """Return a new packed image, tiled if it has any UDIM tile but the first."""
    first = next(iter(tiles.values()))
    suffix = ".png" if first.png else ".exr"
    contents = {number: picture.png or _exr(picture) for number, picture in tiles.items()}
    space = space if first.png else None
    if list(tiles) == [FIRST_UDIM]:
        return _from_content(name, contents[FIRST_UDIM], suffix, first.kind, space)
    with tempfile.TemporaryDirectory() as folder:
        for number, content in contents.items():
            Path(folder, f"tile.{number}{suffix}").write_bytes(content)
        image = bpy.data.images.new(name, 1, 1, tiled=True)
        for number in tiles.keys() - {FIRST_UDIM}:
            image.tiles.new(number)
        if FIRST_UDIM not in tiles:
            image.tiles.remove(image.tiles.get(FIRST_UDIM))
        image.filepath = str(Path(folder, f"tile.<UDIM>{suffix}"))
        image.reload()
        _interpret(image, first.kind, space, linear=not first.png)
        image.pack()
    name_file(image)
    return image


def name_file(image: Image, suffix: str = "") -> None:
    """Name the file that a packed image unpacks to after the image, so that no two results share one."""
    tile = ".<UDIM>" if image.source == "TILED" else ""
    suffix = suffix or Path(image.filepath_raw).suffix
    image.filepath_raw = f"//textures/{bpy.path.clean_name(image.name.lstrip('.'))}{tile}{suffix}"
    for packed in image.packed_files:  # Each tile is unpacked under a name of its own.
        packed.filepath = image.filepath_raw.replace("<UDIM>", str(packed.tile_number))


def _from_content(name: str, content: bytes, suffix: str, kind: str, space: str | None) -> Image:
    image = bpy.data.images.new(name, 1, 1, float_buffer=suffix.lower() in (".exr", ".hdr"))
    image.pack(data=content, data_len=len(content))
    name_file(image, suffix)
    image.source = "FILE"
    if suffix.lower() == ".exr":
        image.alpha_mode = "PREMUL"
    _interpret(image, kind, space)
    return image


def _interpret(image: Image, kind: str, space: str | None, linear: bool = False) -> None:
    """Set the colour space without naming one, since OCIO configurations name them as they like."""
    if kind != "color":
        image.colorspace_settings.is_data = True
    elif linear:
        with new_data(keep=False):
            image.colorspace_settings.name = bpy.data.images.new(
                "Linear", 1, 1, float_buffer=True
            ).colorspace_settings.name
        image.alpha_mode = "PREMUL"
    elif space:
        image.colorspace_settings.name = cast(Any, space)


def _read(image: Image, name: str, kind: str, content: bytes | None, suffix: str, orientation: int = 1) -> Source:
    width, height = image.size
    if not width or not height:
        raise SwatchworkError(f"Blender cannot read {name} as an image. It may be damaged.")
    validate.image_size(width, height, name)
    values = np.empty(width * height * image.channels, np.float32)
    cast(Any, image.pixels).foreach_get(values)
    values = image_header.upright(values.reshape(height, width, -1)[::-1], orientation)
    if pixels.has_alpha(values) and (image.alpha_mode == "NONE" or (values[..., -1] == 1).all()):
        values = values[..., :-1]
    if (
        kind == "data"
        and values.shape[2] == 3
        and (values[..., 0] == values[..., 1]).all()
        and (values[..., 0] == values[..., 2]).all()
    ):
        values = values[..., :1]
    if not image.is_float:
        return Source(
            name, pixels.to_depth(values, np.uint8), kind, image.colorspace_settings.name, content, suffix, orientation
        )
    if content and suffix.lower() in (".png", *((".tif", ".tiff") * (not pixels.has_alpha(values)))):
        stored = values
        if not image.colorspace_settings.is_data:  # Blender has made it linear; the file has the values as they are.
            with new_data(keep=False):
                as_data = _from_content(name, content, suffix, "data", None)
                stored = pixels.to_float(_read(as_data, name, "normal", None, suffix, orientation).pixels)
        deep = pixels.to_depth(np.nan_to_num(stored), np.uint16)
        if np.abs(pixels.to_float(deep) - stored).max() < 1e-6:
            return Source(name, deep, kind, image.colorspace_settings.name, content, suffix, orientation)
    values = (
        pixels.from_linear(values, image.alpha_mode != "CHANNEL_PACKED")
        if kind == "color"
        else np.ascontiguousarray(values)
    )
    return Source(name, values, kind, None, content, suffix, orientation)


def _exr(picture: Picture) -> bytes:
    assert picture.values is not None
    values = pixels.to_linear(picture.values) if picture.kind == "color" else picture.values
    rgba = np.ones((*values.shape[:2], 4), np.float32)
    rgba[..., :3] = pixels.colour(values)[::-1]
    if pixels.has_alpha(values):
        rgba[..., 3] = values[::-1, :, -1]
    with new_data(keep=False):
        image = bpy.data.images.new(
            "Float",
            values.shape[1],
            len(values),
            alpha=pixels.has_alpha(values),
            float_buffer=True,
            is_data=picture.kind != "color",
        )
        cast(Any, image.pixels).foreach_set(rgba.ravel())
        image.pack()
        return bytes(image.packed_file.data)
