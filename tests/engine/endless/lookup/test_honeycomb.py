import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from swatchwork.engine.endless.lookup.honeycomb import TIERS, Honeycomb, draws

honeycombs = st.tuples(st.integers(9, 30), st.integers(-4, 4), st.integers(0, 8), st.integers(9, 30)).map(
    lambda n: Honeycomb((n[:2], n[2:]))
)


@given(honeycombs, st.integers(-(10**15), 10**15), st.integers(-(10**15), 10**15))
def test_each_tiers_cells_cover_every_pixel_once(honeycomb, x, y):
    (wide, high), (rows, columns) = honeycomb.reach, np.indices((40, 40))
    for tier in range(TIERS):
        p, q = honeycomb.cells(honeycomb.triangles(x + columns, y + rows), tier)
        across, down = honeycomb.centres(p, q, tier)
        assert honeycomb.own_pixels()[y + rows - down + high, x + columns - across + wide].all()
        assert set(zip(p.flat, q.flat, strict=True)) <= set(zip(*honeycomb.around(x, y, 40, 40, tier), strict=True))
    assert honeycomb.own_pixels().sum() == TIERS * honeycomb.area


def test_cells_far_apart_draw_unrelated_numbers():
    p, q = np.indices((100, 100)).reshape(2, -1)
    rows = np.vstack([draws(p, q, 0), draws(p, q, 1), draws(p + 2**24, q, 0), draws(p, q - 2**40, 0)])
    assert np.abs(np.corrcoef(rows) - np.eye(12)).max() < 0.05 and np.abs(rows.mean(axis=1) - 0.5).max() < 0.02
