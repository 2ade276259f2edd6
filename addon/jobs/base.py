"""What all jobs share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.progress import Callback
from .. import layers, ownership, upkeep
from ..bridge import arrows, images, materials, meshes, modifiers, rendered, slots
from ..bridge.scratch import new_data, object_mode
from ..bridge.swatches import Reader
from ..bridge.uvs import Unwrapped
from ..work import Output

Task = Callable[[Callback | None], Output]
SWATCHES_ACROSS = 4.0  # By default, so many swatches span the square root of an object's area.


@dataclass
class Result:
    """What a job made."""

    layer: Any
    """The object, material or image that remembers the settings. None for an SVG file."""
    images: dict[str, Any] = field(default_factory=dict)
    """By role, such as "color" or "normal"."""
    count: int = 0
    """The number of elements grown."""
    notes: list[str] = field(default_factory=list)
    one_colour: bool = field(default=False, repr=False)
    """Whether Solid shading shows it truly."""
    obj: Any = None
    """The object that was worked on: the one given, or its applied copy."""


class Job:
    task: Task
    """Set by `gather`. It holds only plain data, so it can be sent to a worker."""

    def __init__(self, settings: Any, obj: Any, earlier: Any, alone: bool, applied_copy: bool) -> None:
        """See `jobs.start`."""
        if earlier is not None and earlier.library:
            raise SwatchworkError(f'"{earlier.name}" is linked from another file, so it cannot be changed here.')
        self.settings, self.obj, self.earlier = settings, obj, earlier
        self.original = obj
        """The object in the scene, while `obj` is its applied copy."""
        self.reader = Reader(earlier)
        self.notes = self.reader.notes
        self._alone, self._applied_copy = alone or applied_copy, applied_copy
        self._first_slot = False
        self._corners, self._was_in_scene = 0, bool(getattr(obj, "users_scene", ()))

    def gather(self) -> None:
        if self.obj is not None or self._applied_copy:
            meshes.check_mesh(self.obj)
        with object_mode(), new_data(keep=False):
            try:
                self._make_applied_copy()
                self._gather()
                self._corners = 0 if self.obj is None else len(self.obj.data.loops)
            finally:
                self.obj = self.original

    def finish(self, output: Output) -> Result:
        """Write the result into the file, or nothing at all."""
        self.check_alive()
        self.notes += output.notes
        with object_mode(), new_data(keep=True):
            self._make_applied_copy()
            if self.obj is not None and len(self.obj.data.loops) != self._corners:
                raise SwatchworkError(f'"{self.original.name}" was edited while the job ran. Run it again.')
            result = self._write(output)
            if self.obj is not None:
                arrows.hide(self.original)
            if self._applied_copy:
                modifiers.take_place(self.obj, self.original)
                self.notes.append(f'Worked on "{self.obj.name}". The original is hidden, and keeps its modifiers.')
        for image in result.images.values():
            images.name_file(image)
        upkeep.settle()
        result.notes, result.obj = self.notes, self.obj
        return result

    def run(self, progress: Callback | None = None) -> Result:
        return self.finish(self.task(progress))

    def check_alive(self) -> None:
        """Refuse to go on if something that the job needs has been deleted."""
        blocks = [self.obj, self.earlier, *vars(self.settings).values(), *getattr(self.settings, "others", ())]
        try:
            names = [block.name for block in blocks if isinstance(block, bpy.types.ID)]
            if self.obj is not None and self._was_in_scene and not self.obj.users_scene:
                raise ReferenceError(names[0])
        except ReferenceError:
            raise SwatchworkError("The object, or something else that the job was using, was deleted.") from None

    def _gather(self) -> None:
        raise NotImplementedError

    def _write(self, output: Output) -> Result:
        raise NotImplementedError

    def _name(self) -> str:
        return self.earlier.name if self.earlier else f"{self.reader.name} {self.settings.job.title()}"

    def _scale(self, area: float) -> float:
        return float(self.settings.scale or np.sqrt(area) / SWATCHES_ACROSS)

    def _make_applied_copy(self) -> None:
        if self._applied_copy:
            self.obj = modifiers.applied_copy(self.original)

    def _check_takes_material(self, whole: bool = True) -> None:
        ownership.check_editable(self.obj)
        if self.earlier is None and whole:
            self._first_slot = modifiers.needs_first_slot(self.obj, self.notes)

    def _uv_map_in_use(self) -> str:
        return str(self.earlier.swatchwork.uv_map) if self.earlier else ""

    def _shape(self) -> meshes.Snapshot:
        """Read the object with the UV map that its material is to be laid by."""
        uv_map = self._uv_map_in_use() if self._uv_map_in_use() in self.obj.data.uv_layers else None
        return rendered.shape(self.obj, rendered.for_images(self.obj), uv_map=uv_map)

    def _face_choices(self) -> list[np.ndarray | None]:
        """Return the faces to make an image for: all, or else only the layer's own, as after a join."""
        own = slots.faces_of(self.obj, self.earlier) if self.earlier else np.ones(0, bool)
        return [None, own] if own.any() and not own.all() else [None]

    def _images(self, output: Output) -> dict[str, Any]:
        return {
            role: images.write(f"{self._name()} {ROLES[role].label}", tiles, self.reader.space(role))
            for role, tiles in output.maps.items()
        }

    def _material_layer(
        self,
        parts: dict[str, Any],
        fill: Callable[[Any], None],
        shape: str,
        uv_map: str,
        *,
        faces: np.ndarray | None = None,
        unwrapped: Unwrapped | None = None,
        stored: str = "",
    ) -> Any:
        """Make or renew a material layer.

        `shape` describes the nodes that `fill` would make. While it stays the same, the nodes are
        kept as the artist has edited them, and only what they point to is swapped.
        """
        kept, new_uvs = self.reader.keep(), unwrapped is not None and unwrapped.new_uvs is not None
        # Other meshes would lack a new UV map, so they keep the material as it is.
        parting = self.earlier is not None and (self._alone or new_uvs) and self._is_shared()
        material = layers.fork(self.earlier) if parting else self.earlier or bpy.data.materials.new(self._name())
        if material.get(layers.SHAPE) != shape:
            fill(material)
        else:
            old = layers.parts(material)
            ownership.repoint(material.node_tree, {old[key]: parts[key] for key in old.keys() & parts.keys()})
            if self._uv_map_in_use() != uv_map:
                ownership.follow_uv_map(material, self._uv_map_in_use(), uv_map)
        material[layers.SHAPE], material.swatchwork.uv_map = shape, uv_map
        if "swatch color" in self.reader.sources:
            material.diffuse_color = materials.mean_colour(self.reader.sources["swatch color"].pixels)
        layers.record(material, self.settings, parts | kept, stored)
        if self.obj is not None and (self.earlier is None or parting or new_uvs):
            self.notes += ownership.own_mesh(self.obj)
            if parting:
                slots.replace(self.obj, self.earlier, material)
            elif self.earlier is None:
                slots.assign(self.obj, material, faces, first=self._first_slot)
            if unwrapped is not None:
                unwrapped.commit(self.obj)
        return material

    def _is_shared(self) -> bool:
        return any(other != self.obj for other in ownership.carriers(self.earlier))
