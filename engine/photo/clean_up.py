"""From a snapshot to a clean swatch."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import pixels, validate
from ..parallel.threads import quiet_blas, side_by_side
from . import flaws
from .evening import evened, is_uneven, log_tone
from .framing import lines, tilt, views
from .framing.views import WHOLE, View
from .patching import patch_over

SIDE = 448  # Pixels across the copy that is measured.
SMALLEST = 128  # Pixels each way: in less, light cannot be told from the material.
MOST_PIXELS = 2048**2  # A larger snapshot is reduced. At that size a phone's pixels are mostly blur and noise.
LEAST_SOUND = 0.25  # Of the picture, that must be left to copy from.
LEAST_DETAIL = 0.002  # In log tone: a picture with less shows no material.
SHINY = 1.9  # A surface whose brightest part is this many times as bright as is usual mirrors the lamp.


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A swatch made from a photograph. It can be given wherever an image is taken."""

    image: np.ndarray
    """At the photograph's depth. What is left out is painted over, roughly."""
    mask: np.ndarray | None = None
    """(height, width), true where it should not be copied from; None if nowhere."""
    notes: list[str] = field(default_factory=list)
    """What was done, or why nothing was."""
    zoom: float = 1.0
    """Its pixels to each of the photograph's."""
    shiny: bool = False
    view: View = field(default=WHOLE, repr=False)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.image, dtype) if copy else np.asarray(self.image, dtype)


@quiet_blas()
def clean_photo(
    photo: ArrayLike,
    *,
    light: bool | None = None,
    straighten: bool | None = None,
    litter: bool | None = None,
    mask: ArrayLike | None = None,
    most_pixels: int = MOST_PIXELS,
) -> Cleaned:
    """Return a clean swatch made from a snapshot of a flat surface. An image that is already even stays as it is.

    light: even out light, colour and contrast, and leave out glare and blur.
    straighten: undo tilt and perspective, and straighten crooked rows.
    litter: leave out what does not belong.
    Each is True, False, or None to do it only if the picture is a snapshot.
    mask: an image of the photograph, white where it must not be used. It becomes part of the result's.
    most_pixels: a larger snapshot is reduced by a whole factor.
    """
    given = validate.image(photo, "The photograph")
    marks = None if mask is None else validate.marks(mask, "The mask")
    if marks is not None:
        validate.check_proportions(marks, pixels.size_of(given), "The mask")
    steps, untouched = (light, straighten, litter), Cleaned(given.reshape(np.shape(photo)), _fitted(marks, given))
    if not any(one is None or one for one in steps):
        return untouched
    step = int(np.ceil(np.sqrt(given[..., 0].size / validate.positive(most_pixels, "The most pixels"))))
    step = min(step, max(1, min(given.shape[:2]) // SMALLEST))
    reduced = pixels.reduced(given, step)
    small = pixels.shrink(reduced, SIDE)
    colours, allowed = pixels.colour(small), np.ones(small.shape[:2], bool)
    if marks is not None:
        allowed &= ~_fitted(marks, small)
    obstacle = _obstacle(given, small)
    snapshot = obstacle != "small" and _is_snapshot(colours, allowed)
    if not any(snapshot if one is None else one for one in steps):
        return untouched
    light, straighten, litter = (snapshot if one is None else one for one in steps)
    if not obstacle:
        left_out, found = _flaws(colours, allowed, light, litter)
        known = allowed & ~left_out
        obstacle = "spoilt" if known.mean() < LEAST_SOUND * allowed.mean() or known.mean() < 0.05 else ""
    if obstacle:
        return Cleaned(untouched.image, untouched.mask, [f"Clean Up left the swatch as it is: {_OBSTACLES[obstacle]}."])

    view, done = _view(colours, known) if straighten else (WHOLE, [])
    if view is WHOLE:
        image = reduced.copy() if step == 1 else reduced
    else:
        image = view.of(reduced if step > 2 else given, view.size(pixels.size_of(reduced)), sharp=step != 2)
    measured = view.size(pixels.size_of(known))
    size, shiny = pixels.size_of(image), light and flaws.highlight(colours) > SHINY
    if light:
        seen = ~view.marks(~known, measured)
        pixels.colour(image)[...] = evened(pixels.colour(image), seen, shiny=shiny)
    hidden = pixels.spread_over(view.marks(left_out, measured), size) > 0.2 if left_out.any() else None
    if marks is not None:
        hidden = view.marks(marks, size) | (False if hidden is None else hidden)
    if hidden is not None:
        patch_over(image, hidden)
    if given.dtype.kind == "f" and small.max() <= 1:
        np.minimum(image, 1, out=image)
    done = [*["evened out the light"] * light, *done, *[f"left out {_listed(found)}"] * bool(found)]
    done += [f"made a {size[0]}x{size[1]} swatch"] * (size != pixels.size_of(given))
    return Cleaned(
        pixels.to_depth(image, given.dtype).reshape(*image.shape[:2], *np.shape(photo)[2:]),
        hidden if hidden is not None and hidden.any() else None,
        [f"Clean Up {_listed(done)}."] * bool(done),
        1 / step,
        shiny,
        view,
    )


_OBSTACLES = {
    "small": f"it is under {SMALLEST} pixels across",
    "clear": "it has transparent parts",
    "range": "it has negative, infinite or NaN values",
    "blank": "it shows no detail",
    "spoilt": "too little of it is sharp, lit and free of glare",
}


def _fitted(marks: np.ndarray | None, image: np.ndarray) -> Any:
    return None if marks is None else pixels.resize(marks, pixels.size_of(image)) > 0.01


def _obstacle(given: np.ndarray, small: np.ndarray) -> str:
    if min(given.shape[:2]) < SMALLEST or min(small.shape[:2]) < SMALLEST / 2:
        return "small"
    if not np.isfinite(small).all() or small.min() < 0:
        return "range"
    if pixels.has_alpha(small) and small[..., -1].min() < 0.999:
        return "clear"
    tone = log_tone(pixels.luminance(small))
    return "blank" if np.abs(np.diff(tone, 2)).mean() + np.abs(np.diff(tone, 2, 0)).mean() < 2 * LEAST_DETAIL else ""


def _is_snapshot(colours: np.ndarray, allowed: np.ndarray) -> bool:
    colours = np.nan_to_num(colours, posinf=0).clip(0, None)
    if allowed.mean() < 0.05:
        return False
    return is_uneven(colours, allowed) or tilt.is_askew(lines.find_families(log_tone(colours.mean(axis=2)), allowed))


def _flaws(colours: np.ndarray, allowed: np.ndarray, light: bool, litter: bool) -> tuple[np.ndarray, list[str]]:
    """Return what is to be left out, and its names."""
    found = {"glare": flaws.glare(colours), "dark corners": flaws.gloom(colours)} if light else {}
    known = allowed & ~np.any(list(found.values()), axis=0)
    if known.mean() > 0.05:
        found["blur"], found["litter"] = side_by_side(
            lambda: flaws.blur(colours, known) if light else known & False,
            lambda: flaws.litter(colours, known) if litter else known & False,
        )
    return allowed & np.any(list(found.values()), axis=0), [
        name for name, marks in found.items() if (marks & allowed).any()
    ]


def _view(colours: np.ndarray, known: np.ndarray) -> tuple[View, list[str]]:
    """Return the view in which the surface is square-on and straight, and what that took."""
    tone = log_tone(evened(colours.mean(axis=2, keepdims=True), known)[..., 0])
    size, view, done = pixels.size_of(tone), WHOLE, []
    homography = tilt.facing(lines.find_families(tone, known))
    if homography is not None and (square := views.square_on(homography, size)):
        view, done, size = square, ["undid the tilt"], square.size(size)
        tone, known = view.of(tone[..., None], size)[..., 0], ~view.marks(~known, size)
    if straight := views.straight(tone, known):
        return view.then(straight), [*done, "straightened the rows"]
    return view, done


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]])) if words else ""
