"""`swatchwork endless`."""

import argparse
import hashlib
import json
from functools import partial
from pathlib import Path

import numpy as np

from ... import engine
from ...engine import files, limits, pixels, validate
from ...engine.endless.lookup.texture import EndlessTexture
from ...engine.errors import SwatchworkError
from ...engine.formats.endless import saving
from ...engine.parallel import processes
from ...engine.preparing import ENDLESS_PIXELS
from ...engine.surface.uv_atlas import FIRST_UDIM
from .. import console
from ..files import images, swatches

SUFFIX = ".endless"
PRINT_DPI = 300  # For a physical size with no resolution given.
MOST_TILES = 1_000_000  # More files than this is a mistyped number.
Box = tuple[int, int, int, int]


def run(options: argparse.Namespace) -> None:
    is_saved = options.output.suffix.lower() == SUFFIX
    if len(options.origin) != 2 or not np.isfinite(options.origin).all():
        raise SwatchworkError("--origin takes an x and a y.")
    for path in filter(None, (options.sheet, None if is_saved else options.output)):
        images.check_output(path)
    dpi = PRINT_DPI if options.dpi is None else validate.positive(options.dpi, "The DPI")
    if options.size.unit != "x" and not is_saved:
        _check_size(options, options.size.pixels((1, 1), dpi))
    texture, inputs, given_size = _texture(options)
    files.protect(inputs, filter(None, (options.output, options.sheet)))
    console.notes(texture.notes)
    if options.sheet:
        images.write_images([options.sheet], [(pixels.to_depth(texture.sheet(), np.uint8), "color")])
        console.wrote(options.sheet)
    if is_saved:
        engine.save_endless(texture, options.output)
        console.wrote(options.output)
        return
    size, (x, y) = options.size.pixels(given_size, dpi), map(int, options.origin)
    _check_size(options, size)
    box = (x, y, size[0], size[1])
    stored_dpi = dpi if options.dpi or options.size.unit not in ("", "x") else None
    if options.tiles is not None or options.udim:
        _write_run(texture, _tiles(options, texture, box), inputs, stored_dpi, options)
    else:
        _write_region(texture, box, inputs, stored_dpi, options.output)


def _texture(options: argparse.Namespace) -> tuple[EndlessTexture, list[Path], tuple[int, int]]:
    """Return the texture, the files that it was made from, and the size that "4x" is a multiple of."""
    if options.swatch.suffix.lower() == SUFFIX:
        texture, inputs = engine.load_endless(options.swatch), [options.swatch]
        texture = texture if options.seed is None else texture.with_seed(options.seed)
        given_size = texture.swatch_size
    else:
        paths = swatches.map_files(options.swatch, options.maps)
        inputs = [*paths.values(), *filter(None, [options.mask])]
        files.protect(inputs, [options.output])
        own, sourcing = swatches.load([paths], options, ENDLESS_PIXELS)
        texture, given_size = (
            own.endless(options.seed or 0, options.relief, sourcing, console.progress),
            own.prepared[0].given_size,
        )
    return (
        (texture.without(texture.rejected | set(map(int, options.reject))) if options.reject else texture),
        inputs,
        given_size,
    )


def _check_size(options: argparse.Namespace, size: tuple[int, int]) -> None:
    streamed = options.output.suffix.lower() in images.TILED and options.tiles is None and not options.udim
    if not streamed and size[0] * size[1] > limits.OUTPUT_PIXELS:
        raise SwatchworkError(
            f"{size[0]}x{size[1]} is over the limit of {limits.OUTPUT_PIXELS:,} pixels. One TIFF or EXR can be larger."
        )
    if not 1 <= min(size) <= max(size) <= limits.CANVAS_SIDE:
        raise SwatchworkError(
            f"{size[0]}x{size[1]} is not possible: a side is from 1 to {limits.CANVAS_SIDE:,} pixels."
        )
    images.check_output(options.output, size)


def _write_region(texture: EndlessTexture, box: Box, inputs: list[Path], dpi: float | None, output: Path) -> None:
    x, y, width, height = box
    paths = swatches.outputs(output, list(texture.maps))
    files.protect(inputs, paths)

    def rows(one: EndlessTexture, top: int, count: int) -> np.ndarray:
        return one.region(x, y + top, width, count)

    with files.replacing_all(paths) as scratches:
        for (name, (_, kind)), scratch, path in zip(texture.maps.items(), scratches, paths, strict=True):
            images.write_bands(
                scratch,
                path,
                (width, height),
                partial(rows, texture.only(name)),
                kind,
                dpi,
                path.suffix.lower() in images.TILED,
            )
    for path in paths:
        console.wrote(f"{path} ({width}x{height})")


def _tiles(options: argparse.Namespace, texture: EndlessTexture, first: Box) -> dict[str, Box]:
    """Return each tile's box by the number that goes in its name."""
    x, y, width, height = first
    if options.udim:
        columns, rows = round(options.udim.width), round(options.udim.height)
        if options.udim.unit or not (1 <= columns <= 10 and 1 <= rows <= 100):
            raise SwatchworkError("--udim takes columns and rows, such as 3x2: at most 10 by 100.")
        return {
            f".{FIRST_UDIM + 10 * v + u}": (x + u * width, y - v * height, width, height)
            for v in range(rows)
            for u in range(columns)
        }
    if not 1 <= options.tiles <= MOST_TILES:
        raise SwatchworkError(f"--tiles takes a number from 1 to {MOST_TILES:,}.")
    # A step of whole periods keeps a lattice in the same place on every tile. Without a lattice,
    # an odd remainder keeps two tiles from ever showing the same patches in the same places.
    period = texture.period
    step = -(-width // period) * period + (0 if texture.regular else round(0.381966 * period) | 1)
    return {f"_{index + 1:04d}": (x + index * step, y, width, height) for index in range(options.tiles)}


def _write_run(
    texture: EndlessTexture, tiles: dict[str, Box], inputs: list[Path], dpi: float | None, options: argparse.Namespace
) -> None:
    """Write the tiles that are not there yet. A record beside them says which run they belong to."""
    paths = {number: swatches.outputs(options.output, list(texture.maps), number) for number in tiles}
    files.protect(inputs, [path for own in paths.values() for path in own])
    record = options.output.with_name(f".{options.output.name}.run.json")
    identity = json.dumps(
        {
            "version": 1,
            "texture": hashlib.sha256(saving.to_bytes(texture)).hexdigest(),
            "first": next(iter(tiles.items())),
            "dpi": dpi,
        }
    )
    present = {number for number, own in paths.items() if all(path.exists() for path in own)}
    if any(path.exists() for own in paths.values() for path in own) and not (
        record.is_file() and record.read_bytes() == identity.encode()
    ):
        raise SwatchworkError(
            f"Tiles named like {options.output.name} exist, made with other settings. Move them, or use another name."
        )
    files.write_text(record, identity)
    if present:
        console.note(f"Resuming: {len(present)} of {len(tiles)} tiles are already written.")
    missing, kinds = [number for number in tiles if number not in present], [kind for _, kind in texture.maps.values()]
    with processes.cluster(options.scheduler) as executor:
        regions = engine.render_regions(
            texture, [tiles[number] for number in missing], executor=executor, processes=options.jobs
        )
        for number, maps in zip(missing, regions, strict=True):
            images.write_images(paths[number], zip(maps.values(), kinds, strict=True), dpi)
            console.wrote(", ".join(map(str, paths[number])))
