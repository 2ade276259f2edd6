"""The cells that patches are laid in, and the random numbers that each cell draws.

The points of a triangular lattice fall into three tiers, so that each triangle has one corner in
each. A point's cell is the six triangles around it. The cells of one tier therefore cover the
plane once, and any pixel lies in three cells. Saved textures depend on all the arithmetic here.
"""

from dataclasses import dataclass

import numpy as np

TIERS = 3
EXACT = 2**24  # Whole numbers of this range, around zero, are exact in a shader.


@dataclass(frozen=True)
class Honeycomb:
    basis: tuple[tuple[int, int], tuple[int, int]]
    """The (x, y) steps in pixels from a point to two neighbours, the second clockwise from the first as seen."""
    jitter: tuple[int, int] = (0, 0)
    """How many pixels a patch may lie off its cell's centre, across and down."""

    @property
    def area(self) -> int:
        """Of the lattice, for each point."""
        (a, b), (c, d) = self.basis
        return a * d - b * c

    @property
    def neighbours(self) -> np.ndarray:
        """A cell's six corners, as x + iy. The even ones are centres of the next tier, and the odd of the last."""
        first, second = (complex(*step) for step in self.basis)
        return np.array([first, second, second - first, -first, -second, first - second])

    @property
    def reach(self) -> tuple[int, int]:
        """Half a cell's width and height."""
        return int(self.neighbours.real.max()), int(self.neighbours.imag.max())

    def triangles(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return (2, ...) numbers that name the triangle that each pixel's centre lies in, for `cells`."""
        (a, b), (c, d) = self.basis
        # Whole multiples of the area are taken out first, or the products would overflow.
        (far_x, x), (far_y, y) = divided(x, self.area), divided(y, self.area)
        u, v = (2 * x + 1) * d - (2 * y + 1) * c, (2 * y + 1) * a - (2 * x + 1) * b
        u, v, both = (part // (2 * self.area) for part in (u, v, u + v))
        far_u, far_v = far_x * d - far_y * c, far_y * a - far_x * b
        return np.array([u + both + 2 * far_u + far_v, v - u + far_v - far_u])

    def cells(self, triangles: np.ndarray, tier: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the two indices of the cell of one tier that each triangle is part of."""
        return (triangles[0] + (2 - 2 * tier)) // 3, (triangles[1] + (1 + tier)) // 3

    def centres(self, p: np.ndarray, q: np.ndarray, tier: int) -> tuple[np.ndarray, np.ndarray]:
        (a, b), (c, d), i, j = *self.basis, p - q + tier, p + 2 * q
        return i * a + j * c, i * b + j * d

    def around(self, x: int, y: int, width: int, height: int, tier: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the indices of a tier's cells that may reach into a box."""
        corners = self.triangles(np.array([x, x + width] * 2), np.array([y, y + height]).repeat(2))
        p, q = np.meshgrid(*(np.arange(own.min() - 1, own.max() + 2) for own in self.cells(corners, tier)))
        (across, down), (wide, high) = self.centres(p, q, tier), self.reach
        near = (across > x - wide) & (across < x + width + wide) & (down > y - high) & (down < y + height + high)
        return p[near], q[near]

    def own_pixels(self) -> np.ndarray:
        """Return which pixels within `reach` of a cell's centre belong to it."""
        (a, b), (c, d), (wide, high) = *self.basis, self.reach
        x, y = 2 * np.arange(-wide, wide) + 1, 2 * np.arange(-high, high)[:, None] + 1
        own = np.ones((2 * high, 2 * wide), bool)
        for across, down in ((d, -c), (-b, a), (d - b, a - c)):
            own &= (x * across >= -2 * self.area - y * down) & (x * across < 2 * self.area - y * down)
        return own


def divided(numbers: np.ndarray, by: int) -> tuple[np.ndarray, np.ndarray]:
    """Like `np.divmod`, which is several times slower than plain division."""
    whole = numbers // by
    return whole, numbers - whole * by


def draws(p: np.ndarray, q: np.ndarray, key: int) -> np.ndarray:
    """Return (3, ...) float32 from 0 to 1: the colour of Blender's White Noise node at (p, q, key).

    That node is Jenkins's lookup3 hash of the numbers' bits. One node in place of a hash made of
    math nodes keeps the shader quick, and exporters that follow every path through it from hanging.
    """
    (far_p, p), (far_q, q) = (divided(index + EXACT // 2, EXACT) for index in (p, q))
    x, y = ((index - EXACT // 2).astype(np.float32).view(np.uint32) for index in (p, q))
    z = np.float32(key).view(np.uint32) + (far_p * 0x9E3779B1 + far_q * 0x85EBCA77).astype(np.uint32)
    first, (a, b, c) = _final(*_begun(x, y, z)), _mixed(*(part + np.uint32(4) for part in _begun(x, y, z)))
    others = [_final(a + np.float32(w).view(np.uint32), b, c) for w in (1, 2)]
    return np.array([first, *others]).astype(np.float32) / np.float32(2**32)


def _begun(*words: np.ndarray) -> list[np.ndarray]:
    return [word + np.uint32(0xDEADBEEF + 4 * len(words) + 13) for word in words]


def _turned(word: np.ndarray, bits: int) -> np.ndarray:
    return (word << np.uint32(bits)) | (word >> np.uint32(32 - bits))


def _mixed(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    for bits in (4, 6, 8, 16, 19, 4):
        a, b, c = b, c + b, (a - c) ^ _turned(c, bits)
    return a, b, c


def _final(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    for bits in (14, 11, 25, 16, 4, 14, 24):
        a, b, c = b, (c ^ b) - _turned(b, bits), a
    return b
