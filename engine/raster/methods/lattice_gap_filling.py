"""Constrained random sampling and gap filling (López Recas 2011, section 4.2).

Every other block is a random one in step with the lattice. Each gap then takes the block that fits it best.
"""

from ..analysis.repeats.lattice_detection import likeliest_lattice
from ..joining.square_blocks import BlockLayer
from .request import Request


def cover(request: Request) -> None:
    stock = request.stock
    if stock.lattice is None:
        stock.lattice = likeliest_lattice(stock.surveys[0].look)
        stock.notes.append("This swatch has no lattice, so the likeliest was used. Auto will hide the seams better.")
    layer, tuning = BlockLayer(request.stock, request.canvas, request.rng), request.tuning
    places = sorted(((i + j) % 2, i, j) for i, row in enumerate(layer.grid) for j in range(len(row)))
    for done, (is_gap, i, j) in enumerate(places):
        request.progress(done / len(places))
        block = layer.grid[i][j]
        layer.join(block, layer.match(block, tuning.measure if is_gap else "random"), tuning.seam)
