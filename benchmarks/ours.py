"""The engine's cases. Their inputs are the files that `in_blender.prepare` leaves in the current folder."""

from pathlib import Path

import numpy as np

from ..cli.files.images import read_image
from ..cli.main import main
from ..engine import pixels
from ..engine.elements.grow import grow_on_mesh, scale_for_count
from ..engine.elements.pattern.from_drawing import read_pattern
from ..engine.endless.prepare import build_endless
from ..engine.formats.endless.saving import load_endless, save_endless
from ..engine.map_sets import Swatches
from ..engine.photo.clean_up import clean_photo
from ..engine.preparing import Preparation
from ..engine.raster.synthesize import synthesize
from ..engine.surface.mesh import Mesh
from ..engine.wrap.on_mesh import synthesize_on_mesh
from .measuring import timed

FAR = 10**6


def _swatch() -> np.ndarray:
    return read_image(Path("swatch.png"))


def texture(side: int) -> float:
    swatch = _swatch()
    return timed(lambda: synthesize(swatch, (side, side)).image)


def map_set() -> float:
    """Four 16-bit 2K maps to 8K, with all four results held at once."""
    colour = pixels.to_depth(pixels.resize(_swatch(), (2048, 2048)), np.uint16)
    maps = {
        "color": colour,
        "roughness": colour[..., :1].copy(),
        "normal": colour.copy(),
        "height": colour[..., 1:2].copy(),
    }
    swatches = Swatches.prepare([(maps, Preparation())])
    return timed(lambda: dict(swatches.through(synthesize(swatches.samples, (8192, 8192), match=swatches.matched()))))


def clean_up() -> float:
    """A 12-megapixel snapshot of the swatch, darker toward its corners and one side."""
    y, x = np.ogrid[-0.4:0.4:3024j, -0.5:0.5:4032j]
    light = np.exp(0.5 * x - 1.2 * (x**2 + y**2)).astype(np.float32)
    planes = np.moveaxis(_swatch(), 2, 0)
    photo = np.dstack([pixels.to_depth(pixels.resize(one, (4032, 3024)) * light, np.uint8) for one in planes])
    return timed(lambda: clean_photo(photo, light=True, straighten=True, litter=True))


def grow(count: int) -> float:
    pattern, mesh = read_pattern("drawing.svg"), dict(np.load("mesh.npz"))
    scale = scale_for_count(pattern, Mesh(mesh["vertices"], mesh["faces"]).area, count)
    return timed(lambda: grow_on_mesh(pattern, mesh["vertices"], mesh["faces"], scale=scale))


def wrap(side: int) -> float:
    """The surface holds as many swatches as a flat Texture of the same size does."""
    swatch, mesh = _swatch(), dict(np.load("uv_mesh.npz"))
    scale = swatch.shape[1] / side * float(np.sqrt(Mesh(mesh["vertices"], mesh["faces"]).area))
    return timed(lambda: synthesize_on_mesh(swatch, size=(side, side), scale=scale, **mesh).image)


def prepare_endless() -> float:
    swatch = _swatch()
    return timed(lambda: save_endless(build_endless(swatch), "swatch.endless"))


def region(side: int) -> list[float]:
    """Return the time of a region, and of gathering as many pixels from the swatch."""
    texture, flat = load_endless("swatch.endless"), _swatch().reshape(-1, 3)
    index = np.arange(side**2) % len(flat)
    return [timed(lambda: texture.region(FAR, FAR, side, side), 5), timed(lambda: flat.take(index, axis=0), 5)]


def scattered() -> list[float]:
    """Return the time of a million scattered pixels, and of as many at random from the same atlas."""
    texture, rng = load_endless("swatch.endless"), np.random.default_rng(0)
    flat = texture.atlas().reshape(-1, 3)
    xy, index = rng.integers(-FAR, FAR, (10**6, 2)), rng.integers(len(flat), size=10**6)
    return [timed(lambda: texture.sample(xy), 5), timed(lambda: flat.take(index, axis=0), 5)]


def canvas(suffix: str) -> float:
    """Write one tiled file of 32768 by 32768 pixels."""
    path, statuses = Path(f"canvas.{suffix}"), list[int]()
    seconds = timed(lambda: statuses.append(main(["endless", "swatch.endless", "-o", str(path), "--size", "32768"])))
    if any(statuses):
        raise SystemExit(1)
    path.unlink()
    return seconds
