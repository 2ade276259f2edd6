"""Read an image file's size and orientation, and see that it is whole, without decoding it."""

import mmap
import re
import struct
from contextlib import suppress

import numpy as np

from .. import files, validate
from ..errors import SwatchworkError

_WIDTH, _HEIGHT, _ORIENTATION = 256, 257, 274
SIDEWAYS = (5, 6, 7, 8)  # The EXIF orientations that swap width and height.
_SIZE_FORMATS = {3: "H", 4: "I"}


def inspect(path: files.PathLike) -> int:
    """Refuse a missing, cut-off or oversized image. Return its EXIF orientation, 1 if it has none."""
    file = files.existing(path)
    try:
        with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            tags, whole = _read(data)
    except OSError as error:
        raise SwatchworkError(f"Cannot read {file}: {error.strerror or error}.") from error
    except struct.error:
        tags, whole = {}, False
    validate.image_size(tags.get(_WIDTH, 0), tags.get(_HEIGHT, 0), file.name)
    if not whole:
        raise SwatchworkError(f"{file.name} is cut off or damaged: its end is missing.")
    return tags.get(_ORIENTATION, 1)


def upright(image: np.ndarray, orientation: int) -> np.ndarray:
    """Turn stored pixels, top row first, the way an EXIF orientation says to show them."""
    if orientation in SIDEWAYS:
        image = image.swapaxes(0, 1)
    return np.ascontiguousarray(
        image[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
    )


def _read(data: mmap.mmap) -> tuple[dict[int, int], bool]:
    """Return TIFF-style tags, and whether the file reaches its end marker."""
    if data[:4] == b"\x89PNG":
        exif = data.find(b"eXIf", 0, max(data.find(b"IDAT"), 0))
        size = struct.unpack_from(">II", data, 16)
        tags = _tags(data, exif + 4) if exif > 0 else {}
        return tags | {_WIDTH: size[0], _HEIGHT: size[1]}, data.rfind(b"IEND") > 0
    if data[:2] == b"\xff\xd8":
        return _jpeg(data)
    if data[:4] == b"RIFF":
        exif = data.rfind(b"EXIF")
        tags = _tags(data, exif + (14 if data[exif + 8 : exif + 12] == b"Exif" else 8)) if exif > 0 else {}
        if data[12:16] == b"VP8X":
            tags[_WIDTH], tags[_HEIGHT] = (int.from_bytes(data[at : at + 3], "little") + 1 for at in (24, 27))
        return tags, struct.unpack_from("<I", data, 4)[0] + 8 <= len(data)
    if data[:4] == b"\x76\x2f\x31\x01" and (at := data.find(b"dataWindow\0box2i\0")) > 0:
        left, top, right, bottom = struct.unpack_from("<4i", data, at + 21)
        return {_WIDTH: right - left + 1, _HEIGHT: bottom - top + 1}, True
    if data[4:8] == b"ftyp":
        sizes = [struct.unpack_from(">II", data, own.end() + 4) for own in re.finditer(b"\x14ispe", data[: 2**16])]
        return dict(zip((_WIDTH, _HEIGHT), max(sizes, default=(0, 0)), strict=True)), True
    if data[:2] == b"BM":
        width, height = struct.unpack_from("<ii", data, 18)
        return {_WIDTH: width, _HEIGHT: abs(height)}, True
    if data[:2] == b"#?" and (size_line := re.search(rb"\n[-+]Y (\d+) [-+]X (\d+)", data[:4096])):
        return {_WIDTH: int(size_line[2]), _HEIGHT: int(size_line[1])}, True
    return _tags(data, 0), True


def _jpeg(data: mmap.mmap) -> tuple[dict[int, int], bool]:
    tags, at = {}, 2
    while (marker := struct.unpack_from(">BBH", data, at))[1] != 0xDA:
        if marker[1] == 0xE1 and data[at + 4 : at + 8] == b"Exif":
            tags[_ORIENTATION] = _tags(data, at + 10).get(_ORIENTATION, 1)
        elif marker[1] in range(0xC0, 0xD0) and marker[1] not in (0xC4, 0xC8, 0xCC):
            tags[_HEIGHT], tags[_WIDTH] = struct.unpack_from(">HH", data, at + 5)
        at += 1 if marker[1] == 0xFF else 2 + marker[2]
    return tags, data.rfind(b"\xff\xd9") > at


def _tags(data: mmap.mmap, start: int) -> dict[int, int]:
    """Return the whole-number tags of the first directory of a TIFF structure, if one is at `start`."""
    order = {b"II*\0": "<", b"MM\0*": ">"}.get(data[start : start + 4])
    tags = {}
    with suppress(struct.error):
        first = start + struct.unpack_from(f"{order}I", data, start + 4)[0] if order else 0
        for index in range(struct.unpack_from(f"{order}H", data, first)[0] if order else 0):
            tag, kind = struct.unpack_from(f"{order}HH", data, first + 2 + 12 * index)
            if kind in _SIZE_FORMATS:
                tags[tag] = struct.unpack_from(f"{order}{_SIZE_FORMATS[kind]}", data, first + 10 + 12 * index)[0]
    return tags
