"""A quick PNG encoder, for results that are handed to Blender or embedded in a page."""

import struct
import zlib

import numpy as np

from .. import pixels

_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}


def encode_png(image: np.ndarray, profile: bytes = b"") -> bytes:
    """Return (height, width, channels) as PNG: 16-bit if it is uint16, otherwise 8-bit."""
    whole = image if image.dtype.kind == "u" else pixels.to_depth(image, np.uint8)
    height, width, channels = whole.shape
    rows = np.ascontiguousarray(whole, whole.dtype.newbyteorder(">")).view(np.uint8).reshape(height, -1)
    filtered = np.full((height, rows.shape[1] + 1), 2, np.uint8)  # Filter 2: the change from the row above.
    filtered[:, 1:] = rows
    filtered[1:, 1:] -= rows[:-1]
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    header = struct.pack(">IIBBBBB", width, height, 8 * whole.itemsize, _COLOUR_TYPES[channels], 0, 0, 0)
    described = [b"iCCPProfile\0\0" + zlib.compress(profile)] * bool(profile)
    chunks = (b"IHDR" + header, *described, b"IDAT" + packer.compress(filtered.data) + packer.flush(), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
