"""Affine maps of the complex plane, one for each triangle."""

import numpy as np


def affine(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return (c, a, b) such that c + a z + b conj(z) takes each (n, 3) triangle `old` to `new`."""
    (p, q), (u, v) = (old[:, 1:] - old[:, :1]).T, (new[:, 1:] - new[:, :1]).T
    area = p * q.conj() - q * p.conj()
    area = np.where(area == 0, np.inf, area)
    a, b = (u * q.conj() - v * p.conj()) / area, (v * p - u * q) / area
    return new[:, 0] - a * old[:, 0] - b * old[:, 0].conj(), a, b


def apply_affine(maps: tuple[np.ndarray, ...], points: np.ndarray) -> np.ndarray:
    return maps[0] + maps[1] * points + maps[2] * points.conj()
