"""Whole PBR sets through the raster jobs. A set is a dictionary of images by role."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import validate
from .endless.building import build_endless
from .endless.texture import EndlessTexture
from .formats.map_names import ROLES
from .raster import photos, pixels
from .raster.result import Synthesis
from .raster.source_map import check_proportions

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
class Swatches:
    """One or more sets with the same roles, the leading role first."""

    sets: list[MapSet]

    @classmethod
    def prepare(cls, sets: Sequence[MapSet], *, flatten: bool = False, corners: Any = None) -> "Swatches":
        """Check the sets, rectify them to `corners` (pixels of the leading map) and flatten their light."""
        roles = [role for role in ROLES if any(role in maps for maps in sets)]
        prepared = []
        for maps in sets:
            size = pixels.size_of(next(iter(maps.values())))
            for role, image in maps.items():
                check_proportions(image, size, f"The {ROLES[role].label} map")
            if corners is not None:
                maps = {
                    role: photos.rectify(image, np.reshape(corners, (-1, 2)) * np.divide(image.shape[1::-1], size))
                    for role, image in maps.items()
                }
            if flatten and "color" in maps:
                maps = maps | {"color": photos.flatten_light(maps["color"])}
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

    def endless(self, seed: int, *, relief: bool = True, **options: Any) -> EndlessTexture:
        """Return the first set as an endless texture, with its maps named by role."""
        texture = build_endless(self.samples[0], seed, match=[maps[0] for maps in self.matched(relief)], **options)
        return replace(
            texture, maps={role: (validate.image(image), ROLES[role].kind) for role, image in self.sets[0].items()}
        )

    def wrap_options(self, relief: bool) -> dict[str, Any]:
        """Return the arguments of `synthesize_on_mesh` for the first set, mixed with a second if there is one."""
        options = {"sample": self.samples[0], "match": [maps[0] for maps in self.matched(relief)]}
        if len(self.sets) > 1:
            heights = [maps["height"] if "height" in maps and np.ptp(maps["height"]) else None for maps in self.sets]
            options |= {"second": self.samples[1], "heights": heights}
        return options


def _neutral(role: str, like: np.ndarray) -> np.ndarray:
    value = np.array(_NEUTRAL.get(role, (0.5,)))
    pixel = np.round(value * np.iinfo(like.dtype).max) if like.dtype.kind == "u" else value
    return np.broadcast_to(pixel.astype(like.dtype), (*like.shape[:2], len(value)))
