"""Load the swatches that a command names, and name its outputs."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ...engine import files
from ...engine.formats.map_names import ROLES, find_set, role_of
from ...engine.map_sets import Preparation, Swatches
from ...engine.raster.sources.options import SourcingOptions
from .images import read_image


def map_files(path: Path, whole_set: bool) -> dict[str, Path]:
    """Return a swatch's files by role. Even alone, a normal map is known by its name."""
    if whole_set:
        return find_set(files.existing(path))
    role = (role_of(path.stem) or ("color",))[0]
    return {role if role.startswith("normal") or role == "height" else "color": path}


def load(sets: Sequence[dict[str, Path]], options: argparse.Namespace) -> Swatches:
    images = [{role: read_image(path, ROLES[role].kind) for role, path in paths.items()} for paths in sets]
    return Swatches.prepare(images, Preparation(options.flatten, options.corners))


def sourcing(options: argparse.Namespace, count: int = 1) -> SourcingOptions:
    """Return the engine's options for how the swatches may be used."""
    mask = None if options.mask is None else [read_image(options.mask, "data")] * count
    return SourcingOptions(mask=mask, rotations=options.rotations, mirror=options.mirror, lattice=options.lattice)


def outputs(path: Path, roles: Sequence[str], number: str = "") -> list[Path]:
    """Return a file for each role: `path` itself for one, and named after it for a set."""
    labels = (
        [f"_{ROLES[role].label if role in ROLES else index}" for index, role in enumerate(roles)]
        if len(roles) > 1
        else [""]
    )
    return [path.with_name(f"{path.stem}{label}{number}{path.suffix}") for label in labels]
