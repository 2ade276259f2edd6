"""Scattered objects as a draft: for each, a plain solid of its size and colour."""

from dataclasses import dataclass

import numpy as np

from ...drafts import Draft
from ...surface.mesh import unit
from ..growth.result import Grown

MOST_TRIANGLES = 1_000_000
SIDES = (6, 4, 3)  # The fewer, the more objects there are.
BROAD = 0.75  # Of an object's radius: its body is where it is this wide.


@dataclass(frozen=True)
class StandIn:
    heights: np.ndarray
    """Of its foot, of its body's two ends, and of its top."""
    radius: float
    colour: tuple[float, ...]

    @classmethod
    def around(cls, points: np.ndarray, colour: tuple[float, ...]) -> "StandIn":
        """`points` are an object's outermost, about the place where it stands."""
        radii, heights = np.hypot(points[:, 0], points[:, 1]), points[:, 2]
        body = heights[radii >= BROAD * radii.max()]
        return cls(np.array([heights.min(), body.min(), body.max(), heights.max()]), BROAD * radii.max(), colour)


def draft_of_objects(grown: Grown, uprights: np.ndarray, kinds: tuple[StandIn, ...]) -> Draft | None:
    """`uprights` go from 0, along the normal, to 1, along Z."""
    sides = next((own for own in SIDES if 4 * own * len(grown) <= MOST_TRIANGLES), 0)
    if not sides or not len(grown):
        return None
    rings, steps = np.array([(0, 1, 1), (1, 1, 2), (1, 2, 2), (2, 2, 3)]), [(0, 1, 0), (0, 1, 1), (0, 1, 0), (0, 1, 0)]
    turns = np.exp(2j * np.pi * (np.arange(sides)[:, None, None] + steps) / sides) * (rings % 3 > 0)
    around = np.multiply.outer([kind.radius for kind in kinds], turns)
    heights = np.broadcast_to(np.array([kind.heights for kind in kinds])[:, None, rings], around.shape)
    solids = np.stack([around.real, around.imag, heights], axis=-1).reshape(len(kinds), -1, 3).astype(np.float32)
    ups = unit(grown.normals + uprights[:, None] * ((0, 0, 1) - grown.normals))
    rights = unit(np.cross(grown.directions, ups))
    axes = (np.stack([rights, np.cross(ups, rights), ups], axis=1) * grown.sizes[:, None, None]).astype(np.float32)
    corners = solids[grown.sources] @ axes + grown.positions.astype(np.float32)[:, None]
    uvs = np.repeat(((grown.sources + 0.5) / len(kinds)).astype(np.float32), 24 * sides).reshape(-1, 3, 2)
    colours = Draft.of(np.array([[kind.colour for kind in kinds]])).picture
    return Draft(colours, True, corners.reshape(-1, 3, 3), uvs, in_front=True)
