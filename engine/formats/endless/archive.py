"""What both formats share: a zip of NumPy arrays and a JSON header, with no pickle."""

import io
import json
import zipfile
from typing import Any

import numpy as np

from ... import validate
from ...endless.lookup.texture import MOST_SEED, EndlessTexture
from ...raster.replay.source_map import KINDS
from ...raster.replay.turned_views import View

FORMAT = "swatchwork-endless"
LEAST_SCALE, MOST_SCALE = 0.1, 5  # Of a view: wider than any that is ever stored.
FARTHEST_SOURCE = 1e6  # Pixels, far past any swatch's edge.


def packed(texture: EndlessTexture, version: int, own: dict[str, Any], arrays: dict[str, np.ndarray]) -> bytes:
    """Return a file with a format's `own` header entries and arrays. The same texture gives the same bytes."""
    header = {"format": FORMAT, "version": version, "maps": [[name, kind] for name, (_, kind) in texture.maps.items()]}
    header |= own | {"rejected": sorted(texture.rejected), "seed": texture.seed, "regular": texture.regular}
    arrays = arrays | {f"map{index}": image for index, (image, _) in enumerate(texture.maps.values())}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        # A ZipInfo has a fixed date.
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header, default=int), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            np.save(content := io.BytesIO(), array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED, 3)
    return stream.getvalue()


def shared_fields(header: dict[str, Any], archive: zipfile.ZipFile) -> dict[str, Any]:
    """Return the fields that every `EndlessTexture` has."""
    maps = {
        str(name): (validate.image(array(archive, f"map{index}"), "A map"), validate.choice(kind, KINDS, "kind of map"))
        for index, (name, kind) in enumerate(header["maps"])
    }
    require(bool(maps) and 0 <= header["seed"] < MOST_SEED, "it has no map, or its seed is out of range")
    height, width = next(iter(maps.values()))[0].shape[:2]
    for name, (image, _) in maps.items():
        validate.check_proportions(image, (width, height), f"The {name} map")
    rejected = frozenset(map(int, header["rejected"]))
    return {"maps": maps, "seed": int(header["seed"]), "rejected": rejected, "regular": bool(header["regular"])}


def views_of(header: dict[str, Any]) -> list[View]:
    views = [
        View(0, (int(size[0]), int(size[1])), (float(a), float(b), float(c), float(d)))
        for size, (a, b, c, d) in header["views"]
    ]
    for view in views:
        least = np.linalg.svd(view.linear, compute_uv=False)[-1]
        require(least > LEAST_SCALE and np.abs(view.linear).max() < MOST_SCALE, "a view is impossible")
    return views


def require(holds: bool | np.bool_, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """Read an array by its true length, whatever its header claims."""
    content = io.BytesIO(data := archive.read(f"{name}.npy"))
    np.lib.format.read_magic(content)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(content)
    return np.frombuffer(data, dtype, offset=content.tell()).reshape(shape, order="F" if by_column else "C")
