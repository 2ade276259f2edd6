"""Endless's own settings."""

from dataclasses import dataclass

from .declare import setting
from .shared import RasterSettings, scale_setting


@dataclass
class EndlessSettings(RasterSettings):
    job = "endless"
    scale: float = scale_setting()
    mapping: str = setting(
        "AUTO",
        "Mapping",
        "How the texture is laid on the object",
        choices={
            "AUTO": ("Auto", "Flat for a floor or wall, otherwise by UVs if there are any"),
            "FLAT": ("Flat", "Projected straight at the object's broadest side"),
            "UV": ("UV", "By the object's UVs"),
            "BOX": ("Box", "Projected from the nearest of three sides"),
            "SURFACE": ("Surface", "By new UVs in world scale, with level courses that run round corners"),
        },
    )
    displace: bool = setting(
        False, "Displace", "Move the surface by the height map. The mesh must be finely subdivided"
    )
    rejected: str = setting("", "Reject", "Numbers of patches on the review sheet to leave out, such as 3 17 40")
