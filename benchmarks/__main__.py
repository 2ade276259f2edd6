"""`tools/dev.py bench`: print each figure beside its target, as a Markdown table. Use an idle machine."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from .measuring import Measured, measure

SIDE, TEN_TIMES = 2048, 6476


@dataclass(frozen=True)
class Row:
    work: str
    detail: str
    value: float
    unit: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (self.most is None or self.value <= self.most)

    def __str__(self) -> str:
        target = f"at least {self.least}" if self.least else f"at most {self.most}" if self.most else ""
        return (
            f"| {self.work} | {self.detail} | {self.value:.3g} {self.unit} | {target}{'' if self.met else ' MISSED'} |"
        )


def _brief(run: Measured) -> str:
    return f"{run.seconds:.3g} s, {run.gigabytes:.2f} GB"


def _scaling(job: str, small: Measured, large: Measured) -> Iterator[Row]:
    yield Row(f"{job} at ten times the size", _brief(large), large.seconds / small.seconds, "times the time", most=12)
    yield Row("", "", large.gigabytes / small.gigabytes, "times the memory", most=12)


def texture(_: argparse.Namespace) -> Iterator[Row]:
    ours, gmic = measure("ours.texture", SIDE), measure("peers.gmic", SIDE)
    yield Row(
        "Texture, 512 to 2048",
        f"{_brief(ours)}; G'MIC {_brief(gmic)}",
        gmic.seconds / ours.seconds,
        "times faster",
        least=6,
    )
    small, peer = measure("ours.texture", 1024), measure("peers.resynthesizer", 1024)
    yield Row(
        "Texture, 512 to 1024",
        f"{_brief(small)}; Resynthesizer {_brief(peer)}",
        peer.seconds / small.seconds,
        "times faster",
    )
    yield from _scaling("Texture", ours, measure("ours.texture", TEN_TIMES))
    maps = measure("ours.map_set")
    yield Row("Texture, four 16-bit 2K maps to 8192", f"{maps.seconds:.1f} s", maps.gigabytes, "GB", most=4)
    photo = measure("ours.clean_up")
    yield Row("Clean Up, 12 megapixels", _brief(photo), photo.seconds / ours.seconds, "of a 2048 Texture", most=1)


def grow(_: argparse.Namespace) -> Iterator[Row]:
    ours, peer, many = measure("ours.grow", 10**5), measure("in_blender.poisson", 10**5), measure("ours.grow", 10**6)
    yield Row(
        "Grow, 100,000 elements",
        f"{_brief(ours)}; Poisson scatter {peer.seconds:.2f} s",
        ours.seconds / peer.seconds,
        "times its time",
        most=2.5,
    )
    yield Row("Grow, 1,000,000 elements", f"{many.seconds:.1f} s", many.gigabytes, "GB", most=3)
    yield from _scaling("Grow", ours, many)
    props, empty = measure("in_blender.instances", 10**6), measure("in_blender.instances", 100)
    extra = props.gigabytes - empty.gigabytes
    yield Row("A million props in Blender", f"{props.seconds:.1f} s", extra, "GB beyond Blender's own", most=1)


def wrap(_: argparse.Namespace) -> Iterator[Row]:
    ours, flat = measure("ours.wrap", SIDE), measure("ours.texture", SIDE)
    yield Row("Wrap, 2048", f"{ours.seconds:.1f} s", ours.seconds / flat.seconds, "times a flat Texture", most=10)
    yield Row("", "", ours.gigabytes, "GB", most=2)
    yield from _scaling("Wrap", ours, measure("ours.wrap", TEN_TIMES))


def endless(_: argparse.Namespace) -> Iterator[Row]:
    prepared, flat = measure("ours.prepare_endless"), measure("ours.texture", SIDE)
    yield Row("Endless, preparation", _brief(prepared), prepared.seconds / flat.seconds, "times a 2048 Texture", most=2)
    small, large = measure("ours.region", SIDE), measure("ours.region", TEN_TIMES)
    for work, (ours, gather), most in (
        ("a 2048 region", small.seconds, 2),
        ("a million scattered pixels", measure("ours.scattered").seconds, 30),
    ):
        yield Row(
            f"Endless, {work}",
            f"{1000 * ours:.0f} ms; gather {1000 * gather:.0f} ms",
            ours / gather,
            "times a gather",
            most=most,
        )
    yield from _scaling("Endless", *(Measured(run.seconds[0], run.gigabytes) for run in (small, large)))


def render(_: argparse.Namespace) -> Iterator[Row]:
    for engine in ("CYCLES", "EEVEE"):
        for swatch in ("pebbles", "bricks"):
            ours, tiled = (measure("rendering.walk", swatch, own, engine).seconds for own in (True, False))
            work = f"Endless {swatch} in {engine}"
            if engine == "CYCLES":
                times = f"{ours[0]:.2f} s; tiled {tiled[0]:.2f} s"
                yield Row(f"{work}, a frame", times, ours[0] / tiled[0], "times a plain tile", most=2)
            changes = f"{ours[1]:.4f}; tiled {tiled[1]:.4f}"
            yield Row(f"{work}, flicker", changes, ours[1] / tiled[1], "times a plain tile", most=1.5)


def canvas(_: argparse.Namespace) -> Iterator[Row]:
    measure("ours.prepare_endless")
    for suffix in ("tif", "exr"):
        written = measure("ours.canvas", suffix)
        yield Row(f"Endless, one 32768 .{suffix}", f"{written.seconds:.0f} s", written.gigabytes, "GB", most=1)


def blender(options: argparse.Namespace) -> Iterator[Row]:
    for job, shading in (("texture", ""), ("wrap", ""), ("endless", ""), ("grow", "EVEN"), ("grow", "LIGHTS")):
        mesh = options.mesh if job == "grow" else options.uv_mesh
        first, whole, engine = measure("in_blender.button", job, mesh, shading, 7 if shading else 1).seconds
        yield Row(
            f"{job.title()} in Blender {shading.lower()}",
            f"{first:.1f} s at first, then {whole:.1f} s; engine {engine:.1f} s",
            (whole - engine) / engine,
            "of the engine's time on the rest",
            most=0.3 if job == "grow" else 1,
        )


def drafts(options: argparse.Namespace) -> Iterator[Row]:
    rasters = product(("texture", "wrap", "endless"), ("pebbles", "bricks", "bark"))
    for job, swatch in (*rasters, ("grow", "stipple"), ("grow", "hatching")):
        first, whole, result = measure("in_blender.drafting", job, options.uv_mesh, swatch).seconds
        times = f"first {first:.1f} s, whole {whole:.1f} s, result {result:.1f} s"
        yield Row(f"{job.title()} of {swatch}, the first draft", times, first / result, "of the wait", most=0.1)


def buildings(options: argparse.Namespace) -> Iterator[Row]:
    for model in dict.fromkeys([options.building, None]):
        for swatch in ("bricks", "pebbles"):
            ours, flat = measure("in_blender.building", model, swatch).seconds
            work = f"Wrap {Path(model).stem if model else 'a tower of 12,000 faces'} in {swatch}"
            yield Row(work, f"{ours:.1f} s; Texture {flat:.1f} s", ours / flat, "times a flat Texture", most=3)


def dense(_: argparse.Namespace) -> Iterator[Row]:
    for with_uvs in (True, False):
        run = measure("in_blender.dense", with_uvs)
        whole, block, worker = run.seconds
        yield Row(f"Wrap 2,000,000 triangles with{'' if with_uvs else 'out'} UVs", "", whole, "s", most=38)
        yield Row("", "the longest block", block, "s", most=2)
        yield Row("", f"Blender {run.gigabytes:.2f} GB, worker {worker:.2f} GB", run.gigabytes + worker, "GB", most=2.5)


def retouch(options: argparse.Namespace) -> Iterator[Row]:
    ours, whole = measure("in_blender.stroke", options.uv_mesh).seconds
    yield Row("Redo Here, a stroke", f"{ours:.1f} s; Wrap {whole:.1f} s", ours / whole, "of a Wrap", most=0.2)


def main() -> int:
    every = (texture, grow, wrap, endless, render, canvas, blender, drafts, buildings, dense, retouch)
    groups = {group.__name__: group for group in every}
    parser = argparse.ArgumentParser(prog="dev.py bench", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"{', '.join(groups)} (default: all)")
    inputs = {"swatch": "an image", "drawing": "an SVG", "mesh": "a model to grow on", "uv-mesh": "a model to wrap"}
    inputs["building"] = "a model with many islands"
    for name, meaning in inputs.items():
        parser.add_argument(f"--{name}", type=lambda path: str(Path(path).resolve()), help=meaning)
    options, met = parser.parse_args(), True
    if unknown := set(options.groups) - set(groups):
        parser.error(f"unknown group {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        measure("in_blender.prepare", options.swatch, options.drawing, options.mesh, options.uv_mesh)
        print("| work | measured | figure | target |\n|---|---|---|---|")
        for name in options.groups or groups:
            for row in groups[name](options):
                print(row, flush=True)
                met &= row.met
    return not met


if __name__ == "__main__":
    raise SystemExit(main())
