"""Keep flat marks from hanging over a sharp edge or an open border."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...surface.mesh import Mesh
from ...vector import polylines
from ..growth.result import Grown
from .drape_curves import element_frames

WAYS = np.exp(2j * np.pi * np.arange(12) / 12)  # A mark is probed at its farthest point in each.
SLACK = 0.97  # For what lies between two probes.


def within_edges(grown: Grown, mesh: Mesh) -> Grown:
    """Shrink marks that would overhang, toward their far ends, so that each stays within the room that it had."""
    ground, radii = mesh.cut_along(mesh.creases()), grown.pattern.hulls.radii[grown.sources] * grown.sizes
    faces, corners = np.nonzero((ground.twins < 0) & (mesh.areas > 0)[:, None])
    if not len(faces) or not len(grown):
        return grown
    step, ends = (
        float(np.median(radii)),
        np.stack([mesh.vertices[mesh.faces[faces, k % 3]] for k in (corners, corners + 1)], axis=1).reshape(-1, 3),
    )
    at, shares, _ = polylines.divided(
        polylines.sizes(np.diff(ends, axis=0, append=ends[-1:])) / step, np.full(len(faces), 2)
    )
    apart = cKDTree(polylines.between(ends, at, shares)).query(
        grown.positions, distance_upper_bound=radii.max() + step, workers=-1
    )[0]
    near = np.flatnonzero(apart < radii + step)
    own = replace(grown, _order=np.zeros(len(grown))).subset(near)
    outer = [np.append(part.corners, 0).conj() for part in grown.pattern.triangles]
    probes = np.array([points[(points / WAYS[:, None]).real.argmax(axis=1)] for points in outer])[own.sources]
    if own.widths is not None and (ruling := grown.pattern.ruling):
        probes = (
            (probes / ruling.heading).real + 1j * (probes / ruling.heading).imag * own.widths[:, None]
        ) * ruling.heading
    (spots, frames), faces = element_frames(own, mesh), own.faces
    probes = probes * frames[:, None]
    reached = _reached(ground, faces, spots, probes)
    worst = reached.argmin(axis=1)
    scales = (1 + reached.min(axis=1)) / 2
    faces, spots, turns, _ = ground.walk(faces, spots, (scales - 1) * probes[np.arange(len(worst)), worst])
    scales = scales * _reached(ground, faces, spots, probes * (scales * turns)[:, None]).min(axis=1, initial=1)
    moved = {
        "positions": mesh.lift(faces, spots),
        "faces": faces,
        "directions": mesh.direction(faces, 1j * frames * turns / own.sizes),
        "normals": mesh.normals[faces],
        "weights": mesh.weights(faces, spots),
        "sizes": own.sizes * np.where(scales < 1, SLACK * scales.clip(1e-3), 1),
    }
    rows = {name: getattr(grown, name).copy() for name in moved}
    for name, values in moved.items():
        rows[name][near] = values
    return replace(grown, **rows)


def _reached(mesh: Mesh, faces: np.ndarray, spots: np.ndarray, probes: np.ndarray) -> np.ndarray:
    """Return the share of each of (marks, ways) walks that stays on the mesh."""
    faces, spots = faces.repeat(len(WAYS)), spots.repeat(len(WAYS))
    end_faces, ends, _, arrived = mesh.walk(faces, spots, probes.ravel())
    gone = polylines.sizes(mesh.lift(end_faces, ends) - mesh.lift(faces, spots))
    return np.where(arrived, 1, gone / np.maximum(np.abs(probes.ravel()), 1e-300)).reshape(probes.shape)
