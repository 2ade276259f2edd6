"""Endless: atlases, a node group that reads them, and a material."""

import base64
import re
from functools import partial
from typing import cast

import numpy as np
from bpy.types import ID, Image, NodeSocketInt

from ...engine import pixels
from ...engine.endless.lookup.patchwork import Patchwork
from ...engine.endless.lookup.texture import EndlessTexture
from ...engine.endless.lookup.wang_blocks import WangBlocks
from ...engine.errors import SwatchworkError
from ...engine.formats.endless import saving
from ...engine.surface import uv_atlas
from ...engine.surface.direction_fields import Direction
from ...engine.surface.mesh import dot, unit
from ...engine.surface.uv_atlas import FIRST_UDIM
from ..bridge import images, meshes
from ..bridge.endless.material import Mapping, fill_material
from ..bridge.endless.patchwork_nodes import patchwork_parts
from ..bridge.endless.wang_nodes import wang_parts
from ..bridge.scene import aligned, uv_maps
from ..layers import record
from ..settings.endless import EndlessSettings
from ..tasks.aligned import Walls
from ..tasks.endless import DRAFT_SPAN, EndlessTask, Prepared
from ..tasks.records import Picture
from . import stage
from .base import STRETCHED, Job, Result, suited_scale

LARGEST_AUTO_SCALE = 2.0  # A swatch of ground or wall is seldom more than this many units wide.
LAYING = ("scale", "mapping", "displace", "rejected")  # The settings that need no new patches.
FLAT = 0.8  # An object with this share of its area facing one way is a floor or a wall.
UPWARD = Direction("axis", (0, 0, 1), 1, None, (), 0.0)
LEVEL = 0.8  # If it faces this much up or down it is a floor, whose up is +Y.


class EndlessJob(Job[EndlessSettings, Prepared]):
    def _gather(self) -> None:
        settings, given, earlier = self.settings, self.reader.given(self.settings), b""
        if self.earlier is not None:
            check_unbaked(self.earlier)
            old = record.settings_of(self.earlier)
            if old.seed != settings.seed and old.rejected == settings.rejected:
                settings.rejected = ""  # Another seed has other patches under those numbers.
            if all(value == getattr(old, name) for name, value in vars(settings).items() if name not in LAYING):
                earlier = base64.b64decode(record.of(self.earlier).stored)
        if re.search(r"[^\d\s,;]", settings.rejected):
            raise SwatchworkError(f"Reject takes patch numbers such as 3 17 40, not {settings.rejected!r}.")
        self.scale, self.mapping, self.new_map, walls = settings.scale or 1.0, Mapping(uv_map=""), None, None
        self.stage = stage.FLAT
        if self.obj is not None:
            on_surface = settings.mapping == "SURFACE"
            self.bring_along(together=False, all_carriers=on_surface)
            self.check_takes_material()
            shape = aligned.bare_surface(self.objects, [None] * len(self.objects)) if on_surface else self._shape()
            self.scale = settings.scale or min(suited_scale(shape.areas.sum()), LARGEST_AUTO_SCALE)
            if on_surface:
                self.new_map = uv_maps.new_map(self.objects, uv_maps.ALIGNED, self.uv_map_in_use(), "needs aligned UVs")
                walls = Walls(shape.vertices + shape.origin, shape.faces, shape.as_corners(), UPWARD)
            else:
                self.mapping = _mapping(shape, settings.mapping)
            self.stage = stage.stage_on(shape, _lengths(shape, self.mapping) / (DRAFT_SPAN * self.scale))
        rejected = [int(word) for word in re.findall(r"\d+", settings.rejected)]
        self.task = EndlessTask(
            given, settings.seed, settings.relief, self.reader.sourcing(settings), rejected, earlier, walls, self.scale
        )

    def _write(self, made: Prepared) -> Result:
        if self.new_map:
            self.new_map.uvs, self.mapping = made.uvs, Mapping(self.new_map.name, round(self.scale * made.width, 6))
        atlases, clear, mapping = self.write_images(made.atlases), made.atlases.clear, self.mapping
        if isinstance(made.texture, Patchwork):
            parts = patchwork_parts(self.layer_name(), made.texture, atlases, made.means, clear)
        else:
            parts = wang_parts(self.layer_name(), cast(WangBlocks, made.texture), atlases, clear)
        group, scale, displace = parts["group"], self.scale * made.width, self._displaces(atlases)
        stretched = mapping.uv_map is not None and self.is_stretched(made.atlases)
        fill = partial(
            fill_material,
            group=group,
            made=made.atlases,
            scale=scale,
            mapping=mapping,
            displace=displace,
            stretched=stretched,
        )
        shape = (
            f"{made.atlases.shape} {scale:.6g} {mapping.description()}"
            + " displaced" * displace
            + STRETCHED * stretched
        )
        stored = base64.b64encode(made.stored).decode()
        material = self.material_layer(
            {**atlases, **parts}, fill, shape, mapping.uv_map or "", new_map=self.new_map, stored=stored
        )
        for node in material.node_tree.nodes:
            if getattr(node, "node_tree", None) == group:
                cast(NodeSocketInt, node.inputs["Seed"]).default_value = made.texture.seed
        if self.obj is None and self.earlier is None:
            material.use_fake_user = True
        return Result(material, {role: image for role, image in atlases.items() if role in made.texture.maps})

    def _displaces(self, atlases: dict[str, Image]) -> bool:
        if self.settings.displace and "height" not in atlases:
            self.notes.append("Nothing is displaced, since the swatch has no height map. Turn on Derive Maps.")
        elif self.settings.displace and self.mapping == Mapping():
            self.notes.append("Nothing is displaced: Box mapping would follow the new slopes. Use Flat or UV.")
        else:
            return self.settings.displace
        return False


def check_unbaked(layer: ID) -> None:
    """Refuse anything but an Endless material that still has its nodes."""
    if not record.is_layer(layer) or record.of(layer).job != "endless":
        raise SwatchworkError(f"{getattr(layer, 'name', layer)!r} is not an Endless material.")
    if record.is_baked(layer):
        raise SwatchworkError(f'"{layer.name}" is baked. Change the Endless material beneath it, and bake that again.')


def stored_texture(layer: ID) -> EndlessTexture:
    check_unbaked(layer)
    return saving.from_bytes(base64.b64decode(record.of(layer).stored))


def sheet_image(layer: ID) -> Image:
    """Return the review sheet as an image, in place of any earlier one of this layer."""
    picture = Picture.of(pixels.to_depth(stored_texture(layer).sheet(), np.uint8), "color")
    image = images.write(f"{layer.name} Patches", {FIRST_UDIM: picture})
    record.set_parts(layer, record.parts(layer) | {"sheet": image})
    return image


def _lengths(shape: meshes.Snapshot, mapping: Mapping) -> np.ndarray:
    """Return how far across and up the texture each corner lies, in the world's units."""
    corners = shape.vertices[shape.faces] + shape.origin
    if mapping.axes:
        return np.asarray(corners @ np.transpose(mapping.axes))
    return shape.uvs * mapping.unit if mapping.unit and shape.uvs is not None else stage.from_three_sides(corners)


def _mapping(shape: meshes.Snapshot, wanted: str) -> Mapping:
    corners = shape.vertices[shape.faces]
    normals, areas = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])), shape.areas
    spreads, axes = np.linalg.eigh((normals.T * areas) @ normals / max(areas.sum(), 1e-300))
    if wanted == "FLAT" or (wanted == "AUTO" and spreads[-1] > FLAT):
        facing = axes[:, -1] * (1 if dot(normals, axes[:, -1]) @ areas >= 0 else -1)
        up = np.array([0, 1, 0] if abs(facing[2]) > LEVEL else [0, 0, 1])
        across = unit(np.cross(up, facing))
        return Mapping(axes=[tuple(axis.round(6).tolist()) for axis in (across, np.cross(facing, across))])
    covered = 0.0 if shape.uvs is None else float(uv_atlas.areas(shape.uvs).sum())
    if wanted == "UV" and not covered:
        raise SwatchworkError("The object has no UVs. Unwrap it, or choose another mapping.")
    if wanted == "BOX" or not covered:
        return Mapping()
    return Mapping(shape.uv_map, unit=round(float(np.sqrt(areas.sum() / covered)), 6))
