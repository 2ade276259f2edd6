"""Grow: a drawing's marks, or objects, arranged on a mesh."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection

from ...engine.elements import grow, pens
from ...engine.elements.pattern.model import Pattern
from ...engine.errors import SwatchworkError
from ..bridge import meshes
from ..bridge.scatter import rules
from ..bridge.scene import as_rendered, camera_view, lighting, whole_scene
from ..bridge.steering import skins
from ..bridge.steering.gather import Drawing, steered_surface, wanted_fields
from ..bridge.swatches import patterns
from ..bridge.swatches.patterns import GrowSwatch
from ..layers import record
from ..settings.grow import GrowSettings
from ..tasks.grow import Growth, View
from .base import Job, Result
from .grow_outputs import COMPANIONS, output_for
from .stage import SHEET, stage_on

OBJECT_COUNT = 2500  # Objects by default.
TRUE_SIZE = (100, 300_000)  # Between these counts, props on land keep their own size,
LEAST_LAND = 4.0  # if the land is so many times as wide as the tallest is high. Less is taken for a model of land.
PAGE_WIDTH = 0.8  # Of its diagonal: a picture is drawn as a surface this wide would be.
PLOTTED_SPACING = 2.6  # Pen widths, at the least, between a plotter's lines by default.
REGULAR = {"AUTO": None, "KEEP": True, "VARY": False}


class GrowJob(Job[GrowSettings, Any]):
    """What its task returns depends on the output."""

    def gather(self) -> None:
        if self.obj is None and self.settings.scope == "SCENE":
            self.obj = self.original = next((obj for obj in as_rendered.seen_objects() if obj.type == "MESH"), None)
        spares = self.settings.skip_hidden and self.settings.scope == "SCENE"
        with lighting.unaffected(), as_rendered.without_hidden() if spares else nullcontext():
            super().gather()

    def finish(self, made: Any) -> Result:
        """Grown layers cast no shadow on what is grown later, so only a material or a copy can change the light."""
        with nullcontext() if self._applied_copy or self.settings.output == "IMAGE" else lighting.unaffected():
            return super().finish(made)

    def _gather(self) -> None:
        settings = self.settings
        meshes.check_mesh(self.obj)
        self._settle_others()
        swatch = patterns.read(settings, self.original, self.earlier, self.notes)
        self.reader.name, pattern = swatch.name, swatch.pattern.with_pen_weight(settings.pen_weight)
        second = self._second(swatch)
        self.output = output = output_for(
            self, replace(swatch, pattern=pattern, props=swatch.props + (second.props if second else []))
        )
        laid = skins.laid_images() if settings.textures and settings.on_page else []
        shape = output.read_surface(self._fields(laid))
        if not (area := shape.areas.sum()):
            raise SwatchworkError(f'"{self.obj.name}" has no surface: every face has zero area.')
        settings = suited(settings, swatch, shape)
        outline = settings.outline_weight * (settings.outline and not swatch.props and pattern.ink is not None)
        view, how = self._view(shape, bool(outline)), self._arrangement(settings, pattern)
        if not settings.on_page:
            how = replace(how, scale=scale_for(settings, swatch, area))
            grow.check_count(grow.expected_count(pattern, area, how.scale) * max(settings.amount, 1), how.scale)
        objects = [self.original, *(whole_scene.objects() if settings.scope == "SCENE" else self.others)]
        images = skins.read(shape, laid, self.notes) if "skin" in shape.fields else None
        amounts = settings.bare, settings.local_color, settings.accents, settings.vignette, settings.focus
        drawing = Drawing(view if settings.on_page else None, *amounts, images)
        surface = steered_surface(objects, shape, settings, self.reader, True, drawing)
        if surface.density is not None:
            surface.density = settings.amount * surface.density
        elif settings.amount != 1 or how.tones != "swatch":
            surface.density = np.full(len(surface.fine.vertices), settings.amount)
        on_page = settings.on_page and not how.tiles(pattern)
        if view and (settings.on_page or output.plot):
            pixel = float(np.median(view.camera.pixel(surface.fine.vertices)))
            pattern, how = self._suited_to_page(swatch, pattern, how, view, 1.0 if on_page else pixel)
        scatter, vignette = None, settings.vignette * settings.on_page
        if (is_bent := on_page or how.hatches(pattern) or how.tiles(pattern)) and rules.is_ruled(settings):
            raise SwatchworkError(
                "Scatter rules need separate elements that are sized in the world. Use Density instead."
            )
        if not is_bent and (swatch.props or rules.is_ruled(settings)):
            swatches, own = [swatch, *filter(None, [second])], [self.original, *self.others, self.earlier]
            scatter = rules.read(settings, swatches, shape, surface.fine, self.reader, own)
        self.stage = SHEET if output.needs_camera else stage_on(shape)
        blended, backdrop = second.pattern if second else None, settings.backdrop * on_page
        growth = Growth(pattern, surface, how, view, on_page, outline, vignette, scatter, blended)
        stand_ins = tuple(prop.stand_in for prop in output.swatch.props)
        growth = replace(growth, freehand=settings.freehand, backdrop=backdrop, stand_ins=stand_ins)
        growth = replace(growth, skins=images, textures=settings.textures, by_hand=settings.by_hand and on_page)
        self.task = output.task(growth, shape)

    def _second(self, swatch: GrowSwatch) -> GrowSwatch | None:
        if self.settings.second is None:
            return None
        own = replace(self.settings, source="COLLECTION", collection=self.settings.second)
        if not (second := patterns.read(own, self.original, None, self.notes)).props or not swatch.props:
            raise SwatchworkError("Only two swatches of objects can be blended.")
        return second

    def _fields(self, laid: list[skins.Laid]) -> meshes.Fields:
        settings = self.settings
        fields, masks = (
            wanted_fields(settings, True),
            (settings.mask_group, settings.blend_group * bool(settings.second)),
        )
        groups, uv_maps = (*fields.groups, *filter(None, masks)), tuple((own.material, own.uv_map) for own in laid)
        return replace(fields, groups=groups, tones=bool(settings.local_color), skins=uv_maps)

    def _write(self, made: Any) -> Result:
        return self.output.write(made)

    def _settle_others(self) -> None:
        kept = record.parts(self.earlier).get(COMPANIONS) if self.earlier else None
        if self.settings.scope != "SELECTED":
            self.others = []
        elif isinstance(kept, Collection):
            self.others = [obj for obj in kept.objects if obj != self.original and obj.users_scene]
        for other in self.others:
            meshes.check_mesh(other)

    def _view(self, shape: meshes.Snapshot, has_outline: bool) -> View | None:
        needed = self.settings.on_page or self.output.needs_camera
        if not needed and not (has_outline and self.output.shows_silhouettes):
            return None
        if not needed and bpy.context.scene.camera is None:
            self.notes.append("The scene has no camera, so the outline has creases and borders, but no silhouette.")
            return None
        camera, is_whole = camera_view.scene_camera(shape.origin), self.settings.scope == "SCENE"
        if self.settings.fill_sheet and self.output.plot:  # Before it is drawn, since its lines must suit the pen.
            camera = camera.cropped_to(shape.vertices)
        if is_whole:
            return View(camera, shape.vertices[shape.faces])
        own = [self.original, *self.others]
        return View(camera, camera_view.occluders(camera, own, shape, with_instances=self.obj == self.original))

    def _arrangement(self, settings: GrowSettings, pattern: Pattern) -> grow.Arrangement:
        how = grow.Arrangement(
            scale=1.0,
            seed=settings.seed,
            spread=settings.spread,
            shrink=settings.shrink,
            regular=REGULAR[settings.repeat],
            patch_size=settings.patch_radius or None,
            visibility=settings.visibility,
            tones="swatch" if settings.shading == "EVEN" else settings.tones.lower(),
            taper=0.0 if self.output.plot else settings.taper,
            looseness=settings.looseness,
        )
        if how.tones == "auto" or (how.tones == "swell" and (self.output.plot or settings.shading == "LIVE")):
            return replace(how, tones="cross" if how.hatches(pattern) or how.tones == "swell" else "swatch")
        return how

    def _suited_to_page(
        self, swatch: GrowSwatch, pattern: Pattern, how: grow.Arrangement, view: View, pixel: float
    ) -> tuple[Pattern, grow.Arrangement]:
        """`pixel` is the length of one of the picture's, on the surface that is grown on."""
        settings, plot, scale = self.settings, self.output.plot, how.scale
        if settings.on_page:
            diagonal = float(np.hypot(*view.camera.size)) * pixel
            scale = settings.page_scale * diagonal or pens.suited_scale(swatch.pattern, PAGE_WIDTH * diagonal)
        if plot and pattern.ruling:
            pen = plot.pen / plot.sheet(view.camera.size)[1] * pixel
            if settings.on_page or not (settings.scale or settings.count):
                scale = max(scale, PLOTTED_SPACING * pen / pattern.ruling.spacing * pattern.size[0])
            pattern = pattern.with_even_pen(pen / 2 * pattern.size[0] / scale)
        return pattern, replace(how, scale=scale)


def suited(settings: GrowSettings, swatch: GrowSwatch, shape: meshes.Snapshot) -> GrowSettings:
    """Return the settings with those filled in that depend on whether these are props on land."""
    on_land, changes = bool(swatch.props) and rules.is_land(shape), dict[str, Any]()
    if settings.shading == "AUTO":
        changes["shading"] = "EVEN" if on_land else "LIGHTS"
    if on_land and settings.suit_land:
        if settings.direction == "AXIS" and not any(settings.axis[:2]):  # Up the hill would wind round every summit.
            changes["axis"] = (0.0, 1.0, 0.0)
        area, tallest = shape.areas.sum(), max(np.ptp(prop.stand_in.heights) for prop in swatch.props)
        count = grow.expected_count(swatch.pattern, area, swatch.pattern.size[0])
        fits = TRUE_SIZE[0] < count < TRUE_SIZE[1] and np.sqrt(area) > LEAST_LAND * tallest
        if not settings.scale and not settings.count and fits:
            changes["scale"] = float(swatch.pattern.size[0])
    return replace(settings, **changes)


def scale_for(settings: GrowSettings, swatch: GrowSwatch, area: float) -> float:
    """Return the scale that was set, or one that gives the count, or one at which the marks read as ink."""
    if settings.scale:
        return settings.scale
    if settings.count or swatch.props:
        return grow.scale_for_count(swatch.pattern, area, settings.count or OBJECT_COUNT)
    return pens.suited_scale(swatch.pattern, float(np.sqrt(area)))
