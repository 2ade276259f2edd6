"""Texture: images, and a material if there is an object."""

from functools import partial

import numpy as np
from bpy.types import Image, Material

from ...engine.surface import uv_atlas
from ..bridge import meshes
from ..bridge.results import materials
from ..layers import record
from ..settings.texture import TextureSettings
from ..tasks.records import Maps
from ..tasks.texture import Extend, ExtendOptions, FillHole, MakeTileable
from .base import STRETCHED, SWATCHES_ACROSS, Job, Result
from .stage import FLAT, from_three_sides, stage_on

BOX = " box"


class TextureJob(Job[TextureSettings, Maps]):
    def _gather(self) -> None:
        settings, reader = self.settings, self.reader
        if self.obj is not None:
            self.check_takes_material()
        self.stage = FLAT
        self.uv_map = self._uv_map()
        sets = [reader.given(settings)]
        if settings.mode == "TILEABLE":
            self.task = MakeTileable(sets, settings.seed, settings.border)
        elif settings.mode == "FILL":
            self.task = FillHole(sets, settings.seed, reader.needed_picture("hole", settings.hole, "a hole mask"))
        else:
            for index, image in enumerate(settings.others):
                maps = reader.swatch(f"other{index}", "IMAGE", ("", "", image, None), settings.find_maps)
                sets.append(reader.further(f"other{index}", maps, sets[0][1]))
            self.task = Extend(sets, settings.seed, settings.relief, self._options())

    def _options(self) -> ExtendOptions:
        settings = self.settings
        return ExtendOptions(
            **self.reader.sourcing(settings),
            size=settings.size,
            method=settings.method,
            tileable=settings.tileable,
            patch_size=settings.patch_size or None,
            scales=(1 - settings.vary_scale, 1 + settings.vary_scale) if settings.vary_scale else (),
            guide=self.reader.picture("guide", settings.guide),
            effort=settings.effort,
            measure=settings.measure,
            seam=settings.seam,
            guidance=settings.guidance,
        )

    def _uv_map(self) -> str | None:
        """Return the UV map to lay the images by, or None to project them from three sides."""
        if self.obj is None:
            return None if self.earlier and self.earlier.get(record.SHAPE, "").endswith(BOX) else self.uv_map_in_use()
        if not meshes.has_faces(self.obj):
            return next((layer.name for layer in self.obj.data.uv_layers if layer.active_render), None)
        shape = self._shape()
        if shape.uvs is not None and uv_atlas.is_unwrapped(shape.uvs, shape.areas):
            self.stage = stage_on(shape, shape.uvs)
            return shape.uv_map
        generated = (shape.vertices - shape.vertices.min(axis=0)) / np.ptp(shape.vertices, axis=0).clip(1e-30)
        self.stage = stage_on(shape, from_three_sides(generated[shape.faces]))
        return None

    def _write(self, made: Maps) -> Result:
        images = self.write_images(made)
        if self.obj is None and not isinstance(self.earlier, Material):
            return Result(self._image_layer(images), images)
        scale = max(self.obj.dimensions[:]) / SWATCHES_ACROSS if self.obj else 1.0
        stretched = self.uv_map is not None and self.is_stretched(made)
        fill = partial(
            materials.from_images,
            images=images,
            uv_map=self.uv_map,
            scale=scale,
            made=made,
            repeats=True,
            stretched=stretched,
        )
        shape = f"{made.shape}{STRETCHED * stretched}{BOX if self.uv_map is None else ''}"
        return Result(self.material_layer(images, fill, shape, self.uv_map or ""), images)

    def _image_layer(self, images: dict[str, Image]) -> Image:
        first = next(iter(images.values()))
        record.write(first, self.settings, {**images, **self.reader.keep()})
        first.use_fake_user = True  # Nothing else uses it, and it must not vanish on saving.
        if self.earlier is not None:
            record.succeed(self.earlier, first)
        return first
