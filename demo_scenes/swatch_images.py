"""The bundled raster swatches, painted from noise. Each returns colour, height in pixels and roughness."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

SIDE = 512
Maps = tuple[np.ndarray, np.ndarray, np.ndarray]
Y, X = np.indices((SIDE, SIDE)).astype(float)


def noise(rng: np.random.Generator, size: float | tuple[float, float], octaves: int = 1) -> np.ndarray:
    """Return smooth noise of unit spread, with `size` (down, across) as its coarsest grain."""
    total = np.zeros((SIDE, SIDE))
    for octave in range(octaves):
        layer = ndimage.gaussian_filter(rng.normal(size=(SIDE, SIDE)), np.divide(size, 2**octave), mode="wrap")
        total += layer / layer.std() * 0.62**octave
    return total / total.std()


def step(values: np.ndarray, low: float, high: float) -> np.ndarray:
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


def mix(a: object, b: object, share: np.ndarray) -> np.ndarray:
    return np.asarray(a) * (1 - share[..., None]) + np.asarray(b) * share[..., None]


def occluded(colour: np.ndarray, height: np.ndarray, reach: float, depth: float) -> np.ndarray:
    """Darken what lies below its surroundings, as dirt and shade do."""
    hollow = np.maximum(ndimage.gaussian_filter(height, reach) - height, 0)
    return colour * np.exp(-hollow / depth)[..., None]


def darts(rng: np.random.Generator, distance: float, stretch: float = 1.0) -> np.ndarray:
    """Return (x, y) points at least `distance` apart, over and a little around the swatch."""
    points = rng.uniform(-60, SIDE + 60, (int(6 * (SIDE / distance) ** 2), 2)) * (1, max(stretch, 1 / stretch))
    kept = np.ones(len(points), bool)
    for a, b in sorted(cKDTree(points).query_pairs(distance)):
        kept[b] &= not kept[a]
    return points[kept]


def cells(
    rng: np.random.Generator, distance: float, wobble: float, roundness: float, stretch: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's Voronoi cell and its distance from the cell's border, with rounded corners."""
    points = darts(rng, distance, stretch)
    at = np.dstack([X + wobble * noise(rng, distance / 3, 4), (Y + wobble * noise(rng, distance / 3, 4)) * stretch])
    apart, near = cKDTree(points).query(at, 6)
    borders = (apart[..., 1:] ** 2 - apart[..., :1] ** 2) / (
        2 * np.linalg.norm(points[near[..., 1:]] - points[near[..., :1]], axis=-1)
    )
    return near[..., 0], -roundness * np.log(np.exp(-borders / roundness).sum(axis=-1))


def shades(
    rng: np.random.Generator, palette: list[tuple[float, float, float]], count: int, spread: float
) -> np.ndarray:
    return np.array(palette)[rng.integers(len(palette), size=count)] * rng.normal(1, spread, (count, 1))


def cobbles(rng: np.random.Generator) -> Maps:
    cell, depth = cells(rng, 46, 1.6, 4.0)
    stone, count = step(depth, 0.6, 2.2), cell.max() + 1
    height = 11 * (1 - np.exp(-np.maximum(depth - 1, 0) / 7)) * rng.uniform(0.75, 1.15, count)[cell] + 0.5 * noise(
        rng, 7, 4
    )
    palette = [
        (0.62, 0.58, 0.52),
        (0.5, 0.5, 0.51),
        (0.68, 0.59, 0.48),
        (0.45, 0.46, 0.49),
        (0.62, 0.5, 0.42),
        (0.72, 0.68, 0.61),
    ]
    colour = (
        shades(rng, palette, count, 0.06)[cell] * (1 + 0.05 * noise(rng, 9, 4) + 0.035 * noise(rng, 0.6))[..., None]
    )
    soil = (
        mix((0.3, 0.26, 0.2), (0.3, 0.38, 0.15), step(noise(rng, 16, 3), -0.2, 0.8))
        * (1 + 0.17 * noise(rng, 0.8))[..., None]
    )
    return occluded(mix(soil, colour, stone), height, 6, 13), height, 0.9 - 0.28 * stone + 0.04 * noise(rng, 5, 3)


def bricks(rng: np.random.Generator) -> Maps:
    down, across = 42.6, 118.0
    y, x = Y + 0.55 * noise(rng, 5, 3) + 11, X + 0.55 * noise(rng, 5, 3)
    row = np.floor(y / down).astype(int)
    x += row % 2 * across / 2 + 23
    cell = row * 8 + np.floor(x / across).astype(int)
    inset = np.stack([np.minimum(y % down, -y % down), np.minimum(x % across, -x % across)])
    depth = -1.5 * np.log(np.exp(-inset / 1.5).sum(axis=0))
    brick, pits = step(depth, 2.6, 4.2), step(noise(rng, 1.3, 2), 1.9, 2.8)
    height = 4 * step(depth, 2.2, 6) * rng.uniform(0.8, 1.2, 200)[cell] + 0.22 * noise(rng, 4, 4) - 0.9 * pits * brick
    palette = [
        (0.63, 0.31, 0.22),
        (0.69, 0.37, 0.25),
        (0.56, 0.28, 0.22),
        (0.66, 0.34, 0.24),
        (0.5, 0.29, 0.25),
        (0.73, 0.43, 0.29),
    ]
    clay = (
        shades(rng, palette, 200, 0.05)[cell]
        * (1 + 0.06 * noise(rng, (5, 12), 4) + 0.04 * noise(rng, 0.6) - 0.25 * pits)[..., None]
    )
    clay = mix(clay, (0.78, 0.68, 0.6), 0.3 * step(noise(rng, 10, 5), 0.9, 2.4))
    mortar = np.multiply.outer(1 + 0.07 * noise(rng, 0.7) + 0.04 * noise(rng, 8, 2), (0.76, 0.72, 0.65))
    return occluded(mix(mortar, clay, brick), height, 3, 7), height, 0.92 - 0.14 * brick + 0.03 * noise(rng, 5, 3)


def bark(rng: np.random.Generator) -> Maps:
    cell, depth = cells(rng, 27, 2.6, 1.5, stretch=0.24)
    flakes = np.round(1.6 * noise(rng, (13, 4), 3)) / 1.6
    plate = step(depth + 0.9 * noise(rng, (5, 1.2), 2), 0, 5.5)
    height = (
        9 * plate * rng.uniform(0.75, 1.2, cell.max() + 1)[cell]
        + 0.75 * ndimage.gaussian_filter(flakes, 0.7)
        + 0.3 * noise(rng, (4, 0.8))
    )
    wood = shades(rng, [(0.52, 0.41, 0.32), (0.47, 0.39, 0.33), (0.56, 0.43, 0.31)], cell.max() + 1, 0.06)[cell]
    wood = (
        mix(wood, (0.63, 0.6, 0.54), 0.6 * step(flakes, 0.3, 1.6))
        * (1 + 0.07 * noise(rng, (3, 0.7)) + 0.05 * flakes)[..., None]
    )
    return occluded(mix((0.24, 0.15, 0.1), wood, plate), height, 4, 8), height, 0.85 + 0.04 * flakes


def pebbles(rng: np.random.Generator) -> Maps:
    height, colour = 0.5 * noise(rng, 0.9), np.multiply.outer(1 + 0.16 * noise(rng, 0.8), (0.42, 0.37, 0.3))
    palette = [
        (0.72, 0.69, 0.64),
        (0.48, 0.5, 0.53),
        (0.8, 0.72, 0.6),
        (0.36, 0.37, 0.4),
        (0.68, 0.53, 0.42),
        (0.86, 0.84, 0.8),
        (0.58, 0.56, 0.5),
    ]
    speckle, warp = 1 + 0.035 * noise(rng, 6, 3) + 0.03 * noise(rng, 0.6), 1 + 0.05 * noise(rng, 12)
    for distance, base in ((15, 0), (27, 3), (50, 9)):
        points = darts(rng, distance)
        for (x, y), tint in zip(points, shades(rng, palette, len(points), 0.05), strict=True):
            radius = distance * rng.uniform(0.4, 0.56)
            near = np.s_[
                max(0, int(y - 2 * radius)) : max(0, int(y + 2 * radius)),
                max(0, int(x - 2 * radius)) : max(0, int(x + 2 * radius)),
            ]
            local, long = (
                (X[near] - x + 1j * (Y[near] - y)) * np.exp(1j * rng.uniform(0, np.pi)) / radius,
                rng.uniform(1.05, 1.3),
            )
            reach = np.hypot(local.real / long, local.imag * long) * warp[near]
            dome = base + 0.55 * radius * np.sqrt(np.maximum(1 - reach**2, 0))
            cover = np.clip((1 - reach) * radius + 0.5, 0, 1) * np.clip(dome - height[near] + 3, 0, 1)
            colour[near] = mix(colour[near], tint * speckle[near][..., None], cover)
            height[near] += cover * (dome - height[near])
    return occluded(colour, height, 7, 9), height, 0.75 - 0.3 * step(height, 2, 14)


def moss(rng: np.random.Generator) -> Maps:
    tufts, fronds = noise(rng, 9, 3), noise(rng, 1.3, 2)
    height = 2.4 * tufts + 0.8 * fronds
    colour = mix((0.2, 0.3, 0.08), (0.47, 0.58, 0.16), step(0.6 * tufts + 0.7 * fronds, -1.6, 1.8))
    colour = mix(colour, (0.55, 0.52, 0.22), 0.5 * step(noise(rng, 14, 3) + 0.4 * fronds, 0.7, 2))
    return occluded(colour, height, 4, 6), height, 0.92 + 0.02 * fronds


def terrazzo(rng: np.random.Generator) -> Maps:
    colour = np.multiply.outer(1 + 0.012 * noise(rng, 0.7), (0.92, 0.89, 0.83))
    palette = [
        (0.8, 0.42, 0.3),
        (0.2, 0.33, 0.36),
        (0.88, 0.7, 0.42),
        (0.62, 0.68, 0.62),
        (0.3, 0.28, 0.27),
        (0.9, 0.76, 0.68),
    ]
    taken = np.zeros((SIDE, SIDE))
    for distance, inset, share in ((42, 5, 0.6), (17, 2.6, 0.5), (7, 1.5, 0.3)):
        cell, depth = cells(rng, distance, 0.25, 0.5)
        count = cell.max() + 1
        chips = step(depth - inset * rng.uniform(0.8, 2, count)[cell], -0.6, 0.6)
        free = np.bincount(cell.ravel(), (chips * ndimage.maximum_filter(taken, 3)).ravel(), count) < 0.5
        chips *= (free & (rng.random(count) < share))[cell]
        colour = mix(colour, shades(rng, palette, count, 0.04)[cell] * (1 + 0.03 * noise(rng, 2, 2))[..., None], chips)
        taken = np.maximum(taken, chips)
    return colour, 0.15 * taken + 0.02 * noise(rng, 1), 0.4 - 0.15 * taken


def weave(rng: np.random.Generator) -> Maps:
    pitch = 21.3
    u, v = (X + 0.7 * noise(rng, 22)) / pitch, (Y + 0.7 * noise(rng, 22)) / pitch
    threads = []
    for own, other, grain, flip in ((u, v, (7, 0.6), 1), (v, u, (0.6, 7), -1)):
        fibres, thickness = noise(rng, grain), 0.41 + 0.03 * noise(rng, np.multiply(grain, 4) + 4)
        body = np.sqrt(np.maximum(1 - ((own % 1 - 0.5) / thickness) ** 2, 0))
        rise = 4 + 3 * body + 2.6 * flip * np.sin(np.pi * other) * (-1) ** np.floor(own) + 0.25 * fibres
        threads.append(
            (rise * (body > 0), step(body, 0, 0.45), 1 + 0.07 * fibres + 0.05 * noise(rng, np.multiply(grain, 4) + 4))
        )
    (warp, warp_cover, warp_tone), (weft, weft_cover, weft_tone) = threads
    colour = mix(
        np.multiply.outer(weft_tone, (0.82, 0.74, 0.58)),
        np.multiply.outer(warp_tone, (0.27, 0.42, 0.52)),
        step(warp - weft, -0.4, 0.4),
    )
    height = ndimage.gaussian_filter(np.maximum(warp, weft), 0.8)
    return (
        occluded(mix((0.14, 0.13, 0.12), colour, np.maximum(warp_cover, weft_cover)), height, 4, 5),
        height,
        0.9 + 0 * height,
    )


def dry_earth(rng: np.random.Generator) -> Maps:
    cell, depth = cells(rng, 50, 2.4, 1.0)
    plate = step(depth + 0.5 * noise(rng, 9, 3), 0.3, 2.6)
    hairline = (1 - step(cells(rng, 24, 2.0, 0.4)[1], 0, 1.1)) * step(noise(rng, 14), -0.2, 0.8)
    height = 5 * plate + 1.6 * np.exp(-np.maximum(depth, 0) / 8) * plate - 1.2 * hairline + 0.25 * noise(rng, 4, 4)
    clay = shades(rng, [(0.76, 0.62, 0.46), (0.73, 0.58, 0.43)], cell.max() + 1, 0.025)[cell]
    clay = clay * (1 + 0.03 * noise(rng, 10, 4) + 0.025 * noise(rng, 0.6) - 0.3 * hairline)[..., None]
    return occluded(mix((0.3, 0.21, 0.14), clay, plate), height, 3, 9), height, 0.9 + 0.02 * noise(rng, 3)


PAINTERS: dict[str, Callable[[np.random.Generator], Maps]] = {
    painter.__name__: painter for painter in (cobbles, bricks, bark, pebbles, moss, terrazzo, weave, dry_earth)
}
