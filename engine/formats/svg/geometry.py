"""SVG's lengths, transforms and basic shapes, as numbers and paths."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import svgelements

from ...vector.shapes import Path
from .xml_tree import Node

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
UNITS = {"": 1.0, "px": 1.0, "in": 96.0, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 96 / 72, "pc": 16.0}
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
Warn = Callable[[str], None]


@dataclass(frozen=True)
class Ruler:
    """Resolves lengths against a viewport and a font size."""

    width: float
    height: float
    font: float
    warn: Warn

    def length(self, text: str | None, axis: str = "", default: float = 0.0) -> float:
        """`axis` is "x", "y" or "" for neither; it says what a percentage is of."""
        if text is None or text.strip() in ("", "auto"):
            return default
        whole = {"x": self.width, "y": self.height}.get(axis, float(np.hypot(self.width, self.height) / np.sqrt(2)))
        units = UNITS | {"%": whole / 100, "em": self.font, "ex": self.font / 2}
        found = re.fullmatch(rf"\s*({NUMBER})([a-zA-Z%]*)\s*", text)
        if not found or found[2].lower() not in units:
            self.warn(f"The length {text[:20]!r} was not understood.")
            return default
        return float(found[1]) * units[found[2].lower()]

    def of(self, node: Node, name: str, default: float = 0.0) -> float:
        axis = "x" if "x" in name or name == "width" else "y" if "y" in name or name == "height" else ""
        return self.length(node.attributes.get(name), axis, default)


def numbers(text: str) -> list[float]:
    """Return the numbers at the start of a list, up to anything that is not one."""
    start = re.match(rf"(?:[\s,]*+(?>{NUMBER}))*+", text)
    return [float(number) for number in re.findall(NUMBER, start[0] if start else "")]


def translation(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1.0]])


def onto(low: complex, size: complex) -> np.ndarray:
    """Return the map from the unit square to a box."""
    return translation(low.real, low.imag) @ np.diag([size.real, size.imag, 1])


def box_of(points: np.ndarray) -> tuple[complex, complex]:
    """Return the first corner and the size of the box around some points."""
    return complex(points.real.min(), points.imag.min()), complex(np.ptp(points.real), np.ptp(points.imag))


def transformed(matrix: np.ndarray, paths: Iterable[Path]) -> tuple[Path, ...]:
    return tuple(Path(apply(matrix, path.curves), path.closed) for path in paths)


def fraction(text: str, default: float = 1.0) -> float:
    """Return a number or a percentage, held from 0 to 1."""
    values = numbers(text)
    return float(np.clip(values[0] / (100 if "%" in text else 1), 0, 1)) if values else default


def transform(text: str, warn: Warn) -> np.ndarray:
    if text.strip() in ("", "none"):
        return np.eye(3)
    try:
        if re.sub(r"(matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*\([^()]*\)|[\s,]", "", text):
            raise ValueError(text)
        m = svgelements.Matrix(re.sub(r"\s+\(", "(", text))
        return np.array([[m.a, m.c, m.e], [m.b, m.d, m.f], [0, 0, 1]], float)
    except (ValueError, TypeError, IndexError):
        warn("A transform was not understood and was ignored.")
        return np.eye(3)


def view_box(node: Node) -> list[float] | None:
    box = numbers(node.attributes.get("viewBox", ""))
    return box if len(box) == 4 and min(box[2:]) > 0 else None


def fit_view(node: Node, width: float, height: float) -> np.ndarray:
    """Return the map from a node's viewBox into a viewport."""
    if (box := view_box(node)) is None:
        return np.eye(3)
    rule = node.attributes.get("preserveAspectRatio", "")
    scale = np.divide((width, height), box[2:])
    if "none" not in rule:
        scale[:] = scale.max() if "slice" in rule else scale.min()
    align = [0 if f"{axis}Min" in rule else 1 if f"{axis}Max" in rule else 0.5 for axis in "xY"]
    return translation(*(align * ((width, height) - scale * box[2:]) - scale * box[:2])) @ np.diag([*scale, 1])


def apply(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    across, down, shift = matrix[0] + 1j * matrix[1]
    return points.real * across + points.imag * down + shift


def paths(node: Node, ruler: Ruler) -> list[Path]:
    """Return the outline of one of `SHAPES`."""
    if node.tag == "path":
        return _path_data(node.attributes.get("d", ""), ruler.warn)
    if node.tag == "line":
        return [Path.through([complex(ruler.of(node, f"x{end}"), ruler.of(node, f"y{end}")) for end in "12"])]
    if node.tag in ("polyline", "polygon"):
        values = numbers(node.attributes.get("points", ""))
        points = [complex(x, y) for x, y in zip(values[::2], values[1::2], strict=False)]
        return [Path.through(points, node.tag == "polygon")] if len(points) > 1 else []
    rx, ry = (ruler.of(node, "r" if node.tag == "circle" else name, -1) for name in ("rx", "ry"))
    rx, ry = max(rx if rx >= 0 else ry, 0), max(ry if ry >= 0 else rx, 0)
    if node.tag == "rect":
        x, y, width, height = (ruler.of(node, name) for name in ("x", "y", "width", "height"))
    else:
        x, y, width, height = ruler.of(node, "cx") - rx, ruler.of(node, "cy") - ry, 2 * rx, 2 * ry
    if min(width, height) <= 0:
        return []
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    corners = complex(x, y) + np.array([0, width, complex(width, height), 1j * height])
    if min(rx, ry) == 0:
        return [Path.through(corners, closed=True)]
    before, after = corners + np.array([1j * ry, -rx, -1j * ry, rx]), corners + np.array([rx, 1j * ry, -rx, -1j * ry])
    pull = 4 * (np.sqrt(2) - 1) / 3  # Makes a cubic a quarter of an ellipse.
    arcs = np.column_stack([before, before + pull * (corners - before), after + pull * (corners - after), after])
    sides = after[:, None] + (np.roll(before, -1) - after)[:, None] * np.linspace(0, 1, 4)
    curves = np.stack([arcs, sides], axis=1).reshape(8, 4)
    return [Path(curves[np.abs(curves[:, 3] - curves[:, 0]) > 1e-9 * (rx + ry)], closed=True)]


class _PathData(svgelements.Path):
    """S mirrors only a cubic's handle and T only a quadratic's; the library mirrors either."""

    def smooth_cubic(self, *points: object, **options: object) -> object:
        if len(self) and isinstance(self[-1], svgelements.QuadraticBezier):
            self.line(self.current_point)
        return super().smooth_cubic(*points, **options)

    def smooth_quad(self, *points: object, **options: object) -> object:
        if len(self) and isinstance(self[-1], svgelements.CubicBezier):
            self.line(self.current_point)
        return super().smooth_quad(*points, **options)


def _path_data(data: str, warn: Warn) -> list[Path]:
    parsed = _PathData()
    try:
        parsed.parse(data)
    except (ValueError, TypeError, IndexError, AttributeError, ArithmeticError):
        warn("A path has damaged data and was drawn only up to it.")
    found: list[Path] = []
    curves: list[list[complex]] = []

    def finish(closed: bool) -> None:
        if curves:
            found.append(Path(np.array(curves), closed))
            curves.clear()

    for segment in parsed:
        if isinstance(segment, svgelements.Move):
            finish(False)
            continue
        try:
            curves += _cubics(segment)
        except (TypeError, AttributeError, ValueError, ArithmeticError):
            warn("A path has damaged data and was drawn only up to it.")
            break
        if isinstance(segment, svgelements.Close):
            finish(True)
    finish(False)
    return found


def _cubics(segment: svgelements.PathSegment) -> list[list[complex]]:
    start, end = complex(segment.start.x, segment.start.y), complex(segment.end.x, segment.end.y)
    if isinstance(segment, svgelements.CubicBezier):
        return [[start, complex(segment.control1), complex(segment.control2), end]]
    if isinstance(segment, svgelements.QuadraticBezier):
        control = complex(segment.control)
        return [[start, start + (control - start) * 2 / 3, end + (control - end) * 2 / 3, end]]
    if isinstance(segment, svgelements.Arc) and segment.sweep:
        count = int(np.ceil(abs(segment.sweep) / (np.pi / 2) - 1e-6)) or 1
        return [curve for part in segment.as_cubic_curves(count) for curve in _cubics(part)]
    return [[start, start + (end - start) / 3, end - (end - start) / 3, end]]  # Exact for a dot, whose ends are one.
