import blend
import bpy
import pytest

import swatchwork


@pytest.fixture(autouse=True)
def empty_scene():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    swatchwork.register()


@pytest.fixture
def floor():
    return blend.add("plane", size=2)
