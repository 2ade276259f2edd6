"""How visible a seam would be: little where its sides agree, or where it follows an outline or a joint."""

import numpy as np

from ..sources.feature_sheet import Sheet, mismatch
from .output_canvas import BRINK

LEAST_SEAM_COST = 0.06  # Even a perfect match costs this much, which keeps cuts short.
BUTT_JOINT_COST = 3.0
OUTLINE_DISCOUNT = 0.35
OCCLUSION_COST = 0.55  # Of a cut that lays one whole object over another.
JOINT_COST, JOINT_INSET = 0.3, 1.4  # Of a cut along one side's joint; and in pixels, how far within it.
SLIVER_COST, SLIVER = 1.0, 0.025  # Of leaving a piece of a cell this thin, as a share of the swatch.
CELL_WEIGHT = 1.8  # Joints hold most of a swatch's contrast, so a step between cells looks worse than it measures.
GLARE = 0.6  # One glaring seam is worse than two faint ones.
BORDER_COST = 0.4  # Cuts along the swatch's own border are straight, and leave no room to blend.


class SeamCost:
    def __init__(self, sheet: Sheet, *, use_joints: bool) -> None:
        self.sheet = sheet
        self.along_joints = use_joints and bool(sheet.joint.any())
        self._has_objects = bool(sheet.owner.any())

    def __call__(self, old: np.ndarray, new: np.ndarray, outward: np.ndarray, *, smooth: bool = False) -> np.ndarray:
        """Return the cost per pixel of a seam between two arrays of sheet indices.

        `outward` points from the new side to the old, as x + iy.
        """
        sheet = self.sheet
        cost = np.sqrt(mismatch(sheet.look(new, smooth=smooth), sheet.look(old, smooth=smooth)))
        room = np.minimum(sheet.room.take(new, mode="clip"), sheet.room.take(old, mode="clip"))
        cost *= 1 + np.float32(GLARE) * cost
        cost += np.float32(LEAST_SEAM_COST) + np.float32(BORDER_COST) * (room < sheet.side / 40)
        outline = np.maximum(sheet.edge.take(new, mode="clip"), sheet.edge.take(old, mode="clip"))
        cost *= (1 - np.float32(OUTLINE_DISCOUNT) * outline) * (old >= 0)
        if self._has_objects:
            owner, facing = sheet.broad_owner if smooth else sheet.owner, np.conj(outward)
            whole = np.maximum(
                (owner.take(new, mode="clip") * -facing).real, (owner.take(old, mode="clip") * facing).real
            )
            cost += np.clip(whole * np.float32(1.6) - np.float32(0.2), 0, 1) * (
                np.minimum(cost, np.float32(OCCLUSION_COST)) - cost
            )
        if self.along_joints:
            cost = self._along_joints(cost, old, new, outward, smooth)
        cost += (old == BRINK) * np.float32(BUTT_JOINT_COST)
        return cost

    def _along_joints(
        self, cost: np.ndarray, old: np.ndarray, new: np.ndarray, outward: np.ndarray, smooth: bool
    ) -> np.ndarray:
        """Lower a seam's cost where one side keeps its joint, unless that leaves a sliver of the other's cell."""
        sheet = self.sheet

        def within(joint: np.ndarray, depth: float) -> tuple[np.ndarray, np.ndarray]:
            step = np.round(outward * depth)
            beyond = (step.imag * sheet.width + step.real).astype(np.int32)
            return joint.take(new - beyond, mode="clip"), joint.take(old + beyond, mode="clip") * (old >= 0)

        mine, theirs = within(sheet.broad_joint if smooth else sheet.joint, JOINT_INSET)
        my_next, their_next = within(sheet.broad_joint, SLIVER * sheet.side)
        sliver = np.maximum(my_next * (1 - mine), their_next * (1 - theirs))
        price = np.float32(JOINT_COST) * (1 - np.float32(0.8) * mine * theirs) + np.float32(SLIVER_COST) * sliver
        cost = cost * np.float32(CELL_WEIGHT)
        return cost + np.maximum(mine, theirs) * (price * (old >= 0) - cost)
