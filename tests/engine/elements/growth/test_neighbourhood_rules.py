"""The neighbourhood metric of Passos 2010, section 3.3.3."""

import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.elements.growth.neighbourhood_rules import Rules


@pytest.fixture
def rules(write):
    radii = np.tile([1.5, 3.5], 30)
    discs = (f'<circle cx="{x}" cy="{y}" r="{r}"/>' for (x, y), r in zip(samples.scattered(), radii, strict=True))
    pattern = engine.read_pattern(write(samples.svg("".join(discs))))
    return Rules(pattern, 3 * pattern.spacing, 2 * pattern.spacing)


def around(rules, element):
    """An element's own neighbours, as a seed would see them."""
    seen = np.flatnonzero(rules.distances[element] <= rules.visibility)[1:]
    return rules.offsets[element, seen][None], rules.classes[rules.neighbours[element, seen]][None]


def unlikeness(rules, offsets, classes):
    return rules.dissimilarity(offsets, classes, np.ones(offsets.shape, bool), np.arange(rules.count)[None])[0]


@pytest.mark.parametrize("element", [0, 17, 42])
def test_a_neighbourhood_finds_the_element_that_it_came_from(rules, element):
    offsets, classes = around(rules, element)
    costs = unlikeness(rules, offsets, classes)
    assert costs[element] == pytest.approx(0, abs=1e-6) and np.delete(costs, element).min() > 0.15
    no_extra = np.zeros((1, len(rules.candidates)), np.float32)
    assert element in rules.candidates[rules.shortlist(offsets, classes, np.ones(offsets.shape, bool), no_extra)]


def test_distance_counts_in_spacings_and_a_wrong_class_counts_half(rules):
    offsets, classes = around(rules, 5)
    assert unlikeness(rules, offsets + 0.1 * rules.spacing, classes)[5] == pytest.approx(0.1, abs=0.01)
    assert unlikeness(rules, offsets, classes * 0 - 1)[5] == pytest.approx(0.5, abs=0.01)
