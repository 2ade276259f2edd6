"""An atlas of objects on a plain ground, with a net of lanes that none lies across, so any mesh fits any other.

A patch with a free rim would slice the objects that it covers in part, with nothing to hide the cut.
"""

import numpy as np
from scipy import ndimage

from .. import pixels
from ..parallel.threads import in_parallel
from ..progress import Progress
from ..raster.joining.output_canvas import Canvas
from ..raster.methods import collage
from ..raster.relaying.relay import Site, reach_of, relay
from ..raster.replay.layers import Layer, Mosaic
from ..raster.sources.feature_sheet import Sheet, mismatch
from ..raster.stock.swatch_stock import Stock
from . import plans
from .drafting import offer_atlas
from .jigsaws import jigsaw
from .lookup.honeycomb import Honeycomb
from .plans import Cover

# Nearly regular honeycombs that repeat in a square as many steps wide as they have meshes: 47, 34, 23 and 15.
NETS = (((7, 1), (2, 7)), ((6, 1), (2, 6)), ((5, 1), (2, 5)), ((4, 1), (1, 4)))
ROOM = 6.0  # Meshes lie at least this many times as far apart as `reach_of` an object.
WAVES, WINDING = 3, 0.035  # A lane winds up to so many times along a mesh, by about this share of it.
CLEAR = 2  # Pixels around an object that are still its blur.
UNLIKE = 0.7  # In standard deviations of the swatch: what differs more from the ground is not ground.
BATCH = 8  # Meshes between reports of progress.


def cover_loose(stock: Stock, sheet: Sheet, rng: np.random.Generator, progress: Progress) -> Cover:
    honeycomb, centres, grid = _meshes(plans.side_of(stock), ROOM * reach_of(sheet))
    plans.check_size(grid, stock.factor)
    canvas, own = Canvas(sheet, grid, wraps=True), _mesh(honeycomb, rng)
    offer_atlas(stock, canvas, progress)
    collage.run(stock, canvas, rng, collage.DRAFT, progress.part(0, 0.4))
    rows, columns = (np.arange(axis.min() - 3, axis.max() + 4) for axis in np.nonzero(own))
    outside = ~np.pad(own, 3)[np.ix_(rows + 3, columns + 3)]
    near_objects = _near_objects(sheet)
    ground = np.flatnonzero((sheet.room > 0) & ~near_objects)

    def relaid(job: tuple[int, int, int]) -> list[Layer]:
        x, y = columns + job[0] - honeycomb.reach[0], rows + job[1] - honeycomb.reach[1]
        shown, chance = np.where(outside, 0, canvas.read(y, x)), np.random.default_rng(job[2])
        pieces, stayed = relay(sheet, None, Site(shown, outside, fenced=True), chance)
        layers: list[Layer] = [piece.moved(int(x[0]), int(y[0])).patch for piece in pieces]
        if len(ground):
            # Along a seam, what was feathered out may show too.
            seams = (np.diff(shown, append=0) != 1) | (np.diff(shown, axis=0, append=0) != sheet.width)
            stale = near_objects.take(shown) | ndimage.maximum_filter(seams, 2 * round(sheet.half_width / 2) + 1)
            stale &= ~ndimage.maximum_filter(stayed & ~outside, 3) & ~outside
            view, across, down = sheet.locate(chance.choice(ground, shown.shape) * stale)
            sources = np.array([view, down, across], np.int16)
            layers.insert(0, Mosaic(int(x[0]), int(y[0]), pixels.to_depth(stale.astype("f4"), np.uint8), sources))
        return layers

    jobs = [(x, y, int(rng.integers(2**31))) for x, y in centres.tolist()]
    for done in range(0, len(jobs), BATCH):
        progress(0.4 + 0.6 * done / len(jobs))
        for layers in in_parallel(relaid, jobs[done : done + BATCH]):
            canvas.layers += layers
    return Cover(grid, canvas.layers, honeycomb, centres, jigsaw(own, honeycomb, stock.factor))


def _near_objects(sheet: Sheet) -> np.ndarray:
    """Slivers that the swatch's border leaves of objects have no number, but are no ground either."""
    bare, look = (sheet.piece == 0) & (sheet.room > 0), sheet.features[..., :3]
    odd = mismatch(look, np.median(look[bare], axis=0)) > UNLIKE**2 if bare.any() else False
    return ndimage.maximum_filter((sheet.piece > 0) | odd, (1, 2 * CLEAR + 1, 2 * CLEAR + 1))


def _meshes(side: float, least: float) -> tuple[Honeycomb, np.ndarray, tuple[int, int]]:
    """Return the finest net whose meshes lie at `least` so far apart, their centres and the atlas's size."""
    for net in NETS:
        count = Honeycomb(net).area
        step = max(2, int(plans.JIGSAW_AREA**0.5 * side / count))
        if np.abs(Honeycomb(net).neighbours).min() * step >= least:
            break
    (a, b), (c, d) = (step * np.array(net)).tolist()
    return Honeycomb(((a, b), (c, d))), np.arange(count)[:, None] * (a, b) % (count * step), (count * step,) * 2


def _mesh(honeycomb: Honeycomb, rng: np.random.Generator) -> np.ndarray:
    """Return which pixels within `reach` of a centre belong to its mesh: a hexagon, warped alike in every mesh."""
    (wide, high), corners = honeycomb.reach, honeycomb.neighbours
    y, x = np.indices((2 * high, 2 * wide)) - np.array([high, wide])[:, None, None] + 0.5
    places, warped = np.dstack([x, y]) @ np.linalg.inv(honeycomb.basis), x + 1j * y
    for wave in ((WAVES, 1), (1, WAVES), (WAVES - 1, -1), (WAVES, WAVES - 1)):
        way = WINDING * np.abs(corners).min() * np.exp(2j * np.pi * rng.random())
        warped += way * np.sin(2 * np.pi * (places @ wave + rng.random()))
    return ((warped[..., None] * corners.conj()).real < np.abs(corners) ** 2 / 2).all(axis=2)
