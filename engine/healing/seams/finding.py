"""Find a texture's UV seams, and where they show."""

import numpy as np
from scipy.spatial import cKDTree

from ..places.skin import Skin
from ..places.texels import in_texels
from .seam_tone import SeamTone
from .sides import FAINT, INSET, Sides

APART = 0.5  # Texels: two sides of an edge that lie closer in the image are no seam.
MEANT = 0.25  # A step in tone this much larger than its own spread is a border between two things, and stays.
BROKEN = 1.3  # Detail breaks where the step across is this many times the step beside.
STRETCH_CELLS = 4  # A seam is judged over so many cells each way.
WORTH_A_NOTE = 0.02


class Seams:
    def __init__(self, skin: Skin, image: np.ndarray, cell: float) -> None:
        """The tone is levelled on a grid of `cell` texels."""
        starts, twins = in_texels(skin.places, skin.size), skin.mesh.twins
        ends = np.roll(starts, -1, axis=1)
        split = np.maximum(np.abs(starts - ends.take(twins)), np.abs(ends - starts.take(twins))) > APART
        self._sides, self._cell, self.notes = Sides.of(skin, split), cell, list[str]()
        if not self._sides:
            self.notes.append("The mesh has no UV seams, so nothing was changed.")
        else:
            first, second = self._sides.read(image)
            sums = self._along(np.hstack([first - second, (first - second) ** 2]))
            step, squared = np.split(sums, 2, axis=1)
            meant = (np.abs(step) - np.sqrt(np.maximum(squared - step**2, 0))).max(axis=1) > MEANT
            self._sides = self._sides.only(~meant)
            if meant.mean() > WORTH_A_NOTE:
                self.notes.append(f"{meant.mean():.0%} of the seams part different colours, and were left as they are.")
        self._tone = SeamTone(self._sides, skin.mesh.cut_along(split).parts, cell) if self._sides else None

    def levelled(self, image: np.ndarray) -> np.ndarray:
        return self._tone.levelled(image) if self._tone else image

    def broken(self, image: np.ndarray) -> np.ndarray:
        """Return the texels beside those seams over which the detail does not carry on."""
        marks = np.zeros(image.shape[:2], bool)
        if self._sides:
            steps = np.subtract(*self._sides.read(image))
            detail = np.abs(steps - self._along(steps)).mean(axis=1)
            across, beside = self._along(np.column_stack([detail, self._sides.beside(image)])).T
            sides = self._sides.only(across > BROKEN * beside + FAINT)
            for inset in (0, INSET, 2 * INSET):
                marks.flat[sides.skin.texels().nearest(sides.places(inset))] = True
        return marks

    def _along(self, values: np.ndarray) -> np.ndarray:
        """Return (n, channels) values averaged along the seams."""
        points = np.column_stack([*self._sides.points.real, *self._sides.points.imag])
        _, first, groups = np.unique(np.floor(points / self._cell), axis=0, return_index=True, return_inverse=True)
        groups, tree = groups.ravel(), cKDTree(points[first])
        near = tree.sparse_distance_matrix(tree, STRETCH_CELLS * self._cell, output_type="coo_matrix")
        near.data[:] = 1
        sums = near.tocsr() @ np.column_stack([np.bincount(groups, channel) for channel in (*values.T, None)])
        return np.asarray(sums[:, :-1] / sums[:, -1:])[groups]
