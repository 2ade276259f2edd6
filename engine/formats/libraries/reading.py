"""Turn a set's maps, as they were named, into plain ones. Pixels decide where a name is unclear."""

from collections.abc import Callable, Mapping
from itertools import takewhile
from operator import eq
from pathlib import Path

import numpy as np

from ... import pixels
from ..map_names import ROLES, find_set, images_in, names_its_green, readings, role_of

SURE = 0.2  # The correlation from which a normal map's green is known.
GREY = 0.02  # The most that a grey map's channels differ on average, after JPEG.
LISTED = 8  # Files that a report names as not used.
Maps = dict[str, np.ndarray]


def set_of(path: Path, read: Callable[[Path, str], np.ndarray]) -> dict[str, Path]:
    """Return a file's set by role, without those that only a letter names and that are not what it says."""
    paths = find_set(path)
    maps = {role: read(own, "data") for role, own in paths.items() if len(paths) > 1 and role_of(own.stem) is None}
    found = _checked(paths, maps)
    return found if len(found) > 1 or found == paths else {"color": path}


def _checked(paths: dict[str, Path], maps: Maps) -> dict[str, Path]:
    unsure = set(maps)
    found = dict(paths)
    if {"color", "height"} <= unsure and _is_grey(maps["color"]) and not _is_grey(maps["height"]):
        found["color"], found["height"] = paths["height"], paths["color"]  # B for bump, and D for diffuse.
        unsure.remove("height")
    if "normal" in unsure and not pixels.is_normal_map(pixels.to_float(maps["normal"][::8, ::8])):
        return {role: path for role, path in found.items() if role not in unsure}
    wrong = {
        role for role in unsure if ROLES[role].kind == "data" and not (ROLES[role].channels or _is_grey(maps[role]))
    }
    return {role: path for role, path in found.items() if role not in wrong}


def plain(maps: Mapping[str, np.ndarray], names: Mapping[str, str], notes: list[str]) -> Maps:
    """Take packed maps apart, but for the common ARM; and turn over the green of a normal map that needs it."""
    found = {role: image for role, image in maps.items() if role == "arm" or not ROLES[role].channels}
    for role in (role for role in maps if role not in found):
        found = channels_of(role, maps[role]) | found
    if "normal" in names and not names_its_green(Path(names["normal"]).stem) and greenness(maps["normal"]) < -SURE:
        found["normal"] = green_flipped(maps["normal"])
        notes.append(f"{names['normal']} has its green pointing down, as for DirectX, and was converted.")
    return {role: found[role] for role in ROLES if role in found}


def channels_of(role: str, image: np.ndarray) -> Maps:
    planes = [image[..., index if image.shape[2] > 2 else 0] for index in range(3)]
    planes += [image[..., -1]] * pixels.has_alpha(image)
    return {own: plane[..., None] for own, plane in zip(ROLES[role].channels, planes, strict=False) if own}


def green_flipped(normals: np.ndarray) -> np.ndarray:
    flipped = normals.copy()
    flipped[..., 1:2] = (np.iinfo(normals.dtype).max if normals.dtype.kind == "u" else 1) - normals[..., 1:2]
    return flipped


def greenness(normals: np.ndarray) -> float:
    """Return from 1, if green points up, to -1. Slopes that belong to a surface have no curl."""
    if normals.shape[2] < 3 or min(normals.shape[:2]) < 2:
        return 0.0
    tilts = np.nan_to_num(pixels.shrink(normals[:2048, :2048, :2], 512))
    first, second = np.gradient(tilts[..., 0], axis=0), np.gradient(tilts[..., 1], axis=1)
    return float(-(first * second).mean() / max(first.std() * second.std(), 1e-9))


def report(paths: Mapping[str, Path]) -> list[str]:
    """Say which maps were taken, and which files beside them were not."""
    lead = next(iter(paths.values()))
    left = [file for file in images_in(lead.parent) if file not in paths.values()]
    left.sort(key=lambda file: sum(1 for _ in takewhile(bool, map(eq, file.name, lead.name))), reverse=True)
    if len(paths) == 1:  # Other photographs are nothing to report.
        start = readings(lead.stem)[0].rest.split()[:1]
        left = [
            file for file in left[:LISTED] if role_of(file.stem) and readings(file.stem)[0].rest.split()[:1] == start
        ]
        if not left:
            return []
    taken = ", ".join(f"{ROLES[role].label} from {path.name}" for role, path in paths.items())
    names = ", ".join(file.name for file in left[:LISTED]) + f" and {len(left) - LISTED} more" * (len(left) > LISTED)
    return [f"Took {taken}." + f" Not used: {names}." * bool(left)]


def _is_grey(image: np.ndarray) -> bool:
    return bool(np.ptp(pixels.to_rgb(image[::8, ::8]), axis=2).mean() < GREY)
