"""Shortlist the places on the sheet that a window's patch could come from."""

from collections import deque

import numpy as np
from scipy import ndimage

from ..analysis import object_outlines
from ..analysis.repeats.lattice import Lattice
from ..seams.window import BRINK, EMPTY, Window
from ..sources.feature_sheet import Sheet
from .lattice_phase import in_step
from .near_twins import NearTwins
from .patch_search import PatchSearch

RING = (0.6, 0.3)  # Of the radius: where a seam is expected, and how wide a band around that is compared.
MEND_RINGS = (0.2, 0.6)  # A mend may be of any size between these.
OVERUSE_WEIGHT = 0.15  # Against the error between unrelated pixels,
TIE_NOISE = 0.03  # as is this, so that near-equal sources are taken in turn.
TWIN_WEIGHT = 3.0  # And this, of a whole patch right beside its twin.
KEPT = 0.9  # Of the ring: so much of the window is taken to be painted over.
OBJECT_LURE = 2.0  # Small mends try whole objects first.
REMEMBERED_JUMPS = 80  # From a patch to its neighbour; the same jump again would begin a tile.
SPARE = 24  # More are listed than are wanted, since some will turn out to be such jumps.
_STEPS = 10  # Along each of sixteen ways out from the centre, where the core is probed for empty pixels.
_PROBES = np.exp(2j * np.pi * np.arange(16) / 16)[:, None] * np.arange(1, _STEPS + 1) / _STEPS


class Shortlist:
    def __init__(
        self,
        sheet: Sheet,
        radius: int,
        lattices: list[Lattice] | None,
        tolerance: int,
        guide_planes: np.ndarray | None,
        twins: NearTwins | None,
    ) -> None:
        self.sheet, self.radius, self.lattices, self.tolerance = sheet, radius, lattices, tolerance
        self.twins = twins
        self.search = PatchSearch(sheet, radius)
        self.guide_search = None if guide_planes is None else PatchSearch(sheet, radius, guide_planes)
        self._jumps: deque[complex] = deque(maxlen=REMEMBERED_JUMPS)
        owners = sheet.broad_owner.take(self.search.places)
        self._objects = np.array([object_outlines.enclosure(owner, sheet.side / sheet.stride) for owner in owners])

    def best(
        self, window: Window, core: float, count: int, rng: np.random.Generator, *, mend: bool, guidance: float
    ) -> np.ndarray:
        """Return promising sources: the best of each part of the swatch, the best parts first."""
        sheet, places, radius = self.sheet, self.search.places, len(window.shown) // 2
        allowed = np.ones(places.shape, bool)
        if self.lattices and window.phase is not None:
            places, allowed = in_step(sheet, self.lattices, places, window.phase, self.tolerance)
        places_allowed = places[allowed]
        room = sheet.room.take(self._needed(window, core)[:, None] + places_allowed, mode="clip").min(axis=0)
        if not room.max(
            initial=0
        ):  # Where the lattice leaves no source with room for the whole core, take the roomiest.
            room = sheet.room.take(places_allowed)
            room *= room == room.max(initial=0)
        allowed[allowed] = room > 0
        scores = OVERUSE_WEIGHT * window.overuse[sheet.cells[places]] + TIE_NOISE * rng.random(places.shape, np.float32)
        if allowed.sum() > count:
            ring = rng.uniform(*MEND_RINGS) * radius if mend else max(core, RING[0] * radius)
            scores += self._errors(window, ring, core, guidance)
            if self.twins:
                scores += TWIN_WEIGHT * self.twins.roughly(window.shown, self.search.places, KEPT * ring)
            if mend and radius < self.radius:
                scores -= OBJECT_LURE * self._objects
        scores[~allowed] = np.inf
        if allowed.sum() > 4 * count:
            allowed &= scores <= ndimage.minimum_filter(scores, (1, 3, 3))
        sources = places[allowed][np.argsort(scores[allowed], kind="stable")[: count + SPARE]]
        return self._new_only(sources, window)[:count].astype(np.int32)

    def remember(self, window: Window, source: int) -> None:
        """Note how a patch that was laid joins its neighbours."""
        self._jumps.extend(self.sheet.apart(np.array(source), self._continued(window)[:4]).tolist())

    def _needed(self, window: Window, core: float) -> np.ndarray:
        """Return index offsets that a source must have: around the empty part of the core, and some overlap."""
        radius = len(window.shown) // 2
        points = np.minimum(core + 1, radius) * _PROBES
        rows, columns = (np.rint(axis).astype(np.int32) for axis in (points.imag, points.real))
        empty = np.isin(window.shown[rows + radius, columns + radius], (EMPTY, BRINK))
        reach = np.where(empty.any(axis=1), _STEPS - empty[:, ::-1].argmax(axis=1), 0)
        reach = np.clip(np.maximum(reach, np.maximum(np.roll(reach, 1), np.roll(reach, -1))) + 1, _STEPS // 2, _STEPS)
        ways = np.arange(len(reach))
        return np.concatenate([[0], rows[ways, reach - 1] * self.sheet.width + columns[ways, reach - 1]])

    def _errors(self, window: Window, ring: float, core: float, guidance: float) -> np.ndarray:
        search, radius = self.search, len(window.shown) // 2
        offsets = search.grid(radius)
        grid = (slice(radius + offsets[0], None, search.stride),) * 2
        shown, distance = window.shown[grid], np.hypot(offsets[:, None], offsets)
        weights = np.exp(-(((distance - ring) / (RING[1] * radius)) ** 2)) * (shown >= 0)
        errors = search.errors(self.sheet.look(shown, smooth=True), weights) / (search.typical + 1e-6)
        if self.guide_search is not None and window.guide is not None:
            astray = self.guide_search.errors(window.guide[grid], distance <= max(core, 0.4 * radius))
            errors += 2 * guidance * astray / (self.guide_search.typical + 1e-6)
        return errors

    def _new_only(self, sources: np.ndarray, window: Window) -> np.ndarray:
        """Drop sources that continue a neighbour, or join it as a recent patch joined its own.

        They match best, and would copy the swatch whole or repeat at one interval like a tile.
        """
        sheet, slack = self.sheet, max(2, self.sheet.stride)
        jumps, known = sheet.apart(sources[:, None], self._continued(window)), np.array([0, *self._jumps], np.complex64)
        misses = jumps[..., None] - np.append(known, -known)
        repeats = (np.maximum(np.abs(misses.real), np.abs(misses.imag)) <= slack).any(axis=(1, 2))
        return sources if repeats.all() else sources[~repeats]

    def _continued(self, window: Window) -> np.ndarray:
        """Return the source that would carry on each patch in a window, the largest first."""
        radius = len(window.shown) // 2
        offsets = self.search.grid(radius)[::3]
        shown = window.shown[(slice(radius + offsets[0], None, 3 * self.search.stride),) * 2]
        sources, counts = np.unique((shown - self.sheet.offsets(offsets, offsets))[shown >= 0], return_counts=True)
        return sources[np.argsort(-counts, kind="stable")[:8]]
