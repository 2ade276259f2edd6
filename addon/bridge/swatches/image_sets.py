"""Read a job's images and map sets, falling back on the copies that an earlier result kept."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from bpy.types import ID, Image, Material

from ....engine.errors import SwatchworkError
from ....engine.formats import icc
from ....engine.formats.libraries import downloads, reading
from ....engine.formats.map_names import ROLES, find_set
from ....engine.preparing import ENDLESS_PIXELS, CleanUp, MapSet, Preparation
from ....engine.raster.stock.options import LatticeChoice, SourcingOptions
from ...gallery import catalog
from ...layers import record
from ...layers.record import KEPT
from ...settings import dabs
from ...settings.shared import TURNS, RasterSettings
from .. import images
from ..images import Source
from . import material_maps

Chosen = TypeVar("Chosen")


class Reader:
    def __init__(self, earlier: ID | None = None) -> None:
        """`earlier` is the result being made again, if there is one."""
        self.sources: dict[str, Source] = {}
        self.notes: list[str] = []
        self.name = ""
        parts = {} if earlier is None else record.parts(earlier)
        self._copies = {key: part for key, part in parts.items() if isinstance(part, Image)}

    def swatch(
        self, slot: str, source: str, choices: tuple[str, str, Image | None, Material | None], find_maps: bool = True
    ) -> MapSet:
        """Return a swatch's maps. `choices` holds its gallery name, path, image and material."""
        name, path, image, material = choices
        if source == "GALLERY":
            self.name = self.name or catalog.label(name)
            return self._read(slot, lambda: _from_files(find_set(catalog.path(name))))
        if source == "FILE":
            self.name = self.name or Path(path.replace("\\", "/")).stem
            return self._read(slot, lambda: self._from_path(images.resolve(_chosen(path, "a swatch file")), find_maps))
        block = image if source == "IMAGE" else material
        self.name = self.name or (Path(block.name).stem if block else "Swatch")
        if source == "IMAGE":
            return self._read(slot, lambda: self._from_image(_chosen(image, "a swatch image"), find_maps))
        return self._read(
            slot, lambda: material_maps.read(_chosen(material, "a swatch material"), self.notes), named=False
        )

    def main(self, settings: RasterSettings) -> MapSet:
        return self.swatch(
            "swatch",
            settings.source,
            (settings.gallery, settings.path, settings.image, settings.material),
            settings.find_maps,
        )

    def given(self, settings: RasterSettings) -> tuple[MapSet, Preparation]:
        """Return the main swatch, and what is to be done to it."""
        maps = self.main(settings)
        keeps_pixels = getattr(settings, "mode", "EXTEND") != "EXTEND"
        return maps, replace(preparation(settings, maps), profile=None if keeps_pixels else self._profile("swatch"))

    def further(self, slot: str, maps: MapSet, like: Preparation) -> tuple[MapSet, Preparation]:
        """Return another swatch that has been read, to be treated like the main one but for what is painted there."""
        return maps, replace(like, dabs=(), profile=self._profile(slot))

    def _profile(self, slot: str) -> icc.Profile | None:
        source = self.sources.get(f"{slot} color")
        # If Blender or the artist has named another colour space, that is the one that counts.
        return icc.embedded(source.content) if source and source.content and source.space == "sRGB" else None

    def picture(self, slot: str, image: Image | None) -> np.ndarray | None:
        """Return a mask or guide, if one is chosen."""
        return None if image is None else self.needed_picture(slot, image, "an image")

    def needed_picture(self, slot: str, image: Image | None, what: str) -> np.ndarray:
        return self._read(slot, lambda: {"color": images.read_image(_chosen(image, what), "color")})["color"]

    def sourcing(self, settings: RasterSettings) -> SourcingOptions:
        """Return the engine's options for how the swatches may be used. The mask is the first one's."""
        mask, turns = self.picture("mask", settings.mask), TURNS[settings.turns]
        vectors = [vector for vector in (settings.lattice_a, settings.lattice_b) if any(vector)]
        lattices: dict[str, LatticeChoice] = {"AUTO": "auto", "NONE": None, "CUSTOM": vectors}
        return SourcingOptions(
            mask=mask,
            rotations=[360 * turn / turns for turn in range(1, turns)],
            mirror=settings.mirror,
            lattice=lattices[settings.lattice],
        )

    def space(self, role: str) -> str | None:
        """Return the colour space that a result for this role should have."""
        source = self.sources.get(f"swatch {role}")
        return source.space if source else None

    def keep(self) -> dict[str, ID]:
        """Pack a copy of everything read, and return the copies as a result's parts."""
        return {KEPT + key: images.keep(source) for key, source in self.sources.items()}

    def _from_path(self, path: Path, find_maps: bool) -> dict[str, Source]:
        file = downloads.leading_file(path)
        return _from_files(self._set_of(file) if find_maps or file != path else {"color": path})

    def _from_image(self, image: Image, find_maps: bool) -> dict[str, Source]:
        path = images.resolve(image.filepath, image.library)
        paths = self._set_of(path) if find_maps and image.source == "FILE" and path.is_file() else {"color": path}
        return {
            role: images.read_image(image, ROLES[role].kind)
            if file == path
            else images.read_file(file, ROLES[role].kind)
            for role, file in paths.items()
        }

    def _set_of(self, path: Path) -> dict[str, Path]:
        paths = reading.set_of(path, lambda file, kind: images.read_file(file, kind).pixels)
        self.notes += reading.report(paths)
        return paths

    def _read(self, slot: str, read: Callable[[], dict[str, Source]], named: bool = True) -> MapSet:
        """Maps that are not `named` have their roles from a material's nodes, which leaves no doubt."""
        try:
            found = read()
        except SwatchworkError as error:
            copies = {
                key.rpartition(" ")[2]: image for key, image in self._copies.items() if key.startswith(f"{KEPT}{slot} ")
            }
            if not copies:
                raise
            found = {
                role: replace(images.read_image(image, ROLES[role].kind), name=image.name.removeprefix(".Swatch "))
                for role, image in copies.items()
            }
            self.notes.append(f"Used the copy kept in this file. {error}")
        self.sources |= {f"{slot} {role}": source for role, source in found.items()}
        maps = {role: source.pixels for role, source in found.items()}
        maps = reading.plain(maps, {role: own.name for role, own in found.items() if named}, self.notes)
        if "normal_directx" in maps:  # Blender and glTF both have green pointing up.
            maps.setdefault("normal", reading.green_flipped(maps.pop("normal_directx")))
        return {role: maps[role] for role in ROLES if role in maps}


def preparation(settings: RasterSettings, maps: MapSet) -> Preparation:
    """Return what is done to the main swatch, but for its colour profile."""
    height, width = next(iter(maps.values())).shape[:2]
    corners = (np.reshape(settings.corners, (4, 2)) * (1, -1) + (0, 1)) * (width, height)
    custom = CleanUp(settings.even_light, settings.straighten, settings.remove_litter)
    steps = {"AUTO": CleanUp(), "OFF": None, "CUSTOM": custom}[settings.clean_up]
    if getattr(settings, "mode", "EXTEND") != "EXTEND":  # These keep the swatch's own pixels.
        steps = None
    if steps and settings.job == "endless":
        steps = replace(steps, most_pixels=ENDLESS_PIXELS)
    painted = dabs.read(settings.leave_out) * (1, -1, 1) + (0, 1, 0)
    return Preparation(settings.flatten, corners if settings.rectify else None, steps, settings.derive_maps, painted)


def _chosen(value: Chosen | None, what: str) -> Chosen:
    if not value:
        raise SwatchworkError(f"Choose {what} first.")
    return value


def _from_files(paths: dict[str, Path]) -> dict[str, Source]:
    return {role: images.read_file(file, ROLES[role].kind) for role, file in paths.items()}
