"""Write shapes as SVG. Only numbers and fixed words go in, never text from a file."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...vector.shapes import Colour, Drawing, Path, Shape


def drawing_svg(drawing: Drawing, background: Colour | None = None) -> str:
    digits = _digits(drawing.size)
    return _page(drawing.size, drawing.unit, background, (_shape(shape, digits) for shape in drawing.shapes))


def placed_svg(
    elements: Sequence[Sequence[Shape]],
    sources: np.ndarray,
    matrices: np.ndarray,
    size: tuple[float, float],
    unit: float,
    background: Colour | None,
) -> str:
    """Return a page of clones: element `sources[i]` under the (2, 3) matrix `matrices[i]`."""
    digits = _digits(size) + 1
    defined = (
        f'<g id="e{index}">{"".join(_shape(shape, digits) for shape in elements[index])}</g>'
        for index in np.unique(sources)
    )
    clones = (
        f'<use xlink:href="#e{source}" transform="matrix({" ".join(_number(n, max(digits, 4)) for n in matrix)})"/>'
        for source, matrix in zip(sources.tolist(), matrices.transpose(0, 2, 1).reshape(-1, 6).tolist(), strict=True)
    )
    return _page(size, unit, background, ["<defs>", *defined, "</defs>", *clones])


def _page(size: tuple[float, float], unit: float, background: Colour | None, body: Iterable[str]) -> str:
    width, height = (f"{length:.7g}" for length in size)
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{size[0] * unit:.7g}" height="{size[1] * unit:.7g}" viewBox="0 0 {width} {height}">'
    ]
    if background:
        lines.append(f'<rect width="{width}" height="{height}" {_paint("fill", background)}/>')
    return "\n".join([*lines, *body, "</svg>\n"])


def _shape(shape: Shape, digits: int) -> str:
    words = [f'd="{"".join(_path(path, digits) for path in shape.paths)}"', _paint("fill", shape.fill)]
    if shape.fill and shape.even_odd:
        words.append('fill-rule="evenodd"')
    if shape.stroke:
        words += [_paint("stroke", shape.stroke), f'stroke-width="{shape.width:.4g}"']
        settings = (
            ("linecap", shape.cap, "butt"),
            ("linejoin", shape.join, "miter"),
            ("miterlimit", f"{shape.miter_limit:g}", "4"),
        )
        words += [f'stroke-{name}="{value}"' for name, value, default in settings if value != default]
    return f"<path {' '.join(words)}/>"


def _path(path: Path, digits: int) -> str:
    def point(z: complex) -> str:
        return f"{_number(z.real, digits)} {_number(z.imag, digits)}"

    straight = np.abs(np.diff(path.curves, 2, axis=1)).max(axis=1) < 10.0**-digits
    steps = (
        f"L{point(curve[3])}" if flat else "C" + " ".join(map(point, curve[1:]))
        for curve, flat in zip(path.curves.tolist(), straight.tolist(), strict=True)
    )
    return f"M{point(path.curves[0, 0])}{''.join(steps)}{'Z' if path.closed else ''}"


def _paint(name: str, colour: Colour | None) -> str:
    if colour is None:
        return f'{name}="none"'
    text = f'{name}="#{bytes(round(255 * min(max(value, 0), 1)) for value in colour[:3]).hex()}"'
    return text if colour[3] >= 1 else f'{text} {name}-opacity="{colour[3]:.3g}"'


def _digits(size: tuple[float, float]) -> int:
    return max(1, 5 - int(np.log10(max(*size, 1e-9))))


def _number(value: float, digits: int) -> str:
    return f"{value:.{digits}f}".rstrip("0").rstrip(".")
