"""`swatchwork pattern`."""

import argparse

import numpy as np

from ... import engine
from ...engine import files, pixels, validate
from ...engine.elements.outputs.plotter import Plot
from ...engine.errors import SwatchworkError
from ...engine.surface.shading import tone_curve
from ...engine.vector.sketch import Sketch
from .. import console


def run(options: argparse.Namespace) -> None:
    if options.output.suffix.lower() != ".svg":
        raise SwatchworkError(f"A pattern is written as SVG: name the output {options.output.stem}.svg.")
    files.protect([path for path in (options.swatch, options.density) if path], [options.output])
    plot = options.paper and Plot(options.paper, options.margin, options.pen_width, options.hatch_fills)
    pattern = engine.read_pattern(options.swatch).with_pen_weight(
        validate.positive(options.pen_weight, "The pen weight")
    )
    console.notes(pattern.warnings)
    width, height = np.divide(options.size.resolve(tuple(pattern.size * pattern.unit)), pattern.unit)
    density = None if validate.positive(options.amount, "The amount") == 1 else np.full((1, 1), options.amount)
    if options.density:
        from ..files.images import read_image  # Only this option needs OpenImageIO.

        photo = pixels.shrink(pixels.without_nans(read_image(options.density))[0], 1500)
        dark = pixels.darkness(photo)
        density = options.amount * tone_curve(
            dark, invert=options.invert, contrast=validate.positive(options.contrast, "The contrast")
        )
        if options.size.unit == "x":
            height = width * photo.shape[0] / photo.shape[1]
    named = {
        name: getattr(options, name) for name in ("tileable", "seed", "spread", "regular", "patch_size", "visibility")
    }
    page = engine.grow_on_page(pattern, (width, height), density=density, progress=console.progress, **named)
    console.notes(page.notes)
    if plot:
        write = plot.svg if options.plotter else plot.printed
        files.write_text(options.output, write(Sketch.of_shapes(page.size, page.shapes())))
    else:
        page.save(options.output)
    console.wrote(f"{options.output} ({len(page.sources):,} elements)")
