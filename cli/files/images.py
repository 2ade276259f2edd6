"""Image files outside Blender, through OpenImageIO.

In memory an image is upright with straight alpha, and keeps its file's depth. Colour is
display-encoded, so float files, which are linear, are converted on the way in and out.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ...engine import files, pixels, validate
from ...engine.errors import SwatchworkError
from ...engine.formats import heif, image_header
from ..console import note

DEPTHS = {".png": 2, ".tif": 4, ".tiff": 4, ".exr": 4, ".jpg": 1, ".jpeg": 1, ".webp": 1}
"""The most bytes a channel that each format holds."""
TILED = (".tif", ".tiff", ".exr")
LONGEST_SIDE = {".webp": 16383, ".jpg": 65500, ".jpeg": 65500}
TILE = 256  # Pixels across a streamed file's tiles, as most viewers expect.
_COMPRESSION = {".jpg": "jpeg:95", ".jpeg": "jpeg:95", ".webp": "lossless:70"}
MOST_CHANNELS = 16  # A file with more is not read whole; its colour comes first.
RANGE_SLACK = 0.002  # Half an 8-bit step: clipping no more than this loses nothing.


def read_image(path: Path, kind: str = "color") -> np.ndarray:
    """Return (height, width, 1 to 4 channels) of uint8, uint16 or float32."""
    orientation = image_header.inspect(path)
    if heif.format_of(path):
        return heif.decoded(path)
    source = _opened(path)
    try:
        spec = source.spec()
        validate.image_size(spec.width, spec.height, path.name)
        depth = {"uint8": "uint8", "uint16": "uint16"}.get(str(spec.format), "float")
        image = source.read_image(0, 0, 0, spec.nchannels if spec.nchannels < MOST_CHANNELS else 4, depth)
        if image is None or source.has_error:
            raise SwatchworkError(f"{path} is damaged: {_reason(source.geterror())}")
    finally:
        source.close()
    image = image_header.upright(image.reshape(spec.height, spec.width, -1)[..., _shown(spec)], orientation)
    is_premultiplied = not spec.get_int_attribute("oiio:UnassociatedAlpha")
    if kind == "color" and depth == "float":
        image = pixels.from_linear(image, premultiplied=is_premultiplied)
    elif is_premultiplied and depth != "float" and pixels.has_alpha(image) and source.format_name() == "tiff":
        image = pixels.unpremultiplied(image)
    return image


def _shown(spec: oiio.ImageSpec) -> list[int] | slice:
    """Return the channels of colour and alpha. A render may also have depth and passes."""
    if spec.nchannels >= MOST_CHANNELS or set(spec.channelnames) <= {*"RGBAYI", "channel3"}:
        return slice(4)
    ends = [name.rpartition(".")[2] for name in spec.channelnames]
    colour = [ends.index(name) for name in "RGB"] if set("RGB") <= set(ends) else [0]
    return colour + [spec.alpha_channel] * (spec.alpha_channel > 0)


def size_of(path: Path) -> tuple[int, int]:
    """Return the (width, height) that `read_image` would give, without decoding the pixels."""
    sideways = image_header.inspect(path) in image_header.SIDEWAYS
    if heif.format_of(path):
        return pixels.size_of(heif.decoded(path))
    source = _opened(path)
    spec = source.spec()
    source.close()
    return (spec.height, spec.width) if sideways else (spec.width, spec.height)


def _opened(path: Path) -> oiio.ImageInput:
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    config.attribute("oiio:reorient", 0)
    source = oiio.ImageInput.open(str(path), config)
    if source is None:
        raise SwatchworkError(f"{path} is not an image that can be read: {_reason(oiio.geterror())}")
    return source


def check_output(path: Path, size: tuple[int, int] = (1, 1)) -> None:
    suffix = path.suffix.lower()
    if suffix not in DEPTHS:
        raise SwatchworkError(f"Cannot write {path.name}: use one of {', '.join(DEPTHS)}.")
    if max(size) > LONGEST_SIDE.get(suffix, 2**31):
        raise SwatchworkError(
            f"A {suffix} file holds at most {LONGEST_SIDE[suffix]} pixels each way. Write PNG, TIFF or EXR."
        )


def write_images(
    paths: list[Path], images: Iterable[tuple[np.ndarray, str]], dpi: float | None = None, profile: bytes = b""
) -> None:
    """Write (image, kind) pairs, all or none. The ICC `profile` is the colours'."""
    with files.replacing_all(paths) as scratches:
        pending = iter(images)
        for scratch, path in zip(scratches, paths, strict=True):
            _write_whole(scratch, path, *next(pending), dpi, profile)


def write_bands(
    scratch: Path,
    path: Path,
    size: tuple[int, int],
    rows: Callable[[int, int], np.ndarray],
    kind: str,
    dpi: float | None = None,
    tiled: bool = False,
    profile: bytes = b"",
) -> None:
    """Write to `scratch`, which stands in for `path`, an image whose `rows(top, count)` come on demand."""
    check_output(path, size)
    suffix, (width, height) = path.suffix.lower(), size
    sample = _for_file(rows(0, 1), suffix, kind)
    spec = oiio.ImageSpec(
        width,
        height,
        sample.shape[2],
        {"float16": "half", "float32": "float"}.get(sample.dtype.name, sample.dtype.name),
    )
    if sample.shape[2] <= 2:
        spec.channelnames, spec.alpha_channel = ("Y", "A")[: sample.shape[2]], 1 if sample.shape[2] == 2 else -1
    spec.attribute("oiio:UnassociatedAlpha", int(sample.dtype.kind == "u" or kind != "color"))
    spec.attribute("compression", _COMPRESSION.get(suffix, "zip:2" if suffix in TILED else "zip"))
    spec.attribute("png:compressionLevel", 2)
    if profile and kind == "color" and sample.dtype.kind == "u":
        spec.attribute("ICCProfile", oiio.TypeDesc(f"uint8[{len(profile)}]"), np.frombuffer(profile, np.uint8))
    if dpi:
        for name, value in (("XResolution", float(dpi)), ("YResolution", float(dpi)), ("ResolutionUnit", "in")):
            spec.attribute(name, value)
    if tiled:
        spec.tile_width = spec.tile_height = TILE
        spec.attribute("tiff:bigtiff", int(sample.nbytes * height > 2**31))
    if suffix in (".jpg", ".jpeg"):
        _claim_room(scratch, sample.nbytes * height + 4096)
    output = oiio.ImageOutput.create(str(path))
    written, lossy = output.open(str(scratch), spec), set()
    try:
        for top in range(0, height if written else 0, TILE):
            given = rows(top, min(TILE, height - top))
            band = _for_file(given, suffix, kind)
            lossy |= _losses(given, band, path)
            written = (
                output.write_tiles(0, width, top, top + len(band), 0, 1, band)
                if tiled
                else output.write_scanlines(top, top + len(band), 0, band)
            )
            if not written:
                break
    finally:
        written = output.close() and written
    # Some writers do not notice a full disk when they flush, so the file's end is read back.
    if not written or not _reads_back(scratch):
        raise SwatchworkError(f"Cannot write {path}: {_reason(output.geterror()) or 'the disk may be full.'}")
    for message in sorted(lossy):
        note(message)


def _claim_room(scratch: Path, size: int) -> None:
    """Fail now if the disk is full. The JPEG library would end the whole process instead."""
    with scratch.open("wb") as file:
        for start in range(0, size, 2**22):
            file.write(bytes(min(2**22, size - start)))


def _write_whole(scratch: Path, path: Path, image: np.ndarray, kind: str, dpi: float | None, profile: bytes) -> None:
    write_bands(
        scratch, path, pixels.size_of(image), lambda top, count: image[top : top + count], kind, dpi, profile=profile
    )


def _for_file(image: np.ndarray, suffix: str, kind: str) -> np.ndarray:
    if suffix in (".jpg", ".jpeg"):
        image = pixels.colour(image)
    if suffix == ".webp" and image.shape[2] < 3:
        image = image[..., [0, 0, 0, 1][: image.shape[2] + 2]]
    if suffix == ".exr" and image.dtype == np.uint8 and not pixels.has_alpha(image):
        # Half floats hold every 8-bit level, and a table is far quicker than the curve.
        levels = np.arange(256) / 255
        image = (pixels.decode_srgb(levels) if kind == "color" else levels).astype(np.float16).take(image)
    elif suffix == ".exr" or (image.dtype.kind == "f" and DEPTHS[suffix] == 4):
        image = pixels.to_linear(image) if kind == "color" else pixels.to_float(image)
    elif image.itemsize > DEPTHS[suffix]:
        image = pixels.to_depth(pixels.to_float(image), np.uint8 if DEPTHS[suffix] == 1 else np.uint16)
    return np.ascontiguousarray(image)


def _losses(given: np.ndarray, stored: np.ndarray, path: Path) -> set[str]:
    found = set()
    if pixels.has_alpha(given) and not pixels.has_alpha(stored) and pixels.to_float(given[..., -1]).min() < 1:
        found.add(f"{path.name} cannot hold alpha; write PNG to keep it.")
    if (
        given.dtype.kind == "f"
        and stored.dtype.kind == "u"
        and (given.min() < -RANGE_SLACK or given.max() > 1 + RANGE_SLACK)
    ):
        found.add(f"Values outside 0 to 1 were clipped in {path.name}; write EXR to keep them.")
    return found


def _reads_back(path: Path) -> bool:
    try:
        if path.suffix.lower() not in TILED:
            image_header.inspect(path)
    except SwatchworkError:
        return False
    if (source := oiio.ImageInput.open(str(path))) is None:
        oiio.geterror()
        return False
    spec = source.spec()
    if spec.tile_width:
        last = source.read_tile((spec.width - 1) // TILE * TILE, (spec.height - 1) // TILE * TILE, 0)
    else:
        last = source.read_scanline(spec.height - 1 if path.suffix.lower() in TILED else 0, 0)
    source.geterror()
    source.close()
    return last is not None


def _reason(message: str) -> str:
    return message.strip().partition("\n")[0]
