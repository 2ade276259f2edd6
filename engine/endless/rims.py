"""Cut each patch out of the atlas where its edge will show least, whatever it comes to lie on."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .. import pixels
from ..parallel.threads import in_parallel
from ..raster.analysis.heaps.bites import curving
from ..raster.joining.output_canvas import Canvas
from ..raster.sources.feature_sheet import Sheet
from ..raster.stock.swatch_stock import Stock
from ..vector.cheapest_path import sweep, trace
from .lookup.honeycomb import TIERS, Honeycomb
from .lookup.outlines import RIM_STEPS, Rims
from .plans import MOST_PATCHES, Cover, Plan

PATCHES = MOST_PATCHES // TIERS  # For each tier.
SHARES = (0.58, 0.42)  # Of the way between their centres: the middle and top tier cover the lowest one's borders.
CORE, USUAL = 0.34, (0.58, 0.5)  # In cell spacings: the least radius, and the usual one in those two tiers.
PULL, WANDER = 1.5, 0.1  # What it costs to be a whole spacing from that; and how far it strays, in spacings.
COARSE, NARROW = 3, 4  # A rim is found on a grid so many pixels apart, and then within so many of that.
FEWEST_ANGLES = 64
RUN_ON = 1 / 8  # Of a turn: how far a cut runs on past its start, so that its two ends agree.
CRISP = 1.5  # Working pixels: the feather along an outline.
FEATHERS = (0.018, 0.04, 0.3)  # In cell spacings, elsewhere: among objects, in grain and in soft tone.
BROAD, BROAD_SHARES = 1 / 12, (0.15, 0.8)  # Of the swatch's side; and of the variance, from objects to soft tone.
IN_STEP_WEIGHT = 30.0  # In step, what lies beneath is known well, so an unusual place counts for more.
COMPARED = 12  # Places in step, whose mean is what they have in common.
ODD_TONE, EDGE_DISCOUNT = 0.35, 0.35  # The cost of an unusual tone at the rim; the share that an edge hides.
PIECE_COST, MIDDLE = 0.9, 0.5  # Of cutting a piece, from this many half widths inside it.
JOINT = 0.38  # Of a joint's width: how far past its middle a patch reaches. Any more shows the next piece.
SIDE_COST = 10.0  # Of leaving a joint at all, where pieces have joints.
SOFT = 0.5  # In a swatch that is softer than this, outlines are only ripples of tone. See `Sheet.softness`.
BITE_COST = 1.0  # In a pile, of any other rim than that below, since it would leave a bitten piece on top.
OCCLUSION = 0.05  # The cost of following the outline of an object of one's own.


@dataclass(frozen=True)
class Ground:
    """What a rim would meet at each working pixel of the atlas."""

    costs: np.ndarray
    owners: np.ndarray
    """See `object_outlines.owners`."""
    outlined: np.ndarray
    """How surely it lies between two pieces, from 0 to 1."""
    joint: float
    """Pixels from the middle of a joint to its side. A patch takes all of one, since what it covers has none."""

    def met(self, centres: np.ndarray, radii: np.ndarray, turns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the cost of a rim at (angles, lanes, patches) radii, and how surely it follows an outline."""
        outward = (-np.exp(2j * np.pi * turns)).astype(np.complex64)[:, None, None]
        x, y = (
            np.floor(radii * axis + own.astype(np.float32)).astype(np.int32) % length
            for axis, own, length in zip((outward.real, outward.imag), centres.T, self.costs.shape[::-1], strict=True)
        )
        at = y * self.costs.shape[1] + x
        costs, outlined = self.costs.take(at), self.outlined.take(at)
        if self.owners.any():
            whole = np.clip((self.owners.take(at) * -outward.conj()).real * np.float32(1.6) - np.float32(0.2), 0, 1)
            costs, outlined = costs + whole * (np.minimum(costs, OCCLUSION) - costs), np.maximum(outlined, whole)
        return costs, outlined


def cut_rims(stock: Stock, canvas: Canvas, plan: Plan, rng: np.random.Generator) -> Cover:
    sheet, factor, pieces = canvas.sheet, stock.factor, stock.surveys[0].findings.pieces
    spacing, objects = float(np.abs(plan.honeycomb.neighbours).mean()), _has_objects(sheet)
    look, in_step = sheet.look(canvas.shown)[..., :3], stock.lattice is not None
    feather = FEATHERS[0] if objects else np.interp(sheet.softness**2, (0, 1), FEATHERS[1:])
    oddness = _squares(look)
    if in_step:  # What all patches have in the same place hides a seam, and what is left may be soft or sharp.
        others = rng.permutation(plan.allowed)[:COMPARED]
        look = look - _common(look, others)
        broad = pixels.reduced(look, max(1, round(BROAD * sheet.side))).var() / (look.var() + 1e-9)
        feather = np.interp(broad * (not sheet.half_width), BROAD_SHARES, FEATHERS[::2])
        oddness = _squares(look) + _common(_squares(look), others)
        oddness *= IN_STEP_WEIGHT / (oddness.mean() + 1e-9)
    feather = max(CRISP, float(feather) * spacing)
    joint = JOINT * pieces.joint_width if pieces and pieces.paved and sheet.half_width else 0.0
    ground, places = _ground(canvas, oddness, feather, joint), np.resize(plan.places(rng), (TIERS, PATCHES, 2))
    count = COARSE * max(FEWEST_ANGLES, round(2 * np.pi * USUAL[0] * spacing / COARSE))
    strays = _wandering((TIERS, PATCHES), count // COARSE, rng) * WANDER

    def cut(tier: int) -> tuple[np.ndarray, np.ndarray]:
        usual = (USUAL[tier - 1] + strays[tier].T) * spacing
        return _rims(ground, places[tier], plan.honeycomb, tier, usual, feather, count)

    radii, feathers = (np.concatenate([parts[0], *parts]) for parts in zip(*in_parallel(cut, (1, 2)), strict=True))
    radii[:PATCHES], feathers[:PATCHES] = USUAL[0] * spacing, CRISP  # The lowest tier's serve only the review sheet.
    unit = float(np.abs(plan.honeycomb.neighbours).max()) / RIM_STEPS
    radii, feathers = (
        np.maximum(np.rint(_finer(one, factor) / unit), 1).astype(np.uint16) for one in (radii, feathers)
    )
    rims = Rims(radii, feathers, unit * factor)
    return Cover(plan.grid, canvas.layers, plan.honeycomb, places.reshape(-1, 2), rims, not (objects or in_step))


def _squares(look: np.ndarray) -> np.ndarray:
    return np.einsum("yxc,yxc->yx", look, look)


def _common(plane: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return the mean of a plane of the atlas as seen from several places."""
    return np.asarray(sum(np.roll(plane, (-y, -x), axis=(0, 1)) for x, y in places.tolist()) / len(places))


def _has_objects(sheet: Sheet) -> bool:
    return bool(sheet.half_width or (sheet.owner.any() and sheet.softness < SOFT))


def _ground(canvas: Canvas, oddness: np.ndarray, feather: float, joint: float) -> Ground:
    """`oddness` is the square of how each pixel differs from what a patch may expect to find beneath it."""
    sheet, shown = canvas.sheet, canvas.shown
    oddness = ndimage.uniform_filter(oddness, round(feather / 2) | 1, mode="wrap")
    costs = 1 - ODD_TONE + ODD_TONE * np.sqrt(np.maximum(oddness, 0))
    outlined = np.zeros_like(costs)
    if sheet.half_width:
        depth = sheet.depth.take(shown, mode="clip")
        outlined = ((depth > 0) & (depth < 2)).astype(np.float32)
        costs = costs / 2 + PIECE_COST * np.clip((depth - 0.5) / (MIDDLE * sheet.half_width), 0, 1)
        if joint:
            costs += SIDE_COST * np.clip((depth - 0.5) / (2 * joint + 1), 0, 1) ** 2
    costs *= 1 - EDGE_DISCOUNT * sheet.edge.take(shown, mode="clip")
    if sheet.piles:
        return Ground(costs.astype(np.float32) + BITE_COST, _uppers(sheet, shown), np.ones_like(outlined), 0)
    return Ground(costs.astype(np.float32), sheet.owner.take(shown, mode="clip") * _has_objects(sheet), outlined, joint)


def _uppers(sheet: Sheet, shown: np.ndarray) -> np.ndarray:
    """Return the `owners` of a pile's atlas: along each piece's own outline, the way into it."""
    labels = sheet.piece.take(shown, mode="clip")
    points = np.nonzero((labels > 0) & (pixels.widest(labels, 1) != -pixels.widest(-labels, 1)))
    bitten, inward = curving(labels, np.array(points), sheet.half_width)
    owners = np.zeros(shown.shape, np.complex64)
    owners[points] = inward * (1 - bitten)
    return 2 * pixels.blur(owners, 1)


def _rims(
    ground: Ground, centres: np.ndarray, honeycomb: Honeycomb, tier: int, usual: np.ndarray, feather: float, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return (patches, `count`) radii and feathers. `usual` is (coarse angles, patches)."""
    spacing = float(np.abs(honeycomb.neighbours).mean())
    least, most = _limits(honeycomb, tier, count, feather / 2)
    lanes = np.arange(least.min(), most.max(), 0.7 * COARSE, dtype=np.float32)[None, :, None]
    pulls = PULL * ((lanes - usual[:, None]) / spacing) ** 2 * 4
    coarse = _cheapest(ground, centres, np.broadcast_to(lanes, pulls.shape), pulls, least[1::COARSE], most[1::COARSE])
    near = _finer(coarse.T, COARSE).T[:, None] + np.arange(-NARROW, NARROW + 1, dtype=np.float32)[:, None]
    radii = _cheapest(ground, centres, near, 0, least, most)
    outlined = ground.met(centres, radii[:, None], (np.arange(count) + 0.5) / count)[1][:, 0]
    arc = 2 * np.pi * radii.mean() / count
    along = feather / arc  # One feather's width, in angles.
    if reach := round(ground.joint / arc):
        disc = ground.joint * np.sqrt(1 - (np.arange(-reach, reach + 1) / (reach + 0.5)) ** 2)
        radii = ndimage.grey_dilation(radii, structure=disc[:, None], mode="wrap")
    outlined = np.clip(2 * ndimage.gaussian_filter1d(outlined, max(along / 2, 1), axis=0, mode="wrap"), 0, 1)
    # A wide feather is measured along the rays, and would streak where the rim runs along one.
    smooth = ndimage.gaussian_filter1d(radii, max(along / 2, 0.7), axis=0, mode="wrap")
    radii = smooth + outlined * (ndimage.gaussian_filter1d(radii, 0.7, axis=0, mode="wrap") - smooth)
    return np.clip(radii.T, least, most), (feather + outlined * (CRISP - feather)).T


def _cheapest(
    ground: Ground,
    centres: np.ndarray,
    radii: np.ndarray,
    extra: np.ndarray | float,
    least: np.ndarray,
    most: np.ndarray,
) -> np.ndarray:
    """Return the (angles, patches) best of (angles, lanes, patches) radii."""
    count = len(radii)
    costs = ground.met(centres, radii, (np.arange(count) + 0.5) / count)[0]
    beyond = np.maximum(np.maximum(least[:, None, None] - radii, radii - most[:, None, None]), 0)
    # Every ray counts alike, or the shortest rim would win.
    along = ((costs + extra + beyond) * (2 * np.pi * radii.mean() / count)).astype(np.float32)
    across = costs * np.float32(radii[0, 1, 0] - radii[0, 0, 0])
    run_on = round(RUN_ON * count)
    order = np.arange(-run_on, count + run_on) % count
    lanes = trace(sweep(along[order], across[order]), across[order])[run_on:-run_on]
    return np.take_along_axis(radii, lanes[:, None], axis=1)[:, 0]


def _limits(honeycomb: Honeycomb, tier: int, count: int, fade: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most radius on each ray, wherever a patch is jittered to."""
    rays, corners = -np.exp(2j * np.pi * (np.arange(count)[:, None] + 0.5) / count), honeycomb.neighbours
    margin = np.hypot(*honeycomb.jitter) + 1.5 + fade
    spokes = (corners[tier - 1 :: 2, None] * np.linspace(0, SHARES[tier - 1], 32)).ravel() * rays.conj()
    least = np.where(np.abs(spokes.imag) < margin, spokes.real + np.sqrt(np.abs(margin**2 - spokes.imag**2)), 0)
    normals = -1j * (np.roll(corners, -1) - corners)
    normals /= np.abs(normals)
    most = (((corners * normals.conj()).real - margin) / np.maximum((rays * normals.conj()).real, 1e-6)).min(axis=1)
    return np.minimum(np.maximum(least.max(axis=1), CORE * np.abs(corners).min()), most), most


def _wandering(shape: tuple[int, ...], count: int, rng: np.random.Generator) -> np.ndarray:
    """Return (..., count) smooth closed curves around zero, mostly within one."""
    waves = np.exp(2j * np.pi * np.arange(2, 8)[:, None] * np.arange(count) / count)
    return (np.exp(2j * np.pi * rng.random((*shape, len(waves)))) @ waves).real / len(waves) ** 0.5


def _finer(rows: np.ndarray, times: int) -> np.ndarray:
    """Return (n, angles) closed curves at more angles."""
    return ndimage.zoom(rows, (1, times), order=1, mode="grid-wrap", grid_mode=True)
