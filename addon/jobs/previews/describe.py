"""What can be said about a job before it runs: Auto's findings, the scale and the element count."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from bpy.types import ID, Object

from ....engine import pixels
from ....engine.drafts import opaque
from ....engine.elements.grow import expected_count
from ....engine.map_sets import Swatches
from ....engine.preparing import MapSet, Preparation
from ....engine.raster.analysis.auto_choice import analyze, draw_lattice
from ....engine.raster.stock.options import SourcingOptions
from ....engine.remembering import recalled
from ....engine.surface import uv_atlas
from ....engine.wrap.detail import shortfall
from ...bridge import images, meshes
from ...bridge.swatches import image_sets, patterns
from ...gallery import catalog
from ...settings.endless import EndlessSettings
from ...settings.grow import GrowSettings
from ...settings.retouch import RetouchSettings
from ...settings.shared import RasterSettings
from ...settings.wrap import WrapSettings
from ...toolkit import arrays
from ...toolkit.scratch import new_data
from .. import wrap
from ..base import suited_scale
from ..endless import LARGEST_AUTO_SCALE
from ..grow import scale_for, suited

PICTURE = 256  # Pixels across, the largest that the panel shows.


@dataclass(frozen=True)
class Description:
    findings: dict[str, Any]
    """What `api.describe` returns."""
    picture: np.ndarray
    marked: np.ndarray
    """The swatch, with its lattice or its classes drawn in."""
    ahead: Callable[[], object] | None = None
    """The slow first step of a job on a photograph, which a worker can take before the press."""


def description(
    settings: GrowSettings | RasterSettings, obj: Object | None, others: Sequence[Object] = (), layer: ID | None = None
) -> Description:
    """`others` are wrapped as one surface with `obj`. A `layer` is to be made again, on the faces that it has."""
    shape = meshes.snapshot(obj, fields=meshes.GEOMETRY) if obj is not None and obj.type == "MESH" else None
    area = float(shape.areas.sum()) if shape else 0.0
    if isinstance(settings, GrowSettings):
        return _of_drawing(settings, obj, shape if area else None)
    more = [meshes.snapshot(other, fields=meshes.GEOMETRY).areas for other in others]
    areas = [area, *(float(own.sum()) for own in more)]
    if area and isinstance(settings, WrapSettings) and settings.output == "BAKED":
        parts = zip(areas, [obj, *others], strict=True)
        areas = [whole * _wrapped_share(settings, own, layer) for whole, own in parts]
    found = _of_image(settings, sum(areas) or area)
    if shape and area and isinstance(settings, WrapSettings) and settings.output == "BAKED":
        fit = (
            not others
            and not uv_atlas.fault(shape.uvs, shape.areas)
            and len(uv_atlas.udim_tiles(np.asarray(shape.uvs))) >= settings.tiles
        )
        width, scale = found.findings["size"][0], found.findings["scale"]
        faces = np.concatenate([shape.areas, *more])
        if lack := shortfall(width, scale, faces, shape.uvs if fit else None, settings.size, settings.tiles):
            found.findings["shortfall"] = asdict(lack)
    return found


def _wrapped_share(settings: WrapSettings, obj: Object, layer: ID | None) -> float:
    if not (settings.selected_only or settings.slot):
        return 1.0
    if obj.mode == "EDIT":
        obj.update_from_editmode()
    areas = arrays.get(obj.data.polygons, "area")
    return float(areas[wrap.faces_for(settings, obj, layer)].sum() / max(areas.sum(), 1e-30))


def prepared(settings: RasterSettings) -> tuple[Swatches, SourcingOptions]:
    """Return the swatch as a job would have it, but for derived maps; and the options that go with it."""
    return _prepared(*_given(settings))


def _given(settings: RasterSettings) -> tuple[tuple[MapSet, Preparation], SourcingOptions]:
    reader = image_sets.Reader()
    with new_data(keep=False):
        return reader.given(settings), reader.sourcing(settings)


def _prepared(given: tuple[MapSet, Preparation], sourcing: SourcingOptions) -> tuple[Swatches, SourcingOptions]:
    swatches = Swatches.prepare([(given[0], replace(given[1], derive=False))], sourcing)
    return swatches, swatches.fitted(sourcing)


def _of_drawing(settings: GrowSettings, obj: Object | None, shape: meshes.Snapshot | None) -> Description:
    notes: list[str] = []
    swatch = patterns.read(settings, obj, None, notes)
    pattern = swatch.pattern
    findings: dict[str, Any] = {
        "kind": "connected" if pattern.tile else "regular" if pattern.regular else "irregular",
        "elements": len(pattern.positions),
        "classes": int(pattern.classes.max()) + 1,
        "hatching": pattern.ruling is not None,
        "notes": notes,
    }
    if swatch.props:
        findings["kinds"] = sorted({prop.kind for prop in swatch.props})
    if shape:
        area = float(shape.areas.sum())
        findings["scale"] = scale_for(suited(settings, swatch, shape), swatch, area)
        findings["count"] = round(expected_count(pattern, area, findings["scale"]) * settings.amount)
        findings |= {"life_size": findings["scale"] / float(pattern.size[0])} if swatch.props else {}
    marked = pattern.preview(PICTURE)
    if swatch.props and settings.source == "GALLERY":  # Its thumbnail is about as wide as it is.
        thumbnail = images.read_file(catalog.thumbnail(settings.gallery), "color").pixels
        return Description(findings, opaque(thumbnail), marked)
    if swatch.props:  # They have no ink, so their footprints are shown in grey.
        return Description(findings, opaque(1 - pixels.darkness(marked)[..., None]), marked)
    return Description(findings, pattern.preview(PICTURE, by_class=False), marked)


def _of_image(settings: RasterSettings, area: float) -> Description:
    given, sourcing = _given(settings)
    swatches = _prepared(given, sourcing)[0]
    sample = swatches.samples[0]
    analysis, small = recalled(analyze, sample), pixels.shrink(pixels.without_nans(sample)[0], PICTURE)
    notes = swatches.notes or ([analysis.advice] if analysis.advice else [])
    findings = analysis.as_dict() | {"size": pixels.size_of(sample), "maps": swatches.roles, "notes": notes}
    if area and isinstance(settings, WrapSettings):
        findings["scale"] = wrap.scale_for(settings, area)
    elif area and isinstance(settings, RetouchSettings):
        findings["scale"] = settings.scale or suited_scale(area)
    elif area and isinstance(settings, EndlessSettings):
        findings["scale"] = settings.scale or min(suited_scale(area), LARGEST_AUTO_SCALE)
    zoom = np.eye(2) * small.shape[1] / sample.shape[1]
    lined = draw_lattice(small, analysis.lattice and analysis.lattice.transformed(zoom))
    ahead = partial(Swatches.prepare, [given], sourcing) if len(given[0]) == 1 else None
    return Description(findings, opaque(pixels.to_rgb(small)), opaque(lined), ahead)
