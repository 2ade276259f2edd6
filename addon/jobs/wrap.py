"""Wrap: images in an object's own UVs, and their material."""

from functools import partial

import numpy as np

from ...engine.errors import SwatchworkError
from .. import work
from ..bridge import arrays, materials, meshes, slots, surfaces, swatches, uvs
from ..settings import WrapSettings
from .base import Job, Result


class WrapJob(Job):
    settings: WrapSettings

    def _gather(self) -> None:
        settings, reader, mixing = self.settings, self.reader, self.settings.mix != "NONE"
        meshes.check_mesh(self.obj)
        self._check_takes_material(whole=not settings.selected_only)
        sets = [reader.main(settings)]
        if mixing:
            second = (settings.second_gallery, settings.second_path, settings.second_image, settings.second_material)
            sets.append(reader.swatch("second", settings.mix, second, settings.find_maps))
            if settings.shading == "LIVE":
                raise SwatchworkError("A wrapped image cannot follow a live light. Mix by Scene Lights instead.")
        self.faces = self._chosen_faces()
        choices: list[np.ndarray | None] = self._face_choices() if self.faces is None else [self.faces]
        wanted = surfaces.wanted_fields(settings, mixing)
        self.unwrapped = uvs.unwrapped(self.obj, choices, wanted, self._uv_map_in_use())
        self.notes += self.unwrapped.notes
        surface = surfaces.surface(self.original, self.unwrapped.snapshot, settings, reader, mixing)
        if mixing and surface.density is None:
            surface.density = np.full(len(surface.fine.vertices), settings.balance)
        self.scale = self._scale(self.unwrapped.snapshot.areas.sum())
        options = {
            "size": settings.size,
            "scale": self.scale,
            "seed": settings.seed,
            "effort": settings.effort,
            "patch_size": settings.patch_size or None,
        }
        preparations = [swatches.preparation(settings, sets[0]), {"flatten": settings.flatten}]
        self.task = partial(
            work.wrap, sets, preparations, settings.relief, surface, options | reader.sourcing(settings, sets[:1])
        )

    def _chosen_faces(self) -> np.ndarray | None:
        if not self.settings.selected_only:
            return None
        faces = (
            slots.faces_of(self.obj, self.earlier)
            if self.earlier
            else arrays.get(self.obj.data.polygons, "select", bool)
        )
        if not faces.any():
            raise SwatchworkError(
                "No face has this layer's material."
                if self.earlier
                else "No faces are selected. Select some in Edit Mode, or turn off Selected Faces."
            )
        return faces

    def _write(self, output: work.Output) -> Result:
        made = self._images(output)
        clear = "color" in made and next(iter(output.maps["color"].values())).clear
        uv_map = self.unwrapped.name_on(self.obj)
        fill = partial(materials.from_images, images=made, uv_map=uv_map, scale=self.scale, clear=clear, repeats=False)
        material = self._material_layer(
            made, fill, f"{list(made)} {clear}", uv_map, faces=self.faces, unwrapped=self.unwrapped
        )
        return Result(material, made)


JOB = WrapJob
