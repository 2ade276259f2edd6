import os

import numpy as np
import pytest
import samples
from hypothesis import HealthCheck, settings
from PIL import Image

from swatchwork import engine
from swatchwork.engine.elements.view import on_page

settings.register_profile(
    "seeded", derandomize=True, max_examples=12, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def needs():
    """Skip a test for want of a system program, except in CI, which installs them all."""

    def check(present, what):
        if not present:
            (pytest.fail if os.environ.get("SWATCHWORK_NO_SKIPS") else pytest.skip)(f"This test needs {what}.")

    return check


@pytest.fixture
def write(tmp_path):
    def write(text, name="swatch.svg"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def discs_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("swatches") / "discs.svg"
    path.write_text(samples.discs_svg())
    return path


@pytest.fixture(scope="session")
def blobs_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("swatches") / "blobs.png"
    Image.fromarray(np.uint8(samples.blobs((48, 48)) * 255)).save(path)
    return path


@pytest.fixture(scope="session")
def discs(discs_file):
    return engine.read_pattern(discs_file)


@pytest.fixture(scope="session")
def endless():
    return engine.build_endless(np.uint8(samples.blobs((48, 48)) * 255), seed=3)


@pytest.fixture
def coarse_shadows(monkeypatch):
    """A drawing's shade is as fine at any size, which a picture of a few hundred pixels does not need."""
    monkeypatch.setattr(on_page, "CELLS", 100)
