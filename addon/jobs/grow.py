"""Grow: a drawing's marks, or objects, arranged on a mesh."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.elements import grow
from ...engine.errors import SwatchworkError
from ..bridge import meshes
from ..bridge.steering.gather import steered_surface, wanted_fields
from ..bridge.swatches import patterns
from ..bridge.swatches.patterns import GrowSwatch
from ..settings.grow import GrowSettings
from ..tasks.grow import GrowTask
from .base import Job, Result
from .grow_outputs import output_for

FEWEST = 2500  # Marks by default: fewer do not read as shading,
MOST = 60_000  # and more make the viewport slow.
OBJECT_COUNT = 2500  # Objects by default.
# Of the square root of the area: by default, marks come out no thicker and no longer than this.
INK_WIDTH, MARK_LENGTH = 0.0017, 0.03
FILL_WIDTH = 1.2  # A filled mark has no pen, and counts as this many times its hull's.
REGULAR = {"AUTO": None, "KEEP": True, "VARY": False}


class GrowJob(Job[GrowSettings, Any]):
    """What its task returns depends on the output."""

    def _gather(self) -> None:
        settings = self.settings
        meshes.check_mesh(self.obj)
        swatch = patterns.read(settings, self.original, self.earlier, self.notes)
        self.reader.name, pattern = swatch.name, swatch.pattern.with_pen_weight(settings.pen_weight)
        self.output = output_for(self, replace(swatch, pattern=pattern))
        shape = self.output.read_surface(wanted_fields(settings, True))
        if not (area := shape.areas.sum()):
            raise SwatchworkError(f'"{self.obj.name}" has no surface: every face has zero area.')
        scale = scale_for(settings, swatch, area)
        grow.check_count(grow.expected_count(pattern, area, scale) * max(settings.amount, 1), scale)
        finish = self.output.finisher(shape)
        surface = steered_surface([self.original], shape, settings, self.reader, True)
        if surface.density is not None:
            surface.density = settings.amount * surface.density
        elif settings.amount != 1:
            surface.density = np.full(len(surface.fine.vertices), settings.amount)
        arrangement = grow.Arrangement(
            scale=scale,
            seed=settings.seed,
            spread=settings.spread,
            shrink=settings.shrink,
            regular=REGULAR[settings.repeat],
            patch_size=settings.patch_radius or None,
            visibility=settings.visibility,
        )
        self.task = GrowTask(pattern, surface, arrangement, finish)

    def _write(self, made: Any) -> Result:
        return self.output.write(made)


def scale_for(settings: GrowSettings, swatch: GrowSwatch, area: float) -> float:
    """Return the scale that was set, or one that gives the count, or one at which the marks read as ink."""
    if settings.scale:
        return settings.scale
    pattern = swatch.pattern
    widths = [
        2 * max(shape.pen for shape in shapes) or FILL_WIDTH * own
        for shapes, own in zip(pattern.elements, pattern.hulls.pens[pattern.hulls.firsts], strict=True)
    ]
    by_width, by_length = np.median(widths) / INK_WIDTH, 2 * np.median(pattern.hulls.radii) / MARK_LENGTH
    marks = np.clip((max(by_width, by_length) / pattern.spacing) ** 2, FEWEST, MOST)
    return grow.scale_for_count(pattern, area, settings.count or float(OBJECT_COUNT if swatch.props else marks))
