"""What all jobs share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.progress import Callback
from .. import layers
from ..bridge import arrows, images, materials, meshes
from ..bridge.scratch import new_data, object_mode
from ..bridge.swatches import Reader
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


class Job:
    task: Task
    """Set by `gather`. It holds only plain data, so it can be sent to a worker."""

    def __init__(self, settings: Any, obj: Any, earlier: Any) -> None:
        if earlier is not None and earlier.library:
            raise SwatchworkError(f'"{earlier.name}" is linked from another file, so it cannot be changed here.')
        self.settings, self.obj, self.earlier = settings, obj, earlier
        self.reader = Reader(earlier)
        self.notes = self.reader.notes
        self._corners, self._was_in_scene = 0, bool(getattr(obj, "users_scene", ()))

    def gather(self) -> None:
        if self.obj is not None:
            meshes.check_mesh(self.obj)
        with object_mode(), new_data(keep=False):
            self._gather()
            self._corners = 0 if self.obj is None else len(self.obj.data.loops)

    def finish(self, output: Output) -> Result:
        """Write the result into the file, or nothing at all."""
        self.check_alive()
        self.notes += output.notes
        with object_mode(), new_data(keep=True):
            if self.obj is not None and len(self.obj.data.loops) != self._corners:
                raise SwatchworkError(f'"{self.obj.name}" was edited while the job ran. Run it again.')
            result = self._write(output)
            if self.obj is not None:
                arrows.hide(self.obj)
        result.notes = self.notes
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

    def _images(self, output: Output) -> dict[str, Any]:
        old = layers.parts(self.earlier) if self.earlier else {}
        return {
            role: images.write(
                old[role].name if role in old else f"{self._name()} {ROLES[role].label}", tiles, self.reader.space(role)
            )
            for role, tiles in output.maps.items()
        }

    def _material_layer(
        self,
        parts: dict[str, Any],
        fill: Callable[[Any], None],
        shape: str,
        faces: np.ndarray | None = None,
        stored: str = "",
    ) -> Any:
        """Make or renew a material layer.

        `shape` describes the nodes that `fill` would make. While it stays the same, the nodes are
        kept as the artist has edited them, and only what they point to is swapped.
        """
        kept = self.reader.keep()
        material = self.earlier or bpy.data.materials.new(self._name())
        if material.get("swatchwork_nodes") != shape:
            fill(material)
            material["swatchwork_nodes"] = shape
        for key, old in layers.parts(material).items():
            if key in parts and type(old) is type(parts[key]):
                old.user_remap(parts[key])
                material.swatchwork.parts[key].block = old
        if "swatch color" in self.reader.sources:
            material.diffuse_color = materials.mean_colour(self.reader.sources["swatch color"].pixels)
        if self.earlier is None and self.obj is not None:
            materials.assign(self.obj, material, faces)
        layers.record(material, self.settings, parts | kept, stored)
        return material

    def _claim_mesh(self, changing_uvs: bool = False) -> None:
        if self.obj is not None and (self.earlier is None or changing_uvs):
            self.notes += materials.own_mesh(self.obj)
