"""A flat sheet over a pressed surface. Marks grown on it are evenly spaced, however small the parts beneath."""

from dataclasses import replace

import numpy as np

from ...surface.mesh import Mesh, phase
from ...vector import planar
from ..growth.mesh_or_page import MeshGround, Spots
from .camera import Camera, DepthMap

CELL = 4  # Spacings across one of the sheet's squares.
SAMPLES, MOST_SAMPLES = 5, 3000  # To a spacing, and across the page, at which the surface is looked up.
DARK_FIRST = 0.005  # Of two faces in one plane, such as a pane and its wall, the darker takes the marks.
SQUARE = np.array([(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)])


class Overlay:
    def __init__(self, mesh: Mesh, ups: np.ndarray, density: np.ndarray, unit: float, spacing: float) -> None:
        """`mesh` is seen from above. The sheet covers it where it has any `density`. `spacing` is in swatch units."""
        self._mesh, self._ups, cell = mesh, ups, CELL * spacing * unit
        corners, marked = mesh.vertices[mesh.faces], density[mesh.faces].max(axis=1) > 0
        corners[..., 2] += DARK_FIRST * density[mesh.faces]
        low, high = corners.min(axis=(0, 1)) - 1, corners.max(axis=(0, 1)) + 1
        to_clip = np.diag(np.append(2 / (high - low) * (1, 1, -1), 1))
        to_clip[:3, 3] = -to_clip[:3, :3] @ (low + high) / 2
        size = (int(high[0] - low[0]), int(high[1] - low[1]))
        side = int(np.clip(SAMPLES * CELL * max(size) / cell, max(size), MOST_SAMPLES))
        self._depths = DepthMap(Camera(to_clip, size), corners, side)
        shown = self._depths.triangles
        rows, columns = np.nonzero(np.append(marked, False)[shown])
        pixel = (high - low)[:2] / size / self._depths.zoom
        count = int((high - low)[:2].max() / cell) + 2
        keys = ((rows + 0.5) * pixel[1] / cell).astype(int) * count + ((columns + 0.5) * pixel[0] / cell).astype(int)
        cells, firsts = np.unique(keys, return_index=True)
        self.ground = None
        """None if nothing that is marked shows."""
        if len(cells):
            points, faces = np.unique(cells[:, None] + SQUARE @ (count, 1), return_inverse=True)
            down, across = np.divmod(points, count)
            flat = np.column_stack([low[0] + across * cell, high[1] - down * cell, np.zeros(len(points))])
            sheet, beneath = Mesh(flat, faces.reshape(-1, 3)[:, ::-1]), shown[rows[firsts], columns[firsts]].repeat(2)
            own = phase(sheet.flatten(slice(None), mesh.direction(beneath, ups[beneath])))
            self.ground = MeshGround(sheet, unit, own, None, None)

    def dropped(self, spots: Spots) -> tuple[Spots, np.ndarray]:
        """Return the sheet's spots on the faces beneath them, and which have any."""
        assert self.ground is not None
        mesh, depths = self._mesh, self._depths
        page = depths.camera.page(self.ground.mesh.lift(spots.faces, spots.flat))
        columns, rows = np.floor(planar.pairs(page * depths.zoom)).astype(int).T
        height, width = depths.shown.shape
        faces = depths.triangles[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        landed = (faces >= 0) & (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        faces, points = faces[landed], depths.surface_at(page[landed])[0]
        ups = mesh.direction(faces, self._ups[faces])
        return replace(spots[landed], faces=faces, flat=mesh.spots_of(faces, points), ups=ups), landed
