"""What is painted out of a photograph, as the text that the `leave_out` setting holds."""

import numpy as np

from ...engine.errors import SwatchworkError


def read(text: str) -> np.ndarray:
    """Return (n, 3): across and up in shares of the picture, and the radius in shares of its width."""
    try:
        dabs = np.array(text.replace(";", " ").replace(",", " ").split(), float).reshape(-1, 3)
    except ValueError:
        dabs = np.full((1, 3), np.nan)
    if not (np.abs(dabs) <= 2).all():
        raise SwatchworkError('Leave Out takes discs such as "0.4 0.6 0.05; 0.2 0.2 0.1": across, up and radius.')
    return dabs


def written(dabs: np.ndarray) -> str:
    return "; ".join(" ".join(f"{value:.4f}" for value in dab) for dab in dabs)
