import io

import numpy as np
import pytest
import samples
from image_files import SRGB, display_p3
from PIL import Image, ImageCms

from swatchwork.engine.formats import icc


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
