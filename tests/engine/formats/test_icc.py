import io
import struct

import numpy as np
import pytest
import samples
from PIL import Image, ImageCms

from swatchwork.engine.formats import icc

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
P3 = {b"rXYZ": (0.5151, 0.2412, -0.0011), b"gXYZ": (0.2920, 0.6922, 0.0419), b"bXYZ": (0.1571, 0.0666, 0.7841)}


def display_p3():
    data = bytearray(SRGB)
    for tag, primary in P3.items():
        at = struct.unpack_from(">I", data, data.index(tag) + 4)[0]
        struct.pack_into(">3i", data, at + 8, *(round(value * 2**16) for value in primary))
    return bytes(data)


def saved(image, kind, profile):
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, icc_profile=profile)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF"])
def test_display_p3_converts_as_little_cms_has_it(kind):
    image = np.uint8(samples.blobs() * 255)
    expected = np.array(
        ImageCms.profileToProfile(Image.fromarray(image), io.BytesIO(display_p3()), io.BytesIO(SRGB)), int
    )
    converted = icc.embedded(saved(image, kind, display_p3())).to_srgb(image)
    assert np.abs(converted - expected).mean() < 0.5 < 4 < np.abs(image - expected).mean()


@pytest.mark.parametrize("profile", [SRGB, None, display_p3()[:200], b"nonsense"], ids=["srgb", "none", "cut", "junk"])
def test_any_other_profile_changes_nothing(profile):
    assert icc.embedded(saved(np.zeros((8, 8, 3), np.uint8), "JPEG", profile)) is None
