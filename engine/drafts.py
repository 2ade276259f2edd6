"""Small pictures of a job's work so far, in the layout that it will end with."""

from contextvars import ContextVar
from dataclasses import dataclass, replace

import numpy as np

from . import pixels

SIDE = 720  # Pixels across a draft.
lingered_on = ContextVar("lingered_on", default=False)
"""Whether the drafts being made are to be compared, which is worth a finer one."""


@dataclass(frozen=True)
class Draft:
    picture: np.ndarray
    """(height, width, 4) uint8, clear where nothing is laid yet. It repeats."""
    is_whole: bool = True
    corners: np.ndarray | None = None
    """(n, 3, 3) triangles that it lies on, unless it is flat."""
    uvs: np.ndarray | None = None
    in_front: bool = False
    """Whether it is shown over the whole scene, since what it replaces would stand out of it."""

    @classmethod
    def of(cls, rgba: np.ndarray, is_whole: bool = True) -> "Draft":
        return cls(pixels.to_depth(np.nan_to_num(rgba), np.uint8), is_whole)

    def on(self, corners: np.ndarray, uvs: np.ndarray) -> "Draft":
        return replace(self, corners=np.asarray(corners, np.float32), uvs=np.asarray(uvs, np.float32))


def opaque(image: np.ndarray) -> np.ndarray:
    """Return float RGB with a fourth channel of ones."""
    return np.dstack([pixels.to_rgb(image), np.ones(image.shape[:2])]).astype(np.float32)


def size_for(size: tuple[int, int]) -> tuple[int, int]:
    zoom = min(1.0, SIDE / (size[0] * size[1]) ** 0.5, 4 * SIDE / max(size))
    return max(1, round(size[0] * zoom)), max(1, round(size[1] * zoom))
