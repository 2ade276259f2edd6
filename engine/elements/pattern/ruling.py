"""Recognise a swatch of long strokes that lie evenly side by side, and measure each stroke along its length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...vector import planar
from ...vector.shapes import Shape

STATIONS = np.linspace(0, 1, 17)
LEAST_LENGTH = 3.0  # In spacings: shorter dashes are a pattern of their own.
PARALLEL = 0.96  # Of the strokes' mean doubled direction, which allows about eight degrees.
WIDEST = 1.6  # In spacings: what wanders farther aside is no stroke.
EVEN = 0.55  # Of the spacing: how near its nearest neighbour a stroke may usually lie.
SAMPLES = 400


@dataclass(frozen=True)
class Ruling:
    """Lengths are in the swatch's units."""

    heading: complex
    """Along the strokes, with y up."""
    spacing: float
    gap: float
    """From the end of one stroke to the next."""
    lengths: np.ndarray
    offsets: np.ndarray
    """(strokes, stations): how far to the left its middle lies."""
    radii: np.ndarray
    """Likewise, its half width."""
    colours: np.ndarray

    @property
    def pen(self) -> float:
        """The usual half width."""
        return float(self.radii.mean(axis=1) @ self.lengths / self.lengths.sum())

    @property
    def coverage(self) -> float:
        filled = self.lengths.mean() / (self.lengths.mean() + self.gap)
        return float(min(2 * self.pen * filled / self.spacing, 0.95) * self.colours[:, 3].mean())


def find_ruling(elements: Sequence[Sequence[Shape]], centres: np.ndarray, period: complex) -> Ruling | None:
    if len(elements) < 2 or any(len(shapes) > 1 or len(shapes[0].paths) > 1 for shapes in elements):
        return None
    shapes = [shapes[0] for shapes in elements]
    _, lengths, widths, angles = (
        np.array(column) for column in zip(*(planar.oriented_box(s.points) for s in shapes), strict=True)
    )
    mean = np.exp(2j * angles) @ lengths / max(lengths.sum(), 1e-300)
    pitch = period.real * period.imag / max(lengths.sum(), 1e-300)
    if (
        abs(mean) < PARALLEL
        or lengths.min() < pitch
        or np.median(lengths) < LEAST_LENGTH * pitch
        or widths.max() > WIDEST * pitch
    ):
        return None
    heading = np.exp(0.5j * np.angle(mean))
    measured = [_measured(shape, heading) for shape in shapes]
    lengths, offsets, radii = (np.array(column) for column in zip(*measured, strict=True))
    nearest = _nearest_beside(centres / heading, lengths, offsets, heading, period, pitch)
    if not radii.any() or np.quantile(nearest, 0.3) < EVEN * pitch:
        return None
    # Nearest neighbours lie closer than the mean wherever a hand wavers, so this errs toward no gap.
    spacing = float(np.clip(np.quantile(nearest, 0.75), 0.6 * pitch, period.real * period.imag / lengths.sum()))
    gap = max(period.real * period.imag / spacing / len(shapes) - lengths.mean(), 0)
    colours = np.array([shape.colour for shape in shapes])
    return Ruling(complex(heading).conjugate(), spacing, float(gap), lengths, -offsets, radii, colours)


def _measured(shape: Shape, heading: complex) -> tuple[float, np.ndarray, np.ndarray]:
    """Return a stroke's length, and at each station its middle and half width, with y down."""
    points = shape.paths[0].flattened(1e-4 * np.abs(shape.points).max()) / heading
    starts, ends = (points, np.roll(points, -1)) if shape.fill else (points[:-1], points[1:])
    length = float(np.ptp(points.real))
    x = points.real.min() + length * STATIONS.clip(1e-3, 1 - 1e-3)[:, None]
    crossing = (starts.real < x) != (ends.real < x)
    y = starts.imag + (ends - starts).imag * (x - starts.real) / np.where(crossing, (ends - starts).real, 1)
    low, high = y.min(axis=1, where=crossing, initial=np.inf), y.max(axis=1, where=crossing, initial=-np.inf)
    return length, (low + high) / 2, (high - low) / 2 + shape.pen


def _nearest_beside(
    centres: np.ndarray, lengths: np.ndarray, offsets: np.ndarray, heading: complex, period: complex, pitch: float
) -> np.ndarray:
    """Return from some points of the strokes how far it is to another stroke."""
    middles = centres[:, None] + lengths[:, None] * (STATIONS - 0.5) + 1j * offsets
    lines = [planar.along(line * heading, pitch / 4) for line in middles]
    points, owners = np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    tree, some = planar.torus_tree(points, period), np.linspace(0, len(points) - 1, SAMPLES).astype(int)
    distances, near = tree.query(tree.data[some], min(40, len(points)))
    beside = np.abs((planar.shortest(points[near] - points[some, None], period) / heading).imag) > 0.8 * distances
    return np.asarray(distances.min(axis=1, where=beside & (owners[near] != owners[some, None]), initial=2 * pitch))
