"""Views of a swatch: the turned, mirrored, scaled or stretched copies that patches come from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ... import pixels

Matrix = tuple[float, float, float, float]
IDENTITY: Matrix = (1.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Facing:
    """How one piece is turned or mirrored. Unlike a view, it needs no copy of the maps."""

    turn: complex = 1
    mirrors: bool = False

    def __call__(self, steps: np.ndarray) -> np.ndarray:
        """Return the x + iy steps in the swatch for steps on the laid piece."""
        return self.turn * (np.conj(steps) if self.mirrors else steps)

    @property
    def matrix(self) -> Matrix:
        """That of the view in which a piece lies so."""
        across, down = self.back(np.array([1, 1j])).tolist()
        return across.real, down.real, across.imag, down.imag

    def back(self, steps: np.ndarray) -> np.ndarray:
        return self(steps) if self.mirrors else steps / self.turn

    def face_normals(self, values: np.ndarray, kind: str) -> None:
        """Turn the swatch's (channels, ...) encoded normals in place."""
        down = -1 if kind == "normal" else 1
        tilts = self.back(values[0] - 0.5 + down * 1j * (values[1] - 0.5))
        values[0], values[1] = tilts.real + 0.5, down * tilts.imag + 0.5


@dataclass(frozen=True)
class View:
    swatch: int
    swatch_size: tuple[int, int]
    """(width, height) of the swatch at working resolution."""
    matrix: Matrix = IDENTITY
    """Row-major 2x2 map from the swatch's (x, y) to the view's, about their centres."""
    beyond: tuple[int, int] = (0, 0)
    """Working pixels by which a seamless swatch is carried on, to the right and down."""
    wraps: bool = False
    """Whether patches may run off one side of it and on at the other."""

    @property
    def linear(self) -> np.ndarray:
        return np.reshape(self.matrix, (2, 2))

    @property
    def turn(self) -> np.ndarray:
        """The rotation and mirror alone, without scale or stretch."""
        left, _, right = np.linalg.svd(self.linear)
        return left @ right

    @property
    def is_exact(self) -> bool:
        """Whether its pixels are the swatch's own, only turned by right angles or mirrored."""
        return bool(np.allclose(self.linear, np.round(self.turn)))

    @property
    def size(self) -> tuple[int, int]:
        return self.size_for((self.swatch_size[0] + self.beyond[0], self.swatch_size[1] + self.beyond[1]))

    def size_for(self, swatch_size: tuple[int, int]) -> tuple[int, int]:
        width, height = np.ceil(np.abs(self.linear) @ swatch_size - 1e-6)
        return int(width), int(height)

    def carried_on(self, image: np.ndarray) -> np.ndarray:
        """Return a (height, width, channels) image of the swatch, at any resolution, with what lies `beyond` it."""
        if not any(self.beyond):
            return image
        across, down = np.rint(np.multiply(self.beyond, pixels.size_of(image)) / self.swatch_size).astype(int)
        return np.pad(image, ((0, down), (0, across), (0, 0)), mode="wrap")

    def warp(self, image: np.ndarray, *, order: int = 3, outside: float | None = None) -> np.ndarray:
        """Return a float (height, width, channels) image of the swatch, at any resolution, in this view."""
        if self.matrix == IDENTITY:
            return image
        width, height = self.size_for(pixels.size_of(image))
        back = np.linalg.inv(self.linear)[::-1, ::-1]
        shift = (np.array(image.shape[:2]) - 1) / 2 - back @ ((np.array([height, width]) - 1) / 2)
        exact = np.allclose(back, np.round(back))
        options = {"mode": "nearest"} if outside is None else {"mode": "grid-constant", "cval": outside}
        planes = [
            ndimage.affine_transform(plane, back, shift, (height, width), order=0 if exact else order, **options)
            for plane in np.moveaxis(image, 2, 0)
        ]
        return np.clip(
            np.stack(planes, axis=2), image.min(axis=(0, 1)) if outside is None else None, image.max(axis=(0, 1))
        )

    def turn_normals(self, normals: np.ndarray, green_up: bool) -> np.ndarray:
        """Turn encoded tangent-space normals as this view turns the picture."""
        if self.matrix == IDENTITY:
            return normals
        flip = np.diag([1.0, -1.0 if green_up else 1.0])
        turned = normals.copy()
        turned[..., :2] = (normals[..., :2] - 0.5) @ (flip @ self.turn @ flip).T + 0.5
        return turned


def make_views(
    sizes: Sequence[tuple[int, int]], rotations: Sequence[float], mirror: bool, scales: Sequence[float]
) -> list[View]:
    """Return every combination for each swatch, the plain view first. Rotations are in degrees."""
    matrices: list[Matrix] = []
    for scale in (1.0, *scales):
        for angle in np.radians([0.0, *rotations]):
            cos, sin = round(float(np.cos(angle)), 12) * scale, round(float(np.sin(angle)), 12) * scale
            matrices += [(flip * cos, sin, -flip * sin, cos) for flip in ((1, -1) if mirror else (1,))]
    return [View(index, size, matrix) for index, size in enumerate(sizes) for matrix in dict.fromkeys(matrices)]


def stretched(view: View, stretch: np.ndarray) -> View:
    a, b, c, d = map(float, (stretch @ view.linear).ravel())
    return replace(view, matrix=(a, b, c, d), wraps=False)


def unit_normals(encoded: np.ndarray) -> np.ndarray:
    """Rescale encoded normals to unit length."""
    vectors = pixels.to_float(encoded)[..., :3] * 2 - 1
    length = np.sqrt(np.einsum("...c,...c->...", vectors, vectors))[..., None]
    result = encoded.copy()
    result[..., :3] = (
        np.where(length > 1e-4, vectors / np.maximum(length, 1e-4), np.array([0, 0, 1], np.float32)) * 0.5 + 0.5
    )
    return result
