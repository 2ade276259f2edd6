"""Many swatches, or many regions of an endless texture, across processes or machines."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .endless.lookup.texture import EndlessTexture
from .formats.endless import saving
from .parallel.processes import run_all
from .raster.replay.result import Synthesis
from .raster.synthesize import synthesize

Box = tuple[int, int, int, int]


def synthesize_batch(
    samples: Sequence[ArrayLike],
    size: tuple[int, int],
    *,
    executor: Executor | None = None,
    processes: int | None = None,
    **options: Any,
) -> Iterator[Synthesis]:
    """Yield `synthesize(sample, size, **options)` for each sample, in order.

    Any `concurrent.futures` executor will do; without one, local processes are used.
    """
    return run_all(_synthesize, [(sample, size, options) for sample in samples], executor, processes)


def render_regions(
    texture: EndlessTexture, boxes: Sequence[Box], *, executor: Executor | None = None, processes: int | None = None
) -> Iterator[dict[str, np.ndarray]]:
    """Yield every map of each (x, y, width, height) region, in order. Workers need no shared disk."""
    stored = saving.to_bytes(texture)
    return run_all(_render, [(stored, box) for box in boxes], executor, processes)


def _synthesize(sample: ArrayLike, size: tuple[int, int], options: dict[str, Any]) -> Synthesis:
    return synthesize(sample, size, **options)


_loaded = lru_cache(maxsize=1)(saving.from_bytes)


def _render(stored: bytes, box: Box) -> dict[str, np.ndarray]:
    texture = _loaded(stored)
    return {name: texture.region(*box, name=name) for name in texture.maps}
