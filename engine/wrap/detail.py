"""Whether a wrapped image can hold its swatch's detail, and what would."""

import math
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..surface import uv_atlas
from ..surface.atlas.layout import USUAL_FILL

TOO_COARSE, FINE_ENOUGH = 2.0, 1.3  # Swatch pixels to one of the image's.
WIDEST_SWATCH = 2048  # A larger photograph is reduced before it is used.


@dataclass(frozen=True)
class Shortfall:
    coarseness: float
    size: tuple[int, int] | None
    """That would do in as many tiles as now, if there is one."""
    tiles: int | None
    """That would do at the present size."""

    @property
    def words(self) -> str:
        ways = [f"a size of {self.size[0]} by {self.size[1]}"] if self.size else []
        ways += [f"{self.tiles} UDIM tiles"] if self.tiles else []
        return (
            f"At this scale the image is about {self.coarseness:.0f} times coarser than the swatch. "
            f"To keep its detail, use {', '.join(ways or ['a larger scale'])} or the Aligned output."
        )


def shortfall(
    swatch_width: int, scale: float, areas: np.ndarray, uvs: np.ndarray | None, size: tuple[int, int], tiles: int
) -> Shortfall | None:
    """Without `uvs`, they are taken to be yet to be made, in so many `tiles`."""
    room = USUAL_FILL * tiles if uvs is None else float(uv_atlas.areas(uvs).sum())
    wanted = float(areas.sum()) * (min(swatch_width, WIDEST_SWATCH) / scale) ** 2 / (size[0] * size[1])
    if not room or (coarseness := math.sqrt(wanted / room)) <= TOO_COARSE:
        return None
    times, needed = 2 ** math.ceil(math.log2(coarseness / FINE_ENOUGH)), math.ceil(wanted / USUAL_FILL / FINE_ENOUGH**2)
    larger = (size[0] * times, size[1] * times)
    return Shortfall(
        coarseness,
        larger if larger[0] * larger[1] <= limits.OUTPUT_PIXELS else None,
        max(needed, 2) if needed <= limits.MADE_TILES else None,
    )
