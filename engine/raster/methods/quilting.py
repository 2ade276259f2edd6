"""Image Quilting (Efros and Freeman 2001): square blocks, each joined to its neighbours by a minimum-error cut."""

from ..joining.square_blocks import BlockLayer
from .request import Request


def cover(request: Request) -> None:
    layer = BlockLayer(request.stock, request.canvas, request.rng)
    for row, blocks in enumerate(layer.grid):
        for block in blocks:
            request.progress(row / len(layer.grid))
            layer.join(block, layer.match(block), "cut")
