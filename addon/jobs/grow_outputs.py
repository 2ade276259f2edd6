"""What grown elements become: one class in `OUTPUTS` for each choice of the `output` setting."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar, cast

import bpy
import numpy as np
from bpy.types import ID, Material, NodeTree, Object

from ...engine import files, pixels, validate
from ...engine.elements.outputs.plotter import Plot
from ...engine.errors import SwatchworkError
from ...engine.progress import Callback
from ...engine.surface.ink import Lines
from ..bridge import images, meshes
from ..bridge.meshes import Fields, Snapshot
from ..bridge.results import instance_nodes, instances, materials, strokes
from ..bridge.scene import as_rendered, unwrap, whole_scene
from ..bridge.swatches.patterns import GrowSwatch
from ..layers import ownership, parenting, record
from ..settings.grow import GrowSettings
from ..tasks import drawing
from ..tasks import grow as tasks
from ..toolkit import node_graph, working_space
from .base import Job, Result

PAPER, WHITE = "swatchwork_paper", (1.0, 1.0, 1.0)
COMPANIONS = "companions"  # The part that lists the other selected objects, which a layer was grown on too.
Made = TypeVar("Made")
Task = Callable[[Callback | None], Made]


class Output(Generic[Made]):
    """Made while the job gathers, so its constructor is the place to refuse."""

    layer_type: type[ID] | None = Object
    needs_camera, shows_silhouettes = False, True
    plot: Plot | None = None

    def __init__(self, job: Job[GrowSettings, Any], swatch: GrowSwatch) -> None:
        self.job, self.settings, self.swatch = job, job.settings, swatch
        if job.earlier is not None and not (self.layer_type and isinstance(job.earlier, self.layer_type)):
            raise SwatchworkError("A layer cannot be changed to or from that output. Grow a new one instead.")
        self.is_alone = job.settings.scope != "SCENE" and not job.others
        self.check()

    def check(self) -> None:
        """Refuse what this output cannot do."""

    def read_surface(self, fields: Fields) -> Snapshot:
        if self.settings.scope == "SCENE":
            self.job.notes += whole_scene.unseen_notes()
            return whole_scene.shape(self.job.obj, self.job.original, fields)
        return meshes.joined([as_rendered.shape(obj, fields=fields) for obj in self.job.objects])

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[Made]:
        raise NotImplementedError

    def write(self, made: Made) -> Result:
        raise NotImplementedError

    def _object_layer(self, count: int, data: Any, parts: dict[str, ID]) -> Result:
        """Put the result on the earlier layer's object if it can hold it, or else on a new child of the target."""
        job, parts = self.job, parts | self.job.reader.keep()
        if job.others:
            parts[COMPANIONS] = companions = bpy.data.collections.new(f"{job.layer_name()} Objects")
            for other in job.others:
                companions.objects.link(other)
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
        if not count:
            job.notes.append(
                "Nothing grew: the surface is all lit, or is smaller than one element. "
                "Try Invert, Even shading or a smaller scale."
            )
        return Result(layer, count=count, one_colour=not self.swatch.props and self.swatch.pattern.ink is not None)

    def _inputs(self, parts: dict[str, ID]) -> dict[str, object]:
        """Return the values to set on the layer's modifier."""
        return {}


class Instances(Output[tasks.Instanced]):
    live = False

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[tasks.Instanced]:
        self.shapes = instances.shapes_to_bind(self.job.obj, shape) if self.is_alone else []
        return tasks.GrowTask(growth, partial(tasks.instanced, flat=not self.swatch.props, live=self.live))

    def write(self, made: tasks.Instanced) -> Result:
        name, props = self.job.layer_name(), self.swatch.props
        if props:
            parts = self.swatch.copies(name)
        else:
            colours = [made.lines.colours, made.fills.colours, *(mark.colours for mark in made.marks)]
            parts = {"material": materials.ink(name, np.concatenate(colours))}
        parts |= self._further_parts(name)
        source, is_loose = (
            parts["collection" if props else "material"],
            bool(len(made.lines.counts) + len(made.fills.corners)),
        )
        parts["group"] = instance_nodes.node_group(
            name, self.shapes, source, self.live, is_loose, made.grown.widths is not None, "paint" in made.columns
        )
        return self._object_layer(made.count, instances.layer_mesh(name, made, self.shapes), parts)

    def _further_parts(self, name: str) -> dict[str, ID]:
        return {}


class LiveInstances(Instances):
    """Instances that a modifier thins by one light."""

    live = True

    def check(self) -> None:
        self._light()
        if not self.is_alone:
            raise SwatchworkError("A live light shades one object at a time. Grow on the active object.")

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
    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[tasks.Draped]:
        return tasks.GrowTask(growth, partial(tasks.draped, filled=True))

    def write(self, made: tasks.Draped) -> Result:
        name, fills, filled = self.job.layer_name(), made.fills, None
        material = materials.ink(name, np.vstack([made.lines.colours, fills.colours]))
        parts: dict[str, ID] = {"material": material}
        if len(fills.corners):
            mesh = strokes.fill_mesh(f".{name} Fills", fills, made.lift)
            parts["fills"] = filled = bpy.data.objects.new(f".{name} Fills", mesh)
        parts["group"] = strokes.tube_group(name, material, filled)
        return self._object_layer(made.count, strokes.curves(name, made.lines), parts)


class GreasePencil(Output[tasks.Draped]):
    def check(self) -> None:
        strokes.check_grease_pencil()

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[tasks.Draped]:
        return tasks.GrowTask(growth, partial(tasks.draped, filled=False))

    def write(self, made: tasks.Draped) -> Result:
        data, material = strokes.grease_pencil(
            self.job.layer_name(), Lines.joined([made.fills.as_lines(), made.lines]), made.lift
        )
        return self._object_layer(made.count, data, {"material": material})


class BakedImage(Output[tasks.Baked]):
    layer_type, shows_silhouettes = Material, False

    def check(self) -> None:
        if not self.is_alone:
            raise SwatchworkError("An image in the UVs holds one object. Grow on the active one, or choose Picture.")
        self.job.check_takes_material()

    def read_surface(self, fields: Fields) -> Snapshot:
        job, wish = self.job, unwrap.Wish(validate.size(self.settings.size), in_use=self.job.uv_map_in_use())
        self.unwrapped = unwrap.unwrapped(job.obj, job.face_choices(), fields, wish)
        job.notes += self.unwrapped.notes
        return self.unwrapped.snapshot

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[tasks.Baked]:
        self.paper = self._paper()
        return tasks.GrowTask(growth, partial(tasks.baked, size=validate.size(self.settings.size), paper=self.paper))

    def write(self, made: tasks.Baked) -> Result:
        job, uv_map = self.job, self.unwrapped.uv_map
        baked = job.write_images(made.maps) | {"paper": images.write(f"{job.layer_name()} on Paper", made.on_paper)}
        fill = partial(materials.ink_on_paper, images=baked, uv_map=uv_map)
        material = job.material_layer(
            baked, fill, "ink on paper", uv_map, new_map=self.unwrapped.new_map, stored=self.swatch.stored
        )
        material[PAPER] = self.paper
        images.name_file(baked["paper"])
        return Result(material, {"color": baked["color"]}, made.count)

    def _paper(self) -> tuple[float, ...]:
        """Return the linear Rec.709 colour of the swatch's background, or else of what the ink was first laid on."""
        earlier, under = self.job.earlier, self.job.obj.active_material
        if self.swatch.pattern.background:
            return tuple(pixels.decode_srgb(np.array(self.swatch.pattern.background[:3])).tolist())
        if earlier is not None and earlier.get(PAPER) is not None:
            return tuple(earlier[PAPER])
        colour = meshes.base_colour(under) if under and not record.is_layer(under) else meshes.PLAIN
        for node in cast(Material, earlier).node_tree.nodes if earlier else ():
            if node.type == "MIX":  # Format 1 mixed the two in its nodes.
                colour = cast(Any, next(own for own in node.inputs if own.identifier == "A_Color")).default_value
        return tuple(working_space.to_rec709(colour[:3]).tolist())


class CameraSvg(Output[drawing.Plotted]):
    layer_type, needs_camera = None, True

    def check(self) -> None:
        settings = self.settings
        self.sheet: Plot | None = None
        if settings.paper != "NONE":
            self.sheet = Plot(settings.paper, settings.margin, settings.pen_width, settings.hatch_fills)
        self.plot = self.sheet if settings.plotter else None
        if not settings.svg_path or (settings.svg_path.startswith("//") and not bpy.data.filepath):
            raise SwatchworkError("Choose where to write the SVG, or save this .blend file first.")
        inputs = [images.resolve(settings.path)] if settings.source == "FILE" else []
        files.protect(inputs, [images.resolve(settings.svg_path)])

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[drawing.Plotted]:
        finish = partial(
            drawing.plotted, sheet=self.sheet, by_pen=self.plot is not None, fills=self.settings.fill_sheet
        )
        return drawing.DrawingTask(growth, WHITE, finish)

    def write(self, made: drawing.Plotted) -> Result:
        files.write_text(path := images.resolve(self.settings.svg_path), made.svg)
        self.job.notes.append(f"Wrote {path}")
        return Result(None, count=made.count, file=path)


class CameraPicture(Output[tasks.Baked]):
    layer_type, needs_camera = None, True

    def task(self, growth: tasks.Growth, shape: Snapshot) -> Task[tasks.Baked]:
        render, paper = bpy.context.scene.render, self.swatch.pattern.background or self.settings.paper_color
        size = [
            max(1, side * render.resolution_percentage // 100) for side in (render.resolution_x, render.resolution_y)
        ]
        finish = partial(drawing.pictured, size=validate.size(size), paper=paper, grain=self.settings.paper_grain)
        return drawing.DrawingTask(growth, paper, finish)

    def write(self, made: tasks.Baked) -> Result:
        picture = images.write(f"{self.swatch.name} Drawing", made.maps.pictures["color"])
        picture.use_fake_user = True
        return Result(None, {"color": picture}, made.count)


OUTPUTS: dict[str, type[Output[Any]]] = {
    "INSTANCES": Instances,
    "CURVES": Curves,
    "GREASE_PENCIL": GreasePencil,
    "IMAGE": BakedImage,
    "SVG": CameraSvg,
    "PICTURE": CameraPicture,
}


def output_for(job: Job[GrowSettings, Any], swatch: GrowSwatch) -> Output[Any]:
    live = job.settings.shading == "LIVE"
    if job.settings.output != "INSTANCES" and (swatch.props or live):
        what = "3D objects" if swatch.props else "A live light"
        raise SwatchworkError(f"{what} can only be used with the Instances output.")
    return (LiveInstances if live else OUTPUTS[job.settings.output])(job, swatch)
