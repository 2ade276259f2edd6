"""Format 1: which block of the atlas shows at each place of the plane.

The plane is a grid of blocks. Those with two even coordinates are corners, each with a random
colour. Between them lie edges and faces, made to fit every combination of their corners' colours:
a set of Wang tiles. A hash then picks one of each block's variants.

Only +, -, * and // are used, on whole numbers below 2 ** 22. The same functions therefore run on
NumPy integers and build the shader's float32 math nodes, and both give the same answer.
Saved textures and .blend files depend on every constant here.
"""

from dataclasses import dataclass
from typing import Any

PRIME = 1021  # Its square is exact in a shader's single precision.
_DIGIT_WEIGHTS = (389, 751, 157, 613, 877, 271)  # Arbitrary, and part of the stored format,
_ROUND_KEYS = (101, 467, 23, 829, 331)  # as are these.


def modulo(value: Any, divisor: Any) -> Any:
    return value - value // divisor * divisor


def split(value: Any, digits: int) -> tuple[Any, Any]:
    """Return a coordinate's last digit in base `PRIME`, and a key from its next `digits`.

    Digits are balanced around zero, so those that a shader's floats cannot reach add nothing.
    """
    key, high = 0, (value + PRIME // 2) // PRIME
    last = value - high * PRIME + PRIME // 2
    for weight in _DIGIT_WEIGHTS[: digits - 1]:
        higher = (high + PRIME // 2) // PRIME
        key, high = key + (high - higher * PRIME) * weight, higher
    return last, modulo(key + modulo(high, PRIME) * _DIGIT_WEIGHTS[digits - 1], PRIME)


def scramble(x: tuple[Any, Any], y: tuple[Any, Any], seed: tuple[Any, Any], salt: int) -> Any:
    """Return a number below `PRIME` from `split` values, by a Feistel network of squares."""
    a, b = x[0], y[0]
    for constant, key in zip(_ROUND_KEYS, (x[1] + seed[0], y[1] + seed[1], seed[0], x[1], y[1]), strict=True):
        a, b = b, modulo(a + b * b + key + (constant + salt), PRIME)
    return b


@dataclass(frozen=True)
class Layout:
    colours: int
    variants: tuple[int, int, int, int]
    """For corners, edges across, edges down and faces."""

    @property
    def grounds(self) -> list[int]:
        """How many blocks of each kind there are before variants."""
        return [self.colours**power for power in (1, 2, 2, 4)]

    @property
    def starts(self) -> list[int]:
        """The first atlas entry of each kind, and then the number of entries."""
        sizes = [count * variants for count, variants in zip(self.grounds, self.variants, strict=True)]
        return [sum(sizes[:kind]) for kind in range(5)]

    @property
    def columns(self) -> int:
        return int((self.starts[-1] - 1) ** 0.5) + 1

    @property
    def rows(self) -> int:
        return -(-self.starts[-1] // self.columns)

    def entry(self, i: Any, j: Any, seed: Any, digits: int) -> Any:
        """Return the atlas entry of block column `i`, row `j`. Coordinates have at most `digits` + 1 digits."""
        left, top = i // 2, j // 2
        odd_x, odd_y = i - left * 2, j - top * 2
        key = split(seed, 1)
        xs, ys = [split(left, digits), split(left + odd_x, digits)], [split(top, digits), split(top + odd_y, digits)]
        (a, b), (c, d) = ([modulo(scramble(x, y, key, 0), self.colours) for x in xs] for y in ys)
        n, both = self.colours, odd_x * odd_y

        def by_kind(values: list[Any]) -> Any:
            corner, across, down, face = values[:4]
            return odd_x * (across - corner) + odd_y * (down - corner) + both * (face - across - down + corner) + corner

        ground = by_kind([a, a + b * n, a + c * n, a + b * n + c * n**2 + d * n**3])
        variants = by_kind(list(self.variants))
        own = scramble((xs[0][0] + odd_x * 7, xs[0][1]), (ys[0][0] + odd_y * 11, ys[0][1]), key, 500)
        return by_kind(self.starts) + ground * variants + modulo(own, variants)
