"""Find the pieces that a swatch is made of: stones, bricks, planks or beans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ... import pixels
from .watershed import FEWEST_WHOLE, SHAPELY, Regions, best_regions

TRUSTED = 0.87  # The least score of a division into real pieces. Ink, leather and bark reach 0.8.
LAYABLE = 0.97  # And of one whose pieces can be laid one by one.
LINE_WIDTHS = (1 / 256, 1 / 107)  # Of the swatch's side: a crack, and mortar.
WIDE, WIDE_TRUSTED = 3.3, 1.05  # Mortar seen from close is so many times wider. Blur flatters, so more is asked.
LEAST_WIDTH = 0.9  # Pixels: anything finer is noise.
RELIEF_BONUS = 1.3  # Height shows a joint that a stain or a shadow only imitates.
FRAGMENT = 0.35  # Of the usual piece's half width: a thinner region is part of a joint.
GROUND_TONE = 0.3  # A region this near to the joints' tone, on the way to the pieces', is ground.
OPEN_GROUND, MOST_OPEN = 0.45, 0.04  # Paving has under this share of its area this many half widths from a piece.
LEAST_HALF_WIDTH = 2.5  # Pixels: smaller pieces are grain.
WIDEST_JOINT = 0.3  # In half widths, to either side of a border.
PLAIN = 0.3  # Of the swatch's standard deviation: ground that varies more holds things of its own.
JOINTED = 0.95  # Joints differ from pieces by this many times as much as pieces do from each other,
CERTAIN = 1.4  # unless their lines score this well.
LEAST_WHOLE = 0.2  # Of the area. Fewer whole pieces than this do not stand for the swatch,
CLOSE_WHOLE, CLOSE_TRUSTED = 0.1, 1.05  # except in a close view, whose division must score this well.
NETWORK = 80  # A ragged region of more squared half widths than this is a network of joints.
MOST_BARE = 0.2  # Of the area. A larger region is ground that pieces are set in, and not more of a pile.
BOXED = 0.8  # Of its box, that a squared piece fills. A hexagon fills 0.75.
ONE_SIZE, NEARLY_ALL = 0.2, 0.92  # The logarithm of two areas' ratio; and a share of the whole.
COARSE = 0.04  # Their half width over the swatch's side.
LEAST_SHAPELY = 0.7  # Of the area of those that no border cuts. With less, too much of the swatch is not understood.


@dataclass(frozen=True)
class Pieces:
    labels: np.ndarray
    """(height, width): a number from 1 for each piece, and 0 for the ground between them."""
    shapely: np.ndarray
    """By number, whether it looks like one whole piece."""
    paved: bool
    """Whether the pieces fit together. Each then includes its half of the joints, and there is no ground."""
    half_width: float
    """Of the usual piece, in pixels."""
    tone: np.ndarray
    """What they were found by: it is lowest along the middle of a joint."""
    loose: int
    """How many could be laid one by one: none if they lie in a pile, or if too little of the swatch is whole."""
    piled: bool
    """Whether they lie on one another."""
    on_top: int = 0
    """The numbers up to this are those that nothing hides. See `uppermost`."""
    regions: np.ndarray | None = None
    """In a pile, the parts that its dark lines divide it into, which know nothing of ovals."""
    is_rough: bool = False
    """Whether they showed only under a blur, so that a lattice knows their places better."""

    @property
    def are_squared(self) -> bool:
        """Whether they are mostly rectangles that lie square to the swatch."""
        areas = np.bincount(self.labels.ravel())[1:]
        boxes = [self.labels[box].size if box else 1 for box in ndimage.find_objects(self.labels)]
        return bool(np.average(areas / boxes, weights=areas) > BOXED)

    @property
    def are_coarse(self) -> bool:
        """Whether they are so few that any group of them is soon known again."""
        return bool(self.half_width >= COARSE * np.sqrt(self.labels.size))

    @property
    def are_of_one_size(self) -> bool:
        """Whether nearly all are, of those that the border does not cut."""
        areas = np.bincount(self.labels.ravel())
        areas[0] = areas[self.labels[[0, -1]]] = areas[self.labels[:, [0, -1]]] = 0
        if not len(areas := areas[areas > 0]):
            return False
        return bool(np.average(np.abs(np.log(areas / np.median(areas))) < ONE_SIZE, weights=areas) > NEARLY_ALL)

    @property
    def joint_width(self) -> float:
        """In pixels, out to where the tone is half way to the pieces' own."""
        depth = depths(self.labels)
        edge, near = depth < 1, depth < self.half_width / 2
        half_way = (np.median(self.tone[edge]) + np.median(self.tone[~near])) / 2
        return float(2 * (near & (self.tone < half_way)).sum() / edge.sum())


def find_pieces(look: np.ndarray, usable: np.ndarray, reliefs: Sequence[np.ndarray] = ()) -> Pieces | None:
    """Return the pieces of a swatch, or None if it has none. `reliefs` are its height or normal maps."""
    found = _pieces(look, usable, reliefs, 1.0, TRUSTED)
    if found and found.loose:
        return found
    glance = pixels.shrink(look, round(max(look.shape[:2]) / WIDE))[..., 0]
    if max(best_regions(strength(lines)).score for lines in line_strengths(glance, WIDE)) < TRUSTED:
        return found
    wide = _pieces(look, usable, reliefs, WIDE, WIDE_TRUSTED)
    return replace(wide, is_rough=True) if wide and wide.loose else found


def find_few_stones(look: np.ndarray, usable: np.ndarray) -> Pieces | None:
    """Return the stones of paving that is seen from so close that only a few are whole."""
    for widening in (1.0, WIDE):
        tried = [best_regions(strength(lines), close=True) for lines in line_strengths(look[..., 0], widening)]
        regions, sign = max(zip(tried, (1, -1), strict=True), key=lambda pair: pair[0].score)
        if regions.score >= CLOSE_TRUSTED:
            found = pieces_of(regions, sign * look[..., 0], look, usable, regions.score, CLOSE_WHOLE)
            if found and found.paved and found.loose >= FEWEST_WHOLE:
                return found
    return None


def _pieces(
    look: np.ndarray, usable: np.ndarray, reliefs: Sequence[np.ndarray], widening: float, trusted: float
) -> Pieces | None:
    light = look[..., 0]
    cues = [(tone, lines, 1.0) for tone, lines in zip((light, -light), line_strengths(light, widening), strict=True)]
    cues += [(*cue, RELIEF_BONUS) for relief in reliefs for cue in _grooves(relief, widening)]
    tried = [best_regions(strength(lines)) for _, lines, _ in cues]
    regions, (tone, _, bonus) = max(zip(tried, cues, strict=True), key=lambda pair: pair[0].score * pair[1][2])
    return pieces_of(regions, tone, look, usable, regions.score * bonus) if regions.score * bonus >= trusted else None


def pieces_of(
    regions: Regions,
    tone: np.ndarray,
    look: np.ndarray,
    usable: np.ndarray,
    score: float,
    least_whole: float = LEAST_WHOLE,
) -> Pieces | None:
    """Sort regions into pieces and ground. `tone` is lowest along the lines that they were found by."""
    labels, count = regions.labels, len(regions.shapeliness)
    areas, depth = np.bincount(labels.ravel()), depths(labels + 1)
    shapely = regions.shapeliness > SHAPELY
    half_widths = np.asarray(ndimage.maximum(depth, labels, np.arange(count)))
    if not shapely.any() or (usual := float(np.median(half_widths[labels][shapely[labels]]))) < LEAST_HALF_WIDTH:
        return None
    joint_tone, piece_tone = np.median(tone[depth < 1]), np.median(tone[shapely[labels] & (depth > 1)])
    tones = np.bincount(labels.ravel(), tone.ravel()) / areas
    like_joints = (tones < joint_tone + GROUND_TONE * (piece_tone - joint_tone)) & ~shapely
    # Wide joints may have been outlined on both sides, and not along their middle.
    network = ~shapely & (half_widths < usual) & (areas > NETWORK * half_widths**2)
    if network.any() and np.average(tones[network], weights=areas[network]) > piece_tone:
        tone, like_joints = -tone, network
    ground = like_joints | network | (half_widths < FRAGMENT * usual)
    labels = np.where(ground[labels], 0, labels + 1)
    if not labels.any():
        return None
    paved = bool((ndimage.distance_transform_edt(labels == 0) > OPEN_GROUND * usual).mean() < MOST_OPEN)
    if paved:
        labels = _centred(pixels.fill_from_nearest(labels, labels > 0), tone, usual)
    plain = paved or bool(look[labels == 0].var(axis=0).sum() < PLAIN**2)
    depth = depths(labels)
    joints, bodies = look[depth < 1], look[depth > 1]
    # In a pile, one piece ends where another begins, with no joint that would suit any neighbour.
    jointed = ((joints.mean(axis=0) - bodies.mean(axis=0)) ** 2).sum() > JOINTED**2 * bodies.var(axis=0).sum()
    shapely = np.append(False, shapely & ~ground)
    jointed |= score >= CERTAIN
    uncut = np.arange(len(shapely)) > 0
    uncut[labels[~ndimage.binary_erosion(usable)]] = False
    whole = uncut & shapely
    enough = whole[labels].sum() > least_whole * (usable & (labels > 0)).sum()
    enough &= whole[labels].sum() > LEAST_SHAPELY * uncut[labels].sum()
    loose = int(whole.sum()) if enough and plain and jointed and score >= LAYABLE else 0
    paved = bool(paved and jointed)
    piled = bool(not paved and not loose and areas.max() < MOST_BARE * labels.size)
    return Pieces(labels.astype(np.int32), shapely, paved, usual, tone, loose, piled)


def depths(labels: np.ndarray) -> np.ndarray:
    """Return how far each pixel's centre lies inside its piece. The image's border is no outline."""
    padded = np.pad(labels, 1, mode="edge")
    inner = labels > 0
    for beside in (padded[2:, 1:-1], padded[:-2, 1:-1], padded[1:-1, 2:], padded[1:-1, :-2]):
        inner &= beside == labels
    return ((ndimage.distance_transform_edt(inner) + 0.5) * (labels > 0)).astype(np.float32)


def borders(labels: np.ndarray) -> tuple[tuple[np.ndarray, ...], np.ndarray, np.ndarray]:
    """Return the pixels along the borders between regions, the region beyond each, and the number of its border."""
    beside = np.maximum(labels[1:, :-1], labels[:-1, 1:])
    at = np.nonzero(beside != labels[:-1, :-1])
    own, beyond = labels[at].astype(np.int64), beside[at]
    keys = np.minimum(own, beyond) * (int(labels.max()) + 1) + np.maximum(own, beyond)
    return at, beyond, np.unique(keys, return_inverse=True)[1]


def _centred(labels: np.ndarray, tone: np.ndarray, half_width: float) -> np.ndarray:
    """Move the borders between pieces to the middle of their joints, so that each piece brings half of one."""
    depth = depths(labels)
    inner = depth > max(1, WIDEST_JOINT * half_width)
    near = [pixels.blur(plane.astype(np.float32), half_width / 3) for plane in (tone * (depth < 1), depth < 1)]
    count = labels.max() + 1
    own = np.bincount(labels[inner], tone[inner], count) / np.maximum(np.bincount(labels[inner], minlength=count), 1)
    middle = (own[labels] + near[0] / (near[1] + 1e-6)) / 2
    bodies = ndimage.binary_propagation(inner, mask=inner | ((tone > middle) & (depth > 1)))
    return pixels.fill_from_nearest(labels, bodies) if bodies.any() else labels


def line_strengths(tone: np.ndarray, widening: float) -> tuple[np.ndarray, np.ndarray]:
    """Return how strongly each pixel lies on a dark line, and on a light one: the Hessian's eigenvalues."""
    dark, light = np.zeros_like(tone), np.zeros_like(tone)
    for share in LINE_WIDTHS:
        sigma = max(LEAST_WIDTH, widening * share * np.sqrt(tone.size))
        smooth = pixels.blur(tone, sigma)
        around = np.pad(smooth, 1, mode="edge")
        xx = around[1:-1, 2:] + around[1:-1, :-2] - 2 * smooth
        yy = around[2:, 1:-1] + around[:-2, 1:-1] - 2 * smooth
        xy = (around[2:, 2:] + around[:-2, :-2] - around[2:, :-2] - around[:-2, 2:]) / 4
        mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        dark += np.maximum(spread + mean, 0) * sigma**2
        light += np.maximum(spread - mean, 0) * sigma**2
    return dark, light


def _grooves(relief: np.ndarray, widening: float) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return a height, and how strongly each pixel lies in a groove; for normals, with green either way."""
    if not pixels.is_normal_map(relief):
        height = pixels.luminance(relief)
        return [(height, line_strengths(height, widening)[0])]
    across, down = np.gradient(relief[..., 0], axis=1), np.gradient(relief[..., 1], axis=0)
    hollows = [pixels.blur(green * down - across, widening) for green in (1, -1)]
    return [(-hollow, np.maximum(hollow, 0)) for hollow in hollows]


def strength(lines: np.ndarray) -> np.ndarray:
    """Weigh lines against those around them, so that a joint in shadow counts, and bring them under 1."""
    usual = (ndimage.uniform_filter(lines, max(1, len(lines) // 6)) + lines.mean()) / 2
    relative = lines / (usual + 1e-9)
    return (relative / (relative + 2)).astype(np.float32)
