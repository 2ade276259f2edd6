"""Brush dabs, as the text that a setting holds."""

import numpy as np

from ...engine.errors import SwatchworkError


def read(text: str) -> np.ndarray:
    """Return (n, 3): across and up in shares of the picture, and the radius in shares of its width."""
    if not (np.abs(dabs := _numbers(text, 3)) <= 2).all():
        raise SwatchworkError('Leave Out takes discs such as "0.4 0.6 0.05; 0.2 0.2 0.1": across, up and radius.')
    return dabs


def read_balls(text: str) -> np.ndarray:
    """Return (n, 4): a centre and a radius."""
    if not np.isfinite(dabs := _numbers(text, 4)).all() or (dabs[:, 3] <= 0).any():
        raise SwatchworkError("Each dab of a stroke takes four numbers: x, y, z and a radius above zero.")
    return dabs


def read_painted(text: str) -> np.ndarray:
    """Return (n, 5): a centre, a radius and what is added to the density."""
    if not np.isfinite(dabs := _numbers(text, 5)).all() or (dabs[:, 3] <= 0).any():
        raise SwatchworkError("Each dab of density takes five numbers: x, y, z, a radius above zero and an amount.")
    return dabs


def written(dabs: np.ndarray, form: str = ".4f") -> str:
    return "; ".join(" ".join(f"{value:{form}}" for value in dab) for dab in dabs)


def _numbers(text: str, width: int) -> np.ndarray:
    for mark in ";,()[]":
        text = text.replace(mark, " ")
    try:
        return np.array(text.split(), float).reshape(-1, width)
    except ValueError:
        return np.full((1, width), np.nan)
