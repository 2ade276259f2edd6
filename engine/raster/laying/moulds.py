"""Press each piece of a bond into the mean shape of its kind, so that any two neighbours meet exactly."""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from ..replay.layers import Field, Patch
from ..sources.piece_shapes import PieceShapes, along, quadratic
from .bond import Bond

AVERAGED = 40  # Pieces: enough for a smooth mean shape.
OVERLAP = 0.8  # Of full cover, where a piece meets its neighbour. It fades out over one pixel.
ROUNDS = 4
STIFFNESS = np.array([0.01, 0.15, 0.15, 2.0, 2.0, 2.0] * 2)  # Of moving, stretching and curving, for each point.
STRAIN = 0.1  # How much a pixel of stretch counts toward a misfit.
SNUG = 0.7  # Pixels: a wider gap pulls no harder, since it is more likely a chip.


@dataclass(frozen=True)
class Pressed:
    """A piece in its mould."""

    view: int
    centre: complex
    """In its view."""
    bend: Field
    """From the mould's corner."""
    misfit: float
    """How far its outline is left from the mould's, in half widths."""


class Mould:
    def __init__(self, bond: Bond, kind: int) -> None:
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
        self.pieces = [self._pressed(row) for row in self.rows]

    def patch(self, piece: Pressed, centre: complex) -> Patch:
        """Return a piece laid with its centre at a point."""
        x, y = int(np.floor(centre.real)), int(np.floor(centre.imag))
        across, down = centre.real - x, centre.imag - y
        inside = self.inside[1:] + np.float32(down) * (self.inside[:-1] - self.inside[1:])
        inside = inside[:, 1:] + np.float32(across) * (inside[:, :-1] - inside[:, 1:])
        alpha = (np.minimum(np.maximum(inside + OVERLAP, 0), 1) * 255).astype(np.uint8)
        left, top = (1 - self.reach).tolist()
        source = (piece.centre.real + left - across, piece.centre.imag + top - down)
        return Patch(x + left, y + top, alpha, piece.view, source, piece.bend)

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

    def _pressed(self, row: int) -> Pressed:
        sheet, size = self.bond.sheet, complex(*self.reach)

        def terms_at(offsets: np.ndarray) -> np.ndarray:
            return quadratic(offsets.real / size.real + 1j * offsets.imag / size.imag)

        terms, weights = terms_at(self.outline), np.zeros(12)
        if self.bond.is_ruled:
            weights[[0, 6]] = -self.bond.strays[row].real, -self.bond.strays[row].imag
        stiffness = np.diag(STIFFNESS * len(terms) / 32)
        for _ in range(1 if self.bond.is_ruled else ROUNDS):
            depths, inward = self.shapes.depth_at(row, self.outline + terms @ (weights[:6] + 1j * weights[6:]))
            moves = along(inward, terms)
            pulls = moves.T / np.maximum(1, np.abs(depths) / SNUG)
            if not self.bond.is_ruled:
                weights -= np.linalg.solve(pulls @ moves + stiffness, pulls @ depths + stiffness @ weights)
        cell = max(2, int(self.reach.min()) // 2)
        y, x = np.indices(2 * self.reach[::-1] // cell + 2) * cell
        bend = terms_at(x + 1j * y - size) @ (weights[:6] + 1j * weights[6:])
        centre = self.shapes.figures.centres[row]
        view = int(centre.imag // sheet.shape[1])
        centre -= 1j * view * sheet.shape[1] + sheet.margin * (1 + 1j)
        misfit = (np.sqrt((depths**2).mean()) + STRAIN * np.abs(weights[[1, 2, 7, 8]]).sum()) / sheet.half_width
        return Pressed(view, centre, Field(np.array([bend.real, bend.imag], np.float32), 0, 0, cell), float(misfit))


def _mean_depth(shapes: PieceShapes, rows: np.ndarray) -> tuple[np.ndarray, complex]:
    """Return a table of how deep points lie inside some pieces on average, and its corner from their centres."""
    reach = int(np.abs(shapes.outlines[rows]).max()) + 4
    y, x = np.indices((2 * reach + 1,) * 2) - reach
    offsets = (x + 1j * y).astype(np.complex64)
    return np.mean([shapes.depth_at(row, offsets)[0] for row in rows], axis=0), -reach * (1 + 1j)
