from functools import cache

import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.formats.endless import saving
from swatchwork.engine.progress import Progress
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.heaps import piles
from swatchwork.engine.raster.heaping import heap, jostling
from swatchwork.engine.raster.replay import sprites
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

HUES = np.array([(0.9, 0.15, 0.1), (0.2, 0.75, 0.15), (0.2, 0.3, 0.95), (0.9, 0.85, 0.15)])
SIDE, LONG, SHORT = 150, 14, 10


@cache
def sweets(shade=0.6, reach=0.35):
    """Return ovals on one another, and their height."""
    rng, (y, x) = np.random.default_rng(1), np.indices((SIDE, SIDE))
    image, height = np.zeros((SIDE, SIDE, 3)), np.zeros((SIDE, SIDE))
    last = (np.indices((5, 5)).reshape(2, -1).T + 0.5) * SIDE / 5 + rng.uniform(-2, 2, (25, 2))
    for number, (across, down) in enumerate([*rng.uniform(-5, SIDE + 5, (200, 2)), *rng.permutation(last)[:19]]):
        own = (x - across + 1j * (y - down)) * np.exp(1j * rng.uniform(0, np.pi))
        away = np.hypot(own.real / LONG, own.imag / SHORT)
        image *= 1 - shade * np.clip(1 - (away - 1) / reach, 0, 1)[..., None]
        on = away < 1
        image[on] = HUES[number % 4] * (1 - 0.35 * away[on, None] ** 2)
        height[on] = (number / 219) ** 6 * 0.6 + 0.3 * np.sqrt(1 - away[on] ** 2)
    return np.float32(image), np.float32(height)


def heap_of(sample, **sourcing):
    stock = Stock(sample, Sourcing(**sourcing), 352, pliable=True)
    return heap.find_heap(stock, stock.sheet())


@cache
def heaped():
    return engine.synthesize(sweets()[0], (400, 400), tileable=True)


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_normals_follow_pieces_that_are_both_mirrored_and_turned(is_wrapped):
    (sample, _), (y, x) = sweets(), np.indices((SIDE, SIDE), np.float32)
    options = {"scale": 0.6, "directions": np.tile([0, 1, 0], (2, 1)), "sizes": np.ones(4)}
    result = engine.synthesize_on_mesh(sample, *samples.plane(), (250, 250), **options) if is_wrapped else heaped()
    ramp = 0.2 * x + 0.1 * y
    laid, wanted = (
        result.apply(samples.normals_of(ramp), kind="normal"),
        samples.normals_of(result.apply(ramp, kind="data")),
    )
    tilts, slopes = ((own[..., :2] - 0.5) @ (1, 1j) for own in (laid, wanted))
    on_a_piece = np.abs(np.abs(slopes) / np.abs(tilts).clip(1e-6) - 1) < 0.25
    assert np.quantile(np.abs(np.angle(tilts[on_a_piece] / slopes[on_a_piece])), 0.75) < 0.2


def mix(image):
    return np.bincount((image @ (HUES.T / np.linalg.norm(HUES, axis=1))).argmax(axis=2).ravel()) / image[..., 0].size


def whole_share(image):
    """Return the share of an image that lies in lit ovals of the sweets' own size and shape."""
    hues, area = (image @ (HUES.T / np.linalg.norm(HUES, axis=1))).argmax(axis=2), 0
    for hue, colour in enumerate(HUES):
        parts, _ = ndimage.label(ndimage.binary_erosion((hues == hue) & (image.max(axis=2) > 0.55 * colour.max())))
        for points in ndimage.value_indices(parts, ignore_value=0).values():
            if 0.6 < len(points[0]) / (np.pi * LONG * SHORT) < 1.3:
                area += len(points[0]) * (len(points[0]) > 0.99 * 4 * np.pi * np.linalg.det(np.cov(points)) ** 0.5)
    return area / hues.size


def test_a_heap_keeps_its_mix_of_colours_and_its_tones():
    sample, result, ranks = sweets()[0], heaped().image, (0.1, 0.5, 0.9)
    assert heap_of(sample) and mix(result) == pytest.approx(mix(sample), abs=0.06)
    assert np.quantile(result.max(axis=2), ranks) == pytest.approx(np.quantile(sample.max(axis=2), ranks), abs=0.07)


def test_no_group_of_pieces_comes_back(monkeypatch):
    def copied(result):
        """The share of pixels that still have the swatch's own neighbour two pieces away."""
        places = result.apply(samples.coordinates((SIDE, SIDE)), kind="data")[..., :2]
        apart = np.linalg.norm(places[:, 40:] - places[:, :-40], axis=2)
        return (np.abs(apart - 40) < 0.05).mean()

    in_heap = copied(heaped())
    monkeypatch.setattr(heap, "FEWEST_WHOLE", np.inf)
    assert in_heap < 0.01 and copied(engine.synthesize(sweets()[0], (300, 300), effort=0.1)) > 0.1


def test_a_heap_tiles():
    image = heaped().image
    for axis in (0, 1):
        steps = np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2))
        assert steps[0] < 1.3 * np.median(steps)


@pytest.mark.parametrize("size", [(9, 9), (70, 200)])
@pytest.mark.parametrize("tileable", [False, True])
def test_a_small_heap_is_covered(size, tileable):
    result = engine.synthesize(sweets()[0], size, tileable=tileable)
    assert result.apply(np.ones((SIDE, SIDE), np.float32), kind="data") == pytest.approx(1, abs=1e-3)


def test_nothing_is_taken_from_what_a_mask_hides():
    mask = np.zeros((SIDE, SIDE), np.float32)
    mask[40:70, 60:80] = 1
    assert heap_of(sweets()[0], mask=mask)
    assert engine.synthesize(sweets()[0], (300, 300), mask=mask).apply(mask, kind="data").max() < 0.02


def test_shadows_are_as_deep_as_the_swatchs():
    height = sweets()[1]
    assert heap_of(sweets(shade=0)[0], match=[height]).shade.soft < 0.3 < 0.5 < heap_of(sweets()[0]).shade.soft


def test_shadows_are_as_crisp_as_the_swatchs():
    crisp, soft = (heap_of(sweets(reach=reach)[0], match=[sweets()[1]]).shade for reach in (0.15, 0.6))
    assert crisp.contact / crisp.soft > 2 * soft.contact / soft.soft


def test_a_piece_looks_the_same_whether_or_not_it_is_kept(monkeypatch):
    kept = heaped().apply(sweets()[0], size=(530, 530))
    monkeypatch.setattr(sprites, "MOST_KEPT", 0)
    assert np.abs(heaped().apply(sweets()[0], size=(530, 530)) - kept).max() < 0.02


def test_upper_pieces_stand_higher_than_lower_ones():
    sample, height = sweets(shade=0)
    result = engine.synthesize(sample, (300, 300), match=[height]).apply(height, kind="data")
    assert np.quantile(result, (0.25, 0.9)) == pytest.approx(np.quantile(height, (0.25, 0.9)), abs=0.1)


def test_a_pale_pile_is_known_by_its_ovals(monkeypatch):
    pale = 0.15 + 0.85 * sweets(shade=0.35)[0]
    look = appearance([pale])[0]
    assert piles.find_pile(pale, look, [], None)
    monkeypatch.setattr(piles, "MANY_OVALS", 1)
    assert not piles.find_pile(pale, look, [], None)


def test_jostling_parts_the_pieces_and_their_twins():
    ovals, rng = heap_of(sweets()[0]).ovals, np.random.default_rng(0)
    floor = jostling.Torus((500, 500), 1 / ovals.area, rng)
    lying, near = jostling.jostled(ovals, floor, rng, Progress(None)), floor.nearest(4)
    own = np.arange(len(floor)).repeat(4)
    is_level = np.abs(lying.depths[own] - lying.depths[near.ravel()]) < 0.2
    assert np.quantile(np.abs(floor.offsets(own, near.ravel()))[is_level], 0.02) > 1.5 * SHORT
    assert (lying.rows[own] == lying.rows[near.ravel()]).mean() < 0.4 * ovals.shares @ ovals.shares


def test_a_curved_surface_has_as_many_whole_pieces_as_a_plane():
    mesh = samples.grid(lambda u, v: (np.sin(2 * u) / 2, np.cos(2 * u) / 2, v + 0.03 * np.sin(6 * u)), 16, 16)
    wrapped = engine.synthesize_on_mesh(sweets()[0], *mesh, (400, 400), scale=SIDE / 400, sizes=np.ones(len(mesh[0])))
    assert whole_share(wrapped.image) > 0.75 * whole_share(heaped().image) > 0.15
    assert wrapped.image.mean() == pytest.approx(sweets()[0].mean(), rel=0.08)


def test_a_loose_part_that_is_smaller_than_a_piece_gets_one():
    vertices, faces, uvs = samples.sphere(8)
    speck, corner = [(3, 0, 0), (3.01, 0, 0), (3, 0.01, 0)], [[(0.6, 0.6), (1, 0.6), (0.6, 1)]]
    mesh = np.vstack([vertices, speck]), np.vstack([faces, np.arange(3) + len(vertices)]), np.vstack([uvs / 2, corner])
    image = engine.synthesize_on_mesh(sweets()[0], *mesh, (64, 64), scale=3, sizes=np.ones(len(mesh[0]))).image
    assert image[16:24, 40:46].max(axis=2).min() > 0.5


def test_an_endless_heap_reopens_to_the_same_pixels():
    endless = engine.build_endless(sweets()[0])
    reopened = saving.from_bytes(saving.to_bytes(endless))
    assert np.array_equal(reopened.region(0, 0, 200, 200), endless.region(0, 0, 200, 200))


def test_a_pile_is_known_from_so_close_that_the_border_cuts_most_pieces():
    close = ndimage.zoom(sweets()[0][20:65, 20:65], (3, 3, 1), order=1)
    assert piles.find_pile(close, appearance([close])[0], [], None)
