"""Paint one SVG shape: its fill and its stroke, in flat colours."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...vector.areas import Area
from ...vector.shapes import BLACK, Colour, Path, Shape
from . import clipping, colours, geometry, paints
from .css import Style, StyleSheet
from .geometry import Ruler, fraction
from .servers import Server
from .xml_tree import Node, Tree

IGNORED_STROKE_EFFECTS = dict.fromkeys(
    ("marker", "marker-start", "marker-mid", "marker-end"), "Markers, such as arrowheads, were skipped."
)
LARGEST_COORDINATE = 1e12  # Larger numbers overflow when they are squared and summed.
MOST_REPEATED = 50_000  # Shapes in one pattern fill.
UNEVEN = 1.1  # A stroke stretched this much more one way than the other visibly changes its width.


@dataclass(frozen=True)
class State:
    matrix: np.ndarray
    style: Style
    ruler: Ruler
    opacity: float = 1.0
    groups: tuple[int, ...] = ()
    within: tuple[Node, ...] = ()
    """The clip paths and patterns whose content this is."""
    depth: int = 0

    @property
    def is_clip(self) -> bool:
        return bool(self.within) and self.within[-1].tag == "clipPath"


class Painter:
    """It gathers `shapes`. What walks the tree supplies the content of patterns."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.shapes, self.warnings = tree, list[Shape](), dict.fromkeys(tree.warnings)
        self.sheet, self.grain, self.work = StyleSheet(tree, self.warn), 0.0, 0
        self.extents: list[np.ndarray] = []
        """The points of each shape so far, also of those that paint nothing."""

    def warn(self, message: str) -> None:
        if len(self.warnings) < 50:
            self.warnings[message] = None

    def _count(self, shapes: int, depth: int) -> None:
        """Patterns and clip paths can multiply the work as clones do."""
        self.work += shapes
        if self.work > 2 * limits.SVG_NODES or depth > limits.SVG_NESTING + 1:
            raise self.tree.too_large("its patterns or clip paths repeat too much")

    def _content(self, holder: Node, state: State, matrix: np.ndarray) -> list[Shape]:
        raise NotImplementedError

    def _draw(self, node: Node, state: State) -> None:
        style, matrix = state.style, state.matrix
        with np.errstate(all="ignore"):
            own = tuple(geometry.paths(node, state.ruler))
            paths = geometry.transformed(matrix, own)
        if not (np.isfinite(matrix).all() and all(np.abs(path.curves).max() < LARGEST_COORDINATE for path in paths)):
            self.warn("A shape at infinite coordinates was skipped.")
            return
        if not paths or not np.linalg.det(matrix):
            return
        shape = Shape(paths, even_odd=style["clip-rule" if state.is_clip else "fill-rule"] == "evenodd")
        shape = replace(shape, groups=state.groups)
        self.extents.append(shape.points)
        if style["visibility"] != "visible":
            return
        if state.is_clip:
            self.shapes.append(replace(shape, fill=BLACK))
            return
        fills = [] if node.tag == "line" else self._painted(shape, "fill", state, shape.points)
        strokes = self._stroked(replace(shape, paths=own), state, shape.points) if style["stroke"] != "none" else []
        if re.match(r"(markers\s+)?stroke", style["paint-order"]):
            self.shapes += strokes + fills
        elif len(fills) == len(strokes) == 1 and fills[0].paths is paths and _is_whole(strokes[0], paths):
            self.shapes.append(replace(strokes[0], fill=fills[0].fill))
        else:
            self.shapes += fills + strokes

    def _stroked(self, own: Shape, state: State, extent: np.ndarray) -> list[Shape]:
        """`own` is in the user's space. A stroke that no pen of one width and colour could draw becomes a fill."""
        style, stretches = state.style, np.linalg.svd(state.matrix[:2, :2], compute_uv=False)
        cap, join, width = (
            style["stroke-linecap"],
            style["stroke-linejoin"],
            state.ruler.length(style["stroke-width"], default=1),
        )
        if not 0 < width * stretches[0] < LARGEST_COORDINATE:
            return []
        self._warn_of(style, IGNORED_STROKE_EFFECTS)
        own = replace(
            own,
            width=width,
            cap=cap if cap in ("round", "square") else "butt",
            join=join if join in ("round", "bevel") else "miter",
            miter_limit=max([1.0, *(geometry.numbers(style["stroke-miterlimit"])[:1] or [4.0])]),
        )
        dashes = [
            state.ruler.length(word) for word in re.findall(r"[^\s,]+", style["stroke-dasharray"]) if word != "none"
        ]
        if dashes and min(dashes) >= 0 and 0 < sum(dashes) < np.inf:
            if not (cut := paints.dashed(own, dashes, state.ruler.length(style["stroke-dashoffset"]))):
                self.warn("A stroke with too many dashes was drawn solid.")
            own = cut or own
            self._count(len(own.paths), 0)
        if stretches[0] > UNEVEN * stretches[1] or style["stroke"].startswith("url"):
            outline = Area.stroked(own, self.grain / stretches[0]).as_shape(own)
            outline = replace(outline, paths=geometry.transformed(state.matrix, outline.paths))
            return self._painted(outline, "stroke", state, extent) if outline.paths else []
        colour, paths = self._flat(style["stroke"], "stroke", state), geometry.transformed(state.matrix, own.paths)
        shape = replace(own, paths=paths, stroke=colour, width=width * float(np.sqrt(stretches.prod())))
        return [shape] if colour and paths else []

    def _painted(self, shape: Shape, name: str, state: State, extent: np.ndarray) -> list[Shape]:
        """Return a shape filled with the paint `name`. A gradient or pattern is fitted to the points of `extent`."""
        text = state.style[name]
        if text.startswith("url"):
            if server := Server.named(self.tree, text):
                box = geometry.box_of(geometry.apply(np.linalg.inv(state.matrix), extent))
                state = replace(state, opacity=state.opacity * fraction(state.style[f"{name}-opacity"]))
                return list(
                    (self._pattern if server.node.tag == "pattern" else self._gradient)(shape, server, state, box)
                )
            self.warn("A gradient or pattern is missing, or in another file.")
            text = text.partition(")")[2].strip() or "none"
        return [replace(shape, fill=colour)] if (colour := self._flat(text, name, state)) else []

    def _gradient(self, shape: Shape, server: Server, state: State, box: tuple[complex, complex]) -> Iterator[Shape]:
        outer, stops = self.sheet.inherited(server.content), []
        for stop in (child for child in server.content.children if child.tag == "stop"):
            style = outer | self.sheet.own(stop, outer)
            *colour, alpha = self._parsed(style.get("stop-color", "black"), style)
            alpha *= state.opacity * fraction(style.get("stop-opacity", "1"))
            stops.append([fraction(stop.attributes.get("offset", ""), 0), *colour, alpha])
        if not stops or not (area := Area.filled(shape, self.grain)):
            return
        table, matrix = np.array(stops), state.matrix @ server.gradient_space(state.ruler, box)
        if not np.ptp(table[:, 1:], axis=0).any() or not 1e-30 < abs(np.linalg.det(matrix)) < 1e30:
            _, red, green, blue, alpha = stops[-1]
            yield from [replace(shape, fill=(red, green, blue, alpha))] * (alpha > 0)
            return
        spread, offsets = server.node.attributes.get("spreadMethod", ""), np.maximum.accumulate(table[:, 0])
        gradient = paints.Gradient(matrix, server.node.tag == "radialGradient", spread, offsets, table[:, 1:])
        yield from (band.as_shape(shape, fill=colour) for band, colour in gradient.bands(area) if band and colour[3])

    def _pattern(self, shape: Shape, server: Server, state: State, box: tuple[complex, complex]) -> Iterator[Shape]:
        own, cell, content = server.pattern_cell(state.ruler, box)
        matrix, area = state.matrix @ own, Area.filled(shape, self.grain)
        if min(cell.real, cell.imag) <= 0 or not 1e-30 < abs(np.linalg.det(matrix)) < 1e30 or not area:
            return
        matrix = matrix @ geometry.onto(0j, cell)
        frame = Area.within([geometry.apply(matrix, np.array([0, 1, 1 + 1j, 1j]))], self.grain)
        first = clipping.clipped(self._content(server.content, state, state.matrix @ own @ content), frame)
        low, size = geometry.box_of(geometry.apply(np.linalg.inv(matrix), np.concatenate(area.outlines)))
        if (size.real + 1) * (size.imag + 1) * max(len(first), 1) > MOST_REPEATED:
            self.warn("A pattern fill was too fine, and was replaced by a flat colour.")
            yield from (replace(shape, fill=one.colour) for one in first[:1])
            return
        across, down = (
            np.arange(np.floor(a + 1e-6), a + b - 1e-6) for a, b in ((low.real, size.real), (low.imag, size.imag))
        )
        shifts = geometry.apply(matrix, (across + 1j * down[:, None]).ravel()) - complex(*matrix[:2, 2])
        self._count(len(shifts) * len(first), 0)
        yield from clipping.clipped([one.moved(shift) for shift in shifts for one in first], area)

    def _flat(self, text: str, name: str, state: State) -> Colour | None:
        red, green, blue, alpha = self._parsed(text, state.style)
        alpha *= state.opacity * fraction(state.style[f"{name}-opacity"])
        return (red, green, blue, alpha) if alpha > 0 else None

    def _parsed(self, text: str, style: Style) -> Colour:
        text = style["color"] if text.lower() == "currentcolor" else text
        if (colour := colours.parse(text)) is None:
            self.warn(f"The colour {text[:30]!r} was not understood and was drawn black.")
        return colour or BLACK

    def _warn_of(self, style: Style, effects: dict[str, str]) -> None:
        for name, message in effects.items():
            if style.get(name, "none") not in ("none", "normal", "0"):
                self.warn(message)


def _is_whole(stroke: Shape, paths: tuple[Path, ...]) -> bool:
    """Whether a stroke is drawn by a pen along these very paths."""
    pairs = zip(stroke.paths, paths, strict=False)
    return (
        bool(stroke.stroke)
        and len(stroke.paths) == len(paths)
        and all(np.array_equal(a.curves, b.curves) for a, b in pairs)
    )
