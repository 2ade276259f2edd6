"""One view of a pile as a graph: its pieces and gaps, and what it costs to leave each border between them bare."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ..analysis.heaps.bites import curving, trimmings
from ..analysis.pieces import Pieces, depths
from ..analysis.standouts import salience

GAP_CELL = 1.2  # In half widths: gaps are taken or left in cells this wide.
SAMPLES = 3.0  # To a half width, over areas and along borders.
OUTLINE_COST = 0.2  # For each half width that is left bare: of a piece's own outline,
TRIMMED_COST = 0.6  # more for the outline of a trimmed one,
BITE_COST, GAP_COST = 3.5, 0.6  # of one that an upper piece made, of the edge of a gap,
CUT_OFF_COST = 25.0  # and of a piece that the swatch's border cuts.
CRUMB = 0.7  # In squared half widths: a smaller piece passes for no whole one.
CREVICES = 0.13  # The shadow of a raft has the usual colour of this darkest share of a pile.
SHADOW, DEEPEST_SHADOW = 3.0, 0.5  # Times how much darker the borders of its pieces are than they; up to a limit.


@dataclass(frozen=True)
class Pile:
    """Areas and lengths are in half widths. Places are the sheet's flat indices."""

    nodes: np.ndarray
    """Over the view, a number from 0 for each piece or cell of a gap, and -1 where it may not be copied."""
    first: int
    """The place of the view's first pixel."""
    areas: np.ndarray
    is_piece: np.ndarray
    is_gap: np.ndarray
    """A node that is neither is a crumb, or what is trimmed from a piece."""
    wholes: dict[int, tuple[slice, slice]]
    """The box of each node that is a whole piece."""
    salience: np.ndarray
    """How easily each node is known again: 1 for the usual piece."""
    samples: np.ndarray
    """(2, samples) rows and columns in the view, spread evenly over it."""
    places: np.ndarray
    """Of the samples."""
    sampled: sparse.csr_matrix
    """(nodes, samples): the area that each stands for."""
    lightness: np.ndarray
    """Over the view, around zero."""
    rim_samples: np.ndarray
    """(2, samples) along the nodes' borders."""
    rims: sparse.csr_matrix
    """(borders, samples): what it costs that each is bare."""
    borders: np.ndarray
    """(2, borders): the node that each belongs to, and the node beyond it or -1."""
    crevice: tuple[int, int]
    """The (x, y) of a pixel deep in the pile."""
    shadow: float
    """How much of the crevice's colour a piece takes on, right beside an upper one."""

    @classmethod
    def of(cls, pieces: Pieces, look: np.ndarray, usable: np.ndarray, first: int, width: int) -> "Pile":
        """The pieces and the planes lie as they do in the view. `width` is the sheet's."""
        labels, tone, half_width = pieces.labels, pieces.tone, pieces.half_width
        step, last = max(1, round(half_width / SAMPLES)), int(labels.max())
        nodes, names = _nodes(pieces, usable)
        numbers = np.where(names <= 2 * last, (names - 1) % last + 1, 0)
        areas, is_piece, count = np.bincount(nodes[usable]) / half_width**2, names <= last, len(names)
        is_piece &= areas >= min(CRUMB, areas[is_piece].max())

        samples = np.array(np.nonzero(usable[step // 2 :: step, step // 2 :: step])) * step + step // 2
        own = nodes[tuple(samples)]
        shares = np.full(len(own), (step / half_width) ** 2, np.float32)

        rim_samples, inner, outer, lengths = _rims(nodes, step)
        kinds = [
            outer < 0,
            numbers[inner] == 0,
            ~is_piece[inner],
            np.isin(names[inner] + last, names),
            names[inner] > pieces.on_top,
        ]
        bites = BITE_COST * curving(nodes, rim_samples, half_width)[0]
        costs = np.select(kinds, [CUT_OFF_COST, GAP_COST, BITE_COST, TRIMMED_COST, bites]) + OUTLINE_COST
        pairs, border = np.unique(inner.astype(np.int64) * (count + 1) + outer + 1, return_inverse=True)
        is_whole = is_piece & (names <= pieces.on_top) & ~np.isin(np.arange(count), inner[outer < 0])
        return cls(
            nodes,
            first,
            areas,
            is_piece,
            numbers == 0,
            {node: box for node, box in enumerate(ndimage.find_objects(nodes + 1)) if is_whole[node]},
            salience(labels, look, depths(labels) > 2, last + 1)[numbers].astype(np.float32),
            samples,
            first + samples[0] * width + samples[1],
            sparse.csr_matrix((shares, (own, np.arange(len(own)))), shape=(count, len(own))),
            (tone**2 / ((tone**2).mean() + 1e-9) - 1).astype(np.float32),
            rim_samples,
            sparse.csr_matrix(((costs * lengths / half_width).astype(np.float32), (border, np.arange(len(border))))),
            np.array([pairs // (count + 1), pairs % (count + 1) - 1]),
            crevice_of(tone, look, usable, CREVICES),
            _shadow(pieces, rim_samples[:, is_piece[inner]]),
        )


def _nodes(pieces: Pieces, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return `Pile.nodes`, and their names: the pieces' numbers, then as many for their trimmings, then the gaps."""
    labels, cell, last = pieces.labels, max(2, round(GAP_CELL * pieces.half_width)), int(pieces.labels.max())
    y, x = np.indices(labels.shape)
    names = np.where(labels > 0, labels, 2 * last + 1 + y // cell * labels.shape[1] + x // cell)
    names += last * trimmings(labels * usable, pieces.on_top, pieces.half_width)
    nodes = np.full(labels.shape, -1, np.int32)
    names, nodes[usable] = np.unique(names[usable], return_inverse=True)
    return nodes, names


def crevice_of(tone: np.ndarray, look: np.ndarray, usable: np.ndarray, share: float) -> tuple[int, int]:
    """Return the (x, y) of the pixel that looks most like the darkest `share` of them all."""
    places = np.flatnonzero(ndimage.minimum_filter(usable, 3, mode="constant"))
    places = places[tone.take(places).argsort(kind="stable")[: 1 + int(share * len(places))]]
    colours = look.reshape(-1, look.shape[2])[places]
    row, column = divmod(int(places[((colours - colours.mean(axis=0)) ** 2).sum(axis=1).argmin()]), tone.shape[1])
    return column, row


def _shadow(pieces: Pieces, borders: np.ndarray) -> float:
    along = np.median(ndimage.minimum_filter(pieces.tone, 3)[tuple(borders)])
    return float(np.clip(SHADOW * (1 - along / (np.median(pieces.tone[pieces.labels > 0]) + 1e-6)), 0, DEEPEST_SHADOW))


def _rims(nodes: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return (2, n) points on the borders, one to a square of `step`; their nodes, those beyond, and their lengths."""
    padded, found = np.pad(nodes, 1, constant_values=-1), []
    for beyond in (padded[1:-1, 2:], padded[1:-1, :-2], padded[2:, 1:-1], padded[:-2, 1:-1]):
        points = np.nonzero((beyond != nodes) & (nodes >= 0))
        found.append(np.array([*points, nodes[points], beyond[points]]))
    rows = np.hstack(found)
    keys = np.ravel_multi_index((*rows[:2] // step, rows[2], rows[3] + 1), (*nodes.shape, *[nodes.max() + 2] * 2))
    order = np.argsort(keys, kind="stable")
    _, firsts, lengths = np.unique(keys[order], return_index=True, return_counts=True)
    rows = rows[:, order[firsts + lengths // 2]]
    return rows[:2], rows[2], rows[3], lengths
