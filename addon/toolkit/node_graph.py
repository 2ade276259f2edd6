"""Build shader and geometry node trees from expressions."""

from collections import defaultdict
from typing import Any, Literal, cast

import bpy
from bpy.types import (
    Modifier,
    NodesModifier,
    NodeTree,
    Object,
)

COLUMN, ROW = 220, 190  # A node's room in the editor.


class Graph:
    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree

    @classmethod
    def group(
        cls,
        name: str,
        kind: Literal["GeometryNodeTree", "ShaderNodeTree"],
        inputs: dict[str, tuple[str, Any]],
        outputs: dict[str, str],
    ) -> "Graph":
        """Start a node group. Inputs are (socket type, default) and outputs are socket types."""
        tree = bpy.data.node_groups.new(name, kind)
        for label, (socket, default) in inputs.items():
            item = tree.interface.new_socket(label, in_out="INPUT", socket_type=f"NodeSocket{socket}")
            if default is not None:
                item.default_value = default
        for label, socket in outputs.items():
            tree.interface.new_socket(label, in_out="OUTPUT", socket_type=f"NodeSocket{socket}")
        return cls(tree)

    @classmethod
    def modifier(cls, name: str, inputs: dict[str, tuple[str, Any]] | None = None) -> "Graph":
        """Start a Geometry Nodes modifier's group, with these inputs after its geometry."""
        inputs = {"Geometry": ("Geometry", None), **(inputs or {})}
        graph = cls.group(name, "GeometryNodeTree", inputs, {"Geometry": "Geometry"})
        graph.tree.is_modifier = True
        return graph

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> "Node":
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            self.feed(_socket(node.inputs, key), value)
        return Node(self, node)

    def feed(self, socket: Any, value: Any) -> None:
        if isinstance(value, Value):
            self.tree.links.new(value.socket, socket)
        else:
            socket.default_value = value

    def math(self, operation: str, *values: Any) -> "Value":
        return self.node("ShaderNodeMath", dict(enumerate(values)), operation=operation)[0]

    def vector(self, operation: str, *values: Any) -> "Value":
        return self.node("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)[0]

    def dot(self, a: Any, b: Any) -> "Value":
        return self.vector("DOT_PRODUCT", a, b)

    def length(self, vector: Any) -> "Value":
        return self.vector("LENGTH", vector)

    def combine(self, *values: Any) -> "Value":
        return self.node("ShaderNodeCombineXYZ", dict(enumerate(values)))[0]

    def separate(self, vector: "Value") -> tuple["Value", "Value", "Value"]:
        node = self.node("ShaderNodeSeparateXYZ", {0: vector})
        return node[0], node[1], node[2]

    def mix(self, share: Any, a: Any, b: Any, kind: str = "RGBA", blend: str = "MIX") -> "Value":
        return self.node("ShaderNodeMix", {0: share, 1: a, 2: b}, data_type=kind, blend_type=blend)[0]

    def arrange(self) -> None:
        """Place the nodes in columns, each to the left of all that it feeds."""
        links = [(link.from_node.name, link.to_node.name) for link in self.tree.links]
        depths: dict[str, int] = defaultdict(int)
        while late := [(a, b) for a, b in links if depths[a] <= depths[b]]:
            for a, b in reversed(late):
                depths[a] = max(depths[a], depths[b] + 1)
        heights: dict[int, float] = defaultdict(float)
        for node in self.tree.nodes:
            depth = depths[node.name]
            node.location, node.select = (-depth * COLUMN * 1.4, -heights[depth]), False
            heights[depth] += ROW * (1 if node.type in ("MATH", "VECT_MATH") else 2)


class Node:
    def __init__(self, graph: Graph, node: Any) -> None:
        self.graph, self.node = graph, node

    def __getitem__(self, key: str | int) -> "Value":
        return Value(self.graph, _socket(self.node.outputs, key))


class Value:
    """An output socket. Arithmetic on it adds math nodes."""

    def __init__(self, graph: Graph, socket: Any) -> None:
        self.graph, self.socket = graph, socket

    def __add__(self, other: Any) -> "Value":
        return self if _is(other, 0) else self.graph.math("ADD", self, other)

    def __sub__(self, other: Any) -> "Value":
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: Any) -> "Value":
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: Any) -> "Value":
        return self if _is(other, 1) else self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: Any) -> "Value":
        return self.graph.math("DIVIDE", self, other)

    def __pow__(self, other: Any) -> "Value":
        return self.graph.math("POWER", self, other)

    def __floordiv__(self, other: Any) -> "Value":
        """Divide whole numbers. Adding a half keeps a graphics card's rounding from landing one short."""
        return ((self + 0.5) / other).floor()

    def floor(self) -> "Value":
        return self.graph.math("FLOOR", self)

    __radd__ = __add__
    __rmul__ = __mul__


def add_modifier(obj: Object, name: str, group: NodeTree) -> NodesModifier:
    """Put a node group in an object's Geometry Nodes modifier of this name, which is added if need be."""
    modifier = cast(NodesModifier, obj.modifiers.get(name) or obj.modifiers.new(name, "NODES"))
    modifier.node_group = group
    return modifier


def set_input(modifier: Modifier, name: str, value: Any) -> None:
    """Set an input of a Geometry Nodes modifier."""
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, identifier).value = value
    else:
        modifier[identifier] = value
    modifier.id_data.update_tag()


def _is(value: Any, number: int) -> bool:
    return isinstance(value, int | float) and value == number


def _socket(sockets: Any, key: str | int) -> Any:
    """Nodes keep hidden sockets for their other modes, so names and numbers count only those in use."""
    live = [socket for socket in sockets if socket.enabled]
    return live[key] if isinstance(key, int) else next(socket for socket in live if socket.name == key)
