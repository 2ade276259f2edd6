import numpy as np
import pytest

from swatchwork import engine
from swatchwork.engine.raster.laying.bonded import dealing

PITCH = 24


def regrouted_tiles():
    """Return tiles some of whose joints are black and some brown, and a map that is 1 and -1 in those."""
    rng, (y, x) = np.random.default_rng(0), np.indices((264, 264)) + PITCH // 2
    upright, level = x % PITCH < 4, y % PITCH < 4
    kinds = rng.choice([-1, 1], (2, 12, 12))[:, y // PITCH, x // PITCH]
    grout = np.select([upright & ~level, level & ~upright], list(kinds), 0)
    joints = np.array([0.25, 0.15, 0.1]) * (1 - grout[..., None])
    image = np.where((upright | level)[..., None], joints, rng.uniform(0.75, 0.85, (12, 12, 1))[y // PITCH, x // PITCH])
    return np.float32(image + rng.normal(0, 0.01, image.shape)), np.float32(grout)


@pytest.mark.parametrize("tileable", [False, True])
def test_the_two_halves_of_a_joint_are_of_one_grout(monkeypatch, tileable):
    sample, grout = regrouted_tiles()

    def mixed_share():
        laid = engine.synthesize(sample, (480, 480), tileable=tileable).apply(grout, kind="data")
        products = np.append(laid[:, 3:] * laid[:, :-3], laid[3:] * laid[:-3])
        return (products < -0.5).sum() / (np.abs(products) > 0.5).sum()

    matched = mixed_share()
    monkeypatch.setattr(dealing, "ABUTMENT_WEIGHT", 0)
    assert matched < 0.4 * mixed_share()
