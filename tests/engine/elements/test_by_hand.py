import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork.engine.elements.by_hand.hatcher import Hatcher
from swatchwork.engine.elements.by_hand.shading_plan import NOTHING, ShadingPlan
from swatchwork.engine.elements.by_hand.sweeps import swept
from swatchwork.engine.elements.pattern.ruling import STATIONS, Ruling
from swatchwork.engine.errors import Cancelled
from swatchwork.engine.progress import Progress
from swatchwork.engine.vector import polylines
from swatchwork.engine.vector.sketch import Sketch

WIDTH, HEIGHT, BLACK = 400, 160, np.array([[0, 0, 0, 1.0]])
PEN = Ruling(1, 4.0, 2.0, np.array([70.0]), np.zeros((1, len(STATIONS))), np.full((1, len(STATIONS)), 0.6), BLACK)
Y, X = np.indices((HEIGHT, WIDTH))


def hatched(tones, parts=0 * X, way=1, seed=0, progress=None):
    plan = ShadingPlan(1.0, np.float32(tones + 0 * X), np.full(X.shape, way**2, np.complex64), parts)
    return Hatcher(plan, PEN, 1.0, 0.9, 0.55, np.random.default_rng(seed)).hatched((WIDTH, HEIGHT), Progress(progress))


def ink(sketch):
    return 1 - sketch.picture((WIDTH, HEIGHT), (1, 1, 1))[..., 0]


@pytest.mark.parametrize("seed", [0, 1])
def test_ink_follows_the_tone_from_clean_paper_to_near_black(seed):
    columns = ink(hatched(X / WIDTH, seed=seed))[10:-10].mean(axis=0)
    assert columns[:15].max() < 0.02 and columns[-40:-10].mean() > 0.85
    assert np.corrcoef(ndimage.uniform_filter1d(columns, 25), X[0])[0, 1] > 0.98


def test_light_shade_has_one_pass_along_the_field():
    strokes = hatched(0.22, way=np.exp(0.8j))
    chords = strokes.points[np.cumsum(strokes.counts) - 1] - strokes.points[polylines.firsts(strokes.counts)]
    assert np.quantile(np.abs(np.angle((chords / np.exp(0.8j)) ** 2)) / 2, 0.95) < 0.35
    assert ndimage.uniform_filter(ink(strokes), 24)[15:-15, 15:-15].min() > 0.06


def test_strokes_stop_at_the_border_of_their_part():
    strokes = hatched(0.6, np.where(X < 300, X // 150, NOTHING))
    spans = [(points.real.min(), points.real.max()) for points, _ in strokes.lines()]
    assert not any(left < 145 and right > 155 for left, right in spans) and max(right for _, right in spans) < 305


def test_a_stroke_is_flicked_toward_the_light():
    strokes = hatched(0.3 - 0.3 * np.abs(X % 100 - 50) / 50, X // 50)
    flicks = [abs(points[-3].real % 100 - 50) > abs(points[2].real % 100 - 50) for points, _ in strokes.lines()]
    assert np.mean(flicks) > 0.9 and all(widths[-1] < widths[0] / 3 for _, widths in strokes.lines())


def test_a_lit_page_stays_clean_and_hatching_can_be_cancelled():
    assert not len(hatched(0.05).counts)
    with pytest.raises(Cancelled):
        hatched(0.5, progress=lambda *_: False)


def contour(points):
    return Sketch((800, 600), points, np.full(len(points), 2.0), np.array([len(points)]), BLACK)


def test_sweeps_keep_a_shape_and_its_corners_but_not_its_noise():
    rng, side = np.random.default_rng(0), np.linspace(0, 300, 300, endpoint=False)
    square = np.concatenate([corner + way * side for corner, way in ((0, 1), (300, 1j), (300 + 300j, -1), (300j, -1j))])
    drawn = swept(contour(square + rng.uniform(-0.2, 0.2, len(square)) * (1 + 1j)), 0, rng)
    true, made = (np.column_stack([own.real, own.imag]) for own in (square, drawn.points))
    assert cKDTree(true).query(made)[0].max() < 1.2 and cKDTree(made).query(true)[0].max() < 1.5
    assert 12 <= len(drawn.counts) < 60


def test_a_speck_of_contour_is_left_out():
    assert not len(swept(contour(np.array([5, 5.8 + 0j])), 1, np.random.default_rng(0)).counts)
