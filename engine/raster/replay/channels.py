"""One map made ready for a replay, and the way back from its painted planes to pixels."""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from .readying import Readied
from .turned_views import View, unit_normals

CLEAR_WEIGHT = 2.0**-10  # Clear pixels keep this much say, so the colour under them survives.


@dataclass(frozen=True)
class Channels:
    kind: str
    dtype: np.dtype
    sources: list[np.ndarray]
    """For each view, (channels, height, width) floats."""
    shares: list[np.ndarray | None]
    """For each view, how the map takes a tone correction."""
    limits: tuple[float, float]
    weighted: bool
    """Whether the colours are multiplied by their alpha."""

    @classmethod
    def of(
        cls, images: list[np.ndarray], kind: str, readied: list[Readied], sizes: list[np.ndarray], views: list[View]
    ) -> "Channels":
        """`images` are the map of each swatch, to be read at `sizes`."""
        # Opaque alpha needs no weighting, and skipping it keeps the colours exact.
        weighted = kind == "color" and any(
            pixels.has_alpha(image) and pixels.to_float(image[..., -1]).min() < 1 for image in images
        )
        prepared, shares, ends = [], [], []
        plain = {view.swatch: view for view in views}
        for index, (image, own, size) in enumerate(zip(images, readied, sizes, strict=True)):
            values = pixels.to_float(plain[index].carried_on(pixels.without_nans(image)[0]))
            ends += [values.min(), values.max()]
            values, taken = own.applied(values, kind, weighted)
            if weighted:
                values = values.copy()
                values[..., :-1] *= values[..., -1:] + CLEAR_WEIGHT
            width, height = np.maximum(np.round(size * pixels.size_of(values) / pixels.size_of(image)), 1).astype(int)
            prepared.append(pixels.resize(values, (width, height)))
            shares.append(taken)
        sources = []
        for view in views:
            values = view.warp(prepared[view.swatch])
            if kind.startswith("normal"):
                values = view.turn_normals(values, green_up=kind == "normal")
            sources.append(np.ascontiguousarray(np.moveaxis(values, 2, 0)))
        by_view = [shares[view.swatch] for view in views]
        return cls(kind, images[0].dtype, sources, by_view, (min(ends), max(ends)), weighted)

    def __len__(self) -> int:
        return len(self.sources[0])

    def pixels_of(self, planes: np.ndarray) -> np.ndarray:
        """Return (rows, width, channels) at the map's depth. The planes are spoilt."""
        if self.weighted:
            planes[:-1] /= planes[-1] + CLEAR_WEIGHT
        if any(own is not None for own in self.shares):
            np.clip(planes, *self.limits, out=planes)
        rows = np.stack(list(planes), axis=2)
        return pixels.to_depth(unit_normals(rows) if self.kind.startswith("normal") else rows, self.dtype)


def stacked_shares(maps: list[Channels], view: int) -> np.ndarray | None:
    """Return the shares of several maps, side by side."""
    shares = [own.shares[view] for own in maps]
    if (some := next((own for own in shares if own is not None), None)) is None:
        return None
    blanks = (np.zeros((len(some), len(own)), np.float32) for own in maps)
    return np.hstack([blank if own is None else own for own, blank in zip(shares, blanks, strict=True)])
