"""The corners and dabs that are being put on a photograph: how a drag changes them, and how they are drawn.

Places are complex: across and up the photograph, from 0 to 1.
"""

from collections.abc import Callable
from typing import Any

import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..settings import dabs

WHOLE = np.array([1j, 1 + 1j, 1, 0])
GRIP = 14  # Pixels on the screen: how near a corner a press takes hold of it.
LEAST_CROP = 0.03  # A smaller drag was a click.
BRUSH, BRUSH_STEP, BRUSHES = 0.04, 1.25, (0.004, 0.4)  # Its radius in widths: at first, for each key press, and limits.
SPACING = 0.4  # Of the radius, from dab to dab.
LINE, PAINT = (1.0, 0.75, 0.15, 1.0), (0.9, 0.1, 0.1, 0.25)
CIRCLE = np.exp(2j * np.pi * np.arange(33) / 32)
ToScreen = Callable[[np.ndarray], np.ndarray]


class Marks:
    def __init__(self, group: Any, tallness: float) -> None:
        """`group` holds a job's settings. `tallness` is the photograph's height over its width."""
        self.corners = np.reshape(group.corners, (4, 2)) @ np.array([1, 1j]) if group.rectify else WHOLE.copy()
        self.dabs, self.tallness, self.brush = dabs.read(group.leave_out), tallness, BRUSH
        self.pointer = 0.5 + 0.5j
        self._start: complex | None = None
        self._held: int | None = None
        self._before = self.corners, len(self.dabs)

    @property
    def dragging(self) -> bool:
        return self._start is not None

    def press(self, to_screen: ToScreen) -> None:
        apart = np.abs(to_screen(self.corners) - to_screen(np.array([self.pointer])))
        self._start, self._held = self.pointer, int(apart.argmin()) if apart.min() < GRIP else None
        self._before = self.corners.copy(), len(self.dabs)

    def release(self) -> None:
        self._start, self._before = None, (self.corners, len(self.dabs))

    def drag_corners(self) -> None:
        """Move the corner that is held, as long as the shape keeps no dent; or else draw a crop."""
        assert self._start is not None
        x, y = (np.clip([axis(self._start), axis(self.pointer)], 0, 1) for axis in (np.real, np.imag))
        if self._held is None:
            crop = complex(x.min(), y.min()) + WHOLE.real * np.ptp(x) + 1j * WHOLE.imag * np.ptp(y)
            self.corners = crop if min(np.ptp(x), np.ptp(y)) > LEAST_CROP else self._before[0]
            return
        moved = np.where(np.arange(4) == self._held, complex(x[1], y[1]), self.corners)
        sides = np.roll(moved, -1) - moved
        if ((sides.conj() * np.roll(sides, -1)).imag < -(LEAST_CROP**2)).all():
            self.corners = moved

    def drag_brush(self, erasing: bool) -> None:
        assert self._start is not None
        steps = int(self._apart(np.array([self.pointer]), self._start)[0] / (SPACING * self.brush))
        for place in np.linspace(self._start, self.pointer, steps + 1):
            apart = self._apart(self.dabs[:, :2] @ np.array([1, 1j]), place)
            if erasing:
                self.dabs = self.dabs[apart > np.maximum(self.brush, self.dabs[:, 2])]
            elif abs(place - 0.5 - 0.5j) < 1 and not (apart + (1 - SPACING / 2) * self.brush < self.dabs[:, 2]).any():
                self.dabs = np.vstack([self.dabs, [place.real, place.imag, self.brush]])
        self._start = self.pointer if steps else self._start

    def resize_brush(self, steps: int) -> None:
        self.brush = float(np.clip(self.brush * BRUSH_STEP**steps, *BRUSHES))

    def clear(self, painting: bool) -> None:
        self.corners, self.dabs = (self.corners, self.dabs[:0]) if painting else (WHOLE.copy(), self.dabs)

    def settings(self) -> dict[str, Any]:
        corners = tuple(np.column_stack([self.corners.real, self.corners.imag]).ravel().tolist())
        return {
            "rectify": not np.allclose(self.corners, WHOLE),
            "corners": corners,
            "leave_out": dabs.written(self.dabs),
        }

    def draw(self, to_screen: ToScreen, painting: bool) -> None:
        gpu.state.blend_set("ALPHA")
        corners, oval = to_screen(self.corners), CIRCLE.real + 1j * CIRCLE.imag / self.tallness
        _band(np.append(corners, corners[0]))
        for x, y, radius in self.dabs[self._before[1] :]:
            _disc(to_screen(complex(x, y) + radius * oval), PAINT)
        if painting:
            _band(to_screen(self.pointer + self.brush * oval))
        for corner in () if painting else corners:
            _disc(corner + GRIP / 2 * CIRCLE, LINE)
        gpu.state.blend_set("NONE")

    def _apart(self, places: np.ndarray, other: complex) -> np.ndarray:
        return np.hypot((places - other).real, (places - other).imag * self.tallness)


def _band(points: np.ndarray) -> None:
    """Draw a line two pixels wide, which not every graphics driver does by itself."""
    first, last = points[:-1], points[1:]
    aside = 1j * (last - first) / (np.abs(last - first) + 1e-9)
    _triangles(
        np.column_stack([first - aside, first + aside, last + aside, first - aside, last + aside, last - aside]), LINE
    )


def _disc(outline: np.ndarray, colour: tuple[float, ...]) -> None:
    _triangles(np.column_stack([np.full(len(outline) - 1, outline[1:].mean()), outline[:-1], outline[1:]]), colour)


def _triangles(corners: np.ndarray, colour: tuple[float, ...]) -> None:
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", colour)
    batch_for_shader(shader, "TRIS", {"pos": [(at.real, at.imag) for at in corners.ravel().tolist()]}).draw(shader)
