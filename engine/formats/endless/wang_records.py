"""Format 1: blocks of Wang tiles. It is still written, for a texture that was read from it."""

import zipfile
from itertools import pairwise
from typing import Any

import numpy as np

from ... import limits
from ...endless.lookup.wang_blocks import GUTTER, Swap, WangBlocks
from ...endless.lookup.wang_layout import Layout
from ...raster.replay.layers import Patch
from .archive import FARTHEST_SOURCE, array, packed, require, shared_fields, views_of


def write(texture: WangBlocks) -> bytes:
    """A run of tiles resumes only if these bytes are what they were."""
    patches = [patch for ground in texture.grounds for patch in ground] + [swap.patch for swap in texture.patches]
    header = {
        "colours": texture.layout.colours,
        "variants": texture.layout.variants,
        "block": texture.block,
        "factor": texture.factor,
        "views": [[view.swatch_size, view.matrix] for view in texture.views],
        "grounds": [len(ground) for ground in texture.grounds],
        "patches": [[swap.ground, swap.worst_seam] for swap in texture.patches],
        "layers": [[p.x, p.y, p.alpha.shape[1], p.alpha.shape[0], p.view, *p.source] for p in patches],
        "arrangements": texture.arrangements,
    }
    return packed(texture, 1, header, {"masks": np.concatenate([patch.alpha.ravel() for patch in patches])})


def read(header: dict[str, Any], archive: zipfile.ZipFile) -> WangBlocks:
    corner, across, down, face = map(int, header["variants"])
    layout, (width, height), factor = (
        Layout(int(header["colours"]), (corner, across, down, face)),
        map(int, header["block"]),
        int(header["factor"]),
    )
    require(min(layout.colours, *layout.variants, width, height, factor) > 0, "a size is not positive")
    require(layout.starts[-1] * width * height * factor**2 <= limits.OUTPUT_PIXELS, "its blocks are too large")
    views = views_of(header)
    masks, patches, start = array(archive, "masks").astype(np.uint8), [], 0
    for x, y, columns, rows, view, u, v in header["layers"]:
        inside = (
            min(x, y, view, columns - 1, rows - 1) >= 0
            and x + columns <= width + 2 * GUTTER
            and y + rows <= height + 2 * GUTTER
        )
        require(inside and view < len(views) and abs(u) + abs(v) < FARTHEST_SOURCE, "a patch is out of place")
        patches.append(
            Patch(
                int(x),
                int(y),
                masks[start : (start := start + columns * rows)].reshape(rows, columns),
                int(view),
                (float(u), float(v)),
            )
        )
    ends = np.cumsum([0, *header["grounds"]])
    grounds = [patches[first:last] for first, last in pairwise(ends)]
    swaps = [
        Swap(int(ground), patch, float(worst))
        for (ground, worst), patch in zip(header["patches"], patches[ends[-1] :], strict=True)
    ]
    arrangements = [[int(index) for index in chosen] for chosen in header["arrangements"]]
    require(
        len(grounds) == sum(layout.grounds) and len(arrangements) == layout.starts[-1] and all(grounds),
        "blocks are missing",
    )
    require(all(0 <= index < len(swaps) for chosen in arrangements for index in chosen), "a patch is missing")
    require(all(0 <= swap.ground < len(grounds) for swap in swaps), "a number is out of range")
    return WangBlocks(
        layout=layout,
        block=(width, height),
        factor=factor,
        views=views,
        grounds=grounds,
        patches=swaps,
        arrangements=arrangements,
        **shared_fields(header, archive),
    )
