"""Mend a covered surface's pieces, one chart at a time."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..progress import Progress
from ..raster.relaying.relay import Site, reach_of, relay
from ..raster.seams.window import OUTSIDE
from .charts import Chart
from .covering import Covering, Laid, goes_on
from .uv_texels import Atlas

WINDOW = 1.7  # Of a patch's radius: larger charts do less twice, but lie less flat.
LEAST_WINDOW = 3.0  # Of a piece's reach.
LEAST_DONE = 0.35  # Of a window's radius: this much counts as mended, even where pieces are too large for it.


def relay_surface(covering: Covering, progress: Progress) -> None:
    """Add patches of whole pieces to `covering.laid`."""
    reach = reach_of(covering.sheet)
    waiting = np.ones(len(covering.faces), bool)
    on_face: dict[int, list[int]] = defaultdict(list)
    listed = 0
    while waiting.any():
        progress(1 - waiting.mean())
        for index, laid in enumerate(covering.laid[listed:], listed):
            for face in laid.faces[laid.under_patch()].tolist():
                on_face[face].append(index)
        listed, first = len(covering.laid), int(waiting.argmax())
        waiting[first] = False
        radius = round(max(WINDOW * covering.radius, LEAST_WINDOW * reach))
        near = covering.neighbourhood(first, radius)
        # Move into the waiting area, so that the window is not half spent on what is done.
        inner = max(near.radius - reach, LEAST_DONE * near.radius)
        if (open_ := waiting[near.sites] & (np.abs(near.places) < 0.9 * inner)).any():
            places = near.places[open_]
            near = covering.neighbourhood(near.sites[open_][np.abs(places - 2 * places.mean()).argmin()], radius)
        waiting[near.sites[np.abs(near.places) < max(near.radius - reach, LEAST_DONE * near.radius)]] = False
        under = sorted({index for face in near.chart.faces.tolist() for index in on_face[face]})
        site = _site(covering, near.chart, near.radius, [covering.laid[index] for index in under])
        for piece in relay(covering.sheet, covering.placer.lattices, site, covering.rng):
            patch = piece.moved(-near.radius, -near.radius).patch
            laid = Laid(patch, near.chart.faces, near.chart.corners.astype(np.complex64))
            covering.laid.append(laid.on(laid.under_patch()))


def _site(covering: Covering, chart: Chart, radius: int, patches: list[Laid]) -> Site:
    """Return exactly what a chart shows, as sheet indices, and where it must not change."""
    sheet, mesh, side = covering.sheet, covering.charts.mesh, 2 * radius + 1
    atlas = Atlas(chart.corners + radius * (1 + 1j), (side, side))
    local = np.full(len(mesh.faces), -1)
    local[chart.faces] = np.arange(len(chart.faces))
    shown, open_ = np.full(side * side, OUTSIDE, np.int32), np.ones(len(atlas.texels), bool)
    for laid in reversed(patches):
        laid = replace(laid, faces=local[laid.faces])
        hits = atlas.hits(laid.on(laid.faces >= 0), open_)
        at, sources = hits.texels[hits.alpha >= 0.5], hits.sources[hits.alpha >= 0.5]
        x, y = (np.rint(axis).astype(np.int32) for axis in (sources.real, sources.imag))
        shown[atlas.texels[at]], open_[at] = sheet.index(laid.patch.view, x, y), False
    faces = np.full(side * side, -1)
    faces[atlas.texels] = atlas.faces
    faces = faces.reshape(side, side)
    # An open border is no obstacle. The chart's end is, where the surface goes on, and so is a strained face.
    ending = np.append(goes_on(mesh, chart.faces), False)[faces]
    locked = ndimage.maximum_filter(ending, 7) & ndimage.maximum_filter(faces < 0, 7)
    locked |= np.append(~chart.sound, False)[faces]
    locked[:2] = locked[-2:] = locked[:, :2] = locked[:, -2:] = True
    return Site(shown.reshape(side, side), locked, None)
