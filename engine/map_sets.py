"""Whole PBR sets through the raster jobs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, TypedDict, TypeVar, cast

import numpy as np

from . import pixels, validate
from .endless.lookup.texture import EndlessTexture
from .endless.prepare import build_endless
from .formats.map_names import ROLES
from .preparing import MapSet, Preparation, Prepared, prepare
from .progress import Callback
from .raster.replay.result import Synthesis
from .raster.stock.options import SourcingOptions
from .relief.derive import normals_of
from .remembering import recalled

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


Options = TypeVar("Options", bound=SourcingOptions)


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
    prepared: list[Prepared]
    """What was done to each."""

    @classmethod
    def prepare(
        cls, given: Sequence[tuple[MapSet, Preparation]], sourcing: SourcingOptions | None = None
    ) -> "Swatches":
        """Check and prepare the sets, and give each the roles that any has. `sourcing` has a mask for the first few."""
        masks = [] if sourcing is None or sourcing["mask"] is None else validate.as_list(sourcing["mask"])
        # Vectors that were measured on the photograph would not fit a straightened one.
        measured = sourcing is not None and not isinstance(sourcing["lattice"], str | None)
        prepared = [recalled(prepare, maps, how, mask, measured) for (maps, how), mask in zip_longest(given, masks)]
        roles = [role for role in ROLES if any(role in one.maps for one in prepared)]
        sets = [
            {role: maps[role] if role in maps else neutral(role, next(iter(maps.values()))) for role in roles}
            for maps in (one.maps for one in prepared)
        ]
        return cls(sets, prepared)

    def fitted(self, options: Options) -> Options:
        """Return options that were meant for the swatches as given, fitted to them as they now are."""
        first, changed = self.prepared[0], dict[str, Any](options)
        masks = [
            np.zeros(sample.shape[:2], bool) if one.mask is None else one.mask
            for one, sample in zip(self.prepared, self.samples, strict=True)
        ]
        changed["mask"] = masks if any(one.mask is not None for one in self.prepared) else None
        if first.zoom != 1 and not isinstance(options["lattice"], str | None):
            changed["lattice"] = np.multiply(changed["lattice"], first.zoom)
        if changed.get("patch_size"):
            changed["patch_size"] = round(changed["patch_size"] * first.zoom)
        if "scale" in changed:
            changed["scale"] *= first.width
        return cast(Options, changed)

    @property
    def notes(self) -> list[str]:
        return [note for one in self.prepared for note in one.notes]

    @property
    def derived(self) -> bool:
        """Whether all but the colour was derived."""
        return all(one.derived for one in self.prepared)

    @property
    def derived_roughness(self) -> float:
        """The first set's mean, if that was derived; or else zero."""
        return round(float(self.sets[0]["roughness"][::4, ::4].mean()) / 255, 2) if self.prepared[0].derived else 0.0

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
        wanted &= not self.derived  # Derived relief says nothing that the colour does not.
        return [self.maps(role) for role in MATCHED if wanted and role in self.roles[1:]][:1]

    def exportable(self, depth: float) -> "Swatches":
        """Add roughness for gloss, and normals for a height `depth` widths deep. Exporters take only those."""
        sets = [dict(maps) for maps in self.sets]
        for maps in sets if len(self.roles) > 1 else ():
            if "gloss" in maps and not {"roughness", "arm"} & set(maps):
                maps["roughness"] = pixels.to_depth(1 - pixels.to_float(maps["gloss"]), maps["gloss"].dtype)
            if "height" in maps and "normal" not in maps:
                height = np.nan_to_num(pixels.to_float(maps["height"][..., 0]))
                maps["normal"] = pixels.to_depth(normals_of(height * np.float32(depth * height.shape[1])), np.uint8)
        return replace(self, sets=sets)

    def through(self, result: Synthesis) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each role's result, large ones one at a time so that only one need be in memory."""
        return zip(
            self.roles, result.apply_all((self.maps(role), ROLES[role].kind) for role in self.roles), strict=True
        )

    def endless(self, seed: int, relief: bool, sourcing: SourcingOptions, progress: Callback) -> EndlessTexture:
        """Return the first set as an endless texture, with its maps named by role."""
        match = [maps[0] for maps in self.matched(relief)]
        texture = build_endless(self.samples[0], seed, match=match, progress=progress, **self.fitted(sourcing))
        maps = {role: (validate.image(image), ROLES[role].kind) for role, image in self.sets[0].items()}
        return replace(texture, maps=maps, notes=[*self.notes, *texture.notes])

    def for_wrap(self, relief: bool) -> WrapSwatches:
        """Return the first set, to be mixed with a second if there is one."""
        match = [maps[0] for maps in self.matched(relief)]
        if len(self.sets) == 1:
            return WrapSwatches(sample=self.samples[0], match=match, second=None, heights=None)
        heights = [maps["height"] if "height" in maps and np.ptp(maps["height"]) else None for maps in self.sets]
        return WrapSwatches(sample=self.samples[0], match=match, second=self.samples[1], heights=heights)


def neutral(role: str, like: np.ndarray) -> np.ndarray:
    """Return a map of one value, for a swatch that has none of this role."""
    value = np.array(_NEUTRAL.get(role, (0.5,)))
    pixel = np.round(value * np.iinfo(like.dtype).max) if like.dtype.kind == "u" else value
    return np.broadcast_to(pixel.astype(like.dtype), (*like.shape[:2], len(value)))
