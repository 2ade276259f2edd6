"""Texture: a larger image from a swatch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import validate
from ..errors import SwatchworkError
from ..progress import Callback, Progress
from . import collage, fourier, fourier_mask, pixels, tile
from .blocks import BlockLayer
from .canvas import Canvas
from .result import Synthesis
from .sheet import Sheet
from .source_map import SourceMap, as_list
from .stock import Sourcing, Stock

METHODS = ("auto", "collage", "hybrid", "quilt", "lattice", "tile", "fourier")
GUIDANCES = ("patch", "pixel", "cluster")
SMALLEST_TILEABLE = 8  # Pixels: a patch must not meet itself around the result.
GUIDED_SPACING = 0.45  # Smaller patches can follow a guide's shapes.


def synthesize(
    sample: Any,
    size: tuple[int, int],
    method: str = "auto",
    tileable: bool = False,
    seed: int = 0,
    *,
    patch_size: int | None = None,
    lattice: Any = "auto",
    mask: Any = None,
    match: Sequence[Any] = (),
    rotations: Sequence[float] = (),
    mirror: bool = False,
    scales: Sequence[float] = (),
    guide: Any = None,
    effort: float = 1.0,
    measure: str = "ssd",
    seam: str = "cut",
    guidance: str = "patch",
    progress: Callback | None = None,
) -> Synthesis:
    """Return `size` (width, height) pixels of the texture that `sample` shows.

    sample: (height, width, channels), top row first; or a list of such swatches.
    method: one of `METHODS`. "auto" measures the swatch and chooses.
    patch_size: the spacing of patches in pixels.
    lattice: "auto", None to ignore any lattice, or one or two (x, y) vectors in pixels.
    mask: an image of the swatch, white where it must not be used.
    match: further maps of the swatch, such as height or normals, that patches must also agree in.
    rotations, mirror, scales: further ways to lay patches; angles are in degrees.
    guide: an image stretched over the output. Its light and dark steer the swatch's.
    effort: how long to spend mending seams; 0.1 is a quick draft and 4 is thorough.
    measure ("ssd" or "ncc"), seam ("cut" or "blend"): for the "lattice" method.
    guidance ("patch", "pixel" or "cluster"): for the "fourier" method.
    """
    size, rng, report = validate.size(size), validate.generator(seed), Progress(progress)
    validate.choice(method, METHODS, "method")
    validate.positive(effort, "The effort")
    validate.choice(measure, ("ssd", "ncc"), "measure")
    validate.choice(seam, ("cut", "blend"), "seam")
    validate.choice(guidance, GUIDANCES, "guidance")
    if guide is not None and method not in ("auto", "collage"):
        raise SwatchworkError(f'A guide image needs the "auto" or "collage" method, not "{method}".')
    if tileable and min(size) < SMALLEST_TILEABLE:
        raise SwatchworkError(f"A tileable result needs at least {SMALLEST_TILEABLE} pixels each way.")
    report(0)
    wanted = None if method in ("hybrid", "quilt") and isinstance(lattice, str) else lattice
    sourcing = Sourcing(mask, match, rotations, mirror, scales, wanted, patch_size)
    stock = Stock(sample, sourcing, _working_side(sample, size, method, guidance))
    if method == "auto":
        plain = guide is None and len(stock.views) == 1 and mask is None and patch_size is None and not stock.is_cut_out
        method = stock.analysis.method if plain else "collage"
    if method in ("lattice", "tile") and stock.lattice is None:
        raise SwatchworkError(
            f'The "{method}" method needs a lattice, and this swatch has none. Use "auto", or give the lattice vectors.'
        )
    waves = _fourier_mask(stock) if method == "fourier" else None
    grid = stock.grid(size)
    if tileable:
        stock.fit_lattice(grid)
    report(0.05)
    canvas, report = Canvas(stock.sheet(), grid, tileable), report.part(0.1, 1)
    side = stock.spacing(canvas.sheet) * 0.62  # A block with its overlap then fits the patch's disc.
    if method == "tile" and stock.lattice is not None:
        tile.repeat_tile(canvas, stock.lattice, report)
    elif method in ("quilt", "hybrid", "lattice"):
        layer = BlockLayer(canvas, side, rng, stock.lattices(canvas.sheet), stock.tolerance())
        if method == "lattice":
            layer.sample_and_fill(measure, seam, report)
        else:
            (layer.quilt if method == "quilt" else layer.hybrid)(report)
    elif waves is not None:
        planes = _lay_fourier_mask(stock, canvas, waves)
        if guidance == "patch":
            collage.run(stock, canvas, rng, effort, report, planes, 1.0 if stock.lattice else GUIDED_SPACING)
        elif canvas.guide is not None:
            fourier.scan_pixels(canvas, planes, canvas.guide, guidance == "cluster", rng, report)
    elif guide is not None:
        collage.run(
            stock, canvas, rng, effort, report, _lay_guide(stock, canvas, guide), 1.0 if patch_size else GUIDED_SPACING
        )
    else:
        collage.run(stock, canvas, rng, effort, report)
    report(1)
    source_map = SourceMap(
        size, grid, stock.sizes, stock.views, tileable, canvas.layers, stock.analysis.kind == "regular"
    )
    return Synthesis(method, source_map, sample, stock.notes, stock.stretch)


def _working_side(sample: Any, size: tuple[int, int], method: str, guidance: str) -> float:
    if method == "hybrid" or (method == "fourier" and guidance != "patch"):
        return 640  # These choose single pixels, which a reduced copy would turn into blocks.
    area = sum(np.prod(np.shape(image)[:2]) for image in as_list(sample))
    return 512 if size[0] * size[1] <= 8 * area else 320


def _fourier_mask(stock: Stock) -> fourier_mask.FourierMask:
    if len(stock.views) > 1:
        raise SwatchworkError('The "fourier" method takes one swatch, with no rotations, mirrors or scales.')
    waves = fourier_mask.extract(stock.small[0], stock.lattice)
    stock.lattice = waves.lattice
    if not len(waves.frequencies):
        stock.notes.append("No regular structure was found, so the Fourier mask is flat.")
    return waves


def _lay_fourier_mask(stock: Stock, canvas: Canvas, waves: fourier_mask.FourierMask) -> np.ndarray:
    """Put the mask on the canvas as its guide, and return it as it lies on the sheet."""
    view = stock.views[0]
    corner = (np.subtract(view.swatch_size, 1) - np.linalg.solve(view.linear, np.subtract(view.size, 1))) / 2
    waves = waves.moved(stock.stretch, corner)
    own = waves.planes(view.size) - waves.mean.astype(np.float32)
    weight = np.float32(1 / (np.sqrt(own.var(axis=(0, 1)).sum()) + 1e-6))
    canvas.guide = (
        (waves.wrapped(canvas.size) if canvas.wraps else waves).planes(canvas.size) - waves.mean.astype(np.float32)
    ) * weight
    return _on_sheet(canvas.sheet, [own * weight])


def _lay_guide(stock: Stock, canvas: Canvas, guide: Any) -> np.ndarray:
    """Put a guide's tones on the canvas, matched in rank to the swatch's; return those on the sheet."""
    sigma = max(1.0, canvas.sheet.side / 40)
    tones = [
        pixels.blur(view.warp(pixels.luminance(stock.small[view.swatch])[..., None], order=1), sigma)
        for view in stock.views
    ]
    wanted = pixels.luminance(pixels.resize(pixels.without_nans(validate.image(guide, "The guide"))[0], canvas.size))
    if np.ptp(wanted) < 1e-6:
        raise SwatchworkError("The guide is one flat colour, so it has nothing to steer by.")
    levels = np.concatenate([tone.ravel() for tone in tones])
    known, counts = np.unique(np.round(pixels.shrink(wanted, 256), 3), return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2) / counts.sum()
    spread = levels.std() + 1e-6
    canvas.guide = (np.interp(wanted, known, np.quantile(levels, ranks)) / spread).astype(np.float32)[..., None]
    return _on_sheet(canvas.sheet, [tone / spread for tone in tones])


def _on_sheet(sheet: Sheet, images: list[np.ndarray]) -> np.ndarray:
    planes = np.zeros((*sheet.shape, images[0].shape[2]), np.float32)
    for plane, image in zip(planes, images, strict=True):
        plane[sheet.margin : sheet.margin + image.shape[0], sheet.margin : sheet.margin + image.shape[1]] = image
    return planes
