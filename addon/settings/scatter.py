"""Grow's rules for props on a landscape."""

from dataclasses import dataclass, fields
from math import pi, radians
from typing import Any

import numpy as np
from bpy.types import Collection, Image

from .declare import picture, setting
from .shared import SurfaceSettings

TALL_ON_LAND: dict[str, Any] = {"upright": 1.0, "slope": (0.0, radians(38))}
LOOSE_ON_LAND: dict[str, Any] = {"turn": pi, "sizes": (0.8, 1.2)}
"""What Suit Landscapes gives tall props, and all that do not stand in rows."""
FAR = 10_000.0  # As the engine has it, which must not be loaded yet.


def _upright() -> Any:
    return setting(
        0.0, "Upright", "From 0, square to the ground, to 1, straight up", min=0.0, max=1.0, subtype="FACTOR"
    )


def _slope() -> Any:
    return setting(
        (0.0, pi),
        "Slope",
        "The least and the most steep ground",
        min=0.0,
        max=pi,
        unit="ROTATION",
        step=100,
        rising=True,
    )


def _height() -> Any:
    return setting(
        (-FAR, FAR), "Height", "The lowest and the highest ground, in the world", unit="LENGTH", step=100, rising=True
    )


def _turn() -> Any:
    return setting(
        0.0, "Random Turn", "The most that an element is turned, either way", min=0.0, max=pi, subtype="ANGLE", step=100
    )


def _sizes() -> Any:
    return setting((1.0, 1.0), "Random Size", "The smallest and the largest", min=0.01, soft_max=3.0, rising=True)


@dataclass
class KindRules:
    """For the objects of a swatch that share a name but for its number. Only those that are set count."""

    upright: float = _upright()
    slope: tuple[float, ...] = _slope()
    height: tuple[float, ...] = _height()
    turn: float = _turn()
    sizes: tuple[float, ...] = _sizes()


PLACING = {item.name: item.metadata for item in fields(KindRules)}
RULES = (*PLACING, "kinds", "mask_group", "mask_image", "obstacles", "second", "painted")


@dataclass
class ScatterSettings(SurfaceSettings):
    suit_land: bool = setting(
        False,
        "Suit Landscapes",
        "On land, keep the props' own size, vary their turn and size, and stand tall ones upright and off cliffs",
        in_panel=True,
    )
    upright: float = _upright()
    slope: tuple[float, ...] = _slope()
    height: tuple[float, ...] = _height()
    softness: float = setting(0.5, "Soft Edges", "How gradually the ranges end", min=0.0, max=1.0, subtype="FACTOR")
    turn: float = _turn()
    sizes: tuple[float, ...] = _sizes()
    kinds: Any = setting((), "Kinds", "Rules for each kind of object, by its name", each=KindRules)
    mask_group: str = setting("", "Mask Group", "A vertex group: nothing grows where its weight is zero")
    mask_image: Image | None = picture(
        "Mask Image", "Nothing grows where it is black. It lies in the UVs, or else from above"
    )
    obstacles: Collection | None = setting(
        None, "Obstacles", "Objects, other grown layers and road curves to keep away from", points_to="Collection"
    )
    clearance: float = setting(0.0, "Clearance", "The room to leave around obstacles", min=0.0, unit="LENGTH")
    second: Collection | None = setting(
        None, "Blend Into", "Another arrangement, which takes over where the blend mask is full", points_to="Collection"
    )
    blend_group: str = setting("", "Blend Group", "A vertex group that is the blend mask")
    blend_image: Image | None = picture("Blend Image", "An image that is the blend mask")
    painted: str = setting("", "Painted", "Dabs of the density brush: x, y, z, radius and amount")
    viewport: float = setting(
        1.0, "In Viewport", "The share that shows outside renders", min=0.0, max=1.0, subtype="FACTOR", live="Viewport"
    )
    proxies: bool = setting(False, "Proxies", "Show simple hulls outside renders", live="Proxies")
    cull: bool = setting(False, "Camera Culling", "Leave out what the scene's camera cannot see", live="Cull")
    cull_margin: float = setting(
        5.0,
        "Margin",
        "How far outside the view elements are kept, for their shadows",
        min=0.0,
        unit="LENGTH",
        live="Margin",
    )
    thin_from: float = setting(
        0.0,
        "Thin From",
        "The distance from the camera beyond which elements thin out. Zero is never",
        min=0.0,
        unit="LENGTH",
        live="Thin From",
    )


def is_set(settings: Any, name: str) -> bool:
    """Whether one of the `RULES` differs from its default, in some settings or in their properties."""
    value = getattr(settings, name)
    return not np.allclose(value, getattr(KindRules, name)) if name in PLACING else bool(value)
