"""Show an atlas while it is laid, before any patch can be cut from it."""

import numpy as np

from ..drafts import Draft
from ..progress import Progress
from ..raster.joining.output_canvas import Canvas
from ..raster.so_far import draft_of
from ..raster.stock.swatch_stock import Stock


def offer_atlas(stock: Stock, canvas: Canvas, progress: Progress) -> None:
    """The offer gives a draft and its width and height, in swatch widths."""
    size = canvas.size[0] * stock.factor, canvas.size[1] * stock.factor

    def make() -> tuple[Draft, np.ndarray] | None:
        draft = draft_of(stock, size, True, canvas.layers)
        return (draft, np.divide(size, stock.sizes[0][0])) if draft else None

    progress.offer(make, interim=True)
