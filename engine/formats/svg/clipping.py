"""Cut shapes to an area. One that loses nothing keeps its curves and its stroke."""

from ...vector.areas import Area, painted
from ...vector.shapes import Shape, bounds

UNNOTICED = 1e-3  # Of a shape's ink.
PAGE_SLACK = 0.003  # Of its size: a clip that comes this near to the page's edges is the page.


def is_page(clip: Area, page: complex) -> bool:
    """Whether a clip leaves the whole page. It is then ignored, so that marks over the border stay whole."""
    return bool(page.real and page.imag) and not Area.box(PAGE_SLACK * page, (1 - PAGE_SLACK) * page, clip.grain) - clip


def clipped(shapes: list[Shape], clip: Area) -> list[Shape]:
    kept, hair = [], clip.grain * (1 + 1j)
    for shape in shapes:
        low, high = bounds([shape])
        if not Area.box(low - hair, high + hair, clip.grain) - clip:
            kept.append(shape)
            continue
        parts = [(area, area & clip, like) for area, like in painted(shape, clip.grain)]
        if all(left.size >= (1 - UNNOTICED) * area.size for area, left, _ in parts):
            kept.append(shape)
        else:
            kept += [left.as_shape(like) for _, left, like in parts if left]
    return kept
