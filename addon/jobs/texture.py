"""Texture: images, and a material if there is an object."""

from functools import partial
from typing import Any

import bpy

from ...engine.surface import atlas
from .. import layers, work
from ..bridge import materials, meshes, swatches
from ..settings import TextureSettings
from .base import Job, Result

BOX = " box"


class TextureJob(Job):
    settings: TextureSettings

    def _gather(self) -> None:
        settings, reader = self.settings, self.reader
        if self.obj is not None:
            self._check_takes_material()
        self.uv_map = self._uv_map()
        sets = [reader.main(settings)]
        options: dict[str, Any] = {"seed": settings.seed}
        if settings.mode == "TILEABLE":
            options["border"] = settings.border
        elif settings.mode == "FILL":
            options["hole"] = reader.picture("hole", settings.hole, "a hole mask")
        else:
            sets += [
                reader.swatch(f"other{index}", "IMAGE", ("", "", image, None), settings.find_maps)
                for index, image in enumerate(settings.others)
            ]
            options |= {
                name: getattr(settings, name)
                for name in ("size", "method", "tileable", "effort", "measure", "seam", "guidance")
            }
            options |= reader.sourcing(settings, sets) | {
                "patch_size": settings.patch_size or None,
                "guide": reader.picture("guide", settings.guide),
            }
            options["scales"] = (1 - settings.vary_scale, 1 + settings.vary_scale) if settings.vary_scale else ()
        self.task = partial(
            work.texture, sets, swatches.preparation(settings, sets[0]), settings.mode, settings.relief, options
        )

    def _uv_map(self) -> str | None:
        """Return the UV map to lay the images by, or None to project them from three sides."""
        if self.obj is None:
            return None if self.earlier and self.earlier.get(layers.SHAPE, "").endswith(BOX) else self._uv_map_in_use()
        if not meshes.has_faces(self.obj):
            return next((layer.name for layer in self.obj.data.uv_layers if layer.active_render), None)
        shape = self._shape()
        return shape.uv_map if shape.uvs is not None and atlas.is_unwrapped(shape.uvs, shape.areas) else None

    def _write(self, output: work.Output) -> Result:
        made = self._images(output)
        if self.obj is None and not isinstance(self.earlier, bpy.types.Material):
            return Result(self._image_layer(made), made)
        clear = "color" in made and next(iter(output.maps["color"].values())).clear
        scale = max(self.obj.dimensions) / 4 if self.obj else 1.0
        fill = partial(materials.from_images, images=made, uv_map=self.uv_map, scale=scale, clear=clear, repeats=True)
        shape = f"{list(made)} {clear}{BOX if self.uv_map is None else ''}"
        return Result(self._material_layer(made, fill, shape, self.uv_map or ""), made)

    def _image_layer(self, made: dict[str, Any]) -> Any:
        first = next(iter(made.values()))
        layers.record(first, self.settings, made | self.reader.keep())
        first.use_fake_user = True  # Nothing else uses it, and it must not vanish on saving.
        if self.earlier is not None:
            layers.succeed(self.earlier, first)
        return first


JOB = TextureJob
