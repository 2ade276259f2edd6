"""`swatchwork analyze`."""

import argparse
import json
from typing import Any

import numpy as np

from ... import engine
from ...engine import files, pixels
from ...engine.errors import SwatchworkError
from ...engine.formats.libraries import downloads
from ...engine.raster.analysis.auto_choice import draw_lattice
from .. import console
from ..files import images


def run(options: argparse.Namespace) -> None:
    wanted = [path for path in (options.output, options.fourier_mask) if path]
    files.protect([options.swatch], wanted)
    for path in wanted:
        images.check_output(path)
    findings, pictures = (_drawing if options.swatch.suffix.lower() in (".svg", ".svgz") else _image)(options)
    images.write_images(wanted, [(pixels.to_depth(picture, np.uint8), "color") for picture in pictures])
    if options.json:
        print(json.dumps(findings))
    else:
        print(
            "\n".join(
                f"{name.replace('_', ' '):<14}{'none' if value is None else value}" for name, value in findings.items()
            )
        )


def _image(options: argparse.Namespace) -> tuple[dict[str, Any], list[np.ndarray]]:
    image = images.read_image(downloads.leading_file(options.swatch))
    analysis = engine.analyze(image)
    findings = {"size": list(image.shape[1::-1]), **analysis.as_dict()}
    pictures = [draw_lattice(image, analysis.lattice)] if options.output else []
    if analysis.lattice or options.fourier_mask:
        mask, size = engine.fourier_mask(image), options.size.pixels(image.shape[1::-1])
        findings |= {"fourier_waves": len(mask.frequencies), "tileable_size": list(mask.tileable_size(size))}
        pictures += [mask.image(size)] if options.fourier_mask else []
    if analysis.advice:
        console.note(analysis.advice)
    return findings, pictures


def _drawing(options: argparse.Namespace) -> tuple[dict[str, Any], list[np.ndarray]]:
    if options.fourier_mask:
        raise SwatchworkError("A Fourier mask is made from an image, not from an SVG.")
    pattern = engine.read_pattern(options.swatch)
    console.notes(pattern.warnings)
    findings = {
        "size": pattern.size.round(3).tolist(),
        "kind": "regular" if pattern.regular else "irregular",
        "elements": len(pattern.positions),
        "classes": np.bincount(pattern.classes).tolist(),
        "spacing": round(pattern.spacing, 3),
    }
    return findings, [pattern.preview(768)] if options.output else []
