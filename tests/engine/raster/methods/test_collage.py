import numpy as np
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine


def test_paving_is_cut_along_its_joints_and_not_across_its_stones():
    rng = np.random.default_rng(0)
    distances, cells = cKDTree(samples.scattered(50, 10) * 1.6).query(samples.coordinates((160, 160))[..., :2], 2)
    joints = np.float32(np.diff(distances)[..., 0] < 3)
    paving = np.float32(rng.uniform(0.55, 0.9, (50, 3))[cells[..., 0]] * (1 - 0.8 * joints[..., None]))
    result = engine.synthesize(paving, (320, 320), effort=0.5)
    stone = ndimage.minimum_filter(result.apply(joints) < 0.1, 3)
    steps = np.abs(np.diff(result.image, axis=1)).max(axis=2)[stone[:, 1:]]
    assert (steps > 0.02).mean() < 0.01
