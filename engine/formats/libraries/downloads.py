"""Find the map set in a vendor's zip or folder."""

import re
import tempfile
import zipfile
import zlib
from functools import cache
from pathlib import Path

from ... import files, limits
from ...errors import SwatchworkError
from ..map_names import IMAGE_SUFFIXES, find_set, images_in

DEEPEST = 3  # Folders within folders.
_PREVIEW = re.compile("preview|thumb|sphere|render", re.IGNORECASE)


def is_download(path: Path) -> bool:
    return path.suffix.lower() == ".zip" or path.is_dir()


def leading_file(path: Path) -> Path:
    """Return a file as it is, and for a zip or a folder the first map of its fullest set."""
    if not is_download(path):
        return files.existing(path)
    folders = [path if path.is_dir() else Path(_unpacked(files.existing(path), path.stat().st_mtime_ns).name)]
    found: list[Path] = []
    try:
        for _ in range(DEEPEST + 1):
            found += [file for folder in folders for file in images_in(folder)]
            folders = [own for folder in folders for own in sorted(folder.iterdir()) if own.is_dir()]
            if len(found) + len(folders) > limits.DOWNLOAD_FILES:
                raise SwatchworkError(f"{path} holds too much to be one material. Choose a file in it.")
    except OSError as error:
        raise SwatchworkError(f"Cannot read {path}: {error.strerror or error}.") from error
    maps = [file for file in found if not _PREVIEW.search(file.parent.name + file.stem)] or found
    best = max(map(find_set, maps), key=len, default={})
    if not best:
        raise SwatchworkError(f"{path} is a {'folder' if path.is_dir() else 'zip'} with no image in it.")
    if len(best) == 1 and len(maps) > 1:
        raise SwatchworkError(f"{path} is a {'folder' if path.is_dir() else 'zip'} of separate images. Choose one.")
    return next(iter(best.values()))


@cache
def _unpacked(path: Path, _changed: int) -> "tempfile.TemporaryDirectory[str]":
    """The folder lasts as long as the program."""
    folder = tempfile.TemporaryDirectory(prefix="swatchwork-")
    try:
        with zipfile.ZipFile(path) as archive:
            images = [own for own in archive.infolist() if own.filename.lower().endswith(IMAGE_SUFFIXES)]
            if len(images) > limits.DOWNLOAD_FILES or sum(own.file_size for own in images) > limits.DOWNLOAD_BYTES:
                raise SwatchworkError(f"{path.name} holds too much to be one material. Unpack it, and choose a file.")
            archive.extractall(folder.name, images)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        folder.cleanup()
        raise SwatchworkError(f"Cannot unpack {path.name}: {error}") from error
    return folder
