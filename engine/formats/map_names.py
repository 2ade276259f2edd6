"""Recognise the maps of a PBR set by their file names (ambientCG, Poly Haven, Substance and the like)."""

import re
from dataclasses import dataclass
from pathlib import Path

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".exr", ".jpg", ".jpeg", ".webp", ".tga", ".bmp", ".hdr")


@dataclass(frozen=True)
class Role:
    label: str
    kind: str
    """See `Synthesis.apply`."""
    names: str


ROLES = {
    "color": Role("Color", "color", r"base.?colou?r|colou?r|albedo|diffuse|diff|col"),
    "roughness": Role("Roughness", "data", r"roughness|rough"),
    "gloss": Role("Gloss", "data", r"glossiness|gloss"),
    "metallic": Role("Metalness", "data", r"metallic|metalness|metal"),
    "normal": Role("NormalGL", "normal", r"(?:normal|nor|nrm|norm)(?:.?(?:open)?gl)?"),
    "normal_directx": Role("NormalDX", "normal_directx", r"(?:normal|nor|nrm|norm).?(?:dx|directx)"),
    "height": Role("Displacement", "data", r"displacement|height|disp|bump"),
    "occlusion": Role("AmbientOcclusion", "data", r"ambient.?occlusion|occlusion|(?:mixed.?)?ao"),
    "arm": Role("ARM", "data", r"occlusionroughnessmetallic|arm|orm"),
    "specular": Role("Specular", "data", r"specular|spec"),
    "opacity": Role("Opacity", "data", r"opacity|alpha"),
    "emission": Role("Emission", "color", r"emission|emissive|emit"),
}


def role_of(name: str) -> tuple[str, str] | None:
    """Return a map's role and the rest of its name, which its siblings share. The last such word counts."""
    found = [
        (match.end(), len(match[0]), role, match)
        for role, known in ROLES.items()
        for match in re.finditer(rf"(?<![^\W_])(?:{known.names})(?![^\W_])", name.lower())
    ]
    if not found:
        return None
    *_, role, match = max(found, key=lambda item: item[:2])
    return role, f"{name[: match.start()]}*{name[match.end() :]}".lower()


def find_set(path: Path) -> dict[str, Path]:
    """Return the maps that belong with one file, by role, colour first. A lone image counts as colour."""
    if (own := role_of(path.stem)) is None:
        return {"color": path}
    found = {own[0]: path}
    files = [file for file in path.parent.iterdir() if file.suffix.lower() in IMAGE_SUFFIXES and file.is_file()]
    for file in sorted(
        files, key=lambda file: (file.suffix != path.suffix, IMAGE_SUFFIXES.index(file.suffix.lower()), file.name)
    ):
        if (other := role_of(file.stem)) and other[1] == own[1]:
            found.setdefault(other[0], file)
    # "rusty_metal.png" on its own is a photograph, not a metalness map.
    if len(found) == 1 and ROLES[own[0]].kind == "data" and own[0] != "height":
        return {"color": path}
    return {role: found[role] for role in ROLES if role in found}
