import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine

NORTH = (0, 1, 0)


def islands(turns):
    """A unit square in four quarters, each with its own UV island under one of the 2x2 maps `turns`."""
    vertices, faces, uvs = samples.plane(8)
    quarters = np.floor(uvs.mean(axis=1) * 2)
    maps = np.array(turns)[(quarters @ (1, 2)).astype(int)]
    centres = quarters[:, None] / 2 + 0.25
    return vertices, faces, np.einsum("fij,fcj->fci", maps, uvs - centres) * 0.85 + centres


def look_up(image, turns, side=96):
    """Return the square as a renderer would show it, and the UV map of each pixel."""
    points = (np.indices((side, side))[::-1].transpose(1, 2, 0) + 0.5) / side * (1, -1) + (0, 1)
    quarters = np.floor(points * 2)
    maps, centres = np.array(turns)[(quarters @ (1, 2)).astype(int)], quarters / 2 + 0.25
    u, v = np.moveaxis(np.einsum("...ij,...j->...i", maps, points - centres) * 0.85 + centres, 2, 0)
    at = [(1 - v) * len(image) - 0.5, u * image.shape[1] - 0.5]
    planes = np.moveaxis(np.atleast_3d(image), 2, 0)
    return np.dstack([ndimage.map_coordinates(plane, at, order=1) for plane in planes]), maps


TURNS = [[[1, 0], [0, 1]], [[0, -1], [1, 0]], [[-1, 0], [0, 1]], [[0, -1], [-1, 0]]]


@pytest.fixture(scope="module")
def bumps():
    height, (vertices, faces, uvs) = samples.blobs(sigma=2.5)[..., 0], islands(TURNS)
    ups = np.tile(NORTH, (len(faces), 1))
    return height, engine.synthesize_on_mesh(
        height, vertices, faces, uvs, (192, 192), scale=2 / 3, directions=ups, effort=0.3
    )


def test_uv_seams_do_not_show(bumps):
    shown = look_up(bumps[1].image, TURNS)[0][..., 0]
    for steps in (np.abs(np.diff(shown, axis=0)).mean(axis=1), np.abs(np.diff(shown, axis=1)).mean(axis=0)):
        assert steps[47] < 1.4 * steps.mean()


def test_a_bump_lit_from_one_side_shades_alike_on_every_island(bumps):
    height, result = bumps
    down, across = np.gradient(height * 4)
    normals = np.dstack([-across, down, np.ones_like(height)])
    encoded = result.apply(normals / np.linalg.norm(normals, axis=2, keepdims=True) / 2 + 0.5, kind="normal")
    tangent_space, maps = look_up(encoded * 2 - 1, TURNS)
    tilt = np.einsum("...ij,...i->...j", maps, tangent_space[..., :2])  # The rows of a map are its tangents.
    down, across = np.gradient(look_up(result.image, TURNS)[0][..., 0])
    light = np.array([0.8, 0.6])
    for rows in (slice(0, 48), slice(48, 96)):
        for columns in (slice(0, 48), slice(48, 96)):
            expected = np.dstack([-across, down])[rows, columns] @ light
            assert samples.correlation(tilt[rows, columns] @ light, expected) > 0.85


def test_margins_are_filled(bumps):
    assert bumps[1].apply(np.full((64, 64), 200, np.uint8)).min() == 200


def test_size_and_direction_follow_the_world_not_the_uvs(bumps):
    places = look_up(bumps[1].apply(samples.coordinates((64, 64)), kind="data"), TURNS)[0]
    assert np.median(np.diff(places[..., :2], axis=1), axis=(0, 1)) == pytest.approx([1, 0], abs=0.03)
    assert np.median(np.diff(places[..., :2], axis=0), axis=(0, 1)) == pytest.approx([0, 1], abs=0.03)


def test_courses_close_around_a_cylinder():
    sample = samples.dots([[16, 0], [0, 16]], (80, 80), noise=0.05)
    image = engine.synthesize_on_mesh(sample, *samples.cylinder(), (314, 200), scale=1.26, effort=0.2).image
    spectrum = np.abs(np.fft.fft2(image[..., 0] - image[..., 0].mean())) / image[..., 0].size
    around = spectrum[0, :40].argmax()
    assert around in (12, 13)  # The way round is 12.47 periods.
    assert spectrum[0, around] > 0.85 * samples.lattice_strength(sample, np.eye(2) * 16)


def test_courses_on_a_box_stay_straight_on_every_side():
    vertices, faces = samples.box()
    sides = np.tile(np.arange(6), 2)
    uvs = (
        np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]]).repeat(6, 0) + sides[:, None, None] * (1, 0)
    ) / (6, 1)
    sample = samples.dots([[16, 0], [0, 16]], (80, 80), noise=0.05)
    image = engine.synthesize_on_mesh(sample, vertices, faces, uvs, (576, 96), scale=80 / 96, effort=0.2).image
    for side in np.split(image, 6, axis=1):
        assert samples.lattice_strength(side, np.eye(2) * 16) > 0.9 * samples.lattice_strength(sample, np.eye(2) * 16)


def test_a_dense_mesh_keeps_the_swatchs_size_and_has_no_holes():
    vertices, faces, uvs = samples.grid(lambda u, v: (np.cos(2 * u) / 2, np.sin(2 * u) / 2, v), 260, 260)
    result = engine.synthesize_on_mesh(samples.blobs(), vertices, faces, uvs, (128, 128), scale=0.5, effort=0.1)
    steps = np.diff(result.apply(samples.coordinates((64, 64)), kind="data")[..., 0], axis=1)
    assert (np.abs(steps - 1) < 0.1).mean() > 0.7 and (steps == 0).mean() < 0.02


def test_two_swatches_mix_by_a_field_with_a_crisp_edge():
    vertices, faces, uvs = samples.plane(4)
    options = {"second": samples.blobs(seed=1), "mix": vertices[:, 0], "effort": 0.1}
    result = engine.synthesize_on_mesh(samples.blobs(), vertices, faces, uvs, (128, 128), scale=0.5, **options)
    share = result.apply([np.zeros((8, 8)), np.ones((8, 8))])
    assert share.reshape(128, 4, 32).mean(axis=(0, 2)) == pytest.approx([0.125, 0.375, 0.625, 0.875], abs=0.13)
    assert (np.abs(share - 0.5) < 0.4).mean() < 0.08


def test_udim_tiles_join_up():
    vertices, faces, uvs = samples.plane(4)
    tiles = engine.synthesize_on_mesh(
        samples.blobs(), vertices, faces, uvs * (2, 1), (48, 96), scale=0.7, effort=0.1
    ).tiles
    assert list(tiles) == [1001, 1002]
    steps = np.abs(np.diff(np.hstack([tile.image for tile in tiles.values()]), axis=1)).mean(axis=(0, 2))
    assert steps[47] < 1.5 * steps.mean()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"uvs": None}, "no UVs"),
        ({"uvs": samples.plane()[2][[0, 0]]}, "overlapping"),
        ({"scale": 1e-4}, "Use a scale of"),
    ],
)
def test_bad_input_names_its_cause(change, words):
    given = dict(zip(("vertices", "faces", "uvs"), samples.plane(), strict=True)) | {"scale": 1} | change
    with pytest.raises(engine.SwatchworkError, match=words):
        engine.synthesize_on_mesh(samples.blobs(), size=(32, 32), **given)


def test_a_smaller_map_of_the_set_is_not_blurred_twice():
    sample = samples.blobs((256, 256), sigma=4)
    result = engine.synthesize_on_mesh(sample, *samples.plane(), (96, 96), scale=0.66, effort=0.1)
    assert result.apply(engine.pixels.resize(sample, (64, 64))).std() > 0.85 * result.image.std()
