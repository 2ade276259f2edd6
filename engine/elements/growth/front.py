"""The growth loop, for page and mesh alike (Passos 2010, section 3.3).

Each pass takes seeds from the front that are far enough apart not to disturb each other. Each
seed finds the swatch element whose neighbourhood best matches its own, copies the patch around
that element, and leaves new seeds beyond it. Holes left between patches are filled last.
"""

import numpy as np

from ... import validate
from ...errors import SwatchworkError
from ...parallel.threads import by_rows
from ...progress import Progress
from ...surface.mesh import phase
from ..pattern.model import Pattern
from .mesh_or_page import Ground, MeshGround, Spots, relate, tree_of, turns
from .neighbour_index import Crowd, independent
from .neighbourhood_rules import Rules
from .settle_regular import settle

# In spacings. A regular pattern takes small patches, which follow a turning field.
PATCH, REGULAR_PATCH, VISIBILITY = 3.6, 2.2, 2.0
WIDEST_PATCH = 0.45  # Of the swatch: a wider patch would show the same marks twice.
WIDEST_RADIUS = 8  # In spacings; the tables of neighbours grow with its square.
REUSE_WEIGHT = 0.12  # The thesis adds log(1 + uses) unweighted, which drowns the match.
ELEMENTS_PER_START = 700  # Many starts give each pass a long front to work on.
SEEDS_PER_PATCH = 8  # Enough to surround a patch; more would only be thrown away.
TERRITORY_SLACK = 0.35  # In spacings: how far a patch may reach into an older one.
PATCH_SLACK = 0.85  # Elements of one patch fitted in the swatch; only a bend brings them closer.
REGULAR_SLACK = 0.94  # A regular pattern has no slack of its own, so a bend would strip it.
CONTINUATION = 0.03  # A match this good only continues the patch beside it.
REGULAR_SHORTFALL = 0.93  # A regular pattern is filled to this share of its count.
BATCH = 3000  # Seeds matched at once, which bounds the scratch memory.
MATCHED_AT_ONCE = 96  # Seeds whose comparisons stay in the processor's cache.
FEW_HOLES = 3e-4  # Of the count: a round that finds fewer is the last.
FILL_ROUNDS = 6  # Later rounds find almost no holes.
NEAREST_FEW = 4  # Neighbours tested first, since most proposals fail against them.
SHRINKINGS = (0.78, 0.55)  # The sizes at which an element that does not fit is tried again.
TIE_NOISE = 0.01  # Added to matches, so that equal candidates are taken in turn.
MATCH_NOISE = 0.1  # Of the best match's cost: near-equal sources all get their chance.
RARE_CLASS = 24  # A class with fewer members offers a seed no choice.
SEED_DISTANCE = 1.7  # In patch radii: seeds of one pass are far enough apart not to disturb each other.
PACKED, PACKED_GAP = 0.99, 0.1  # Spread below this share of their size, elements need only this share of their gap.
PROBES_AT_ONCE = 200_000  # Bounds the memory of the search for holes.
SPARE_PROBES = 20_000  # A small ground can afford to be searched more closely.
RIVALS, HOPE = 6, 0.26  # Probes kept for each missing element, and how much of the widest hole one may yet gain.
CLIMB_SWERVE = 1.3  # Radians.
LIKELY_HOLE, HOLE = 0.72, 0.7  # Of the swatch's widest hole: worth climbing into, and worth a try.
GLARING_HOLE, GLARING_REGULAR_HOLE = 1.1, 1.25  # A hole this wide is filled even if the count is met.
CLIMB_STEP = 0.22  # Of the swatch's widest hole: small enough to stay inside one.
SETTLING_REACH = 0.3  # In spacings: the most that settling brings two elements closer.


class Growth:
    def __init__(
        self, rules: Rules, ground: Ground, regular: bool, shrink: bool, rng: np.random.Generator, progress: Progress
    ) -> None:
        self.shrinkings = SHRINKINGS if shrink else ()
        self.rules, self.ground, self.regular, self.rng, self.progress = rules, ground, regular, rng, progress
        self.expected = ground.room / rules.spacing**2
        self.elements, self.patches = Crowd(ground), Crowd(ground)
        self.uses = np.zeros(rules.count)

    def run(self) -> tuple[Spots, np.ndarray]:
        """Return the spots of the grown elements, and the swatch element that each copies."""
        self.progress.offer(lambda: (self.elements.spots, self.elements.sources), interim=True)
        probes = self.ground.scatter(int(min(self.expected / 4, self.expected / 12 + 2000)) + 8, self.rng)
        probes = probes[self.rng.permutation(len(probes))]
        # A regular pattern starts once on each part, because two starts cannot meet in step.
        starts = np.unique(self.ground.parts(probes), return_index=True)[1]
        if not self.regular:
            starts = np.union1d(starts, np.arange(int(self.expected / ELEMENTS_PER_START)))
        seeds = probes[starts]
        for _ in range(FILL_ROUNDS):
            self._spread(seeds, self.rng.integers(self.rules.count, size=len(seeds)))
            # Growth does not cross a crack in the mesh, so it starts again beyond one.
            probes = probes[self.elements.clearance(probes) > 2 * self.rules.hole + self.rules.patch / 2]
            if not len(probes):
                break
            seeds = probes[:: 1 + int(self.rules.patch / self.rules.spacing) ** 2]
        if self.regular and isinstance(self.ground, MeshGround):
            self._settle()
        self._fill()
        return self.elements.spots, self.elements.sources

    def _spread(self, seeds: Spots, sources: np.ndarray) -> None:
        rules, ages = self.rules, np.zeros(len(seeds))
        while len(seeds):
            self.progress(0.85 * min(1, len(self.elements) / (self.expected + 1)))
            free = (
                self.patches.clearance(seeds, (rules.patch + rules.spacing) * float(seeds.spreads.max())) > rules.patch
            )
            seeds, sources, ages = seeds[free], sources[free], ages[free]
            if not len(seeds):
                break
            # The oldest go first, as in the thesis's queue, which keeps the front round.
            distance = (1.0 if self.regular else SEED_DISTANCE) * rules.patch
            chosen = self._apart(seeds, distance, ages + self.rng.random(len(ages)))
            chosen &= np.cumsum(chosen) <= BATCH
            new, new_sources = self._lay_patches(seeds[chosen], self._match(seeds[chosen], sources[chosen]))
            seeds, sources = Spots.join([seeds[~chosen], new]), np.append(sources[~chosen], new_sources)
            ages = np.append(ages[~chosen] + 0.5, np.zeros(len(new)))

    def _apart(self, spots: Spots, distance: float, priority: np.ndarray) -> np.ndarray:
        """Choose spots that are at least `distance` from one another, by priority."""
        i, j = self._pairs(spots, distance * float(spots.spreads.max()))
        offsets, same_side = relate(self.ground, spots, i, spots, j)
        close = same_side & (np.abs(offsets) < distance * np.minimum(spots.spreads[i], spots.spreads[j]))
        return independent(i[close], j[close], priority)

    def _match(self, seeds: Spots, predicted: np.ndarray | None) -> np.ndarray:
        """Return a source for each seed, of the class of `predicted`. Without it, return several."""
        rules = self.rules
        rows, columns, near = self.elements.near(seeds, rules.seen + 2, rules.visibility * float(seeds.spreads.max()))
        shape = (len(seeds), rules.seen + 2)
        offsets, classes, visible = np.zeros(shape, np.complex64), np.zeros(shape, int), np.zeros(shape, bool)
        flat, same_side = relate(self.ground, seeds, rows, self.elements.spots, near)
        offsets[rows, columns] = flat / seeds.spreads[rows]
        classes[rows, columns] = rules.classes[self.elements.sources[near]]
        visible[rows, columns] = same_side & (np.abs(offsets[rows, columns]) <= rules.visibility)
        overuse = np.log((self.uses + 1) / (self.uses.mean() + 1))
        reuse = (REUSE_WEIGHT * overuse * (not self.regular)).astype(np.float32)
        noise = self.rng.random((len(seeds), len(rules.candidates)), np.float32) * np.float32(TIE_NOISE)
        extra = reuse[rules.candidates] + noise
        if predicted is None:
            return rules.candidates[rules.shortlist(offsets, classes, visible, 3 * extra)]
        # A rare class offers no choice, so its seeds may become anything.
        bound = np.bincount(rules.classes)[rules.classes[predicted]] >= (1 if self.regular else RARE_CLASS)
        extra += (rules.classes[predicted][:, None] != rules.classes[rules.candidates]) & bound[:, None]
        options = np.column_stack([predicted, rules.candidates[rules.shortlist(offsets, classes, visible, extra)]])
        costs = by_rows(
            lambda some: rules.dissimilarity(offsets[some], classes[some], visible[some], options[some]),
            len(seeds),
            MATCHED_AT_ONCE,
        )
        if self.regular:
            costs[:, 0] -= 2 * CONTINUATION
        else:
            # Carrying straight on always matches best, and would only tile the swatch.
            costs += ((costs < CONTINUATION) | (options == predicted[:, None])) + reuse[options]
            costs += MATCH_NOISE * np.abs(costs).min(axis=1, keepdims=True) * self.rng.random(costs.shape)
        return options[np.arange(len(options)), costs.argmin(axis=1)]

    def _lay_patches(self, seeds: Spots, sources: np.ndarray) -> tuple[Spots, np.ndarray]:
        """Copy each source's patch around its seed, and return the seeds beyond with their sources."""
        rules = self.rules
        width = int((rules.distances <= rules.ring).sum(axis=1).max())
        offsets, distances = rules.offsets[sources, :width].astype(np.complex64), rules.distances[sources, :width]
        depth = np.full(offsets.shape, -np.inf, np.float32)  # How far each lies inside an older patch.
        rows, columns, near = self.patches.near(seeds, 8, (rules.patch + rules.ring) * float(seeds.spreads.max()))
        if len(rows):
            centres, same_side = relate(self.ground, seeds, rows, self.patches.spots, near)
            older, radii = np.full((8, len(seeds), 1), 1e9, np.complex64), np.zeros((8, len(seeds), 1), np.float32)
            older[columns, rows, 0] = np.where(same_side, centres / seeds.spreads[rows], 1e9)
            radii[columns, rows, 0] = rules.patch * self.patches.spots.spreads[near] / seeds.spreads[rows]
            depth = (radii - np.abs(offsets - older)).max(axis=0)
        copied = (distances <= rules.patch) & (depth < TERRITORY_SLACK * rules.spacing)
        seeded = (distances > rules.patch) & (distances <= rules.ring) & (depth < 0)
        if not self.regular:
            lots = np.where(seeded, self.rng.random(seeded.shape), 1)
            seeded &= lots <= np.sort(lots, axis=1)[:, min(SEEDS_PER_PATCH, width) - 1, None]
        rows, columns = np.nonzero(copied | seeded)
        spots, arrived = self.ground.step(seeds[rows], rules.offsets[sources[rows], columns] * seeds.spreads[rows])
        found, copied = rules.neighbours[sources[rows], columns], copied[rows, columns]
        self.patches.add(seeds, sources)
        laid = copied & arrived
        self._admit(
            spots[laid], found[laid], rows[laid], -distances[rows, columns][laid] + rules.hulls.radii[found[laid]]
        )
        return spots[~copied & arrived], found[~copied & arrived]

    def _admit(self, spots: Spots, sources: np.ndarray, patches: np.ndarray, priority: np.ndarray) -> None:
        """Add the proposed elements that break no rule, with those grown or with one another."""
        waiting = np.arange(len(spots))
        for share in (1.0, *self.shrinkings):
            tried = spots[waiting]
            tried.sizes *= share
            fitting = np.flatnonzero(self._fit(tried, sources[waiting]))
            own = waiting[fitting]
            if len(own):
                added = self._add_apart(tried[fitting], sources[own], patches[own], priority[own])
                waiting = np.delete(waiting, fitting[added])

    def _add_apart(self, spots: Spots, sources: np.ndarray, patches: np.ndarray, priority: np.ndarray) -> np.ndarray:
        """Add as many spots as keep the rules among themselves, and return which."""
        i, j = self._pairs(spots, self._reach(spots))
        slack = np.where(patches[i] == patches[j], PATCH_SLACK, REGULAR_SLACK if self.regular else 1)
        clashing = self._clash(spots, i, sources[i], spots, j, sources[j], slack)
        kept = independent(i[clashing], j[clashing], priority)
        self.elements.add(spots[kept], sources[kept])
        self.uses += np.bincount(sources[kept], minlength=self.rules.count)
        return kept

    def _pairs(self, spots: Spots, distance: float) -> np.ndarray:
        """Return (2, pairs) indices of the spots that lie within `distance` of each other."""
        return tree_of(self.ground, spots.points).query_pairs(distance, output_type="ndarray").T

    def _reach(self, spots: Spots) -> float:
        return self.rules.reach * float(np.maximum(spots.spreads, spots.sizes).max(initial=0))

    def _fit(self, spots: Spots, sources: np.ndarray) -> np.ndarray:
        """Return which spots keep every rule. Most that fail do so against their nearest few, so those go first."""
        fitting, crowd, slack = np.ones(len(spots), bool), self.rules.crowd, REGULAR_SLACK if self.regular else 1.0
        for first, last in ((0, crowd),) if crowd <= 2 * NEAREST_FEW else ((0, NEAREST_FEW), (NEAREST_FEW, crowd)):
            pending = np.flatnonzero(fitting)
            rows, ranks, near = self.elements.near(spots[pending], last, self._reach(spots))
            rows, near = pending[rows[ranks >= first]], near[ranks >= first]
            theirs = self.elements.sources[near]
            fitting[rows[self._clash(spots, rows, sources[rows], self.elements.spots, near, theirs, slack)]] = False
        return fitting

    def _clash(
        self,
        a: Spots,
        i: np.ndarray,
        a_sources: np.ndarray,
        b: Spots,
        j: np.ndarray,
        b_sources: np.ndarray,
        slack: np.ndarray | float,
    ) -> np.ndarray:
        """Return which pairs are too close by the distance tables, or would touch."""
        rules = self.rules
        offsets, same_side = relate(self.ground, a, i, b, j)
        distances, spreads = np.abs(offsets), (a.spreads[i] + b.spreads[j]) / 2
        clashing = rules.conflicts(a_sources, b_sources, distances / (spreads * slack)) & same_side
        # Where elements are packed closer than in the swatch, they need only not touch.
        packed = spreads < PACKED * a.sizes[i]
        gap = rules.gap_table[rules.classes[a_sources], rules.classes[b_sources]]
        needed = gap * np.where(packed, PACKED_GAP, a.sizes[i])
        at_least = distances - rules.hulls.radii[a_sources] * a.sizes[i] - rules.hulls.radii[b_sources] * b.sizes[j]
        close = np.flatnonzero(same_side & ~clashing & (at_least < needed))
        i, j, size = i[close], j[close], a.sizes[i[close]]
        gaps = rules.hulls.gaps(
            a_sources[close],
            b_sources[close],
            offsets[close] / size,
            turns(a, i, b, j) * b.sizes[j] / size,
            needed[close] / size,
        )
        clashing[close] = gaps * size < needed[close]
        return clashing

    def _settle(self) -> None:
        grown, sources = self.elements.spots, self.elements.sources
        moved = settle(self.rules, self.ground, grown, sources)
        moved.sizes = grown.sizes
        both, chosen = Spots.join([moved, grown]), np.arange(len(grown))
        # Any move that makes two elements clash is taken back, which may undo a neighbour's too.
        i, j = self._pairs(moved, self._reach(moved) + SETTLING_REACH * self.rules.spacing)
        doubtful = np.ones(len(i), bool)
        while doubtful.any():
            a, b = i[doubtful], j[doubtful]
            clashing = self._clash(both, chosen[a], sources[a], both, chosen[b], sources[b], PATCH_SLACK)
            returning = np.zeros(len(grown), bool)
            returning[a[clashing]] = returning[b[clashing]] = True
            returning &= chosen < len(grown)
            chosen[returning] += len(grown)
            doubtful = returning[i] | returning[j]
        self.elements = Crowd(self.ground)
        self.elements.add(both[chosen], sources)

    def _fill(self) -> None:
        """Put elements in holes wider than the swatch's, then in the next widest until the count is met."""
        hole, glaring = self.rules.hole, (GLARING_REGULAR_HOLE if self.regular else GLARING_HOLE) * self.rules.hole
        # A stray element spoils a regular pattern more than a slightly low count does.
        goal = round(self.expected * (REGULAR_SHORTFALL if self.regular else 1))
        probes, widths = self._probes()
        for done in range(FILL_ROUNDS):
            self.progress(0.9 + 0.1 * done / FILL_ROUNDS)
            # Only probes that may yet climb into a hole that is wanted go on.
            rivals = np.sort(widths)[::-1][: RIVALS * max(goal - len(self.elements), 0)]
            hopeful = widths > rivals.min(initial=glaring) - HOPE * hole * 0.7**done
            probes, widths = self._climb(probes[hopeful], widths[hopeful])
            if not len(probes):
                return
            best = np.flatnonzero(self._apart(probes, hole, widths) & (widths > HOLE * hole))
            best = best[np.argsort(-widths[best], kind="stable")]
            best = best[: max(goal - len(self.elements), int((widths[best] > glaring).sum()))]
            if not len(best):
                return
            for chunk in np.array_split(best, 1 + len(best) // BATCH):
                self._plug(probes[chunk], widths[chunk])
            if done and len(best) < FEW_HOLES * goal:
                return
            widths = self.elements.clearance(probes)

    def _probes(self) -> tuple[Spots, np.ndarray]:
        """Return random spots that are likely to lie in holes, and how far from any element."""
        count, found = int(min(2.5 * self.expected, self.expected + SPARE_PROBES)) + 64, []
        for start in range(0, count, PROBES_AT_ONCE):
            self.progress(0.85 + 0.05 * start / count)
            probes = self.ground.scatter(min(PROBES_AT_ONCE, count - start), self.rng)
            widths = self.elements.clearance(probes)
            found.append((probes[likely := widths > LIKELY_HOLE * self.rules.hole], widths[likely]))
        return Spots.join([probes for probes, _ in found]), np.concatenate([widths for _, widths in found])

    def _climb(self, probes: Spots, widths: np.ndarray) -> tuple[Spots, np.ndarray]:
        """Try a step from each probe, away from its nearest element, and keep it if it leads deeper into the hole."""
        rows, _, near = self.elements.near(probes, 1)
        away = np.exp(CLIMB_SWERVE * 1j * self.rng.uniform(-1, 1, len(probes)))
        away[rows] *= -phase(relate(self.ground, probes, rows, self.elements.spots, near)[0])
        moved, arrived = self.ground.step(probes, CLIMB_STEP * self.rules.hole * probes.spreads * away)
        deeper = np.where(arrived, self.elements.clearance(moved), 0)
        chosen = np.arange(len(probes)) + (deeper > widths) * len(probes)
        return Spots.join([probes, moved])[chosen], np.maximum(widths, deeper)

    def _plug(self, holes: Spots, widths: np.ndarray) -> None:
        options = self._match(holes, None)
        smallest = np.argsort(self.rules.hulls.radii)[: max(1, self.rules.count // 8)]
        options = np.column_stack([options, self.rng.choice(smallest, len(holes))])
        rows = np.repeat(np.arange(len(holes)), options.shape[1])
        fitting = self._fit(holes[rows], options.ravel()).reshape(options.shape)
        # Seams cost large elements most, so the least used of those that fit goes in.
        choice = np.where(fitting, self.uses[options], np.inf).argmin(axis=1)
        self._admit(holes, options[np.arange(len(holes)), choice], np.arange(len(holes)), widths)


def grow_spots(
    pattern: Pattern,
    ground: Ground,
    stretch: tuple[float, float],
    regular: bool | None,
    shrink: bool,
    patch_size: float | None,
    visibility: float | None,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Spots, np.ndarray]:
    progress(0)
    regular = pattern.regular if regular is None else regular
    usual = (
        REGULAR_PATCH if regular and pattern.periodic else min(PATCH, WIDEST_PATCH * np.sqrt(len(pattern.positions)))
    )
    patch = usual if patch_size is None else validate.positive(patch_size, "The patch size")
    seen = VISIBILITY if visibility is None else validate.positive(visibility, "The visibility radius")
    if max(patch, seen) > WIDEST_RADIUS:
        raise SwatchworkError(
            f"The patch size and visibility radius are in element spacings, and at most {WIDEST_RADIUS}."
        )
    rules = Rules(pattern, max(patch, 0.3) * pattern.spacing, seen * pattern.spacing, stretch)
    return Growth(rules, ground, regular, shrink, rng, progress).run()
