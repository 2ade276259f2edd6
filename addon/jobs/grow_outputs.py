"""What grown elements become: one class in `OUTPUTS` for each choice of the `output` setting."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar, cast

import bpy
import numpy as np
from bpy.types import ID, Material, NodeTree, Object

from ...engine import files, pixels, validate
from ...engine.elements.growth.result import Grown
from ...engine.errors import SwatchworkError
from ..bridge import images
from ..bridge.meshes import Fields, Snapshot
from ..bridge.results import instances, materials, strokes
from ..bridge.scene import as_rendered, camera_view, unwrap
from ..bridge.swatches import laid_out_objects, material_maps
from ..bridge.swatches.patterns import GrowSwatch
from ..layers import ownership, parenting, record
from ..settings.grow import GrowSettings
from ..tasks import grow as tasks
from ..tasks.records import Surface
from ..toolkit import node_graph
from .base import Job, Result

ONE_COLOUR = 0.1  # Inks that differ by less look right in Solid shading.
PAPER = (0.8, 0.8, 0.8)  # Blender's default surface.
Made = TypeVar("Made")


class Output(Generic[Made]):
    """Made while the job gathers, so its constructor is the place to refuse."""

    layer_type: type[ID] | None = Object

    def __init__(self, job: Job[GrowSettings, Any], swatch: GrowSwatch) -> None:
        self.job, self.settings, self.swatch = job, job.settings, swatch
        if job.earlier is not None and not (self.layer_type and isinstance(job.earlier, self.layer_type)):
            raise SwatchworkError("A layer cannot be changed to or from that output. Grow a new one instead.")
        self.check()

    def check(self) -> None:
        """Refuse what this output cannot do."""

    def read_surface(self, fields: Fields) -> Snapshot:
        return as_rendered.shape(self.job.obj, fields=fields)

    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], Made]:
        """Return the heavy part, which runs in the task."""
        raise NotImplementedError

    def write(self, made: Made) -> Result:
        raise NotImplementedError

    def _lift(self, grown: Grown) -> float:
        return instances.LIFT * self.swatch.pattern.spacing * float(np.median(grown.sizes) if len(grown) else 0)

    def _object_layer(self, grown: Grown, data: Any, parts: dict[str, ID]) -> Result:
        """Put the result on the earlier layer's object if it can hold it, or else on a new child of the target."""
        job, parts = self.job, parts | self.job.reader.keep()
        old = job.earlier if isinstance(job.earlier, Object) else None
        reused = old is not None and type(old.data) is type(data)
        layer = old if old and reused else bpy.data.objects.new(job.layer_name(), data)
        replaced: list[ID] = [layer.data]
        layer.data = data
        if not layer.users_collection:
            parenting.homes(old or job.original)[0].objects.link(layer)
        parenting.attach(layer, job.obj)
        if "material" in parts:  # Ink is flat on the surface, and must not shade it.
            layer.visible_shadow = False
        if "group" in parts:
            if former := getattr(layer.modifiers.get(parenting.MODIFIER), "node_group", None):
                replaced.append(former)
            modifier = node_graph.add_modifier(layer, parenting.MODIFIER, cast(NodeTree, parts["group"]))
            for name, value in self._inputs(parts).items():
                node_graph.set_input(modifier, name, value)
        parenting.point_at(layer, job.obj)
        ownership.discard(replaced)
        record.write(layer, self.settings, parts, self.swatch.stored)
        if old is not None and not reused:
            record.succeed(old, layer)
        data.name = layer.name
        if not len(grown):
            job.notes.append(
                "Nothing grew: the surface is all lit, or is smaller than one element. "
                "Try Invert, Even shading or a smaller scale."
            )
        colours = [shape.colour for shapes in self.swatch.pattern.elements for shape in shapes]
        one_colour = not self.swatch.props and bool(np.ptp(colours, axis=0).max() < ONE_COLOUR)
        return Result(layer, count=len(grown), one_colour=one_colour)

    def _inputs(self, parts: dict[str, ID]) -> dict[str, object]:
        """Return the values to set on the layer's modifier."""
        return {}


class Instances(Output[tasks.Instanced]):
    live = False

    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], tasks.Instanced]:
        self.shapes = instances.shapes_to_bind(self.job.obj, shape)
        return partial(tasks.instanced, flat=not self.swatch.props, live=self.live)

    def write(self, made: tasks.Instanced) -> Result:
        name, props = self.job.layer_name(), self.swatch.props
        if props:
            parts = laid_out_objects.copies(name, props)
        else:
            parts = {"material": materials.ink(name, np.concatenate([mark.colours for mark in made.marks]))}
        parts |= self._further_parts(name)
        parts["group"] = instances.node_group(
            name, self.shapes, parts["collection" if props else "material"], self.live
        )
        marks = [] if props else made.marks
        mesh = instances.layer_mesh(name, made.grown, made.order, made.lifts, marks, self.shapes)
        return self._object_layer(made.grown, mesh, parts)

    def _further_parts(self, name: str) -> dict[str, ID]:
        return {}


class LiveInstances(Instances):
    """Instances that a modifier thins by one light."""

    live = True

    def check(self) -> None:
        self._light()

    def _light(self) -> Object:
        light = self.settings.light or next((obj for obj in as_rendered.seen_objects() if obj.type == "LIGHT"), None)
        if light is None:
            raise SwatchworkError("Live shading follows a light, and the scene has none. Add a light.")
        return light

    def _further_parts(self, name: str) -> dict[str, ID]:
        casters = bpy.data.collections.new(f"{name} Shadow Casters")
        for other in as_rendered.seen_objects():
            if other.type == "MESH" and other != self.job.original and other.visible_shadow:
                casters.objects.link(other)
        return {"casters": casters}

    def _inputs(self, parts: dict[str, ID]) -> dict[str, object]:
        return {
            "Light": self._light(),
            "Sun": self._light().data.type == "SUN",
            "Shadow Casters": parts["casters"],
            "Invert": self.settings.invert,
            "Contrast": self.settings.contrast,
            "Midtones": self.settings.balance,
        }


class Curves(Output[tasks.Draped]):
    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], tasks.Draped]:
        return partial(tasks.draped, filled=True)

    def write(self, made: tasks.Draped) -> Result:
        name, fills, filled = self.job.layer_name(), made.fills, None
        assert fills is not None
        material = materials.ink(name, np.vstack([made.lines.colours, fills.colours]))
        parts: dict[str, ID] = {"material": material}
        if len(fills.corners):
            mesh = strokes.fill_mesh(f".{name} Fills", fills, self._lift(made.grown))
            parts["fills"] = filled = bpy.data.objects.new(f".{name} Fills", mesh)
        parts["group"] = strokes.tube_group(name, material, filled)
        return self._object_layer(made.grown, strokes.curves(name, made.lines), parts)


class GreasePencil(Output[tasks.Draped]):
    def check(self) -> None:
        strokes.check_grease_pencil()

    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], tasks.Draped]:
        return partial(tasks.draped, filled=False)

    def write(self, made: tasks.Draped) -> Result:
        data, material = strokes.grease_pencil(self.job.layer_name(), made.lines, self._lift(made.grown))
        return self._object_layer(made.grown, data, {"material": material})


class BakedImage(Output[tasks.Baked]):
    layer_type = Material

    def check(self) -> None:
        self.job.check_takes_material()

    def read_surface(self, fields: Fields) -> Snapshot:
        job, wish = self.job, unwrap.Wish(validate.size(self.settings.size), in_use=self.job.uv_map_in_use())
        self.unwrapped = unwrap.unwrapped(job.obj, job.face_choices(), fields, wish)
        job.notes += self.unwrapped.notes
        return self.unwrapped.snapshot

    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], tasks.Baked]:
        return partial(tasks.baked, size=validate.size(self.settings.size))

    def write(self, made: tasks.Baked) -> Result:
        job, under = self.job, self.job.obj.active_material
        baked, uv_map = job.write_images(made.maps), self.unwrapped.uv_map
        paper = material_maps.base_colour(under) if under and not record.is_layer(under) else PAPER
        if self.swatch.pattern.background:
            paper = tuple(pixels.decode_srgb(np.array(self.swatch.pattern.background)))
        fill = partial(materials.ink_on_paper, image=baked["color"], uv_map=uv_map, paper=paper)
        material = job.material_layer(
            baked, fill, "ink", uv_map, new_map=self.unwrapped.new_map, stored=self.swatch.stored
        )
        return Result(material, baked, made.count)


class CameraSvg(Output[tasks.Plotted]):
    layer_type = None

    def check(self) -> None:
        settings = self.settings
        if not settings.svg_path or (settings.svg_path.startswith("//") and not bpy.data.filepath):
            raise SwatchworkError("Choose where to write the SVG, or save this .blend file first.")
        inputs = [images.resolve(settings.path)] if settings.source == "FILE" else []
        files.protect(inputs, [images.resolve(settings.svg_path)])

    def finisher(self, shape: Snapshot) -> Callable[[Grown, Surface], tasks.Plotted]:
        job, camera = self.job, camera_view.scene_camera(shape.origin)
        occluders = camera_view.occluders(camera, job.original, shape, with_instances=job.obj == job.original)
        return partial(tasks.plotted, camera=camera, occluders=occluders)

    def write(self, made: tasks.Plotted) -> Result:
        files.write_text(images.resolve(self.settings.svg_path), made.svg)
        return Result(None, count=made.count)


OUTPUTS: dict[str, type[Output[Any]]] = {
    "INSTANCES": Instances,
    "CURVES": Curves,
    "GREASE_PENCIL": GreasePencil,
    "IMAGE": BakedImage,
    "SVG": CameraSvg,
}


def output_for(job: Job[GrowSettings, Any], swatch: GrowSwatch) -> Output[Any]:
    live = job.settings.shading == "LIVE"
    if job.settings.output != "INSTANCES" and (swatch.props or live):
        what = "3D objects" if swatch.props else "A live light"
        raise SwatchworkError(f"{what} can only be used with the Instances output.")
    return (LiveInstances if live else OUTPUTS[job.settings.output])(job, swatch)
