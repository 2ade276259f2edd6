"""Press each piece of a bond into the mean shape of its kind, so that any two neighbours meet exactly."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .... import pixels
from ...replay.layers import Field, Patch
from ...replay.turned_views import Facing
from ...sources.piece_shapes import PieceShapes, along, quadratic
from .bond import Bond
from .symmetries import Way, other_ways

AVERAGED = 40  # Pieces: enough for a smooth mean shape.
OVERLAP = 0.8  # Of full cover, where a piece meets its neighbour. It fades out over one pixel.
ROUNDS = 4  # Of fitting and of aligning, which start within a few pixels.
STIFFNESS = np.array([0.0003, 0.005, 0.005, 0.06, 0.06, 0.06] * 2)  # Of moving, stretching and curving, for each point.
STRAIN, UNLIKENESS = 0.1, 0.5  # How much a pixel of stretch counts toward a misfit, and edges unlike the mean.
RIM, EDGE_BLUR = 0.3, 0.8  # In half widths to either side of the outline, and pixels: the edges that are aligned.
SLIP = 2.0  # Pixels: how far aligning may move a piece from its outline.
WORTH_PRESSING = 0.75  # Of how unlike their edges are. If pressing leaves more, it has only fitted their grain.
SNUG = 0.7  # Pixels: a wider gap pulls no harder, since it is more likely a chip.


@dataclass(frozen=True)
class Pressed:
    """A piece in its mould."""

    view: int
    centre: complex
    """In its view, where its facing would find it."""
    bend: Field
    """From the mould's corner."""
    misfit: float
    """How far its outline is left from the mould's, in half widths."""
    facing: Facing | None


class Mould:
    def __init__(self, bond: Bond, kind: int, may_mirror: bool) -> None:
        sheet = bond.sheet
        assert sheet.shapes is not None
        self.bond, self.shapes, self.rows = bond, sheet.shapes, np.flatnonzero(bond.kind_of == kind)
        outlines = self.shapes.outlines[self.rows]
        self.reach = np.ceil([np.abs(outlines.real).max(), np.abs(outlines.imag).max()]).astype(int) + 3
        y, x = np.indices(2 * self.reach[::-1] + 1)
        offsets = (x + 1j * y - complex(*self.reach)).astype(np.complex64)
        self.inside = self._inside(kind, offsets)
        """How far each pixel lies inside the mould."""
        down, across = np.gradient(pixels.blur(self.inside, 1))
        rim = np.abs(self.inside) < 0.5
        inward = (across + 1j * down)[rim]
        inward /= np.abs(inward) + 1e-9
        self.outline = offsets[rim] - self.inside[rim] * inward
        weights, unlikeness, self.is_ruled = self._weighed(offsets[np.abs(self.inside) < RIM * sheet.half_width + 1])
        self._moves = _moves(weights)
        seen, look = partial(self._seen, sheet.features), sheet.features[sheet.where(0)]
        self.ways = [Way(), *(other_ways(self.inside, self.outline, seen, look) if may_mirror else ())]
        misfits = [self._misfit(*parts) for parts in zip(self.rows, weights, unlikeness, strict=True)]
        self.pieces = [piece for way in self.ways for piece in self._pressed(way, misfits)]
        """Each of the `rows`, lying one way after another."""

    def patch(self, number: int, centre: complex) -> Patch:
        """Return one of its `pieces`, laid with its centre at a point."""
        piece, x, y = self.pieces[number], int(np.floor(centre.real)), int(np.floor(centre.imag))
        across, down = centre.real - x, centre.imag - y
        inside = self.inside[1:] + np.float32(down) * (self.inside[:-1] - self.inside[1:])
        inside = inside[:, 1:] + np.float32(across) * (inside[:, :-1] - inside[:, 1:])
        alpha = (np.minimum(np.maximum(inside + OVERLAP, 0), 1) * 255).astype(np.uint8)
        left, top = (1 - self.reach).tolist()
        source = (piece.centre.real + left - across, piece.centre.imag + top - down)
        return Patch(x + left, y + top, alpha, piece.view, source, piece.bend).faced(piece.facing)

    def looks(self, offsets: np.ndarray) -> np.ndarray:
        """Return (pieces, values): the colours that each shows at some points from the mould's centre."""
        seen = np.vstack([self._seen(self.bond.sheet.smooth, way(offsets)) for way in self.ways])
        return seen.reshape(len(seen), -1)

    def _seen(self, plane: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        places = self.shapes.figures.centres[self.rows, None] + offsets + self._moves @ self._terms(offsets).T
        return pixels.bilinear(plane.reshape(-1, *plane.shape[2:]), places.real, places.imag)[..., :3]

    def _inside(self, kind: int, offsets: np.ndarray) -> np.ndarray:
        """Share the plane out between this kind and the mean shapes of all its neighbours."""
        bond, own = self.bond, self.bond.kinds.centres[kind]
        reach = 2 * np.abs(self.shapes.outlines).max() * (1 + 1j)
        others, found = np.full(offsets.shape, -np.inf, np.float32), np.zeros(offsets.shape, np.float32)
        centres, kinds = bond.within(own - reach, own + reach)
        for other in range(len(bond.kinds.centres)):
            rows = np.flatnonzero(bond.kind_of == other)
            table, corner = _mean_depth(self.shapes, rows[:: 1 + len(rows) // AVERAGED])
            for centre in centres[kinds == other] - own:
                places = offsets - centre - corner
                depth = pixels.bilinear(table, places.real, places.imag)
                found, others = (depth, others) if abs(centre) < 1 else (found, np.maximum(others, depth))
        return (found - others) / 2

    def _terms(self, offsets: np.ndarray) -> np.ndarray:
        return quadratic(offsets.real / self.reach[0] + 1j * offsets.imag / self.reach[1])

    def _weighed(self, rim: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
        """Return what `_aligned` does, and whether the pieces are only put in their places on the lattice.

        Their edges may agree well enough so, however their outlines stray.
        """
        rigid, strays = np.zeros((len(self.rows), 12)), self.bond.strays[self.rows]
        rigid[:, 0], rigid[:, 6] = -strays.real, -strays.imag
        unlikeness = self._aligned(rigid, rim, 0)[1]
        if not self.bond.is_ruled:
            weights, left = self._aligned(np.array([self._fitted(row) for row in self.rows]), rim, ROUNDS)
            if left.mean() < WORTH_PRESSING * unlikeness.mean():
                return weights, left, False
        return rigid, unlikeness, True

    def _fitted(self, row: int) -> np.ndarray:
        """Return the twelve weights that take the mould's outline to a piece's. See `piece_shapes`."""
        terms, weights = self._terms(self.outline), np.zeros(12)
        stiffness = np.diag(STIFFNESS * len(terms))
        for _ in range(ROUNDS):
            depths, inward = self.shapes.depth_at(row, self.outline + terms @ _moves(weights))
            moves = along(inward, terms)
            pulls = moves.T / np.maximum(1, np.abs(depths) / SNUG)
            weights -= np.linalg.solve(pulls @ moves + stiffness, pulls @ depths + stiffness @ weights)
        return weights

    def _aligned(self, weights: np.ndarray, rim: np.ndarray, rounds: int) -> tuple[np.ndarray, np.ndarray]:
        """Refine (pieces, 12) weights until the edges around each piece lie as they do around the mean one.

        That is surer than its outline, which a stain or a hole misleads. Also return how unlike the mean each stays.
        """
        sheet, terms = self.bond.sheet, self._terms(rim)
        edges = pixels.blur(np.sqrt(sheet.edge.reshape(-1, sheet.width)), EDGE_BLUR)
        planes, start = np.dstack([edges, *np.gradient(edges)]), weights.copy()
        for done in range(rounds + 1):
            places = self.shapes.figures.centres[self.rows, None] + rim + _moves(weights) @ terms.T
            seen = pixels.bilinear(planes, places.real, places.imag)
            seen[..., 0] -= seen[..., 0].mean(axis=1, keepdims=True)
            seen /= seen[..., :1].std(axis=1, keepdims=True) + 1e-6
            mean, down, across = seen.mean(axis=0).T
            if done < rounds:
                moves = along(across + 1j * down, terms)
                system = moves.T @ moves
                stiffness = np.diag(STIFFNESS * (across**2 + down**2).sum() + 1e-9)
                forces = (mean - seen[..., 0]) @ moves - weights @ stiffness * (STIFFNESS[0] < STIFFNESS)
                weights = start + (weights + np.linalg.solve(system + stiffness, forces.T).T - start).clip(-SLIP, SLIP)
        return weights, 1 - seen[..., 0] @ mean / (len(rim) * mean.std() + 1e-9)

    def _misfit(self, row: int, weights: np.ndarray, unlikeness: float) -> float:
        depths = self.shapes.depth_at(row, self.outline + self._terms(self.outline) @ _moves(weights))[0]
        misfit = np.sqrt((depths**2).mean()) + STRAIN * np.abs(weights[[1, 2, 7, 8]]).sum()
        return float(misfit / self.bond.sheet.half_width + UNLIKENESS * unlikeness)

    def _pressed(self, way: Way, misfits: list[float]) -> list[Pressed]:
        sheet, cell, back = self.bond.sheet, max(2, int(self.reach.min()) // 2), (way.facing or Facing()).back
        y, x = np.indices(2 * self.reach[::-1] // cell + 2) * cell
        bends = back(np.einsum("yxt,pt->pyx", self._terms(way(x + 1j * y - complex(*self.reach))), self._moves))
        fields = [Field(np.array([bend.real, bend.imag], np.float32), 0, 0, cell) for bend in bends]
        centres = self.shapes.figures.centres[self.rows]
        views = (centres.imag // sheet.shape[1]).astype(int)
        centres = back(centres + way.shift - 1j * views * sheet.shape[1] - sheet.margin * (1 + 1j))
        return [
            Pressed(*parts, way.facing) for parts in zip(views.tolist(), centres.tolist(), fields, misfits, strict=True)
        ]


def _moves(weights: np.ndarray) -> np.ndarray:
    return weights[..., :6] + 1j * weights[..., 6:]


def _mean_depth(shapes: PieceShapes, rows: np.ndarray) -> tuple[np.ndarray, complex]:
    """Return a table of how deep points lie inside some pieces on average, and its corner from their centres."""
    reach = int(np.abs(shapes.outlines[rows]).max()) + 4
    y, x = np.indices((2 * reach + 1,) * 2) - reach
    offsets = (x + 1j * y).astype(np.complex64)
    return np.mean([shapes.depth_at(row, offsets)[0] for row in rows], axis=0), -reach * (1 + 1j)
