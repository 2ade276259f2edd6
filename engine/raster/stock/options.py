"""Which parts of the swatches may be used, and how."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from numpy.typing import ArrayLike

from ..analysis.repeats.lattice import Lattice

LatticeChoice = str | Lattice | ArrayLike | None
"""The word "auto", None to ignore any lattice, or one or two (x, y) vectors in pixels."""


class SourcingOptions(TypedDict):
    """The keywords that Texture, Wrap and Endless all take."""

    mask: ArrayLike | None
    rotations: Sequence[float]
    mirror: bool
    lattice: LatticeChoice


@dataclass(frozen=True)
class Sourcing:
    """`synthesize` documents each field."""

    mask: ArrayLike | None = None
    match: Sequence[ArrayLike] = ()
    rotations: Sequence[float] = ()
    mirror: bool = False
    scales: Sequence[float] = ()
    lattice: LatticeChoice = "auto"
    patch_size: int | None = None
