"""What the bundled materials are painted with: noise, cells, grit, strewn things and weather."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.spatial import cKDTree

SIDE = 512
Y, X = np.indices((SIDE, SIDE)).astype(float)
Random = np.random.Generator
Palette = list[tuple[float, float, float]]


@dataclass
class Surface:
    colour: np.ndarray
    height: np.ndarray
    """In pixels."""
    roughness: np.ndarray

    def stain(self, colour: ArrayLike, share: np.ndarray) -> None:
        self.colour = mix(self.colour, colour, share.clip(0, 1))

    def under(self, upper: "Surface", cover: np.ndarray) -> "Surface":
        height, roughness = (
            low + cover * (high - low) for low, high in ((self.height, upper.height), (self.roughness, upper.roughness))
        )
        return Surface(mix(self.colour, upper.colour, cover), height, roughness)

    def weathered(self, reach: float, depth: float, wear: float = 0.12) -> "Surface":
        """Darken what lies below its surroundings, as dirt does, and rub the sharp edges pale."""
        broad, fine = (ndimage.gaussian_filter(self.height, own) - self.height for own in (reach, 1.2))
        self.colour = self.colour * np.exp(-np.maximum(broad, 0) / depth - wear * np.tanh(2.5 * fine))[..., None]
        return self


def noise(rng: Random, size: float | tuple[float, float], octaves: int = 1, fading: float = 0.7) -> np.ndarray:
    """Return noise of unit spread, with `size` (down, across) as its coarsest grain."""
    total = np.zeros((SIDE, SIDE))
    for octave in range(octaves):
        layer = ndimage.gaussian_filter(rng.normal(size=(SIDE, SIDE)), np.divide(size, 2**octave), mode="wrap")
        total += layer / layer.std() * fading**octave
    return total / total.std()


def step(values: np.ndarray, low: float, high: float) -> np.ndarray:
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


def mix(a: ArrayLike, b: ArrayLike, share: np.ndarray) -> np.ndarray:
    return np.asarray(a) * (1 - share[..., None]) + np.asarray(b) * share[..., None]


def darts(rng: Random, distance: float, stretch: float = 1.0, unevenness: float = 0.0) -> np.ndarray:
    """Return (x, y) points about `distance` apart or more, over and a little around the swatch."""
    points = rng.uniform(-60, SIDE + 60, (int(6 * (SIDE / distance) ** 2), 2)) * (1, max(stretch, 1 / stretch))
    kept, rooms = np.ones(len(points), bool), distance / 2 * rng.uniform(1 - unevenness, 1 + unevenness, len(points))
    pairs = np.array(sorted(cKDTree(points).query_pairs(2 * rooms.max())))
    for a, b in pairs[np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T) < rooms[pairs].sum(axis=1)].tolist():
        kept[b] &= not kept[a]
    return points[kept]


def cells(
    rng: Random, distance: float, wobble: float, roundness: float, stretch: float = 1.0, unevenness: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's Voronoi cell and its distance from the cell's border, with rounded corners."""
    points = darts(rng, distance, stretch, unevenness)
    across, down = (own + wobble * noise(rng, distance / 3, 5, 0.5) for own in (X, Y))
    apart, near = cKDTree(points).query(np.dstack([across, down * stretch]), 6)
    borders = (apart[..., 1:] ** 2 - apart[..., :1] ** 2) / (
        2 * np.linalg.norm(points[near[..., 1:]] - points[near[..., :1]], axis=-1)
    )
    return near[..., 0], -roundness * np.log(np.exp(-borders / roundness).sum(axis=-1))


def each(rng: Random, cell: np.ndarray, low: float, high: float) -> np.ndarray:
    return rng.uniform(low, high, cell.max() + 1)[cell]


def own(rng: Random, cell: np.ndarray, field: np.ndarray) -> np.ndarray:
    """Give each cell another part of a field, so that no pattern runs on from one stone to the next."""
    rows, columns = ((axis + each(rng, cell, 0, SIDE)).astype(int) % SIDE for axis in (Y, X))
    return field[rows, columns]


def tinted(rng: Random, palette: Palette, count: int, spread: float) -> np.ndarray:
    first, second = (np.array(palette)[rng.integers(len(palette), size=count)] for _ in range(2))
    return mix(first, second, rng.uniform(0, 0.4, count)) * rng.normal(1, spread, (count, 1))


def facets(rng: Random, size: float) -> np.ndarray:
    """Return the shallow scoops and ridges of broken stone, of unit spread."""
    at = np.dstack([X + 0.08 * size * noise(rng, size / 4, 3), Y + 0.08 * size * noise(rng, size / 4, 3)]) % SIDE
    scoops = cKDTree(rng.uniform(0, SIDE, (int((SIDE / size) ** 2), 2)), boxsize=SIDE).query(at)[0] ** 1.3
    return np.asarray((scoops - scoops.mean()) / scoops.std())


def terraces(field: np.ndarray) -> np.ndarray:
    return np.asarray(np.floor(field) + step(field % 1, 0.7, 1))


def crystals(rng: Random, size: float = 0.7) -> np.ndarray:
    """Return the pale and dark grains of granite, around zero."""
    return step(noise(rng, size), 0.7, 1.3) - 1.2 * step(noise(rng, size), 0.8, 1.3)


def strew(
    rng: Random, ground: Surface, radii: np.ndarray, palette: Palette, *, slim: float = 1.0, sunk: float = 0.3
) -> None:
    """Drop stones of uneven outline, each resting on what is there. `slim` ones are needles and twigs."""
    grain, mottle, veins = crystals(rng), noise(rng, 5, 4), noise(rng, (25, 5), 4, 0.45)
    for radius, tint in zip(radii, tinted(rng, palette, len(radii), 0.09), strict=True):
        long, tries = slim * rng.uniform(1.0, 1.3), rng.integers(-8, SIDE + 8, (6, 2))
        y, x = min(
            tries,
            key=lambda at: ground.height[
                tuple(slice(max(n - int(radius), 0), max(n + int(radius), 0) + 1) for n in at.clip(0, SIDE - 1))
            ].max(),
        )
        reach = int(1.5 * radius * long) + 2
        near = np.s_[max(0, y - reach) : max(0, y + reach), max(0, x - reach) : max(0, x + reach)]
        local = (X[near] - x + 1j * (Y[near] - y)) * np.exp(1j * rng.uniform(0, np.pi)) / radius
        local = local.real / long + 1j * (local.imag + 0.25 * (slim > 1) * (local.real / long) ** 2) * long
        lobes = sum(
            rng.normal(0, 0.22 / n) * np.cos(n * np.angle(local) + rng.uniform(0, 7)) / n**0.3 for n in (3, 4, 5)
        )
        out = np.abs(local) * (1 + lobes * np.abs(local).clip(0, 1))
        if not (out < 1).any():
            continue
        dome = np.quantile(ground.height[near][out < 1], 0.85) + radius / slim * (
            0.62 * np.sqrt((1 - out**2.3).clip(0)) - sunk * 0.3
        )
        cover = np.clip((1 - out) * radius / long + 0.5, 0, 1) * np.clip(dome - ground.height[near] + 2, 0, 1)
        rows, columns = ((axis[near] + rng.integers(SIDE)).astype(int) % SIDE for axis in (Y, X))
        kind, mottled = rng.random(), mottle[rows, columns]
        tone = 1 + 0.06 * mottled + grain[rows, columns] * (0.2 if kind < 0.3 else 0.05)
        tone += 0.4 * (kind > 0.85) * step(np.abs(veins[rows, columns]), 0.16, 0.02)
        ground.colour[near] = mix(ground.colour[near], tint * tone[..., None], cover)
        ground.height[near] += cover * (dome + 0.012 * radius * mottled - ground.height[near])
        ground.roughness[near] += cover * (0.78 - 0.3 * kind - ground.roughness[near])


def blades(
    rng: Random, ground: Surface, roots: np.ndarray, lean: np.ndarray, length: float, rise: float, palette: Palette
) -> None:
    """Grow curved blades from complex `roots`, mostly the way of the field `lean`. The highest hides the others."""
    count, along = len(roots), np.linspace(0, 1, int(4 * length))
    ways = lean[roots.imag.astype(int) % SIDE, roots.real.astype(int) % SIDE] + np.exp(1j * rng.uniform(0, 7, count))
    turns = np.angle(ways)[:, None] + rng.normal(0, 0.45, (count, 1)) * along
    spines = roots[:, None] + length * rng.uniform(0.5, 1.4, (count, 1)) * along * np.exp(1j * turns)
    lifts = rise * rng.uniform(0.4, 1, (count, 1)) * (0.35 + along**0.6)
    tints = tinted(rng, palette, count, 0.08)[:, None] * (0.75 + 0.35 * along)[:, None]
    order, fine = np.argsort(lifts.ravel()), np.zeros((2 * SIDE, 2 * SIDE, 5))
    values = np.column_stack([tints.reshape(-1, 3), lifts.ravel(), np.ones(lifts.size)])[order]
    sides = 1j * np.exp(1j * turns) * (1 - along**2) * 0.45
    points = 2 * (spines[..., None] + sides[..., None] * (-1, 0, 1)).reshape(-1, 3)[order]
    fine[points.imag.astype(int) % len(fine), points.real.astype(int) % len(fine)] = values[:, None]
    means = fine.reshape(SIDE, 2, SIDE, 2, 5).mean(axis=(1, 3))
    cover = means[..., 4]
    ground.colour = ground.colour * (1 - cover[..., None]) + means[..., :3]
    ground.height = np.maximum(ground.height, ground.height * (1 - cover) + means[..., 3])
    ground.roughness += cover * (0.75 - ground.roughness)


def soil(rng: Random, colour: ArrayLike, grit: int = 1500) -> Surface:
    crumbs = noise(rng, 2, 3, 0.9)
    ground = Surface(
        np.multiply.outer(1 + 0.1 * crumbs + 0.08 * noise(rng, 14, 3), colour), 0.45 * crumbs, 0.95 + 0 * X
    )
    strew(rng, ground, rng.uniform(1, 1.6, grit) ** 2, [(0.55, 0.52, 0.47), (0.36, 0.34, 0.32), (0.48, 0.4, 0.31)])
    return ground


def lichen(rng: Random, surface: Surface, room: np.ndarray, rarity: float) -> None:
    crust = step(noise(rng, 4, 3) + 0.6 * noise(rng, 16) + 0.3 * noise(rng, 0.7), rarity, rarity + 0.35) * room
    surface.stain(np.multiply.outer(1 + 0.1 * noise(rng, 0.8), (0.62, 0.64, 0.54)), 0.75 * crust)
    surface.height, surface.roughness = surface.height + 0.3 * crust, np.maximum(surface.roughness, 0.9 * crust)
