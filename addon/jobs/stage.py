"""Where a job's drafts are shown."""

from dataclasses import dataclass

import numpy as np

from ...engine.drafts import Draft
from ..bridge.meshes import Snapshot

MOST_FACES = 400_000  # On more, drafts would cost too much of the wait.


@dataclass(frozen=True)
class Stage:
    origin: np.ndarray
    """What the task's points are measured from."""
    corners: np.ndarray | None = None
    uvs: np.ndarray | None = None
    """With the corners, where a flat draft lies."""
    is_sheet: bool = False
    """Whether a flat draft is a drawing, which is shown large."""

    def placed(self, draft: Draft) -> Draft:
        """Return a draft in the world, if there is a surface for it."""
        corners, uvs = (self.corners, self.uvs) if draft.corners is None else (draft.corners, draft.uvs)
        return draft if corners is None or uvs is None else draft.on(corners + self.origin, uvs)


FLAT, SHEET = Stage(np.zeros(3)), Stage(np.zeros(3), is_sheet=True)


def stage_on(shape: Snapshot, uvs: np.ndarray | None = None) -> Stage | None:
    if len(shape.faces) > MOST_FACES:
        return None
    return Stage(shape.origin, None if uvs is None else shape.vertices[shape.faces], uvs)


def from_three_sides(corners: np.ndarray) -> np.ndarray:
    """Return each triangle's corners as seen from the side that it faces most."""
    sides = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).argmax(axis=1)
    return np.take_along_axis(corners, np.array([(1, 2), (0, 2), (0, 1)])[sides, None], axis=2)
