"""Put a layer's material on faces, and give the faces back what they had.

Slots get moved, deleted and merged, so a slot's number says nothing for long. A layer lists the
materials that it was laid over, in `swatchwork.covered`. A hidden face attribute, named by the
layer's key, holds each face's place in that list; it is left out while all are zero. Copies of a
layer keep its key, so they stand for it.
"""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from bpy.types import Material, Object

from ..toolkit import arrays
from . import record

KEY = "swatchwork_former_slots"


@dataclass(frozen=True)
class Slot:
    """A slot has a material on the mesh, and may have one on the object that shows instead."""

    on_mesh: Material | None
    on_object: Material | None = None
    link: Literal["DATA", "OBJECT"] = "DATA"


def key_of(material: Material | None) -> str:
    return str(material.get(KEY, "")) if material else ""


def shown(obj: Object) -> list[Material | None]:
    """Return the material that each slot shows."""
    return [slot.material for slot in obj.material_slots]


def indices(obj: Object) -> np.ndarray:
    """Return each face's slot. As in a render, a number past the last slot means the last."""
    return arrays.get(obj.data.polygons, "material_index", np.int32).clip(0, max(len(obj.material_slots) - 1, 0))


def indices_without(obj: Object, material: Material) -> np.ndarray:
    """Return each face's slot if a layer were taken off; -1 for no material."""
    now, places = indices(obj), [place for place, other in enumerate(shown(obj)) if other == material]
    return np.where(np.isin(now, places), _beneath(obj, material), now)


def assign(obj: Object, material: Material, faces: np.ndarray | None = None, *, first: bool = False) -> None:
    """Put a material on some faces, or all, in a new last or `first` slot."""
    slots, former = _slots(obj), indices(obj)
    note_covered(material, shown(obj))
    if former.any():
        arrays.set_attribute(obj.data, key_of(material), former, "FACE")
    if faces is not None and not slots:
        slots.append(Slot(None))
    place = 0 if first else len(slots)
    slots.insert(place, Slot(material))
    others = former + (former >= place)
    _rebuild(obj, slots, np.full_like(former, place) if faces is None else np.where(faces, place, others))
    obj.active_material_index = place


def note_covered(material: Material, beneath: list[Material | None]) -> None:
    """List the materials that a layer lies over. Another layer is listed by its key, so that it can be freed."""
    material[KEY] = key_of(material) or f".swatchwork_{secrets.token_hex(4)}"
    for other in beneath:
        entry = record.of(material).covered.add()
        entry.name, entry.block = key_of(other), None if key_of(other) else other


def unassign(obj: Object, material: Material) -> None:
    """Take a material out of an object's slots, and give its faces back the materials that they had."""
    slots, after, beneath = _slots(obj), indices_without(obj, material), _beneath(obj, material)
    leaving = np.array([other == material for other in shown(obj)])
    for other in set(shown(obj)) - {None, material}:
        _see_through(obj, other, leaving, beneath)
    slots = [slot for slot, leaves in zip(slots, leaving, strict=True) if not leaves]
    after = np.where(after < 0, len(slots), (np.cumsum(~leaving) - 1)[after])
    if slots and (after == len(slots)).any():  # These faces had no material, and others have one.
        slots.append(Slot(None))
    elif slots == [Slot(None)] and not record.of(material).covered:
        slots = []
    _rebuild(obj, slots, after if slots else np.zeros_like(after))
    key = key_of(material)
    if key in obj.data.attributes and key not in map(key_of, shown(obj)):
        obj.data.attributes.remove(obj.data.attributes[key])


def move(material: Material, objects: Sequence[Object], faces: Sequence[np.ndarray | None]) -> None:
    """Put a layer on other faces of all the objects that carry it. None stands for all of an object's."""
    for obj in objects:
        unassign(obj, material)
    record.of(material).covered.clear()
    for obj, own in zip(objects, faces, strict=True):
        assign(obj, material, own)


def replace(obj: Object, old: Material, new: Material) -> None:
    for slot in obj.material_slots:
        if slot.material == old:
            slot.material = new


def faces_of(obj: Object, material: Material) -> np.ndarray:
    """Return which faces have a layer, showing or under later layers."""
    materials, at = shown(obj), indices(obj)
    under = {place: _beneath(obj, other) for place, other in enumerate(materials) if key_of(other)}
    places = [place for place, other in enumerate(materials) if other == material]
    found = np.isin(at, places)
    for _ in under:
        at = np.select([at == place for place in under], list(under.values()), -1)
        found |= np.isin(at, places)
    return found


def _beneath(obj: Object, material: Material) -> np.ndarray:
    """Return the slot that now holds what each face had before a layer; -1 for no material."""
    places = _places(obj, material)
    return places[_entries(obj, material).clip(0, len(places) - 1)]


def _entries(obj: Object, material: Material) -> np.ndarray:
    attribute = obj.data.attributes.get(key_of(material))
    return arrays.get(attribute.data, "value", np.int32) if attribute else np.zeros(len(obj.data.polygons), np.int32)


def _places(obj: Object, material: Material) -> np.ndarray:
    """Return the slot that now stands for each entry of a layer's list."""
    others = [(place, other) for place, other in enumerate(shown(obj)) if other != material]
    names = [key_of(other) or other for _, other in others]
    listed = [entry.name or entry.block for entry in record.of(material).covered] or [None]
    places: list[int | None] = []
    for number, name in enumerate(listed):
        in_its_place = names[number] if number < len(names) else name
        if name in names:
            places.append(others[number if names[number : number + 1] == [name] else names.index(name)][0])
        elif in_its_place not in listed and record.of(material).covered and not isinstance(in_its_place, str):
            places.append(others[number][0])  # The slot was given another material.
        else:
            places.append(-1 if name is None else None)
    # Blender hands the faces of a deleted slot to the slot before it, and so do we.
    fallback = next((place for place in places if place is not None), -1)
    return np.array([fallback := fallback if place is None else place for place in places])


def _see_through(obj: Object, upper: Material, leaving: np.ndarray, beneath: np.ndarray) -> None:
    """Where `upper` lies over a slot that is leaving, make it lie over what is `beneath` that."""
    if not key_of(upper):
        return
    places, entries = _places(obj, upper), _entries(obj, upper).copy()
    under = places[entries.clip(0, len(places) - 1)]
    affected = (under >= 0) & leaving[under]
    for place in np.unique(beneath[affected]).tolist():
        if place not in places and not upper.library:
            note_covered(upper, [shown(obj)[place] if place >= 0 else None])
            places = np.append(places, place)
        entries[affected & (beneath == place)] = (places == place).argmax()
    if affected.any():
        arrays.set_attribute(obj.data, key_of(upper), entries, "FACE")


def _slots(obj: Object) -> list[Slot]:
    return [
        Slot(on_mesh, slot.material if slot.link == "OBJECT" else None, slot.link)
        for on_mesh, slot in zip(obj.data.materials, obj.material_slots, strict=True)
    ]


def _rebuild(obj: Object, slots: list[Slot], faces: np.ndarray) -> None:
    """Write all slots anew: removing one from a mesh would leave the object's own materials out of step."""
    mesh, active = obj.data, obj.active_material_index
    mesh.materials.clear()
    for place, slot in enumerate(slots):
        mesh.materials.append(slot.on_mesh)
        if slot.link == "OBJECT":
            obj.material_slots[place].link = slot.link
            obj.material_slots[place].material = slot.on_object
    mesh.polygons.foreach_set("material_index", faces.astype(np.int32))
    obj.active_material_index = max(0, min(active, len(slots) - 1))
    mesh.update()
