"""Convert linear colours, with or without alpha, between Rec.709 and the file's own primaries, such as ACEScg."""

import numpy as np
from mathutils import Color
from numpy.typing import ArrayLike


def from_rec709(colours: ArrayLike) -> np.ndarray:
    return _converted(colours, _matrix())


def to_rec709(colours: ArrayLike) -> np.ndarray:
    return _converted(colours, np.linalg.inv(_matrix()))


def _matrix() -> np.ndarray:
    return np.array([Color(primary).from_rec709_linear_to_scene_linear()[:] for primary in np.eye(3).tolist()])


def _converted(colours: ArrayLike, matrix: np.ndarray) -> np.ndarray:
    values = np.array(colours, np.float32)
    if not np.allclose(matrix, np.eye(3), atol=1e-3):
        values[..., :3] = values[..., :3] @ matrix.astype(np.float32)
    return values
