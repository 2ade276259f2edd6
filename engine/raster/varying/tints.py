"""Tint the few whole stones of a close view like its other stones, so that twins are not quite alike."""

import numpy as np

FEW = 24  # Whole stones. More are various enough as they are.
KIN = 0.22  # Of its own mean: a stone that differs by more in any channel is of another kind.


class Tints:
    def __init__(self, means: np.ndarray, areas: np.ndarray) -> None:
        """For each stone, cut ones too: its face's mean of the measured channels, and its area."""
        self._means, self._areas = means.astype(np.float32), areas + 1e-9

    def draw(self, number: int, rng: np.random.Generator) -> np.ndarray:
        """Return a tone correction for one laying of a stone."""
        steps = self._means - self._means[number]
        chances = self._areas * (np.abs(steps).max(axis=1) <= KIN * np.abs(self._means[number]).mean())
        return np.asarray(steps[rng.choice(len(steps), p=chances / chances.sum())])
