"""Declare a setting as a dataclass field, and check a value against it."""

from dataclasses import field, fields
from numbers import Integral, Real
from typing import Any

from ...engine.errors import SwatchworkError


def setting(default: Any, name: str, description: str, **more: Any) -> Any:
    """`more` holds `choices`, or `points_to` and `types` for a datablock, or the options of a bpy property.

    It may also hold the default `in_panel`, and the value that a layer had `formerly`, before there was this setting.
    A pair may have to be `rising`. `each` is a dataclass of settings by name, and `live` names a modifier's input.
    """
    return field(default=default, metadata={"name": name, "description": description, **more})


def picture(name: str, description: str) -> Any:
    return setting(None, name, description, points_to="Image")


def checked(name: str, value: Any, default: Any, about: Any) -> Any:
    if "choices" in about:
        found = [choice for choice in about["choices"] if choice.lower() == str(value).lower()]
        if not found:
            raise SwatchworkError(f"Unknown {name} {value!r}. Choose one of: {', '.join(about['choices'])}.")
        return found[0]
    if "points_to" in about:
        if value is not None and getattr(value, "id_type", "") != about["points_to"].upper():
            raise SwatchworkError(f"{name} must be a Blender {about['points_to']}, not {value!r}.")
        return value
    if "several" in about:
        return tuple(value)
    if "each" in about:
        return {str(key): _some(f"{name}[{key!r}]", own, about["each"]) for key, own in _mapping(name, value).items()}
    if isinstance(default, bool | str):
        return type(default)(value)
    if isinstance(default, tuple):
        if not hasattr(value, "__len__") or len(value) != len(default):
            raise SwatchworkError(f"{name} takes {len(default)} numbers, not {value!r}.")
        parts = tuple(checked(name, part, default[0], about) for part in value)
        if about.get("rising") and parts[0] > parts[1]:
            raise SwatchworkError(f"The {name} range is empty: its first number is above its second.")
        return parts
    low, high = about.get("min", -(2**31)), about.get("max", 2**31 - 1)
    # Blender stores floats in single precision, so a value at a limit may come back just past it.
    if (
        not isinstance(value, Integral if isinstance(default, int) else Real)
        or not low - 1e-6 <= float(value) <= high + 1e-6
    ):
        kind = "a whole number" if isinstance(default, int) else "a number"
        bounds = (f" from {low}" if "min" in about else "") + (f" to {high}" if "max" in about else "")
        raise SwatchworkError(f"{name} must be {kind}{bounds}, not {value!r}.")
    return type(default)(min(max(value, low), high))


def _mapping(name: str, value: Any) -> dict[Any, Any]:
    try:
        return dict(value)
    except (TypeError, ValueError):
        raise SwatchworkError(f"{name} must be a dictionary, not {value!r}.") from None


def _some(name: str, values: Any, kind: type) -> dict[str, Any]:
    known, given = {item.name: item for item in fields(kind)}, _mapping(name, values)
    if unknown := given.keys() - known.keys():
        raise SwatchworkError(f"{name} has no setting {unknown.pop()!r}. It has: {', '.join(known)}.")
    return {key: checked(key, value, known[key].default, known[key].metadata) for key, value in given.items()}
