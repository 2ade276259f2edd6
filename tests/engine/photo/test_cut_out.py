import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.photo import cut_out

Y, X = np.indices((96, 96)) - 47.5
RADIUS, ANGLE = np.hypot(X, Y), np.arctan2(Y, X)
EYELETS = np.hypot(X % 12 - 6, Y % 12 - 6) > 3.5
CUT_OUTS = {
    "round": RADIUS < 45,
    "feathered": np.clip((46 - RADIUS) / 5, 0, 1),
    "lobed": 38 + 7 * np.cos(5 * ANGLE) > RADIUS,
    "rounded corners": RADIUS < 60,
}
OPENWORK = {
    "lace": EYELETS,
    "chain link": (np.abs((X + Y) % 24 - 12) < 2) | (np.abs((X - Y) % 24 - 12) < 2),
    "slats": X % 16 < 11,
    "strewn": ~EYELETS,
    "glass": np.full(X.shape, 0.4),
}


def swatch(alpha):
    return np.dstack([samples.blobs((96, 96)) * (alpha > 0)[..., None], alpha]).astype(np.float32)


@pytest.mark.parametrize("name", CUT_OUTS)
def test_a_cut_out_gives_a_solid_texture(name):
    result = engine.synthesize(swatch(CUT_OUTS[name]), (160, 160), effort=0.2)
    assert result.image[..., 3].min() > 0.95 and "transparent ground" in result.notes[0]


def test_every_raster_job_leaves_the_ground_out():
    sample = swatch(CUT_OUTS["round"])
    vertices, faces, uvs = samples.grid(lambda u, v: (u, v, 0 * u), 2, 2)
    images = (
        engine.make_tileable(sample).image,
        engine.synthesize_on_mesh(sample, vertices, faces, uvs, (96, 96), scale=0.6, effort=0.2).image,
        engine.build_endless(sample).region(0, 0, 200, 200),
    )
    assert [image[..., 3].min() for image in images] == pytest.approx([1, 1, 1], abs=0.01)


@pytest.mark.parametrize("name", OPENWORK)
def test_openwork_has_no_ground(name):
    assert not cut_out.ground(swatch(OPENWORK[name])).any()


@pytest.mark.parametrize("name", ["lace", "picket fence"])
def test_openwork_that_is_cut_out_keeps_its_holes(name):
    fence = ((X % 12 < 8) | (np.abs(np.abs(Y) - 20) < 3)) & (np.maximum(np.abs(X), np.abs(Y)) < 42)
    alpha = EYELETS & CUT_OUTS["round"] if name == "lace" else fence
    solid = engine.synthesize(swatch(alpha), (160, 160), effort=0.2).image[..., 3].mean()
    assert solid == pytest.approx(alpha[24:72, 24:72].mean(), abs=0.05)
