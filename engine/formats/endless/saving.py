"""Save an endless texture, and load one of any format so far."""

import io
import json
import zipfile
import zlib
from typing import IO

from ... import files
from ...endless.lookup.patchwork import Patchwork
from ...endless.lookup.texture import EndlessTexture
from ...endless.lookup.wang_blocks import WangBlocks
from ...errors import SwatchworkError
from . import patchwork_records, wang_records
from .archive import FORMAT, require
from .patchwork_records import VERSION

MOST_UNPACKED = 8 * 2**30  # More than any texture that can be built.
MOST_PACKING = 200  # Real swatches compress far less; a file that claims more is a bomb.
SMALL_FILE = 256 * 2**20  # Up to this size, any ratio of packing is harmless.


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
    if isinstance(texture, WangBlocks):
        return wang_records.write(texture)
    assert isinstance(texture, Patchwork)
    return patchwork_records.write(texture)


def _load(stream: IO[bytes], name: str) -> EndlessTexture:
    try:
        with zipfile.ZipFile(stream) as archive:
            unpacked, packed = (
                sum(getattr(item, size) for item in archive.infolist()) for size in ("file_size", "compress_size")
            )
            require(
                unpacked <= min(MOST_UNPACKED, max(SMALL_FILE, MOST_PACKING * packed)), "it unpacks to far too much"
            )
            header = json.loads(archive.read("header.json"))
            require(header["format"] == FORMAT, "it is another kind of file")
            if header["version"] > VERSION:
                raise SwatchworkError(
                    f"{name} was saved by a newer Swatchwork, in format {header['version']}. "
                    f"This one reads up to format {VERSION}: please update."
                )
            return (wang_records if header["version"] == 1 else patchwork_records).read(header, archive)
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
