"""What growth learns from a pattern: neighbourhoods, minimum distances and the match metric.

Passos 2010, sections 3.2.4 and 3.3.3. Offsets are complex, in the swatch's units, with y up.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import cKDTree

from ...vector import planar
from ..pattern.model import Pattern

OWN_TABLE_SLACK = 0.6  # An element's own nearest neighbours are one sample; its class's are a rule.
CLASS_TABLE_SLACK = 0.96  # More slack than this overfills the result.
FARTHEST_RULE = 2.5  # In spacings. That two rare marks lie far apart is chance.
GAP_SLACK = 0.7  # Of the swatch's least gap between two inks: room for a bend.
TURN_SLACK = 0.03  # Radians.
TABLE_CELLS = 25  # Across a neighbourhood, in the table of matches.
MOST_CANDIDATES = 400  # Sources in that table; more give no better match.
SHORTLIST = 6  # Sources that the full metric is worked out for.
PARTNERED = 0.6  # In spacings: something has grown this near to a swatch element's place.
CROSSING_SHARE = 0.25  # If more of the swatch's marks overlap, they are meant to.


class Rules:
    def __init__(
        self, pattern: Pattern, patch: float, visibility: float, stretch: tuple[float, float] = (1, 1)
    ) -> None:
        """`patch` and `visibility` are radii. `stretch` scales positions, to fit a tileable page."""
        self.classes, self.hulls, self.patch, self.visibility = pattern.classes, pattern.hulls, patch, visibility
        self.period = complex(*(pattern.size * stretch))
        self.centres = planar.wrapped((pattern.positions * stretch) @ np.array([1, -1j]), self.period)
        self.count = len(self.centres)
        self.spacing = float(np.sqrt(self.period.real * self.period.imag / self.count))
        probes = np.random.default_rng(0).random((4000, 2)) * (self.period.real, self.period.imag)
        self.hole = float(np.quantile(planar.torus_tree(self.centres, self.period).query(probes)[0], 0.998))
        """How far from any element a point of the swatch can be."""
        self.ring = patch + max(1.2 * self.spacing, 1.5 * self.hole)
        """Elements between `patch` and this become seeds."""
        self.reach = min(2.3 * float(self.hulls.radii.max()), 12 * self.spacing) + 0.3 * self.spacing
        self.offsets, self.neighbours = self._neighbourhoods(
            max(self.ring, visibility, self.reach, FARTHEST_RULE * self.spacing)
        )
        """(elements, k), nearest first, starting with the element itself."""
        self.distances = np.abs(self.offsets)
        self._distance_tables()
        self._gap_table()
        self.reach = max(float(self.class_table.max()), float(self.own_table.max()), self.reach)
        """Elements farther apart than this cannot conflict."""
        self.crowd = int(np.clip(np.quantile((self.distances <= self.reach).sum(axis=1), 0.9) + 2, 5, 64))
        self.seen = int((self.distances <= visibility).sum(axis=1).max())
        self._match_table()

    def conflicts(self, a: np.ndarray, b: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """Return which pairs of sources are closer than either distance table allows."""
        first, second = self.classes[a], self.classes[b]
        return distances < np.maximum(
            self.class_table[first, second], np.minimum(self.own_table[a, second], self.own_table[b, first])
        )

    def shortlist(self, offsets: np.ndarray, classes: np.ndarray, visible: np.ndarray, extra: np.ndarray) -> np.ndarray:
        """Return for each seed the few sources whose neighbours best cover its own.

        The first three arguments are (seeds, k) and describe its neighbours. `extra` is a
        (seeds, candidates) cost added to the match.
        """
        rows, columns = np.nonzero(visible)
        places = (planar.pairs(offsets[rows, columns]) / self.visibility + 1) * (TABLE_CELLS - 1) / 2
        cells = np.clip(np.round(places), 0, TABLE_CELLS - 1).astype(int)
        entries = (classes[rows, columns] * TABLE_CELLS + cells[:, 0]) * TABLE_CELLS + cells[:, 1]
        counts = visible.sum(axis=1)
        weights = (1 / counts[rows]).astype(np.float32)
        starts = np.append(0, np.cumsum(counts))
        lookups = sparse.csr_matrix((weights, entries, starts), shape=(len(offsets), len(self._table)))
        costs = lookups @ self._table
        costs += extra
        count = min(SHORTLIST, len(self.candidates))
        return np.argpartition(costs, count - 1, axis=1)[:, :count]

    def dissimilarity(
        self, offsets: np.ndarray, classes: np.ndarray, visible: np.ndarray, sources: np.ndarray
    ) -> np.ndarray:
        """Return how unlike each seed's neighbourhood is to those of (seeds, n) sources, from 0 to 1.

        Every element on either side counts, by its distance to the nearest of its class on the
        other; one with no such partner within a spacing counts in full. The swatch's elements
        count only where something has grown already.
        """
        width = max(1, int(visible.sum(axis=1).max(initial=0)))
        order = np.argsort(~visible, axis=1, kind="stable")[:, :width]
        offsets, classes, visible = (
            np.take_along_axis(a, order, axis=1) for a in (offsets.astype(np.complex64), classes, visible)
        )
        theirs = slice(1, self.seen + 4)
        apart = np.abs(
            offsets.T[:, None, :, None] - np.moveaxis(self.offsets[sources, theirs], 2, 0).astype(np.complex64)
        )
        apart = np.minimum(apart / np.float32(self.spacing), 1)
        np.maximum(apart, ~visible.T[:, None, :, None], out=apart)
        unlike = classes.T[:, None, :, None] != np.moveaxis(self.classes[self.neighbours[sources, theirs]], 2, 0)
        grown = (apart.min(axis=0) < PARTNERED) & (
            np.moveaxis(self.distances[sources, theirs], 2, 0) <= self.visibility
        )
        apart = _misfit(apart, unlike)
        total = (apart.min(axis=1) * visible.T[..., None]).sum(axis=0) + (apart.min(axis=0) * grown).sum(axis=0)
        return total / np.maximum(visible.sum(axis=1)[:, None] + grown.sum(axis=0), 1)

    def _neighbourhoods(self, radius: float) -> tuple[np.ndarray, np.ndarray]:
        copies, sources = planar.tiled(self.centres, self.period, radius + 2 * self.spacing)
        tree = cKDTree(planar.pairs(copies))
        count = min(
            len(copies),
            400,
            int(tree.query_ball_point(planar.pairs(self.centres), radius, return_length=True).max()) + 5,
        )
        near = tree.query(planar.pairs(self.centres), list(range(1, count + 1)))[1]
        offsets, neighbours = copies[near] - self.centres[:, None], sources[near]
        # Two elements can share a centre; the element itself must still come first.
        own = ((neighbours == np.arange(self.count)[:, None]) & (np.abs(offsets) < 1e-9 * self.spacing)).argmax(axis=1)
        neighbours[np.arange(self.count), own], neighbours[:, 0] = neighbours[:, 0].copy(), np.arange(self.count)
        return offsets, neighbours

    def _distance_tables(self) -> None:
        kinds = self.classes.max() + 1
        rows = np.broadcast_to(np.arange(self.count)[:, None], self.neighbours[:, 1:].shape)
        own = np.full((self.count, kinds), FARTHEST_RULE * self.spacing)
        np.minimum.at(own, (rows, self.classes[self.neighbours[:, 1:]]), self.distances[:, 1:])
        shared = np.full((kinds, kinds), np.inf)
        np.minimum.at(shared, self.classes, own)
        # With few pairs to go by, the nearest seen says little about the nearest allowed.
        sizes = np.bincount(self.classes)
        loosest = shared.min(axis=1)
        floor = np.minimum((loosest[:, None] + loosest) / 2, shared)
        sure = np.clip(np.outer(sizes, sizes) / self.count / 8, 0.15, 1)
        self.own_table = OWN_TABLE_SLACK * np.minimum(own, 1.3 * shared[self.classes])
        self.class_table = np.maximum(CLASS_TABLE_SLACK * (floor + sure * (shared - floor)), 0.02 * self.spacing)

    def _gap_table(self) -> None:
        """Find the least gap between the inks of each two classes. Where they touch, there is no rule."""
        a, column = np.nonzero(self.distances[:, 1:] <= self.reach + self.spacing)
        b, offsets = self.neighbours[a, column + 1], self.offsets[a, column + 1]
        near = np.abs(offsets) - self.hulls.radii[a] - self.hulls.radii[b] < 0.5 * self.spacing
        a, b = a[near], b[near]
        gaps = self.hulls.gaps(a, b, offsets[near], np.ones(len(a), complex))
        nearest = np.full(self.count, 0.3 * self.spacing)
        np.minimum.at(nearest, a, gaps)
        table = np.full(self.class_table.shape, max(float(np.quantile(nearest, 0.1)), 0.02 * self.spacing))
        np.minimum.at(table, (self.classes[a], self.classes[b]), gaps)
        # A few near misses in a swatch of separate marks are the hulls' slack, not a licence to touch.
        crossing = (nearest < 0).mean() > CROSSING_SHARE
        # A slight turn between neighbours swings the tips of long marks a long way.
        lengths = np.bincount(self.classes, np.abs(self.hulls.axes)) / np.bincount(self.classes)
        needed = np.maximum(GAP_SLACK * table - TURN_SLACK * (lengths[:, None] + lengths), 1e-3 * self.spacing)
        self.gap_table = np.where((table <= 0) & crossing, -np.inf, needed)

    def _match_table(self) -> None:
        """Tabulate, for each class and offset, each candidate's distance to its nearest such neighbour."""
        self.candidates = np.sort(np.random.default_rng(0).permutation(self.count)[:MOST_CANDIDATES])
        self.candidates = np.union1d(self.candidates, np.unique(self.classes, return_index=True)[1])
        period = np.array([self.period.real, self.period.imag])
        shape = np.clip(np.round(period * 10 / self.spacing), 4, 1500).astype(int)
        span = np.linspace(-self.visibility, self.visibility, TABLE_CELLS)
        at = planar.pairs(span[:, None, None] + 1j * span[:, None] + self.centres[self.candidates])
        x, y = np.moveaxis(np.round(at / period * shape).astype(int) % shape, -1, 0)
        fields = []
        for kind in range(self.classes.max() + 1):
            empty = np.ones(shape, bool)
            places = planar.pairs(self.centres[self.classes == kind])
            cells = np.round(places / period * shape).astype(int) % shape
            empty[tuple(cells.T)] = False
            fields.append(
                ndimage.distance_transform_edt(np.pad(empty, 10, mode="wrap"), period / shape)[10:-10, 10:-10]
            )
        own = np.minimum(np.array(fields) / self.spacing, 1).astype(np.float32)
        of_any_class = _misfit(own.min(axis=0), np.array(True))
        self._table = np.minimum(own, of_any_class)[:, x, y].reshape(-1, len(self.candidates))


def _misfit(apart: np.ndarray, unlike: np.ndarray) -> np.ndarray:
    """A partner of another class is half as good as none: classes are finer than the eye."""
    return apart + unlike * (1 - apart) * np.float32(0.5)
