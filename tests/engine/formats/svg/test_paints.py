import io

import numpy as np
import pytest
import resvg_py
from PIL import Image

from swatchwork.engine.errors import SwatchworkError
from swatchwork.engine.formats.svg import colours
from swatchwork.engine.formats.svg.read import read_svg
from swatchwork.engine.formats.svg.write import drawing_svg

STOPS = '<stop stop-color="red"/><stop offset="1" stop-color="blue"/>'
DISC, DOT = '<circle cx="50" cy="50" r="40" {}/>', '<circle cx="3" cy="3" r="4" fill="green"/>'


def page(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>'


def read(body, folder):
    (folder / "a.svg").write_text(page(body))
    return read_svg(folder / "a.svg")


def picture(text):
    png = resvg_py.svg_to_bytes(svg_string=text, width=500, background="#ffffff")
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB")) / 255


@pytest.mark.parametrize(
    "body",
    [
        '<clipPath id="c"><path d="M0 0L90 20L40 95z"/></clipPath>' + DISC.format('stroke="red" clip-path="url(#c)"'),
        '<clipPath id="c" clipPathUnits="objectBoundingBox"><rect width=".5" height=".7"/></clipPath>'
        + DISC.format('clip-path="url(#c)" transform="rotate(20 50 50)"'),
        f'<pattern id="p" width="10" height="20" patternUnits="userSpaceOnUse">{DOT}</pattern>'
        + DISC.format('fill="url(#p)"'),
        f'<pattern id="p" width=".25" height=".25" viewBox="0 0 8 8" patternTransform="rotate(30)">{DOT}</pattern>'
        + DISC.format('fill="url(#p)"'),
        f'<linearGradient id="g" x2="1" y2="1">{STOPS}</linearGradient>' + DISC.format('fill="url(#g)"'),
        f'<radialGradient id="g">{STOPS}</radialGradient>' + DISC.format('fill="url(#g)" stroke="url(#g)"'),
        '<path d="M5 50Q50 0 95 50" fill="none" stroke="red" stroke-width="4" stroke-dasharray="9 4 2"/>',
        '<path d="M5 5L20 90" stroke="red" stroke-width="4" stroke-linecap="round" transform="scale(4 1)"/>',
    ],
)
def test_it_is_read_as_a_renderer_draws_it(body, tmp_path):
    drawing, true = read(body, tmp_path), picture(page(body))
    assert not drawing.warnings
    assert (np.abs(picture(drawing_svg(drawing)) - true).max(axis=2) > 0.3).sum() < 0.02 * (true < 0.5).any(
        axis=2
    ).sum()


@pytest.mark.parametrize(
    "paint",
    [
        'fill="rgb(208 32 32)"',
        'fill="rgb(81.6% 12.5% 12.5% / 100%)"',
        'fill="hsl(0deg 73.3% 47%)"',
        'fill="hwb(0 12.5% 18.4%)"',
        'fill="var(--none, #d02020)"',
        'style="fill:var(--none, var(--Ink))"',
        'style="fill:#d02020;fill:color(display-p3 0.750 0.206 0.171)"',
        'style="fill:#d02020;fill:color(rec2020 0.6 0.2 0.1)"',
    ],
)
def test_todays_css_colours(paint, tmp_path):
    drawing = read("<style>:root{--Ink:#d02020}</style>" + DISC.format(paint), tmp_path)
    assert not drawing.warnings and np.allclose(drawing.shapes[0].fill, (208 / 255, 32 / 255, 32 / 255, 1), atol=0.012)


@pytest.mark.parametrize("red", ["oklch(62.8% 0.2577 29.23)", "oklab(0.628 0.2249 0.1258)", "lab(54.29 80.8 69.89)"])
def test_perceptual_spaces(red):
    assert np.allclose(colours.parse(red), (1, 0, 0, 1), atol=0.01)


def test_loops_end(tmp_path):
    body = '<pattern id="p" width="1" height="1"><rect width="9" height="9" fill="url(#p)"/></pattern>'
    drawing = read(body + DISC.format('fill="url(#p)"') + DISC.format('style="--a:var(--a);fill:var(--a)"'), tmp_path)
    assert len(drawing.warnings) == 2


def test_patterns_within_patterns_are_refused_before_the_stack_ends(tmp_path):
    link = '<pattern id="p{}" width="1" height="1"><rect width="9" height="9" fill="url(#p{})"/></pattern>'
    with pytest.raises(SwatchworkError, match="repeat too much"):
        read("".join(link.format(n, n + 1) for n in range(300)) + DISC.format('fill="url(#p0)"'), tmp_path)
