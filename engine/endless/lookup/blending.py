"""How one map's patches fade into each other."""

import numpy as np


class Blend:
    def __init__(self, atlas: np.ndarray, keeps_contrast: bool) -> None:
        """Two unrelated textures lose contrast in their mean, unless the squares of their weights sum to one.

        Those weights apply around the atlas's mean. See Heitz and Neyret's by-example noise (2018).
        """
        white = 1 if atlas.dtype.kind == "f" else np.iinfo(atlas.dtype).max
        self.keeps_contrast = keeps_contrast
        self.limits = min(0.0, float(atlas.min())), max(float(white), float(atlas.max()))
        self.mean = atlas[::4, ::4].mean(axis=(0, 1), dtype=np.float64).astype(np.float32)
        cover = np.linspace(0, 1, 256)[:, None].repeat(atlas.shape[2], axis=1)
        over, under = np.sin(np.array([cover, 1 - cover]) * np.pi / 2) if keeps_contrast else (cover, 1 - cover)
        self._over, self._under, self._rest = np.array([over, under, (1 - over - under) * self.mean], np.float32)

    def mixed(self, upper: np.ndarray, lower: np.ndarray, cover: np.ndarray) -> np.ndarray:
        """Return (n, channels) pixels, where the upper have a `cover` from 0 to 255."""
        cover = cover.astype(np.intp)
        mixed, rest = self._over.take(cover, axis=0), self._under.take(cover, axis=0)
        mixed *= upper
        rest *= lower
        mixed += rest
        if self.keeps_contrast:
            mixed += self._rest.take(cover, axis=0)
        np.clip(mixed, *self.limits, out=mixed)
        return mixed if upper.dtype.kind == "f" else np.rint(mixed, out=mixed).astype(upper.dtype)
