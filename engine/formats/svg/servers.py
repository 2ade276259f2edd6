"""The gradients and patterns that a fill can name."""

from dataclasses import dataclass, replace

import numpy as np

from . import geometry
from .geometry import Ruler
from .xml_tree import Node, Tree

KINDS = ("linearGradient", "radialGradient", "pattern")


@dataclass(frozen=True)
class Server:
    """One of `KINDS`, with what it takes from those that it refers to."""

    node: Node
    content: Node
    """Whose children are its stops or shapes."""

    @classmethod
    def named(cls, tree: Tree, reference: str) -> "Server | None":
        chain, node = list[Node](), tree.linked(reference)
        while node and node.tag in KINDS and node not in chain:
            chain.append(node)
            node = tree.linked(node.attributes.get("href", ""))
        if not chain:
            return None
        attributes = {name: value for link in reversed(chain) for name, value in link.attributes.items()}
        return cls(replace(chain[0], attributes=attributes), next((link for link in chain if link.children), chain[0]))

    def gradient_space(self, ruler: Ruler, box: tuple[complex, complex]) -> np.ndarray:
        """Return the map to the user's space from one in which the gradient runs from 0 to 1."""
        given, own = self.node.attributes, np.eye(3)
        if given.get("gradientUnits") != "userSpaceOnUse":
            own, ruler = geometry.onto(*box), replace(ruler, width=1, height=1)

        def point(x: str, y: str, usual: tuple[str, str]) -> complex:
            return complex(ruler.length(given.get(x, usual[0]), "x"), ruler.length(given.get(y, usual[1]), "y"))

        if self.node.tag == "radialGradient":
            start, span = point("cx", "cy", ("50%", "50%")), complex(ruler.length(given.get("r", "50%")))
            if any(given.get(f"f{axis}", given.get(f"c{axis}")) != given.get(f"c{axis}") for axis in "xy"):
                ruler.warn("A gradient's focus was moved to its centre.")
        else:
            start = point("x1", "y1", ("0", "0"))
            span = point("x2", "y2", ("100%", "0")) - start
        along = np.array([[span.real, -span.imag, start.real], [span.imag, span.real, start.imag], [0, 0, 1]])
        return np.asarray(own @ geometry.transform(given.get("gradientTransform", ""), ruler.warn) @ along)

    def pattern_cell(self, ruler: Ruler, box: tuple[complex, complex]) -> tuple[np.ndarray, complex, np.ndarray]:
        """Return the map from a pattern's first cell to the user's space, its size, and the map of its content."""
        given, (low, size) = self.node.attributes, box
        if given.get("patternUnits") == "userSpaceOnUse":
            low, size = 0j, 1 + 1j
        else:
            ruler = replace(ruler, width=1, height=1)
        x, y, width, height = (ruler.of(self.node, name) for name in ("x", "y", "width", "height"))
        cell, content = complex(width * size.real, height * size.imag), np.eye(3)
        if geometry.view_box(self.node):
            content = geometry.fit_view(self.node, cell.real, cell.imag)
        elif given.get("patternContentUnits") == "objectBoundingBox":
            content = geometry.onto(0j, box[1])
        first = geometry.translation(low.real + x * size.real, low.imag + y * size.imag)
        return geometry.transform(given.get("patternTransform", ""), ruler.warn) @ first, cell, content
