"""Find UVs that an image can be made in, or make some if the objects' own will not do."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
from bpy.types import Object

from ....engine.errors import SwatchworkError
from ....engine.surface import uv_atlas
from ....engine.surface.atlas.layout import made_uvs
from ....engine.surface.mesh import Mesh
from .. import meshes
from ..meshes import Fields, Snapshot
from . import as_rendered, modifiers, uv_maps
from .uv_maps import NewMap

# Shares of the area on which an image would be smeared: too little to mention, and too much to allow.
UNSEEN, TOLERABLE = 0.002, 0.02
Choices = Sequence[np.ndarray | None]
"""The faces of one object to cover, best first; None is all."""


@dataclass(frozen=True)
class Wish:
    size: tuple[int, int]
    """Of the images, by which margins are measured."""
    tiles: int = 1
    """The UDIM tiles of a new map. A map with fewer will not do."""
    in_use: str = ""
    """The map of a layer being made again."""
    one_tile: bool = False
    """Whether UDIM tiles will not do."""
    may_wait: bool = False
    """Whether new UVs may be left for the task to make, which does not hold the window."""


@dataclass
class Unwrapped:
    snapshot: Snapshot
    """It has no UVs if they wait for the task."""
    notes: list[str] = field(default_factory=list)
    new_map: NewMap | None = None

    @property
    def uv_map(self) -> str:
        return self.new_map.name if self.new_map else str(self.snapshot.uv_map)


def unwrapped(obj: Object, choices: Choices, fields: Fields, wish: Wish) -> Unwrapped:
    """Read an object with UVs that can hold an image.

    A later choice of faces is taken if that saves adding a UV map, or if one must be added anyway.
    """
    return together([obj], [choices], fields, wish)


def together(objects: Sequence[Object], choices: Sequence[Choices], fields: Fields, wish: Wish) -> Unwrapped:
    """Read several objects as one surface, in one UV map of the same name."""
    own, in_use = objects[0].data.uv_layers.keys(), wish.in_use
    # A layer's map may have been renamed while the add-on was not there to see it.
    spares = own if in_use and in_use not in own else [name for name in own if name.startswith(uv_maps.BAKED)]
    faults = []
    for name in dict.fromkeys([*([in_use] if in_use in own else []), None, *spares]):
        for faces in zip(*choices, strict=True):
            if isinstance(found := _read_all(objects, faces, name, fields, wish), Unwrapped):
                return found
            faults.append(found)
    who = f'"{meshes.name_of(objects[0])}"' if len(objects) == 1 else f"The surface of {len(objects)} objects"
    new_map = uv_maps.new_map(objects, uv_maps.BAKED, in_use, faults[0])
    found = _with_new_map(objects, [own[-1] for own in choices], fields, wish, new_map)
    if isinstance(found, str):
        raise SwatchworkError(f"{who} {found}, even after unwrapping. Unwrap it yourself.")
    if new_map.name != in_use:
        why = f"{who} {faults[0]}, so it was" if len(objects) == 1 else "To share one image, the objects were"
        found.notes.insert(0, f'{why} given the UV map "{new_map.name}". Other maps are unchanged.')
    return replace(found, new_map=new_map)


@contextmanager
def _stand_in(obj: Object, faces: np.ndarray | None) -> Iterator[Object]:
    with as_rendered.stand_in(obj, as_rendered.for_images(obj)) as copy:
        uv_maps.choose(copy, faces)
        yield copy


def _read_all(
    objects: Sequence[Object], faces: Sequence[np.ndarray | None], name: str | None, fields: Fields, wish: Wish
) -> Unwrapped | str:
    parts: list[Unwrapped] = []
    for obj, chosen in zip(objects, faces, strict=True):
        if not obj.data.uv_layers and not obj.modifiers and len(obj.data.polygons):
            return "has no UVs"
        with _stand_in(obj, chosen) as copy:
            if isinstance(found := _read(copy, parts[0].uv_map if parts else name, fields), str):
                return found
        parts.append(found)
    found = _as_one(parts)
    shape = found.snapshot
    if fault := len(parts) > 1 and uv_atlas.fault(shape.uvs, shape.areas):
        return fault
    if wish.one_tile or wish.tiles > 1 or found.uv_map == wish.in_use:
        tiles = uv_atlas.udim_tiles(np.asarray(shape.uvs))
        if wish.one_tile and tiles != [uv_atlas.FIRST_UDIM]:
            return "has UVs outside the image"
        if len(tiles) < wish.tiles or (len(tiles) > wish.tiles and found.uv_map.startswith(uv_maps.BAKED)):
            return f"does not have {wish.tiles} UDIM tiles"
    return found


def _as_one(parts: list[Unwrapped]) -> Unwrapped:
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Unwrapped(meshes.joined([part.snapshot for part in parts]), list(notes))


def _with_new_map(
    objects: Sequence[Object], faces: list[np.ndarray | None], fields: Fields, wish: Wish, new_map: NewMap
) -> Unwrapped | str:
    waits = wish.may_wait and not any(shown for obj in objects for shown, _ in as_rendered.for_images(obj))
    shapes, parts = [], list[Unwrapped]()
    for obj, chosen in zip(objects, faces, strict=True):
        with _stand_in(obj, chosen) as copy:
            shapes.append(meshes.snapshot(copy, fields=fields) if waits else uv_maps.bare_shape(copy))
    shape = meshes.joined(shapes)
    if waits:
        return Unwrapped(replace(shape, uvs=None))
    mesh = Mesh(shape.vertices, shape.faces)
    new_map.uvs = shape.as_corners().of(made_uvs(mesh, wish.size, shape.polygons, wish.tiles), mesh.areas)
    shares = np.split(new_map.uvs, np.cumsum([own.corners for own in shapes])[:-1])
    for obj, chosen, uvs in zip(objects, faces, shares, strict=True):
        with _stand_in(obj, chosen) as copy:
            NewMap(new_map.name, uvs).commit([copy])
            if isinstance(found := _read(copy, new_map.name, fields), str):
                return found
        parts.append(found)
    return _as_one(parts)


def _read(copy: Object, uv_map: str | None, fields: Fields) -> Unwrapped | str:
    """Read the evaluated surface, or the faces that modifiers repeat. If the UVs are unfit, return why."""
    whole = meshes.snapshot(copy, uv_map=uv_map, fields=fields)
    fault, suspects = uv_atlas.fault(whole.uvs, whole.areas), modifiers.reshaping(copy)
    if fault is None:
        return Unwrapped(whole)
    if not suspects:
        return fault
    if not len(copy.data.polygons):
        uv_maps.bare_shape(copy)  # It names the modifier that makes the faces.
    with modifiers.switched_off(suspects):
        base = meshes.snapshot(copy, uv_map=uv_map, fields=fields)
    if fault := uv_atlas.fault(base.uvs, base.areas):
        return fault
    return Unwrapped(base, [_judge_repeats(copy, base, whole)])


def _judge_repeats(copy: Object, base: Snapshot, whole: Snapshot) -> str:
    """Return a note on how the faces made by modifiers will show an image made for `base`, or refuse."""

    def smeared(shape: Snapshot | None = None) -> float:
        shape = shape or meshes.snapshot(copy, uv_map=base.uv_map)
        return uv_atlas.smeared_share(shape.vertices[shape.faces], shape.uvs, base.vertices[base.faces], base.uvs)

    if smeared(whole) <= UNSEEN:
        return (
            "Faces made by modifiers share UVs with others, so they repeat their texture. "
            "Apply the modifiers to avoid that."
        )
    with modifiers.switched_off(
        [modifier for modifier in modifiers.reshaping(copy) if modifier.type in modifiers.EDGING]
    ):
        if smeared() > TOLERABLE and (modifier := modifiers.culprit(copy, lambda: smeared() > TOLERABLE)):
            raise modifiers.refusal(copy, modifier, "makes faces with no UVs of their own, where an image would smear")
    modifier = modifiers.culprit(copy, lambda: smeared() > UNSEEN)
    return (
        f"The texture is stretched on some faces made by the {modifiers.label(modifier)}. "
        "Apply it, or work on an applied copy, to avoid that."
    )
