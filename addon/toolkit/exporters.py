"""Keep exporters out of a shader's arithmetic."""

from typing import cast

from bpy.types import Node, NodeGroupOutput, NodeTree


def divert(group: NodeTree) -> Node:
    """Give a finished group a second, idle output for exporters to read, and return that.

    Blender 4's glTF exporter follows every path behind a socket, one by one, which can take hours.
    It starts from a group's first Group Output node, and renderers from the active one.
    """
    idle = next(node for node in group.nodes if node.type == "GROUP_OUTPUT")
    active = cast(NodeGroupOutput, group.nodes.new("NodeGroupOutput"))
    for old, new in zip(idle.inputs, active.inputs, strict=True):
        for link in old.links:
            group.links.new(link.from_socket, new)
            group.links.remove(link)
    active.location, active.select, active.is_active_output = idle.location, False, True
    idle.label = "For Exporters"
    idle.location.y += 300
    return idle
