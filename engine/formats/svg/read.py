"""Read an SVG file as a flat list of painted shapes. docs/limits.md lists what is not supported."""

from dataclasses import replace

import numpy as np

from ... import files
from ...errors import SwatchworkError
from ...vector.areas import Area, grain_for
from ...vector.shapes import Drawing, Shape, bounds
from . import clipping, geometry
from .css import INHERITED, Style, passed_on
from .geometry import Ruler, fraction
from .painter import Painter, State
from .xml_tree import Node, Tree

SKIPPED = {
    "text": "Text was skipped: convert it to outlines.",
    "image": "A bitmap was skipped.",
    "foreignObject": "Embedded content was skipped.",
    "flowRoot": "Text was skipped: convert it to outlines.",
}
IGNORED_EFFECTS = {
    "filter": "Filters were ignored.",
    "mask": "Masks were ignored.",
    "mix-blend-mode": "Blend modes were ignored.",
    "transform-origin": "A transform-origin was ignored.",
    "vector-effect": "A non-scaling stroke was scaled.",
}


def read_svg(path: files.PathLike) -> Drawing:
    """Return the visible shapes of an .svg or .svgz file, with the page's top left at the origin."""
    return _Reader(Tree(files.existing(path))).read()


class _Reader(Painter):
    page, group_count = 0j, 0

    def read(self) -> Drawing:
        root, unsized = self.tree.root, Ruler(0, 0, 12, self.warn)
        width, height = unsized.of(root, "width"), unsized.of(root, "height")
        left, top, across, down = geometry.view_box(root) or (0, 0, width, height)
        self.page, self.grain = complex(across, down), grain_for(complex(across, down))
        self._visit(
            root, State(geometry.translation(-left, -top), INHERITED, Ruler(across or 100, down or 100, 12, self.warn))
        )
        if min(across, down) <= 0 and self.shapes:
            low, high = bounds(self.shapes)
            self.shapes = [shape.moved(-low) for shape in self.shapes]
            across, down = (high - low).real, (high - low).imag
        if not np.isfinite([across, down, width]).all():
            raise SwatchworkError(f"{self.tree.name} has a page of infinite size.")
        return Drawing(
            (across, down), self.shapes, list(self.warnings), width / across if min(width, across) > 0 else 1.0
        )

    def _visit(self, node: Node, outer: State, clone: Node | None = None) -> None:
        drawn = node.tag in (*geometry.SHAPES, *SKIPPED, "svg", "g", "a", "switch", "use") or (
            node.tag == "symbol" and clone
        )
        self._count(1, outer.depth)
        own = self.sheet.own(node, outer.style) if drawn else {}
        if not drawn or own.get("display") == "none":
            return
        if node.tag in SKIPPED:
            self.warn(SKIPPED[node.tag])
            return
        self._warn_of(own, IGNORED_EFFECTS)
        font = replace(outer.ruler, width=outer.ruler.font, warn=lambda _: None).length(
            own.get("font-size"), "x", outer.ruler.font
        )
        state = replace(
            outer,
            matrix=outer.matrix
            @ geometry.transform("" if node.tag == "symbol" else own.get("transform", ""), self.warn),
            style=passed_on(outer.style, own),
            ruler=replace(outer.ruler, font=font),
            opacity=outer.opacity * fraction(own.get("opacity", "1")),
            depth=outer.depth + 1,
        )
        first, first_extent = len(self.shapes), len(self.extents)
        if node.tag in geometry.SHAPES:
            self._draw(node, state)
        else:
            self._enter(node, state, own, clone)
        added = self.shapes[first:]
        if state.opacity < outer.opacity and sum(bool(shape.fill) + bool(shape.stroke) for shape in added) > 1:
            self.warn("A group's opacity was given to each of its shapes, so overlaps show through.")
        if added and (clip := self._clip(own, state, self.extents[first_extent:])) is not None:
            self._cut(first, clip, state)

    def _enter(self, node: Node, state: State, own: Style, clone: Node | None) -> None:
        if node.parent is not None and node.attributes.get("groupmode") != "layer":
            self.group_count += 1
            state = replace(state, groups=(*state.groups, self.group_count))
        ruler, first, box = state.ruler, len(self.shapes), None
        shift = geometry.translation(ruler.of(node, "x"), ruler.of(node, "y"))
        if node.tag == "use":
            reference = node.attributes.get("href", "")
            if node in self.tree.loops:
                self.warn("A clone of itself was skipped.")
            elif target := self.tree.linked(reference):
                self._visit(target, replace(state, matrix=state.matrix @ shift), node)
            else:
                self.warn(
                    "A clone of something missing was skipped."
                    if reference[:1] in "#"
                    else "A clone from another file was not loaded."
                )
            return
        if node.tag in ("svg", "symbol") and node.parent is not None:
            width, height = (
                ruler.of(clone or node, name, ruler.of(node, name, getattr(ruler, name)))
                for name in ("width", "height")
            )
            if own.get("overflow") not in ("visible", "auto"):
                box = geometry.apply(state.matrix @ shift, np.array([0, width, complex(width, height), 1j * height]))
            _, _, across, down = geometry.view_box(node) or (0, 0, width, height)
            state = replace(
                state,
                matrix=state.matrix @ shift @ geometry.fit_view(node, width, height),
                ruler=replace(ruler, width=across, height=down),
            )
        children = node.children
        if node.tag == "switch":
            plain = [
                child
                for child in children
                if child.tag in (*geometry.SHAPES, "g", "use", "text") and "requiredExtensions" not in child.attributes
            ]
            children = plain[:1]
        for child in children:
            self._visit(child, state)
        if box is not None:
            self._cut(first, Area.within([box], self.grain), state)

    def _content(self, holder: Node, state: State, matrix: np.ndarray) -> list[Shape]:
        """Return the shapes in a clip path or a pattern."""
        if holder in state.within:
            self.warn("A clip path or pattern that uses itself was cut short.")
            return []
        # Each costs several calls more than a group does, and Python's stack is short.
        inner = State(
            matrix,
            self.sheet.inherited(holder),
            state.ruler,
            state.opacity,
            (),
            (*state.within, holder),
            state.depth + 4,
        )
        outer, self.shapes, self.extents = (self.shapes, self.extents), [], []
        for child in holder.children:
            self._visit(child, inner)
        found, (self.shapes, self.extents) = self.shapes, outer
        return [replace(shape, groups=()) for shape in found]

    def _clip(self, own: Style, state: State, extents: list[np.ndarray]) -> Area | None:
        """Return the area that a node's clip path leaves, if it has one."""
        if (text := own.get("clip-path", "none")) == "none":
            return None
        if not (clip := self.tree.linked(text)) or clip.tag != "clipPath" or clip in state.within:
            self.warn("A clip that is not a clip path of this file was ignored.")
            return None
        style = self.sheet.own(clip, state.style)
        matrix = state.matrix @ geometry.transform(style.get("transform", ""), self.warn)
        if clip.attributes.get("clipPathUnits") == "objectBoundingBox":
            matrix = matrix @ geometry.onto(
                *geometry.box_of(geometry.apply(np.linalg.inv(state.matrix), np.concatenate(extents)))
            )
        area = Area.joined((Area.filled(shape, self.grain) for shape in self._content(clip, state, matrix)), self.grain)
        further = self._clip(style, replace(state, within=(*state.within, clip), depth=state.depth + 1), extents)
        return area if further is None else area & further

    def _cut(self, first: int, clip: Area, state: State) -> None:
        if state.within or not clipping.is_page(clip, self.page):
            self.shapes[first:] = clipping.clipped(self.shapes[first:], clip)
