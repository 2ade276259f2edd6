"""`swatchwork texture`."""

import argparse
import operator
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...engine import files, validate
from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.map_sets import Swatches
from ...engine.parallel import processes
from ...engine.photo.clean_up import MOST_PIXELS
from ...engine.raster import retouch
from ...engine.raster.replay.result import Synthesis
from ...engine.raster.stock.options import SourcingOptions
from ...engine.raster.synthesize import synthesize
from .. import console
from ..files import images, swatches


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
    retouching = options.fill or options.make_tileable is not None  # These keep the swatch's own pixels.
    loaded, sourcings = zip(
        *(swatches.load(group, options, None if retouching else MOST_PIXELS) for group in groups), strict=True
    )
    paths = [swatches.outputs(target, own.roles) for target, own in zip(targets, loaded, strict=True)]
    inputs = [path for one in sets for path in one.values()] + [
        path for path in (options.mask, options.guide, options.fill) if path
    ]
    files.protect(inputs, [path for own in paths for path in own])
    jobs = [(_job(own, sourcing, options),) for own, sourcing in zip(loaded, sourcings, strict=True)]
    with processes.cluster(options.scheduler) as executor:
        for group, own, own_paths, result in zip(
            groups, loaded, paths, processes.run_all(operator.call, jobs, executor, options.jobs), strict=True
        ):
            console.notes([*own.notes, *result.notes])
            profile = swatches.profile_of(group[0]) if retouching else None
            images.write_images(
                own_paths,
                ((image, ROLES[role].kind) for role, image in own.through(result)),
                profile=profile.content if profile else b"",
            )
            for path in own_paths:
                console.wrote(f"{path} ({result.size[0]}x{result.size[1]}, {result.method})")


def _job(own: Swatches, sourcing: SourcingOptions, options: argparse.Namespace) -> Callable[[], Synthesis]:
    seed, progress = options.seed, None if options.each else console.progress
    if (options.fill or options.make_tileable is not None) and len(own.sets) > 1:
        raise SwatchworkError("--fill and --make-tileable work on one image. Add --each for several.")
    if options.fill:
        hole = images.read_image(options.fill, "data")
        return partial(retouch.fill_hole, own.samples[0], hole, seed=seed, progress=progress)
    if options.make_tileable is not None:
        return partial(
            retouch.make_tileable, own.samples[0], border=options.make_tileable, seed=seed, progress=progress
        )
    size = validate.size(options.size.pixels(own.prepared[0].given_size))
    images.check_output(options.output, size)
    return partial(
        synthesize,
        own.samples,
        size,
        options.method,
        options.tileable,
        seed,
        match=own.matched(options.relief),
        guide=options.guide and images.read_image(options.guide),
        patch_size=options.patch_size and round(options.patch_size * own.prepared[0].zoom),
        scales=options.scales,
        effort=options.effort,
        measure=options.measure,
        seam=options.seam,
        guidance=options.guidance,
        progress=progress,
        **own.fitted(sourcing),
    )
