"""A pattern: a swatch's elements, where they lie and what class each is."""

import colorsys
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ... import limits
from ...errors import SwatchworkError
from ...vector import planar
from ...vector.shapes import Colour, Shape, bounds
from ...vector.triangles import Triangles, paint, triangulate
from . import classify
from .capsule_hulls import Hulls
from .ruling import Ruling, find_ruling
from .tile import Tile

WIDE_MARGIN = 2.2  # A blank border this many times the widest gap inside is paper, not pattern.
IN_ROWS = 0.9  # A peak of the structure factor this high means evenly spaced lines.
INTERLOCKED = 0.48  # Swapped at random, fewer than this share of the elements still fit.
MOST_IN_CELL = 8  # A repeat of more elements than this reads as irregular.
CELL_SLACK = 0.85  # A cell's repeats are counted from a sample, so a few are missed.
FEWEST_CYCLES = 2.5  # Slower waves across the swatch are its outline, not rows.
FEWEST_IN_ROWS = 16  # Fewer elements line up by chance.
SAME_PLACE = 0.12  # In spacings: a hand-placed repeat is this imprecise.
SAME_SIZE, SIZE_SLACK = 0.15, 0.02  # Radii may differ by this share, and by this much of a spacing.
ONE_COLOUR = 0.1  # Inks that differ by less are one.
NEARLY_EVERY = 0.8  # A shift is a symmetry if it suits this share of the elements.


@dataclass(eq=False)
class Pattern:
    size: np.ndarray
    """(width, height) of the swatch."""
    positions: np.ndarray
    """(n, 2) element centres, y down."""
    elements: list[tuple[Shape, ...]] = field(repr=False)
    """Each element's shapes, around its centre."""
    warnings: list[str] = field(default_factory=list)
    background: Colour | None = None
    unit: float = 1.0
    """CSS pixels for each unit of the swatch."""
    tile: Tile | None = field(default=None, repr=False)
    """The whole drawing, if its ink runs on. It is then repeated whole, unless it is asked to vary."""
    pen_weight: float = 1.0

    @property
    def period(self) -> complex:
        return complex(*self.size)

    @property
    def centres(self) -> np.ndarray:
        return self.positions @ np.array([1, 1j])

    @property
    def spacing(self) -> float:
        """The side of the square that each element has to itself, on average."""
        return float(np.sqrt(self.size.prod() / len(self.positions)))

    @cached_property
    def classes(self) -> np.ndarray:
        """(n,) class numbers."""
        return classify.classify(np.array([classify.features(shapes, self.size.prod()) for shapes in self.elements]))

    @cached_property
    def hulls(self) -> Hulls:
        return Hulls(self.elements)

    @cached_property
    def triangles(self) -> list[Triangles]:
        return [triangulate(shapes) for shapes in self.elements]

    @cached_property
    def ruling(self) -> Ruling | None:
        """Its strokes, if it is hatching."""
        found = find_ruling(self.elements, self.centres, self.period)
        weights = [[1 if shapes[0].stroke else self.pen_weight] for shapes in self.elements]  # Strokes have it already.
        return found and replace(found, radii=found.radii * weights)

    @cached_property
    def coverage(self) -> float:
        """About how much of the swatch is ink."""
        corners = np.concatenate([part.corners for part in self.triangles])
        first, second = (corners[:, 1:] - corners[:, :1]).T
        return float(np.clip(np.abs((first.conj() * second).imag).sum() / 2 / self.size.prod(), 1e-3, 0.95))

    @cached_property
    def ink(self) -> Colour | None:
        """Its colour, if it has only one."""
        colours = np.array([shape.colour for shapes in self.elements for shape in shapes])
        red, green, blue, alpha = np.median(colours, axis=0).tolist()
        return (red, green, blue, alpha) if np.ptp(colours[:, :3], axis=0).max() < ONE_COLOUR else None

    @cached_property
    def regular(self) -> bool:
        """Whether any departure from the swatch's own repeat would show."""
        return self.periodic or self._in_rows() or self._interlocked()

    @cached_property
    def periodic(self) -> bool:
        """Whether a small cell of elements repeats."""
        centres, count = self.centres, len(self.positions)
        if count <= MOST_IN_CELL:
            return True
        best = 0.0
        for anchor in (0, count // 3, 2 * count // 3):
            near = np.argsort(np.abs(planar.shortest(centres - centres[anchor], self.period)))[: 8 * MOST_IN_CELL]
            best = max(best, self._symmetries(centres[near] - centres[anchor]).mean())
        return bool(best * MOST_IN_CELL >= CELL_SLACK)

    def with_pen_weight(self, weight: float) -> "Pattern":
        """Return the same elements with their lines and dots `weight` times as thick."""
        if weight == 1:
            return self
        heavier = [tuple(replace(shape, width=shape.width * weight) for shape in shapes) for shapes in self.elements]
        tile = self.tile and Tile(
            [replace(shape, width=shape.width * weight) for shape in self.tile.shapes], self.period
        )
        pattern = replace(self, elements=heavier, tile=tile, pen_weight=self.pen_weight * weight)
        pattern.regular = self.regular
        return pattern

    def with_even_pen(self, radius: float) -> "Pattern":
        """Return it with its hatching, if it is that, drawn by one opaque pen."""
        pattern = copy(self)
        if ruling := self.ruling:
            colours = np.column_stack([ruling.colours[:, :3], np.ones(len(ruling.colours))])
            pattern.ruling = replace(ruling, radii=np.full_like(ruling.radii, radius), colours=colours)
        return pattern

    def repeats(self, axis: int) -> int:
        """Return how many times the swatch repeats within itself along x (0) or y (1)."""
        counts = np.arange(1, max(2, int(2 * self.size[axis] / self.spacing)))
        return int(counts[self._symmetries(self.size[axis] / counts * 1j**axis)].max())

    def _in_rows(self) -> bool:
        """Whether the centres lie on evenly spaced lines: a peak in their structure factor."""
        orders = [np.arange(-n, n + 1) for n in np.minimum(5 * self.size / self.spacing, 150).astype(int)]
        across, down = (
            np.exp(2j * np.pi * np.outer(orders[axis], self.positions[:, axis] / self.size[axis])) for axis in range(2)
        )
        peaks = np.abs(across @ down.T) / len(self.positions)
        low = np.hypot(orders[0][:, None], orders[1]) < FEWEST_CYCLES
        return len(self.positions) >= FEWEST_IN_ROWS and bool(peaks[~low].max(initial=0) > IN_ROWS)

    def _interlocked(self) -> bool:
        """Whether the elements are so closely fitted that few could take another's place."""
        hulls, count = self.hulls, len(self.positions)
        some = np.linspace(0, count - 1, min(count, 60)).astype(int)
        tree = planar.torus_tree(self.centres, self.period)
        near = tree.query(tree.data[some], min(count, 30))[1][:, 1:]
        offsets = planar.shortest(self.centres[near] - self.centres[some, None], self.period).conj().ravel()

        def fitting(sources: np.ndarray) -> float:
            gaps = hulls.gaps(np.repeat(sources, near.shape[1]), near.ravel(), offsets, np.ones(near.size, complex))
            return float(np.average(gaps.reshape(near.shape).min(axis=1) > 0, weights=hulls.radii[sources] ** 2))

        rng = np.random.default_rng(0)
        swapped = np.mean([fitting(rng.permutation(count)[: len(some)]) for _ in range(4)])
        return bool(swapped < INTERLOCKED * fitting(some))

    def _symmetries(self, shifts: np.ndarray) -> np.ndarray:
        """Return which shifts lay nearly every element on one like it."""
        some = np.linspace(0, len(self.positions) - 1, min(len(self.positions), 60)).astype(int)
        moved = planar.wrapped(self.centres[some] + shifts[:, None], self.period)
        distances, found = planar.torus_tree(self.centres, self.period).query(planar.pairs(moved))
        radii = self.hulls.radii
        in_place = distances < SAME_PLACE * self.spacing
        as_large = np.abs(radii[found] - radii[some]) < SAME_SIZE * radii[some] + SIZE_SLACK * self.spacing
        return (in_place & as_large).mean(axis=1) > NEARLY_EVERY

    def preview(self, width: int = 512, *, by_class: bool = True) -> np.ndarray:
        """Return the swatch as a (height, width, 4) picture, each class in a colour of its own."""
        zoom = width / max(self.size)
        across, down = np.maximum(np.round(self.size * zoom), 1).astype(int).tolist()
        paper = np.array((1, 1, 1) if by_class or not self.background else self.background[:3], np.float32)
        if self.tile:
            return np.dstack([self.tile.picture((across, down), paper), np.ones((down, across), np.float32)])
        centres, sources = planar.tiled(self.centres, self.period, float(self.hulls.radii.max()))
        palette = np.array(
            [(*colorsys.hsv_to_rgb((0.58 + 0.382 * k) % 1, 0.85, 0.8), 1) for k in range(self.classes.max() + 1)]
        )
        parts = [self.triangles[source] for source in sources]
        corners = np.concatenate([(part.corners + centre) * zoom for part, centre in zip(parts, centres, strict=True)])
        colours = (
            palette[np.repeat(self.classes[sources], [len(part.corners) for part in parts])]
            if by_class
            else np.concatenate([part.colours for part in parts])
        )
        picture = paint(corners - (0.5 + 0.5j), colours, (across, down))
        picture[..., :3] = paper + picture[..., 3:] * (picture[..., :3] - paper)
        picture[..., 3] = 1
        return picture


def make_pattern(
    elements: Sequence[Sequence[Shape]], period: complex | None, name: str, *, trim: bool = True
) -> Pattern:
    """Return the pattern of elements on a page of size `period`, or on a page that just fits them.

    With `trim`, a wide blank margin is cut off.
    """
    if not elements:
        raise SwatchworkError(f"{name} has nothing visible to grow: no shape with a fill or a stroke.")
    if len(elements) > limits.SWATCH_ELEMENTS:
        raise SwatchworkError(
            f"{name} has {len(elements):,} elements, over the limit of {limits.SWATCH_ELEMENTS:,}. "
            "Use a small part of it."
        )
    centres = np.array(
        [planar.oriented_box(np.concatenate([shape.points for shape in shapes]))[0] for shapes in elements]
    )
    own = [tuple(shape.moved(-centre) for shape in shapes) for shapes, centre in zip(elements, centres, strict=True)]
    ink = planar.pairs(np.array([bounds(shapes) for shapes in elements]))
    positions, size = planar.pairs(centres), np.zeros(2) if period is None else planar.pairs(np.array(period))
    for axis in range(2):
        low, high = ink[:, 0, axis].min(), ink[:, 1, axis].max()
        span = np.ptp(positions[:, axis])
        between = np.diff(np.sort(positions[:, axis])).max(initial=0)
        typical = np.sqrt(np.prod(ink.max(axis=(0, 1)) - ink.min(axis=(0, 1))) / len(centres))
        if period is None or (trim and size[axis] - (high - low) > WIDE_MARGIN * max(between, typical)):
            size[axis] = span + _joint(positions, ink, axis)
            positions[:, axis] += (size[axis] - span) / 2 - positions[:, axis].min()
    return Pattern(size, planar.pairs(planar.wrapped(positions @ np.array([1, 1j]), complex(*size))), own)


def _joint(positions: np.ndarray, ink: np.ndarray, axis: int) -> float:
    """Return the step from the last element on an axis to the first of the next tile.

    It is the least at which the two tiles' elements stand as far apart as close neighbours do.
    """
    extents = ink[:, 1] - ink[:, 0]
    if len(positions) == 1:
        return 1.3 * float(max(extents[0, axis], 0.5 * extents.max()))
    tree = cKDTree(positions)
    close = max(float(np.quantile(tree.query(positions, 2)[0][:, 1], 0.25)), 0.05 * float(extents.max()))
    span = np.ptp(positions[:, axis])
    for step in np.linspace(0.25, 1, 16) * close:
        if tree.query(positions + np.eye(2)[axis] * (span + step))[0].min() >= 0.99 * close:
            break
    # Long marks must clear each other too, unless they already overlap within the swatch.
    length, width = np.median(extents[:, axis]), np.median(extents[:, 1 - axis])
    clearance = min(length * 1.1, 3 * close) if width < close < length else 0
    return float(max(step, clearance))
