"""From an object and its settings to plain arrays: the surface, its direction, density and sizes."""

from typing import Any

import numpy as np

from ...engine.errors import SwatchworkError
from ...engine.raster import pixels
from ...engine.surface import shading
from ...engine.surface.mesh import Mesh, dot, unit
from ...engine.surface.refine import Refined, refine
from ..settings import SurfaceSettings
from ..work import Surface
from . import drawings, lighting, rendered
from .meshes import Fields, Snapshot
from .swatches import Reader

SHADING_CELLS = 12_000  # A surface is refined to about this many squares, to hold shadows.
IMAGE_CELLS = 60_000  # An image has finer detail than light has.
CREASE = 0.85  # A vertex whose corners' normals agree less than this is lit once for each side.


def wanted_fields(settings: SurfaceSettings, shaded: bool) -> Fields:
    """Return what `meshes.snapshot` must read for these settings."""
    source = settings.shading if shaded else ""
    groups = [settings.size_group] * bool(settings.size_group) + [settings.vertex_group] * (source == "VERTEX_GROUP")
    return Fields(tuple(groups), (settings.attribute,) * (source == "ATTRIBUTE"))


def field_options(shape: Snapshot, settings: SurfaceSettings) -> dict[str, Any]:
    """Return the arguments of `engine.direction_field`."""
    options = {
        "kind": settings.direction.lower(),
        "axis": settings.axis,
        "symmetry": int(settings.symmetry),
        "angle": settings.angle,
    }
    if settings.direction == "UV" and shape.uvs is None:
        raise SwatchworkError("The object has no UVs to follow. Unwrap it, or choose another direction.")
    if settings.direction == "GUIDES":
        if settings.guides is None:
            raise SwatchworkError("Choose a curve or Grease Pencil object as the guides first.")
        options["guides"] = [stroke.points - shape.origin for stroke in drawings.strokes(settings.guides)]
    return options | {"uvs": shape.uvs if settings.direction == "UV" else None}


def surface(obj: Any, shape: Snapshot, settings: SurfaceSettings, reader: Reader, shaded: bool) -> Surface:
    """Gather a surface. With `shaded`, its density is the darkness that the settings describe, 0 to 1."""
    source, options = settings.shading if shaded else "EVEN", field_options(shape, settings)
    mesh = Mesh(shape.vertices, shape.faces)
    cells = {
        "IMAGE": IMAGE_CELLS,
        "LIGHTS": SHADING_CELLS,
        "OCCLUSION": SHADING_CELLS,
        "DIRECTION": SHADING_CELLS // 3,
    }.get(source)
    fine = refine(shape.vertices, shape.faces, 1.45 * np.sqrt(mesh.area / cells) if cells else np.inf)
    result = Surface(shape.vertices, shape.faces, shape.uvs, options, fine)
    if settings.size_group:
        result.sizes = settings.smallest + (1 - settings.smallest) * fine.at_vertices(
            fine.at_corners(shape.fields[f"group {settings.size_group}"])
        )
    if source in ("EVEN", "LIVE"):
        return result
    if source == "VERTEX_GROUP":
        dark = fine.at_corners(shape.fields[f"group {settings.vertex_group}"])
    elif source == "ATTRIBUTE":
        dark = 1 - fine.at_corners(shape.fields[f"attribute {settings.attribute}"])
    elif source == "IMAGE":
        dark = _image_darkness(reader.picture("shading", settings.shading_image, "a shading image"), shape, fine)
    else:
        facing = np.sign(dot(shape.normals.sum(axis=1), mesh.normals))[:, None, None]
        dark = _light_darkness(obj, shape, fine, unit(fine.at_corners(shape.normals * facing)), settings, reader.notes)
    result.density = shading.tone_curve(
        fine.at_vertices(dark), invert=settings.invert, contrast=settings.contrast, balance=settings.balance
    )
    return result


def _image_darkness(image: np.ndarray | None, shape: Snapshot, fine: Refined) -> np.ndarray:
    if shape.uvs is None or image is None:
        raise SwatchworkError("The object has no UVs to lay the shading image by.")
    small = pixels.shrink(pixels.without_nans(image)[0], 1.5 * np.sqrt(IMAGE_CELLS))
    dark = pixels.darkness(small)
    uvs = fine.at_corners(shape.uvs)
    u, v = np.moveaxis(uvs - np.floor(uvs.mean(axis=1, keepdims=True)), -1, 0)
    return pixels.bilinear(dark, u * dark.shape[1] - 0.5, (1 - v) * len(dark) - 0.5)


def _light_darkness(
    obj: Any, shape: Snapshot, fine: Refined, normals: np.ndarray, settings: SurfaceSettings, notes: list[str]
) -> np.ndarray:
    """Return (faces, 3) darkness at corners."""
    source = settings.shading
    if source != "DIRECTION":
        smooth = unit(np.column_stack([fine.at_vertices(normals[..., axis]) for axis in range(3)]))[fine.faces]
        creased = dot(smooth, normals) < CREASE
        normals = np.where(creased[..., None], normals, smooth)
        sides = np.where(creased, 1 + np.concatenate([normals, -normals], axis=2).argmax(axis=2), 0)
        _, first, probe = np.unique(fine.faces.astype(np.int64) * 7 + sides, return_index=True, return_inverse=True)
        corners = fine.vertices[fine.faces]
        # On a crease a probe stands a little into its own face, clear of the next one.
        points = np.where(
            creased[..., None], 0.9 * corners + 0.1 * corners.mean(axis=1, keepdims=True), corners
        ).reshape(-1, 3)[first]
        light = lighting.measure(obj, shape, points, normals.reshape(-1, 3)[first], source == "OCCLUSION")
        lamps = any(other.type == "LIGHT" for other in rendered.seen_objects())
        if source == "OCCLUSION" or (
            light.max() > 1e-6 and (lamps or np.quantile(light, 0.1) < 0.5 * np.quantile(light, 0.9))
        ):
            return (1 - np.clip(light, 0, 1) if source == "OCCLUSION" else shading.darkness(light))[
                probe.reshape(-1, 3)
            ]
        notes.append(f'No light shades "{obj.name}", so it was shaded from One Direction instead.')
    if not any(settings.light_direction):
        raise SwatchworkError("The light's direction must not be zero.")
    return shading.darkness(shading.lambert(normals, np.array(settings.light_direction)))
