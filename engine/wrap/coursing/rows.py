"""How courses lie in a swatch, and the way between its frame and theirs, in which they run across."""

from dataclasses import dataclass

import numpy as np

from ...raster.analysis.repeats.lattice import Lattice
from ...vector import planar

IN_LINE = 0.1  # In courses: with less of a stagger, pieces lie in a grid.


@dataclass(frozen=True)
class Rows:
    along: complex
    across: complex
    """These two are units, as x + iy."""
    height: float
    period: float = 0.0
    """Along a course, if they keep a bond,"""
    stagger: float = 0.0
    """and how far each lies along from the one before."""
    reach: float = 0.5
    """In courses: how far their pieces reach from their middles."""
    interlock: bool = False
    """Whether they have no beds between them."""

    @classmethod
    def of(cls, step: complex, other: complex) -> "Rows":
        """Return those that run along one vector of a lattice."""
        along, beside = step / abs(step), other / step
        stagger = (beside.real - round(beside.real)) * abs(step)
        return cls(along, 1j * along * float(np.sign(beside.imag)), abs(beside.imag * step), abs(step), stagger)

    @classmethod
    def square(cls, upright: bool, height: float) -> "Rows":
        return cls(1j, 1, height) if upright else cls(1, 1j, height)

    @property
    def must_meet(self) -> bool:
        """Whether joints run on from course to course, as they do in a grid or a weave."""
        return self.interlock or (self.period > 0 and abs(self.stagger) < IN_LINE * self.height)

    def in_swatch(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(places.real * self.along + places.imag * self.across)

    def lying(self, steps: np.ndarray) -> np.ndarray:
        return np.asarray((steps / self.along).real + 1j * (steps / self.across).real)

    def within_one(self, steps: np.ndarray) -> np.ndarray:
        """Return steps in the swatch as they lie, less whole courses and periods."""
        lying = self.lying(steps)
        lying = lying - np.rint(lying.imag / self.height) * complex(self.stagger, self.height)
        return np.asarray(lying.real % self.period + 1j * lying.imag)

    @property
    def lattice(self) -> Lattice:
        """Its last vector is the one across them."""
        steps = self.in_swatch(np.array([self.period, complex(self.stagger, self.height)]))
        return Lattice(planar.pairs(steps)[int(not self.period) :])
