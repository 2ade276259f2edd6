"""What a method is given."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...progress import Progress
from ..joining.output_canvas import Canvas
from ..sources.swatch_stock import Stock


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

    @cached_property
    def canvas(self) -> Canvas:
        """The empty output, for the method to cover. A method that refines the lattice does so before it asks."""
        width, height = map(math.ceil, self.stock.extent(self.size, self.tileable))
        grid = width, height
        if self.tileable:
            self.stock.fit_lattice(grid)
        return Canvas(self.stock.sheet(), grid, self.tileable)
