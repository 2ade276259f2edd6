"""Where an illustrator departs from the light: deeper hollows, glints on glass, and a fading border."""

import numpy as np

from ...surface.mesh import dot, lengths, unit
from .camera import Camera, DepthMap

_ALONG = (np.arange(20) + 0.5) / 20
AROUND = 0.0015 * 11**_ALONG * np.exp(2.39996j * np.arange(20))  # Of the picture's diagonal: where depth is looked up.
HALO = 5.0  # What lies so many times farther off in depth than aside counts half.
OPENED, DEEPENED, RAISED = 0.16, 1.35, 0.7  # Of the tone: what flat shade loses, hollows gain, and ridges lose.
GLINT, TALL = 0.15, 0.3  # Radians across a highlight. It mirrors a window, so height counts only this much.


def accented(
    dark: np.ndarray, points: np.ndarray, normals: np.ndarray, depths: DepthMap, strength: float
) -> np.ndarray:
    """Return tones that show the form within a shadow too (after Luft et al. 2006)."""
    camera, hollow = depths.camera, np.zeros(len(points))
    page, pixels = camera.page(points), camera.pixel(points)
    for offset in AROUND * np.hypot(*camera.size):
        others, found = depths.surface_at(page + offset)
        apart = np.maximum(lengths(others - points), 1e-300)
        hollow += found * dot(normals, others - points) / apart / (1 + (apart / (HALO * abs(offset) * pixels)) ** 2)
    hollow /= len(AROUND)
    change = DEEPENED * hollow.clip(0) * (0.5 + dark) + (RAISED * hollow.clip(max=0) - OPENED) * dark
    return np.asarray(np.clip(dark + strength * change, 0, 1))


def glints(dark: np.ndarray, points: np.ndarray, normals: np.ndarray, camera: Camera) -> np.ndarray:
    """Return 1 where a glossy surface would mirror the light that the tones tell of, and 0 elsewhere."""
    lit = dark <= np.median(dark)
    light = unit(np.linalg.lstsq(np.column_stack([normals[lit], np.ones(lit.sum())]), 1 - dark[lit], rcond=None)[0][:3])
    misses = lengths((normals - unit(light + camera.toward(points))) * (1, 1, TALL))
    return np.asarray(np.clip(5 * (1.5 - misses / GLINT), 0, 1))


def presence(camera: Camera, points: np.ndarray, vignette: float, cut_sides: tuple[bool, ...]) -> np.ndarray:
    """Return 1 inside, and less down to 0 within a ragged border that is `vignette` of the picture's shorter side.

    Only the `cut_sides` have such a border. See `DepthMap.cut_sides`.
    """
    if not vignette:
        return np.ones(len(points))
    half, width = complex(*camera.size) / 2, vignette * min(camera.size)
    page = camera.page(points) - half
    outward = np.array([-page.real - half.real, page.real - half.real, -page.imag - half.imag, page.imag - half.imag])
    beyond = np.linalg.norm((outward[list(cut_sides)] / width + 1).clip(0), axis=0)
    return np.asarray(np.clip(1 - beyond * (1.45 + 0.35 * ripple(page / width)), 0, 1))


def ripple(places: np.ndarray) -> np.ndarray:
    """Return a smooth, irregular wave between about -1 and 1, with crests some two units apart."""
    waves = (2 + 0.45 * np.arange(6)) * np.exp(2.39996j * np.arange(6))
    return np.asarray(np.sin((places[:, None] * waves).real + np.arange(6) ** 2).sum(axis=1) / 3)
