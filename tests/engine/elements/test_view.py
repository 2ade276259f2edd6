import numpy as np
import pytest
import samples

from swatchwork.engine.elements.view.camera import Camera, DepthMap
from swatchwork.engine.elements.view.emphasis import presence
from swatchwork.engine.elements.view.focus import Focus
from swatchwork.engine.elements.view.outline import Pen, outline
from swatchwork.engine.surface.creases import firm_creases
from swatchwork.engine.surface.mesh import Mesh
from swatchwork.engine.vector import polylines

PEN = Pen(lambda points: np.full(len(points), 0.004), (0, 0, 0, 1), 0, 0)


def looking_from(eye):
    back = np.divide(eye, np.linalg.norm(eye))
    right = np.cross((0, 0, 1), back) / np.hypot(*back[:2])
    placed = np.eye(4)
    placed[:3] = np.column_stack([right, np.cross(back, right), back, eye])
    lens = np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1.0001, -0.02], [0, 0, -1, 0]])
    return Camera(lens @ np.linalg.inv(placed), (400, 400))


def drawn(vertices, faces, camera):
    depths, rng = DepthMap(camera, vertices[faces], 800), np.random.default_rng(0)
    lines = outline(Mesh(vertices, faces), PEN, depths, lambda points: np.zeros(len(points)), False, rng)
    return polylines.arcs(lines.points, lines.counts)[1].sum()


@pytest.mark.parametrize("eye", [(3, -4, 2.5), (-5, 2, 1.2), (2, 3, -4)])
def test_a_box_shows_nine_of_its_edges(eye):
    vertices, faces = samples.box()
    assert drawn(vertices - 0.5, faces, looking_from(eye)) == pytest.approx(9, rel=0.02)


@pytest.mark.parametrize("cells", [16, 64])
def test_a_ball_shows_its_whole_rim(cells):
    rim = 2 * np.pi * np.sqrt(1 - 1 / 26)
    assert drawn(*samples.sphere(cells)[:2], looking_from((3, -4, 1))) == pytest.approx(rim, rel=0.04)


def test_a_vast_floor_under_the_camera_is_divided_evenly_on_the_page():
    (vertices, faces, _), camera = samples.plane(), looking_from((0, -5, 1))
    vertices = (vertices - (0.5, 0.5, 0)) * 1e4
    fine = camera.divided(vertices, faces, 10)
    page = camera.page(fine.vertices[fine.faces])
    assert np.abs(page - np.roll(page, 1, axis=1)).max() < 10.001 and len(page) < 20_000
    assert page.imag.max() > 400 and page.real.min() < 0
    assert fine.at_corners(vertices[faces]) == pytest.approx(fine.vertices[fine.faces], abs=1e-6)


def test_a_groove_across_a_scan_is_no_crease():
    vertices, faces, _ = samples.plane(60)
    vertices[:, 2] = -0.03 * np.exp(-(((vertices[:, 0] - 0.4 * vertices[:, 1] - 0.3) / 0.02) ** 2))
    vertices[:, 2] += np.random.default_rng(0).normal(0, 0.001, len(vertices))
    scan, box = Mesh(vertices, faces), Mesh(*samples.box())
    assert firm_creases(scan).sum() < 0.1 * scan.creases().sum() and firm_creases(box).sum() == 24


def test_the_bumps_of_a_scan_add_little_to_its_rim():
    (vertices, faces, _), camera = samples.sphere(160), looking_from((3, -4, 1))
    toward = np.array([3, -4, 1]) / 26**0.5
    right, turns = np.array([4, 3, 0]) / 5, np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    places = 0.42 * toward + 0.907 * (np.cos(turns) * right + np.sin(turns) * np.cross(toward, right))
    bumps = np.exp(-((np.linalg.norm(vertices[:, None] - places, axis=2) / 0.04) ** 2)).sum(axis=1, keepdims=True)
    assert drawn(vertices * (1 + 0.03 * bumps), faces, camera) < 1.08 * drawn(vertices, faces, camera)


def test_a_twig_keeps_its_slender_outline():
    vertices, faces, _ = samples.sphere(32)
    assert drawn(vertices * (0.006, 0.006, 0.1), faces, looking_from((3, -4, 0))) > 0.15


@pytest.mark.parametrize(("radius", "cut"), [(2.279, False), (2.6, True)])
def test_a_vignette_spares_a_subject_that_only_just_fits(radius, cut):
    (vertices, faces, _), camera = samples.sphere(64), looking_from((3, -4, 1))
    depths = DepthMap(camera, radius * vertices[faces], 400)
    faded = presence(camera, 2.27 * vertices, 0.1, depths.cut_sides) < 0.5
    assert depths.cut_sides == (cut,) * 4 and faded.any() == cut


@pytest.mark.parametrize("sides", [8, 32])
def test_the_rims_of_a_cone_run_up_to_its_tip(sides):
    ring, camera = np.exp(2j * np.pi * np.arange(sides) / sides), looking_from((3, -4, 0.5))
    vertices = np.vstack([np.column_stack([ring.real, ring.imag, 0 * ring.real]), (0, 0, 1)])
    faces = np.column_stack([np.arange(sides), (np.arange(sides) + 1) % sides, np.full(sides, sides)])
    depths, rng = DepthMap(camera, vertices[faces], 800), np.random.default_rng(0)
    lines = outline(Mesh(vertices, faces), PEN, depths, lambda points: np.zeros(len(points)), False, rng)
    assert np.abs(camera.page(lines.points) - camera.page(vertices[-1:])).min() < 2


def test_focus_leaves_a_plain_subject_whole_and_breaks_only_lit_outlines():
    places = (np.indices((200, 150)).T @ (1, 1j)).ravel()
    plain = Focus.on_detail((200, 150), places, np.full(len(places), 0.5), 1)
    assert plain.toned(places, np.full(len(places), 0.5)) == pytest.approx(0.5, abs=0.02)
    focus = Focus.on_detail((200, 150), places, (places.real < 50) * (places.imag // 3 % 2), 1)
    lit, shaded = (focus.outlined(places[places.real > 120], np.float64(tone), True) for tone in (0, 0.7))
    assert 0.1 < (lit == 0).mean() < 0.6 and shaded.min() > 0.5
