import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.formats.endless import saving
from swatchwork.engine.raster.analysis import uppermost
from swatchwork.engine.raster.relaying import topping
from swatchwork.engine.raster.sources.survey import Working, surveys

COLOURS = np.array([(0.9, 0.15, 0.1), (0.2, 0.75, 0.15), (0.2, 0.3, 0.95), (0.9, 0.85, 0.15)])


def pile(side=150, radius=13):
    """Return shaded discs on one another, each pixel's disc, and the discs that nothing hides. No blue one is whole."""
    rng, (y, x) = np.random.default_rng(3), np.indices((side, side))
    image, discs, areas = np.zeros((side, side, 3)), np.zeros((side, side), int), [0]
    last = [(25 + 50 * i, 25 + 50 * j) for i in range(3) for j in range(3)] + rng.uniform(-7, 7, (9, 2))
    for number, (across, down) in enumerate([*rng.uniform(-5, side + 5, (160, 2)), *last], 1):
        away = np.hypot(x - across, y - down) / radius
        colour = COLOURS[number % 4 if number <= 160 else (0, 1, 3)[number % 3]]
        image *= 1 - 0.5 * np.clip(1.3 - away, 0, 0.3)[..., None] / 0.3
        image[away < 1], discs[away < 1] = colour * (1 - 0.35 * away[away < 1, None] ** 2), number
        areas.append(np.pi * radius**2)
    return np.float32(image), discs, np.flatnonzero(np.bincount(discs.ravel()) > 0.85 * np.array(areas))


def mix(image):
    return (
        np.bincount((image @ (COLOURS.T / np.linalg.norm(COLOURS, axis=1))).argmax(axis=2).ravel()) / image[..., 0].size
    )


def test_the_pieces_on_top_are_found():
    sample, discs, whole = pile()
    pieces = surveys([Working(sample, np.ones(discs.shape, bool), [])], levelled=True)[0].pile
    found = [np.bincount(discs[pieces.labels == number]).argmax() for number in range(1, pieces.on_top + 1)]
    assert len(set(found) & set(range(161, 170))) >= 8 and np.isin(found, whole).mean() > 0.75


def test_an_oval_of_many_colours_is_not_taken_for_a_piece():
    ovals = np.arange(5).repeat(200).reshape(50, 20)
    look = np.random.default_rng(0).normal(size=(50, 20, 3)) * np.array([1, 0.2, 0.5, 0.15, 0.25])[ovals, None]
    assert uppermost._of_one_colour(ovals, look)[::10, 0].tolist() == [0, 1, 0, 2, 3]


def test_pieces_laid_on_top_keep_the_mix_of_colours(monkeypatch):
    monkeypatch.setattr(topping, "LEAST_GAIN", 0)
    under, topped = (engine.synthesize(pile()[0], (300, 300), effort=effort).image for effort in (0.25, 0.26))
    assert (np.abs(topped - under).max(axis=2) > 0.05).mean() > 0.15
    assert mix(topped) == pytest.approx(mix(under), abs=0.035)


def test_a_pile_is_wrapped_and_saved_with_its_tints_and_shadows():
    sample, (vertices, faces, uvs) = pile()[0], samples.plane()
    wrapped = engine.synthesize_on_mesh(sample, vertices, faces, uvs, (200, 200), scale=0.7, effort=0.3).image
    assert mix(wrapped) == pytest.approx(mix(sample), abs=0.1)
    endless = engine.build_endless(sample[::2, ::2])
    assert saving.from_bytes(saving.to_bytes(endless)).region(0, 0, 200, 200) == pytest.approx(
        endless.region(0, 0, 200, 200)
    )


def test_twice_the_effort_lays_far_more_on_top_of_the_same_patches():
    usual, thorough = (engine.synthesize(pile()[0], (220, 220), effort=effort)._map.layers for effort in (1, 2))
    under = next(place for place, (a, b) in enumerate(zip(usual, thorough, strict=False)) if a.box != b.box)
    assert under > 8 and len(thorough) - under > 2 * (len(usual) - under)
