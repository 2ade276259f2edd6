"""What counts as dark: one entry in `SOURCES` for each choice of the `shading` setting."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from bpy.types import Object

from ....engine import pixels
from ....engine.elements.view.camera import DepthMap
from ....engine.errors import SwatchworkError
from ....engine.surface import shading
from ....engine.surface.mesh import Mesh, dot, unit
from ....engine.surface.refine import Refined
from ...settings.shared import SurfaceSettings
from ..meshes import Snapshot
from ..scene import as_rendered
from ..swatches.image_sets import Reader
from . import scene_light

SHADING_CELLS = 12_000  # A surface is refined to about this many squares, to hold shadows.
IMAGE_CELLS = 60_000  # An image has finer detail than light has.
CREASE = 0.85  # A vertex whose corners' normals agree less than this is lit once for each side.
INSET = 0.1  # On a crease a probe stands this far into its own face, clear of the next one.
SHADED = 0.5  # With no lamp, the world must leave the darkest tenth this much darker than the lightest.


@dataclass(frozen=True)
class Subject:
    """What a source is asked about."""

    objects: list[Object]
    shape: Snapshot
    mesh: Mesh
    fine: Refined
    settings: SurfaceSettings
    reader: Reader
    width: float
    """About how large the surface, or the part of it that is drawn, is."""
    depths: DepthMap | None
    """For a drawing: the side that its camera sees is lit, and what is hidden does not count."""
    notes: list[str] = field(default_factory=list)

    def normals(self) -> np.ndarray:
        """Return (fine faces, 3, 3) shading normals, on the side that the engine takes for the outside."""
        facing = np.sign(dot(self.shape.normals.sum(axis=1), self.mesh.normals))
        if self.depths:
            facing *= self.depths.camera.sides(self.mesh)
        return unit(self.fine.at_corners(self.shape.normals * facing[:, None, None]))


@dataclass(frozen=True)
class Source:
    darkness: Callable[[Subject], np.ndarray] | None
    """Returns (fine faces, 3) values from 0 to 1. None is the same everywhere."""
    cells: int | None = None
    """How finely the surface must be divided to hold it."""
    is_measured: bool = False
    """Whether it is baked from the scene."""


def _weights(subject: Subject) -> np.ndarray:
    return subject.fine.at_corners(subject.shape.fields[f"group {subject.settings.vertex_group}"])


def _colours(subject: Subject) -> np.ndarray:
    return 1 - subject.fine.at_corners(subject.shape.fields[f"attribute {subject.settings.attribute}"])


def _image(subject: Subject) -> np.ndarray:
    image = subject.reader.needed_picture("shading", subject.settings.shading_image, "a shading image")
    if subject.shape.uvs is None:
        raise SwatchworkError("The object has no UVs to lay the shading image by.")
    dark = pixels.darkness(pixels.shrink(pixels.without_nans(image)[0], 1.5 * np.sqrt(IMAGE_CELLS)))
    uvs = subject.fine.at_corners(subject.shape.uvs)
    u, v = np.moveaxis(uvs - np.floor(uvs.mean(axis=1, keepdims=True)), -1, 0)
    return pixels.bilinear(dark, u * dark.shape[1] - 0.5, (1 - v) * len(dark) - 0.5)


def _one_direction(subject: Subject, normals: np.ndarray | None = None) -> np.ndarray:
    toward = subject.settings.light_direction
    if not any(toward):
        raise SwatchworkError("The light's direction must not be zero.")
    return shading.darkness(shading.lambert(subject.normals() if normals is None else normals, np.array(toward)))


def _occlusion(subject: Subject) -> np.ndarray:
    light, probes, _ = _measured(subject, occlusion=True)
    return 1 - np.clip(light, 0, 1)[probes]


def _scene_lights(subject: Subject) -> np.ndarray:
    light, probes, normals = _measured(subject, occlusion=False)
    has_lamp = any(other.type == "LIGHT" for other in as_rendered.seen_objects())
    darkest, lightest = np.quantile(light, (0.1, 0.9))
    if light.max() > 1e-6 and (has_lamp or darkest < SHADED * lightest):
        return shading.darkness(light)[probes]
    subject.notes.append(f'No light shades "{subject.objects[0].name}", so it was shaded from One Direction instead.')
    return _one_direction(subject, normals)


def _measured(subject: Subject, occlusion: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the light at some probes, and each corner's probe and normal."""
    fine, normals = subject.fine, subject.normals()
    smooth = unit(np.column_stack([fine.at_vertices(normals[..., axis]) for axis in range(3)]))[fine.faces]
    creased = dot(smooth, normals) < CREASE
    normals = np.where(creased[..., None], normals, smooth)
    # Corners share a probe if they have one vertex, and are smooth or face the same of six ways.
    sides = np.where(creased, 1 + np.concatenate([normals, -normals], axis=2).argmax(axis=2), 0)
    _, first, probes = np.unique(fine.faces.astype(np.int64) * 7 + sides, return_index=True, return_inverse=True)
    corners = fine.vertices[fine.faces]
    inset = (1 - INSET) * corners + INSET * corners.mean(axis=1, keepdims=True)
    points = np.where(creased[..., None], inset, corners).reshape(-1, 3)[first]
    seen = subject.depths.sees(points) if subject.depths else np.zeros(0, bool)
    usable = np.flatnonzero(seen) if seen.any() else np.arange(len(points))
    enough = None if subject.depths else SHADING_CELLS  # A drawing is seen from close.
    light = scene_light.measure(
        subject.objects, subject.shape, points, normals.reshape(-1, 3)[first], usable, subject.width, occlusion, enough
    )
    return light, probes.reshape(-1, 3), normals


SOURCES = {
    "LIGHTS": Source(_scene_lights, SHADING_CELLS, is_measured=True),
    "DIRECTION": Source(_one_direction, SHADING_CELLS // 3),
    "OCCLUSION": Source(_occlusion, SHADING_CELLS, is_measured=True),
    "VERTEX_GROUP": Source(_weights),
    "ATTRIBUTE": Source(_colours),
    "IMAGE": Source(_image, IMAGE_CELLS),
    "EVEN": Source(None),
    "LIVE": Source(None),  # Its modifier thins the elements afterwards.
}
