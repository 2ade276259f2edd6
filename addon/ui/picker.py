"""The gallery as the panel shows it: the swatch in use, the bundled ones, and the user's own."""

from functools import partial
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ...engine.errors import SwatchworkError
from ..background import current_job
from ..gallery import catalog, own_swatches
from ..layers import record
from ..settings import bpy_properties, table
from . import icons, swatch_info

IN_USE, FIRST_OWN = 0, 1000

_items: dict[str, list[Any]] = {}  # Blender keeps no copy of an enum's words.


class SWATCHWORK_AP_preferences(bpy.types.AddonPreferences):
    bl_idname = own_swatches.PACKAGE

    swatches: StringProperty(
        name="My Swatches", description="The folder of your own swatches, which the gallery shows", subtype="DIR_PATH"
    )

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.prop(self, "swatches", placeholder=str(own_swatches.folder()))


def register() -> None:
    for job in table.JOBS:
        hooks: dict[str, Any] = _hooks(job)
        about = "Click to choose from the gallery"
        choice = EnumProperty(name="Swatch", description=about, **hooks)  # type: ignore[func-returns-value]
        setattr(bpy.types.WindowManager, f"swatchwork_{job}", choice)


def unregister() -> None:
    for job in table.JOBS:
        delattr(bpy.types.WindowManager, f"swatchwork_{job}")


def _hooks(job: str) -> dict[str, Any]:
    return {"items": lambda _, __: _listed(job), "get": lambda _: _current(job), "set": lambda _, at: _choose(job, at)}


def _bundled(job: str) -> tuple[str, ...]:
    return catalog.ARRANGEMENTS + catalog.DRAWINGS if job == "grow" else catalog.IMAGES


def _listed(job: str) -> list[Any]:
    items = [(name, catalog.label(name), "", icons.icon(name), at) for at, name in enumerate(_bundled(job), 1)]
    for at, own in enumerate(own_swatches.listed(), FIRST_OWN):
        if own.is_for_grow == (job == "grow"):
            items.append((f"own {own.name}", own.name, "One of your own", icons.of_file(own.thumbnail), at))
    if _current(job) == IN_USE:
        found = swatch_info.of(bpy.context, job)
        icon = found.icon if found and not swatch_info.is_outdated(bpy.context, job) else 0
        items.insert(0, ("in use", "In Use", "", icon, IN_USE))
    _items[job] = _items[job] if _items.get(job) == items else items
    return _items[job]


def _current(job: str) -> int:
    group = getattr(record.of(bpy.context.scene), job)
    return _bundled(job).index(group.gallery) + 1 if group.source == "GALLERY" else IN_USE


def _choose(job: str, number: int) -> None:
    scene = bpy.context.scene
    group = getattr(record.of(scene), job)
    if number == IN_USE:
        return
    forget_corrections(group)
    if number < FIRST_OWN:
        group.source, group.gallery = "GALLERY", _bundled(job)[number - 1]
    else:
        from ..jobs.saving.keep_swatch import options_of  # This brings SciPy.

        try:
            options = options_of(own_swatches.listed()[number - FIRST_OWN], job)
            bpy_properties.write(record.of(scene), table.make(job, options), options)
        except (SwatchworkError, OSError) as error:
            current_job.tell(scene, [("ERROR", str(error))])
    current_job.redraw(viewport=True)


def forget_corrections(group: Any) -> None:
    """Corners and what was painted out belong to one photograph."""
    for name in filter(partial(hasattr, group), ("rectify", "corners", "leave_out")):
        group.property_unset(name)


CLASSES = (SWATCHWORK_AP_preferences,)
