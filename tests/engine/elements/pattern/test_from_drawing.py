import numpy as np
import pytest
from samples import scattered, svg

from swatchwork import engine

PEN = 'fill="none" stroke="black" stroke-width="0.8"'
POINTS = scattered(20, 16) * 0.8 + 10


def each(mark):
    return "".join(mark(x, y) for x, y in POINTS)


@pytest.mark.parametrize(
    "body",
    [
        f'<path d="{each(lambda x, y: f"M{x} {y}h3v3h-3z")}"/>',
        each(lambda x, y: f'<path d="M{x - 2} {y - 2}l2 2l2 -2" {PEN}/><path d="M{x} {y}v3" {PEN}/>'),
        each(lambda x, y: f'<path d="M{x} {y}h0" {PEN} stroke-linecap="round"/>'),
        each(lambda x, y: f'<circle cx="{x}" cy="{y}" r="2"/>') * 3,
        each(lambda x, y: f'<path d="M{x - 3} {y - 1}h6" {PEN}/><path d="M{x - 3} {y + 1}h6" {PEN}/>'),
        each(lambda x, y: f'<g><circle cx="{x - 3}" cy="{y}" r="1"/><circle cx="{x + 3}" cy="{y}" r="1"/></g>'),
        '<rect width="100" height="100" fill="ivory"/>' + each(lambda x, y: f'<circle cx="{x}" cy="{y}" r="2"/>'),
        each(lambda x, y: f'<path fill-rule="evenodd" d="M{x} {y}h6v6h-6zm2 2h2v2h-2z"/>'),
    ],
    ids=["compound", "two strokes", "zero length", "stacked", "pairs", "groups", "background", "holes"],
)
def test_twenty_marks_are_twenty_elements(body, write):
    assert len(engine.read_pattern(write(svg(body))).positions) == 20


def test_a_mark_repeated_across_the_border_counts_once(write):
    body = "".join(f'<circle cx="{x}" cy="{y}" r="8"/>' for x, y in ((0, 20), (100, 20), (50, 70)))
    assert len(engine.read_pattern(write(svg(body))).positions) == 2


def test_zero_length_lines_are_whole_discs(write):
    body = each(lambda x, y: f'<path d="M{x:.3f} {y:.3f}L{x:.3f} {y:.3f}" {PEN} stroke-linecap="round"/>')
    for mark in engine.read_pattern(write(svg(body))).triangles:
        assert [np.ptp(mark.corners.real), np.ptp(mark.corners.imag)] == pytest.approx([0.8, 0.8], abs=0.02)


def test_a_network_is_a_tile(write):
    lines = "".join(f'<path d="M0 {n}h100M{n} 0v100" {PEN}/>' for n in range(10, 100, 20))
    pattern = engine.read_pattern(write(svg(lines)))
    assert pattern.tile and pattern.regular and not pattern.warnings


def test_classes_part_sizes_and_colours_and_keep_their_shares(write):
    kinds = np.arange(60) % 3
    marks = [(1, "red"), (1, "blue"), (3, "red")]
    body = "".join(
        f'<circle cx="{x}" cy="{y}" r="{marks[k][0]}" fill="{marks[k][1]}"/>'
        for (x, y), k in zip(scattered(), kinds, strict=True)
    )
    pattern = engine.read_pattern(write(svg(body)))
    assert len(set(zip(kinds, pattern.classes, strict=True))) == len(set(pattern.classes)) == 3
    sources = engine.grow_on_page(pattern, (500, 500)).sources
    assert np.bincount(kinds[sources]) / len(sources) == pytest.approx(1 / 3, abs=0.05)
    assert len(np.unique(pattern.preview(128).reshape(-1, 4).round(2), axis=0)) > 3


def test_pen_weight_thickens_lines_only(write):
    pattern = engine.read_pattern(write(svg(each(lambda x, y: f'<path d="M{x} {y}h4" {PEN}/>'))))
    heavy = pattern.with_pen_weight(2)
    assert heavy.elements[0][0].width == pytest.approx(1.6) and np.array_equal(heavy.positions, pattern.positions)
