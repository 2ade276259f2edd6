"""AVIF and HEIC files, through whichever decoder is at hand."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from ..errors import SwatchworkError

_BRANDS = {"AVIF": (b"avif", b"avis"), "HEIC": (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")}


def format_of(path: Path) -> str:
    """Return "AVIF" or "HEIC" by a file's content, since phones also name them .jpg; or else nothing."""
    with path.open("rb") as file:
        head = file.read(40)
    names = (name for name, brands in _BRANDS.items() if any(brand in head[8:] for brand in brands))
    return next(names, "") if head[4:8] == b"ftyp" else ""


def decoded(path: Path) -> np.ndarray:
    """Return its pixels, upright."""
    for decode in (_by_pillow, _by_openimageio):
        with suppress(ImportError, OSError, SyntaxError, RuntimeError, ValueError):
            return decode(path)
    name = format_of(path)
    hint = " On an iPhone, choose Camera > Formats > Most Compatible." * (name == "HEIC")
    raise SwatchworkError(
        f"{path.name} is in the {name} format, and no decoder here reads it. Save it as JPEG or PNG.{hint}"
    )


def _by_pillow(path: Path) -> np.ndarray:
    with suppress(ImportError):
        import_module("pillow_heif").register_heif_opener()
    with import_module("PIL.Image").open(path) as image:
        upright = import_module("PIL.ImageOps").exif_transpose(image)
        return np.array(upright.convert("RGBA" if "A" in image.mode else "RGB"))


def _by_openimageio(path: Path) -> np.ndarray:
    buffer = import_module("OpenImageIO").ImageBuf(str(path))
    if not buffer.read():
        raise OSError(buffer.geterror())
    return np.array(buffer.get_pixels("uint8"))
