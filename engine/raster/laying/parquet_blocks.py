"""The few planks of a close view of herringbone, made to go as far as they can."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import pixels
from ..analysis.repeats.herringbone import Herringbone
from ..replay.turned_views import Facing, View
from ..sources.survey import Survey

MARGIN = 0.08  # In widths: left out beside a joint,
MARK_BLUR, SHADING = 0.03, 0.25  # and the blurs that marks lie between.
PART, CALMER = 0.68, 0.75  # So much of a plank is laid alone too, if it has at most this share of its marks.
MOST_GLARE = 8.0
TWO_TONED = 4.0  # If the two ways differ by so many times as much as the planks of one do, that is the design.


@dataclass(frozen=True)
class Parquet:
    corners: np.ndarray
    """(blocks, sides, ends) in the swatch."""
    planks: np.ndarray
    """Which plank each is, or is a part of."""
    glares: np.ndarray
    """How easily each is known again: 1 for the plainest."""
    serves: np.ndarray
    """(2, blocks): whether each may lie each way."""
    tones: np.ndarray
    """(planks, channels): how each differs from the others that lie its way."""

    def lying(self, views: list[View], long: complex, short: complex, facing: Facing) -> list[tuple[int, np.ndarray]]:
        """Return for each block the view in which it runs along `long`, and its corners in order.

        They are where a `facing` would find them in that view.
        """
        middle, found = (complex(*views[0].swatch_size) - 1 - 1j) / 2, []
        for corners in self.corners:
            turned = [
                (corners - middle) * complex(*view.linear[:, 0]) + (complex(*view.size) - 1 - 1j) / 2 for view in views
            ]
            along = [((own[0, 1] - own[0, 0]) / long).real for own in turned]
            own = facing.back(turned[view := int(np.argmax(np.abs(along)))])
            own = own[:, :: int(np.sign(((own[0, 1] - own[0, 0]) / long).real))]
            found.append((view, own[:: int(np.sign(((own[1, 0] - own[0, 0]) / short).real))]))
        return found


def blocks_of(found: Herringbone, survey: Survey) -> Parquet:
    rows, tones, channels = [], [], survey.swatch.channels
    for plank, corners in enumerate(np.concatenate(found.planks)):
        sides = np.linspace(corners[:, 0], corners[:, 1], round(abs(corners[0, 1] - corners[0, 0])))
        across = np.linspace(MARGIN, 1 - MARGIN, round(found.width))[:, None]
        points = sides[:, 0] + across * (sides[:, 1] - sides[:, 0])
        tones.append(pixels.bilinear(channels, points.real, points.imag).mean(axis=(0, 1)))
        look = pixels.blur(pixels.bilinear(survey.look, points.real, points.imag), MARK_BLUR * found.width)
        marks = (((look - pixels.blur(look, SHADING * found.width)) ** 2).sum(axis=2) ** 2).mean(axis=0) ** 0.25
        parts = sliding_window_view(marks, length := round(PART * len(marks))).max(axis=1)
        rows.append((corners, plank, marks.max()))
        if parts[first := int(parts.argmin())] < CALMER * marks.max():
            rows.append((sides[[first, first + length - 1]].T, plank, parts[first]))
    corners, planks, marks = map(np.array, zip(*rows, strict=True))
    glares = np.minimum(((marks + 0.01) / (marks.min() + 0.01)) ** 2, MOST_GLARE)
    ways = np.split(np.array(tones), [len(found.planks[0])])
    offsets, serves = np.vstack([own - own.mean(axis=0) for own in ways]), np.ones((2, len(planks)), bool)
    if np.linalg.norm(ways[0].mean(axis=0) - ways[1].mean(axis=0)) > TWO_TONED * np.linalg.norm(offsets.std(axis=0)):
        serves = (planks >= len(ways[0])) == np.arange(2)[:, None]
    return Parquet(corners, planks, glares, serves, offsets)
