"""A photograph beside the swatch that is made of it, as one picture, for correcting it by hand."""

from dataclasses import replace

import numpy as np

from ....engine import pixels
from ....engine.errors import SwatchworkError
from ....engine.preparing import painted_mask, prepare
from ...bridge.swatches import image_sets
from ...settings.shared import RasterSettings
from ...toolkit.scratch import new_data

SIDE = 720  # Pixels across the photograph: small enough to be cleaned up after every stroke.
GAP = 24  # Pixels between the two.
GROUND, LEFT_OUT = 0.12, np.array([0.9, 0.1, 0.1], np.float32)


class BeforeAndAfter:
    def __init__(self, settings: RasterSettings) -> None:
        reader = image_sets.Reader()
        with new_data(keep=False):
            maps, self._mask = reader.main(settings), reader.picture("mask", settings.mask)
        # A second map stands for the rest of a set, which is not cleaned up.
        self._maps = {role: pixels.shrink(pixels.without_nans(maps[role])[0], SIDE) for role in list(maps)[:2]}
        self._photo = pixels.to_rgb(next(iter(self._maps.values())))
        self.size = (2 * self._photo.shape[1] + GAP, len(self._photo))
        self.share = self._photo.shape[1] / self.size[0]
        """Of the width, that the photograph takes."""

    def picture(self, settings: RasterSettings) -> tuple[np.ndarray, str]:
        """Return RGBA pixels, and what was done or is wrong."""
        how = replace(image_sets.preparation(settings, self._maps), derive=False)
        (height, width), picture = self._photo.shape[:2], np.full((*self.size[::-1], 4), GROUND, np.float32)
        picture[..., 3], picture[:, :width, :3] = 1, _tinted(self._photo, painted_mask(how.dabs, (width, height)))
        try:
            made = prepare(self._maps, how, self._mask, keeps_shape=settings.lattice == "CUSTOM")
        except SwatchworkError as error:
            return picture, str(error)
        swatch = _tinted(pixels.to_rgb(next(iter(made.maps.values()))), made.mask)
        zoom = min(width / swatch.shape[1], height / len(swatch))
        across, down = max(1, int(swatch.shape[1] * zoom)), max(1, int(len(swatch) * zoom))
        left, top = width + GAP + (width - across) // 2, (height - down) // 2
        picture[top : top + down, left : left + across, :3] = pixels.resize(swatch, (across, down))
        return picture, " ".join(made.notes[:1])


def _tinted(image: np.ndarray, mask: np.ndarray | None) -> np.ndarray:
    if mask is None:
        return image
    return image + 0.4 * pixels.resize(mask.astype(np.float32), pixels.size_of(image))[..., None] * (LEFT_OUT - image)
