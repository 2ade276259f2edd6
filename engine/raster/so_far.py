"""The layers that have been laid so far, as a draft."""

from collections.abc import Sequence

from .. import drafts
from .replay.layers import Layer
from .replay.source_map import SourceMap
from .stock.swatch_stock import Stock


def draft_of(stock: Stock, size: tuple[int, int], wraps: bool, layers: Sequence[Layer]) -> drafts.Draft | None:
    """`size` is the result's, in the swatch's pixels."""
    if not layers:
        return None
    so_far = SourceMap(size, stock.extent(size, wraps), stock.sizes, stock.views, wraps, list(layers))
    picture = so_far.replay(list(map(drafts.opaque, stock.small)), kind="data", size=drafts.size_for(size))
    return drafts.Draft.of(picture, picture[..., 3].mean() > 0.999)
