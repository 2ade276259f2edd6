"""Write shapes as SVG. Only numbers and fixed words go in, never text from a file."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...vector import planar, polylines
from ...vector.shapes import Colour, Drawing, Path, Shape, by_colour
from ...vector.sketch import Sketch

EVEN = 0.8  # A line that keeps this much of its width all along is drawn by one pen.


def drawing_svg(drawing: Drawing, background: Colour | None = None) -> str:
    digits = _digits(drawing.size)
    return _page(drawing.size, drawing.unit, background, (_shape(shape, digits) for shape in drawing.shapes))


def sketch_svg(sketch: Sketch, background: Colour | None = None) -> str:
    return _page(sketch.size, 1, background, _strokes(sketch))


def print_svg(sketch: Sketch, paper: tuple[float, float], zoom: float) -> str:
    """Return a sheet measured in millimetres, with the sketch in its middle at `zoom` of them to a unit."""
    left, top = ((side - zoom * own) / 2 for side, own in zip(paper, sketch.size, strict=True))
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {_in_millimetres(paper)}>',
        f'<g transform="translate({left:.7g} {top:.7g}) scale({zoom:.7g})">',
    ]
    if sketch.overflows:  # Simple viewers draw nothing within a clip, so it is there only if it cuts something.
        lines[1:] = [
            f'<clipPath id="frame"><rect width="{sketch.size[0]:.7g}" height="{sketch.size[1]:.7g}"/></clipPath>',
            lines[1].replace(">", ' clip-path="url(#frame)">'),
        ]
    return "\n".join([*lines, *_strokes(sketch), "</g>", "</svg>\n"])


def _strokes(sketch: Sketch) -> list[str]:
    """A line of one width is a stroke. Any other is written as its filled outline."""
    digits, body = _digits(sketch.size), []
    for colour, chosen in by_colour(sketch.triangle_colours):
        corners = sketch.triangles[chosen]
        turned = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag < 0
        outlines = "Z".join(
            _polylines(np.where(turned[:, None], corners[:, ::-1], corners).ravel(), np.full(len(corners), 3), digits)
        )
        body.append(f'<path d="{outlines}Z" {_paint("fill", colour)}/>')
    body += [_shape(shape, digits) for shape in sketch.shapes]
    for colour, chosen in by_colour(sketch.colours):
        own = sketch.only(chosen)
        low, high = (pick.reduceat(own.widths, polylines.firsts(own.counts)) for pick in (np.minimum, np.maximum))
        even, tapered = own.only(low > EVEN * high), own.only(low <= EVEN * high)
        body.append(f'<g fill="none" {_paint("stroke", colour)} stroke-linecap="round" stroke-linejoin="round">')
        widths = ((low + high) / 2)[low > EVEN * high].tolist()
        body += [
            f'<path d="{line}" stroke-width="{width:.3g}"/>'
            for line, width in zip(_polylines(even.points, even.counts, digits), widths, strict=True)
        ]
        lines, places = polylines.owners(tapered.counts), polylines.places(tapered.counts)
        order = np.lexsort((np.append(places, len(places) * 2 - places), np.tile(lines, 2)))
        around = np.append(*polylines.edges(tapered.points, tapered.counts, tapered.widths))[order]
        body += [
            f'</g>\n<g {_paint("fill", colour)} stroke="none" stroke-width="0">',  # ImageMagick would outline them.
            *(f'<path d="{line}Z"/>' for line in _polylines(around, 2 * tapered.counts, digits)),
            "</g>",
        ]
    return body


def plot_svg(size: tuple[float, float], pen: float, pens: Iterable[tuple[Colour, np.ndarray, np.ndarray]]) -> str:
    """Return a sheet measured in millimetres, with an Inkscape layer for each pen's colour, points and counts."""
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" '
        f"{_in_millimetres(size)}>"
    ]
    for number, (colour, points, counts) in enumerate(pens, 1):
        lines.append(
            f'<g id="layer{number}" inkscape:groupmode="layer" inkscape:label="{number}" fill="none" '
            f'{_paint("stroke", colour)} stroke-width="{pen:g}" stroke-linecap="round" stroke-linejoin="round">'
        )
        lines += [*(f'<path d="{line}"/>' for line in _polylines(points, counts, 3)), "</g>"]
    return "\n".join([*lines, "</svg>\n"])


def _in_millimetres(size: tuple[float, float]) -> str:
    return f'width="{size[0]:g}mm" height="{size[1]:g}mm" viewBox="0 0 {size[0]:g} {size[1]:g}"'


def _polylines(points: np.ndarray, counts: np.ndarray, digits: int) -> list[str]:
    words = [f"{x:.10g} {y:.10g}" for x, y in planar.pairs(points).round(digits).tolist()]
    return [
        "M" + "L".join(words[end - count : end])
        for end, count in zip(np.cumsum(counts).tolist(), counts.tolist(), strict=True)
    ]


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
