import numpy as np
import pytest
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.pieces import find_pieces


def pieces_of(image, reliefs=()):
    return find_pieces(appearance([image])[0], np.ones(image.shape[:2], bool), reliefs)


@pytest.mark.parametrize("light_joints", [False, True])
def test_each_stone_is_one_piece(light_joints):
    image = samples.paving("stones")
    found = pieces_of(1 - image if light_joints else image)
    assert found.paved and len(np.unique(found.labels)) == pytest.approx(50, abs=4)
    assert found.joint_width == pytest.approx(3.5, abs=1)


def test_height_shows_pieces_that_colour_hides():
    stain = samples.blobs((160, 160), sigma=1)
    assert pieces_of(stain) is None
    assert len(np.unique(pieces_of(stain, [samples.paving("stones")[..., :1]]).labels)) == pytest.approx(50, abs=4)


def test_rough_stones_in_wide_mortar_are_found():
    rng, places = np.random.default_rng(0), np.indices((300, 300)).reshape(2, -1).T
    middles = (np.indices((6, 6)).reshape(2, -1).T + rng.uniform(0.2, 0.8, (36, 2))) * 55 - 15
    gaps = np.diff(cKDTree(middles).query(places, 2)[0]).reshape(300, 300)
    image = np.where(gaps < 12, 0.4, 0.6) + 0.25 * ndimage.gaussian_filter(rng.normal(size=gaps.shape), 1.3)
    pieces = find_pieces(appearance([image[..., None].astype(np.float32)])[0], gaps >= 0)
    assert pieces.is_rough and 10 <= pieces.loose <= 20
