"""`tools/dev.py pictures [NAME...]`: make the manual's pictures again, in docs/pictures."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image

from .. import engine
from ..addon.gallery import catalog
from ..cli.files.images import read_image
from ..engine import pixels
from .scenes import SCENES, make

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "pictures"
WIDTH, HERO_WIDTH, GAP = 900, 1300, 12
SWATCH_SHOWN = {"hatching": "hatching", "live": "stipple"}
JOBS = ("texture", "wrap", "endless", "grow")


def _write(name: str, image: np.ndarray, width: int = WIDTH) -> None:
    zoom = min(1.0, width / image.shape[1])
    small = pixels.resize(image, (round(image.shape[1] * zoom), round(len(image) * zoom)))
    Image.fromarray(pixels.to_depth(small, np.uint8)).save(FOLDER / f"{name}.jpg", quality=80, optimize=True)
    print(f"Wrote {name}.jpg", flush=True)


def _row(*images: np.ndarray) -> np.ndarray:
    """Put pictures side by side on white, with their tops in line."""
    height, parts = max(map(len, images)), (pixels.to_rgb(image) for image in images)
    padded = [np.pad(part, ((0, height - len(part)), (0, GAP), (0, 0)), constant_values=1) for part in parts]
    return np.hstack(padded)[:, :-GAP]


def texture() -> None:
    swatches = [read_image(catalog.path(name)) for name in ("pebbles", "bricks")]
    rows = [_row(swatch, engine.synthesize(swatch, (2048, 768), tileable=True).image) for swatch in swatches]
    _write("texture", _row(*(row.swapaxes(0, 1) for row in rows)).swapaxes(0, 1))


def scene(name: str) -> None:
    image = read_image(make(name, Path("output")))
    if name in SWATCH_SHOWN:
        image = _row(engine.read_pattern(catalog.path(SWATCH_SHOWN[name])).preview(220, by_class=False), image)
    _write(name, image, HERO_WIDTH if name in ("ink", "churchyard", "valley", "live", "endless") else WIDTH)


def screenshots(folder: Path) -> None:
    """Each job's panel before it starts and while it runs, then the viewport with its result."""
    for job in JOBS:
        ready, running, done = (
            read_image(folder / f"{job}-{state}.png")[50:720] for state in ("ready", "running", "done")
        )
        _write(f"{job}-panel", _row(ready[:, -285:], running[:, -285:], done[:, -960:]), HERO_WIDTH)


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py pictures")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"texture, {', '.join(SCENES)} (default: all)")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="instead, cut those of tools/window_test.py")
    options = parser.parse_args()
    if options.screenshots:
        screenshots(options.screenshots)
        return
    for name in options.names or ["texture", *SCENES]:
        if name == "texture":
            texture()
        elif name in SCENES:
            scene(name)
        else:
            parser.error(f"there is no picture named {name}")


if __name__ == "__main__":
    main()
