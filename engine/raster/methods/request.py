"""What a method is given."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...progress import Progress
from ..joining.output_canvas import Canvas
from ..replay.layers import Layer
from ..stock.swatch_stock import Stock


@dataclass(frozen=True)
class Tuning:
    """The options that only some methods read. `synthesize` documents each."""

    effort: float
    guide: ArrayLike | None
    measure: str
    seam: str
    guidance: str


@dataclass
class Request:
    stock: Stock
    size: tuple[int, int]
    tileable: bool
    tuning: Tuning
    rng: np.random.Generator
    progress: Progress
    layers: list[Layer] = field(default_factory=list)
    """The result: the canvas's layers, unless the method needs no canvas."""

    @property
    def grid(self) -> tuple[int, int]:
        """The output's (width, height) in whole working pixels."""
        width, height = map(math.ceil, self.stock.extent(self.size, self.tileable))
        return width, height

    @cached_property
    def canvas(self) -> Canvas:
        """The empty output, for the method to cover. A method that refines the lattice does so before it asks."""
        if self.tileable:
            self.stock.fit_lattice(self.grid)
        canvas = Canvas(self.stock.sheet(), self.grid, self.tileable)
        self.layers = canvas.layers
        return canvas
