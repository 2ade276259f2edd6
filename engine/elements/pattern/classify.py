"""Sort elements into classes of look-alikes (Passos 2010, section 3.2)."""

from collections.abc import Sequence

import numpy as np

from ...vector import planar
from ...vector.shapes import Shape

BINS = 5  # The thesis divides each feature's range into this many.
SMALL_CLASS = 12  # An area bin with no more than this is not divided further.
# The thesis's normalizing constants, but for orientation, which here wraps around properly.
AREA_UNIT, ELONGATION_UNIT, CROSSINGS_UNIT = 0.05, 3.0, 10.0
LEAST_BIN = 0.12  # Differences finer than this are a hand's wobble, not a kind of mark.
SAME_KIND = 0.7  # Of a bin's width: two neighbouring bins that span less hold one kind of mark.


def features(shapes: Sequence[Shape], page_area: float) -> np.ndarray:
    """Return an element's area, elongation, orientation (two numbers), crossings and colour (three)."""
    _, length, width, angle = planar.oriented_box(np.concatenate([shape.points for shape in shapes]))
    pen = 2 * max(shape.pen for shape in shapes)
    length, width = length + pen, max(width + pen, 1e-3 * length, 1e-12)
    # A round mark has no orientation to speak of.
    heading = 0.5 * (1 - width / max(length, width)) * np.exp(2j * angle)
    colour = np.mean([shape.colour[:3] for shape in shapes], axis=0)
    elongation = min(length / width, 2 * ELONGATION_UNIT) / ELONGATION_UNIT / 2
    return np.array(
        [
            length * width / (AREA_UNIT * page_area),
            elongation,
            heading.real,
            heading.imag,
            crossings(shapes) / CROSSINGS_UNIT,
            *colour,
        ]
    )


def crossings(shapes: Sequence[Shape]) -> int:
    """Count the places where an element's lines cross one another."""
    lines = [path.points for shape in shapes for path in shape.paths]
    starts, spans = (
        np.concatenate([line[:-1] for line in lines])[:500],
        np.concatenate([np.diff(line) for line in lines])[:500],
    )
    starts, spans = starts + 1e-6 * spans, spans * (1 - 2e-6)  # Segments that only meet do not cross.
    return int(np.triu(planar.crossing(starts[:, None], spans[:, None], starts, spans)).sum())


def classify(table: np.ndarray) -> np.ndarray:
    """Return a class for each row of `features`: first by area, then by the rest's main component."""
    area = np.log(table[:, 0] + 1e-12)
    labels = _histogram(area, 6 * LEAST_BIN) * BINS
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        rest = table[members, 1:] - table[members, 1:].mean(axis=0)
        # Colour is never a wobble, so it divides even a small class.
        if len(members) > SMALL_CLASS or np.ptp(rest[:, -3:], axis=0).max() > 2 * LEAST_BIN:
            axis = np.linalg.eigh(rest.T @ rest)[1][:, -1]
            labels[members] += _histogram(rest @ (axis * np.sign(axis[np.abs(axis).argmax()])), LEAST_BIN)
    return np.unique(labels, return_inverse=True)[1]


def _histogram(values: np.ndarray, least_width: float) -> np.ndarray:
    width = max(np.ptp(values) / BINS, least_width)
    bins = np.minimum((values - values.min()) / width, BINS - 1).astype(int)
    # A bin's edge may fall in the middle of a tight group, which then stays together.
    for label in range(BINS - 1, 0, -1):
        both = values[(bins == label) | (bins == label - 1)]
        if len(both) and np.ptp(both) < SAME_KIND * width:
            bins[bins == label] = label - 1
    return bins
