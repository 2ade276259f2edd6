"""Apply a layer's rules. Each element has a fixed threshold, and stays if all the masks together are above it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...errors import SwatchworkError
from ...surface.mesh import dot, unit
from ..growth.result import Grown
from .obstacles import Obstacle
from .placing import Kind, Mask, Placing, painted

LOTS = 2**16  # Random numbers, of which each element draws its own whatever else is left out.
LEANEST = 1.5  # The tangent of a slope beyond which a base is sunk no further.


@dataclass(frozen=True)
class Scattered:
    grown: Grown
    """Its `order` is such that an element shows wherever a further mask is above it."""
    paints: np.ndarray
    uprights: np.ndarray
    sinks: np.ndarray
    randoms: np.ndarray
    rooms: np.ndarray
    """The radii of their footprints."""

    @property
    def shown(self) -> np.ndarray:
        return np.asarray(self.grown.order < self.paints)


@dataclass(frozen=True)
class Scatter:
    layer: Placing
    kinds: list[Kind]
    """For each element of the swatch, and then of the second."""
    softness: float
    heights: tuple[float, float]
    """The world's height at the points' origin, and the ground's rise."""
    masks: dict[str, Mask]
    """By what a message calls each."""
    blend: Mask | None
    obstacles: list[Obstacle]
    clearance: float
    on_land: bool
    dabs: np.ndarray
    """(n, 5): a centre, a radius and an amount."""
    seed: int

    def choose(self, parts: list[Grown], shares: list[np.ndarray]) -> Scattered:
        """`parts` are the swatches' arrangements, which shading has already thinned to `shares`."""
        radii = np.concatenate([part.pattern.hulls.radii for part in parts])
        second = np.repeat(np.arange(len(parts)) > 0, [len(part) for part in parts])
        grown = Grown.joined(parts, [part.order for part in parts])
        lots = np.random.default_rng(self.seed).random((LOTS, 3))[
            (grown.order * 2**31).astype(np.int64) * 40503 // 7 % LOTS
        ]
        sources = grown.sources + second * len(parts[0].pattern.positions)
        own = np.array([(kind.own.upright, kind.own.turn, *kind.own.sizes, kind.foot) for kind in self.kinds])[sources]
        angles, sizes = (
            own[:, 1:2] * (2 * lots[:, :1] - 1),
            grown.sizes * (own[:, 2] + lots[:, 1] * (own[:, 3] - own[:, 2])),
        )
        directions = np.cos(angles) * grown.directions + np.sin(angles) * np.cross(grown.normals, grown.directions)
        grown, rooms = replace(grown, sources=sources, directions=directions, sizes=sizes), radii[sources] * sizes
        shared = np.concatenate(shares)
        order = grown.order / np.where(grown.order < shared, shared, 1)
        for rule, mask in self._masks(grown, second, rooms) if len(grown) else ():
            order = order / np.maximum(mask, 1e-30)
            if not ((order := order.clip(max=1)) < 1).any():
                raise SwatchworkError(f"{rule} leaves no room for any element. Nothing was changed.")
        kept = order < 1
        kept[kept & second] = _clear_of(grown.positions, rooms, kept & ~second, kept & second)
        cosines = dot(grown.normals, unit(grown.normals + own[:, :1] * ((0, 0, 1) - grown.normals)))
        sinks = own[:, 4] * sizes * np.minimum(np.sqrt(np.clip(1 - cosines**2, 0, 1)) / cosines.clip(1e-6), LEANEST)
        grown = replace(grown, _order=order).subset(kept)
        return Scattered(grown, self._paints(grown.positions), own[kept, 0], sinks[kept], lots[kept, 2], rooms[kept])

    def _masks(self, grown: Grown, second: np.ndarray, rooms: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        slopes, heights = np.arccos(grown.normals[:, 2].clip(-1, 1)), grown.positions[:, 2] + self.heights[0]
        yield "The slope range", self.layer.on_slopes(slopes, self.softness)
        yield "The height range", self.layer.at_heights(heights, self.heights[1], self.softness)
        for name, own in {kind.name: kind.own for kind in self.kinds}.items():
            others = ~np.array([kind.name == name for kind in self.kinds])[grown.sources]
            yield f'The slope range of "{name}"', np.maximum(own.on_slopes(slopes, self.softness), others)
            yield (
                f'The height range of "{name}"',
                np.maximum(own.at_heights(heights, self.heights[1], self.softness), others),
            )
        for rule, mask in self.masks.items():
            yield rule, mask.at(grown.faces, grown.weights)
        if self.blend:
            yield "The blend", np.abs(self.blend.at(grown.faces, grown.weights) - ~second)
        for obstacle in self.obstacles:
            yield (
                f'The obstacle "{obstacle.name}"',
                ~obstacle.blocks(grown.positions, rooms + self.clearance, self.on_land),
            )

    def _paints(self, points: np.ndarray) -> np.ndarray:
        paints, tree = np.ones(len(points)), cKDTree(points if len(self.dabs) else points[:0])
        for *centre, radius, amount in self.dabs:
            near = np.array(tree.query_ball_point(centre, radius), int)
            paints[near] = painted(paints[near], np.linalg.norm(points[near] - centre, axis=1), radius, amount)
        return paints


def _clear_of(points: np.ndarray, rooms: np.ndarray, standing: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Return which new elements have their middles outside the standing ones, and none of theirs within."""
    if not standing.any() or not new.any():
        return np.ones(new.sum(), bool)
    distances, near = cKDTree(points[standing]).query(points[new], workers=-1)
    return np.asarray(distances > np.maximum(rooms[new], rooms[standing][near]))
