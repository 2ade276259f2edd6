"""Whole PBR sets through the raster jobs. A set is a dictionary of images by role."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import pixels, validate
from .endless.lookup import EndlessTexture
from .endless.prepare import build_endless
from .formats.map_names import ROLES
from .photo import light, perspective
from .progress import Callback
from .raster.replay.result import Synthesis
from .raster.sources.options import SourcingOptions
from .validate import check_proportions

MapSet = dict[str, np.ndarray]
MATCHED = ("height", "normal", "normal_directx")
# What a swatch stands in with for a map that only the others have.
_NEUTRAL = {
    "normal": (0.5, 0.5, 1),
    "normal_directx": (0.5, 0.5, 1),
    "arm": (1, 0.5, 0),
    "metallic": (0,),
    "emission": (0,),
    "opacity": (1,),
    "occlusion": (1,),
}


@dataclass(frozen=True)
class Preparation:
    """What is done to a photograph first."""

    flatten: bool = False
    corners: ArrayLike | None = None
    """To rectify it to, in pixels of the leading map."""


AS_THEY_ARE = Preparation()


class WrapSwatches(TypedDict):
    """The keywords of `synthesize_on_mesh` that hold images."""

    sample: np.ndarray
    match: list[np.ndarray]
    second: np.ndarray | None
    heights: list[np.ndarray | None] | None


@dataclass(frozen=True)
class Swatches:
    """One or more sets with the same roles, the leading role first."""

    sets: list[MapSet]

    @classmethod
    def prepare(cls, sets: Sequence[MapSet], preparation: Preparation = AS_THEY_ARE) -> "Swatches":
        """Check and prepare the sets, and give each the roles that any has."""
        flatten, corners = preparation.flatten, preparation.corners
        roles = [role for role in ROLES if any(role in maps for maps in sets)]
        prepared = []
        for maps in sets:
            size = pixels.size_of(next(iter(maps.values())))
            for role, image in maps.items():
                check_proportions(image, size, f"The {ROLES[role].label} map")
            if corners is not None:
                maps = {
                    role: perspective.rectify(image, np.reshape(corners, (-1, 2)) * np.divide(image.shape[1::-1], size))
                    for role, image in maps.items()
                }
            if flatten and "color" in maps:
                maps = maps | {"color": light.flatten_light(maps["color"])}
            lead = next(iter(maps.values()))
            prepared.append({role: maps[role] if role in maps else _neutral(role, lead) for role in roles})
        return cls(prepared)

    @property
    def roles(self) -> list[str]:
        return list(self.sets[0])

    @property
    def samples(self) -> list[np.ndarray]:
        return self.maps(self.roles[0])

    def maps(self, role: str) -> list[np.ndarray]:
        return [maps[role] for maps in self.sets]

    def matched(self, wanted: bool = True) -> list[list[np.ndarray]]:
        """Return the relief maps that should guide the match: height if there is one, else normals."""
        return [self.maps(role) for role in MATCHED if wanted and role in self.roles[1:]][:1]

    def through(self, result: Synthesis) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each role's result, one at a time so that only one need be in memory."""
        return ((role, result.apply(self.maps(role), kind=ROLES[role].kind)) for role in self.roles)

    def endless(self, seed: int, relief: bool, sourcing: SourcingOptions, progress: Callback) -> EndlessTexture:
        """Return the first set as an endless texture, with its maps named by role."""
        match = [maps[0] for maps in self.matched(relief)]
        texture = build_endless(self.samples[0], seed, match=match, progress=progress, **sourcing)
        return replace(
            texture, maps={role: (validate.image(image), ROLES[role].kind) for role, image in self.sets[0].items()}
        )

    def for_wrap(self, relief: bool) -> WrapSwatches:
        """Return the first set, to be mixed with a second if there is one."""
        match = [maps[0] for maps in self.matched(relief)]
        if len(self.sets) == 1:
            return WrapSwatches(sample=self.samples[0], match=match, second=None, heights=None)
        heights = [maps["height"] if "height" in maps and np.ptp(maps["height"]) else None for maps in self.sets]
        return WrapSwatches(sample=self.samples[0], match=match, second=self.samples[1], heights=heights)


def _neutral(role: str, like: np.ndarray) -> np.ndarray:
    value = np.array(_NEUTRAL.get(role, (0.5,)))
    pixel = np.round(value * np.iinfo(like.dtype).max) if like.dtype.kind == "u" else value
    return np.broadcast_to(pixel.astype(like.dtype), (*like.shape[:2], len(value)))
