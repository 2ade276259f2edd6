"""The default method: cover the canvas with freely cut patches, then paint over the worst seams."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...errors import SwatchworkError
from ...progress import Progress
from ..analysis.repeats.herringbone import Herringbone, find_herringbone
from ..heaping import whole_heap
from ..heaping.heap import find_heap
from ..joining.output_canvas import Canvas
from ..joining.placer import EVENNESS, TOO_SOFT, Effort, Placer
from ..laying.ashlar.flipping import with_flipped
from ..laying.ashlar.laying import has_room, lay_ashlar, squared_stones
from ..laying.bonded.bond import find_bond
from ..laying.bonded.whole_bond import lay_bond
from ..laying.coursed import course_cutter
from ..laying.whole_courses import lay_courses
from ..laying.whole_herringbone import lay_herringbone
from ..laying.whole_ribs import lay_ribs, ribbing_of
from ..relaying.canvas_tiles import relay_canvas
from ..replay.turned_views import make_views
from ..seams import min_cut
from ..seams.window import EMPTY
from ..sources.feature_sheet import Sheet
from ..stacking.stacker import Stacker
from ..stacking.whole_pile import lay_pile
from ..stock.swatch_stock import CORE, REACH, Stock
from .guide_image import UNGUIDED, Guiding, lay_guide, lay_progression
from .request import Request

LAST_EVENNESS = 0.3  # Of the weight on even use, by the last mend.
JITTER = 0.05  # In spacings: enough that patches do not line up, and too little to open gaps.
SMOOTH_GRAIN, HIDING_GRAIN = 0.25, 0.38  # See `Sheet.mean_grain`: from where every seam shows, to where none does.
FEWEST_MENDS, MOST_MENDS = 0.1, 3.0  # For each patch, on those two kinds of swatch.
PATTERN_MENDS = 1.0  # In a pattern, which hides no seam but has ways for them to go.
LITTLE_CHOICE = 3.5  # With fewer tiles, a mend has hardly another source in step to try.
RAFT, RAFT_LIMITS = 8.0, (0.6, 1.15)  # A raft reaches so many half widths, but between so many spacings.
DRAFT = 0.25  # Up to this effort, pieces are left as the seams cut them.
EXPOSED = 0.2  # Where seams show more than this, patches are cut with care.
TINY, TINY_EXPOSURE = 128, 0.5  # In a swatch of fewer pixels across, each pixel of a seam counts for more.
FEW, JOINTS_EXPOSURE = 0.06, 1.0  # Grain hides no seam through pieces whose half width is this share of the swatch.
WINDING, WINDING_EXPOSURE = (0.55, 0.62), (0.21, 0.5)  # Nor across the long edges of pieces that were not found.
RIPPLES_EXPOSURE = 0.5  # Nor through ripples, which fade to a flat where they meet out of step.
CAREFUL = Effort(32, cut_cells=(20, 60), bends=True)
# In tiny grain no seam fits, and twins are in sight wherever they lie. So patches are large, and their seams short.
FEW_SEAMS = Effort(32, cut_cells=(20, 60), length_cost=2.0, parts_twins=False)
QUICK = Effort(14, (32, 16), cut_cells=(), bends=True, shuns_twins=True)
IN_STEP = Effort(
    14, (32, 16), cut_cells=(36,), bends=True, shuns_twins=True
)  # A pattern hides no seam, which must go around its marks.
SCAFFOLD = Effort(10, (32, 12), cut_cells=(), refines=False)  # Every piece that its seams touch is laid anew.
QUICK_REACH = 1.1  # Spacings. A patch that needs no careful cut needs little room for it.


def cover(request: Request) -> None:
    stock, guide = request.stock, request.tuning.guide
    if cutter := course_cutter(stock, stock.extent(request.size, wraps=True) if request.tileable else None):
        size = request.grid[::-1] if cutter.upright else request.grid
        side = float(np.sqrt(np.prod(stock.views[0].size)))
        request.layers = lay_courses(cutter, size, side, request.tileable, request.rng, request.progress)
        return
    if ribbing := ribbing_of(stock, request.grid, request.tileable):
        request.layers = lay_ribs(ribbing, request.rng, request.progress)
        return
    if herringbone := close_herringbone(stock, period := request.grid if request.tileable else None):
        request.layers = lay_herringbone(herringbone, stock, request.grid, period, request.rng, request.progress)
        return
    if (blocks := squared_stones(stock)) and has_room(blocks, request.grid, request.tileable):
        blocks = with_flipped(blocks, stock.surveys[0].look)
        request.layers = lay_ashlar(blocks, request.grid, request.tileable, request.rng, request.progress)
        return
    stock.keep_beds()
    stock.wrap_round()
    stock.mirror_stones()
    canvas = request.canvas
    guiding = lay_progression(stock, canvas, request.rng) if guide is None else lay_guide(stock, canvas, guide)
    run(stock, canvas, request.rng, request.tuning.effort, request.progress, guiding)


def close_herringbone(stock: Stock, period: tuple[int, int] | None = None) -> Herringbone | None:
    """Return herringbone that is seen from close, and give the stock the views that it is laid from.

    With whole planks to see, it is a bond like any other. A result that wraps after a `period` must hold a plank.
    """
    survey = stock.surveys[0]
    if not stock.pliable or stock.is_directed or ((pieces := survey.findings.pieces) and pieces.loose):
        return None
    found = find_herringbone(survey.look, survey.swatch.usable)
    if not found or (period and min(period) < found.width):
        return None
    stock.views = make_views([stock.views[0].swatch_size], [90], False, ())
    return found


@dataclass(frozen=True)
class Plan:
    """How hard to try. It depends on the swatch and the effort, and never on the result's size."""

    patches: Effort
    reach: float
    """How far a patch may spread, in spacings."""
    mends: float
    """Attempts for each patch of the first covering."""
    relays: bool = False
    """Whether damaged pieces are then replaced by whole ones."""


def plan(stock: Stock, sheet: Sheet, effort: float = 1.0) -> Plan:
    """The first covering is the same at every effort, so a low one is a draft of the same layout."""
    how = _plan(stock, sheet, effort)
    if stock.pliable and stock.tiles < LITTLE_CHOICE and not how.relays:
        return replace(how, mends=min(how.mends, effort * FEWEST_MENDS))
    return how


def _plan(stock: Stock, sheet: Sheet, effort: float) -> Plan:
    if stock.pliable and sheet.shapes is not None:
        if sheet.shapes.paved and stock.is_firm and not find_bond(sheet, stock.lattices(sheet)):
            return Plan(IN_STEP, QUICK_REACH, effort * PATTERN_MENDS)  # Pieces laid one by one would lose the pattern.
        return Plan(SCAFFOLD if sheet.shapes.paved else QUICK, QUICK_REACH, max(effort - 1, 0), relays=effort > DRAFT)
    exposure = float(np.interp(sheet.mean_grain, (SMOOTH_GRAIN, HIDING_GRAIN), (1, 0))) * (1 - sheet.softness)
    exposure = max(
        exposure, TINY_EXPOSURE * (sheet.side < TINY), JOINTS_EXPOSURE * (sheet.half_width > FEW * sheet.side)
    )
    if stock.pliable and not stock.lattice:
        if sheet.softness < TOO_SOFT and (survey := stock.surveys[0]).has_long_edges:
            exposure = max(exposure, float(np.interp(survey.winding, WINDING, WINDING_EXPOSURE)))
        if not (sheet.has_courses or sheet.softness):
            exposure = max(exposure, RIPPLES_EXPOSURE * sheet.is_rippled)
    mends = effort * (FEWEST_MENDS + exposure * MOST_MENDS)
    if (
        sheet.side < TINY
        and sheet.mean_grain > HIDING_GRAIN
        and not (stock.lattice or sheet.half_width or sheet.has_courses)
    ):
        return Plan(FEW_SEAMS, REACH, mends)
    if exposure > EXPOSED:
        return Plan(CAREFUL, REACH, mends)
    # A free cut would go around a bed, and lose it.
    if stock.lattice and len(stock.lattice.vectors) == 2 and not (sheet.has_courses and stock.surveys[0].has_beds):
        return Plan(IN_STEP, QUICK_REACH, effort * PATTERN_MENDS)
    return Plan(QUICK, QUICK_REACH, mends)


def run(
    stock: Stock,
    canvas: Canvas,
    rng: np.random.Generator,
    effort: float,
    progress: Progress,
    guiding: Guiding = UNGUIDED,
) -> None:
    """Cover an empty canvas."""
    spacing = max(2.0, stock.spacing(canvas.sheet) * guiding.fineness)
    if (heap := find_heap(stock, canvas.sheet)) and whole_heap.has_room(heap, canvas):
        whole_heap.lay_heap(canvas, heap, rng, progress)
        return
    if canvas.sheet.piles:
        lay_pile(canvas, Stacker(canvas.sheet, raft_reach(stock, canvas.sheet), rng), effort, progress)
        return
    how = plan(stock, canvas.sheet, effort)
    radius = canvas.fitted(stock.radius(canvas.sheet, spacing, how.reach))
    spacing = min(spacing, radius)
    placer = Placer(stock, canvas.sheet, radius, rng, how.patches, guiding.planes)
    placer.guidance *= guiding.weight
    fill(canvas, placer, spacing, radius, progress.part(0, 0.4))
    mend(canvas, placer, radius, round(how.mends * len(canvas.layers)), progress.part(0.4, 0.5 if how.relays else 1))
    if how.relays and (bond := find_bond(canvas.sheet, placer.lattices)):
        lay_bond(canvas, bond, stock.may_mirror, rng, progress.part(0.5, 1))
    elif how.relays:
        relay_canvas(canvas, placer.lattices, rng, progress.part(0.5, 1))


def raft_reach(stock: Stock, sheet: Sheet) -> int:
    """Return how far the rafts of a pile spread. In larger ones, the same few pieces are always seen together."""
    least, most = np.multiply(RAFT_LIMITS, stock.spacing(sheet))
    return max(3, round(float(most if stock.patch_size else np.clip(RAFT * sheet.half_width, least, most))))


def fill(canvas: Canvas, placer: Placer, spacing: float, radius: int, progress: Progress) -> None:
    """Lay patches about `spacing` apart until no pixel is empty."""
    core = min(CORE * spacing, radius - 1)
    centres = _layout(canvas.size, spacing, canvas.wraps, placer.rng)
    for done, (x, y) in enumerate(centres):
        progress(done / len(centres))
        _lay(canvas, placer, x, y, radius, core)
    fill_gaps(canvas, placer, radius, core, progress.part(1, 1))


def fill_gaps(canvas: Canvas, placer: Placer, radius: int, core: float, progress: Progress) -> None:
    """Cover empty areas of any shape, each patch centred a little way into one."""
    span = np.arange(-int(0.7 * core), int(0.7 * core) + 1)
    for y in np.flatnonzero((canvas.shown == EMPTY).any(axis=1)):
        while len(columns := np.flatnonzero(canvas.shown[y] == EMPTY)):
            progress(y / canvas.size[1])
            near = np.argwhere(canvas.read(y + span, columns[0] + span) == EMPTY) + span[0]
            down, across = near[np.linalg.norm(near - near.mean(axis=0), axis=1).argmin()]
            _lay(canvas, placer, (columns[0] + across) % canvas.size[0], (y + down) % canvas.size[1], radius, core)


def mend(canvas: Canvas, placer: Placer, radius: int, attempts: int, progress: Progress) -> None:
    """Try patches over the most visible seams, and keep those that leave less to see."""
    reach = max(1, round(radius / 4 / canvas.cell))
    mode = "wrap" if canvas.wraps else "constant"
    patience = np.ones_like(canvas.flaws)
    done = 0
    while done < attempts:
        # Squared, because one glaring seam is worse than many faint ones.
        ugliness = ndimage.gaussian_filter(canvas.flaws**2 * patience, reach / 2, mode=mode, truncate=2)
        peaks = np.argwhere((ugliness > 0) & (ugliness >= ndimage.maximum_filter(ugliness, 4 * reach + 1, mode=mode)))
        if not len(peaks):
            return
        worst = peaks[np.argsort(-ugliness[tuple(peaks.T)], kind="stable")]
        for row, column in worst[: min(attempts - done, max(1, len(worst) // 3))]:
            progress(done / attempts)
            done += 1
            # Early mends even out the use of the swatch; late ones care for little but the seams.
            placer.evenness = EVENNESS * LAST_EVENNESS ** (done / attempts)
            near = np.s_[max(row - reach, 0) : row + reach + 1, max(column - reach, 0) : column + reach + 1]
            patience[near] *= 0.6
            x, y = (np.array([column, row]) + 0.5 + placer.rng.normal(0, reach / 3, 2)) * canvas.cell
            x, y = int(np.clip(x, 0, canvas.size[0] - 1)), int(np.clip(y, 0, canvas.size[1] - 1))
            if cut := placer.place(canvas.window(x, y, (radius, max(3, radius // 2))[done % 2]), radius / 8, mend=True):
                canvas.paint(x, y, cut)


def _lay(canvas: Canvas, placer: Placer, x: int, y: int, radius: int, core: float) -> None:
    window = canvas.window(int(x), int(y), radius)
    if not (window.shown[min_cut.rays(radius, *placer.effort.rays).distance <= core] == EMPTY).any():
        return
    cut = placer.place(window, core)
    if cut is None:
        raise SwatchworkError(
            "The usable part of the swatch does not hold one whole period of its lattice. "
            "Mask less, check the lattice vectors, or turn the lattice off."
        )
    canvas.paint(int(x), int(y), cut)


def _layout(size: tuple[int, int], spacing: float, wraps: bool, rng: np.random.Generator) -> np.ndarray:
    """Return (x, y) centres in jittered hexagonal rows."""
    columns, rows = (max(1, int(np.ceil(n / step))) for n, step in zip(size, (spacing, spacing * 0.866), strict=True))
    row, column = np.indices((rows, columns)).reshape(2, -1)
    centres = np.column_stack([(column + 0.25 + 0.5 * (row % 2)) / columns, (row + 0.5) / rows]) * size
    centres = (centres + rng.uniform(-JITTER, JITTER, centres.shape) * spacing).astype(int)
    return centres % size if wraps else np.clip(centres, 0, np.subtract(size, 1))
