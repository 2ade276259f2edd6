"""What every endless texture offers, whichever format it was saved in."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...errors import SwatchworkError
from ...parallel.threads import by_rows
from ...validate import check_proportions

MOST_SEED = 1021**2 // 2  # A shader's single precision holds it, and three times it, exactly.
CHUNK = 2**16  # Scattered pixels to a batch. With fewer, threads wait for each other.
FARTHEST = 2**52  # Whole numbers stay exact as doubles up to here.
Same = TypeVar("Same", bound="EndlessTexture")


@dataclass(eq=False, kw_only=True)
class EndlessTexture(ABC):
    maps: dict[str, tuple[np.ndarray, str]] = field(repr=False)
    """The swatch's maps by name, each with its kind. The first is the default."""
    seed: int = 0
    rejected: frozenset[int] = frozenset()
    regular: bool = False
    """Whether it keeps a lattice."""
    notes: list[str] = field(default_factory=list)
    _atlases: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    @property
    def swatch_size(self) -> tuple[int, int]:
        return pixels.size_of(next(iter(self.maps.values()))[0])

    @property
    @abstractmethod
    def period(self) -> int:
        """A step to the right, in pixels, that keeps any lattice in its place."""

    def region(self, x: int, y: int, width: int, height: int, *, name: str | None = None) -> np.ndarray:
        """Return the (height, width, channels) pixels from the top-left corner (x, y) on."""
        (width, height), atlas = validate.size((width, height)), self.atlas(name)
        if not all(isinstance(n, Integral) and abs(int(n)) < FARTHEST for n in (x, y)):
            raise SwatchworkError(
                f"A region starts at whole pixels within {FARTHEST:.0e} of the origin, not at {x!r}, {y!r}."
            )
        result = np.empty((height, width, atlas.shape[2]), atlas.dtype)
        self._fill(result, int(x), int(y), self._named(name))
        return result

    def sample(self, xy: ArrayLike, *, name: str | None = None) -> np.ndarray:
        """Return (n, channels) for (n, 2) whole pixels, each found with no regard to any other."""
        points, atlas = np.asarray(xy), self.atlas(name)
        if points.ndim != 2 or points.shape[1] != 2 or points.dtype.kind not in "iu":
            raise SwatchworkError(f"Pixels must be whole numbers shaped (n, 2), not {points.dtype} {points.shape}.")
        if len(points) and max(int(points.max()), -int(points.min())) >= FARTHEST:
            raise SwatchworkError(f"Pixels must lie within {FARTHEST:.0e} of the origin.")
        own = self._named(name)
        if not len(points):
            return np.empty((0, atlas.shape[2]), atlas.dtype)
        x, y = np.ascontiguousarray(points.T, np.int64)
        return by_rows(lambda rows: self._pixels(x[rows], y[rows], own), len(points), CHUNK)

    def atlas(self, name: str | None = None) -> np.ndarray:
        """Return the image that all of one map's pixels are read from. A shader reads it too."""
        name = self._named(name)
        if name not in self._atlases:
            self._atlases[name] = self._replayed(*self.maps[name])
        return self._atlases[name]

    def atlases(self) -> Iterator[np.ndarray]:
        """Yield the atlas of each map in turn, at the swatch's resolution. None is kept."""
        return self._replayed_set(self.only(name).maps[name] for name in self.maps)

    def _replayed_set(self, maps: Iterable[tuple[np.ndarray, str]]) -> Iterator[np.ndarray]:
        return (self._replayed(image, kind) for image, kind in maps)

    def with_map(self: Same, name: str, image: ArrayLike, *, kind: str = "color") -> Same:
        """Return this texture with another map of its swatch, aligned with the rest. See `Synthesis.apply`."""
        checked = validate.image(image, "The map")
        check_proportions(checked, self.swatch_size, f"The {name} map")
        return replace(self, maps={**self.maps, name: (checked, kind)}, _atlases={})

    def only(self: Same, name: str) -> Same:
        """Return one map on its own, with a cache of its own that goes when it does."""
        image, kind = self.maps[self._named(name)]
        if image.shape[1::-1] != self.swatch_size:
            image = pixels.to_depth(pixels.resize(image, self.swatch_size), image.dtype)
        return replace(self, maps={name: (image, kind)}, _atlases={})

    def with_seed(self: Same, seed: int) -> Same:
        """Return another endless arrangement of the same patches."""
        validate.generator(seed)
        return replace(self, seed=int(seed) % MOST_SEED)

    @abstractmethod
    def without(self: Same, rejected: Iterable[int]) -> Same:
        """Return this texture without the patches of these numbers on `sheet`."""

    @abstractmethod
    def sheet(self) -> np.ndarray:
        """Return an RGB picture of the patches, each with its number."""

    @abstractmethod
    def _replayed(self, image: np.ndarray, kind: str) -> np.ndarray:
        """Return the atlas of one map of the swatch."""

    @abstractmethod
    def _fill(self, result: np.ndarray, x: int, y: int, name: str) -> None:
        """Fill a region whose top-left corner is (x, y)."""

    @abstractmethod
    def _pixels(self, x: np.ndarray, y: np.ndarray, name: str) -> np.ndarray:
        """Return (n, channels)."""

    def _named(self, name: str | None) -> str:
        return next(iter(self.maps)) if name is None else validate.choice(name, self.maps, "map")


def checked_numbers(rejected: Iterable[int], count: int) -> frozenset[int]:
    numbers = frozenset(rejected)
    if unknown := sorted(numbers - set(range(count))):
        raise SwatchworkError(f"There is no patch {unknown[0]}: they are numbered 0 to {count - 1}.")
    return frozenset(map(int, numbers))
