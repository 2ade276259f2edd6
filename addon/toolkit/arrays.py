"""Read and write Blender's collections and attributes in bulk."""

from typing import Any

import numpy as np

_ATTRIBUTES = {1: ("FLOAT", "value"), 3: ("FLOAT_VECTOR", "vector"), 4: ("FLOAT_COLOR", "color")}


def get(items: Any, name: str, dtype: type = np.float32, width: int = 1) -> np.ndarray:
    """Return one property of every item of a collection."""
    values: np.ndarray = np.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def set_attribute(owner: Any, name: str, values: np.ndarray, domain: str = "POINT") -> None:
    """Store whole numbers, floats, vectors or colours on a mesh, curves or a drawing."""
    whole = values.dtype.kind in "iu"
    kind, key = ("INT", "value") if whole else _ATTRIBUTES[values.shape[1] if values.ndim > 1 else 1]
    attribute = owner.attributes.get(name) or owner.attributes.new(name, kind, domain)
    attribute.data.foreach_set(key, np.ascontiguousarray(values, np.int32 if whole else np.float32).ravel())
