"""Sizes past which work is refused at once. docs/limits.md lists them."""

IMAGE_PIXELS = 16384 * 16384  # The largest scans that material libraries sell.
OUTPUT_PIXELS = 16384 * 16384  # Larger canvases are Endless's job: it streams them.
CANVAS_SIDE = 262144  # Of one streamed file; viewers fail beyond it.
SMALLEST_SWATCH = 8  # Two patches with their overlap.
ELEMENTS = 5_000_000  # About 3 GB while they grow.
OCCLUDERS = 20_000_000  # Triangles that can hide a mark in an SVG, with instances counted each time.
REAL_OBJECTS = 50_000  # Blender grows slow with more.
DRAWN_TRIANGLES = 5_000_000  # In a scene that is drawn whole.
DOWNLOAD_FILES = 300  # Images and folders in a zip or folder that is given as a swatch.
DOWNLOAD_BYTES = 8192 * 2**20  # Of the images in that zip.
MADE_TILES = 100
WRAP_PATCHES = 20_000  # Beyond this a patch is a few texels wide, and Endless serves better.
SWATCH_ELEMENTS = 20_000  # The tables of neighbours grow with it.
SVG_BYTES = 32 * 2**20  # After unzipping and expanding entities.
SVG_NODES = 200_000  # After expanding clones.
SVG_NESTING = 128  # Well inside Python's limit on recursion.


def about(count: float) -> str:
    """Write an estimate with no more digits than it deserves."""
    return f"{float(f'{count:.2g}'):,.0f}"
