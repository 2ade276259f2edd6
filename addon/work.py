"""The heavy part of each job. It never touches Blender, so it can run in a worker process."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import engine
from ..engine.elements import baking, draping, plotting
from ..engine.elements.grown import Grown
from ..engine.elements.pattern import Pattern
from ..engine.formats import endless_file
from ..engine.formats.map_names import ROLES
from ..engine.formats.png import encode_png
from ..engine.map_sets import MapSet, Swatches
from ..engine.progress import Callback, Progress
from ..engine.raster import pixels
from ..engine.raster.result import Synthesis
from ..engine.surface import atlas
from ..engine.surface.mesh import Mesh
from ..engine.surface.refine import Refined


@dataclass(frozen=True)
class Picture:
    """An image on its way to Blender: already a PNG file unless it is float."""

    kind: str
    clear: bool
    png: bytes = b""
    values: np.ndarray | None = None

    @classmethod
    def of(cls, image: np.ndarray, kind: str) -> "Picture":
        clear = image.shape[2] in (2, 4)
        return cls(kind, clear, values=image) if image.dtype.kind == "f" else cls(kind, clear, encode_png(image))


@dataclass
class Output:
    maps: dict[str, dict[int, Picture]] = field(default_factory=dict)
    """By role, then UDIM tile."""
    notes: list[str] = field(default_factory=list)
    extra: Any = None
    count: int = 0


@dataclass
class Surface:
    """A mesh in world space, less its object's position, with what steers and shades it."""

    vertices: np.ndarray
    faces: np.ndarray
    uvs: np.ndarray | None
    field: dict[str, Any]
    """Arguments of `direction_field`."""
    fine: Refined
    """The same surface, with enough vertices to hold `density` and `sizes`."""
    density: np.ndarray | None = None
    sizes: np.ndarray | None = None

    def directions(self) -> np.ndarray:
        return engine.direction_field(self.vertices, self.faces, **self.field)


def texture(
    sets: list[MapSet],
    preparation: dict[str, Any],
    mode: str,
    relief: bool,
    options: dict[str, Any],
    progress: Callback,
) -> Output:
    swatches, report = Swatches.prepare(sets, **preparation), Progress(progress)
    if mode == "EXTEND":
        result = engine.synthesize(
            swatches.samples, match=swatches.matched(relief), progress=report.part(0, 0.7), **options
        )
    else:
        retouch: Callable[..., Synthesis] = engine.fill_hole if mode == "FILL" else engine.make_tileable
        result = retouch(swatches.samples[0], progress=report.part(0, 0.7), **options)
    return Output(_pictures(swatches, {atlas.FIRST_UDIM: result}, report.part(0.7, 1)), result.notes)


def wrap(
    sets: list[MapSet],
    preparations: list[dict[str, Any]],
    relief: bool,
    surface: Surface,
    options: dict[str, Any],
    progress: Callback,
) -> Output:
    swatches = Swatches.prepare(
        [Swatches.prepare([maps], **own).sets[0] for maps, own in zip(sets, preparations, strict=False)]
    )
    fine, report = surface.fine, Progress(progress)
    assert surface.uvs is not None
    result = engine.synthesize_on_mesh(
        vertices=fine.vertices,
        faces=fine.faces,
        uvs=fine.at_corners(surface.uvs),
        directions=surface.directions()[fine.parents],
        sizes=surface.sizes,
        mix=surface.density,
        progress=report.part(0, 0.8),
        **swatches.wrap_options(relief),
        **options,
    )
    return Output(_pictures(swatches, result.tiles, report.part(0.8, 1)), result.notes)


def endless(
    sets: list[MapSet], preparation: dict[str, Any], rejected: list[int], options: dict[str, Any], progress: Callback
) -> Output:
    report = Progress(progress)
    made = Swatches.prepare(sets, **preparation).endless(progress=report.part(0, 0.7), **options).without(rejected)
    output = Output(notes=made.notes, extra=(made, endless_file.to_bytes(made)))
    for done, (role, (_, kind)) in enumerate(made.maps.items()):
        report(0.7 + 0.3 * done / len(made.maps))
        output.maps[role] = {atlas.FIRST_UDIM: Picture.of(made.only(role).atlas(), kind)}
    return output


def grow(
    pattern: Pattern, surface: Surface, options: dict[str, Any], form: str, details: dict[str, Any], progress: Callback
) -> Output:
    fine, report = surface.fine, Progress(progress)
    directions = surface.directions()[fine.parents]
    grown = engine.grow_on_mesh(
        pattern,
        fine.vertices,
        fine.faces,
        density=surface.density,
        sizes=surface.sizes,
        directions=directions,
        progress=report.part(0.05, 0.8),
        **options,
    )
    lifts = draping.clearances(grown, Mesh(fine.vertices, fine.faces)) if details.get("flat") else np.zeros(len(grown))
    grown.faces, grown.weights = (
        fine.parents[grown.faces],
        np.einsum("nc,nck->nk", grown.weights, fine.weights[grown.faces]),
    )
    if form in ("INSTANCES", "LIVE"):
        return Output(extra=(grown, grown.order if form == "LIVE" else None, pattern.triangles, lifts))
    mesh = Mesh(surface.vertices, surface.faces)
    if form == "SVG":
        return Output(extra=plotting.camera_svg([(grown, mesh)], **details), count=len(grown))
    if form == "IMAGE":
        assert surface.uvs is not None
        return Output(
            {
                "color": {
                    tile: _baked(grown, mesh, surface.uvs, details["size"], tile)
                    for tile in atlas.udim_tiles(surface.uvs)
                }
            },
            count=len(grown),
        )
    return Output(
        extra=(grown, draping.drape_lines(grown, mesh), draping.drape_fills(grown, mesh) if form == "CURVES" else None)
    )


def _baked(grown: Grown, mesh: Mesh, uvs: np.ndarray, size: tuple[int, int], tile: int) -> Picture:
    return Picture.of(pixels.to_depth(baking.bake(grown, mesh, uvs, size, tile), np.uint8), "color")


def _pictures(swatches: Swatches, tiles: dict[int, Synthesis], progress: Progress) -> dict[str, dict[int, Picture]]:
    maps: dict[str, dict[int, Picture]] = {role: {} for role in swatches.roles}
    for done, (number, result) in enumerate(tiles.items()):
        for index, (role, image) in enumerate(swatches.through(result)):
            maps[role][number] = Picture.of(image, ROLES[role].kind)
            progress((done + (index + 1) / len(maps)) / len(tiles))
    return maps
