"""`tools/dev.py pictures [NAME...]`: make the manual's pictures again, in docs/pictures."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from .. import engine
from ..addon.gallery import catalog
from ..cli.files.images import read_image
from ..engine import pixels
from .scenes import SCENES, make

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "pictures"
WIDTH, HERO_WIDTH, GAP = 900, 1300, 12
SWATCH_SHOWN = {"hatching": "hatching", "live": "stipple"}
SHOWN = (  # A job, its swatch and scene, and the part of that picture and its zoom.
    ("Texture", "cobbles", "", (0.5, 0.5), 1.0),
    ("Wrap", "bricks", "building", (0.5, 0.5), 1.0),
    ("Endless", "pebbles", "beach", (0.5, 0.5), 1.0),
    ("Grow", "mixed_wood", "valley", (0.6, 0.7), 1.2),
)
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
    swatches = [read_image(catalog.path(name)) for name in ("cobbles", "bricks")]
    rows = [_row(swatch, engine.synthesize(swatch, (2048, 768), tileable=True).image) for swatch in swatches]
    _write("texture", _row(*(row.swapaxes(0, 1) for row in rows)).swapaxes(0, 1))


def scene(name: str) -> None:
    image = read_image(make(name, Path("output")))
    if name in SWATCH_SHOWN:
        image = _row(engine.read_pattern(catalog.path(SWATCH_SHOWN[name])).preview(220, by_class=False), image)
    _write(name, image, HERO_WIDTH if name in ("ink", "churchyard", "valley", "live", "endless") else WIDTH)


def jobs() -> None:
    """Each job's swatch beside a part of its picture, from those that the other scenes have written."""
    sheet, font = Image.new("RGB", (1320, 616), "white"), ImageFont.load_default(22)
    tiled = engine.synthesize(read_image(catalog.path("cobbles")), (2048, 1182), tileable=True).image
    for place, (job, swatch, scene, middle, zoom) in enumerate(SHOWN):
        left, top = 664 * (place % 2), 312 * (place // 2)
        whole = Image.open(Path("output", f"{scene}.png")).convert("RGB") if scene else Image.fromarray(tiled)
        wider = ImageOps.fit(whole, (round(520 * zoom), round(300 * zoom)), centering=middle)
        x, y = round(middle[0] * (wider.width - 520)), round(middle[1] * (wider.height - 300))
        sheet.paste(wider.crop((x, y, x + 520, y + 300)), (left + 136, top))
        small = Image.open(catalog.path(swatch) if swatch in catalog.IMAGES else catalog.thumbnail(swatch))
        sheet.paste(small.resize((130, 130), Image.Resampling.LANCZOS), (left, top + 36))
        ImageDraw.Draw(sheet).text((left + 2, top + 4), job, "black", font)
    _write("jobs", np.array(sheet), sheet.width)


def screenshots(folder: Path) -> None:
    """Each job's panel before it starts and while it runs, then the viewport with its result."""
    for job in JOBS:
        ready, running, done = (
            read_image(folder / f"{job}-{state}.png")[50:720] for state in ("ready", "running", "done")
        )
        _write(f"{job}-panel", _row(ready[:, -285:], running[:, -285:], done[:, -960:]), HERO_WIDTH)


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py pictures")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"texture, jobs, {', '.join(SCENES)} (default: all)")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="instead, cut those of tools/window_test.py")
    options = parser.parse_args()
    if options.screenshots:
        screenshots(options.screenshots)
        return
    for name in options.names or ["texture", *SCENES, "jobs"]:
        if name in ("texture", "jobs"):
            (texture if name == "texture" else jobs)()
        elif name in SCENES:
            scene(name)
        else:
            parser.error(f"there is no picture named {name}")


if __name__ == "__main__":
    main()
