"""Retouch: new images for an object's active material, with a region redone or painted, or the seams healed."""

from typing import Any, cast

import numpy as np
from bpy.types import Image, Material, Mesh, Object

from ...engine import pixels
from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.healing.places.cuttings import Cuttings
from ...engine.healing.places.regions import Marks
from ...engine.surface import uv_atlas
from ..bridge import images, meshes
from ..bridge.scene import as_rendered, spots, uv_maps
from ..bridge.swatches.laid_images import laid_images
from ..layers import material_slots, ownership, record, retouches
from ..settings import dabs
from ..settings.retouch import RetouchSettings
from ..tasks.retouch import Map, Paint, Retouched, RetouchTask
from ..toolkit import arrays
from .base import Job, Result, suited_scale

MARKED, ORIGIN, SUFFIX = "swatchwork_marked", "swatchwork_origin", " Retouched"


class RetouchJob(Job[RetouchSettings, Retouched]):
    def _gather(self) -> None:
        settings, obj = self.settings, self.obj
        meshes.check_mesh(obj)
        ownership.check_editable(obj)
        if not obj.data.uv_layers:
            raise SwatchworkError(f'"{obj.name}" has no UVs, so no image lies on it. Unwrap it, or use Wrap.')
        self.material = self._chosen_material()
        rendered = next((layer.name for layer in obj.data.uv_layers if layer.active_render), obj.data.uv_layers[0].name)
        self.roles, laying = laid_images(self.material, rendered, self.notes)
        if laying.uv_map not in obj.data.uv_layers:
            raise SwatchworkError(f'"{obj.name}" has no UV map "{laying.uv_map}", by which its material is laid.')
        shape, maps = self._read(laying.uv_map, self._faces()), self._maps()
        marks, uvs = None if settings.action == "SEAMS" else self._marks(shape), laying.of(np.asarray(shape.uvs))
        paint, self.spot = None, None
        if settings.action == "PAINT":
            scale = settings.scale or suited_scale(shape.areas.sum())
            paint = Paint(self.reader.given(settings), settings.relief, self.reader.sourcing(settings), scale)
        if isinstance(marks, Marks) and not settings.every_repeat and self._repeats(shape, uvs):
            width, height = max(pixels.size_of(tile) for one in maps for tile in one.tiles.values())
            origins = np.rint(shape.fields[f"attribute {ORIGIN}"][:, 0]).astype(int)
            self.spot = spots.set_apart(obj, shape, origins, marks, laying.of, (width, height))
            shape = self._read(self.spot.new_map.name, self.spot.faces, self.spot.new_map)
            marks, uvs = self._marks(shape), np.asarray(shape.uvs)
        seed, surface = settings.seed + retouches.count(self.material), (shape.vertices, shape.faces, uvs)
        cuttings = self.spot.cuttings if self.spot else self._earlier_cuttings(maps[0])
        self.task = RetouchTask(maps, surface, marks, paint, seed, cuttings, is_cut=self.spot is None)

    def _earlier_cuttings(self, first: Map) -> Cuttings | None:
        """Return those of a spot that is retouched again, unless the artist has given it other images."""
        if (numbers := self.material.get(retouches.SPOT_CUTS)) is None:
            return None
        cuttings = Cuttings.from_numbers(numbers.to_list())
        return cuttings if [cuttings.size] == [pixels.size_of(tile) for tile in first.tiles.values()] else None

    def _repeats(self, shape: meshes.Snapshot, uvs: np.ndarray) -> bool:
        nodes: list[Any] = [*ownership.all_nodes(self.material.node_tree)]
        own = [node for node in nodes if getattr(node, "image", None) in self.roles]
        if any(node.extension != "REPEAT" or node.image.source == "TILED" for node in own):
            return False
        # Aligned walls that are smaller than the tile still share its texels.
        is_aligned = str(shape.uv_map).startswith(uv_maps.ALIGNED)
        return is_aligned or uv_atlas.astray_share(shape.vertices, shape.faces, uvs) > uv_atlas.ASTRAY

    def _chosen_material(self) -> Material:
        """Return the material that most of the marks are on, or else the active one."""
        obj, settings, shown = self.obj, self.settings, material_slots.shown(self.obj)
        slots, votes = material_slots.indices(obj), np.zeros(0, int)
        if settings.action != "SEAMS" and settings.region == "SELECTED":
            votes = slots[arrays.get(obj.data.polygons, "select", bool)]
        elif settings.action != "SEAMS" and settings.region == "BRUSH" and len(set(shown)) > 1:
            votes = _slots_under(obj, dabs.read_balls(settings.strokes))
        elif settings.action != "SEAMS" and settings.region == "GROUP" and len(set(shown)) > 1:
            marked = meshes.weights(obj, cast(Mesh, obj.data), settings.vertex_group) > 0.5
            corners = slots.repeat(arrays.get(obj.data.polygons, "loop_total", np.int32))
            votes = corners[marked[arrays.get(obj.data.loops, "vertex_index", np.int32)]]
        if not len(votes):
            votes = np.array([obj.active_material_index]) if obj.active_material_index in slots else slots
        material = shown[np.bincount(votes).argmax()] if shown and len(votes) else None
        if material is None:
            raise SwatchworkError(f'"{obj.name}" has no material to retouch.')
        if (
            record.is_layer(material)
            and record.settings_of(material).job == "endless"
            and not record.is_baked(material)
        ):
            raise SwatchworkError("An Endless material has no image of its own to retouch. Bake it for export first.")
        return material

    def _faces(self) -> np.ndarray:
        places = [place for place, own in enumerate(material_slots.shown(self.obj)) if own == self.material]
        return np.isin(material_slots.indices(self.obj), places)

    def _read(self, uv_map: str, faces: np.ndarray, new_map: uv_maps.NewMap | None = None) -> meshes.Snapshot:
        region = self.settings.region if self.settings.action != "SEAMS" else ""
        values = {ORIGIN: np.arange(len(faces))} if region in ("BRUSH", "SELECTED", "GROUP") else {}
        values |= {MARKED: arrays.get(self.obj.data.polygons, "select", bool)} if region == "SELECTED" else {}
        groups, attributes = (self.settings.vertex_group,) * (region == "GROUP"), tuple(values)
        with as_rendered.stand_in(self.obj, as_rendered.for_images(self.obj)) as copy:
            for name, own in values.items():
                arrays.set_attribute(copy.data, name, own.astype(np.float32), "FACE")
            if new_map:
                new_map.commit([copy])
            uv_maps.choose(copy, None if faces.all() else faces)
            shape = meshes.snapshot(copy, uv_map=uv_map, fields=meshes.Fields(groups, attributes, normals=False))
        if shape.uvs is None or not np.isfinite(shape.uvs).all() or not uv_atlas.areas(shape.uvs).any():
            raise SwatchworkError(f'"{self.obj.name}" is not unwrapped in "{uv_map}", or a modifier drops that map.')
        return shape

    def _marks(self, shape: meshes.Snapshot) -> Marks | np.ndarray:
        settings = self.settings
        if settings.region == "MASK":
            return self.reader.needed_picture("region", settings.region_image, "a mask image")
        if settings.region == "BRUSH":
            balls = dabs.read_balls(settings.strokes)
            if not len(balls):
                raise SwatchworkError("The region is empty. Mark it with the brush first.")
            balls[:, :3] = balls[:, :3] @ np.array(self.obj.matrix_world)[:3, :3].T
            return Marks(dabs=balls)
        weights = shape.fields[
            f"attribute {MARKED}" if settings.region == "SELECTED" else f"group {settings.vertex_group}"
        ]
        if not (weights > 0.5).any():
            lack = "No faces are selected" if settings.region == "SELECTED" else "The group has no weight over a half"
            raise SwatchworkError(f'The region is empty. {lack} on "{self.material.name}".')
        return Marks(weights=weights)

    def _maps(self) -> list[Map]:
        maps, self.spaces = list[Map](), dict[Image, str | None]()
        for image, role in self.roles.items():
            # An image is read and written as Blender takes it, whatever its role.
            as_taken = "data" if image.colorspace_settings.is_data else "color"
            kind = ROLES[role].kind if role.startswith("normal") and as_taken == "data" else as_taken
            tiles = images.read_tiles(image, kind)
            if maps and list(tiles) != list(maps[0].tiles):
                self.notes.append(f'"{image.name}" has other UDIM tiles than the rest, and was left as it was.')
                continue
            self.spaces[image] = next(iter(tiles.values())).space
            maps.append(Map(role, kind, {number: source.pixels for number, source in tiles.items()}))
        return maps

    def _write(self, made: Retouched) -> Result:
        try:
            names = {image: image.name.removesuffix(SUFFIX) + SUFFIX for image in self.spaces}
            is_there = self.material in material_slots.shown(self.obj)
        except ReferenceError:
            is_there = False
        if not is_there:
            raise SwatchworkError("The material or one of its images was removed while the job ran.")
        self.notes += made.notes
        successors: dict[Any, Any] = {}
        for (old, space), tiles in zip(self.spaces.items(), made.pictures, strict=True):
            new = successors[old] = images.write(names[old], tiles, space)
            if old.alpha_mode in ("CHANNEL_PACKED", "NONE"):
                new.alpha_mode = old.alpha_mode
        by_role = {self.roles[old] or old.name: new for old, new in successors.items()}
        retouches.swap(layer := self._spot_layer(self.spot) if self.spot else self._own_layer(), successors)
        return Result(layer, by_role)

    def _own_layer(self) -> Material:
        """Return a layer that shows on this object alone, or on all that it was made for as one surface."""
        obj, material = self.obj, self.material
        if record.is_layer(material) and record.is_current(material):
            if not retouches.is_shared(material, obj):
                return material
            self.notes += ownership.own_mesh(obj)
            material_slots.replace(obj, material, layer := record.fork(material))
            return layer
        return self._copied_to(self._faces())

    def _spot_layer(self, spot: spots.Spot) -> Material:
        obj, beneath, active = self.obj, self.material, self.obj.active_material_index
        layer = self._copied_to(spot.faces, may_be_first=False)
        layer.name = f"{beneath.name} Spot {len(retouches.spots_of(beneath, obj)) + 1}"
        layer[retouches.SPOT_OF], layer[retouches.SPOT_CUTS] = (
            material_slots.key_of(beneath),
            spot.cuttings.as_numbers(),
        )
        spot.new_map.commit([obj])
        retouches.lay_by_spot_uvs(layer, self.spaces)
        if record.is_layer(beneath) and record.is_current(beneath):  # It stands for its spots in the panel.
            record.of(beneath).retouches += 1
            obj.active_material_index = active
        return layer

    def _copied_to(self, faces: np.ndarray, may_be_first: bool = True) -> Material:
        obj, material, layer = self.obj, self.material, record.fork(self.material)
        layer.name = material.name + SUFFIX
        for key in (material_slots.KEY, record.SHAPE, record.BAKED_FROM):
            layer.pop(key, None)
        layer.property_unset("swatchwork")
        record.write(layer, RetouchSettings(), {})
        self.notes += ownership.own_mesh(obj)
        material_slots.assign(obj, layer, None if faces.all() else faces, first=may_be_first and bool(faces.all()))
        return layer


def _slots_under(obj: Object, balls: np.ndarray) -> np.ndarray:
    """Return the material slot of the face that is nearest to each dab."""
    with meshes.evaluated(obj) as result:
        hits = [result.closest_point_on_mesh(ball[:3].tolist()) for ball in balls]
        slots = [result.data.polygons[face].material_index for is_hit, _, _, face in hits if is_hit]
    return np.array(slots, int).clip(0, len(obj.material_slots) - 1)
