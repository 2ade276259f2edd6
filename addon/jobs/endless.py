"""Endless: atlases, a node group that reads them, and a material."""

import base64
import re
from functools import partial
from typing import Any

import numpy as np

from ...engine.endless.texture import EndlessTexture
from ...engine.errors import SwatchworkError
from ...engine.formats import endless_file
from ...engine.raster import pixels
from ...engine.surface.atlas import FIRST_UDIM
from ...engine.surface.mesh import dot, unit
from .. import layers, work
from ..bridge import endless_nodes, images, meshes, swatches
from ..settings import EndlessSettings
from .base import Job, Result

LARGEST_AUTO_SCALE = 2.0  # A swatch of ground or wall is seldom more than this many units wide.


class EndlessJob(Job):
    settings: EndlessSettings

    def _gather(self) -> None:
        settings, sets = self.settings, [self.reader.main(self.settings)]
        if self.earlier is not None:
            old = layers.settings_of(self.earlier)
            if old.seed != settings.seed and old.rejected == settings.rejected:
                settings.rejected = ""  # Another seed has other patches under those numbers.
        if re.search(r"[^\d\s,;]", settings.rejected):
            raise SwatchworkError(f"Reject takes patch numbers such as 3 17 40, not {settings.rejected!r}.")
        self.scale, self.mapping = settings.scale or 1.0, {"uv_map": ""}
        if self.obj is not None:
            self._check_takes_material()
            shape = self._shape()
            self.scale = settings.scale or min(self._scale(shape.areas.sum()), LARGEST_AUTO_SCALE)
            self.mapping = _mapping(shape, settings.mapping)
        options = {"seed": settings.seed, "relief": settings.relief} | self.reader.sourcing(settings, sets)
        self.task = partial(
            work.endless,
            sets,
            swatches.preparation(settings, sets[0]),
            [int(word) for word in re.findall(r"\d+", settings.rejected)],
            options,
        )

    def _write(self, output: work.Output) -> Result:
        (texture, stored), made = output.extra, self._images(output)
        clear = "color" in made and next(iter(output.maps["color"].values())).clear
        lookup = endless_nodes.lookup_group(self._name(), texture)
        group = endless_nodes.texture_group(self._name(), texture, lookup, made, clear)
        fill = partial(
            endless_nodes.fill_material, group=group, roles=list(made), scale=self.scale, mapping=self.mapping
        )
        unnamed = {key: "" if key == "uv_map" else value for key, value in self.mapping.items()}
        shape, uv_map = f"{list(made)} {clear} {self.scale:.6g} {unnamed}", self.mapping.get("uv_map", "")
        material = self._material_layer(
            made | {"group": group, "lookup": lookup}, fill, shape, uv_map, stored=base64.b64encode(stored).decode()
        )
        for node in material.node_tree.nodes:
            if getattr(node, "node_tree", None) == group:
                node.inputs["Seed"].default_value = texture.seed
        if self.obj is None and self.earlier is None:
            material.use_fake_user = True
        return Result(material, made)


def stored_texture(layer: Any) -> EndlessTexture:
    return endless_file.from_bytes(base64.b64decode(layer.swatchwork.stored))


def sheet_image(layer: Any, texture: EndlessTexture) -> Any:
    """Return the review sheet as an image, in place of any earlier one of this layer."""
    name = f"{layer.name} Patches"
    image = images.write(name, {FIRST_UDIM: work.Picture.of(pixels.to_depth(texture.sheet(), np.uint8), "color")})
    layers.set_parts(layer, layers.parts(layer) | {"sheet": image})
    return image


def _mapping(shape: meshes.Snapshot, wanted: str) -> dict[str, Any]:
    """Return the `mapping` of `endless_nodes.fill_material`."""
    corners = shape.vertices[shape.faces]
    normals, areas = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])), shape.areas
    spreads, axes = np.linalg.eigh((normals.T * areas) @ normals / max(areas.sum(), 1e-300))
    if wanted == "FLAT" or (wanted == "AUTO" and spreads[-1] > 0.8):
        facing = axes[:, -1] * (1 if dot(normals, axes[:, -1]) @ areas >= 0 else -1)
        up = np.array([0, 1, 0] if abs(facing[2]) > 0.8 else [0, 0, 1])
        across = unit(np.cross(up, facing))
        return {"axes": [tuple(axis.round(6).tolist()) for axis in (across, np.cross(facing, across))]}
    covered = 0.0 if shape.uvs is None else float(np.abs(np.linalg.det(shape.uvs[:, 1:] - shape.uvs[:, :1])).sum() / 2)
    if wanted == "UV" and not covered:
        raise SwatchworkError("The object has no UVs. Unwrap it, or choose another mapping.")
    return (
        {"uv_map": shape.uv_map, "unit": round(float(np.sqrt(areas.sum() / covered)), 6)}
        if covered and wanted != "BOX"
        else {}
    )


JOB = EndlessJob
