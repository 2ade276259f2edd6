"""Load the swatches that a command names, and name its outputs."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...engine.formats import icc
from ...engine.formats.libraries import downloads, reading
from ...engine.formats.map_names import ROLES, role_of
from ...engine.map_sets import Swatches
from ...engine.photo.clean_up import MOST_PIXELS
from ...engine.preparing import CleanUp, Preparation
from ...engine.raster.stock.options import SourcingOptions
from .. import console
from ..parser import CLEAN_UP_STEPS
from .images import read_image


def map_files(path: Path, whole_set: bool, *, quietly: bool = False) -> dict[str, Path]:
    """Return a swatch's files by role. Even alone, a normal map is known by its name."""
    file = downloads.leading_file(path)
    if not whole_set and file == path:
        role = role_of(path.stem) or "color"
        return {role if role.startswith("normal") or role == "height" else "color": path}
    paths = reading.set_of(file, read_image)
    console.notes([] if quietly else reading.report(paths))
    return paths


def read_set(paths: dict[str, Path]) -> dict[str, np.ndarray]:
    maps, notes = {role: read_image(path, ROLES[role].kind) for role, path in paths.items()}, list[str]()
    maps = reading.plain(maps, {role: path.name for role, path in paths.items()}, notes)
    console.notes(notes)
    return maps


def profile_of(paths: dict[str, Path]) -> icc.Profile | None:
    return icc.embedded(paths["color"].read_bytes()) if "color" in paths else None


def load(
    sets: Sequence[dict[str, Path]], options: argparse.Namespace, most_pixels: int | None = MOST_PIXELS
) -> tuple[Swatches, SourcingOptions]:
    """Return the swatches, and how they may be used as given. With no `most_pixels`, all keep their own pixels."""
    mask = None if options.mask is None else [read_image(options.mask, "data")] * len(sets)
    sourcing = SourcingOptions(mask=mask, rotations=options.rotations, mirror=options.mirror, lattice=options.lattice)
    light, straighten, litter = (
        None if "auto" in options.clean_up else step in options.clean_up for step in CLEAN_UP_STEPS
    )
    steps = CleanUp(light, straighten, litter, most_pixels) if most_pixels and "off" not in options.clean_up else None
    given = []
    for paths in sets:
        maps, profile = read_set(paths), profile_of(paths) if most_pixels else None
        given.append((maps, Preparation(options.flatten, options.corners, steps, options.derive_maps, profile=profile)))
    return Swatches.prepare(given, sourcing), sourcing


def outputs(path: Path, roles: Sequence[str], number: str = "") -> list[Path]:
    """Return a file for each role: `path` itself for one, and named after it for a set."""
    labels = (
        [f"_{ROLES[role].label if role in ROLES else index}" for index, role in enumerate(roles)]
        if len(roles) > 1
        else [""]
    )
    return [path.with_name(f"{path.stem}{label}{number}{path.suffix}") for label in labels]
