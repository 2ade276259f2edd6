"""Grow's task, and the heavy part of each of its outputs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ...engine import pixels
from ...engine.drafts import Draft
from ...engine.elements.grow import Arrangement, arrange
from ...engine.elements.growth.result import Grown
from ...engine.elements.outputs import bake_image, drape_curves
from ...engine.elements.outputs.draft import draft_of
from ...engine.elements.outputs.sharp_edges import within_edges
from ...engine.elements.outputs.stand_ins import StandIn, draft_of_objects
from ...engine.elements.pattern.model import Pattern
from ...engine.elements.pens import pen_of
from ...engine.elements.scatter.choosing import Scatter, Scattered
from ...engine.elements.view.camera import Camera, DepthMap
from ...engine.elements.view.on_page import Pressed
from ...engine.elements.view.outline import Pen, outline
from ...engine.elements.view.skins import Skins
from ...engine.elements.view.texture_lines import texture_lines
from ...engine.parallel.threads import quiet_blas
from ...engine.progress import Callback, Progress
from ...engine.remembering import recalled_by
from ...engine.surface import uv_atlas
from ...engine.surface.ink import Fills, Lines
from ...engine.surface.mesh import Mesh, dot
from ...engine.vector.triangles import Triangles
from .records import Maps, Picture, Surface

Made = TypeVar("Made")
PAPER, EARTH = (0.93, 0.92, 0.88, 1.0), (0.66, 0.61, 0.5, 1.0)  # Under a draft of marks, and of objects.
LIFT = 0.03  # In spacings: how far flat marks ride above the surface.


@dataclass(frozen=True)
class View:
    camera: Camera
    occluders: np.ndarray
    """(n, 3, 3), the surface's own triangles first."""


@dataclass(frozen=True)
class Growth:
    """What is to grow, and where."""

    pattern: Pattern
    surface: Surface
    arrangement: Arrangement
    view: View | None
    on_page: bool
    """If so, the scale is in the camera's pixels."""
    outline: float
    """Its weight, or zero."""
    vignette: float
    scatter: Scatter | None = None
    second: Pattern | None = None
    """A swatch to blend into, whose units are as long as the first's."""
    freehand: float = 0.0
    backdrop: float = 0.0
    stand_ins: tuple[StandIn, ...] = ()
    """If the elements are objects: one for each of the swatch's, and then of the second's."""
    skins: Skins | None = None
    textures: float = 0.0
    """How much of the skins' lines is drawn, in the outline's pen."""
    by_hand: bool = False

    def varied(self, seed: int) -> "Growth":
        scatter = self.scatter and replace(self.scatter, seed=seed)
        return replace(self, arrangement=replace(self.arrangement, seed=seed), scatter=scatter)

    def remembered(self) -> "Growth":
        """Return it with an earlier task's pattern if that is equal, since a pattern keeps what was found in it."""
        (pattern,) = recalled_by(self.pattern, lambda: (self.pattern,))
        return replace(self, pattern=pattern)

    @cached_property
    def depths(self) -> DepthMap | None:
        return DepthMap(self.view.camera, self.view.occluders) if self.view else None

    @cached_property
    def pressed(self) -> Pressed | None:
        return Pressed(self.surface.fine_mesh, self.view.camera) if self.on_page and self.view else None

    def contours(self, all_round: bool) -> Lines:
        if not self.outline or (ink := self.pattern.ink) is None:
            return Lines.joined([])
        how, (radius, waver) = self.arrangement, pen_of(self.pattern)
        radius *= self.outline * how.scale / self.pattern.size[0]

        def radii(points: np.ndarray) -> np.ndarray:
            return radius * (self.pressed.pen(points, how.looseness) if self.pressed else np.ones(len(points)))

        pen = Pen(radii, ink, how.taper, waver, how.looseness, self.vignette, self.surface.focus)
        surface, rng = self.surface, np.random.default_rng(how.seed)
        lines = outline(surface.mesh, pen, self.depths, surface.tones_near, all_round and not self.on_page, rng)
        if self.skins is None or self.depths is None:
            return lines
        details = texture_lines(surface.mesh, self.skins, pen, self.depths, surface.tones_near, self.textures, rng)
        return Lines.joined([lines, details])

    def ground(self) -> tuple[Mesh, np.ndarray, list[np.ndarray | None]]:
        """Return the mesh to grow on, the swatch's ups on its faces, and the density and sizes at its vertices."""
        surface, pressed = self.surface, self.pressed
        mesh, directions, fields = surface.fine_mesh, surface.fine_directions(), [surface.density, surface.sizes]
        if pressed:
            heading = self.pattern.ruling.heading if self.pattern.ruling else 1j
            if self.skins and self.pattern.ruling and surface.direction.kind == "axis":
                ways = self.skins.along_grain(surface.mesh)
                along = surface.fine.at_faces(surface.mesh.direction(slice(None), 1j * ways / heading))
                directions = np.where(surface.fine.at_faces(ways != 0)[:, None], along, directions)
            mesh, directions = pressed.mesh, pressed.directions(directions, heading)
            fields = [None if own is None else own[pressed.sources] for own in fields]
        return mesh, directions, fields

    def drawn(self, progress: Callback | None, drafted: "Callable[[Drawn], Draft | None]") -> "Drawn":
        """`drafted` pictures what has grown so far."""
        report, (mesh, directions, fields) = Progress(progress).part(0.05, 0.8), self.ground()
        if self.scatter is None:
            report = report.adapted(lambda own: drafted(Drawn(self, own)))
        else:  # Its rules have yet to choose among them.
            report = report.without_drafts()
        how = replace(self.arrangement, pressed=self.pressed is not None)
        grown = arrange(self.pattern, mesh, how, fields[0], directions, fields[1], report)
        if self.scatter is None:
            return Drawn(self, grown)
        parts = [grown]
        if self.second is not None:
            how = replace(how, scale=how.scale * self.second.size[0] / self.pattern.size[0])
            report = Progress(progress).part(0.8, 0.9).without_drafts()
            parts.append(arrange(self.second, mesh, how, fields[0], directions, fields[1], report))
        density = np.ones(len(mesh.vertices)) if fields[0] is None or self.arrangement.spread else fields[0].clip(max=1)
        scattered = self.scatter.choose(
            parts, [dot(density[mesh.given_faces[own.faces]], own.weights) for own in parts]
        )
        return Drawn(self, scattered.grown.subset(scattered.shown), scattered)


@dataclass(frozen=True)
class Drawn:
    """What has grown, in each form that an output may want. All lie on the surface's given faces."""

    growth: Growth
    grown: Grown
    """On the fine mesh, or the pressed one."""
    scattered: Scattered | None = None
    """With the elements that are painted out too."""

    @property
    def pressed(self) -> Pressed | None:
        return self.growth.pressed

    @property
    def is_tiled(self) -> bool:
        return self.grown.fills is not None

    @property
    def count(self) -> int:
        lines, fills = self.grown.lines, self.grown.fills
        return len(self.grown) if lines is None or fills is None else len(lines.counts) or len(fills.corners)

    @cached_property
    def fine_marks(self) -> Grown:
        """Rigid copies, on the fine mesh. A connected pattern has none."""
        if self.is_tiled:
            return self.grown.subset(np.zeros(0, int))
        return self.pressed.marks(self.grown) if self.pressed else self.grown

    def draft(self) -> Draft | None:
        if (own := self.scattered) and self.growth.stand_ins:
            return draft_of_objects(self.grown, own.uprights[own.shown], self.growth.stand_ins)
        return draft_of(self.fine_marks)

    def on_given_faces(self, grown: Grown) -> Grown:
        if (fine := self.growth.surface.fine).weights is None:
            return grown
        weights = np.einsum("nc,nck->nk", grown.weights, fine.weights[grown.faces])
        return replace(grown, faces=fine.parents[grown.faces], weights=weights)

    def lines(self) -> Lines:
        lines, surface = self.grown.lines, self.growth.surface
        if self.pressed:
            lines = self.pressed.lines(lines or drape_curves.drape_lines(self.grown, self.pressed.mesh))
        elif lines is None:
            return drape_curves.drape_lines(self.on_given_faces(self.grown), surface.mesh)
        return replace(lines, faces=surface.fine.parents[lines.faces])

    def fills(self, of_marks: bool) -> Fills:
        fills, surface = self.grown.fills, self.growth.surface
        if fills is None and (self.grown.lines is not None or not of_marks):
            return Fills.joined([])
        if self.pressed:
            fills = self.pressed.fills(drape_curves.drape_fills(self.grown, self.pressed.mesh))
        elif fills is None:
            return drape_curves.drape_fills(self.on_given_faces(self.grown), surface.mesh)
        return replace(fills, faces=surface.fine.parents[fills.faces])

    def lift(self) -> float:
        if self.is_tiled:
            return LIFT / 50 * float(np.sqrt(self.growth.surface.mesh.area))
        return LIFT * self.growth.pattern.spacing * float(np.median(self.fine_marks.sizes) if len(self.grown) else 0)


@dataclass(frozen=True)
class GrowTask(Generic[Made]):
    growth: Growth
    finish: Callable[[Drawn], Made]
    """One of the functions below."""

    def varied(self, seed: int) -> "GrowTask[Made]":
        return replace(self, growth=self.growth.varied(seed))

    @quiet_blas()
    def __call__(self, progress: Callback | None) -> Made:
        report = Progress(progress)
        report.offer(self._paper, interim=True)
        drawn = self.growth.remembered().drawn(progress, lambda own: draft_of(own.fine_marks, is_whole=False))
        report.offer(self._paper)
        report.offer(drawn.draft)
        report.laid_out()
        report(0.9)
        return self.finish(drawn)

    def _paper(self) -> Draft:
        corners = self.growth.surface.vertices[self.growth.surface.faces]
        return Draft.of(np.array([[EARTH if self.growth.stand_ins else PAPER]])).on(corners, corners[..., :2])


@dataclass(frozen=True)
class Draped:
    count: int
    lift: float
    lines: Lines
    fills: Fills


@dataclass(frozen=True)
class Instanced(Draped):
    """Its lines and fills are the ink that is no copy of a mark."""

    grown: Grown
    is_live: bool
    columns: dict[str, np.ndarray]
    """Further attributes of the elements."""
    marks: list[Triangles]
    lifts: np.ndarray


@dataclass(frozen=True)
class Baked:
    maps: Maps
    count: int
    on_paper: dict[int, Picture] = field(default_factory=dict)


def instanced(drawn: Drawn, *, flat: bool, live: bool) -> Instanced:
    fine, mesh, columns = drawn.fine_marks, drawn.growth.surface.fine_mesh, {}
    if own := drawn.scattered:
        fine = own.grown
        columns = {
            "paint": own.paints,
            "upright": own.uprights,
            "sink": own.sinks,
            "random": own.randoms,
            "room": own.rooms,
        }
    columns |= {"order": fine.order} if live or own else {}
    if flat and len(fine):
        fine = within_edges(fine, mesh)
    lifts = drape_curves.clearances(fine, mesh) if flat and len(fine) else np.zeros(len(fine))
    grown, marks = drawn.on_given_faces(fine), fine.pattern.triangles if flat and not drawn.is_tiled else []
    if grown.widths is not None and (ruling := grown.pattern.ruling):  # Strokes are widened along their own y.
        marks = [replace(mark, corners=mark.corners * ruling.heading) for mark in marks]
        directions = mesh.direction(fine.faces, mesh.flatten(fine.faces, fine.directions) * ruling.heading)
        grown = replace(grown, directions=directions)
    lines = Lines.joined([drawn.growth.contours(True), *([drawn.lines()] if drawn.is_tiled else [])])
    return Instanced(drawn.count, drawn.lift(), lines, drawn.fills(False), grown, live, columns, marks, lifts)


def draped(drawn: Drawn, *, filled: bool) -> Draped:
    return Draped(
        drawn.count, drawn.lift(), Lines.joined([drawn.lines(), drawn.growth.contours(True)]), drawn.fills(filled)
    )


def baked(drawn: Drawn, *, size: tuple[int, int], paper: tuple[float, ...]) -> Baked:
    surface, is_bent, pictures, on_paper = drawn.growth.surface, drawn.grown.lines is not None, {}, {}
    assert surface.uvs is not None
    marks = None if is_bent else drawn.on_given_faces(drawn.fine_marks)
    lines = Lines.joined([drawn.growth.contours(True), *([drawn.lines()] if is_bent else [])])
    for tile in uv_atlas.udim_tiles(surface.uvs):
        ink = bake_image.bake(marks, surface.mesh, surface.uvs, size, tile, lines, drawn.fills(False))
        pictures[tile] = Picture.of(pixels.to_depth(ink, np.uint8), "color")
        ink, ground = pixels.to_float(ink), np.array(paper, np.float32)
        mixed = ground + ink[..., 3:] * (pixels.decode_srgb(ink[..., :3]) - ground)
        on_paper[tile] = Picture.of(pixels.to_depth(pixels.encode_srgb(mixed), np.uint8), "color")
    return Baked(Maps({"color": pictures}, []), drawn.count, on_paper)
