"""What can be said about a job before it runs: Auto's findings, the element count, a quick preview."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import engine
from ..engine.elements import growing
from ..engine.elements.triangles import paint
from ..engine.map_sets import Swatches
from ..engine.raster import pixels
from ..engine.raster.analysis import draw_lattice
from .bridge import meshes, swatches
from .bridge.scratch import new_data
from .jobs import grow
from .jobs.base import SWATCHES_ACROSS
from .jobs.endless import LARGEST_AUTO_SCALE
from .settings import GrowSettings

PICTURE = 256  # Pixels across, the largest that the panel shows.
PREVIEW_SWATCH = 112  # Pixels, so that a preview takes under a second,
PREVIEW_ELEMENTS = 900  # and elements.


@dataclass(frozen=True)
class Insight:
    findings: dict[str, Any]
    picture: np.ndarray
    marked: np.ndarray
    """The swatch, with its lattice or its classes drawn in."""


def describe(settings: Any, obj: Any) -> Insight:
    area = float(meshes.snapshot(obj).areas.sum()) if obj is not None and obj.type == "MESH" else 0.0
    if isinstance(settings, GrowSettings):
        notes: list[str] = []
        pattern, objects, _ = grow.read_swatch(settings, obj, None, notes)
        findings: dict[str, Any] = {
            "kind": "regular" if pattern.regular else "irregular",
            "elements": len(pattern.positions),
            "classes": int(pattern.classes.max()) + 1,
            "notes": notes,
        }
        if area:
            findings["scale"] = grow.scale_for(settings, pattern, area, bool(objects))
            findings["count"] = round(growing.expected_count(pattern, area, findings["scale"]) * settings.amount)
        return Insight(findings, pattern.preview(PICTURE, by_class=False), pattern.preview(PICTURE))
    own = _swatches(settings)
    analysis, small = engine.analyze(own.samples[0]), pixels.shrink(pixels.without_nans(own.samples[0])[0], PICTURE)
    findings = analysis.as_dict() | {
        "size": own.samples[0].shape[1::-1],
        "maps": own.roles,
        "notes": [analysis.advice] * bool(analysis.advice),
    }
    if area and hasattr(settings, "scale"):
        suited = float(np.sqrt(area) / SWATCHES_ACROSS)
        findings["scale"] = settings.scale or (min(suited, LARGEST_AUTO_SCALE) if settings.job == "endless" else suited)
    zoom = np.eye(2) * small.shape[1] / own.samples[0].shape[1]
    lined = draw_lattice(small, analysis.lattice and analysis.lattice.transformed(zoom))
    return Insight(findings, _opaque(pixels.to_rgb(small)), _opaque(lined))


def preview(settings: Any) -> np.ndarray:
    if isinstance(settings, GrowSettings):
        pattern = grow.read_swatch(settings, None, None, [])[0].with_pen_weight(settings.pen_weight)
        side = pattern.spacing * np.sqrt(PREVIEW_ELEMENTS)
        # From bare to full, as shading would have it.
        page = engine.grow_on_page(
            pattern,
            (side, side),
            seed=settings.seed,
            density=np.linspace(0.05, 1.15, 16)[None].clip(0, 1) * min(settings.amount, 4),
            spread=settings.spread,
        )
        marks = [pattern.triangles[source] for source in page.sources]
        corners = np.concatenate(
            [np.zeros((0, 3))]
            + [mark.corners + complex(*place) for mark, place in zip(marks, page.positions, strict=True)]
        )
        ink = paint(
            corners * PICTURE / side,
            np.concatenate([np.zeros((0, 4))] + [mark.colours for mark in marks]),
            (PICTURE, PICTURE),
        )
        return _opaque(1 + ink[..., 3:] * (ink[..., :3] - 1))
    reader = swatches.Reader()
    own = _swatches(settings)
    small = pixels.shrink(pixels.without_nans(own.samples[0])[0], PREVIEW_SWATCH)
    with new_data(keep=False):
        options = reader.sourcing(settings, own.sets)
    if settings.lattice == "CUSTOM":
        options["lattice"] = np.multiply(options["lattice"], small.shape[1] / own.samples[0].shape[1])
    return _opaque(
        pixels.to_rgb(engine.synthesize(small, (PICTURE, PICTURE), seed=settings.seed, effort=0.5, **options).image)
    )


def _swatches(settings: Any) -> Swatches:
    maps = swatches.Reader().main(settings)
    return Swatches.prepare([maps], **swatches.preparation(settings, maps))


def _opaque(rgb: np.ndarray) -> np.ndarray:
    return np.dstack([rgb, np.ones(rgb.shape[:2])]).astype(np.float32)
