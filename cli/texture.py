"""`swatchwork texture`."""

import argparse
from pathlib import Path
from typing import Any

from ..engine import executors, files, validate
from ..engine.errors import SwatchworkError
from ..engine.formats.map_names import ROLES
from ..engine.map_sets import Swatches
from ..engine.raster import retouch
from ..engine.raster.result import Synthesis
from ..engine.raster.synthesis import synthesize
from . import console, images, swatches


def run(options: argparse.Namespace) -> None:
    images.check_output(options.output)
    sets = [swatches.map_files(path, options.maps) for path in options.swatches]
    groups, targets = [sets], [options.output]
    if options.each:
        groups, targets = (
            [[one] for one in sets],
            [Path(str(options.output).replace("{name}", path.stem)) for path in options.swatches],
        )
        if len(set(targets)) < len(targets):
            raise SwatchworkError("With --each, put {name} in the output, and give the swatches different names.")
    loaded = [swatches.load(group, options) for group in groups]
    paths = [swatches.outputs(target, own.roles) for target, own in zip(targets, loaded, strict=True)]
    inputs = [path for one in sets for path in one.values()] + [
        path for path in (options.mask, options.guide, options.fill) if path
    ]
    files.protect(inputs, [path for own in paths for path in own])
    jobs = [_job(own, options) for own in loaded]
    with executors.cluster(options.scheduler) as executor:
        for own, own_paths, result in zip(
            loaded, paths, executors.run_all(_work, jobs, executor, options.jobs), strict=True
        ):
            console.notes(result.notes)
            images.write_images(
                own_paths,
                ((result.apply(own.maps(role), kind=ROLES[role].kind), ROLES[role].kind) for role in own.roles),
            )
            for path in own_paths:
                console.wrote(f"{path} ({result.size[0]}x{result.size[1]}, {result.method})")


def _job(own: Swatches, options: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    common = {"seed": options.seed, "progress": None if options.each else console.progress}
    if options.fill or options.make_tileable is not None:
        if len(own.sets) > 1:
            raise SwatchworkError("--fill and --make-tileable work on one image. Add --each for several.")
        if options.fill:
            return retouch.fill_hole, {
                "image": own.samples[0],
                "hole": images.read_image(options.fill, "data"),
                **common,
            }
        return retouch.make_tileable, {"image": own.samples[0], "border": options.make_tileable, **common}
    size = validate.size(options.size.pixels(own.samples[0].shape[1::-1]))
    images.check_output(options.output, size)
    named = {
        name: getattr(options, name)
        for name in ("method", "tileable", "patch_size", "scales", "effort", "measure", "seam", "guidance")
    }
    guide = options.guide and images.read_image(options.guide)
    return synthesize, {
        "sample": own.samples,
        "size": size,
        "match": own.matched(options.relief),
        "guide": guide,
        **named,
        **swatches.sourcing(options, len(own.sets)),
        **common,
    }


def _work(function: Any, arguments: dict[str, Any]) -> Synthesis:
    return function(**arguments)
