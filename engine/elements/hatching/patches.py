"""A loose hand hatches one patch at a time, each at its own slant and pressure, and overshoots a little."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from .flow import Flow, Places

SLANT, PRESSURE = 0.19, 0.08  # Their deviations at the loosest, in radians and as a share of the tone.
OVERSHOOT = (1.3, 3.4)  # Spacings by which a stroke runs on into the next patch.


class Patches:
    def __init__(self, flow: Flow, starts: Places, width: float, looseness: float, rng: np.random.Generator) -> None:
        """Part the flow into patches about `width` spacings across."""
        self._flow, self._rng, self._middles = flow, rng, cKDTree(flow.keys(starts[flow.apart(starts, width, rng)]))
        self.starts = replace(starts, patches=self._middles.query(flow.keys(starts))[1])
        slants, pressures = looseness * rng.normal(size=(2, self._middles.n)).clip(-2, 2)
        flow.slants, flow.pressures = np.exp(2j * SLANT * slants), 1 + PRESSURE * pressures

    def hold(self, places: Places) -> np.ndarray:
        """Return which places lie within their own patches, or have only just left them."""
        flow, keys = self._flow, self._flow.keys(places, by_patch=False)
        held = self._middles.query(keys)[1] == places.patches
        left = places[~held]
        back = self._rng.uniform(*OVERSHOOT, len(left)) * flow.spacings(left) * left.headings
        keys[~held, :3] -= flow.mesh.direction(left.faces, back)
        held[~held] = self._middles.query(keys[~held])[1] == left.patches
        return np.asarray(held)
