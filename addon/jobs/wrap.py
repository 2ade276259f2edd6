"""Wrap: images in an object's own UVs, and their material."""

from dataclasses import replace
from functools import partial

import numpy as np
from bpy.types import Material

from ...engine.errors import SwatchworkError
from ..bridge import meshes
from ..bridge.results import materials
from ..bridge.scene import unwrap
from ..bridge.steering.gather import steered_surface, wanted_fields
from ..layers import material_slots
from ..settings.wrap import WrapSettings
from ..tasks.records import Maps
from ..tasks.wrap import WrapOptions, WrapTask
from ..toolkit import arrays
from .base import Job, Result, suited_scale


class WrapJob(Job[WrapSettings, Maps]):
    def _gather(self) -> None:
        settings, reader, mixing = self.settings, self.reader, self.settings.mix != "NONE"
        meshes.check_mesh(self.obj)
        self.check_takes_material(whole=not settings.selected_only)
        sets = [reader.given(settings)]
        if mixing:
            second = (settings.second_gallery, settings.second_path, settings.second_image, settings.second_material)
            maps = reader.swatch("second", settings.mix, second, settings.find_maps)
            sets.append(reader.further("second", maps, replace(sets[0][1], corners=None)))
            if settings.shading == "LIVE":
                raise SwatchworkError("A wrapped image cannot follow a live light. Mix by Scene Lights instead.")
        self.faces = self._chosen_faces()
        choices: list[np.ndarray | None] = self.face_choices() if self.faces is None else [self.faces]
        self.unwrapped = unwrap.unwrapped(self.obj, choices, wanted_fields(settings, mixing), self.uv_map_in_use())
        self.notes += self.unwrapped.notes
        surface = steered_surface(self.original, self.unwrapped.snapshot, settings, reader, mixing)
        if mixing and surface.density is None:
            surface.density = np.full(len(surface.fine.vertices), settings.balance)
        self.scale = settings.scale or suited_scale(self.unwrapped.snapshot.areas.sum())
        options = WrapOptions(
            **reader.sourcing(settings),
            size=settings.size,
            scale=self.scale,
            seed=settings.seed,
            effort=settings.effort,
            patch_size=settings.patch_size or None,
        )
        self.task = WrapTask(sets, settings.relief, surface, options)

    def _chosen_faces(self) -> np.ndarray | None:
        if not self.settings.selected_only:
            return None
        if isinstance(self.earlier, Material):
            faces, lack = material_slots.faces_of(self.obj, self.earlier), "No face has this layer's material."
        else:
            faces = arrays.get(self.obj.data.polygons, "select", bool)
            lack = "No faces are selected. Select some in Edit Mode, or turn off Selected Faces."
        if not faces.any():
            raise SwatchworkError(lack)
        return faces

    def _write(self, made: Maps) -> Result:
        images, uv_map = self.write_images(made), self.unwrapped.name_on(self.obj)
        fill = partial(materials.from_images, images=images, uv_map=uv_map, scale=self.scale, made=made, repeats=False)
        material = self.material_layer(images, fill, made.shape, uv_map, faces=self.faces, unwrapped=self.unwrapped)
        return Result(material, images)
