"""Read an SVG file as a flat list of painted shapes. docs/limits.md lists what is not supported."""

import re
from dataclasses import dataclass, replace

import numpy as np
import svgelements

from ... import files
from ...errors import SwatchworkError
from ...vector.shapes import Colour, Drawing, Path, Shape, bounds
from . import geometry
from .css import INHERITED, Style, StyleSheet
from .geometry import Ruler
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
IGNORED_STROKE_EFFECTS = {"stroke-dasharray": "Dashed strokes were drawn solid."} | dict.fromkeys(
    ("marker", "marker-start", "marker-mid", "marker-end"), "Markers, such as arrowheads, were skipped."
)
LARGEST_COORDINATE = 1e12  # Larger numbers overflow when they are squared and summed.
UNEVEN = 1.1  # A stroke stretched this much more one way than the other visibly changes its width.


@dataclass(frozen=True)
class _State:
    matrix: np.ndarray
    style: Style
    ruler: Ruler
    opacity: float = 1.0
    groups: tuple[int, ...] = ()


def read_svg(path: files.PathLike) -> Drawing:
    """Return the visible shapes of an .svg or .svgz file, with the page's top left at the origin."""
    return _Reader(Tree(files.existing(path))).read()


class _Reader:
    def __init__(self, tree: Tree) -> None:
        self.tree, self.shapes, self.group_count = tree, list[Shape](), 0
        self.warnings = dict.fromkeys(tree.warnings)
        self.sheet = StyleSheet(tree, self.warn)
        self.page = 0j

    def warn(self, message: str) -> None:
        if len(self.warnings) < 50:
            self.warnings[message] = None

    def read(self) -> Drawing:
        root, unsized = self.tree.root, Ruler(0, 0, 12, self.warn)
        width, height = unsized.of(root, "width"), unsized.of(root, "height")
        left, top, across, down = geometry.view_box(root) or (0, 0, width, height)
        self.page = complex(across, down)
        self._visit(
            root, _State(geometry.translation(-left, -top), INHERITED, Ruler(across or 100, down or 100, 12, self.warn))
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

    def _visit(self, node: Node, outer: _State, clone: Node | None = None) -> None:
        drawn = node.tag in (*geometry.SHAPES, *SKIPPED, "svg", "g", "a", "switch", "use") or (
            node.tag == "symbol" and clone
        )
        own = self.sheet.own(node) if drawn else {}
        if not drawn or own.get("display") == "none":
            return
        if node.tag in SKIPPED:
            self.warn(SKIPPED[node.tag])
            return
        self._warn_of(own, IGNORED_EFFECTS)
        font = replace(outer.ruler, width=outer.ruler.font, warn=lambda _: None).length(
            own.get("font-size"), "x", outer.ruler.font
        )
        state = _State(
            outer.matrix @ geometry.transform("" if node.tag == "symbol" else own.get("transform", ""), self.warn),
            outer.style | {name: value for name, value in own.items() if name in INHERITED},
            replace(outer.ruler, font=font),
            outer.opacity * _fraction(own.get("opacity", "1")),
            outer.groups,
        )
        first = len(self.shapes)
        if node.tag in geometry.SHAPES:
            self._draw(node, state)
        else:
            self._enter(node, state, own, clone)
        added = self.shapes[first:]
        if state.opacity < outer.opacity and sum(bool(shape.fill) + bool(shape.stroke) for shape in added) > 1:
            self.warn("A group's opacity was given to each of its shapes, so overlaps show through.")
        if clip := self.tree.linked(own.get("clip-path", "")):
            self._check_clip(self._clip_box(clip, state), added)
        elif own.get("clip-path", "none") != "none":
            self._check_clip(None, added)

    def _enter(self, node: Node, state: _State, own: Style, clone: Node | None) -> None:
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
            self._check_clip(box, self.shapes[first:])

    def _draw(self, node: Node, state: _State) -> None:
        style = state.style
        with np.errstate(all="ignore"):
            paths = tuple(
                Path(geometry.apply(state.matrix, path.curves), path.closed)
                for path in geometry.paths(node, state.ruler)
            )
        if not (
            np.isfinite(state.matrix).all() and all(np.abs(path.curves).max() < LARGEST_COORDINATE for path in paths)
        ):
            self.warn("A shape at infinite coordinates was skipped.")
            return
        stretches = np.linalg.svd(state.matrix[:2, :2], compute_uv=False)
        width = state.ruler.length(style["stroke-width"], default=1) * float(np.sqrt(stretches.prod()))
        fill = None if node.tag == "line" else self._colour("fill", state)
        stroke = self._colour("stroke", state) if 0 < width < LARGEST_COORDINATE else None
        if not paths or not (fill or stroke) or style["visibility"] != "visible" or not stretches.all():
            return
        if stroke:
            self._warn_of(style, IGNORED_STROKE_EFFECTS)
            if stretches[0] > UNEVEN * stretches[1]:
                self.warn("A stretched stroke was given one even width.")
        cap, join = style["stroke-linecap"], style["stroke-linejoin"]
        shape = Shape(
            paths,
            fill,
            stroke,
            width,
            cap if cap in ("round", "square") else "butt",
            join if join in ("round", "bevel") else "miter",
            max([1.0, *(geometry.numbers(style["stroke-miterlimit"])[:1] or [4.0])]),
            style["fill-rule"] == "evenodd",
            state.groups,
        )
        under = fill and stroke and re.match(r"(markers\s+)?stroke", style["paint-order"])
        self.shapes += [replace(shape, fill=None), replace(shape, stroke=None)] if under else [shape]

    def _colour(self, name: str, state: _State) -> Colour | None:
        text = state.style[name]
        if text.startswith("url"):
            self.warn("Gradients and pattern fills were replaced by a flat colour.")
            server = self.tree.linked(text)
            server = server and (self.tree.linked(server.attributes.get("href", "")) if not server.children else server)
            texts = [self.sheet.own(stop).get("stop-color", "black") for stop in server.children] if server else []
            texts = texts or [text.partition(")")[2].strip() or "none"]
        else:
            texts = [text]
        colours = [
            self._parse_colour(state.style["color"] if text.lower() == "currentcolor" else text) for text in texts
        ]
        red, green, blue, alpha = map(float, np.mean(colours, axis=0))
        alpha *= state.opacity * _fraction(state.style[f"{name}-opacity"])
        return (red, green, blue, alpha) if alpha > 0 else None

    def _parse_colour(self, text: str) -> Colour:
        text = re.sub(r"\s+(icc-color|device-cmyk)\(.*", "", text.lower())
        if text in ("none", "transparent"):
            return (0, 0, 0, 0)
        try:
            colour = svgelements.Color(text)
            # The library answers black for whatever it does not know.
            if colour.rgb or re.fullmatch(r"black|#0{3}\w?|#0{6}(\w\w)?|(rgb|hsl)a?\([^,]+,.*", text):
                return (colour.red / 255, colour.green / 255, colour.blue / 255, colour.alpha / 255)
        except (ValueError, TypeError, ArithmeticError):
            pass
        self.warn(f"The colour {text[:30]!r} was not understood and was drawn black.")
        return (0, 0, 0, 1)

    def _clip_box(self, clip: Node, state: _State) -> np.ndarray | None:
        """Return the corners of a clip path that is a single rectangle."""
        if len(clip.children) != 1 or clip.attributes.get("clipPathUnits") == "objectBoundingBox":
            return None
        chain = [clip, clip.children[0]]
        if chain[-1].tag == "use" and (target := self.tree.linked(chain[-1].attributes.get("href", ""))):
            chain.append(target)
        paths = geometry.paths(chain[-1], state.ruler) if chain[-1].tag in geometry.SHAPES else []
        if len(paths) != 1 or len(paths[0].points) not in (4, 5):
            return None
        matrices = [geometry.transform(node.attributes.get("transform", ""), self.warn) for node in chain]
        return geometry.apply(np.linalg.multi_dot([state.matrix, *matrices]), paths[0].points[:4])

    def _check_clip(self, box: np.ndarray | None, shapes: list[Shape]) -> None:
        """Warn of a clip, unless it is the page or cuts nothing."""
        if not shapes:
            return
        if box is not None:
            low, high = bounds(shapes)
            on_page = (
                np.clip([low.real, high.real], 0, self.page.real),
                np.clip([low.imag, high.imag], 0, self.page.imag),
            )
            corners = (on_page[0][:, None] + 1j * on_page[1]).ravel()
            if Path.through(box.mean() + (box - box.mean()) * 1.005, closed=True).encloses(corners).all():
                return
        self.warn("Clipping was ignored: clipped shapes are drawn whole.")

    def _warn_of(self, style: Style, effects: dict[str, str]) -> None:
        for name, message in effects.items():
            if style.get(name, "none") not in ("none", "normal", "0"):
                self.warn(message)


def _fraction(text: str) -> float:
    values = geometry.numbers(text)
    return float(np.clip(values[0] / (100 if "%" in text else 1), 0, 1)) if values else 1.0
