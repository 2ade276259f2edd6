"""From a layer's settings and the scene to the engine's rules."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Image, Object

from ....engine import pixels
from ....engine.elements.scatter.choosing import Scatter
from ....engine.elements.scatter.obstacles import Obstacle
from ....engine.elements.scatter.placing import Kind, Mask, Placing
from ....engine.errors import SwatchworkError
from ....engine.surface.refine import Refined
from ...layers import record
from ...settings import dabs
from ...settings.grow import GrowSettings
from ...settings.scatter import LOOSE_ON_LAND, PLACING, RULES, TALL_ON_LAND, is_set
from ..meshes import Snapshot
from ..scene import as_rendered
from ..swatches import drawings
from ..swatches.image_sets import Reader
from ..swatches.patterns import GrowSwatch
from . import painting

LAND = 0.45  # A surface is land if, seen from above, it covers this share of its own area.
WORTH_SAYING = 0.01  # Of the ground.
MASK_SIDE = 4096


def is_land(shape: Snapshot) -> bool:
    return bool(_plan_areas(shape).sum() > LAND * shape.areas.sum())


def is_ruled(settings: GrowSettings) -> bool:
    return any(is_set(settings, name) for name in RULES)


def read(
    settings: GrowSettings,
    swatches: list[GrowSwatch],
    shape: Snapshot,
    fine: Refined,
    reader: Reader,
    own: list[Any],
) -> Scatter:
    """`own` are the surface's object and the layer itself, which are never obstacles."""

    def mask(group: str, slot: str, image: Image | None) -> dict[str, Mask]:
        found = {f'The vertex group "{group}"': Mask(fine.at_corners(shape.fields[f"group {group}"]))} if group else {}
        if (picture := reader.picture(slot, image)) is not None:
            flat = shape.vertices[:, :2] - shape.vertices[:, :2].min(axis=0)
            uvs = (flat / flat.max(axis=0).clip(1e-30))[shape.faces] if shape.uvs is None else shape.uvs
            light = 1 - pixels.darkness(pixels.shrink(pixels.without_nans(picture)[0], MASK_SIDE))
            found[f"The {slot} image"] = Mask(fine.at_corners(uvs), light)
        return found

    blends = [*mask(settings.blend_group, "blend", settings.blend_image).values()] if swatches[1:] else []
    if swatches[1:] and len(blends) != 1:
        raise SwatchworkError("To blend two swatches, choose either a blend group or a blend image.")
    layer, on_land = Placing(**{name: getattr(settings, name) for name in PLACING}), is_land(shape)
    obstacles = [obj for obj in settings.obstacles.all_objects if obj not in own] if settings.obstacles else []
    kinds = _kinds(settings, swatches, layer, settings.suit_land and on_land, reader.notes)
    if not is_set(settings, "slope") and not any("slope" in own for own in settings.kinds.values()):
        reader.notes += _too_steep(shape, min(kind.own.slope[1] for kind in kinds))
    return Scatter(
        layer,
        kinds,
        settings.softness,
        (float(shape.origin[2]), float(np.ptp(shape.vertices[:, 2]))),
        mask(settings.mask_group, "mask", settings.mask_image),
        blends[0] if blends else None,
        _obstacles(obstacles, shape.origin),
        settings.clearance,
        on_land,
        painting.from_origin(dabs.read_painted(settings.painted), own[0]),
        settings.seed,
    )


def _too_steep(shape: Snapshot, limit: float) -> list[str]:
    """Say why ground is left bare by a limit that the user has not set."""
    if limit >= np.pi / 2:
        return []
    share = shape.areas[_plan_areas(shape) < np.cos(limit) * shape.areas].sum() / shape.areas.sum()
    if share <= WORTH_SAYING:
        return []
    steep = f"{share:.0%} of the ground is over {np.degrees(limit):.0f} degrees"
    return [f"{steep}, and has only low plants. See Slope, under Scatter."]


def _plan_areas(shape: Snapshot) -> np.ndarray:
    a, b, c = (shape.vertices[:, :2] @ (1, 1j))[shape.faces.T]
    return np.asarray(((b - a).conj() * (c - a)).imag / 2)


def _kinds(
    settings: GrowSettings, swatches: list[GrowSwatch], layer: Placing, suits: bool, notes: list[str]
) -> list[Kind]:
    plain, kinds = replace(layer, slope=Placing.slope, height=Placing.height), []
    for swatch in swatches:
        kinds += [] if swatch.props else [Kind("", plain, 0.0)] * len(swatch.pattern.positions)
        for prop in swatch.props:
            suited = dict(TALL_ON_LAND) if suits and prop.is_tall else {}
            suited |= LOOSE_ON_LAND if suits and not swatch.pattern.regular else {}
            own = {name: value for name, value in suited.items() if not is_set(settings, name)}
            kinds.append(Kind(prop.kind, replace(plain, **own | settings.kinds.get(prop.kind, {})), prop.foot))
    names = sorted({kind.name for kind in kinds} - {""})
    if unknown := [name for name, rules in settings.kinds.items() if rules and name not in names]:
        notes.append(f'The swatch has no kind "{unknown[0]}". It has: {", ".join(names) or "no objects"}.')
    return kinds


def _obstacles(objects: list[Object], origin: np.ndarray) -> list[Obstacle]:
    pieces = as_rendered.pieces([obj for obj in objects if not painting.has_elements(obj) and not record.is_part(obj)])
    found = []
    for obj in objects:
        solid = [piece.placed() - origin for piece in pieces if piece.owner == obj]
        strokes = drawings.strokes(obj) if obj.type in drawings.DRAWN else []
        lines = [np.vstack([own.points, own.points[: own.closed]]) - origin for own in strokes]
        discs = painting.footprints(obj) - np.append(origin, 0) if painting.has_elements(obj) else np.zeros((0, 4))
        found.append(Obstacle(obj.name, np.concatenate([np.zeros((0, 3, 3)), *solid]), lines, discs))
    return found
