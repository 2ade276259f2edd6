"""What growth returns: placed copies of a pattern's elements."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ... import files
from ...formats.svg.write import placed_svg
from ...surface.ink import Fills, Lines
from ...vector.shapes import Shape
from ..pattern.model import Pattern
from .thinning_order import nested_order

_ROWS = ("positions", "faces", "directions", "sources", "normals", "weights", "sizes")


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
    widths: np.ndarray | None = field(default=None, repr=False)
    """For hatching: how many times as wide as `sizes` makes it each stroke is."""
    lines: Lines | None = field(default=None, repr=False)
    """Hatching and connected patterns as they truly lie, bent over the surface. Rigid copies only come near that."""
    fills: Fills | None = field(default=None, repr=False)
    """The broad parts of a connected pattern."""

    @classmethod
    def joined(cls, parts: list["Grown"], orders: list[np.ndarray] | None) -> "Grown":
        rows = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _ROWS}
        return parts[0] if orders is None else replace(parts[0], **rows, _order=np.concatenate(orders))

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
        rows = {name: getattr(self, name)[chosen] for name in (*_ROWS, *["widths"] * (self.widths is not None))}
        return replace(self, **rows, _order=self.order[chosen], lines=None, fills=None)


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
    stretch: tuple[float, float] = (1.0, 1.0)
    """Of each element, if they are whole tiles that must meet."""

    def svg(self) -> str:
        positions, sources = self.shown()
        linear = np.broadcast_to(np.diag(self.stretch), (len(sources), 2, 2))
        matrices, pattern = np.concatenate([linear, positions[..., None]], axis=2), self.pattern
        return placed_svg(pattern.elements, sources, matrices, self.size, pattern.unit, pattern.background)

    def shapes(self) -> list[Shape]:
        """Return every mark where it lies."""
        marks = [[shape.stretched(*self.stretch) for shape in shapes] for shapes in self.pattern.elements]
        return [shape.moved(complex(*at)) for at, source in zip(*self.shown(), strict=True) for shape in marks[source]]

    def shown(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the positions and sources of all that reaches the page."""
        positions, sources, half = self.positions, self.sources, np.divide(self.size, 2)
        if self.tileable:  # A mark that crosses a border is drawn on both sides.
            shifts = (np.indices((3, 3)).reshape(2, -1).T - 1) * self.size
            positions, sources = (positions + shifts[:, None]).reshape(-1, 2), np.tile(sources, 9)
        reach = (
            self.pattern.size * self.stretch / 2
            if len(self.pattern.elements) == 1 and self.pattern.tile
            else self.pattern.hulls.radii[sources, None]
        )
        shown = (np.abs(positions - half) < (1 - 1e-9) * (half + reach)).all(axis=1)
        return positions[shown], sources[shown]

    def save(self, path: files.PathLike) -> None:
        """Write the page as SVG."""
        files.write_text(path, self.svg())
