"""Find the lattice of paving that is seen from close, by its joints alone.

With two or three tiles in view, the stones' own colours outweigh the pattern. Their joints repeat all but exactly.
"""

from dataclasses import replace

import numpy as np

from .... import pixels
from .. import appearance
from .lattice import Lattice
from .lattice_detection import BARELY_SIGNIFICANT, Autocorrelation

SIDE, WIDTH, SLACK = 128, 0.9, 1.0  # Pixels: the swatch's side, and the blurs before and after its lines are found.
FULL = 0.95  # This share of the pixels lie on fainter lines than a clear joint.
CLOSE = 0.55  # How well the joints must agree at the lattice's points,
BETTER = 0.13  # and how much better than at those of the lattice that the whole picture gives.
FEW_CHOICES = 4  # The best of more multiples of that one is better by chance, so more is asked.
COPIED, FAIR = 0.9, 0.45  # If the very stones agree this well, a finer lattice whose joints agree fairly is kept.
MOST_STRENGTH = 0.8  # The stones still differ.


def joint_lattice(image: np.ndarray, rival: Lattice | None) -> Lattice | None:
    """Return the lattice of a swatch's joints, if they have one that is clearly better than `rival`."""
    look = appearance.appearance([pixels.shrink(image, SIDE)])[0]
    # Finer lines than joints repeat only where a picture was copied.
    if min(look.shape[:2]) < SIDE / 4 or appearance.winding(look) < appearance.JOINTED_WINDING:
        return None
    zoom, smooth = np.divide(pixels.size_of(image), pixels.size_of(look)), pixels.blur(look[..., 0], WIDTH)
    correlation = max((Autocorrelation(_joints(sign * smooth)) for sign in (1, -1)), key=Autocorrelation.highest_peak)
    if correlation.highest_peak() < CLOSE or not (found := correlation.lattice(BARELY_SIGNIFICANT, CLOSE)):
        return None
    if rival and len(rival.vectors) == 2:
        ours, theirs = (correlation.at(vectors).mean() for vectors in (found.vectors, rival.vectors / zoom))
        choices = abs(np.linalg.det(found.vectors) / np.linalg.det(rival.vectors / zoom))
        if ours < theirs + BETTER * max(1, np.log(choices) / np.log(FEW_CHOICES)):
            return None
        if theirs > FAIR and Autocorrelation(smooth[..., None]).at(found.vectors).min() > COPIED:
            return None
    return replace(found.transformed(np.diag(zoom)), strength=min(found.strength, MOST_STRENGTH))


def _joints(tone: np.ndarray) -> np.ndarray:
    """Return dark lines in two planes of equal weight, so that beds alone make no lattice: the main way, and across."""
    lines, turns = appearance.valleys(tone)
    lines = np.minimum(lines / (np.quantile(lines, FULL) + 1e-9), 1) ** 2
    along = (turns * np.exp(-0.5j * np.angle((lines * turns**2).sum()))).real / 2 + 0.5
    planes = pixels.blur(np.dstack([lines * along**2, lines * (1 - along) ** 2]).astype(np.float32), SLACK)
    return np.asarray(planes / (planes.std(axis=(0, 1)) + 1e-6))
