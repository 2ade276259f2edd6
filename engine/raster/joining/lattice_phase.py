"""Keep sources on the sheet in step with the output's lattice."""

import numpy as np

from ..analysis.repeats.lattice import Lattice
from ..sources.feature_sheet import Sheet


def lattice_miss(sheet: Sheet, lattices: list[Lattice], sources: np.ndarray, phase: np.ndarray) -> np.ndarray:
    """Return by how much, as (..., 2) x and y, each source is out of step with the point `phase`."""
    views, x, y = sheet.locate(sources)
    origins = np.array([lattice.origin for lattice in lattices])
    return lattices[0].miss(np.stack([x, y], axis=-1) - origins[views] - phase)


def in_step(
    sheet: Sheet, lattices: list[Lattice], places: np.ndarray, phase: np.ndarray, tolerance: int
) -> tuple[np.ndarray, np.ndarray]:
    """Move the search grid's places that are nearly in step to within `tolerance`; say which those are."""
    miss = lattice_miss(sheet, lattices, places, phase)
    miss -= np.clip(miss, -tolerance, tolerance)
    # A point exactly half way between two places must not be lost to both.
    excess, near = np.round(miss).astype(int), (np.abs(miss) < sheet.stride // 2 + 0.5001).all(axis=-1)
    return places - near * (excess[..., 1] * sheet.width + excess[..., 0]), near
