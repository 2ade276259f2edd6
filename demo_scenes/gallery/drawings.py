"""The bundled drawn swatches. Each is a square tile; marks that cross its border are drawn on both sides."""

from collections.abc import Callable

import numpy as np

from ...engine.vector import planar
from ...engine.vector.shapes import Colour, Drawing, Path, Shape, bounds

SIDE = 100.0
PAGE = complex(SIDE, SIDE)
INK: Colour = (0.07, 0.08, 0.13, 1.0)


def even_points(rng: np.random.Generator, count: int, stretch: float = 1.0, rounds: int = 30) -> np.ndarray:
    """Return blue-noise points on the tile by Lloyd's method, `stretch` times farther apart across than down."""
    period = complex(SIDE / stretch, SIDE)
    points, probes = (rng.random((n, 2)) @ (period.real, 1j * SIDE) for n in (count, 150 * count))
    for _ in range(rounds):
        owners = planar.torus_tree(points, period).query(planar.pairs(probes))[1]
        pulls = planar.shortest(probes - points[owners], period)
        points = points + (
            np.bincount(owners, pulls.real, count) + 1j * np.bincount(owners, pulls.imag, count)
        ) / np.maximum(np.bincount(owners, minlength=count), 1)
    return planar.wrapped(points.real * stretch + 1j * points.imag, PAGE)


def line(centre: complex, span: complex, bow: float, width: float, colour: Colour = INK) -> Shape:
    curve = centre + span * np.array([-0.5, -1 / 6 + 1j * bow, 1 / 6 + 1j * bow, 0.5])
    return Shape((Path(curve[None]),), None, colour, width, "round", "round")


def blade(centre: complex, span: complex, bow: float, width: float, colour: Colour = INK) -> Shape:
    """A filled stroke that tapers at both ends, like a pen's or a leaf."""
    swell = 2j / 3 * width / abs(span)
    sides = [
        [-0.5, -0.3 + 1j * bow + swell, 0.1 + 1j * bow + swell, 0.5],
        [0.5, 0.1 + 1j * bow - swell, -0.3 + 1j * bow - swell, -0.5],
    ]
    return Shape((Path(centre + span * np.array(sides), closed=True),), colour)


def dot(centre: complex, radius: float, colour: Colour = INK) -> Shape:
    return Shape((Path.through([centre]),), None, colour, 2 * radius, "round")


def arc(
    centre: complex, radius: float, start: float, quarters: int, width: float, colour: Colour = INK, growth: float = 0.0
) -> Shape:
    """Quarter turns of a circle, or of a spiral if it has `growth`."""
    spokes = radius * np.exp((1j + growth) * np.pi / 2 * np.arange(quarters + 1) + 1j * start)
    pull = 0.5523 * (1j + growth)
    curves = centre + np.column_stack([spokes[:-1], spokes[:-1] * (1 + pull), spokes[1:] * (1 - pull), spokes[1:]])
    return Shape((Path(curves, closed=quarters == 4 and not growth),), None, colour, width, "round", "round")


def stipple(rng: np.random.Generator) -> list[Shape]:
    return [dot(point, rng.uniform(2.05, 2.4)) for point in even_points(rng, 256)]


def hatching(rng: np.random.Generator) -> list[Shape]:
    """Thirty ruled lines, each drawn in three strokes, with the breaks staggered."""
    shapes = []
    for row in range(30):
        lengths = rng.dirichlet(np.full(3, 60)) * SIDE
        middles = np.cumsum(lengths) - lengths / 2 + (0.382 * row + rng.uniform(0, 0.15)) * SIDE / 3
        for middle, length in zip(middles, lengths, strict=True):
            centre = complex(middle % SIDE, (row + rng.normal(0.5, 0.02)) * SIDE / 30)
            shapes.append(blade(centre, length - 1.8, rng.normal(0, 0.004), rng.uniform(1.9, 2.25)))
    return shapes


def ruled(
    rng: np.random.Generator, rows: int, strokes: int, gap: float, waver: float, widths: list[float], colour: Colour
) -> list[Shape]:
    """Rows of filled strokes. `gap`, `waver` and `widths`, from a stroke's start to its end, are in rows."""
    shapes, row_height, along = [], SIDE / rows, np.linspace(0, 1, 17)
    for row in range(rows):
        lengths = rng.dirichlet(np.full(strokes, 14)) * SIDE
        for end, length in zip(np.cumsum(lengths) + 0.382 * row * SIDE, lengths, strict=True):
            sway = rng.normal(0, waver, 4) * (0.3, 0.7, 0.8, 0.3) @ np.cos(np.pi * np.arange(4)[:, None] * along)
            middle = (
                (end - length) % SIDE
                + along * (length - gap * row_height)
                + 1j * (row + 0.5 + sway.clip(-0.25, 0.25)) * row_height
            )
            half = (
                0.5j * row_height * np.interp(along, np.linspace(0, 1, len(widths)), widths) * rng.uniform(0.85, 1.15)
            )
            shapes.append(Shape((Path.through(np.append(middle - half, (middle + half)[::-1]), closed=True),), colour))
    return shapes


def pen(rng: np.random.Generator) -> list[Shape]:
    """A nib lands, and lifts slowly."""
    return ruled(rng, 36, 2, 0.7, 0.11, [0.26, 0.37, 0.35, 0.33, 0.3, 0.24, 0.08], (0.06, 0.05, 0.06, 1.0))


def burin(rng: np.random.Generator) -> list[Shape]:
    """Long, steady lines that all but meet."""
    return ruled(rng, 32, 2, 0.25, 0.008, [0.4, *[0.5] * 15, 0.4], (0.1, 0.08, 0.07, 1.0))


def pencil(rng: np.random.Generator) -> list[Shape]:
    return ruled(rng, 40, 2, 0.8, 0.1, [0.2, 0.44, 0.5, 0.46, 0.38, 0.12], (0.13, 0.13, 0.15, 0.6))


def gouge(rng: np.random.Generator) -> list[Shape]:
    """The ridges that a gouge leaves standing."""
    return ruled(rng, 22, 2, 0.3, 0.06, [0.3, 0.5, 0.58, 0.5, 0.6, 0.52, 0.3], (0.07, 0.06, 0.05, 1.0))


def cross_hatching(rng: np.random.Generator) -> list[Shape]:
    layers = ((even_points(rng, 90, stretch=5), 1), (1j * even_points(rng, 70, stretch=5).conj(), 1j))
    return [
        line(
            p,
            heading * rng.uniform(19, 26) * np.exp(1j * rng.normal(0, 0.035)),
            rng.normal(0, 0.015),
            rng.uniform(0.85, 1.15),
        )
        for points, heading in layers
        for p in points
    ]


def fur(rng: np.random.Generator) -> list[Shape]:
    points = even_points(rng, 150, stretch=3.2)
    return [
        blade(
            1j * p.conjugate(),
            1j * rng.uniform(10, 13) * np.exp(1j * rng.normal(0, 0.06)),
            rng.uniform(0.03, 0.11),
            rng.uniform(1.5, 2.1),
        )
        for p in points
    ]


def curls(rng: np.random.Generator) -> list[Shape]:
    return [
        arc(p, rng.uniform(3.9, 4.7), rng.uniform(0, 2 * np.pi), 7, 1.0, growth=-0.14) for p in even_points(rng, 81)
    ]


def scales(_: np.random.Generator) -> list[Shape]:
    return [
        arc(complex(column + row % 2 / 2, (row + 0.3) * 0.6) * SIDE / 6, 6.9, 0, 2, 1.4)
        for row in range(10)
        for column in range(6)
    ]


def bubbles(rng: np.random.Generator) -> list[Shape]:
    centres, radii = np.zeros(0, complex), np.zeros(0)
    for radius in np.geomspace(6, 1.1, 5000):
        point = complex(*rng.uniform(0, SIDE, 2))
        if (
            rng.random() < 1.2 / radius**2.4
            and (np.abs(planar.shortest(centres - point, PAGE)) > radii + radius + 2.2).all()
        ):
            centres, radii = np.append(centres, point), np.append(radii, radius)
    return [
        arc(centre, radius, 0, 4, 0.9) if radius > 1.5 else dot(centre, radius)
        for centre, radius in zip(centres, radii, strict=True)
    ]


def leaves(rng: np.random.Generator) -> list[Shape]:
    greens = [(0.16, 0.42, 0.25, 1.0), (0.42, 0.6, 0.24, 1.0), (0.1, 0.3, 0.24, 1.0), (0.83, 0.62, 0.2, 1.0)]
    return [
        blade(
            1j * p.conjugate(),
            -1j * rng.uniform(10, 12) * np.exp(1j * rng.normal(0, 0.3)),
            rng.normal(0, 0.05),
            5.0,
            greens[rng.choice(4, p=(0.35, 0.3, 0.25, 0.1))],
        )
        for p in even_points(rng, 90, stretch=1.5)
    ]


def sprinkles(rng: np.random.Generator) -> list[Shape]:
    colours = [(0.93, 0.33, 0.42, 1.0), (0.98, 0.76, 0.25, 1.0), (0.25, 0.68, 0.72, 1.0), (0.47, 0.4, 0.78, 1.0)]
    return [
        line(p, 4.6 * np.exp(1j * rng.uniform(0, np.pi)), 0, 2.3, colours[rng.integers(4)])
        for p in even_points(rng, 120)
    ]


DRAWERS: dict[str, Callable[[np.random.Generator], list[Shape]]] = {
    drawer.__name__: drawer
    for drawer in (
        stipple,
        hatching,
        cross_hatching,
        fur,
        curls,
        scales,
        bubbles,
        leaves,
        sprinkles,
        pen,
        burin,
        pencil,
        gouge,
    )
}


def as_tile(shapes: list[Shape]) -> Drawing:
    copies = [shape.moved(SIDE * complex(i, j)) for shape in shapes for i in (-1, 0, 1) for j in (-1, 0, 1)]
    boxes = (bounds([shape]) for shape in copies)
    return Drawing(
        (SIDE, SIDE),
        [
            shape
            for shape, (low, high) in zip(copies, boxes, strict=True)
            if max(low.real, low.imag) < SIDE and min(high.real, high.imag) > 0
        ],
        unit=4,
    )
