"""Find the maps of a material, however its nodes are grouped and wired."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from bpy.types import Image, Material, Node, NodeSocket, NodeTree

from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import ROLES, role_of
from .. import images
from ..images import Source
from . import socket_bake

# The inputs that take a map, by the type of their node.
_INPUTS = {
    "BSDF_PRINCIPLED": {
        "Base Color": "color",
        "Roughness": "roughness",
        "Metallic": "metallic",
        "Alpha": "opacity",
        "Emission Color": "emission",
        "Specular IOR Level": "specular",
    },
    "BSDF_DIFFUSE": {"Color": "color"},
    "NORMAL_MAP": {"Color": "normal"},
    "BUMP": {"Height": "height"},
    "DISPLACEMENT": {"Height": "height"},
}
# The nodes after a map of such a name only convert it for these roles, and so do we.
_NAMED = {"normal_directx": ("normal",), "gloss": ("roughness",), "arm": ("roughness", "metallic")}


@dataclass(frozen=True)
class Place:
    """An input, and the group nodes that lead down to its tree."""

    socket: NodeSocket
    groups: tuple[Node, ...] = ()


@dataclass
class Feed:
    """All that is upstream of an input."""

    images: list[Image] = field(default_factory=list)
    changes: list[Node] = field(default_factory=list)
    """The nodes that alter the images' values on the way."""
    by_alpha: bool = False


def read(material: Material, notes: list[str]) -> dict[str, Source]:
    """Return a material's maps by role. One that nodes mix or adjust is baked as it arrives at the shader."""
    found: dict[str, Source] = {}
    taken: set[Image] = set()
    for role, place in map_inputs(material.node_tree) if material.node_tree else ():
        feed = feed_of(place)
        if role in found or not feed.images:
            continue
        if (channel := _channel(role, place, feed)) is not None:
            whole = images.read_image(feed.images[0], "data")
            plane = whole.pixels[..., min(channel, whole.pixels.shape[2] - 1), None].copy()
            found[role] = Source(f"{whole.name} {ROLES[role].label}", plane, "data", None, None)
        elif (plain := _plain_maps(role, feed)) is not None:
            fresh = {name: image for name, image in plain.items() if name not in found and image not in taken}
            found |= {name: images.read_image(image, ROLES[name].kind) for name, image in fresh.items()}
            taken |= set(fresh.values())
        elif socket_bake.available():
            found[role] = socket_bake.bake(material, place.groups, place.socket, feed.images, ROLES[role].kind)
        else:
            found[role] = images.read_image(feed.images[0], ROLES[role].kind)
            notes.append(f"The nodes that adjust the {ROLES[role].label} map were left out: they need Cycles enabled.")
    if not found:
        raise SwatchworkError(f'The material "{material.name}" has no image connected to a Principled BSDF.')
    return found


def _channel(role: str, place: Place, feed: Feed) -> int | None:
    """Return the channel of a packed image that alone feeds an input, as after importing glTF."""
    if len(feed.images) != 1 or len(feed.changes) != 1 or feed.by_alpha or ROLES[role].kind != "data":
        return None
    node, output = feed.changes[0], next(upstream(place, set()))[0]
    if node.type not in ("SEPARATE_COLOR", "SEPRGB", "SEPXYZ") or getattr(node, "mode", "RGB") != "RGB":
        return None
    channel = list(node.outputs).index(output)
    is_arm = role_of(Path(feed.images[0].name).stem) == "arm" and ROLES["arm"].channels[channel] == role
    return None if is_arm or not feed.images[0].colorspace_settings.is_data else channel


def _plain_maps(role: str, feed: Feed) -> dict[str, Image] | None:
    """Return the images by role if they can be read as they are, or else None."""
    named = {role_of(Path(image.name).stem) or role: image for image in feed.images}
    if len(feed.images) == 1 and any(role in _NAMED.get(name, ()) for name in named):
        return named
    if len(feed.images) == 1 and not feed.changes:
        # A colour map carries its own alpha.
        return ({} if role == "opacity" else None) if feed.by_alpha else {role: feed.images[0]}
    multiplied = all(getattr(node, "blend_type", "") == "MULTIPLY" for node in feed.changes)
    shaded = len(feed.images) == 2 and set(named) == {"color", "occlusion"} and len(feed.changes) == 1
    return named if multiplied and shaded else None


def map_inputs(tree: NodeTree) -> list[tuple[str, Place]]:
    """Return every input that takes a map: the colour first, and those that reach the output before the others."""
    output = tree.get_output_node("ALL") or tree.get_output_node("CYCLES")
    starts = [Place(socket) for socket in output.inputs] if output else []
    connected = [(link.node, groups) for start in starts for link, groups in upstream(start, set())]
    inputs = [
        (role, Place(node.inputs[name], groups))
        for node, groups in dict.fromkeys([*connected, *placed_nodes(tree, ())])
        for name, role in _INPUTS.get(node.type, {}).items()
    ]
    return sorted(inputs, key=lambda entry: list(ROLES).index(entry[0]))


def placed_nodes(tree: NodeTree, groups: tuple[Node, ...]) -> Iterator[tuple[Node, tuple[Node, ...]]]:
    for node in tree.nodes:
        yield node, groups
        if node.type == "GROUP" and node.node_tree:
            yield from placed_nodes(node.node_tree, (*groups, node))


def feed_of(place: Place) -> Feed:
    feed = Feed()
    for output, _ in upstream(place, set()):
        if output.node.type != "TEX_IMAGE":
            feed.changes.append(output.node)
        elif output.node.image:
            feed.by_alpha |= output.name == "Alpha"
            feed.images += [] if output.node.image in feed.images else [output.node.image]
    return feed


def upstream(place: Place, seen: set[Place]) -> Iterator[tuple[NodeSocket, tuple[Node, ...]]]:
    """Yield each output that feeds an input, looking through reroutes, groups and muted nodes, as far as images."""
    if place in seen or not place.socket.enabled:
        return
    seen.add(place)
    for link in place.socket.links:
        if link.is_muted or not link.is_valid:
            continue
        node, output = link.from_node, link.from_socket
        further = _through(output, place.groups)
        if further is None:
            yield output, place.groups
            further = [] if node.type == "TEX_IMAGE" else [Place(socket, place.groups) for socket in node.inputs]
        for before in further:
            yield from upstream(before, seen)


def _through(output: NodeSocket, groups: tuple[Node, ...]) -> list[Place] | None:
    """Return the input that an output only passes on, if it has one; or None if its node does something."""
    node = output.node
    if node.mute:
        return [Place(link.from_socket, groups) for link in node.internal_links if link.to_socket == output]
    if node.type == "REROUTE":
        return [Place(node.inputs[0], groups)]
    if node.type == "GROUP_INPUT":
        outer = groups[-1].inputs if groups else ()
        return [Place(socket, groups[:-1]) for socket in outer if socket.identifier == output.identifier]
    if node.type == "GROUP":
        inner = socket_bake.group_output(node.node_tree) if node.node_tree else None
        sockets = inner.inputs if inner else ()
        return [Place(socket, (*groups, node)) for socket in sockets if socket.identifier == output.identifier]
    return None
