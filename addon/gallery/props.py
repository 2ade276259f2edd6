"""The gallery's trees, rocks and grass, as coloured triangles in metres, and how they are laid out."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.spatial import ConvexHull

Model = tuple[np.ndarray, np.ndarray]
"""(n, 3, 3) corners, and their linear colours."""
Random = np.random.Generator
UP, BARK = np.array([0.0, 0.0, 1.0]), (0.075, 0.05, 0.032)
VARIANTS = 3  # Models of each kind.


def _joined(parts: Sequence[Model]) -> Model:
    corners, colours = zip(*parts, strict=True)
    return np.concatenate(corners), np.concatenate(
        [np.broadcast_to(own, of.shape) for of, own in zip(corners, colours, strict=True)]
    )


def _ways(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)


def _limb(start: np.ndarray, end: np.ndarray, radii: tuple[float, float], colour: Sequence[float]) -> Model:
    ring = _ways(np.arange(7) * np.pi / 3)
    low, high = start + radii[0] * ring, end + radii[1] * ring
    corners = np.stack([low[:-1], low[1:], high[1:], low[:-1], high[1:], high[:-1]], axis=1)
    return corners.reshape(-1, 3, 3), np.array(colour)


def _leaves(middles: np.ndarray, size: float, colours: np.ndarray, rng: Random) -> Model:
    corners = middles[:, None] + rng.normal(0, size, (len(middles), 3, 3)) * (1, 1, 0.55)
    return corners, (colours * rng.uniform(0.7, 1.3, (len(middles), 1)))[:, None]


def spruce(rng: Random, height: float) -> Model:
    """Whorls of drooping boughs, each a row of sprigs that are paler toward its tip."""
    levels = np.sort(rng.uniform(0.13, 1, 130))[:, None, None]
    angles, along = 2.4 * np.arange(130.0)[:, None], np.linspace(0.15, 1, 7)[None, :, None]
    reach = 0.21 * height * (1.03 - levels) ** 0.85 * rng.uniform(0.65, 1.15, levels.shape)
    spine = reach * along * _ways(angles) + UP * (height * levels - reach * along * (0.75 - 0.7 * levels - 0.3 * along))
    sprigs = []
    for side in (-0.75, 0, 0.75):
        way, size = _ways(angles + side + rng.normal(0, 0.15, (130, 7))), 0.12 + 0.3 * reach * (1.2 - 0.7 * along)
        across = 0.26 * size * np.cross(way, UP + rng.normal(0, 0.4, way.shape))
        corners = np.stack([spine - across, spine + across, spine + size * (way - 0.35 * UP)], axis=2)
        green = (0.016, 0.042, 0.016) + along**2 * (0.03, 0.055, 0.01) * rng.uniform(0.4, 1.3, levels.shape)
        sprigs.append((corners.reshape(-1, 3, 3), green.reshape(-1, 1, 3)))
    return _joined([_limb(0 * UP, 1.04 * height * UP, (0.02 * height, 0.01), BARK), *sprigs])


def broadleaf(rng: Random, height: float, spread: float, green: Sequence[float], bark: Sequence[float] = BARK) -> Model:
    ways = rng.normal(size=(int(12 + 2.5 * height), 3))
    ways *= rng.uniform(0.45, 1, (len(ways), 1)) / np.linalg.norm(ways, axis=1, keepdims=True)
    clumps, fork = (
        height * (0.6 * UP + ways * (spread, spread, 0.34)),
        height * np.append(rng.normal(0, 0.015, 2), 0.33),
    )
    around = rng.normal(size=(len(clumps), 150, 3))
    around *= rng.uniform(0.6, 1, (*around.shape[:2], 1)) / np.linalg.norm(around, axis=2, keepdims=True)
    tints = green * rng.uniform(0.8, 1.25, (len(clumps), 1, 3)) ** (1.3, 0.7, 1) * (1 + 0.3 * around[..., 2:])
    middles = clumps[:, None] + around * 0.36 * spread * height * (1, 1, 0.7)
    limbs = [_limb(fork, clump, (0.011 * height, 0.003 * height), bark) for clump in clumps[:9]]
    trunk = _limb(0 * UP, 1.05 * fork, (0.075 * spread * height, 0.045 * spread * height), bark)
    return _joined([trunk, *limbs, _leaves(middles.reshape(-1, 3), 0.04 + 0.014 * height, tints.reshape(-1, 3), rng)])


def bush(rng: Random, height: float) -> Model:
    corners, colours = broadleaf(rng, 1.3 * height, 0.55, (0.06, 0.11, 0.022))
    return np.maximum(corners - 0.36 * height * UP, (-np.inf, -np.inf, 0)), colours


def rock(rng: Random, size: float) -> Model:
    parts = []
    for share in (1, 0.7, 0.45):
        points = rng.normal(size=(36, 3))
        points *= (
            size
            * share
            * rng.uniform((0.8, 0.6, 0.5), (1, 0.85, 0.8))
            / np.linalg.norm(points, axis=1, keepdims=True) ** 0.9
        )
        hull = ConvexHull(points / 2 + size * np.append(rng.normal(0, 0.55 * (1 - share), 2), 0.1))
        corners, normals = hull.points[hull.simplices], hull.equations[:, :3]
        inward = (
            np.einsum("nd,nd->n", np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), normals) < 0
        )
        corners[inward] = corners[inward, ::-1]
        moss = (normals[:, 2:] > rng.uniform(0.75, 1.2, (len(normals), 1))) * 0.6
        parts.append(
            (
                corners,
                (((0.23, 0.215, 0.19) * (1 - moss) + moss * (0.09, 0.12, 0.03)) * rng.uniform(0.85, 1.15, moss.shape))[
                    :, None
                ],
            )
        )
    return _joined(parts)


def tuft(rng: Random, height: float, petals: Sequence[float] = ()) -> Model:
    feet = _ways(rng.uniform(0, 7, 60)) * 0.3 * np.sqrt(rng.random((60, 1)))
    tips = 1.5 * feet + rng.normal(0, 0.05, feet.shape) + UP * height * rng.uniform(0.5, 1, (60, 1))
    across = 0.016 * _ways(rng.uniform(0, 7, 60))
    colours = np.array([(0.05, 0.1, 0.015), (0.05, 0.1, 0.015), (0.26, 0.33, 0.06)]) * rng.uniform(
        0.75, 1.25, (60, 1, 1)
    )
    flowers = [_leaves((tips[:10] + 0.08 * UP).repeat(4, axis=0), 0.025, np.array(petals), rng)] if petals else []
    return _joined([(np.stack([feet - across, feet + across, tips], axis=1), colours), *flowers])


Kinds = dict[str, tuple[Callable[[Random], Model], int, float]]
"""By name: what makes one, how many there are, and the radius that each keeps to itself."""
_OAK = partial(broadleaf, height=9, spread=0.36, green=(0.06, 0.115, 0.018))
_BIRCH = partial(broadleaf, height=8, spread=0.2, green=(0.17, 0.22, 0.03), bark=(0.55, 0.53, 0.47))
ARRANGEMENTS: dict[str, tuple[float, Kinds]] = {
    "spruce_wood": (
        25,
        {
            "Spruce": (partial(spruce, height=11), 30, 1.55),
            "Birch": (_BIRCH, 3, 1.3),
            "Sapling": (partial(spruce, height=4.5), 14, 0.8),
            "Rock": (partial(rock, size=1.4), 4, 0.8),
        },
    ),
    "mixed_wood": (
        28,
        {
            "Oak": (_OAK, 12, 2.5),
            "Spruce": (partial(spruce, height=11), 5, 1.6),
            "Birch": (_BIRCH, 9, 1.4),
            "Bush": (partial(bush, height=1.8), 16, 1.0),
        },
    ),
    "boulders": (
        16,
        {
            "Boulder": (partial(rock, size=2.4), 4, 1.3),
            "Rock": (partial(rock, size=1), 12, 0.6),
            "Stone": (partial(rock, size=0.4), 34, 0.3),
        },
    ),
    "meadow": (
        6,
        {
            "Daisies": (partial(tuft, height=0.5, petals=(0.85, 0.85, 0.75)), 6, 0.3),
            "Buttercups": (partial(tuft, height=0.45, petals=(0.85, 0.6, 0.02)), 6, 0.3),
            "Grass": (partial(tuft, height=0.4), 58, 0.27),
        },
    ),
}


def laid_out(name: str) -> list[tuple[str, list[Model], np.ndarray]]:
    """Return each kind's name, its models, and where it stands. Those of one kind keep loosely together."""
    (side, kinds), rng = ARRANGEMENTS[name], np.random.default_rng(1)
    taken, found = np.zeros((0, 3)), []
    for kind, (make, count, room) in kinds.items():
        first, waves = len(taken), rng.uniform(0, 7, 2)
        for point in rng.uniform(0, side, (60 * count, 2)):
            offsets = (taken[:, :2] - point + side / 2) % side - side / 2
            liking = 0.55 + 0.45 * np.sin(2 * np.pi * point / side + waves).prod()
            if (
                len(taken) - first < count
                and rng.random() < liking
                and (np.hypot(*offsets.T) > taken[:, 2] + room).all()
            ):
                taken = np.vstack([taken, (*point, room)])
        found.append((kind, [make(rng) for _ in range(VARIANTS)], taken[first:, :2] - side / 2))
    return found
