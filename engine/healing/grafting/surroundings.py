"""What lies around the marks: its features, and the sites that can be copied from."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ... import pixels
from ...errors import SwatchworkError
from ...surface.mesh import lengths
from ..places.sites import Site, along_texels, carried, grid
from ..places.skin import Skin
from .cutting import edges_of
from .donors import Donor, Sight
from .lie import is_plain, turn_to

SITE_RADII = 2.75  # A site reaches so many of a graft's radii.
ENOUGH_ROOM = 2.0  # Other sites are searched too, until all hold so many squared radii of whole cores.
TRIED_DONORS, KEPT_DONORS = 3, 2
TURNED, CROWDED = 6, 8  # In radii of distance: the price of facing a right angle away, and of lying by the marks.
SMEARED, MOST_STRETCH = 0.3, 1.25  # Not copied: parts with this share of the usual texels to a length, or bent so.
BUSY_BLUR, BUSY_GAIN = 2.0, 3.0
LINES_SHARE = 1.3  # Where a texture has a plain lie, how busy it is varies this much against its values.
LEAST_TURN = np.radians(2)  # A site is not turned by less, so that on a flat wall its copies stay exact.
SURVEYED = 10_000  # Faces.
NOTHING_LEFT = "The region leaves nothing to copy from. Mark less of the surface."


class Surroundings:
    def __init__(
        self,
        skin: Skin,
        maps: list[np.ndarray],
        marked: np.ndarray,
        barred: np.ndarray,
        step: int,
        radius: int,
        rng: np.random.Generator,
    ) -> None:
        """`marked` is flat, as is `barred`, which is not copied.

        A working pixel spans `step` texels, and a graft reaches `radius` of them each way.
        """
        self._skin, self._maps, self._step, self._radius, self._rng = skin, maps, step, radius, rng
        self._barred = barred
        spreads = np.array([pixels.to_float(image[::8, ::8]).std(axis=(0, 1)).sum() + 1e-3 for image in maps])
        self._gains = np.append(1, max(spreads[0], 0.05) / 3 / spreads[1:]).astype(np.float32)
        texels, centres = skin.texels(), skin.mesh.centres
        clean, hit = (np.bincount(texels.faces[texels.covered & own], None, len(centres)) for own in (~marked, marked))
        if clean.sum() < (4 * step) ** 2:
            raise SwatchworkError(NOTHING_LEFT)
        self._sound, hit = np.flatnonzero(clean > hit if (clean > hit).any() else clean), np.flatnonzero(hit)
        self._sound = self._sound[:: 1 + len(self._sound) // SURVEYED]
        self.depths = np.zeros(len(centres))
        """How far each marked face is from a sound one."""
        self.depths[hit] = cKDTree(centres[self._sound]).query(centres[hit])[0]
        self._clearances = cKDTree(centres[hit[:: 1 + len(hit) // SURVEYED]]).query(centres[self._sound])[0]
        self._last: Site | None = None
        self._borrowed: list[Donor] = []
        self._busy_gain = BUSY_GAIN

    def features(self, maps: list[np.ndarray], places: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Return the maps' values, and how busy they are: that makes joints and outlines meet."""
        planes = []
        for image, gain in zip(maps, self._gains, strict=True):
            texels = self._skin.texels(pixels.size_of(image))
            planes.append(gain * texels.averaged(image, places, self._step * texels.size[0] / self._skin.size[0]))
        values, inner = np.concatenate(planes, axis=-1), ndimage.minimum_filter(known, 3).astype(np.float32)
        busy = pixels.blur(edges_of(values) * inner, BUSY_BLUR) / (pixels.blur(inner, BUSY_BLUR) + np.float32(1e-3))
        return np.dstack([values, np.float32(self._busy_gain) * busy])

    def visit(self, face: int, spot: complex, core: float) -> list[Donor]:
        """Return the site about a spot as a donor, and the nearest others that face its way if it has too little."""
        mesh, last, turn = self._skin.mesh, self._last, along_texels(self._skin, face, self._step)
        apart = lengths(mesh.centres[face] - mesh.centres[last.face]) * abs(last.turn) if last else np.inf
        if (
            last
            and self._borrowed
            and apart < SITE_RADII * self._radius
            and mesh.normals[face] @ mesh.normals[last.face] > 0
        ):
            turn = carried(mesh, last, face)  # Lying like the last site, it can share what that borrowed.
        else:
            self._borrowed = []
        sight = self._sight(face, spot, turn)
        lie = self._lie(sight, 1.0)
        if last is None and is_plain(lie) and self._weigh_lines(sight):
            sight = self._sight(face, spot, turn)
        own, wanted = Donor(sight, self._radius), lie if is_plain(lie) else None
        lack, self._last = ENOUGH_ROOM * self._radius**2 - own.room_for(core, wanted), own.site
        if lack <= 0 or (wanted is not None and not any(one.room_for(core / 2, wanted) for one in self._borrowed)):
            self._borrowed = []
        if lack > 0 and not self._borrowed:
            self._borrowed = self._others(own.site, core, lack, wanted)
        return [own, *self._borrowed]

    def _weigh_lines(self, sight: Sight) -> bool:
        """Make joints count for more than the colours between them, and return whether that changes the features."""
        spreads = sight.features[sight.usable].var(axis=0)
        gain = LINES_SHARE * float(np.sqrt(spreads[:-1].sum() / (spreads[-1] + 1e-9)))
        self._busy_gain *= min(max(gain, 1), BUSY_GAIN)
        return gain > 1

    def _lie(self, sight: Sight, radii: float) -> np.ndarray:
        """Return how the texture lies about the middle of a site."""
        side = len(sight.usable)
        return sight.slopes.lie(np.exp(-((np.abs(grid(side) - side // 2 * (1 + 1j)) / (radii * self._radius)) ** 2)))

    def _others(self, site: Site, core: float, lack: float, lie: np.ndarray | None) -> list[Donor]:
        mesh, length, face, others = self._skin.mesh, self._radius / abs(site.turn), site.face, list[Donor]()
        centres, turned = mesh.centres[self._sound], 1 - mesh.normals[self._sound] @ mesh.normals[face]
        costs = lengths(centres - mesh.centres[face]) / length + TURNED * turned + self._rng.random(len(turned))
        costs += CROWDED * np.maximum(1.5 - self._clearances / length, 0)
        while len(others) < TRIED_DONORS and sum(one.room_for(core, lie) for one in others) < lack:
            costs += 3 * CROWDED * (lengths(centres - mesh.centres[face]) < 2 * length)
            face = int(self._sound[costs.argmin()])
            spot, turn = mesh.corners[face].mean(), carried(mesh, site, face)
            sight = self._sight(face, spot, turn)
            if lie is not None and is_plain(own := self._lie(sight, 1.2)):
                angle = turn_to(own, lie)
                sight = self._sight(face, spot, turn * np.exp(1j * angle)) if abs(angle) > LEAST_TURN else sight
            others.append(Donor(sight, self._radius))
        return sorted(others, key=lambda one: -one.room_for(core / 2, lie))[:KEPT_DONORS]

    def _sight(self, face: int, spot: complex, turn: complex) -> Sight:
        site = Site(self._skin, face, spot, turn, round(SITE_RADII * self._radius))
        usable = site.on & ~site.torn & ~self._barred[self._skin.texels().nearest(site.places)]
        true = usable & (site.fineness > np.log(SMEARED)) & (site.stretches < MOST_STRETCH)
        usable = true if true.sum() > self._radius**2 else usable
        return Sight(site, self.features(self._maps, site.places, usable), usable)
