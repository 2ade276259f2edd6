"""Grow's task, and the heavy part of each of its outputs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ...engine import pixels
from ...engine.elements.grow import Arrangement, arrange
from ...engine.elements.growth.result import Grown
from ...engine.elements.outputs import bake_image, camera_view_svg, drape_curves
from ...engine.elements.pattern.model import Pattern
from ...engine.progress import Callback, Progress
from ...engine.surface import uv_atlas
from ...engine.vector.triangles import Triangles
from .records import Maps, Picture, Surface

Made = TypeVar("Made")


@dataclass(frozen=True)
class GrowTask(Generic[Made]):
    pattern: Pattern
    surface: Surface
    arrangement: Arrangement
    finish: Callable[[Grown, Surface], Made]
    """One of the functions below. It is given the elements as they lie on the surface's fine mesh."""

    def __call__(self, progress: Callback | None) -> Made:
        surface, report = self.surface, Progress(progress).part(0.05, 0.8)
        directions = surface.fine_directions()
        grown = arrange(
            self.pattern, surface.fine_mesh, self.arrangement, surface.density, directions, surface.sizes, report
        )
        return self.finish(grown, surface)


@dataclass(frozen=True)
class Instanced:
    grown: Grown
    order: np.ndarray | None
    """Only for a live light."""
    marks: list[Triangles]
    lifts: np.ndarray


@dataclass(frozen=True)
class Draped:
    grown: Grown
    lines: drape_curves.Lines
    fills: drape_curves.Fills | None


@dataclass(frozen=True)
class Baked:
    maps: Maps
    count: int


@dataclass(frozen=True)
class Plotted:
    svg: str
    count: int


def instanced(fine: Grown, surface: Surface, *, flat: bool, live: bool) -> Instanced:
    lifts = drape_curves.clearances(fine, surface.fine_mesh) if flat else np.zeros(len(fine))
    grown = _on_given_faces(fine, surface)
    return Instanced(grown, grown.order if live else None, grown.pattern.triangles, lifts)


def draped(fine: Grown, surface: Surface, *, filled: bool) -> Draped:
    grown = _on_given_faces(fine, surface)
    lines = drape_curves.drape_lines(grown, surface.mesh)
    return Draped(grown, lines, drape_curves.drape_fills(grown, surface.mesh) if filled else None)


def baked(fine: Grown, surface: Surface, *, size: tuple[int, int]) -> Baked:
    grown, pictures = _on_given_faces(fine, surface), {}
    assert surface.uvs is not None
    for tile in uv_atlas.udim_tiles(surface.uvs):
        ink = bake_image.bake(grown, surface.mesh, surface.uvs, size, tile)
        pictures[tile] = Picture.of(pixels.to_depth(ink, np.uint8), "color")
    return Baked(Maps({"color": pictures}, []), len(grown))


def plotted(fine: Grown, surface: Surface, *, camera: camera_view_svg.Camera, occluders: np.ndarray) -> Plotted:
    grown = _on_given_faces(fine, surface)
    return Plotted(camera_view_svg.camera_svg([(grown, surface.mesh)], camera, occluders), len(grown))


def _on_given_faces(grown: Grown, surface: Surface) -> Grown:
    if surface.fine.weights is None:
        return grown
    weights = np.einsum("nc,nck->nk", grown.weights, surface.fine.weights[grown.faces])
    return replace(grown, faces=surface.fine.parents[grown.faces], weights=weights)
