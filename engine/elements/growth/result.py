"""What growth returns: placed copies of a pattern's elements."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ... import files
from ...formats.svg.write import placed_svg
from ..pattern.model import Pattern
from .thinning_order import nested_order


@dataclass(eq=False)
class Grown:
    """Elements on a mesh, one row for each."""

    pattern: Pattern = field(repr=False)
    positions: np.ndarray
    faces: np.ndarray
    directions: np.ndarray
    """Where each element's "up" points."""
    sources: np.ndarray
    """The swatch element that each is a copy of."""
    normals: np.ndarray
    weights: np.ndarray
    """Barycentric weights of the face's corners."""
    sizes: np.ndarray
    """The world length of one swatch unit."""
    _order: np.ndarray | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def order(self) -> np.ndarray:
        """A threshold in 0..1 for each element. Those below any one value are evenly spread."""
        return (
            nested_order(self.positions, self.normals, np.random.default_rng(0)) if self._order is None else self._order
        )

    def subset(self, chosen: np.ndarray) -> "Grown":
        """Return the elements that an index or a mask picks."""
        rows = ("positions", "faces", "directions", "sources", "normals", "weights", "sizes")
        return replace(self, **{name: getattr(self, name)[chosen] for name in rows}, _order=self.order[chosen])


@dataclass(eq=False)
class Page:
    """Elements on a page, one row for each."""

    pattern: Pattern = field(repr=False)
    size: tuple[float, float]
    positions: np.ndarray
    """(n, 2), y down."""
    sources: np.ndarray
    tileable: bool
    notes: list[str] = field(default_factory=list)

    def svg(self) -> str:
        positions, sources = self.positions, self.sources
        if self.tileable:  # A mark that crosses a border is drawn on both sides.
            shifts = (np.indices((3, 3)).reshape(2, -1).T - 1) * self.size
            positions, sources = (positions + shifts[:, None]).reshape(-1, 2), np.tile(sources, 9)
        shown = (
            np.abs(positions - np.divide(self.size, 2))
            < np.divide(self.size, 2) + self.pattern.hulls.radii[sources, None]
        ).all(axis=1)
        matrices = np.concatenate([np.broadcast_to(np.eye(2), (shown.sum(), 2, 2)), positions[shown, :, None]], axis=2)
        return placed_svg(
            self.pattern.elements, sources[shown], matrices, self.size, self.pattern.unit, self.pattern.background
        )

    def save(self, path: files.PathLike) -> None:
        """Write the page as SVG."""
        files.write_text(path, self.svg())
