"""The plain data that goes into a task and comes out of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...engine.elements.view.focus import Focus
from ...engine.formats.map_names import ROLES
from ...engine.formats.png import encode_png
from ...engine.map_sets import Swatches
from ...engine.progress import Progress
from ...engine.raster.replay.result import Synthesis
from ...engine.surface.direction_fields import Direction
from ...engine.surface.mesh import Mesh
from ...engine.surface.refine import Refined

BUMP_DEPTH = 0.015  # Of the swatch's width: how deep a height map is taken to be for shading.


@dataclass(frozen=True)
class Picture:
    """An image on its way to Blender: already a PNG file unless it is float."""

    kind: str
    clear: bool
    png: bytes = b""
    values: np.ndarray | None = None

    @classmethod
    def of(cls, image: np.ndarray, kind: str) -> "Picture":
        clear = image.shape[2] in (2, 4)
        return cls(kind, clear, values=image) if image.dtype.kind == "f" else cls(kind, clear, encode_png(image))


@dataclass(frozen=True)
class Maps:
    """A set of finished images."""

    pictures: dict[str, dict[int, Picture]]
    """By role, then UDIM tile."""
    notes: list[str]
    roughness: float = 0.0
    """The mean of a roughness map that was derived, with the relief."""

    @classmethod
    def replayed(cls, swatches: Swatches, tiles: dict[int, Synthesis], notes: list[str], progress: Progress) -> "Maps":
        progress.laid_out()
        progress(0)
        swatches = swatches.exportable(BUMP_DEPTH)
        pictures: dict[str, dict[int, Picture]] = {role: {} for role in swatches.roles}
        for done, (number, result) in enumerate(tiles.items()):
            for index, (role, image) in enumerate(swatches.through(result)):
                pictures[role][number] = Picture.of(image, ROLES[role].kind)
                progress((done + (index + 1) / len(pictures)) / len(tiles))
        return cls(pictures, [*swatches.notes, *notes], swatches.derived_roughness)

    @property
    def derived(self) -> bool:
        return self.roughness > 0

    @property
    def shape(self) -> str:
        """What decides the nodes of their material."""
        return f"{list(self.pictures)} {self.clear}" + f" derived {self.roughness:.1f}" * self.derived

    @property
    def clear(self) -> bool:
        """Whether the colour has an alpha channel."""
        return any(picture.clear for picture in self.pictures.get("color", {}).values())


@dataclass(frozen=True)
class Corners:
    """How a snapshot's triangles lie in Blender's polygons."""

    loops: np.ndarray
    """(faces, 3): the number of each corner."""
    polygons: np.ndarray
    count: int

    def of(self, uvs: np.ndarray, areas: np.ndarray) -> np.ndarray:
        """Return (faces, 3, 2) UVs for each of Blender's corners; NaN where no triangle has it."""
        values = np.full((self.count, 2), np.nan, np.float32)
        for faces in (areas == 0, areas > 0):  # A triangle with no area must not speak for its neighbour.
            values[self.loops[faces]] = uvs[faces]
        return values


@dataclass
class Surface:
    """A mesh in world space, less its object's position, with what steers and shades it."""

    vertices: np.ndarray
    faces: np.ndarray
    uvs: np.ndarray | None
    direction: Direction
    fine: Refined
    """The same surface, with enough vertices to hold `density` and `sizes`."""
    density: np.ndarray | None = None
    sizes: np.ndarray | None = None
    focus: Focus | None = None
    """Of a drawing. The density already allows for it."""

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(self.vertices, self.faces)

    @cached_property
    def fine_mesh(self) -> Mesh:
        return self.mesh if self.fine.is_unchanged else Mesh(self.fine.vertices, self.fine.faces)

    def tones_near(self, points: np.ndarray) -> np.ndarray:
        if self.density is None:
            return np.full(len(points), 0.5)
        return np.asarray(self.density[cKDTree(self.fine.vertices).query(points)[1]].clip(0, 1))

    def fine_directions(self) -> np.ndarray:
        return self.fine.at_faces(self.direction.on(self.mesh))
