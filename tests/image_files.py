"""Swatch files of every kind that users bring, written without Swatchwork."""

import struct

import numpy as np
import OpenImageIO as oiio
import samples
from PIL import Image, ImageCms

SIZE = (97, 61)
RGB = np.uint8(samples.blobs(SIZE) * 255 * (1, 0.7, 0.4))
GREY, PALETTE = RGB[..., 0], Image.fromarray(RGB).quantize(256)


SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
P3 = {b"rXYZ": (0.5151, 0.2412, -0.0011), b"gXYZ": (0.2920, 0.6922, 0.0419), b"bXYZ": (0.1571, 0.0666, 0.7841)}


def display_p3():
    data = bytearray(SRGB)
    for tag, primary in P3.items():
        at = struct.unpack_from(">I", data, data.index(tag) + 4)[0]
        struct.pack_into(">3i", data, at + 8, *(round(value * 2**16) for value in primary))
    return bytes(data)


def write(path, array):
    spec = oiio.ImageSpec(*array.shape[1::-1], array.shape[2], array.dtype.name.replace("float32", "float"))
    spec.attribute("oiio:UnassociatedAlpha", 1)
    output = oiio.ImageOutput.create(str(path))
    assert output.open(str(path), spec) and output.write_image(np.ascontiguousarray(array)) and output.close()
    return path


def read(path):
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    source = oiio.ImageInput.open(str(path), config)
    pixels = source.read_image(source.spec().format)
    source.close()
    return pixels


def _turned(path):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(np.rot90(RGB)).save(path, exif=exif, quality=98, lossless=True)


# Each file's name, how to write it, and the RGB that it shows.
KINDS = {
    "grey.png": (Image.fromarray(GREY).save, GREY[..., None]),
    "grey-alpha.png": (Image.fromarray(GREY).convert("LA").save, GREY[..., None]),
    "palette.png": (PALETTE.save, np.asarray(PALETTE.convert("RGB"))),
    "opaque.png": (Image.fromarray(RGB).convert("RGBA").save, RGB),
    "cmyk.jpg": (lambda path: Image.fromarray(RGB).convert("CMYK").save(path, quality=98), RGB),
    "cmyk.tif": (Image.fromarray(RGB).convert("CMYK").save, RGB),
    "deep.png": (lambda path: write(path, RGB * np.uint16(257)), RGB),
    "deep.tif": (lambda path: write(path, RGB * np.uint16(257)), RGB),
    "deep-grey.png": (lambda path: write(path, GREY[..., None] * np.uint16(257)), GREY[..., None]),
    "lossless.webp": (lambda path: Image.fromarray(RGB).save(path, lossless=True), RGB),
    "turned.jpg": (_turned, RGB),
    "turned.png": (_turned, RGB),
    "turned.webp": (_turned, RGB),
    "камень 石.PNG": (Image.fromarray(RGB).save, RGB),
}
