"""The properties that hold settings: on each scene for the panels, and on each result."""

from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from typing import Any

import bpy

from ..toolkit import node_graph
from . import table
from .scatter import PLACING
from .shared import Settings
from .table import JOBS, PRESET_VERSION

props: Any = bpy.props  # The stubs say that these functions return nothing.
_OWNERS: Any = bpy.types  # Properties are added to its classes at run time.
RESULT_TYPES = (bpy.types.Object, bpy.types.Material, bpy.types.Image)
_registered: list[type] = []
SWATCH = ("source", "gallery", "path", "image", "material", "drawing", "collection")
listeners: list[Callable[[Any, str, str], None]] = []
"""Called with a scene, a job and a name, when a setting of the `SWATCH` or a live one changes there."""


class SWATCHWORK_PG_image(bpy.types.PropertyGroup):
    image: props.PointerProperty(type=bpy.types.Image, name="Image", description="Another swatch to take patches from")


class SWATCHWORK_PG_part(bpy.types.PropertyGroup):
    """A datablock that belongs to a result. Its name says what it is for."""

    block: props.PointerProperty(type=bpy.types.ID)


def register(icon: Callable[[str], int]) -> None:
    """`icon` gives the thumbnail of a gallery swatch."""
    for helper in (SWATCHWORK_PG_image, SWATCHWORK_PG_part):
        _register(helper)
    groups = {job: _job_group(job, job, "in_panel", icon) for job in JOBS}
    tabs = [
        ("texture", "Texture", "Make a larger, tileable image and its material"),
        ("wrap", "Wrap", "Synthesize on the surface itself, with no seams or stretch"),
        ("endless", "Endless", "Make a material that never repeats"),
        ("grow", "Grow", "Arrange a drawing's marks, or objects, on the surface"),
        ("retouch", "Retouch", "Redo or paint part of a texture on the model, or heal its seams"),
    ]
    about = "Show the swatch on the model, at the size that it will have"
    show_scale = props.BoolProperty(name="Show Scale", description=about, default=True, options=set())
    about = "Outline the spot that was last marked with the brush"
    show_marks = props.BoolProperty(name="Outline the Spot", description=about, default=True, options=set())
    _OWNERS.Scene.swatchwork = props.PointerProperty(
        type=_group(
            "scene",
            {
                **groups,
                "job": props.EnumProperty(name="Job", items=tabs, default="wrap", options=set()),
                "show_scale": show_scale,
                "show_marks": show_marks,
            },
        )
    )
    record = {
        "job": props.StringProperty(),
        "format_version": props.IntProperty(),
        "parts": props.CollectionProperty(type=SWATCHWORK_PG_part),
        "stored": props.StringProperty(description="An SVG swatch or a prepared endless texture, as text"),
        "covered": props.CollectionProperty(type=SWATCHWORK_PG_part, description="The materials that it was laid over"),
        "uv_map": props.StringProperty(description="The UV map that its nodes name"),
        "retouches": props.IntProperty(description="How often its images have been retouched"),
        "surface": props.PointerProperty(type=bpy.types.Object, description="The object that it grew on"),
    }
    record_group = _group("record", {job: _job_group(f"stored_{job}", job, "formerly", icon) for job in JOBS} | record)
    for owner in RESULT_TYPES:
        owner.swatchwork = props.PointerProperty(type=record_group)
    _OWNERS.Mesh.swatchwork_names = props.StringProperty(options={"HIDDEN"})


def unregister() -> None:
    for owner in (bpy.types.Scene, *RESULT_TYPES):
        del owner.swatchwork
    del _OWNERS.Mesh.swatchwork_names
    while _registered:
        bpy.utils.unregister_class(_registered.pop())


def read(holder: Any, job: str) -> Any:
    """Return the settings of a job from a scene's or a result's properties."""
    group = getattr(holder, job)
    options = {item.name: getattr(group, item.name) for item in fields(JOBS[job])}
    if "others" in options:
        options["others"] = [entry.image for entry in group.others if entry.image]
    if "kinds" in options:
        options["kinds"] = {
            own.name: {key: getattr(own, key) for key in PLACING if own.is_property_set(key)} for own in group.kinds
        }
    return table.make(job, options)


def write(holder: Any, values: Settings, names: Iterable[str] | None = None) -> None:
    """Write all the settings, or those `names`."""
    group = getattr(holder, values.job)
    for name in vars(values) if names is None else names:
        value = getattr(values, name)
        if name == "others":
            group.others.clear()
            for image in value:
                group.others.add().image = image
        elif name == "kinds":
            group.kinds.clear()
            for kind, rules in value.items():
                entry = group.kinds.add()
                for key, own in {"name": kind, **rules}.items():
                    setattr(entry, key, own)
        else:
            setattr(group, name, value)


def _register(kind: type) -> type:
    bpy.utils.register_class(kind)
    _registered.append(kind)
    return kind


def _group(name: str, members: dict[str, Any]) -> type:
    return _register(type(f"SWATCHWORK_PG_{name}", (bpy.types.PropertyGroup,), {"__annotations__": members}))


def _job_group(name: str, job: str, defaults: str, icon: Callable[[str], int]) -> Any:
    """`defaults` names the settings' own for this use. See `setting`."""
    own = {item.name: _property(item, item.metadata.get(defaults, item.default), icon) for item in fields(JOBS[job])}
    own["format_version"] = props.IntProperty(default=PRESET_VERSION, options={"HIDDEN"})  # Saved in presets.
    return props.PointerProperty(type=_group(name, own))


def _property(item: Field, default: Any, icon: Callable[[str], int]) -> Any:
    about = {key: value for key, value in item.metadata.items() if key not in ("in_panel", "formerly", "rising")}
    if about.pop("several", None):
        return props.CollectionProperty(type=SWATCHWORK_PG_image, **about)
    if each := about.pop("each", None):
        known = next((kind for kind in _registered if kind.__name__ == f"SWATCHWORK_PG_{item.name}"), None)
        entry = known or _group(item.name, {own.name: _property(own, own.default, icon) for own in fields(each)})
        return props.CollectionProperty(type=entry, **about)
    if (socket := about.pop("live", "")) or item.name in SWATCH:
        about["update"] = lambda group, _context: _pass_on(group, item.name, socket)
    if target := about.pop("points_to", None):
        allowed = about.pop("types", None)
        return props.PointerProperty(
            type=getattr(bpy.types, target),
            **about,
            **({"poll": lambda _, block: block.type in allowed} if allowed else {}),
        )
    # No setting is animatable, and a path may be relative to the .blend file.
    relative = about.get("subtype") == "FILE_PATH" and bpy.app.version >= (4, 5)
    about |= {"default": default, "options": {"PATH_SUPPORTS_BLEND_RELATIVE"} if relative else set()}
    if choices := about.pop("choices", None):
        shown = icon if item.name.endswith("gallery") else lambda _: 0
        return props.EnumProperty(
            items=[(key, *words, shown(key), number) for number, (key, words) in enumerate(choices.items())], **about
        )
    if isinstance(default, tuple):
        return (props.IntVectorProperty if isinstance(default[0], int) else props.FloatVectorProperty)(
            size=len(default), **about
        )
    kinds = {bool: props.BoolProperty, int: props.IntProperty, float: props.FloatProperty, str: props.StringProperty}
    return kinds[type(default)](**about)


def _pass_on(settings: Any, name: str, socket: str) -> None:
    """Give a layer's modifier the value of a setting that needs no regenerating."""
    owner = settings.id_data
    for listener in listeners if isinstance(owner, bpy.types.Scene) else ():
        listener(owner, settings.path_from_id().rpartition(".")[2], name)
    for modifier in getattr(owner, "modifiers", ()) if socket else ():
        if (group := getattr(modifier, "node_group", None)) and socket in group.interface.items_tree:
            node_graph.set_input(modifier, socket, getattr(settings, name))
