"""Lay the swatch's own strokes end to end along evenly spaced lines, each as wide as the tone asks."""

from dataclasses import dataclass, replace

import numpy as np

from ...progress import Progress
from ...surface.ink import Lines
from ...surface.mesh import Mesh, phase
from ...vector import polylines
from ..growth.result import Grown
from ..growth.thinning_order import rough_order
from ..growth.tones import Tones
from ..pattern.model import Pattern
from ..pattern.ruling import STATIONS, Ruling
from .flow import STEP, Flow, Places
from .patches import Patches
from .streamlines import Streamlines, streamlines

START_AREA = 3.0  # Square spacings to each place that a line may start from.
CLOSER = 0.97  # Lines part more often than they are joined by a new one, so they start a little closer.
TURNS = (np.array([0, 4, 2, 6, 1, 5, 3, 7]) + 0.5) / 8  # The tone at which each of eight neighbours appears.
FADE = 0.25  # Of its pass's tones, over which a stroke comes to a point before it ends.
PATCH = 0.9  # Of a stroke's length: the least distance between the middles of two patches.
FEWEST_POINTS = 7  # On a stroke.


@dataclass(frozen=True)
class _Marks:
    lines: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    """Both in spacings."""
    sources: np.ndarray
    thresholds: np.ndarray
    """The share of a pass's strokes that show, when this one is the last."""


def hatch(
    pattern: Pattern,
    mesh: Mesh,
    ups: np.ndarray,
    unit: float,
    density: np.ndarray | None,
    sizes: np.ndarray | None,
    tones: Tones,
    looseness: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Grown:
    """`unit` is the length of one of the swatch's on the mesh. `density` and `sizes` are for each vertex."""
    ruling = pattern.ruling
    assert ruling is not None
    wanted, scaled = (
        np.ones(mesh.faces.shape) if own is None else mesh.wound(own[mesh.given_faces]) for own in (density, sizes)
    )
    packing = max(1.0, float(wanted.max())) / CLOSER
    spacing = ruling.spacing / packing
    ground = mesh.cut_along(mesh.creases())
    flow = Flow(ground, -1j * ups * ruling.heading, tones.angles, spacing * unit * scaled, wanted / (packing * CLOSER))
    starts, pitch = _starts(ground, spacing * unit * scaled, len(tones.angles), rng), ruling.lengths.mean() / spacing
    patches = Patches(flow, starts, PATCH * pitch, looseness, rng) if looseness else None

    def allowed(places: Places) -> np.ndarray:
        return np.asarray(
            (flow.tones(places) > tones.ends[places.passes]) & (patches.hold(places) if patches else True)
        )

    def roughly(so_far: tuple[Places, np.ndarray, np.ndarray]) -> Grown:
        """Return the lines so far, and plain copies of strokes along them."""
        places, counts, ranks = so_far
        share = tones.share(flow.tones(places), places.passes)
        radii = ruling.radii.mean() / spacing * flow.spacings(places) * np.maximum(share, tones.thinnest)
        lines = Lines.on(
            mesh, places.faces, flow.points(places), radii, counts, ruling.colours[:1].repeat(len(counts), 0)
        )
        lines = lines.where(share > tones.thinnest * TURNS[ranks % len(TURNS)].repeat(counts))
        some = np.arange(0, len(places), max(1, round(pitch / STEP)))
        order, sources, places = rough_order(len(some)), np.arange(len(some)) % len(ruling.lengths), places[some]
        grown = _copies(pattern, mesh, flow, places, sources, flow.spacings(places) / spacing, order)
        return replace(grown.subset(order < share[some]), lines=lines)

    report = progress.part(0, 0.9).adapted(roughly)
    found = streamlines(flow, patches.starts if patches else starts, allowed, rng, report)
    before = polylines.neighbours(found.counts)[0]
    points = flow.points(found.places)
    arcs = polylines.summed(polylines.sizes(points - points[before]) / flow.spacings(found.places), found.counts)
    marks = _marks(found, arcs[np.cumsum(found.counts) - 1], ruling, spacing, 3 if patches else 1, rng)

    def laid(owners: np.ndarray, shares: np.ndarray, aside: np.ndarray) -> tuple[Places, np.ndarray, np.ndarray]:
        """Return places along some marks, the factor of their width there, and by what lead the tone shows them."""
        stride, lines = arcs.max(initial=0) + 1, marks.lines[owners]
        wanted = marks.starts[owners] + shares * marks.lengths[owners]
        at = np.searchsorted(arcs + stride * polylines.owners(found.counts), wanted + stride * lines, "right") - 1
        at = np.minimum(at, (np.cumsum(found.counts) - 2)[lines])
        own = found.places[at]
        own = replace(own, headings=phase(ground.flatten(own.faces, points[at + 1] - points[at])))
        places = flow.moved(own, wanted - arcs[at] + 1j * aside)[0]
        tone = flow.tones(places)
        share = tones.share(tone, places.passes)
        widths = np.maximum(share, tones.thinnest)
        lead = share - tones.thinnest * marks.thresholds[owners]
        rooms = found.rooms[at].clip(0.6, 1.35) ** (tones.thinnest < 1)
        return places, widths * tones.swelling(tone) * rooms, lead / tones.thinnest

    counts = np.maximum(np.ceil(marks.lengths / STEP).astype(int) + 1, FEWEST_POINTS)
    owners, shares = polylines.owners(counts), polylines.places(counts) / np.repeat(counts - 1, counts)
    stations = marks.sources[owners] * len(STATIONS) + shares * (len(STATIONS) - 1)
    offsets, radii = (
        np.interp(stations, np.arange(own.size), own.ravel()) / spacing for own in (ruling.offsets, ruling.radii)
    )
    stretches = marks.lengths * spacing / ruling.lengths[marks.sources]
    places, widths, leads = laid(owners, shares, offsets * np.minimum(stretches, 1)[owners])
    # A stroke that the tone cuts short ends in a point. One that is whole keeps its width.
    ends = np.repeat(np.minimum.reduceat(leads, polylines.firsts(counts)) <= 0, counts) if len(counts) else leads > 0
    fading = np.where(ends & (tones.thinnest < 1), np.sqrt(np.clip(leads / FADE, 0.1, 1)), 1)
    radii = radii * widths * fading * flow.spacings(places)
    lines = Lines.on(mesh, places.faces, flow.points(places), radii, counts, ruling.colours[marks.sources])

    places, widths, lead = laid(np.arange(len(counts)), np.full(len(counts), 0.5), np.zeros(len(counts)))
    order = tones.thresholds(marks.thresholds, places.passes)
    grown = _copies(pattern, mesh, flow, places, marks.sources, flow.spacings(places) / spacing * stretches, order)
    progress(1)
    return replace(replace(grown, widths=widths / stretches).subset(lead > 0), lines=lines.where(leads > 0))


def _copies(
    pattern: Pattern, mesh: Mesh, flow: Flow, places: Places, sources: np.ndarray, sizes: np.ndarray, order: np.ndarray
) -> Grown:
    assert pattern.ruling is not None
    return Grown(
        pattern,
        positions=flow.points(places),
        faces=places.faces,
        directions=mesh.direction(places.faces, 1j * places.headings / pattern.ruling.heading),
        sources=sources,
        normals=mesh.normals[places.faces],
        weights=mesh.weights(places.faces, places.spots),
        sizes=sizes,
        _order=order,
    )


def _starts(mesh: Mesh, spacings: np.ndarray, passes: int, rng: np.random.Generator) -> Places:
    weights = spacings[:, 0] ** -2
    faces, spots = mesh.scatter(int(mesh.areas @ weights / START_AREA) + 1, rng, weights)
    headings, numbers = np.ones(passes * len(faces), complex), np.arange(passes).repeat(len(faces))
    return Places(np.tile(faces, passes), np.tile(spots, passes), headings, numbers, np.zeros_like(numbers))


def _marks(
    found: Streamlines, lengths: np.ndarray, ruling: Ruling, spacing: float, reach: float, rng: np.random.Generator
) -> _Marks:
    """Share out each line among strokes. The first and last are cut short by chance, so that breaks do not line up.

    A stroke is drawn out to about `reach` times its length before another is begun.
    """
    pitches = (ruling.lengths + ruling.gap) / spacing
    counts = np.maximum(
        np.floor(lengths / pitches.mean() / reach + rng.random(len(lengths))), lengths > STEP / 2
    ).astype(int)
    lines, counts = polylines.owners(counts), counts[counts > 0]
    sources, before, after = rng.integers(len(pitches), size=len(lines)), *polylines.neighbours(counts)
    shares = pitches[sources] * np.where(after - before < 2, rng.uniform(0.45, 1.2, len(lines)), 1)
    shares *= lengths[lines] / np.bincount(lines, shares)[lines]
    gaps = np.minimum(ruling.gap / spacing, shares / 3)
    starts = polylines.summed(shares, counts) - shares + gaps / 2
    thresholds = TURNS[found.ranks[lines] % len(TURNS)] + rng.uniform(-0.5, 0.5, len(lines)) / len(TURNS)
    return _Marks(lines, starts, shares - gaps, sources, thresholds)
