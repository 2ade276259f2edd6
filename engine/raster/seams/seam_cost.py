"""How visible a seam would be: little where its sides agree, or where it follows an outline or a joint."""

import numpy as np

from ..sources.feature_sheet import Sheet, mismatch
from .window import BRINK

BUTT_JOINT_COST = 3.0  # Of a cut that leaves later patches no overlap to cut in.
OUTLINE_DISCOUNT = 0.35  # An outline on either side hides this much of a seam.
OCCLUSION_COST = 0.55  # Of a cut that lays one whole object over another.
PIECE_COST = 0.6  # Of a cut through the middle of a piece, for each side that it does so on.
PILE_COST = 0.2  # The same where pieces are not laid anew, and colours must agree as well.
MIDDLE = 0.6  # In half widths: any deeper is no worse.
GLARE = 0.6  # One glaring seam is worse than two faint ones.
BORDER_COST, BORDER = 0.4, 1 / 40  # Cuts this near the swatch's own border are straight, and leave no room to blend.


class SeamCost:
    def __init__(self, sheet: Sheet, length_cost: float) -> None:
        self.sheet, self._length_cost = sheet, np.float32(length_cost)
        self._has_objects = bool(sheet.owner.any())
        inside = np.minimum(np.maximum(sheet.depth - 0.5, 0) / np.float32(MIDDLE * sheet.half_width + 1e-6), 1)
        shown, border = 1 - OUTLINE_DISCOUNT * sheet.edge, BORDER_COST * (sheet.room < BORDER * sheet.side)
        self._shown, self._border, self._inside = (
            plane.astype(np.float32).ravel()
            for plane in (shown, border, (PIECE_COST if sheet.shapes else PILE_COST) * inside)
        )

    def __call__(self, old: np.ndarray, new: np.ndarray, outward: np.ndarray, *, smooth: bool = False) -> np.ndarray:
        """Return the cost per pixel of a seam between two arrays of sheet indices.

        `outward` points from the new side to the old, as x + iy.
        """
        sheet = self.sheet
        cost = np.sqrt(mismatch(sheet.look(new, smooth=smooth), sheet.look(old, smooth=smooth)))
        cost *= 1 + np.float32(GLARE) * cost
        border = np.maximum(self._border.take(new, mode="clip"), self._border.take(old, mode="clip"))
        cost += border + self._length_cost
        cost *= np.minimum(self._shown.take(new, mode="clip"), self._shown.take(old, mode="clip"))
        if sheet.half_width:
            cost += self._inside.take(new, mode="clip") + self._inside.take(old, mode="clip")
        if self._has_objects:
            owner, facing = sheet.broad_owner if smooth else sheet.owner, np.conj(outward)
            mine, theirs = (owner.take(new, mode="clip") * -facing).real, (owner.take(old, mode="clip") * facing).real
            whole = np.clip(np.maximum(mine, theirs) * np.float32(1.6) - np.float32(0.2), 0, 1)
            cost += whole * (np.minimum(cost, np.float32(OCCLUSION_COST)) - cost)
        cost *= old >= 0
        cost += (old == BRINK) * np.float32(BUTT_JOINT_COST)
        return cost
