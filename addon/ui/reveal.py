"""Show what a button has made, in the editor where it was pressed."""

from functools import partial
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.types import ID, Area, Material, Object

from ..background.current_job import state
from ..layers import material_slots, ownership, record, retouches
from .overlay import page

if TYPE_CHECKING:
    from ..jobs.base import Result


def result(area: Area | None, made: "Result", *, is_new: bool) -> None:
    """A layer that is not new leaves the viewport's shading as the user has set it since."""
    if area is None:
        return
    if made.layer is None and made.images:
        image = next(iter(made.images.values()))
        state.picture = image.name
        if area.type == "VIEW_3D":
            page.show(bpy.context, image)
        else:
            picture(image)
    if made.layer is None or made.one_colour:
        return
    activate_uvs(made.layer)
    if area.type == "IMAGE_EDITOR" and made.images:
        cast(Any, area.spaces.active).image = next(iter(made.images.values()))
    elif is_new and area.type == "VIEW_3D" and cast(Any, area.spaces.active).shading.type == "SOLID":
        cast(Any, area.spaces.active).shading.type = "MATERIAL"


def activate_uvs(layer: ID) -> None:
    """Solid shading and Texture Paint lay images by the active UV map, whichever one a material names."""
    for obj in ownership.carriers(layer) if isinstance(layer, Material) else ():
        own = _uv_map(obj, layer)
        if own and (retouches.is_spot(layer) or material_slots.faces_of(obj, cast(Material, layer)).all()):
            own.active = True


def release_uvs(layer: ID, obj: Object | None) -> None:
    """Before a layer goes, make the UV map that renders the active one again."""
    if obj is not None and (own := _uv_map(obj, layer)) and own.active:
        next((other for other in obj.data.uv_layers if other.active_render), own).active = True


def picture(image: bpy.types.Image) -> None:
    """Show an image that is on no object: in an open Image Editor, or else where a render shows."""
    # A window that opens under a modal operator would keep Blender from ending that operator.
    bpy.app.timers.register(partial(_open, image.name), first_interval=0.05)


def _open(name: str) -> None:
    windows = bpy.context.window_manager.windows
    with bpy.context.temp_override(window=windows[0]):
        if not _image_editors():
            bpy.ops.render.view_show("INVOKE_DEFAULT")
        if not _image_editors():  # The preferences keep renders from showing.
            bpy.ops.wm.window_new()
            windows[-1].screen.areas[0].type = "IMAGE_EDITOR"
    cast(Any, _image_editors()[0][1].spaces.active).image = bpy.data.images.get(name)
    bpy.app.timers.register(partial(_fit, name), first_interval=0.5)  # The editor must be drawn first.


def _uv_map(obj: Object, layer: ID) -> Any:
    is_editable = obj.type == "MESH" and obj.mode == "OBJECT" and not obj.data.library
    return obj.data.uv_layers.get(record.of(layer).uv_map) if is_editable else None


def _image_editors() -> list[tuple[bpy.types.Window, Area]]:
    windows = bpy.context.window_manager.windows
    return [(window, area) for window in windows for area in window.screen.areas if area.type == "IMAGE_EDITOR"]


def _fit(name: str) -> None:
    for window, area in _image_editors():
        if getattr(cast(Any, area.spaces.active).image, "name", "") == name:
            region = next(region for region in area.regions if region.type == "WINDOW")
            with bpy.context.temp_override(window=window, area=area, region=region):
                bpy.ops.image.view_all(fit_view=True)
