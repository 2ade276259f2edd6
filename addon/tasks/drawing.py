"""Grow's task where the result is a page: a picture, or an SVG file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ...engine import pixels
from ...engine.drafts import Draft, opaque, size_for
from ...engine.elements.by_hand.hatcher import Hatcher
from ...engine.elements.by_hand.shading_plan import ShadingPlan
from ...engine.elements.outputs.draft import page_so_far, wash
from ...engine.elements.outputs.paper import on_rough_paper
from ...engine.elements.outputs.plotter import Plot
from ...engine.elements.outputs.sketch import Hand, sketched
from ...engine.elements.view.camera import DepthMap
from ...engine.formats.svg.write import sketch_svg
from ...engine.parallel.threads import quiet_blas
from ...engine.progress import Callback, Progress
from ...engine.remembering import recalled_by
from ...engine.surface.direction_fields import flat_directions
from ...engine.surface.ink import Fills, Lines
from ...engine.surface.uv_atlas import FIRST_UDIM
from ...engine.vector.sketch import Sketch
from .grow import Baked, Drawn, Growth
from .records import Maps, Picture

Made = TypeVar("Made")


@dataclass(frozen=True)
class DrawingTask(Generic[Made]):
    growth: Growth
    paper: tuple[float, ...]
    finish: Callable[[Sketch, int], Made]
    """One of the functions below, which take the number of elements too."""

    def varied(self, seed: int) -> "DrawingTask[Made]":
        return replace(self, growth=self.growth.varied(seed))

    @quiet_blas()
    def __call__(self, progress: Callback | None) -> Made:
        assert self.growth.view is not None
        size, report = size_for(self.growth.view.camera.size), Progress(progress)
        # So the drawing that was just looked at is saved without being drawn again.
        sketch, count = recalled_by(self.growth, lambda: self._sketched(report))
        report.offer(lambda: Draft.of(opaque(sketch.picture(size, self.paper))))
        report.laid_out()
        report(0.9)
        return self.finish(sketch, count)

    def _sketched(self, report: Progress) -> tuple[Sketch, int]:
        growth, how = self.growth.remembered(), self.growth.arrangement
        surface, under = growth.surface, np.zeros(1)
        assert growth.view is not None
        camera = growth.view.camera
        if growth.on_page and surface.density is not None:
            under = wash(camera, surface.fine.vertices, surface.density)
            report.offer(lambda: page_so_far(camera, self.paper, under, Lines.joined([])), interim=True)
        depths = growth.depths
        assert depths is not None
        report(0.02)
        contours = growth.contours(all_round=False)

        def so_far(drawn: Drawn) -> Draft:
            if drawn.grown.lines is None:
                marks = drawn.fine_marks
                return page_so_far(camera, self.paper, under, contours, marks.subset(depths.sees(marks.positions)))
            lines = drawn.lines()
            lines = lines if growth.on_page else lines.where(depths.sees(lines.points, lines.radii))
            return page_so_far(camera, self.paper, under, Lines.joined([contours, lines]))

        unit = how.scale / growth.pattern.size[0]
        hand = Hand(
            growth.freehand, growth.backdrop, growth.pattern.ruling, unit, how.seed, growth.by_hand, surface.focus
        )
        if growth.by_hand and how.hatches(growth.pattern) and how.tones == "cross" and surface.sizes is None:
            drafted = report.part(0.05, 0.85).adapted(lambda own: page_so_far(camera, self.paper, under, contours, own))
            strokes = _hatched_by_hand(growth, depths, unit, drafted)
            return sketched(Lines.joined([]), Fills.joined([]), contours, depths, hand, strokes), len(strokes.counts)
        drawn = growth.drawn(report, so_far)
        return sketched(drawn.lines(), drawn.fills(False), contours, depths, hand), drawn.count


def _hatched_by_hand(growth: Growth, depths: DepthMap, unit: float, progress: Progress) -> Sketch:
    (mesh, ups, (tones, _)), how, ruling = growth.ground(), growth.arrangement, growth.pattern.ruling
    assert growth.pressed and ruling and tones is not None
    headings = mesh.direction(slice(None), -1j * ruling.heading * flat_directions(mesh, ups))
    plan = ShadingPlan.of(growth.pressed, tones, headings, depths, len(growth.surface.faces), ruling.spacing * unit)
    hatcher = Hatcher(plan, ruling, unit, how.looseness, how.taper, np.random.default_rng(how.seed))
    return hatcher.hatched(depths.camera.size, progress)


@dataclass(frozen=True)
class Plotted:
    svg: str
    count: int


def plotted(sketch: Sketch, count: int, *, sheet: Plot | None, by_pen: bool, fills: bool) -> Plotted:
    write = sketch_svg if sheet is None else sheet.svg if by_pen else sheet.printed
    return Plotted(write(sketch.trimmed() if fills and sheet and not by_pen else sketch), count)


def pictured(sketch: Sketch, count: int, *, size: tuple[int, int], paper: tuple[float, ...], grain: float) -> Baked:
    image = sketch.picture(size, paper)
    picture = Picture.of(pixels.to_depth(on_rough_paper(image, paper, grain) if grain else image, np.uint8), "color")
    return Baked(Maps({"color": {FIRST_UDIM: picture}}, []), count)
