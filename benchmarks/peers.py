"""Other tools on the same swatch."""

import numpy as np
from PIL import Image

from .measuring import timed


def gmic(side: int) -> float:
    import gmic as library

    return timed(lambda: library.run(f"v - swatch.png syntexturize_matchpatch {side},{side}"))


def resynthesizer(side: int) -> float:
    """It fills a hole, so the swatch is put in a corner and all the rest is the hole."""
    from resynthesizer import resynthesize

    swatch, page = Image.open("swatch.png").convert("RGB"), Image.new("RGB", (side, side))
    page.paste(swatch)
    hole = np.full((side, side), 255, np.uint8)
    hole[: swatch.height, : swatch.width] = 0
    return timed(lambda: resynthesize(page, Image.fromarray(hole)))
