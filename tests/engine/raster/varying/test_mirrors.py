import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.replay.turned_views import Facing
from swatchwork.engine.raster.varying import mirrors

PITCH = 24
Y, X = np.indices((168, 168)) + 9


def tiles(faces=0.0):
    rng = np.random.default_rng(0)
    tones = rng.uniform(0.55, 0.75, (9, 9))[Y // PITCH, X // PITCH] + 0.1 * samples.blobs((168, 168))[..., 0] + faces
    return np.float32(np.where((X % PITCH < 3) | (Y % PITCH < 3), 0.1, tones))


def ways(result):
    return {layer.facing or Facing() for layer in result._map.layers}


def lit(image, light):
    """Return pieces with rounded edges, in a light that comes from x + iy."""
    down, across = np.gradient(ndimage.gaussian_filter(np.float32(image > 0.3), 1.5))
    return np.float32(image - (across * light.real + down * light.imag) * (image > 0.3))


def slabs():
    y, x = np.indices((180, 190))
    numbers = np.where(x > 120, np.digitize(y, (45, 130)), np.where(y < 70, 3, np.where(x < 45, 4, 5 + (y > 140))))
    joints = ndimage.maximum_filter(numbers, 5) > ndimage.minimum_filter(numbers, 5)
    return np.float32(np.where(joints, 0.1, 0.6 + numbers * 3 % 7 / 50) + 0.05 * samples.blobs((190, 180))[..., 0])


UNLIT = {
    "tiles": (tiles(), 4),
    "slabs": (slabs(), 3),
    "herringbone": (samples.herringbone(), 4),
    "setts": (samples.paving("planks"), 2),
    "upright setts": (samples.paving("planks").swapaxes(0, 1), 2),
}


@pytest.mark.parametrize(("sample", "fewest"), UNLIT.values(), ids=UNLIT)
def test_unlit_pieces_lie_several_ways_and_their_normals_turn_with_them(sample, fewest):
    result, bumps = engine.synthesize(sample, (240, 240)), samples.blobs(sample.shape[1::-1], 3, 3)[..., 0]
    assert len(ways(result)) >= fewest
    slopes = samples.normals_of(result.apply(bumps, kind="data"))[..., :2] - 0.5
    is_face = ndimage.minimum_filter(np.atleast_3d(result.image)[..., 0], 9) > 0.4
    for kind, green in (("normal", 1), ("normal_directx", -1)):
        given = (samples.normals_of(bumps) - 0.5) * (1, green, 1) + 0.5
        laid = (result.apply(np.float32(given), kind=kind)[..., :2] - 0.5) * (1, green)
        assert samples.correlation(laid[is_face], slopes[is_face]) > 0.8


@pytest.mark.parametrize(("light", "mirror"), [(-1j, -1), (-1, 1), (-0.7 - 0.7j, 1j)])
def test_lit_tiles_are_mirrored_only_along_the_light(light, mirror):
    assert ways(engine.synthesize(lit(tiles(), 2 * light), (120, 120))) == {Facing(), Facing(mirror, True)}


def test_slabs_whose_groove_has_one_lit_side_are_not_flipped_across_it():
    sample = slabs() + 0.15 * samples.blobs((190, 180), 1, 0.7)[..., 0]
    sample[:, 1:] += 0.35 * ((sample[:, :-1] < 0.3) & (sample[:, 1:] > 0.3))
    assert ways(engine.synthesize(sample, (400, 400))) == {Facing(), Facing(1, True)}


def test_a_letter_on_every_tile_is_never_mirrored():
    x, y = X % PITCH, Y % PITCH
    letter = (y > 6) & (y < 20) & ((x // 2 == 4) | ((y // 2 == 9) & (x > 8) & (x < 16)))
    assert ways(engine.synthesize(tiles(-0.2 * letter), (120, 120), "collage")) == {Facing()}


@pytest.mark.parametrize("angle", [0.3, 1.2, 2.6])
def test_the_line_of_a_heaps_mirror_points_at_the_light(angle):
    image = ndimage.gaussian_filter(lit(np.float32(samples.paving("stones", 240)[..., 0]), 2 * np.exp(1j * angle)), 0.3)
    mirror = mirrors.along_the_light(appearance([image[..., None]])[0])
    assert abs(np.angle(mirror(np.exp(1j * angle)) / np.exp(1j * angle))) < 0.5


def test_irregular_stones_are_also_mirrored_unless_a_patch_size_is_given():
    sample, (y, x) = samples.paving("stones"), np.indices((160, 160), np.float32)

    def mirrored_share(**options):
        sources = engine.synthesize(sample, (240, 240), effort=0.2, **options).apply(np.dstack([x, y, y]), kind="data")
        (xy, xx), (yy, yx) = (np.gradient(sources[..., axis]) for axis in (0, 1))
        return (np.abs(xx * yy - xy * yx + 1) < 0.2).mean()

    assert mirrored_share() > 0.25 and mirrored_share(patch_size=60) < 0.1
