"""Texture: images, and a material if there is an object."""

from functools import partial
from typing import Any

import bpy

from .. import layers, work
from ..bridge import materials, swatches
from ..settings import TextureSettings
from .base import Job, Result


class TextureJob(Job):
    settings: TextureSettings

    def _gather(self) -> None:
        settings, reader = self.settings, self.reader
        if self.obj is not None:
            materials.check_editable(self.obj)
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

    def _write(self, output: work.Output) -> Result:
        made = self._images(output)
        if self.obj is None and not isinstance(self.earlier, bpy.types.Material):
            return Result(self._image_layer(made), made)
        layer = self.obj and next((layer for layer in self.obj.data.uv_layers if layer.active_render), None)
        uv_map = layer.name if layer else None if self.obj else ""
        clear = "color" in made and next(iter(output.maps["color"].values())).clear
        scale = max(self.obj.dimensions) / 4 if self.obj else 1.0
        self._claim_mesh()
        fill = partial(materials.from_images, images=made, uv_map=uv_map, scale=scale, clear=clear, repeats=True)
        return Result(self._material_layer(made, fill, f"{list(made)} {clear}"), made)

    def _image_layer(self, made: dict[str, Any]) -> Any:
        first = next(iter(made.values()))
        layers.record(first, self.settings, made | self.reader.keep())
        first.use_fake_user = True  # Nothing else uses it, and it must not vanish on saving.
        if self.earlier is not None:
            old = {
                role: image
                for role, image in layers.parts(self.earlier).items()
                if role in made and image != self.earlier
            }
            names = {role: image.name for role, image in old.items()}
            for role, image in old.items():
                image.user_remap(made[role])
                self.earlier.swatchwork.parts[role].block = image
            layers.succeed(self.earlier, first)
            for role, name in names.items():
                made[role].name = name
        return first


JOB = TextureJob
