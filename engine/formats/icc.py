"""The colour profiles that cameras embed: find one in a file, and convert its colours to sRGB."""

import re
import struct
import zlib
from dataclasses import dataclass

import numpy as np

from .. import pixels

# The D50 XYZ of sRGB's primaries, a column for each.
_SRGB = np.array([[0.43607, 0.38515, 0.14307], [0.22249, 0.71687, 0.06061], [0.01392, 0.09708, 0.71410]])
LEVELS = 4096  # In the tables that stand for a curve.
SAME = 0.01  # A profile this near to sRGB is sRGB.
LARGEST = 2**22  # Bytes, once unpacked.


@dataclass(frozen=True)
class Profile:
    curves: np.ndarray
    """(3, levels): from each channel's values to linear light."""
    matrix: np.ndarray
    """From there to linear sRGB."""
    content: bytes

    def to_srgb(self, image: np.ndarray) -> np.ndarray:
        """Return an 8-bit or 16-bit colour image converted, at its own depth."""
        top, result = np.iinfo(image.dtype).max, image.copy()
        tables = [np.interp(np.arange(top + 1) / top, np.linspace(0, 1, LEVELS), curve) for curve in self.curves]
        light = [table.astype(np.float32).take(image[..., channel]) for channel, table in enumerate(tables)]
        encoded = pixels.to_depth(pixels.encode_srgb(np.linspace(0, 1, 2**16)), image.dtype)
        for channel, row in enumerate((self.matrix * (2**16 - 1)).astype(np.float32)):
            mixed = row[0] * light[0] + row[1] * light[1] + row[2] * light[2] + np.float32(0.5)
            result[..., channel] = encoded.take(mixed.astype(np.int32), mode="clip")
        return result


def embedded(content: bytes) -> Profile | None:
    """Return the profile in a JPEG, PNG, WebP, TIFF, AVIF or HEIC file, unless it is sRGB or no camera's kind."""
    try:
        return _parsed(_profile_bytes(content))
    except (struct.error, zlib.error, KeyError, ValueError, IndexError):
        return None  # A damaged profile does not spoil the pixels.


def _profile_bytes(content: bytes) -> bytes:
    if content[:4] == b"\x89PNG":
        at = content.find(b"iCCP", 0, content.find(b"IDAT"))
        return zlib.decompressobj().decompress(content[content.index(0, at) + 2 :], LARGEST) if at > 0 else b""
    if content[:2] == b"\xff\xd8":
        parts, at = [], 2
        while (marker := struct.unpack_from(">BBH", content, at))[1] != 0xDA:
            if marker[1] == 0xE2 and content[at + 4 : at + 15] == b"ICC_PROFILE":
                parts.append(content[at + 18 : at + 2 + marker[2]])
            at += 1 if marker[1] == 0xFF else 2 + marker[2]
        return b"".join(parts)
    found = re.search(rb"RGB XYZ .{12}acsp", content, re.DOTALL)
    return content[found.start() - 16 : found.start() + LARGEST] if found else b""


def _parsed(data: bytes) -> Profile | None:
    if data[16:24] != b"RGB XYZ ":
        return None
    count = min(struct.unpack_from(">I", data, 128)[0], 200)
    tags = dict(struct.unpack_from(">4sI", data, 132 + 12 * index) for index in range(count))
    primaries = np.array([struct.unpack_from(">3i", data, tags[name + b"XYZ"] + 8) for name in (b"r", b"g", b"b")])
    curves = np.array([_curve(data, tags[name + b"TRC"]) for name in (b"r", b"g", b"b")])
    matrix, own = np.linalg.solve(_SRGB, primaries.T / 2**16), pixels.decode_srgb(np.linspace(0, 1, LEVELS))
    differs = max(np.abs(matrix - np.eye(3)).max(), np.abs(curves - own).max()) > SAME
    return Profile(curves, matrix, data[: int.from_bytes(data[:4])]) if differs and np.isfinite(curves).all() else None


def _curve(data: bytes, at: int) -> np.ndarray:
    x, count = np.linspace(0, 1, LEVELS), struct.unpack_from(">I", data, at + 8)[0]
    if data[at : at + 4] == b"curv":
        table = np.frombuffer(data, ">u2", count, at + 12)
        if count < 2:
            return x ** (table[0] / 256 if count else 1)
        return np.interp(x, np.linspace(0, 1, count), table / 65535)
    kind = count >> 16
    given = np.array(struct.unpack_from(f">{(1, 3, 4, 5, 7)[kind]}i", data, at + 12)) / 2**16
    g, a, b, c, d, e, f = np.append(given, (1, 1, 0, 0, 0, 0, 0)[len(given) :])
    power = np.maximum(a * x + b, 0) ** g
    return power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)
