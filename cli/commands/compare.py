"""`swatchwork compare`."""

import argparse
import base64
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from ... import engine
from ...engine import files, validate
from ...engine.errors import SwatchworkError
from ...engine.evidence import energy, ranks
from ...engine.formats.png import encode_png
from .. import console
from ..files.images import read_image
from ..parser import METHODS

REFERENCE = "reference"
SIGNIFICANCE = 0.01  # The thesis's level.


def run(options: argparse.Namespace) -> None:
    if bool(options.ranks) == bool(options.swatches):
        raise SwatchworkError("Give either swatches to compare methods on, or --ranks with ranking files.")
    if options.ranks:
        _print_ranks(ranks.read_rankings(options.ranks), options.json)
        return
    output = options.output or Path("comparison.html")
    methods = list(dict.fromkeys(validate.choice(method, METHODS, "method") for method in options.methods if method))
    others = [_other_files(options.other, path, [*methods, REFERENCE]) for path in options.swatches]
    files.protect([*options.swatches, *(path for own in others for path in own.values())], [output])
    textures = [
        {"name": name, **_compare(path, own, methods, options)}
        for name, path, own in zip(_names(options.swatches), options.swatches, others, strict=True)
    ]
    # With "<" escaped, no name can end the script element that holds the data.
    data = json.dumps(textures).replace("<", "\\u003c")
    files.write_text(
        output, Path(__file__).with_name("compare_page.html").read_text(encoding="utf-8").replace("/*DATA*/", data)
    )
    console.wrote(output)


def _names(paths: list[Path]) -> list[str]:
    for names in ([p.stem for p in paths], [p.resolve().parent.name for p in paths], [str(p) for p in paths]):
        if len(set(names)) == len(paths):
            return names
    raise SwatchworkError("A swatch is named twice.")


def _other_files(given: list[str], swatch: Path, taken: list[str]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for name, equals, pattern in (text.partition("=") for text in given):
        if not name or not equals or name in (*taken, *found):
            raise SwatchworkError(
                f"--other takes NAME=FILE, with a name not used already, not {name + equals + pattern!r}."
            )
        found[name] = files.existing(pattern.replace("{name}", swatch.stem).replace("{folder}", str(swatch.parent)))
    return found


def _compare(path: Path, others: dict[str, Path], methods: list[str], options: argparse.Namespace) -> dict[str, Any]:
    sample, given = read_image(path), {name: read_image(file) for name, file in others.items()}
    if options.holdout:
        sample, given[REFERENCE] = energy.hold_out(sample)
    height, width = sample.shape[:2]
    size = options.size.pixels((width, height)) if options.size and not options.holdout else (2 * width, 3 * height)
    synthesize, results = engine.synthesize, []
    for method in methods:
        start = time.perf_counter()
        try:
            image = synthesize(sample, size, method, seed=options.seed).image
        except SwatchworkError as error:
            if method not in ("lattice", "tile"):
                raise
            console.note(f"{path.name}: {method} is left out. {error}")
            continue
        results.append(_result(method, sample, image, time.perf_counter() - start))
    return {
        "swatch": _picture(sample),
        "results": results + [_result(name, sample, image, None) for name, image in given.items()],
    }


def _result(name: str, sample: np.ndarray, image: np.ndarray, seconds: float | None) -> dict[str, Any]:
    return {
        "method": name,
        "seconds": seconds,
        "energy": energy.texture_energy(sample, np.nan_to_num(image)),
        **_picture(image),
    }


def _picture(image: np.ndarray) -> dict[str, Any]:
    return {
        "width": image.shape[1],
        "picture": "data:image/png;base64," + base64.b64encode(encode_png(np.nan_to_num(image))).decode(),
    }


def _print_ranks(rankings: ranks.Rankings, as_json: bool) -> None:
    summaries = {texture: ranks.summarise(people) for texture, people in rankings.items()}
    total = ranks.overall(rankings)
    if as_json:
        print(
            json.dumps(
                {
                    "textures": {name: _plain(summary) for name, summary in summaries.items()},
                    "overall": total and _plain(total),
                }
            )
        )
        return
    for name, summary in [*summaries.items(), *([("All textures", total)] if total else [])]:
        print(f"{name}: {summary.participants} participants, Kendall's W {summary.kendalls_w:.3f}")
        methods = list(summary.mean_ranks)
        width = max(map(len, methods))
        print(f"    {'':{width}}  mean rank  Wilcoxon p against the methods above (* under {SIGNIFICANCE})")
        for index, method in enumerate(methods):
            tests = (summary.wilcoxon[better, method] for better in methods[:index])
            print(
                f"    {method:{width}}  {summary.mean_ranks[method]:9.2f}  "
                + "".join(f"{p:.3f}{'*' if p < SIGNIFICANCE else ' '} " for p in tests)
            )
    if total is None:
        console.note("The textures were ranked with different methods, so there is no overall figure.")


def _plain(summary: ranks.Summary) -> dict[str, Any]:
    return {**vars(summary), "wilcoxon": [{"methods": pair, "p": p} for pair, p in summary.wilcoxon.items()]}
