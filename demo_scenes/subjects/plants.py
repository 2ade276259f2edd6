"""Trees and grass, made to be drawn: lumps that take the shade, and slivers that become pen marks."""

from collections.abc import Sequence

import numpy as np
from mathutils import noise

from .. import shapes

RIGHT, UP = np.array([0.8, -0.6, 0]), np.array([0, 0, 1])  # Marks face a camera that looks along (0.6, 0.8, 0).


def foliage(at: Sequence[float], size: Sequence[float], clumps: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Return the middles of its clumps."""
    green, middles, marks = shapes.plain((0.7,) * 3), [], []
    for way in rng.normal(size=(clumps, 3)):
        middles.append(middle := at + way / np.linalg.norm(way) * size * rng.uniform(0.4, 1))
        radius = size[0] ** 0.5 * rng.uniform(0.35, 0.6)
        clump = shapes.primitive("ico_sphere", subdivisions=4, radius=0.8 * radius, location=middle)
        for vertex in clump.data.vertices:
            vertex.co *= 1.3 - 0.75 * np.array(noise.voronoi((vertex.co + clump.location) * 3.5)[0])[0] ** 2
            vertex.co.z *= 0.65
        clump.data.shade_smooth()
        clump.data.materials.append(green)
        for out in rng.normal(size=(int(36 * radius), 3)):
            turns = np.linspace(0, rng.uniform(2, 4.2), 6) + rng.uniform(0, 6.3)
            curl = (
                (np.cos(turns) + 0.55j * np.sin(turns)) * rng.uniform(0.06, 0.12) * np.exp(1j * rng.normal(-0.3, 0.5))
            )
            place = middle + out / np.linalg.norm(out) * radius * rng.uniform(0.9, 1.3) * (1, 1, 0.65)
            marks.append(place + np.outer(curl.real, RIGHT) + np.outer(curl.imag, UP))
    shapes.slivers(marks, (0.5, -0.4, 0.7))
    return middles


def tree(foot: Sequence[float], height: float, width: float, rng: np.random.Generator) -> None:
    crown = np.add(foot, (0, 0, 0.66 * height))
    for middle in foliage(crown.tolist(), (width, width, 0.36 * height), 46, rng)[:12]:

        def bough(u: np.ndarray, v: np.ndarray, tip: np.ndarray = middle) -> np.ndarray:
            spine = foot + (tip - foot) * v[:, None] ** (3, 3, 1) + np.outer(0.12 * np.sin(9 * v + tip[0]), RIGHT)
            ring = np.column_stack([np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 0 * u])
            return np.asarray(spine + ring * (0.03 + 0.42 * (1 - v[:, None]) ** 1.3))

        shapes.sheet("Bough", bough, 12, 24).data.materials.append(shapes.plain((0.2,) * 3))


def grass(feet: np.ndarray, rng: np.random.Generator) -> None:
    """A tuft stands at each (x, y)."""
    along, blades = np.linspace(0, 1, 5), []
    for foot in feet:
        wind, height = rng.normal(0.3, 0.25), rng.uniform(0.07, 0.26)
        for aside in np.linspace(-1, 1, rng.integers(2, 8)) * rng.uniform(0.4, 1):
            shape = np.outer((wind + 0.5 * aside) * along**2 + 0.9 * aside, RIGHT) + np.outer(
                along * rng.uniform(0.5, 1.3), UP
            )
            blades.append(np.append(foot + rng.normal(0, 0.06, 2), 0) + height * shape)
    shapes.slivers(blades, (0.8, -0.6, 0))
