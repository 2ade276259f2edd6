"""Mend a covered surface's pieces, one chart at a time."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...progress import Progress
from ...raster.analysis.repeats.lattice import Lattice
from ...raster.relaying.claims import Piece
from ...raster.relaying.relay import Site, reach_of, relay
from ...raster.replay.layers import Patch
from ...raster.seams.window import EMPTY, OUTSIDE
from ...raster.sources.feature_sheet import Sheet
from .covering import SHRINK, Covering, Laid, Neighbourhood, goes_on, spans_of
from .uv_texels import Atlas

WINDOW = 1 / SHRINK  # Of a patch's radius: larger charts do less twice, but lie less flat.
LEAST_WINDOW = 3.0  # Of a piece's reach.
BESIDE = 0.4  # In half widths: a cell this near to a seam may have been cut by it.
LEAST_DONE = 0.4  # Of a window's radius: this much counts as mended, even where pieces are too large for it.


@dataclass(frozen=True)
class _Coat:
    """What one patch, or all the pieces of one window, show."""

    indices: np.ndarray
    """Into the sheet; `EMPTY` where it shows nothing, as it does all around."""
    faces: np.ndarray
    corners: np.ndarray
    """In the pixels of `indices`."""


class _Coats:
    """Exactly what a surface shows. The covering's own sites are too sparse to tell a joint from a piece."""

    def __init__(self) -> None:
        self._coats: list[_Coat] = []
        self._on_face: dict[int, list[int]] = defaultdict(list)

    def add(self, parts: list[tuple[Laid, np.ndarray, np.ndarray]], faces: np.ndarray, corners: np.ndarray) -> None:
        """Each part is a patch in one chart, with its sheet indices and where they show."""
        boxes = np.array([laid.patch.box for laid, _, _ in parts])
        first, last = boxes[:, :2].min(axis=0) - 1, boxes[:, 2:].max(axis=0) + 1
        indices = np.full((last - first)[::-1], EMPTY, np.int32)
        for (left, top, right, bottom), (_, own, inside) in zip(boxes - np.tile(first, 2), parts, strict=True):
            np.copyto(indices[top:bottom, left:right], own, where=inside)
        under = np.isin(faces, np.concatenate([laid.faces for laid, _, _ in parts]))
        for face in faces[under].tolist():
            self._on_face[face].append(len(self._coats))
        self._coats.append(_Coat(indices, faces[under], corners[under] - complex(*first)))

    def shown(self, atlas: Atlas, faces: np.ndarray) -> np.ndarray:
        """Return the sheet index at each texel of an atlas of some faces, or `EMPTY`."""
        shown, order = np.full(len(atlas.texels), EMPTY, np.int32), np.argsort(faces)
        for index in sorted({index for face in faces.tolist() for index in self._on_face[face]}, reverse=True):
            coat, open_ = self._coats[index], shown == EMPTY
            slots = order.take(np.searchsorted(faces, coat.faces, sorter=order), mode="clip")
            shared = faces[slots] == coat.faces
            at, places, *_ = atlas.placed(slots[shared], coat.corners[shared], open_)
            height, width = coat.indices.shape
            rows, columns = np.rint(places.imag).clip(0, height - 1), np.rint(places.real).clip(0, width - 1)
            shown[at] = coat.indices[rows.astype(int), columns.astype(int)]
        return shown


def relay_surface(covering: Covering, lattices: list[Lattice] | None, progress: Progress) -> None:
    """Add patches of whole pieces to `covering.laid`."""
    sheet, coats = covering.sheet, _Coats()
    for laid in covering.laid:
        part = laid.trimmed(), _indices(sheet, laid.patch), laid.patch.alpha > 127
        coats.add([part], laid.faces, laid.corners)
    reach, waiting = reach_of(sheet), covering.flaws > 0
    radius, seams = round(max(WINDOW * covering.radius, LEAST_WINDOW * reach)), np.flatnonzero(waiting)
    for done, first in enumerate(seams.tolist()):
        if not waiting[first]:
            continue
        progress(done / len(seams))
        # Move into the waiting area, so that the window is not half spent on what is done.
        flat = covering.flat_radius(first, radius)
        centre = covering.moved_into(first, max(flat - reach, LEAST_DONE * flat), waiting.take)
        while waiting[first]:
            near = covering.neighbourhood(centre, radius)
            if near.radius > reach and waiting[near.sites].any():
                waiting[_mend(covering, coats, lattices, near, waiting[near.sites])] = False
            # No other window would see more of what lies in the middle of this one.
            waiting[near.sites[np.abs(near.places) < max(LEAST_DONE * near.radius, reach / 2)]] = False
            waiting[centre], centre = False, first


def _mend(
    covering: Covering,
    coats: _Coats,
    lattices: list[Lattice] | None,
    near: Neighbourhood,
    waiting: np.ndarray,
) -> np.ndarray:
    """Lay whole pieces over the `waiting` sites of a neighbourhood, and return those that need no more."""
    chart, places = near.chart, near.places[waiting]
    corners = np.array([chart.corners.real.ravel(), chart.corners.imag.ravel()])
    # Pieces at an open border are whole beyond it, and need room there.
    room = 2 * reach_of(covering.sheet)
    first = np.maximum(corners.min(axis=1) - room, -near.radius).astype(int)
    last = np.minimum(corners.max(axis=1) + room, near.radius).astype(int)
    atlas = Atlas.of(chart.corners - complex(*first), tuple((last - first + 1).tolist()))
    shown, faces = np.full(atlas.size[::-1], OUTSIDE, np.int32), np.full(atlas.size[::-1], -1)
    shown.flat[atlas.texels], faces.flat[atlas.texels] = coats.shown(atlas, chart.faces), atlas.faces
    # An open border is no obstacle. The chart's end is, where the surface goes on, and so is a strained face.
    ending = np.append(goes_on(covering.charts.mesh, chart.faces), False)[faces]
    locked = ndimage.maximum_filter(ending, 7) & ndimage.maximum_filter(faces < 0, 7)
    locked |= np.append(~chart.sound, False)[faces]
    locked[:2] = locked[-2:] = locked[:, :2] = locked[:, -2:] = True
    seams = np.rint(places.imag).astype(int) - first[1], np.rint(places.real).astype(int) - first[0]
    # A sliver may lie between two sites.
    beside, unmended = 2 * round(covering.step + BESIDE * covering.sheet.half_width) + 1, np.zeros_like(locked)
    unmended[seams] = True
    site = Site(shown, locked, ndimage.maximum_filter(unmended, beside))
    pieces, stayed = relay(covering.sheet, lattices, site, covering.rng)
    if pieces:
        _lay(covering, coats, [piece.moved(*first.tolist()) for piece in pieces], near)
    return near.sites[waiting][~ndimage.maximum_filter(stayed, 5)[seams]]


def _lay(covering: Covering, coats: _Coats, pieces: list[Piece], near: Neighbourhood) -> None:
    faces, corners, parts = near.chart.faces, near.chart.corners.astype(np.complex64), []
    spans = spans_of(corners)
    for piece in pieces:
        covering.laid.append(Laid(piece.patch, faces, corners).trimmed(spans))
        parts.append((covering.laid[-1], piece.indices, piece.inside))
    coats.add(parts, faces, corners)


def _indices(sheet: Sheet, patch: Patch) -> np.ndarray:
    """Return the sheet indices over a patch's mask."""
    rows, columns = map(np.arange, patch.alpha.shape)
    indices = sheet.offsets(rows, columns) + np.int32(sheet.index(patch.view, *map(round, patch.source)))
    if patch.bend is not None:
        across, down = np.rint(patch.bend.on_grid(rows, columns)).astype(np.int32)
        indices += down * sheet.width + across
    return indices
