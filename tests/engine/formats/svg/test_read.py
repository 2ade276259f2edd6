import gzip
import io

import numpy as np
import pytest
import resvg_py
from PIL import Image
from samples import svg

from swatchwork import engine
from swatchwork.engine.formats.svg.read import read_svg
from swatchwork.engine.formats.svg.write import drawing_svg

DOT = '<circle cx="30" cy="40" r="9"/>'
LAYER = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" inkscape:groupmode="layer"'
HABITS = {
    "classes": svg(
        "<style>.a{fill:#c00;stroke:#00f;stroke-width:3}g>.b{fill:none}</style>"
        '<rect class="a" x="9" y="9" width="30" height="20"/><g><circle class="a b" cx="60" cy="60" r="20"/></g>'
    ),
    "entities": svg('<circle style="&st;" cx="50" cy="50" r="30"/>', head='<!DOCTYPE svg [<!ENTITY st "fill:#0a0">]>'),
    "hidden layer": svg(f'<g {LAYER}>{DOT}</g><g {LAYER} style="display:none"><rect width="90" height="90"/></g>'),
    "clones": svg(
        '<defs><path id="p" d="M0 0h20l-10 15z"/></defs><use xlink:href="#p" x="9" fill="red"/>'
        '<use href="#p" transform="translate(60 40) rotate(30) scale(1.5)"/>'
    ),
    "units": svg('<rect x="2mm" y="0.1in" width="30pt" height="50%"/>', 'width="25mm" height="25mm"'),
    "offset view": svg(DOT, 'viewBox="-20 15 80 80"'),
    "even-odd": svg('<path fill-rule="evenodd" d="M10 10h80v80h-80zM30 30h40v40h-40z"/>'),
    "page clip": svg(
        f'<clipPath id="c"><rect width="100" height="100"/></clipPath><g clip-path="url(#c)">{DOT}<circle r="20"/></g>'
    ),
    "caps and arcs": svg(
        '<path d="M20 20h0M30 70a20 12 20 1 1 40 0" fill="none" stroke="teal" stroke-width="9" stroke-linecap="round"/>'
    ),
}


def rendered(text):
    data = bytes(resvg_py.svg_to_bytes(svg_string=text, width=200, height=200, background="white", dpi=96))
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), float) / 255


@pytest.mark.parametrize("habit", HABITS)
def test_what_is_written_back_renders_as_the_original(habit, write):
    drawing, original = read_svg(write(HABITS[habit])), rendered(HABITS[habit])
    assert not drawing.warnings and original.min() < 0.5
    assert (np.abs(rendered(drawing_svg(drawing)) - original).max(axis=2) > 0.3).mean() < 0.002


@pytest.mark.parametrize("encode", [lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())])
def test_utf_16_and_svgz(encode, write):
    (shape,) = read_svg(write(encode(svg(DOT)), "Ünï 図.SVGZ")).shapes
    assert (shape.points.real.min(), shape.points.imag.max()) == pytest.approx((21, 49))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<text>Hi</text>", "Text was skipped"),
        ('<image href="a.png"/>', "bitmap"),
        ('<use href="other.svg#a"/>', "another file"),
        ('<path d="M0 0h50" stroke="red" stroke-dasharray="0.0001"/>', "too many dashes"),
        ('<rect width="9" height="9" fill="url(#g)"/>', "is missing"),
    ],
)
def test_what_is_skipped_is_said(body, words, write):
    assert words in " ".join(engine.read_pattern(write(svg(DOT + body))).warnings)


def test_nothing_outside_the_file_is_loaded(write):
    outside = write('<rect id="a" width="50" height="50"/>', "outside.xml").as_uri()
    text = svg(f'{DOT}&x;<use href="{outside}#a"/>', head=f'<!DOCTYPE svg [<!ENTITY x SYSTEM "{outside}">]>')
    drawing = read_svg(write(text))
    assert len(drawing.shapes) == 1 and len(drawing.warnings) == 2


def test_text_from_a_file_never_reaches_what_is_written(write):
    pattern = engine.read_pattern(
        write(svg('<circle id="&lt;script" fill="&quot;&gt;&lt;script" cx="9" cy="9" r="4"/>'))
    )
    written = engine.grow_on_page(pattern, (50, 50)).svg()
    assert "<use" in written and "script" not in written


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (svg(""), "nothing visible"),
        (svg('<circle r="5" fill="none"/>'), "nothing visible"),
        (svg(DOT)[:-9], "not a readable SVG"),
        ("<html/>", "not an SVG"),
        (svg("<g>" * 500 + DOT + "</g>" * 500), "nested"),
    ],
    ids=["empty", "unpainted", "cut off", "html", "deep"],
)
def test_bad_drawings_name_their_cause(text, words, write):
    with pytest.raises(engine.SwatchworkError, match=words):
        engine.read_pattern(write(text))
