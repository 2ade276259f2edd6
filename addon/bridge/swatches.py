"""Read a job's images and map sets, falling back on the copies that an earlier result kept."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...engine import files
from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES, find_set
from ...engine.map_sets import MapSet
from ...engine.raster import pixels
from .. import gallery, layers
from ..layers import KEPT
from ..settings import TURNS, RasterSettings
from . import images, material_maps
from .images import Source


class Reader:
    def __init__(self, earlier: Any = None) -> None:
        """`earlier` is the result being made again, if there is one."""
        self.sources: dict[str, Source] = {}
        self.notes: list[str] = []
        self.name = ""
        self._copies = {} if earlier is None else layers.parts(earlier)

    def swatch(self, slot: str, source: str, choices: tuple[str, str, Any, Any], find_maps: bool = True) -> MapSet:
        """Return a swatch's maps. `choices` holds its gallery name, path, image and material."""
        name, path, image, material = choices
        if source == "GALLERY":
            self.name = self.name or gallery.label(name)
            return self._read(slot, lambda: _from_file(gallery.path(name), True))
        if source == "FILE":
            self.name = self.name or Path(path.replace("\\", "/")).stem
            return self._read(slot, lambda: _from_file(images.resolve(_chosen(path, "a swatch file")), find_maps))
        block = image if source == "IMAGE" else material
        self.name = self.name or (Path(block.name).stem if block else "Swatch")
        read = _from_image if source == "IMAGE" else lambda material, _: material_maps.read(material, self.notes)
        return self._read(slot, lambda: read(_chosen(block, f"a swatch {source.lower()}"), find_maps))

    def main(self, settings: RasterSettings) -> MapSet:
        return self.swatch(
            "swatch",
            settings.source,
            (settings.gallery, settings.path, settings.image, settings.material),
            settings.find_maps,
        )

    def picture(self, slot: str, image: Any, needed: str = "") -> np.ndarray | None:
        """Return a mask or guide. `needed` names it if it must be there."""
        if image is None and not needed:
            return None
        return self._read(slot, lambda: {"color": images.read_image(_chosen(image, needed), "color")})["color"]

    def sourcing(self, settings: RasterSettings, sets: list[MapSet]) -> dict[str, Any]:
        """Return the engine's options for how the swatches may be used. The mask is the first one's."""
        mask = self.picture("mask", settings.mask)
        vectors = [vector for vector in (settings.lattice_a, settings.lattice_b) if any(vector)]
        turns = TURNS[settings.turns]
        return {
            "mask": None
            if mask is None
            else [mask, *(np.zeros(next(iter(maps.values())).shape[:2], np.uint8) for maps in sets[1:])],
            "rotations": [360 * turn / turns for turn in range(1, turns)],
            "mirror": settings.mirror,
            "lattice": {"AUTO": "auto", "NONE": None, "CUSTOM": vectors}[settings.lattice],
        }

    def space(self, role: str) -> str | None:
        """Return the colour space that a result for this role should have."""
        source = self.sources.get(f"swatch {role}")
        return source.space if source else None

    def keep(self) -> dict[str, Any]:
        """Pack a copy of everything read, and return the copies as a result's parts."""
        return {KEPT + key: images.keep(source) for key, source in self.sources.items()}

    def _read(self, slot: str, read: Callable[[], dict[str, Source]]) -> MapSet:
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
        if "normal_directx" in maps:  # Blender and glTF both have green pointing up.
            flipped = pixels.to_float(directx := maps.pop("normal_directx")).copy()
            flipped[..., 1:2] = 1 - flipped[..., 1:2]
            maps.setdefault("normal", pixels.to_depth(flipped, directx.dtype))
        return {role: maps[role] for role in ROLES if role in maps}


def preparation(settings: RasterSettings, maps: MapSet) -> dict[str, Any]:
    """Return the arguments of `Swatches.prepare`."""
    height, width = next(iter(maps.values())).shape[:2]
    corners = (np.reshape(settings.corners, (4, 2)) * (1, -1) + (0, 1)) * (width, height)
    return {"flatten": settings.flatten, "corners": corners if settings.rectify else None}


def _chosen(value: Any, what: str) -> Any:
    if not value:
        raise SwatchworkError(f"Choose {what} first.")
    return value


def _from_file(path: Path, find_maps: bool) -> dict[str, Source]:
    paths = find_set(files.existing(path)) if find_maps else {"color": path}
    return {role: images.read_file(file, ROLES[role].kind) for role, file in paths.items()}


def _from_image(image: Any, find_maps: bool) -> dict[str, Source]:
    path = images.resolve(image.filepath, image.library)
    paths = find_set(path) if find_maps and image.source == "FILE" and path.is_file() else {"color": path}
    return {
        role: images.read_image(image, ROLES[role].kind) if file == path else images.read_file(file, ROLES[role].kind)
        for role, file in paths.items()
    }
