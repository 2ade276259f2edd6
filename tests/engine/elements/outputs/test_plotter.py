from xml.etree import ElementTree

import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.elements.outputs.plotter import Plot
from swatchwork.engine.elements.outputs.sharp_edges import within_edges
from swatchwork.engine.surface.mesh import Mesh
from swatchwork.engine.vector import pen_order
from swatchwork.engine.vector.shapes import Path, Shape
from swatchwork.engine.vector.sketch import Sketch


def layers(svg):
    paths = ([path.get("d")[1:].replace("L", " ").split() for path in layer] for layer in ElementTree.fromstring(svg))
    return [[np.array(words, float).reshape(-1, 2) @ (1, 1j) for words in layer] for layer in paths]


def length(lines):
    return sum(np.abs(np.diff(line)).sum() for line in lines)


def square(corner, colour):
    return Shape((Path.through(corner + np.array([0, 20, 20 + 20j, 20j]), closed=True),), colour)


def test_a_sheet_has_its_size_its_margin_and_a_layer_for_each_pen():
    sketch = Sketch.of_shapes((100, 50), [square(-10 + 5j, (1, 0, 0, 1)), square(85 + 5j, (0, 0, 1, 1))])
    svg = Plot("A4", margin=20, pen=0.5).svg(sketch)
    root, points = ElementTree.fromstring(svg), np.concatenate([line for layer in layers(svg) for line in layer])
    assert (root.get("width"), root.get("height")) == ("297mm", "210mm")
    assert [(layer.get("stroke"), layer.get("stroke-width")) for layer in root] == [
        ("#ff0000", "0.5"),
        ("#0000ff", "0.5"),
    ]
    assert (points.real.min(), points.real.max()) == pytest.approx((20, 277), abs=0.1)


def test_hatched_fills_cover_their_area():
    sketch = Sketch.of_shapes((190, 190), [square(50 + 50j, (0, 0, 0, 1))])
    outlined, hatched = (length(layers(Plot("A4", 10, 0.5, hatch).svg(sketch))[0]) for hatch in (False, True))
    assert outlined == pytest.approx(80, abs=0.1) and (hatched - outlined) * 0.5 == pytest.approx(400, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_ordering_keeps_every_line_and_travels_little(seed):
    rng = np.random.default_rng(seed)
    lines = list(rng.uniform(0, 100, (1500, 2)) @ np.array([[1], [1j]]) + np.array([0, 12]))
    points, counts = pen_order.ordered(lines, 0)
    assert np.array_equal(np.sort(points), np.sort(np.ravel(lines))) and (counts == 2).all()
    assert np.abs(np.diff(points))[::2] == pytest.approx(12) and np.abs(np.diff(points))[1::2].mean() < 2.2


@pytest.mark.parametrize("given", [("A9",), ("A4", 105), ("A4", 10, 0)])
def test_an_impossible_sheet_is_refused(given):
    with pytest.raises(engine.SwatchworkError, match=r"paper|pen"):
        Plot(*given)


def test_flat_marks_do_not_overhang_a_box(discs):
    def overhang(grown):
        room = np.where(np.abs(grown.normals) > 0.5, 1, 0.5 - np.abs(grown.positions - 0.5)).min(axis=1)
        return (1 - room / (3 * grown.sizes)).max()

    grown = engine.grow_on_mesh(discs, *samples.box(), scale=1.0)
    assert overhang(grown) > 0.7 and overhang(within_edges(grown, Mesh(*samples.box()))) < 0.03


@pytest.mark.parametrize(("end", "is_clipped"), [(90, False), (120, True)])
def test_a_printed_sheet_is_clipped_only_if_ink_leaves_the_frame(end, is_clipped):
    sketch = Sketch((100, 50), np.array([10 + 10j, end + 20j]), np.ones(2), np.array([2]), np.array([[0, 0, 0, 1.0]]))
    root = ElementTree.fromstring(Plot("A4", 10, 0.3, False).printed(sketch))
    assert (len(root), "clip-path" in root[-1].attrib) == (1 + is_clipped, is_clipped)
