"""What all jobs share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any, Generic, TypeVar

import bpy
import numpy as np
from bpy.types import ID, Image, Material, Object

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.progress import Callback
from ..bridge import images, meshes
from ..bridge.results import materials
from ..bridge.scene import as_rendered, modifiers
from ..bridge.scene.uv_maps import NewMap
from ..bridge.steering import direction_arrows
from ..bridge.swatches.image_sets import Reader
from ..layers import follow_edits, material_slots, names, ownership, record, removal
from ..settings.shared import Settings
from ..tasks.records import Maps
from ..toolkit.scratch import new_data, object_mode
from .stage import Stage

Own = TypeVar("Own", bound=Settings)
Made = TypeVar("Made")
STRETCHED = " stretched"  # In the description of a material's nodes.
SWATCHES_ACROSS = 4.0  # By default, so many swatches span the square root of an object's area.


def suited_scale(area: float) -> float:
    return float(np.sqrt(area) / SWATCHES_ACROSS)


@dataclass
class Result:
    """What a job made."""

    layer: Any
    """The object, material or image that remembers the settings. None for an SVG file."""
    images: dict[str, Image] = field(default_factory=dict)
    """By role, such as "color" or "normal"."""
    count: int = 0
    """The number of elements grown."""
    notes: list[str] = field(default_factory=list)
    one_colour: bool = field(default=False, repr=False)
    """Whether Solid shading shows it truly."""
    obj: Object | None = None
    """The object that was worked on: the one given, or its applied copy."""
    file: Path | None = None
    """The SVG file that was written."""


class Job(Generic[Own, Made]):
    """A job with settings of the type `Own`, whose task returns `Made`."""

    task: Callable[[Callback | None], Made]
    """Set by `gather`. It holds only plain data, so it can be sent to a worker."""

    stage: Stage | None = None
    """Set by `gather`, if the task has drafts to show."""

    def __init__(
        self,
        settings: Own,
        obj: Object | None,
        earlier: ID | None,
        alone: bool,
        applied_copy: bool,
        others: Sequence[Object] = (),
    ) -> None:
        """See `start`."""
        if earlier is not None and earlier.library:
            raise SwatchworkError(f'"{earlier.name}" is linked from another file, so it cannot be changed here.')
        self.settings, self.obj, self.earlier = settings, obj, earlier
        self.original = obj
        """The object in the scene, while `obj` is its applied copy."""
        self.others = [other for other in dict.fromkeys(others) if other != obj]
        """Further objects that get the same layer."""
        self.warnings: list[str] = []
        """Notes that are worth knowing before the task starts."""
        self.reader = Reader(earlier)
        self.notes = self.reader.notes
        self._alone, self._applied_copy = alone or applied_copy, applied_copy
        self._first_slots: list[bool] = []
        self._twins_too = False
        self._material = earlier if isinstance(earlier, Material) else None
        self._corners, self._was_in_scene = list[int](), bool(getattr(obj, "users_scene", ()))

    @property
    def objects(self) -> list[Object]:
        return [self.obj, *self.others] if self.obj is not None else []

    def gather(self) -> None:
        if self.obj is not None or self._applied_copy:
            meshes.check_mesh(self.obj)
        with object_mode(), new_data(keep=False):
            try:
                self._make_applied_copy()
                self._gather()
                self._corners = [len(obj.data.loops) for obj in self.objects]
            finally:
                self.obj = self.original

    def finish(self, made: Made) -> Result:
        """Write the result into the file, or nothing at all."""
        self.check_alive()
        with object_mode(), new_data(keep=True):
            self._make_applied_copy()
            for obj, named, corners in zip(self.objects, (self.original, *self.others), self._corners, strict=False):
                if len(obj.data.loops) != corners:
                    raise SwatchworkError(f'"{named.name}" was edited while the job ran. Run it again.')
            result = self._write(made)
            if self.obj is not None:
                direction_arrows.hide(self.original)
            if self._applied_copy:
                modifiers.take_place(self.obj, self.original)
                self.notes.append(f'Worked on "{self.obj.name}". The original is hidden, and keeps its modifiers.')
        for image in result.images.values():
            images.name_file(image)
        follow_edits.settle()
        result.notes, result.obj = self.notes + self.warnings, self.obj
        return result

    def run(self, progress: Callback | None = None) -> Result:
        return self.finish(self.task(progress))

    def check_alive(self) -> None:
        """Refuse to go on if something that the job needs has been deleted."""
        blocks = [*self.objects, self.earlier, *vars(self.settings).values(), *getattr(self.settings, "others", ())]
        try:
            names = [block.name for block in blocks if isinstance(block, bpy.types.ID)]
            if self.obj is not None and self._was_in_scene and not self.obj.users_scene:
                raise ReferenceError(names[0])
        except ReferenceError:
            raise SwatchworkError("The object, or something else that the job was using, was deleted.") from None

    def _gather(self) -> None:
        raise NotImplementedError

    def _write(self, made: Made) -> Result:
        raise NotImplementedError

    @property
    def first_name(self) -> str:
        return names.after(self.reader.name, self.settings.job)

    def layer_name(self) -> str:
        return self.earlier.name if self.earlier else self.first_name

    def _make_applied_copy(self) -> None:
        if self._applied_copy:
            self.obj = modifiers.applied_copy(self.original)

    def check_takes_material(self, whole: bool = True) -> None:
        for obj in self.objects:
            ownership.check_editable(obj)
        self._first_slots = [
            self.earlier is None and whole and modifiers.needs_first_slot(obj, self.notes) for obj in self.objects
        ]

    def bring_along(self, *, together: bool, all_carriers: bool) -> None:
        """Settle the `others`. A layer is made again on all its objects if they are one surface or each needs UVs."""
        for other in self.others:
            meshes.check_mesh(other)
        if self._material is None or not (together or (all_carriers and not self._alone)):
            return
        carriers = [obj for obj in ownership.carriers(self._material) if obj.type == "MESH" and obj.users_scene]
        carriers = [obj for obj in carriers if obj != self.original and not (obj.library or obj.data.library)]
        if all_carriers:  # Objects that share a mesh can share its UVs.
            carriers = [*{obj.data: obj for obj in carriers if obj.data != self.obj.data}.values()]
        self.others, self._alone, self._twins_too = carriers, self._applied_copy, all_carriers

    def is_stretched(self, made: Maps) -> bool:
        return "normal" in made.pictures and any(map(materials.is_stretched, self.objects))

    def uv_map_in_use(self) -> str:
        return str(record.of(self.earlier).uv_map) if self.earlier else ""

    def _shape(self) -> meshes.Snapshot:
        """Read the object with the UV map that its material is to be laid by."""
        uv_map = self.uv_map_in_use() if self.uv_map_in_use() in self.obj.data.uv_layers else None
        return as_rendered.shape(self.obj, as_rendered.for_images(self.obj), uv_map=uv_map)

    def face_choices(self) -> list[np.ndarray | None]:
        """Return the faces to make an image for: all, or else only the layer's own, as after a join."""
        own = material_slots.faces_of(self.obj, self._material) if self._material else np.ones(0, bool)
        return [None, own] if own.any() and not own.all() else [None]

    def write_images(self, maps: Maps) -> dict[str, Image]:
        self.notes += maps.notes
        return {
            role: images.write(f"{self.layer_name()} {ROLES[role].label}", tiles, self.reader.space(role))
            for role, tiles in maps.pictures.items()
        }

    def material_layer(
        self,
        parts: Mapping[str, ID],
        fill: Callable[[Material], None],
        shape: str,
        uv_map: str,
        *,
        faces: Sequence[np.ndarray | None] = (),
        new_map: NewMap | None = None,
        stored: str = "",
    ) -> Material:
        """Make or renew a material layer.

        `shape` describes the nodes that `fill` would make. While it stays the same, the nodes are
        kept as the artist has edited them, and only what they point to is swapped. `faces` are each object's.
        """
        kept, new_uvs = self.reader.keep(), new_map is not None
        # Other meshes would lack a new UV map, so they keep the material as it is.
        parting = self._material is not None and (self._alone or new_uvs) and self._is_shared()
        material = (
            record.fork(self._material) if parting else self._material or bpy.data.materials.new(self.layer_name())
        )
        if material.get(record.SHAPE) != shape:
            fill(material)
        else:
            old = record.parts(material)
            ownership.repoint(material.node_tree, {old[key]: parts[key] for key in old.keys() & parts.keys()})
            if self.uv_map_in_use() != uv_map:
                ownership.follow_uv_map(material, self.uv_map_in_use(), uv_map)
        material[record.SHAPE], record.of(material).uv_map = shape, uv_map
        if "swatch color" in self.reader.sources:
            material.diffuse_color = materials.mean_colour(self.reader.sources["swatch color"].pixels)
        record.write(material, self.settings, {**parts, **kept}, stored)
        if self.obj is not None and (self._material is None or parting or new_uvs):
            for obj, own, first in zip_longest(self.objects, faces, self._first_slots):
                if parting or not self._stands_for_its_twins(obj):
                    self.notes += ownership.own_mesh(obj)
                if parting:
                    material_slots.replace(obj, self._material, material)
                elif self._material is None:
                    material_slots.assign(obj, material, own, first=bool(first))
            if new_map is not None:
                new_map.commit(self.objects)
        if self._material is not None:
            removal.drop_spots(material, None)
        return material

    def _stands_for_its_twins(self, obj: Object) -> bool:
        twins = (other for other in bpy.data.objects if other.data == obj.data)
        return self._twins_too and all(self._material in material_slots.shown(twin) for twin in twins)

    def _is_shared(self) -> bool:
        own = {obj.data if self._twins_too else obj for obj in self.objects}
        return any(own.isdisjoint((other, other.data)) for other in ownership.carriers(self._material))
