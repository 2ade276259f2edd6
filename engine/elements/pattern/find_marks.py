"""Find the elements that a person sees in a drawing's shapes.

The page is taken as a tile, so a mark cut by one border joins its other half, and a mark drawn
on both sides counts once.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from ...vector import planar
from ...vector.areas import Area, grain_for
from ...vector.shapes import Path, Shape, bounds
from .tile import mended

TOUCH = 0.002  # Of the page: drawings are this imprecise.
BORDER_SLACK = 0.006  # And the two halves of a cut mark line up this badly.
LARGEST_GROUP = 0.4  # Of the page: an artist's group any larger is a layer.
LARGEST_ELEMENT = 0.75  # Touching strokes that span more are a network, not a mark.
PAIR_SPACING = 0.55  # Of a bar's length.
CLUSTER_CONTRAST = 2.4  # Gaps between clusters are at least this many times those inside them.
MOST_SAMPLES = 300_000  # Points along all outlines, which bounds the search for contacts.
WHOLE_PAGE = 0.99  # A lone motif that spans this much runs on into the next tile.
SAMPLING_SLACK = 0.25  # Of the step between samples: gaps measured from them come out this much too wide.
PAIR_OFFSET = 0.25  # Of a bar's length: how far its partner may be slid along it.
PAIR_SINE = 0.25  # And how far from parallel,
PAIR_LOG_RATIO = 0.4  # or from the same length.
LONG_RUN, RUNNING_SHARE = 0.4, 0.3  # Of the page, for a mark that is cut by the border; and of the ink, in such marks.
BOUND_SHARE = 0.5  # Of touching strokes: fewer end on another by chance.
PAIRED_SHARE = 0.6  # If fewer of the bars have a partner, the pairs are chance.


@dataclass(frozen=True)
class Grouping:
    elements: list[list[Shape]]
    runs_on: bool
    """Whether its ink forms a network, or runs on so far across the border that it can only be tiled."""
    is_cut: bool
    """Whether the border cuts a mark in two, as in a tile that was drawn to repeat."""


def visible_pieces(shapes: list[Shape]) -> list[Shape]:
    """Split compound paths into separate marks, and drop those that paint nothing."""
    return [piece for shape in shapes for piece in _pieces(shape)]


def find_elements(pieces: list[Shape], period: complex) -> Grouping:
    side = float(np.sqrt(period.real * period.imag))
    pieces = _without_copies(pieces, period, TOUCH * side)
    ink = _Ink(pieces, period, side)
    sets = _Sets(pieces)
    links = ink.links(TOUCH * side, BORDER_SLACK * side)
    for a, b, shift in links + _enclosures(pieces, period):
        sets.join(a, b, shift)
    cut = _cut_by_border(sets.boxes, pieces, links, period, BORDER_SLACK * side)
    far = [
        list(members)
        for members in sets.members.values()
        if cut[members].any() and sets.span(members, period) > LONG_RUN
    ]
    tangled = [members for members in sets.members.values() if len(members) > 1 and sets.is_network(members, period)]
    for members in tangled:
        sets.dissolve(members)
    # Strokes of a network stay apart, but each is still joined with its half across the border.
    loose = {index for members in tangled for index in members}
    for a, b, shift in _cut_halves(pieces, sorted(loose), period, BORDER_SLACK * side):
        sets.join(a, b, shift)
    if not _join_groups(sets, pieces, period) and not loose:
        _join_pairs(sets, period)
        _join_clusters(sets, ink, period)
    # Cross-hatching is a network too, but its strokes end freely and so are marks in their own right.
    bound = [index for index in sorted(loose) if ink.ends_on_another(index, pieces[index], BORDER_SLACK * side)]
    is_bound = ink.lengths[bound].sum() > BOUND_SHARE * ink.lengths[list(loose)].sum()
    running = ink.lengths[
        list({index for members in far for index in members} - loose | (loose if is_bound else set()))
    ].sum()
    elements = [
        mended(sets.shapes(members), period) if cut[members].any() else sets.shapes(members)
        for members in sorted(map(sorted, sets.members.values()))
    ]
    return Grouping(elements, bool(running > RUNNING_SHARE * ink.lengths.sum()), bool(cut.any()))


def _cut_by_border(
    boxes: np.ndarray, pieces: list[Shape], links: list[tuple[int, int, complex]], period: complex, slack: float
) -> np.ndarray:
    """Return which pieces end on the border and go on beyond it, in another piece or in themselves."""
    pens, sides = np.array([piece.pen for piece in pieces])[:, None], planar.pairs(np.array(period))
    low, high = planar.pairs(boxes[:, 0]) + pens, planar.pairs(boxes[:, 1]) - pens
    goes_on = (high - low > WHOLE_PAGE * sides).any(axis=1)
    goes_on[[index for a, b, shift in links if shift for index in (a, b)]] = True
    return np.asarray(
        goes_on & ((np.abs(low) < slack / 3) | (np.abs(high - sides) < slack / 3) | (high - low > sides)).any(axis=1)
    )


class _Sets:
    """Sets of pieces, with the shift by whole pages that brings each beside the rest of its set."""

    def __init__(self, pieces: list[Shape]) -> None:
        self.pieces = pieces
        self.boxes = np.array([bounds([piece]) for piece in pieces])
        self.owners = np.arange(len(pieces))
        self.shifts = np.zeros(len(pieces), complex)
        self.members = {index: [index] for index in range(len(pieces))}

    def join(self, a: int, b: int, shift: complex) -> None:
        """Join two pieces' sets, with `b` moved by `shift` from where it is drawn relative to `a`."""
        if len(self.members[self.owners[a]]) < len(self.members[self.owners[b]]):
            a, b, shift = b, a, -shift
        if self.owners[a] != self.owners[b]:
            moving = self.members.pop(self.owners[b])
            self.shifts[moving] += self.shifts[a] + shift - self.shifts[b]
            self.owners[moving] = self.owners[a]
            self.members[self.owners[a]] += moving

    def dissolve(self, members: list[int]) -> None:
        for index in list(members):
            self.members[index], self.owners[index], self.shifts[index] = [index], index, 0

    def span(self, members: list[int], period: complex) -> float:
        corners = self.boxes[members] + self.shifts[members, None]
        return float(max(np.ptp(corners.real) / period.real, np.ptp(corners.imag) / period.imag))

    def is_network(self, members: list[int], period: complex) -> bool:
        # One motif that fills its own page is a mark, unless it runs on into the next tile.
        return self.span(members, period) > (WHOLE_PAGE if len(self.members) == 1 else LARGEST_ELEMENT)

    def shapes(self, members: list[int]) -> list[Shape]:
        return [
            self.pieces[index].moved(self.shifts[index]) if self.shifts[index] else self.pieces[index]
            for index in members
        ]


class _Ink:
    """Points along every piece, to measure the gaps between pieces."""

    def __init__(self, pieces: list[Shape], period: complex, side: float) -> None:
        self.period = period
        self.lengths = np.array([np.abs(np.diff(piece.points)).sum() + 2 * piece.pen for piece in pieces])
        self.step = max(1.5 * TOUCH * side, self.lengths.sum() / MOST_SAMPLES)
        runs = [
            np.concatenate([planar.along(_outline(piece, path), self.step) for path in piece.paths]) for piece in pieces
        ]
        self.points, self.owners = np.concatenate(runs), np.repeat(np.arange(len(runs)), [len(run) for run in runs])
        self.pens = np.array([piece.pen for piece in pieces])
        self.tree = planar.torus_tree(self.points, period)

    def links(self, slack: float, border_slack: float) -> list[tuple[int, int, complex]]:
        """Return (piece, piece, shift) for those that touch."""
        near = self.tree.query_pairs(
            2 * np.quantile(self.pens, 0.99) + max(border_slack, self.step), output_type="ndarray"
        )
        a, b, gaps, shifts = self.gaps(*near.T)
        touching = gaps <= np.where(shifts != 0, border_slack, slack) + SAMPLING_SLACK * self.step
        return list(zip(a[touching].tolist(), b[touching].tolist(), shifts[touching].tolist(), strict=True))

    def ends_on_another(self, index: int, piece: Shape, slack: float) -> bool:
        """Whether a piece is closed, runs across the page, or has both ends on other pieces."""
        ends = piece.points[[0, -1]]
        if np.abs(planar.shortest(np.diff(ends), self.period))[0] < slack or piece.fill:
            return True
        near = self.tree.query_ball_point(planar.pairs(planar.wrapped(ends, self.period)), slack + piece.pen)
        return all((self.owners[points] != index).any() for points in near)

    def gaps(self, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, ...]:
        """From pairs of points, return each pair of pieces once, with its gap and shift, closest first."""
        apart = self.owners[first] != self.owners[second]
        first, second = first[apart], second[apart]
        a, b, direct = self.owners[first], self.owners[second], self.points[second] - self.points[first]
        offsets = planar.shortest(direct, self.period)
        gaps = np.abs(offsets) - self.pens[a] - self.pens[b]
        order = np.argsort(gaps, kind="stable")
        order = order[
            np.sort(np.unique((np.minimum(a, b) * len(self.pens) + np.maximum(a, b))[order], return_index=True)[1])
        ]
        shifts = np.round(planar.pairs(offsets - direct)[order] / planar.pairs(np.array(self.period))) @ (
            self.period.real,
            1j * self.period.imag,
        )
        return a[order], b[order], gaps[order], shifts


def _outline(shape: Shape, path: Path) -> np.ndarray:
    return np.append(path.points, path.points[0]) if shape.fill else path.points


def _pieces(shape: Shape) -> list[Shape]:
    """Split a compound path into separate marks. Outlines that overlap stay together, as a hole and its rim do."""
    owners = np.arange(len(shape.paths))
    if shape.fill and len(owners) > 1:
        boxes = planar.pairs(np.array([bounds([Shape((path,))]) for path in shape.paths]))
        grain = grain_for(complex(*np.abs(boxes).max(axis=(0, 1))))
        area = cache(lambda index: Area.within([shape.paths[index].points], grain))
        for index, (low, high) in enumerate(boxes):
            for other in np.flatnonzero(((boxes[:index, 0] < high) & (boxes[:index, 1] > low)).all(axis=1)):
                if owners[other] != owners[index] and (area(index) & area(other)).size > 0.01 * min(
                    area(index).size, area(other).size
                ):
                    owners[owners == owners[index]] = owners[other]
    families = defaultdict(list)
    for owner, path in zip(owners, shape.paths, strict=True):
        families[owner].append(path)
    pieces = [replace(shape, paths=tuple(paths)) for paths in families.values()]
    return [piece for piece in map(_painted, pieces) if piece.fill or piece.stroke]


def _painted(shape: Shape) -> Shape:
    """Drop a fill with no area, and a stroke with no length and no cap."""
    if shape.fill and (len(shape.points) < 3 or planar.oriented_box(shape.points)[2] < 1e-9):
        shape = replace(shape, fill=None)
    return replace(shape, stroke=None) if len(shape.points) == 1 and shape.cap == "butt" else shape


def _without_copies(pieces: list[Shape], period: complex, slack: float) -> list[Shape]:
    """Drop each piece that another just like it covers, there or a whole page away."""
    boxes = np.array([bounds([piece]) for piece in pieces])
    centres = boxes.mean(axis=1)
    kept = np.ones(len(pieces), bool)
    nearest = planar.torus_tree(centres, period).query(
        planar.pairs(planar.wrapped(centres, period)), 8, distance_upper_bound=3 * slack
    )[1]
    for a, others in enumerate(nearest):
        for b in others[(others > a) & (others < len(pieces))]:
            one, other = pieces[a], pieces[b]
            if kept[a] and (one.fill, one.stroke) == (other.fill, other.stroke) and abs(one.pen - other.pen) < slack:
                shift = centres[a] - centres[b]
                kept[a] = cKDTree(planar.pairs(planar.along(other.points + shift, slack))).query(
                    planar.pairs(one.points)
                )[0].max() > 2 * slack or (abs(np.diff(boxes[a]) - np.diff(boxes[b]))[0] > 3 * slack)
    return [piece for piece, keep in zip(pieces, kept, strict=True) if keep]


def _enclosures(pieces: list[Shape], period: complex) -> list[tuple[int, int, complex]]:
    """Link each piece to the closed ones that it lies in, like an eye to a face."""
    starts = np.array([piece.points[0] for piece in pieces])
    tree, links = planar.torus_tree(starts, period), []
    for index, piece in enumerate(pieces):
        for path in piece.paths if len(piece.points) > 2 else ():
            if piece.fill or path.closed:
                centre = path.points.mean()
                near = np.array(
                    tree.query_ball_point(
                        planar.pairs(planar.wrapped(centre, period)), np.abs(path.points - centre).max()
                    ),
                    int,
                )
                beside = centre + planar.shortest(starts[near] - centre, period)
                inside = path.encloses(beside) & (near != index)
                links += [
                    (index, int(other), complex(np.round(shift, 9)))
                    for other, shift in zip(near[inside], (beside - starts[near])[inside], strict=True)
                ]
    return links


def _cut_halves(pieces: list[Shape], among: list[int], period: complex, slack: float) -> list[tuple[int, int, complex]]:
    """Link open strokes that meet end to end across the border, each at most once."""
    if not among:
        return []
    ends = np.array([pieces[index].points[[0, -1]] for index in among]).ravel()
    links, used = [], set[int]()
    for first, second in sorted(planar.torus_tree(ends, period).query_pairs(slack)):
        direct = ends[second] - ends[first]
        a, b = among[first // 2], among[second // 2]
        if abs(direct) > 2 * slack and a != b and not used & {a, b}:
            used |= {a, b}
            links.append((a, b, complex(planar.shortest(direct, period) - direct)))
    return links


def _join_groups(sets: _Sets, pieces: list[Shape], period: complex) -> bool:
    """Join the pieces of each small group; say whether the artist made any such group."""
    groups = defaultdict(list)
    for index, piece in enumerate(pieces):
        for group in piece.groups:
            groups[group].append(index)
    grouped = False
    for members in groups.values():
        corners = sets.boxes[members]
        if (
            1 < len(members) < len(pieces)
            and max(np.ptp(corners.real) / period.real, np.ptp(corners.imag) / period.imag) <= LARGEST_GROUP
        ):
            grouped = True
            for index in members[1:]:
                sets.join(members[0], index, 0)
    return grouped


def _join_pairs(sets: _Sets, period: complex) -> None:
    """Join like bars that lie side by side in twos (Passos's figure 5.1). Hatching runs on past two."""
    groups = list(sets.members.values())
    boxes = [
        planar.oriented_box(np.concatenate([shape.points for shape in sets.shapes(members)])) for members in groups
    ]
    centres, lengths, widths, angles = (np.array(column) for column in zip(*boxes, strict=True))
    bars = np.flatnonzero(lengths > 4 * widths)
    if len(bars) < 4:
        return
    near = bars[
        planar.torus_tree(centres[bars], period).query(planar.pairs(planar.wrapped(centres[bars], period)), 4)[1][:, 1:]
    ]
    offsets = planar.shortest(centres[near] - centres[bars, None], period)
    local = offsets * np.exp(-1j * angles[bars, None]) / lengths[bars, None]
    abreast = (np.abs(local.real) < PAIR_OFFSET) & (np.abs(local.imag) < PAIR_SPACING)
    parallel = np.abs(np.sin(angles[near] - angles[bars, None])) < PAIR_SINE
    as_long = np.abs(np.log(lengths[near] / lengths[bars, None])) < PAIR_LOG_RATIO
    beside = abreast & parallel & as_long
    partners, rows = np.full(len(groups), -1), np.flatnonzero(beside.sum(axis=1) == 1)
    partners[bars[rows]] = near[rows, beside[rows].argmax(axis=1)]
    couples = [(a, b) for a, b in enumerate(partners) if a < b and partners[b] == a]
    if 2 * len(couples) >= PAIRED_SHARE * len(bars):
        for a, b in couples:
            direct, first, second = centres[b] - centres[a], groups[a][0], groups[b][0]
            sets.join(
                first, second, planar.shortest(direct, period) - direct + sets.shifts[second] - sets.shifts[first]
            )


def _join_clusters(sets: _Sets, ink: _Ink, period: complex) -> None:
    """Join marks that huddle, such as a tuft's blades, if huddles stand clearly apart."""
    count = len(sets.members)
    if count < 12:
        return
    some = np.arange(0, len(ink.points), max(1, len(ink.points) // (12 * len(ink.pens))))
    near = planar.torus_tree(ink.points[some], period).query(
        planar.pairs(planar.wrapped(ink.points[some], period)), min(48, len(some))
    )[1]
    links = list(zip(*ink.gaps(np.repeat(some, near.shape[1]), some[near.ravel()]), strict=True))
    labels, tree = sets.owners.copy(), []
    for a, b, gap, shift in links:  # Kruskal's spanning tree.
        if labels[a] != labels[b]:
            labels[labels == labels[b]] = labels[a]
            tree.append((a, b, max(gap, ink.step), shift))
    gaps = np.log([link[2] for link in tree])
    if len(gaps) < 8:
        return
    split = max(
        range(len(gaps) // 2, len(gaps) - 2),
        key=lambda k: k * (len(gaps) - k) * (gaps[k:].mean() - gaps[:k].mean()) ** 2,
    )
    if np.quantile(gaps[split:], 0.25) - np.quantile(gaps[:split], 0.75) < np.log(CLUSTER_CONTRAST):
        return
    for a, b, _, shift in tree[:split]:
        if sum(sets.span(sets.members[sets.owners[index]], period) for index in (a, b)) < LARGEST_GROUP:
            sets.join(a, b, shift)
