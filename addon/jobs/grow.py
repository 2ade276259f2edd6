"""Grow: a drawing's marks, or objects, arranged on a mesh."""

import base64
import tempfile
import zlib
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...engine import files, validate
from ...engine.elements import growing
from ...engine.elements.pattern import Pattern
from ...engine.elements.reading import read_pattern
from ...engine.errors import SwatchworkError
from ...engine.raster import pixels
from .. import gallery, layers, ownership, work
from ..bridge import (
    bindings,
    cameras,
    drawings,
    images,
    instances,
    materials,
    meshes,
    nodes,
    props,
    rendered,
    strokes,
    surfaces,
    uvs,
)
from ..bridge.bindings import MODIFIER
from ..settings import GrowSettings
from .base import Job, Result

FEWEST = 2500  # Marks by default: fewer do not read as shading,
MOST = 60_000  # and more make the viewport slow.
OBJECT_COUNT = 2500  # Objects by default.
# Of the square root of the area: by default, marks come out no thicker and no longer than this.
INK_WIDTH, MARK_LENGTH = 0.0017, 0.03


class GrowJob(Job):
    settings: GrowSettings

    def _gather(self) -> None:
        settings, obj = self.settings, self.obj
        meshes.check_mesh(obj)
        self.form = "LIVE" if settings.shading == "LIVE" else settings.output
        self.pattern, self.objects, self.stored = read_swatch(settings, self.original, self.earlier, self.notes)
        self.reader.name = swatch_name(settings)
        self._check_output()
        wanted = surfaces.wanted_fields(settings, True)
        details: dict[str, Any] = {"flat": self.form in ("INSTANCES", "LIVE") and not self.objects}
        if self.form == "IMAGE":
            self.unwrapped, details = (
                uvs.unwrapped(obj, self._face_choices(), wanted, self._uv_map_in_use()),
                {"size": validate.size(settings.size)},
            )
            self.notes += self.unwrapped.notes
        self.shape = self.unwrapped.snapshot if self.form == "IMAGE" else rendered.shape(obj, fields=wanted)
        if not (area := self.shape.areas.sum()):
            raise SwatchworkError(f'"{obj.name}" has no surface: every face has zero area.')
        scale = scale_for(settings, self.pattern, area, bool(self.objects))
        self.pattern = self.pattern.with_pen_weight(settings.pen_weight)
        growing.check_count(growing.expected_count(self.pattern, area, scale) * max(settings.amount, 1), scale)
        if self.form == "SVG":
            camera = cameras.scene_camera(self.shape.origin)
            hiding = cameras.occluders(camera, self.original, self.shape, with_instances=obj == self.original)
            details = {"camera": camera, "occluders": hiding}
        surface = surfaces.surface(self.original, self.shape, settings, self.reader, True)
        if surface.density is not None or settings.amount != 1:
            surface.density = settings.amount * (
                np.ones(len(surface.fine.vertices)) if surface.density is None else surface.density
            )
        self.shapes = instances.shapes_to_bind(obj, self.shape) if self.form in ("INSTANCES", "LIVE") else []
        options = {
            "scale": scale,
            "seed": settings.seed,
            "spread": settings.spread,
            "shrink": settings.shrink,
            "patch_size": settings.patch_radius or None,
            "visibility": settings.visibility,
        }
        options["regular"] = {"AUTO": None, "KEEP": True, "VARY": False}[settings.repeat]
        self.task = partial(work.grow, self.pattern, surface, options, self.form, details)

    def _check_output(self) -> None:
        settings = self.settings
        if settings.output != "INSTANCES" and (self.objects or self.form == "LIVE"):
            raise SwatchworkError(
                f"{'3D objects' if self.objects else 'A live light'} can only be used with the Instances output."
            )
        if self.earlier is not None and (
            settings.output == "SVG" or (settings.output == "IMAGE") != isinstance(self.earlier, bpy.types.Material)
        ):
            raise SwatchworkError("A layer cannot be changed to or from that output. Grow a new one instead.")
        if self.form == "LIVE" and self._light() is None:
            raise SwatchworkError("Live shading follows a light, and the scene has none. Add a light.")
        if self.form == "GREASE_PENCIL":
            strokes.check_grease_pencil()
        if self.form == "IMAGE":
            self._check_takes_material()
        if self.form == "SVG":
            if not settings.svg_path or (settings.svg_path.startswith("//") and not bpy.data.filepath):
                raise SwatchworkError("Choose where to write the SVG, or save this .blend file first.")
            files.protect(
                [images.resolve(settings.path)] if settings.source == "FILE" else [],
                [images.resolve(settings.svg_path)],
            )

    def _light(self) -> Any:
        return self.settings.light or next((obj for obj in rendered.seen_objects() if obj.type == "LIGHT"), None)

    def _write(self, output: work.Output) -> Result:
        if self.form == "SVG":
            files.write_text(images.resolve(self.settings.svg_path), output.extra)
            return Result(None, count=output.count)
        if self.form == "IMAGE":
            return self._write_image(output)
        grown = output.extra[0]
        if not len(grown):
            self.notes.append(
                "Nothing grew: the surface is all lit, or is smaller than one element. "
                "Try Invert, Even shading or a smaller scale."
            )
        name, lift = (
            self._name(),
            instances.LIFT * self.pattern.spacing * float(np.median(grown.sizes) if len(grown) else 0),
        )
        if self.form == "GREASE_PENCIL":
            data, material = strokes.grease_pencil(name, output.extra[1], lift)
            parts = {"material": material}
        elif self.form == "CURVES":
            data, parts = self._curves(name, output.extra[1], output.extra[2], lift)
        else:
            data, parts = self._instances(name, *output.extra)
        colours = [shape.colour for shapes in self.pattern.elements for shape in shapes]
        one_colour = not self.objects and bool(np.ptp(colours, axis=0).max() < 0.1)
        return Result(self._object_layer(data, parts), count=len(grown), one_colour=one_colour)

    def _write_image(self, output: work.Output) -> Result:
        made, uv_map, under = self._images(output), self.unwrapped.name_on(self.obj), self.obj.active_material
        paper = materials.base_colour(under) if under and not layers.is_layer(under) else (0.8, 0.8, 0.8)
        if self.pattern.background:
            paper = tuple(pixels.decode_srgb(np.array(self.pattern.background)))
        material = self._material_layer(
            made,
            partial(materials.ink_on_paper, image=made["color"], uv_map=uv_map, paper=paper),
            "ink",
            uv_map,
            unwrapped=self.unwrapped,
            stored=self.stored,
        )
        return Result(material, made, output.count)

    def _instances(self, name: str, grown: Any, order: Any, marks: Any, lifts: Any) -> tuple[Any, dict[str, Any]]:
        parts: dict[str, Any] = {}
        if self.objects:
            parts = props.copies(name, self.objects)
            source = parts["collection"]
        else:
            source = parts["material"] = materials.ink(name, np.concatenate([mark.colours for mark in marks]))
        if self.form == "LIVE":
            parts["casters"] = bpy.data.collections.new(f"{name} Shadow Casters")
            for other in rendered.seen_objects():
                if other.type == "MESH" and other != self.original and other.visible_shadow:
                    parts["casters"].objects.link(other)
        parts["group"] = instances.node_group(name, self.shapes, source, self.form == "LIVE")
        return instances.layer_mesh(name, grown, order, lifts, [] if self.objects else marks, self.shapes), parts

    def _curves(self, name: str, lines: Any, fills: Any, lift: float) -> tuple[Any, dict[str, Any]]:
        material = materials.ink(name, np.vstack([lines.colours, fills.colours]))
        parts = {"material": material}
        if len(fills.corners):
            parts["fills"] = bpy.data.objects.new(f".{name} Fills", strokes.fill_mesh(f".{name} Fills", fills, lift))
        parts["group"] = strokes.tube_group(name, material, parts.get("fills"))
        return strokes.curves(name, lines), parts

    def _object_layer(self, data: Any, parts: dict[str, Any]) -> Any:
        """Put the result on the earlier layer's object if it can hold it, or else on a new child of the target."""
        settings, target, old = self.settings, self.obj, self.earlier
        parts |= self.reader.keep()
        reused = old is not None and type(old.data) is type(data)
        layer = old if reused else bpy.data.objects.new(self._name(), data)
        former, layer.data = layer.data, data
        if not layer.users_collection:
            bindings.homes(old or self.original)[0].objects.link(layer)
        bindings.attach(layer, target)
        if "material" in parts:  # Ink is flat on the surface, and must not shade it.
            layer.visible_shadow = False
        replaced = [former]
        if "group" in parts:
            modifier = layer.modifiers.get(MODIFIER) or layer.modifiers.new(MODIFIER, "NODES")
            replaced += [modifier.node_group] if modifier.node_group else []
            modifier.node_group = parts["group"]
        bindings.point_at(layer, target)
        if self.form == "LIVE":
            light = self._light()
            live = {
                "Light": light,
                "Sun": light.data.type == "SUN",
                "Shadow Casters": parts["casters"],
                "Invert": settings.invert,
                "Contrast": settings.contrast,
                "Midtones": settings.balance,
            }
            for key, value in live.items():
                nodes.set_input(modifier, key, value)
        ownership.discard(replaced)
        layers.record(layer, settings, parts, self.stored)
        if old is not None and not reused:
            layers.succeed(old, layer)
        data.name = layer.name
        return layer


def read_swatch(settings: GrowSettings, target: Any, earlier: Any, notes: list[str]) -> tuple[Pattern, list[Any], str]:
    """Return the pattern, its 3D objects if it has any, and an SVG's content to store."""
    objects, content = list[Any](), b""
    if settings.source == "COLLECTION":
        if settings.collection is None:
            raise SwatchworkError("Choose a collection first.")
        pattern, objects = props.laid_out(settings.collection, target)
    elif settings.source == "OBJECT":
        if settings.drawing is None:
            raise SwatchworkError("Choose a curve or Grease Pencil object first.")
        pattern = drawings.drawn_pattern([settings.drawing], settings.drawing.name)
    elif settings.source == "FILE" and not settings.path:
        raise SwatchworkError("Choose an SVG file first.")
    else:
        path = gallery.path(settings.gallery) if settings.source == "GALLERY" else images.resolve(settings.path)
        if not path.is_file() and earlier is not None and earlier.swatchwork.stored:
            notes.append(f"Used the copy kept in this file. File not found: {path}")
            with tempfile.TemporaryDirectory() as folder:
                (copy := Path(folder, "swatch.svg")).write_bytes(
                    content := zlib.decompress(base64.b64decode(earlier.swatchwork.stored))
                )
                pattern = read_pattern(copy)
        else:
            pattern, content = _read_file(files.existing(path), path.stat().st_mtime_ns), path.read_bytes()
    notes += pattern.warnings
    return pattern, objects, base64.b64encode(zlib.compress(content)).decode() if content else ""


def swatch_name(settings: GrowSettings) -> str:
    if settings.source in ("GALLERY", "FILE"):
        return (
            gallery.label(settings.gallery)
            if settings.source == "GALLERY"
            else Path(settings.path.replace("\\", "/")).stem
        )
    return str((settings.drawing if settings.source == "OBJECT" else settings.collection).name)


def scale_for(settings: GrowSettings, pattern: Pattern, area: float, solid: bool) -> float:
    """Return the scale that was set, or one that gives the count, or one at which the marks read as ink."""
    if settings.scale:
        return settings.scale
    widths = [
        2 * max(shape.pen for shape in shapes) or 1.2 * own
        for shapes, own in zip(pattern.elements, pattern.hulls.pens[pattern.hulls.firsts], strict=True)
    ]
    by_width, by_length = np.median(widths) / INK_WIDTH, 2 * np.median(pattern.hulls.radii) / MARK_LENGTH
    suited = OBJECT_COUNT if solid else np.clip((max(by_width, by_length) / pattern.spacing) ** 2, FEWEST, MOST)
    return growing.scale_for_count(pattern, area, settings.count or float(suited))


@lru_cache(maxsize=4)
def _read_file(path: Path, _changed: int) -> Pattern:
    return read_pattern(path)


JOB = GrowJob
