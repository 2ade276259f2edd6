"""Retouch's task."""

from dataclasses import dataclass, replace

import numpy as np

from ...engine import pixels, validate
from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.healing.heal import heal_on_mesh
from ...engine.healing.painting import paint_on_mesh
from ...engine.healing.places import regions
from ...engine.healing.places.cuttings import Cuttings
from ...engine.map_sets import Swatches, neutral
from ...engine.parallel.threads import in_parallel
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.stock.options import SourcingOptions
from ...engine.surface import uv_atlas
from ...engine.surface.mesh import face_areas
from .records import Picture
from .wrap import WrapOptions, wrapping_of

Surface = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Vertices, faces and UVs."""
READY_SHARE, PLANNING_SHARE = 0.15, 0.8  # Of the progress bar.
REPEATS = "The texture repeats, and the retouch shows in every repeat."


@dataclass(frozen=True)
class Map:
    role: str
    """Empty if it is not known."""
    kind: str
    tiles: dict[int, np.ndarray]


@dataclass(frozen=True)
class Paint:
    given: tuple[MapSet, Preparation]
    relief: bool
    sourcing: SourcingOptions
    scale: float


@dataclass(frozen=True)
class Retouched:
    pictures: list[dict[int, Picture]]
    """For each map, by UDIM tile."""
    notes: list[str]


@dataclass(frozen=True)
class RetouchTask:
    maps: list[Map]
    """The first leads. All have the same tiles."""
    surface: Surface
    marks: regions.Marks | np.ndarray | None
    """An array is a mask. None heals the seams."""
    paint: Paint | None
    seed: int
    cuttings: Cuttings | None = None
    """If the UVs are in images that are cut from repeating ones,"""
    is_cut: bool = False
    """and whether the maps have been already."""

    def __call__(self, progress: Callback | None) -> Retouched:
        (vertices, faces, uvs), numbers, report = self.surface, list(self.maps[0].tiles), Progress(progress)
        images, notes = [_stacked(one.tiles) for one in self.maps], []
        images = [self.cuttings.image(image) for image in images] if self.cuttings and not self.is_cut else images
        report(READY_SHARE / 2)
        if is_tiled := numbers != [uv_atlas.FIRST_UDIM]:
            faces, uvs, kept = _on_stack(faces, uvs, numbers)
        marks, size = self.marks, pixels.size_of(images[0])
        if isinstance(marks, regions.Marks):
            marks = replace(marks, weights=marks.weights[kept]) if is_tiled and marks.weights is not None else marks
            marks = marks.region(vertices, faces, uvs, size)
        elif marks is not None:
            marks = pixels.resize(validate.marks(marks, "The mask"), size) > 0.25
        report(READY_SHARE)
        surface, zoom = (vertices, faces, uvs), 1.0
        if uv_atlas.astray_share(vertices, faces, uvs) > uv_atlas.ASTRAY:
            if marks is None:
                raise SwatchworkError(
                    "The texture repeats over the mesh, so it cannot change at the seams alone. Use Wrap."
                )
            surface = regions.repeated(marks, 1 if self.paint else 3)
            zoom = uv_atlas.density(uvs, face_areas(vertices, faces).sum(), size)
            notes.append(REPEATS)
        if self.paint is None:
            results = self._healed(images, surface, marks, notes, report)
        else:
            assert marks is not None
            results = self._painted(
                images, surface, marks, replace(self.paint, scale=self.paint.scale * zoom), notes, report
            )
        report(PLANNING_SHARE)

        def encoded(place: int) -> dict[int, Picture]:
            tiles = np.split(results[place], len(numbers))
            return {
                number: Picture.of(tile, self.maps[place].kind) for number, tile in zip(numbers, tiles, strict=True)
            }

        return Retouched(in_parallel(encoded, range(len(results))), notes)

    def _healed(
        self, images: list[np.ndarray], surface: Surface, region: np.ndarray | None, notes: list[str], report: Progress
    ) -> list[np.ndarray]:
        match = [image for one, image in zip(self.maps[1:], images[1:], strict=True) if one.role == "height"]
        # The same place in another repeat would fit best of all, and change nothing.
        avoid = self.cuttings.twins(region) if self.cuttings and region is not None else None
        healed = heal_on_mesh(
            images[0],
            *surface,
            region=region,
            seed=self.seed,
            match=match,
            avoid=avoid,
            progress=report.part(READY_SHARE, PLANNING_SHARE),
        )
        notes += healed.notes
        is_done = not self.maps[0].kind.startswith("normal")
        others = in_parallel(lambda at: healed.apply(images[at], kind=self.maps[at].kind), range(is_done, len(images)))
        return [healed.image] * is_done + others

    def _painted(
        self,
        images: list[np.ndarray],
        surface: Surface,
        region: np.ndarray,
        how: Paint,
        notes: list[str],
        report: Progress,
    ) -> list[np.ndarray]:
        swatches, roles = Swatches.prepare([how.given], how.sourcing), [one.role for one in self.maps]
        size, own = pixels.size_of(images[0]), swatches.sets[0]
        options = WrapOptions(**how.sourcing, size=size, scale=how.scale, seed=self.seed, effort=1.0, patch_size=None)
        wrapping, height = wrapping_of(swatches, options, how.relief), own.get("height", swatches.samples[0])
        relief = pixels.resize(images[roles.index("height")], size) if "height" in roles else images[0]
        painted = paint_on_mesh(relief, surface, region, wrapping, height, report.part(READY_SHARE, PLANNING_SHARE))
        notes += swatches.notes
        if lacking := [ROLES[role].label for role in swatches.roles if role not in roles and not swatches.derived]:
            notes.append(f"The material has no map to take the swatch's {', '.join(lacking)}.")
        return [
            painted.apply(image, _counterpart(one.role, own), one.kind) if one.role else image
            for one, image in zip(self.maps, images, strict=True)
        ]


def _counterpart(role: str, maps: MapSet) -> np.ndarray:
    """Return the swatch's map for a role, made from its others if need be."""
    like = next(iter(maps.values()))
    if role == "normal_directx" and "normal" in maps:
        return np.asarray(pixels.to_rgb(maps["normal"]) * (1, -1, 1) + (0, 1, 0), np.float32)
    if role == "gloss" and "roughness" in maps:
        return 1 - pixels.to_float(maps["roughness"])
    if role == "arm" and role not in maps and "roughness" in maps:
        parts = (maps.get(name, neutral(name, like)) for name in ("occlusion", "roughness", "metallic"))
        return np.dstack([pixels.resize(pixels.luminance(part), pixels.size_of(like)) for part in parts])
    return maps[role] if role in maps else np.ascontiguousarray(neutral(role, like))


def _stacked(tiles: dict[int, np.ndarray]) -> np.ndarray:
    if len({tile.shape[:2] for tile in tiles.values()}) > 1:
        raise SwatchworkError("The UDIM tiles of one image must all have the same size to be retouched.")
    return np.vstack(pixels.alike(list(tiles.values()))) if len(tiles) > 1 else next(iter(tiles.values()))


def _on_stack(faces: np.ndarray, uvs: np.ndarray, numbers: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the faces on some tiles, their UVs once those lie one under another, and which faces they are."""
    cells = np.floor(uvs.mean(axis=1))
    places = (uv_atlas.FIRST_UDIM + cells @ (1, 10))[:, None] == numbers
    kept = places.any(axis=1)
    stacked = (uvs - cells[:, None])[kept]
    stacked[..., 1] = (stacked[..., 1] + len(numbers) - 1 - places[kept].argmax(axis=1)[:, None]) / len(numbers)
    return faces[kept], stacked, kept
