import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.surface.direction_fields import flat_directions
from swatchwork.engine.surface.mesh import Mesh
from swatchwork.engine.wrap.coursing.courses import find_courses
from swatchwork.engine.wrap.coursing.rows import Rows
from swatchwork.engine.wrap.phasing.lattice_phases import field_steps, in_phase

CONE = samples.lathe(lambda v: 0.5 - 0.35 * v, lambda v: v)
BARREL = samples.lathe(lambda v: 0.4 + 0.1 * np.sin(np.pi * v), lambda v: v)


def wrapped(sample, shape=CONE, scale=1.0, **options):
    return engine.synthesize_on_mesh(sample, *shape, (480, 200), scale=scale, **options)


def phasing_of(shape, lattice, pixel):
    mesh = Mesh(*shape[:2])
    return in_phase(mesh, flat_directions(mesh, None), np.full(len(mesh.faces), pixel), lattice)


@pytest.mark.parametrize("kind", ["bricks", "planks"])
def test_courses_round_a_cone_have_whole_pieces_and_level_beds_at_both_ends(kind):
    image = wrapped(samples.paving(kind)).image
    is_stone = image.mean(axis=2) > 0.33
    labels, count = ndimage.label(np.tile(is_stone, 2))
    heights = np.array([box[0].stop - box[0].start for box in ndimage.find_objects(labels)])
    assert count > 100 and np.ptp(heights) <= 2 and samples.spliced_share(np.roll(image, 240, axis=1)) < 0.02
    assert is_stone[[0, -1]].mean() < 0.05


def test_upright_boards_run_up_a_barrel_unbroken():
    is_joint = wrapped(samples.paving("planks").swapaxes(0, 1), BARREL).image.mean(axis=2) < 0.33
    assert ndimage.label(is_joint.mean(axis=0) > 0.95)[1] == pytest.approx(2.9 * 160 / 14, abs=3)


def test_a_chequer_keeps_its_order_round_a_barrel():
    y, x = np.indices((150, 150)) + 20
    tones = np.where((x % 60 < 4) | (y % 60 < 4), 0.1, 0.5 + 0.35 * ((x // 60 + y // 60) % 2))
    image = wrapped(np.float32(tones + 0.04 * samples.blobs((150, 150))[..., 0]), BARREL, 0.7).image
    labels, count = ndimage.label(image > 0.35)
    y, x = np.array(ndimage.center_of_mass(labels > 0, labels, range(1, count + 1))).astype(int).T
    is_light, across = (
        image > 0.7,
        round(np.median([box[1].stop - box[1].start for box in ndimage.find_objects(labels)])),
    )
    assert count > 30 and (is_light[y, x] != is_light[y, (x + across + 3) % 480]).mean() > 0.85


def test_where_interlocking_tiles_slip_no_gap_is_left():
    vectors = np.array([(30, 0), (15, 26)])
    cells = np.indices((12, 12)).reshape(2, -1).T @ vectors - (100, 10)
    numbers = np.linalg.norm(np.dstack(np.indices((170, 170))[::-1])[:, :, None] - cells, axis=3).argmin(axis=2)
    joints = ndimage.maximum_filter(numbers, 3) > ndimage.minimum_filter(numbers, 3)
    result = wrapped(np.float32(np.where(joints, 0.1, np.random.default_rng(0).uniform(0.5, 0.8, 144)[numbers])))
    painted = np.unique(np.concatenate([layer.targets for layer in result._map.layers]))
    assert len(painted) > 0.998 * 480 * 200


def test_mirrored_bricks_have_their_normals_mirrored():
    bumps, result = samples.blobs((160, 160), 3, 3)[..., 0], wrapped(samples.paving("bricks"), BARREL)
    slopes = samples.normals_of(result.apply(bumps, kind="data"))[..., :2]
    laid, is_face = (
        result.apply(samples.normals_of(bumps), kind="normal"),
        ndimage.minimum_filter(result.image, 5) > 0.4,
    )
    assert samples.correlation(laid[is_face[..., 0], :2], slopes[is_face[..., 0]]) > 0.85
    assert 0.2 < np.mean(np.concatenate([layer.turns & 1 for layer in result._map.layers])) < 0.8


@pytest.mark.parametrize(("shape", "has_faults"), [(BARREL, False), (samples.sphere(), True)])
def test_a_pattern_stretches_a_little_rather_than_break(shape, has_faults):
    phasing = phasing_of(shape, Lattice(10 * np.eye(2)), 0.01)
    assert (np.abs(phasing.periods.sum(axis=1)).max() > 0.5) == has_faults
    plain = field_steps(phasing.mesh, flat_directions(phasing.mesh, None), 0.01)
    assert np.median(np.abs(phasing.steps - plain)) < 0.12 * np.median(np.abs(plain))


def test_a_ring_is_parted_where_the_direction_turns_back():
    ring = samples.lathe(lambda v: 1 + 0.4 * np.cos(2 * np.pi * v), lambda v: 0.4 * np.sin(2 * np.pi * v))
    assert phasing_of(ring, Lattice(10 * np.eye(2)), 0.02).mesh.parts.max() == 1


@pytest.mark.parametrize("sample", [samples.paving("bricks"), samples.dots([(16, 0), (0, 16)])], ids=["bricks", "dots"])
def test_slivers_do_not_stop_a_pattern(sample):
    (vertices, faces, uvs), rng = samples.lathe(lambda v: 0.5 - 0.35 * v, lambda v: v), np.random.default_rng(0)
    tails, heads, _ = faces[rng.integers(len(faces), size=60)].T
    vertices[tails] = vertices[heads] + rng.normal(size=(60, 3)) * 10.0 ** rng.integers(-14, -6, (60, 1))
    image = wrapped(sample, (vertices, faces, uvs), effort=0.3).image
    assert image.mean() == pytest.approx(sample.mean(), rel=0.1)


@pytest.mark.parametrize("pixel", [0.002, 0.02, 5.0, 1e12])
@pytest.mark.parametrize("rows", [Rows.square(True, 10), Rows.of(25, 12 + 10j)])
def test_every_face_of_a_ball_lies_on_a_course_at_any_scale(rows, pixel):
    mesh = Mesh(*samples.sphere(8)[:2])  # Its poles have slivers.
    courses = find_courses(mesh, flat_directions(mesh, None), np.full(len(mesh.faces), pixel), rows)
    assert set(np.concatenate([own.faces for own in courses])) == set(np.flatnonzero(mesh.areas))
    assert all(np.abs(own.span).max() < 20 / pixel + 100 and (np.diff(own.places) > 0).all() for own in courses)
