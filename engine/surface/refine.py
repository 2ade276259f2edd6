"""Split long edges, so that per-vertex fields can hold detail that the mesh has no vertices for."""

from dataclasses import dataclass

import numpy as np

from ..parallel.threads import by_rows
from .mesh import dot, edge_keys


@dataclass(frozen=True)
class Refined:
    """The same surface in smaller triangles. The original vertices come first."""

    vertices: np.ndarray
    faces: np.ndarray
    parents: np.ndarray
    """For each face, the original face that it lies in."""
    weights: np.ndarray | None
    """(faces, 3, 3): each corner's weights of its parent's corners. None if no face was split."""

    @property
    def is_unchanged(self) -> bool:
        return self.weights is None

    def at_corners(self, values: np.ndarray) -> np.ndarray:
        """Carry (original faces, 3, ...) corner values, such as UVs, to the new corners."""
        return values if self.weights is None else np.einsum("fck,fk...->fc...", self.weights, values[self.parents])

    def at_faces(self, values: np.ndarray) -> np.ndarray:
        """Carry a value for each original face to the new faces."""
        return values if self.weights is None else values[self.parents]

    def at_vertices(self, corner_values: np.ndarray) -> np.ndarray:
        """Return for each vertex the mean of (faces, 3) values at its corners."""
        count = np.bincount(self.faces.ravel(), minlength=len(self.vertices))
        return np.bincount(self.faces.ravel(), corner_values.ravel(), len(count)) / np.maximum(count, 1)

    def then(self, finer: "Refined") -> "Refined":
        """Return a division of this one as a division of the original."""
        if self.weights is None or finer.weights is None:
            weights = finer.weights if self.weights is None else self.weights[finer.parents]
        else:
            weights = finer.weights @ self.weights[finer.parents]
        return Refined(finer.vertices, finer.faces, self.parents[finer.parents], weights)

    def only(self, chosen: np.ndarray) -> "Refined":
        """Return some of the faces, with no other vertices than theirs."""
        used, faces = np.unique(self.faces[chosen], return_inverse=True)
        weights = np.tile(np.eye(3), (faces.size // 3, 1, 1)) if self.weights is None else self.weights[chosen]
        return Refined(self.vertices[used], faces.reshape(-1, 3), self.parents[chosen], weights)


def trim(vertices: np.ndarray, faces: np.ndarray, depths: np.ndarray) -> Refined:
    """Return the part of a surface where `depths`, one for each vertex, are above zero."""
    inside = depths[faces] > 0
    counts = inside.sum(axis=1)
    whole, cut = np.flatnonzero(counts == 3), np.flatnonzero(counts % 3)
    lone = counts[cut] == 1
    turned = ((inside[cut] == lone[:, None]).argmax(axis=1)[:, None] + (0, 1, 2)) % 3
    corners, own = np.take_along_axis(faces[cut], turned, axis=1), np.eye(3)[turned]
    shares = (depths[corners[:, :1]] / (depths[corners[:, :1]] - depths[corners[:, 1:]]))[..., None]
    _, first, new = np.unique(edge_keys(corners)[:, ::2], return_index=True, return_inverse=True)
    points = vertices[corners[:, :1]] + shares * (vertices[corners[:, 1:]] - vertices[corners[:, :1]])
    corners = np.hstack([corners, len(vertices) + new.reshape(-1, 2)])
    own = np.hstack([own, own[:, :1] + shares * (own[:, 1:] - own[:, :1])])
    pieces = ((lone, [0, 3, 4]), (~lone, [3, 1, 2]), (~lone, [3, 2, 4]))
    return Refined(
        np.vstack([vertices, points.reshape(-1, 3)[first]]),
        np.vstack([faces[whole], *(corners[rows][:, three] for rows, three in pieces)]),
        np.concatenate([whole, *(cut[rows] for rows, _ in pieces)]),
        np.vstack([np.tile(np.eye(3), (len(whole), 1, 1)), *(own[rows][:, three] for rows, three in pieces)]),
    )


def refine(vertices: np.ndarray, faces: np.ndarray, length: float) -> Refined:
    """Bisect edges until none is longer than `length`, leaving no T-junctions.

    An edge is split only when it is the longest of every face that has it, which keeps long thin
    triangles from multiplying into slivers.
    """
    parents, weights = np.arange(len(faces)), np.broadcast_to(np.eye(3), (len(faces), 3, 3))
    finished = []
    if length == np.inf or not _any_longer(vertices, faces, length):
        return Refined(vertices, faces, parents, None)
    while len(faces):
        spans = vertices[np.roll(faces, -1, axis=1)] - vertices[faces]
        squared = dot(spans, spans)
        short = squared.max(axis=1) <= length**2
        finished.append((faces[short], parents[short], weights[short]))
        faces, parents, weights, squared = faces[~short], parents[~short], weights[~short], squared[~short]
        keys, edges = np.unique(edge_keys(faces), return_inverse=True)
        edges = edges.reshape(-1, 3)
        # Ties are broken alike on both sides of an edge, and irregularly, so that many split at once.
        longest = (squared * (1 + 0.05 * (edges * 0.6180339887 % 1)) * (squared > length**2)).argmax(axis=1)
        chosen = edges[np.arange(len(edges)), longest]
        ready = np.bincount(chosen, minlength=len(keys)) == np.bincount(edges.ravel(), minlength=len(keys))
        middles = len(vertices) + np.cumsum(ready) - 1
        vertices = np.vstack([vertices, (vertices[keys[ready] >> 32] + vertices[keys[ready] & 0xFFFFFFFF]) / 2])
        split = np.flatnonzero(ready[chosen])
        rows, ends = np.arange(len(split)), (longest[split], (longest[split] + 1) % 3)
        halfway = (weights[split, ends[0]] + weights[split, ends[1]]) / 2
        halves, half_weights = faces[split], weights[split]
        halves[rows, ends[0]], half_weights[rows, ends[0]] = middles[chosen[split]], halfway
        faces[split, ends[1]], weights[split, ends[1]] = middles[chosen[split]], halfway
        faces, parents, weights = (
            np.vstack([faces, halves]),
            np.append(parents, parents[split]),
            np.vstack([weights, half_weights]),
        )
    faces, parents, weights = (np.concatenate(column) for column in zip(*finished, strict=True))
    return Refined(vertices, faces, parents, weights)


def _any_longer(vertices: np.ndarray, faces: np.ndarray, length: float) -> bool:
    def longer(rows: slice) -> np.ndarray:
        corners = [vertices.take(corner, axis=0) for corner in faces[rows].T]
        spans = (corners[corner] - corners[corner - 1] for corner in range(3))
        return np.logical_or.reduce([dot(span, span) > length**2 for span in spans])

    return bool(by_rows(longer, len(faces)).any())
