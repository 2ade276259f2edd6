"""Find the faces that lie inside another part of a model, as where a tower is pushed into a wall."""

import numpy as np

from ...vector import scanlines
from ..mesh import Mesh, unit

RAYS = 200  # Across the model, each way.
LOOKS = unit(np.array([[0.9, 0.3, 0.5], [-0.35, 0.9, 0.45], [-0.9, -0.4, 0.55], [0.3, -0.9, 0.4], [0.1, 0.15, 1]]))
TOUCHING = 1e-4  # Of the model's size: two faces this close hide each other.
GLIMPSED = 0.02  # A group with no more than this share in the open is buried.
FEWEST_HITS = 6


def buried(mesh: Mesh, groups: np.ndarray) -> np.ndarray:
    """Return which groups of faces have solid matter before them. The walls of a room do not.

    Rays come down from the sky, since models are often open below, and count the surfaces that they enter and leave.
    """
    hits, opens = np.zeros((2, groups.max() + 1))
    corners = mesh.vertices[mesh.faces] - mesh.vertices.mean(axis=0) + TOUCHING * mesh.extent * mesh.normals[:, None]
    for look in LOOKS:
        faces, depths, rays = _crossings(corners, mesh.normals, look)
        order = np.lexsort((-depths, rays))
        faces, rays = faces[order], rays[order]
        enters = np.where(mesh.normals[faces] @ look > 0, 1, -1)
        after = np.cumsum(enters)
        after -= (after - enters)[np.searchsorted(rays, rays)]
        hits += np.bincount(groups[faces], minlength=len(hits))
        opens += np.bincount(groups[faces], np.minimum(after, after - enters) <= 0, len(hits))
    return np.asarray((hits >= FEWEST_HITS) & (opens <= GLIMPSED * hits))


def _crossings(corners: np.ndarray, normals: np.ndarray, look: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the face, the height along `look` and the ray of every crossing."""
    across = unit(np.cross(look, (0, 1, 0)))
    axes = across + 1j * np.cross(look, across)
    flat = corners @ axes
    low, step = complex(flat.real.min(), flat.imag.min()), max(np.ptp(flat.real), np.ptp(flat.imag)) / RAYS
    faces, rays = map(np.concatenate, zip(*scanlines.cover((flat - low) / step, (RAYS, RAYS)), strict=True))
    aside = low + step * (rays % RAYS + 1j * (rays // RAYS)) - flat[faces, 0]
    slopes = (normals @ axes)[faces] / (normals @ look + 1e-30)[faces]
    return faces, (corners[:, 0] @ look)[faces] - (aside * slopes.conj()).real, rays
