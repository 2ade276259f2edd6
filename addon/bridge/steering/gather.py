"""From an object and its settings to plain arrays: the surface, its direction, density and sizes."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from bpy.types import Object

from ....engine import remembering
from ....engine.elements.view import emphasis
from ....engine.elements.view.camera import DepthMap
from ....engine.elements.view.focus import Focus
from ....engine.elements.view.on_page import ROUGH_SIDE, seen_part
from ....engine.elements.view.skins import Skins
from ....engine.surface import shading
from ....engine.surface.direction_fields import Seen
from ....engine.surface.mesh import Mesh, unit
from ....engine.surface.refine import Refined, refine
from ...settings.shared import SurfaceSettings
from ...tasks.grow import View
from ...tasks.records import Surface
from ..meshes import Fields, Snapshot
from ..scene import as_rendered, lighting
from ..swatches.image_sets import Reader
from .density_sources import SOURCES, Source, Subject
from .direction import direction_of

DIAGONAL = 1.45  # A square's longest edge, once it is two triangles, with a little to spare.


def wanted_fields(settings: SurfaceSettings, shaded: bool) -> Fields:
    """Return what `meshes.snapshot` must read for these settings."""
    source = settings.shading if shaded else ""
    groups = [settings.size_group] * bool(settings.size_group) + [settings.vertex_group] * (source == "VERTEX_GROUP")
    return Fields(tuple(groups), (settings.attribute,) * (source == "ATTRIBUTE"), shaded)


@dataclass(frozen=True)
class Drawing:
    """What Grow asks beyond Wrap."""

    view: View | None = None
    """If there is one, only what it sees is kept."""
    bare: float = 0.0
    local_color: float = 0.0
    accents: float = 0.0
    vignette: float = 0.0
    focus: float = 0.0
    skins: Skins | None = None


PLAIN = Drawing()


def steered_surface(
    objects: list[Object],
    shape: Snapshot,
    settings: SurfaceSettings,
    reader: Reader,
    shaded: bool,
    drawing: Drawing = PLAIN,
) -> Surface:
    """With `shaded`, the surface's density is the darkness that the settings describe, 0 to 1."""
    source, view = SOURCES[settings.shading if shaded else "EVEN"], drawing.view
    uvs = None if shape.uvs is None else shape.uvs.astype(np.float32)  # As Blender has them, and half as much to send.
    direction = direction_of(shape, settings)
    study = partial(_studied, objects, shape, settings, reader, source, drawing)
    if source.is_measured and lighting.is_watched():
        lit = lighting.edition(as_rendered.seen_objects()), [obj.session_uid for obj in objects]
        facts = shape, replace(drawing, vignette=0, focus=0), settings.shading, tuple(settings.light_direction)
        found = remembering.recalled_by((lit, facts), study)
    else:
        found = study()
    reader.notes += found.notes
    fine = found.fine
    surface = Surface(shape.vertices, shape.faces, uvs, replace(direction, seen=found.seen), fine)
    if settings.size_group:
        weights = fine.at_vertices(fine.at_corners(shape.fields[f"group {settings.size_group}"]))
        surface.sizes = settings.smallest + (1 - settings.smallest) * weights
    if (dark := found.dark) is not None:
        surface.density = shading.tone_curve(
            dark, invert=settings.invert, contrast=settings.contrast, balance=settings.balance
        )
        if view and drawing.focus:
            places = view.camera.page(fine.vertices)
            surface.focus = Focus.on_detail(view.camera.size, places, surface.density, drawing.focus)
            surface.density = surface.focus.toned(places, surface.density)
        if view:
            surface.density *= emphasis.presence(view.camera, fine.vertices, drawing.vignette, found.cut_sides)
    return surface


@dataclass(frozen=True)
class _Study:
    """The slow part, which the swatch, the seed and the tone curve have no say in."""

    fine: Refined
    seen: Seen | None
    dark: np.ndarray | None
    notes: list[str]
    cut_sides: tuple[bool, ...] = ()


def _studied(
    objects: list[Object], shape: Snapshot, settings: SurfaceSettings, reader: Reader, source: Source, drawing: Drawing
) -> _Study:
    width, view, depths, seen = float(np.sqrt(shape.areas.sum())), drawing.view, None, None
    if view is None and source.darkness is None:
        return _Study(refine(shape.vertices, shape.faces, np.inf), None, None, [])
    mesh = Mesh(shape.vertices, shape.faces)
    if view:
        depths, seen = DepthMap(view.camera, view.occluders, ROUGH_SIDE), view.camera.seeing(mesh)
        fine = seen_part(mesh, depths)
        width = min(width, float(np.median(view.camera.pixel(fine.vertices)) * np.hypot(*view.camera.size)))
    else:
        longest_edge = DIAGONAL * width / np.sqrt(source.cells) if source.cells and width else np.inf
        fine = refine(shape.vertices, shape.faces, longest_edge)
    subject = Subject(objects, shape, mesh, fine, settings, reader, width, depths)
    dark = _as_drawn(subject, source, drawing) if source.darkness else None
    return _Study(fine, seen, dark, subject.notes, depths.cut_sides if depths else ())


def _as_drawn(subject: Subject, source: Source, drawing: Drawing) -> np.ndarray:
    fine, depths, shine = subject.fine, subject.depths, np.zeros(1)

    def field(name: str) -> np.ndarray:
        return fine.at_vertices(fine.at_corners(subject.shape.fields[name]))

    dark = fine.at_vertices(source.darkness(subject))
    if depths and drawing.accents:
        normals = unit(np.column_stack([fine.at_vertices(own) for own in np.moveaxis(subject.normals(), 2, 0)]))
        if drawing.local_color:
            shine = (1 - field("matt")) * emphasis.glints(dark, fine.vertices, normals, depths.camera)
        dark = emphasis.accented(dark, fine.vertices, normals, depths, drawing.accents)
    if drawing.bare:
        dark = shading.with_bare_paper(dark, Mesh(fine.vertices, fine.faces), drawing.bare)
    if drawing.local_color:
        light = np.sqrt(fine.at_corners(subject.shape.fields["tone"]))
        light = fine.at_vertices(drawing.skins.tones(fine, light) if drawing.skins else light)
        dark = 1 - (1 - dark) * (1 - drawing.local_color * (1 - light))
    return dark * (1 - shine)
