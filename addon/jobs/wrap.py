"""Wrap: images in the objects' own UVs, or a tileable texture on aligned ones; and their material."""

from dataclasses import replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Material, Object

from ...engine.errors import SwatchworkError
from ...engine.preparing import MapSet, Preparation
from ...engine.wrap.detail import shortfall
from ..bridge import meshes
from ..bridge.results import materials
from ..bridge.scene import aligned, unwrap, uv_maps
from ..bridge.steering.direction import direction_of
from ..bridge.steering.gather import steered_surface, wanted_fields
from ..gallery import catalog
from ..layers import material_slots
from ..settings.wrap import WrapSettings
from ..tasks.aligned import AlignedTask, Walls
from ..tasks.wrap import WrapOptions, Wrapped, WrapTask
from ..toolkit import arrays
from .base import STRETCHED, Job, Result, suited_scale
from .stage import stage_on

ALIGNED = " aligned"
ALIGNED_FINER = 2.5  # A miniature house then has a dozen bricks along a wall.


def scale_for(settings: WrapSettings, area: float) -> float:
    """An Aligned tile is as sharp on any area, so it is laid smaller, and a gallery swatch no larger than life."""
    if settings.scale or settings.output != "ALIGNED":
        return settings.scale or suited_scale(area)
    is_known = settings.source == "GALLERY"
    largest = catalog.WIDTHS[settings.gallery] / bpy.context.scene.unit_settings.scale_length if is_known else np.inf
    return min(suited_scale(area) / ALIGNED_FINER, largest)


def faces_for(settings: WrapSettings, obj: Object, layer: ID | None, refaces: bool = False) -> np.ndarray:
    """Return the faces that a `layer` has. For a new one, or if it `refaces`, return those that the settings choose."""
    if isinstance(layer, Material) and not refaces:
        return material_slots.faces_of(obj, layer)
    slots = material_slots.indices_without(obj, layer) if isinstance(layer, Material) else material_slots.indices(obj)
    faces, slot = arrays.get(obj.data.polygons, "select", bool) | (not settings.selected_only), settings.slot
    places = [place for place, own in enumerate(obj.material_slots) if own.name == slot]
    wanted = places or ([int(slot)] if slot.isdecimal() else [])
    return faces & np.isin(slots, wanted) if slot else faces


class WrapJob(Job[WrapSettings, Wrapped]):
    def __init__(self, *given: Any, refaces: bool) -> None:
        """If it `refaces`, a layer that is made again goes to the faces that its settings now choose."""
        super().__init__(*given)
        self.refaces = refaces

    def _gather(self) -> None:
        settings = self.settings
        meshes.check_mesh(self.obj)
        self.bring_along(together=settings.together, all_carriers=settings.output == "ALIGNED")
        self.faces = self._chosen_faces()
        self.check_takes_material(whole=self.faces[0] is None)
        given = self.reader.given(settings)
        self.task = self._aligned(given) if settings.output == "ALIGNED" else self._baked(given)

    def _baked(self, given: tuple[MapSet, Preparation]) -> WrapTask:
        settings, reader, mixing, sets = self.settings, self.reader, self.settings.mix != "NONE", [given]
        if mixing:
            second = (settings.second_gallery, settings.second_path, settings.second_image, settings.second_material)
            maps = reader.swatch("second", settings.mix, second, settings.find_maps)
            sets.append(reader.further("second", maps, replace(given[1], corners=None)))
            if settings.shading == "LIVE":
                raise SwatchworkError("A wrapped image cannot follow a live light. Mix by Scene Lights instead.")
        alone = self.faces[0] is None and not self.others
        choices = [self.face_choices()] if alone and not self.refaces else [[faces] for faces in self.faces]
        needs_uvs = settings.direction == "UV" or (mixing and settings.shading == "IMAGE")
        wish = unwrap.Wish(settings.size, settings.tiles, self.uv_map_in_use(), may_wait=not needs_uvs)
        found = unwrap.together(self.objects, choices, wanted_fields(settings, mixing), wish)
        shape, self.uv_map, self.new_map = found.snapshot, found.uv_map, found.new_map
        surface = steered_surface([self.original, *self.others], shape, settings, reader, mixing)
        if mixing and surface.density is None:
            surface.density = np.full(len(surface.fine.vertices), settings.balance)
        options, width = self._options(shape.areas.sum()), next(iter(given[0].values())).shape[1]
        lack = shortfall(width, self.scale, shape.areas, shape.uvs, settings.size, settings.tiles)
        self.warnings += [lack.words] if lack else []
        self.notes += found.notes
        self.stage = stage_on(shape)
        return WrapTask(sets, settings.relief, surface, options, shape.as_corners(), settings.tiles)

    def _aligned(self, given: tuple[MapSet, Preparation]) -> AlignedTask:
        settings, why = self.settings, "needs aligned UVs"
        if settings.mix != "NONE" or settings.size_group:
            self.notes.append("One tile covers an Aligned surface, so Mix and Size Group were left out.")
        shape = aligned.bare_surface(self.objects, self.faces)
        self.new_map = uv_maps.new_map(self.objects, uv_maps.ALIGNED, self.uv_map_in_use(), why)
        self.uv_map = self.new_map.name
        walls = Walls(shape.vertices + shape.origin, shape.faces, shape.as_corners(), direction_of(shape, settings))
        if settings.direction == "GUIDES":  # They are measured from the object's position.
            walls = replace(walls, vertices=shape.vertices)
        self.stage = stage_on(shape if settings.direction == "GUIDES" else replace(shape, origin=np.zeros(3)))
        # The whole building sets the scale, so that the layers on its several parts agree.
        is_whole = settings.scale or self.faces[0] is None
        whole = [shape] if is_whole else [meshes.snapshot(obj, fields=meshes.GEOMETRY) for obj in self.objects]
        return AlignedTask(given, settings.relief, walls, self._options(sum(own.areas.sum() for own in whole)))

    def _options(self, area: float) -> WrapOptions:
        settings = self.settings
        self.scale = scale_for(settings, area)
        return WrapOptions(
            **self.reader.sourcing(settings),
            size=settings.size,
            scale=self.scale,
            seed=settings.seed,
            effort=settings.effort,
            patch_size=settings.patch_size or None,
        )

    def _chosen_faces(self) -> list[np.ndarray | None]:
        """Return each object's faces, None for all. Further objects that have none are let go."""
        settings = self.settings
        if not (settings.selected_only or settings.slot):
            return [None] * len(self.objects)
        faces = [faces_for(settings, obj, self.earlier, self.refaces) for obj in self.objects]
        if not faces[0].any():
            lack = "No faces are selected. Select some in Edit Mode, or turn off Selected Faces."
            if isinstance(self.earlier, Material) and not self.refaces:
                lack = "No face has this layer's material."
            elif settings.slot:
                kind = "selected face" if settings.selected_only else "face"
                lack = f'No {kind} of "{self.original.name}" is in the material slot "{settings.slot}".'
            raise SwatchworkError(lack)
        self.others = [obj for obj, own in zip(self.others, faces[1:], strict=True) if own.any()]
        return [own for own in faces if own.any()]

    def _write(self, made: Wrapped) -> Result:
        images, repeats = self.write_images(made.maps), self.settings.output == "ALIGNED"
        if self.new_map and made.uvs is not None:
            self.new_map.uvs = made.uvs
        stretched = self.is_stretched(made.maps)
        fill = partial(
            materials.from_images,
            images=images,
            uv_map=self.uv_map,
            scale=self.scale,
            made=made.maps,
            repeats=repeats,
            stretched=stretched,
        )
        shape = made.maps.shape + ALIGNED * repeats + STRETCHED * stretched
        material = self.material_layer(images, fill, shape, self.uv_map, faces=self.faces, new_map=self.new_map)
        if self.refaces:
            material_slots.move(material, self.objects, self.faces)
        return Result(material, images)
