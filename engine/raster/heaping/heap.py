"""What a heap is made of: its pieces, the ground beneath them, and their shadows."""

import math
from itertools import product

import numpy as np

from ... import pixels
from ..analysis.pieces import Pieces
from ..replay.layers import Blot, Field, Patch
from ..replay.sprites import Figure, Sprite
from ..sources.feature_sheet import Sheet
from ..sources.survey import Survey
from ..stock.swatch_stock import Stock
from .ovals import Ovals, find_ovals
from .shading import LEVELS, SUNKEN, fitted, lowness, void_of
from .stamps import Stamp, Stamps

LEAST_WHOLE, FEWEST_WHOLE = 0.22, 7  # Of the swatch's area, and a count. Fewer whole pieces do not stand for the rest.
MOST_TINT = 0.07  # Of the range of the swatch's colours: how far a piece is tinted toward one that it stands for.
TILE, FEATHER = 0.5, 0.5  # The ground's tiles fill so much of the swatch's room, and fade over so many half widths.


class Heap:
    def __init__(self, sheet: Sheet, survey: Survey, pile: Pieces, ovals: Ovals) -> None:
        self.ovals, self.stamps, self.void = ovals, Stamps(ovals, pile.half_width), void_of(survey, pile)
        self.shade = fitted(survey, ovals, self.stamps, self.void, pile.half_width)
        self.per_pixel = self.shade.density / ovals.area
        """How many pieces lie on a working pixel."""
        channels, self._figures = survey.swatch.channels, dict[tuple[int, int], Figure]()
        own = pixels.means_of(ovals.labels + 1, channels, len(ovals.shares) + 1)[1:]
        self._tints = _tints(survey, pile, ovals, own) if survey.tones else None
        cast = np.pad(self.shade.cast, (0, channels.shape[2] - len(self.shade.cast)))
        self._dimmings = channels[self.void[::-1]] + cast - own
        self._cast = Field(cast.astype(np.float32)[:, None, None], 0, 0, 1) if survey.tones else None
        room = sheet.room[sheet.where(0)]
        half = max(1, int(TILE * room.max()))
        self._tile_sources = np.argwhere(room >= min(half * 2**0.5 + 1, room.max()))[:, ::-1] - half
        self._feather = min(math.ceil(FEATHER * pile.half_width), half)
        ramps = [np.minimum(np.arange(1, 2 * half + 1, dtype=np.float32) / width, 1) for width in (1, self._feather)]
        self._tiles = [[pixels.to_depth(np.outer(down, across), np.uint8) for down in ramps] for across in ramps]
        """By whether it fades in from the left, and from above."""

    def ground(self, size: tuple[int, int], rng: np.random.Generator) -> list[Patch]:
        """Return tiles of the swatch, and shade on them, over so many pixels from the origin and none beyond."""
        step, tiles = len(self._tiles[0][0]) - self._feather, []
        for y, x in product(range(0, size[1], step), range(0, size[0], step)):
            alpha = self._tiles[x > 0][y > 0]
            source = self._tile_sources[rng.integers(len(self._tile_sources))].tolist()
            tiles.append(Patch(x, y, alpha[: size[1] - y, : size[0] - x], 0, (source[0], source[1])))
        dim = np.uint8(255 * (1 - np.exp(-self.shade.soft * SUNKEN)))
        return [*tiles, Blot.of(0, 0, np.broadcast_to(dim, size[::-1]), 0, self.void, self._cast)]

    def sprite(self, stamp: Stamp, depth: float, x: int, y: int) -> Sprite:
        """Return a piece whose centre lies at a point, over its shadow."""
        if (key := (id(stamp), level := int(depth * LEVELS))) not in self._figures:
            self._figures[key] = self._figure(stamp, level)
        left, top = (int(corner) - stamp.margin for corner in (stamp.corner.real, stamp.corner.imag))
        return Sprite(x + left, y + top, self._figures[key])

    def _figure(self, stamp: Stamp, level: int) -> Figure:
        tone = None
        if self._tints is not None:
            rim = np.multiply.outer(self.shade.rounding * self._dimmings[stamp.row], stamp.rim)
            colours = slice(len(self.shade.cast))  # Its height is that of its level already.
            rim[colours] += self.shade.gloom * lowness(level) * self._dimmings[stamp.row, colours, None, None]
            tone = Field((self._tints[stamp.row, level, :, None, None] + rim).astype(np.float16), 0, 0, 1)
        body = Patch(stamp.margin, stamp.margin, stamp.alpha, 0, stamp.source, stamp.bend, tone, stamp.facing)
        shadow = Blot.of(0, 0, pixels.to_depth(self.shade.around(stamp, level), np.uint8), 0, self.void, self._cast)
        return Figure((shadow, body), len(self._figures))


def find_heap(stock: Stock, sheet: Sheet) -> Heap | None:
    """Return the makings of a heap, for a coarse pile of smooth pieces that the user has not said how to lay."""
    survey = stock.surveys[0]
    if len(sheet.piles) != 1 or stock.patch_size or not (pile := survey.pile) or not pile.are_coarse:
        return None
    ovals = find_ovals(survey, pile, stock.may_mirror)
    if not ovals or ovals.is_whole.sum() < FEWEST_WHOLE:
        return None
    is_whole = np.append(ovals.is_whole, False)[ovals.labels]
    return Heap(sheet, survey, pile, ovals) if is_whole[survey.swatch.usable].mean() >= LEAST_WHOLE else None


def _tints(survey: Survey, pile: Pieces, ovals: Ovals, own: np.ndarray) -> np.ndarray:
    """Return the tone correction of each oval at each level, so that no two levels show quite the same piece.

    Its `own` colour goes toward that of a piece that it stands for, and its height to that of the swatch's own level.
    """
    channels, colours = survey.swatch.channels, pixels.colour(survey.swatch.image).shape[2]
    means, ranks = pixels.means_of(pile.labels, channels, ovals.roles.shape[1]), 1 - (np.arange(LEVELS) + 0.5) / LEVELS
    order = means[:, :colours].sum(axis=1).argsort(kind="stable")
    running = np.cumsum(ovals.roles[:, order], axis=1)
    wanted = means[order[(running[:, None] < (running[:, -1:] * ranks)[..., None]).sum(axis=2)]]
    wanted[..., colours:] = np.quantile(means[pile.labels[pile.labels > 0]], ranks**1.5, axis=0)[:, colours:]
    tints = wanted - own[:, None]
    most = MOST_TINT * np.ptp(channels[..., :colours])
    tints[..., :colours] *= most / np.maximum(np.abs(tints[..., :colours]).max(axis=2, keepdims=True), most + 1e-9)
    # The lower pieces of the swatch are in shade already, and these will be shaded again.
    tints[..., :colours] -= np.einsum("o,l,olc->c", ovals.shares, ranks / ranks.sum(), tints[..., :colours])
    return np.asarray(tints)
