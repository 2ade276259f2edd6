"""Thin and erase a layer's elements in place. The dabs are kept with its settings, and outlast regenerating."""

import numpy as np
from bpy.types import Object
from scipy.spatial import cKDTree

from ....engine.elements.scatter.placing import painted
from ....engine.errors import SwatchworkError
from ...layers import record
from ...settings import dabs
from ...toolkit import arrays
from ..results.instances import ELEMENT

PICK = 0.2  # Of an element's radius: the dab that erases it alone.


def has_elements(obj: Object) -> bool:
    return record.is_layer(obj) and obj.type == "MESH" and "mark" in obj.data.attributes


def column(layer: Object, name: str, missing: float = 0.0) -> np.ndarray:
    """Return an attribute of a layer's vertices, of which its elements come first."""
    attribute = layer.data.attributes.get(name)
    return arrays.get(attribute.data, "value") if attribute else np.full(len(layer.data.vertices), missing, np.float32)


def places(layer: Object) -> np.ndarray:
    """Return where its elements grew, in the world."""
    matrix, marks = np.array(layer.matrix_world), arrays.get(layer.data.attributes["mark"].data, "value", np.int32)
    points = arrays.get(layer.data.attributes["position"].data, "vector", width=3)[marks == ELEMENT]
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def footprints(layer: Object) -> np.ndarray:
    """Return (n, 4): the places and radii of the elements that show."""
    points, shown = places(layer), column(layer, "order") < column(layer, "paint", 1)
    return np.column_stack([points, column(layer, "room")[: len(points)]])[shown[: len(points)]]


def from_origin(stored: np.ndarray, surface: Object) -> np.ndarray:
    """Turn dabs from the surface's own space to the world's, less its position."""
    return np.hstack([stored[:, :3] @ np.array(surface.matrix_world)[:3, :3].T, stored[:, 3:]])


class Canvas:
    """One sitting, which ends with `keep` or `discard`. Points and lengths are the world's."""

    def __init__(self, layer: Object) -> None:
        record.settings_of(layer)
        if not isinstance(layer, Object) or not has_elements(layer) or "paint" not in layer.data.attributes:
            raise SwatchworkError("Only a layer of objects can be painted. Regenerate it if it is an older one.")
        if layer.library or record.carrier(layer) is None:
            raise SwatchworkError(f'"{layer.name}" is linked, or has lost its surface, so it cannot be painted.')
        self.layer, self._tree, self._paints = layer, cKDTree(places(layer)), column(layer, "paint")
        self._before, self._dabs = self._paints.copy(), list[tuple[float, ...]]()
        self._earlier = dabs.read_painted(record.of(layer).grow.painted)

    def dab(self, centre: np.ndarray, radius: float, amount: float) -> None:
        near = np.array(self._tree.query_ball_point(centre, radius), int)
        self._paints[near] = painted(
            self._paints[near], np.linalg.norm(self._tree.data[near] - centre, axis=1), radius, amount
        )
        self._dabs.append((*centre, radius, amount))

    def pick(self, origin: np.ndarray, way: np.ndarray, amount: float) -> None:
        """Erase the element that a ray passes nearest, or with an amount above zero, bring an erased one back."""
        points, rooms = self._tree.data, column(self.layer, "room")[: self._tree.n]
        shown = (column(self.layer, "order") < self._paints)[: len(points)]
        offsets = points + np.outer(rooms, (0, 0, 1)) - origin
        misses = np.linalg.norm(np.cross(offsets, way), axis=1) / rooms
        misses[(offsets @ way < 0) | (shown == (amount > 0))] = np.inf
        if misses.min(initial=np.inf) < 2.5:
            self.dab(points[best := misses.argmin()], PICK * rooms[best], amount)

    def show(self) -> None:
        if self.layer.data.users > 1:  # A linked copy stays as it is.
            self.layer.data = self.layer.data.copy()
        arrays.set_attribute(self.layer.data, "paint", self._paints)
        self.layer.data.update()

    def keep(self) -> None:
        own, inverse = record.of(self.layer).grow, np.array(record.carrier(self.layer).matrix_world.inverted_safe())
        new = np.reshape(self._dabs, (-1, 5))
        new[:, :3] = new[:, :3] @ inverse[:3, :3].T + inverse[:3, 3]
        own.painted = dabs.written(np.vstack([self._earlier, new]), ".7g")
        self.show()

    def clear(self) -> None:
        self._paints[:], self._dabs, self._earlier = 1, [], self._earlier[:0]

    def discard(self) -> None:
        self._paints = self._before
        self.show()
