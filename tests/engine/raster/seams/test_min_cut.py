from itertools import product

import numpy as np
import pytest

from swatchwork.engine.raster.seams import min_cut


@pytest.mark.parametrize("seed", range(4))
def test_graph_cut_is_the_cheapest_of_all_labellings(seed):
    rng = np.random.default_rng(seed)
    price, tolls = rng.normal(0, 3, (3, 4)), rng.uniform(0.5, 1.5, 12)
    price[0, 0], price[2, 3] = -min_cut.FORBIDDEN, min_cut.FORBIDDEN

    def cost(taken):
        toll, free = tolls.reshape(3, 4), np.abs(price) < 100
        down, across = (toll[1:] + toll[:-1]) / 2, (toll[:, 1:] + toll[:, :-1]) / 2
        return price[taken & free].sum() + down[np.diff(taken, axis=0)].sum() + across[np.diff(taken, axis=1)].sum()

    cheapest = min(cost(np.array([True, *rest, False]).reshape(3, 4)) for rest in product((False, True), repeat=10))
    found = min_cut.graph_cut(price, lambda a, b, _: (tolls[a] + tolls[b]) / 2)
    assert found[0, 0] and not found[2, 3]
    assert cost(found) <= cheapest + 0.4  # Capacities are rounded to whole numbers.


def test_minimum_error_cut_follows_a_planted_valley():
    valley, cost = np.array([2, 3, 4, 4, 3, 2, 1, 1]), np.ones((8, 6), np.float32)
    cost[np.arange(8), valley] = 0
    cost[np.arange(1, 8), valley[:-1]] = 0.01
    assert min_cut.open_cut(cost).tolist() == valley.tolist()
