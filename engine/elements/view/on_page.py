"""Size marks on the page: grow them on the seen part of a surface, pressed flat into the camera's picture."""

from dataclasses import replace

import numpy as np

from ...algebra import rowwise
from ...errors import SwatchworkError
from ...surface.creases import firm_creases
from ...surface.direction_fields import blurred
from ...surface.ink import Fills, Lines
from ...surface.mesh import Mesh, phase
from ...surface.refine import Refined
from ...vector.affine import affine
from ..growth.result import Grown
from .camera import Camera, DepthMap

CELLS = 230  # Edges across the picture's diagonal, at the least, for shadows to be held.
STEADY = 0.008  # Of the picture's diagonal: a hand does not follow smaller turns.
RELIEF = 0.025  # Of its depth, that the pressed surface keeps, so that what overlaps stays apart.
AERIAL, NEARNESS = 0.6, (0.3, 1.7)  # The power of its nearness that an outline's width follows, and within what.
OFTEN = 0.02  # Of the faces of a part that show.
SLACK = 0.25  # Pixels of the depth map, that a face may lie behind another and still be drawn on.
ROUGH_SIDE = 1200  # Of the depth map by which hidden faces are left out.


def seen_part(mesh: Mesh, depths: DepthMap) -> Refined:
    """Return the faces that show, divided evenly on the page and parted at creases.

    The mesh's own triangles come first among the depth map's.
    """
    camera, smooth = depths.camera, mesh.cut_along(firm_creases(mesh))
    shown = np.bincount(depths.triangles.ravel() + 1, minlength=len(mesh.faces) + 1)[1 : len(mesh.faces) + 1] > 0
    # Faces smaller than a pixel may show too, if their part is often seen from the same side.
    sides = 2 * mesh.parts + (camera.sides(mesh) > 0)
    likely = np.bincount(sides, shown)[sides] > OFTEN * np.bincount(mesh.parts, shown)[mesh.parts]
    chosen = np.flatnonzero((shown | likely) & (mesh.areas > 0))
    fine = camera.divided(smooth.vertices, smooth.given_faces[chosen], np.hypot(*camera.size) / CELLS)
    # Marks on a wall close behind a pane would crowd out the pane's own, so little slack is given.
    at_corners, in_middles = (
        depths.sees(points, (SLACK - 1) * camera.pixel(points) / depths.zoom)
        for points in (fine.vertices, rowwise.middles(fine.vertices[fine.faces]))
    )
    if (kept := at_corners[fine.faces].any(axis=1) | in_middles).any():
        return replace(fine, parents=chosen[fine.parents]).only(kept)
    raise SwatchworkError("The camera sees nothing of what is to be drawn. Aim it, or size the marks in the world.")


class Pressed:
    """A surface as it lies in the picture, measured in pixels, with the same faces. Creases are open."""

    def __init__(self, surface: Mesh, camera: Camera) -> None:
        self.surface, self.camera = surface.cut_along(surface.creases()), camera
        self.sources = np.zeros(len(self.surface.vertices), int)
        """For each vertex, the given surface's."""
        self.sources[self.surface.given_faces] = surface.given_faces
        points = self.surface.vertices
        page, toward = camera.page(points), camera.toward(points.mean(axis=0)[None])[0]
        distances, pixels = -points @ toward, camera.pixel(points)
        self._usual_pixel = np.median(pixels)
        slope = np.ptp(pixels) / max(np.ptp(distances), 1e-300)
        depths = np.log(pixels) / slope if np.ptp(pixels) > 1e-6 * pixels.max() else distances / pixels
        self.mesh = self.surface.reshaped(np.column_stack([page.real, -page.imag, -RELIEF * depths]))

    def directions(self, ups: np.ndarray, heading: complex) -> np.ndarray:
        """Return (faces, 3) ups on the page, such that a swatch's `heading` points as it would on the surface."""
        along = self.surface.direction(slice(None), -1j * heading * phase(self.surface.flatten(slice(None), ups)))
        centres = rowwise.middles(self.surface.vertices[self.surface.faces])
        moved = (
            self.camera.page(centres + along * self.camera.pixel(centres)[:, None]) - self.camera.page(centres)
        ).conj()
        flat = self.mesh.flatten(slice(None), np.column_stack([moved.real, moved.imag, np.zeros(len(moved))]))
        flat = blurred(self.mesh, phase(flat), STEADY * np.hypot(*self.camera.size), 2)
        return self.mesh.direction(slice(None), 1j * flat / heading)

    def pen(self, points: np.ndarray, looseness: float) -> np.ndarray:
        """Return the world length of a pixel of outline. A loose hand draws what is far off more lightly."""
        pixels = self.camera.pixel(points)
        return np.asarray(pixels * np.clip(self._usual_pixel / pixels, *NEARNESS) ** (AERIAL * looseness))

    def _raised(self, faces: np.ndarray, points: np.ndarray) -> np.ndarray:
        weights = self.mesh.weights(faces, self.mesh.spots_of(faces, points))
        return np.asarray(np.einsum("nk,nkd->nd", weights, self.surface.vertices[self.surface.given_faces[faces]]))

    def lines(self, lines: Lines) -> Lines:
        points = self._raised(lines.faces, lines.points)
        radii, normals = lines.radii * self.camera.pixel(points), self.surface.normals[lines.faces]
        return replace(lines, points=points, normals=normals, radii=radii, rounded=np.ones_like(lines.rounded))

    def fills(self, fills: Fills) -> Fills:
        corners = self._raised(fills.faces.ravel(), fills.corners.reshape(-1, 3)).reshape(-1, 3, 3)
        return replace(fills, corners=corners, normals=self.surface.normals[fills.faces])

    def marks(self, grown: Grown) -> Grown:
        """Return rigid marks, which lie in the surface and so are foreshortened with it."""
        faces, normals = grown.faces, self.surface.normals[grown.faces]
        positions, heading = (
            self._raised(faces, grown.positions),
            grown.pattern.ruling.heading if grown.widths is not None and grown.pattern.ruling else 1j,
        )
        along = -1j * heading * self.mesh.flatten(faces, grown.directions)
        _, even, mirrored = affine(self.mesh.corners[faces], self.surface.corners[faces])
        along, pixels = even * along + mirrored * along.conj(), self.camera.pixel(positions)
        stretches = np.ones(len(faces)) if grown.widths is None else np.minimum(np.abs(along) / pixels, 4)
        return replace(
            grown,
            positions=positions,
            normals=normals,
            directions=self.surface.direction(faces, 1j * phase(along) / heading),
            sizes=grown.sizes * pixels * stretches,
            widths=None if grown.widths is None else grown.widths / stretches,
        )
