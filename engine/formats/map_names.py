"""Recognise the maps of a PBR set by what their file names share, as any library writes them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

IMAGE_SUFFIXES = (
    *(".png", ".tif", ".tiff", ".exr", ".jpg", ".jpeg", ".webp", ".tga", ".bmp", ".hdr"),
    *(".avif", ".heic", ".heif"),
)


@dataclass(frozen=True)
class Role:
    label: str
    kind: str
    """See `Synthesis.apply`."""
    names: str
    """Its words run together, the most wanted first."""
    letters: str = ""
    """What Unreal and Fab shorten it to."""
    channels: tuple[str, ...] = ()
    """For a packed map, the role of each."""


_NORMAL = "(?:normals?|nor|nrm|norm|nml)(?:map)?"
ROLES = {
    "color": Role(
        "Color", "color", "basecolou?r albedo(?:transparency)? basemap colou?r diffuse diff col alb", "bc b d c a"
    ),
    "roughness": Role("Roughness", "data", "roughness rough rgh", "r"),
    "gloss": Role("Gloss", "data", "glossiness gloss smoothness", "g"),
    "metallic": Role("Metalness", "data", "metallic metalness metal mtl", "m mt"),
    "normal": Role("NormalGL", "normal", f"{_NORMAL}(?:o|open)?gl {_NORMAL}", "n"),
    "normal_directx": Role("NormalDX", "normal_directx", f"{_NORMAL}(?:dx|directx)"),
    "height": Role("Displacement", "data", "displacement disp height bump", "h dp d b"),
    "occlusion": Role("AmbientOcclusion", "data", "ambientocclusion occlusion (?:mixed)?ao occ", "o"),
    "arm": Role("ARM", "data", "occlusionroughnessmetallic arm orm", "", ("occlusion", "roughness", "metallic")),
    "specular": Role("Specular", "data", "specular(?:level)? spec"),
    "opacity": Role("Opacity", "data", "opacity alpha"),
    "emission": Role("Emission", "color", "emission emissive emit", "e"),
    "mask_map": Role("MaskMap", "data", "maskmap", "", ("metallic", "occlusion", "", "gloss")),
    "metal_gloss": Role(
        "MetallicSmoothness", "data", "metallic(?:smoothness|gloss)", "", ("metallic", "", "", "gloss")
    ),
    "metal_rough": Role(
        "MetallicRoughness", "data", "metal(?:lic)?rough(?:ness)?", "mr", ("", "roughness", "metallic")
    ),
    "rma": Role("RMA", "data", "rmao?", "", ("roughness", "metallic", "occlusion")),
    "mra": Role("MRA", "data", "mrao?", "", ("metallic", "roughness", "occlusion")),
    "ord": Role("ORD", "data", "ordp?", "", ("occlusion", "roughness", "height")),
}
LETTER, BARE = 100, 200  # The ranks from which a reading rests on a letter, and on no word at all.
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_VARIANT = re.compile(r"[\W_]var\d+(?![^\W_])", re.IGNORECASE)  # Poliigon's colours share their other maps.
_LONGEST = 3  # Words in a role's name.


class Reading(NamedTuple):
    rank: float
    role: str
    rest: str
    """What its siblings share."""
    end: int
    """Of the role's words."""


def readings(name: str) -> list[Reading]:
    """Return each role that a name could stand for. The likeliest, which has the last word, comes first."""
    words, found = [word.lower() for word in _WORDS.findall(_VARIANT.sub("", name))], []
    for start in range(len(words)):
        for end in range(start + 1, min(start + _LONGEST, len(words)) + 1):
            phrase, is_deep = "".join(words[start:end]), words[end : end + 1] == ["16"]
            after = end + is_deep + (is_deep and words[end + 1 : end + 2] == ["bit"])
            for role, known in ROLES.items():
                ranked = [*enumerate(known.names.split()), *enumerate(known.letters.split() if start else (), LETTER)]
                rank = next((rank for rank, own in ranked if re.fullmatch(f"(?:{own})(?:map)?", phrase)), None)
                if rank is not None:
                    found.append(Reading(rank - is_deep / 2, role, " ".join(words[:start] + words[after:]), end))
    found.sort(key=lambda own: (own.rank >= LETTER, -own.end, len(own.rest), own.rank))
    return [*found, Reading(BARE, "color", " ".join(words), 0)]


def role_of(name: str) -> str | None:
    """Return the role that a name alone tells."""
    return first.role if (first := readings(name)[0]).rank < LETTER else None


def names_its_green(name: str) -> bool:
    return any(own.role == "normal" and own.rank <= 0 for own in readings(name))


def images_in(folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if file.suffix.lower() in IMAGE_SUFFIXES and file.name[0] != ".")
    return sorted(file for file in files if file.is_file())


def find_set(path: Path) -> dict[str, Path]:
    """Return the maps that belong with one file, by role, colour first. A lone image counts as colour."""
    own = readings(path.stem)
    hints = {word for reading in own for word in reading.rest.split()[:1]}
    near = (file for file in images_in(path.parent) if file != path)
    # Reading a name is slow, and a folder may hold thousands.
    near = (file for file in near if any(hint in file.stem.lower() for hint in hints) or not own[0].rest)
    others = [(reading, file) for file in near for reading in readings(file.stem)]
    found = max((_set_by(reading, path, others) for reading in own), key=len)
    # "rusty_metal.png" on its own is a photograph, not a metalness map.
    if len(found) < 2:
        role = role_of(path.stem) or "color"
        return {role if role == "height" or ROLES[role].kind != "data" else "color": path}
    return {role: found[role] for role in ROLES if role in found}


def _set_by(own: Reading, path: Path, others: Iterable[tuple[Reading, Path]]) -> dict[str, Path]:
    """Return the set that a file has if its name is read in one way."""

    def order(entry: tuple[Reading, Path]) -> tuple[object, ...]:
        reading, file = entry
        is_chosen = file == path and reading.role == "color" and reading.rank < LETTER
        suffix = (file.suffix != path.suffix, IMAGE_SUFFIXES.index(file.suffix.lower())) if file != path else ()
        return not is_chosen, reading.rank, suffix, file.name

    found, ranks, stems = dict[str, Path](), dict[str, float](), set()
    for reading, file in sorted([(own, path), *(entry for entry in others if entry[0].rest == own.rest)], key=order):
        if reading.role not in found and file.stem not in stems:
            found[reading.role], ranks[reading.role] = file, reading.rank
            stems.add(file.stem)
    # Letters, or a name with no role in it, prove nothing unless a map beside them could be nothing else.
    if "normal" not in found and all(rank >= LETTER or role == "metallic" for role, rank in ranks.items()):
        return {}
    return found if own.rank < LETTER or path in found.values() else {}
