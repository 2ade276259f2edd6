"""The canvas: the output in the making, as the sheet index that each working pixel shows."""

import numpy as np

from ..replay.layers import Layer, Mosaic
from ..seams.window import EMPTY, OUTSIDE, Cut, Window
from ..sources.feature_sheet import Sheet

USAGE_REACH = 1.6  # In swatch widths: repeats nearer than this are the ones people notice.
USAGE_SAMPLES = 18  # Each way from the centre: enough for every usage cell to be seen.


class Canvas:
    def __init__(self, sheet: Sheet, size: tuple[int, int], wraps: bool) -> None:
        self.sheet, self.size, self.wraps = sheet, size, wraps
        self.shown = np.full(size[::-1], EMPTY, np.int32)
        self.layers: list[Layer] = []
        self.price: np.ndarray | None = None
        self.guide: np.ndarray | None = None
        self.cell = max(2, sheet.stride)
        self.flaws = np.zeros([-(-n // self.cell) for n in size[::-1]], np.float32)
        """Seam cost, summed over cells."""
        self.corrections = np.zeros((*self.flaws.shape, sheet.tones.shape[-1]), np.float32)
        """The tone correction that shows in each cell."""

    def fitted(self, radius: int) -> int:
        """Shrink a window's radius so that it cannot meet itself around a canvas that wraps."""
        return max(2, min(radius, (min(self.size) - 1) // 2)) if self.wraps else radius

    def read(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return what is shown on a grid of rows and columns that may pass the edge."""
        if (
            rows[-1] - rows[0] + 1 == len(rows) <= self.size[1]
            and columns[-1] - columns[0] + 1 == len(columns) <= self.size[0]
        ):
            values = np.full((len(rows), len(columns)), OUTSIDE, np.int32)
            for down, own_rows in self._runs(int(rows[0]), len(rows), self.size[1]):
                for across, own_columns in self._runs(int(columns[0]), len(columns), self.size[0]):
                    values[own_rows, own_columns] = self.shown[down, across]
            return values
        values = self.crop(self.shown, rows, columns)
        if not self.wraps:
            values[(rows < 0) | (rows >= self.size[1])] = OUTSIDE
            values[:, (columns < 0) | (columns >= self.size[0])] = OUTSIDE
        return values

    def crop(self, plane: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return a copy of a canvas-sized plane on a grid, wrapped or extended at the edges."""
        height, width = plane.shape[:2]
        if (
            rows[0] >= 0
            and columns[0] >= 0
            and rows[-1] < height
            and columns[-1] < width
            and len(rows) > 1 < len(columns)
        ):
            return plane[
                rows[0] : rows[-1] + 1 : rows[1] - rows[0], columns[0] : columns[-1] + 1 : columns[1] - columns[0]
            ].copy()
        if self.wraps:
            return plane[np.ix_(rows % height, columns % width)]
        return plane[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))]

    def write(self, x: int, y: int, values: np.ndarray, where: np.ndarray, plane: np.ndarray | None = None) -> None:
        """Show `values` from the top-left corner (x, y) on, where `where` is set; or put them in `plane`."""
        plane = self.shown if plane is None else plane
        for rows, own_rows in self._runs(y, len(values), self.size[1]):
            for columns, own_columns in self._runs(x, values.shape[1], self.size[0]):
                np.copyto(plane[rows, columns], values[own_rows, own_columns], where=where[own_rows, own_columns])

    def overuse(self, x: int, y: int) -> np.ndarray:
        """Return `Sheet.overuse` for the neighbourhood of a point."""
        step = max(1, round(USAGE_REACH * self.sheet.side / USAGE_SAMPLES))
        offsets = np.arange(-USAGE_SAMPLES, USAGE_SAMPLES + 1)
        shown = self.read(y + offsets * step, x + offsets * step)
        falloff = np.exp(-1.5 * (offsets / USAGE_SAMPLES) ** 2)
        return self.sheet.overuse(shown[shown >= 0], np.outer(falloff, falloff)[shown >= 0])

    def window(self, x: int, y: int, radius: int) -> Window:
        span = np.arange(-radius, radius + 1)
        rows, columns = y + span, x + span
        cells, within = self._cells(x, y, radius)
        costs = self.flaws[cells]
        down, across = np.nonzero(costs)

        def corrections(*wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            row, column = (
                np.searchsorted((centres[1:] + centres[:-1]) / 2, places)
                for centres, places in zip(within, wanted, strict=True)
            )
            return within[0][row], within[1][column], self.corrections[cells][row, column]

        return Window(
            shown=self.read(rows, columns),
            overuse=self.overuse(x, y),
            flaws=np.column_stack([within[0][down], within[1][across], costs[down, across]]),
            price=None if self.price is None else self.crop(self.price, rows, columns),
            guide=None if self.guide is None else self.crop(self.guide, rows, columns),
            phase=np.array([x, y], float),
            corrections=corrections if costs.size else None,
        )

    def paint(self, x: int, y: int, cut: Cut) -> None:
        """Lay a cut patch centred on (x, y)."""
        radius = len(cut.inside) // 2
        self.write(x - radius, y - radius, cut.indices(self.sheet), cut.inside)
        self.layers.append(cut.patch(self.sheet, x, y))
        cells, within = self._cells(x, y, radius)
        covered = cut.inside[np.ix_(*within)]
        self.flaws[cells] *= ~covered
        if self.corrections.size:
            own = np.moveaxis(cut.tone.on_grid(within[0] - radius, within[1] - radius), 0, 2) if cut.tone else 0
            self.corrections[cells] = np.where(covered[..., None], own, self.corrections[cells])
        rows, columns = (cut.seam[:, :2].astype(int) + np.array([y, x]) - radius).T
        np.add.at(self.flaws, self._cell_at(rows, columns), cut.seam[:, 2])

    def add_pixels(self, x: int, y: int, sources: np.ndarray, where: np.ndarray) -> None:
        """Lay pixels that each have their own source, from the top-left corner (x, y) on."""
        self.write(x, y, sources, where)
        view, across, down = self.sheet.locate(sources)
        self.layers.append(
            Mosaic(x, y, where.astype(np.uint8) * np.uint8(255), np.array([view, down, across], np.int16))
        )

    def _cell_at(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rows % self.size[1] // self.cell, columns % self.size[0] // self.cell

    def _cells(self, x: int, y: int, radius: int) -> tuple[tuple[np.ndarray, ...], list[np.ndarray]]:
        """Return an index of the flaw cells in a window, and their centres' rows and columns in it."""
        cells, within = [], []
        for centre, length in ((y, self.size[1]), (x, self.size[0])):
            places = np.arange(centre - radius, centre + radius + 1)
            wrapped = places % length
            chosen = wrapped == np.minimum(wrapped // self.cell * self.cell + self.cell // 2, length - 1)
            within.append(np.flatnonzero(chosen & (self.wraps | (places == wrapped))))
            cells.append(wrapped[within[-1]] // self.cell)
        return np.ix_(*cells), within

    def _runs(self, start: int, count: int, length: int) -> list[tuple[slice, slice]]:
        runs = []
        for first in (start - length, start, start + length) if self.wraps else (start,):
            low, high = max(first, 0), min(first + count, length)
            if low < high:
                runs.append((slice(low, high), slice(low - first, high - first)))
        return runs
