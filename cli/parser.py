"""Every command's arguments."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import __version__
from ..addon.gallery.looks import LOOKS
from ..engine.formats.papers import PAPERS

METHODS = ("auto", "collage", "hybrid", "quilt", "lattice", "tile", "fourier")
CLEAN_UP_STEPS = ("light", "straighten", "litter")
NUMBER = r"\d+(?:\.\d+)?"
PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}


@dataclass(frozen=True)
class Size:
    """A multiple of the swatch ("4x"), pixels ("2048x1024", "2048") or a physical size ("300x300mm")."""

    width: float
    height: float
    unit: str = ""

    def resolve(self, swatch: tuple[float, float], per_inch: float = 96) -> tuple[float, float]:
        across, down = swatch if self.unit == "x" else (per_inch / PER_INCH[self.unit],) * 2 if self.unit else (1, 1)
        return self.width * across, self.height * down

    def pixels(self, swatch: tuple[float, float], dpi: float = 96) -> tuple[int, int]:
        width, height = self.resolve(swatch, dpi)
        return round(width), round(height)


def size(text: str) -> Size:
    found = re.fullmatch(rf"({NUMBER})(?:[x\u00d7]({NUMBER}))?(x|mm|cm|in)?", text.strip().lower())
    if not found or not float(found[1]) or not float(found[2] or 1):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 2048x1024, 4x or 300x300mm")
    return Size(float(found[1]), float(found[2] or found[1]), found[3] or "")


def numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in re.split(r"[,;\s]+", text.strip())]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers such as 0,90,180") from None


def lattice(text: str) -> Any:
    return {"auto": "auto", "none": None}[text] if text in ("auto", "none") else numbers(text)


def clean_up(text: str) -> list[str]:
    steps = re.split(r"[,\s]+", text.strip().lower())
    if steps not in (["auto"], ["off"]) and not set(steps) <= set(CLEAN_UP_STEPS):
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, off, or some of {','.join(CLEAN_UP_STEPS)}")
    return steps


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="swatchwork", description="Cover any surface with more of a small swatch.")
    parser.add_argument("--version", action="version", version=f"swatchwork {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, add_arguments) in {
        "texture": ("make a larger image from a swatch", _texture),
        "analyze": ("measure a swatch and draw its lattice", _analyze),
        "endless": ("prepare a texture that never repeats, and write parts of it", _endless),
        "pattern": ("fill a page with a drawing's elements", _pattern),
        "wrap": ("synthesize a material on a mesh, into its UVs (needs bpy)", _wrap),
        "grow": ("arrange a drawing's elements on a mesh (needs bpy)", _grow),
        "draw": ("draw a model or a scene in a finished look (needs bpy)", _draw),
        "heal": ("heal the seams or a region of a mesh's texture (needs bpy)", _heal),
        "export": ("name and pack a map set for a game engine", _export),
        "compare": ("compare methods on a page, or summarise rankings", _compare),
    }.items():
        add_arguments(commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + "."))
    return parser


def _output(parser: argparse.ArgumentParser, meaning: str, required: bool = True) -> None:
    parser.add_argument("-o", "--output", type=Path, required=required, metavar="OUT", help=meaning)
    parser.add_argument("--seed", type=int, default=0, help="another number gives another result (default: 0)")


def _sourcing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("using the swatch").add_argument
    add("--maps", action="store_true", help="find the swatch's other maps by name, and write them all")
    add("--no-relief", dest="relief", action="store_false", help="do not let height or normals guide the match")
    add("--mask", type=Path, help="an image, white where the swatch must not be used")
    add("--rotations", type=numbers, default=[], metavar="DEGREES", help="also lay patches turned, e.g. 90,180,270")
    add("--mirror", action="store_true", help="also lay patches mirrored")
    add("--lattice", type=lattice, default="auto", metavar="VECTORS", help="auto, none, or x,y[,x,y] in pixels")
    add(
        "--clean-up",
        type=clean_up,
        default="auto",
        metavar="STEPS",
        help="make a clean swatch of a snapshot: auto (default), off, or some of light,straighten,litter",
    )
    add(
        "--derive-maps",
        action="store_true",
        help="also write height, normals, roughness and occlusion for a lone image",
    )
    add("--flatten", action="store_true", help="even out a photograph's light first")
    add("--corners", type=numbers, metavar="X,Y,...", help="rectify first: four corners, clockwise from the top left")


def _workers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("workers").add_argument
    add("--jobs", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")


def _texture(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatches", type=Path, nargs="+", metavar="SWATCH", help="several are combined into one result, unless --each")
    _output(parser, "a PNG, JPEG, TIFF, WebP or EXR file; with --each, {name} stands for each swatch's name")
    add("--size", type=size, default="2x", help="2048x1024, or a multiple of the swatch such as 4x (default: 2x)")
    add("--method", choices=METHODS, default="auto")
    add("--tileable", action="store_true", help="make opposite borders meet")
    add("--each", action="store_true", help="make one result for each swatch")
    add("--guide", type=Path, help="an image whose light and dark steer the result")
    retouch = parser.add_mutually_exclusive_group().add_argument
    retouch(
        "--make-tileable",
        type=float,
        nargs="?",
        const=0.2,
        metavar="BORDER",
        help="keep the size and change only a border, a share of each side (default: 0.2)",
    )
    retouch("--fill", type=Path, metavar="HOLE", help="keep the size and fill what is white in this image")
    _sourcing(parser)
    add = parser.add_argument_group("rare settings").add_argument
    add("--scales", type=numbers, default=[], help="also lay patches at these scales, e.g. 0.8,1.25")
    add("--patch-size", type=int, metavar="PIXELS")
    add("--effort", type=float, default=1.0, help="time spent mending seams: 0.1 is a draft, 4 is thorough")
    add("--measure", choices=("ssd", "ncc"), default="ssd", help="how the lattice method matches")
    add("--seam", choices=("cut", "blend"), default="cut", help="how the lattice method joins")
    add(
        "--guidance",
        choices=("patch", "pixel", "cluster"),
        default="patch",
        help="how the fourier method follows its mask",
    )
    _workers(parser)


def _analyze(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatch", type=Path, metavar="SWATCH", help="an image or an SVG")
    add("-o", "--output", type=Path, metavar="PICTURE", help="draw the lattice, or an SVG's classes, over the swatch")
    add("--json", action="store_true", help="print the findings as JSON")
    add("--fourier-mask", type=Path, metavar="PICTURE", help="write the swatch's regular part alone")
    add("--size", type=size, default="2x", help="of the Fourier mask, and to find a tileable size near (default: 2x)")


def _endless(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatch", type=Path, metavar="SWATCH", help="an image, or a saved .endless file")
    _output(parser, "an .endless file to save, or an image; TIFF and EXR are tiled and may be huge")
    parser.set_defaults(seed=None)
    add(
        "--size",
        type=size,
        default="4x",
        help="of the region or of each tile: 2048x1024, 4x or 300x300mm (default: 4x)",
    )
    add(
        "--origin",
        type=numbers,
        default=[0, 0],
        metavar="X,Y",
        help="the top-left pixel; write --origin=-5,9 if negative",
    )
    add("--dpi", type=float, help="pixels to the inch, stored in the files (default for physical sizes: 300)")
    run = parser.add_mutually_exclusive_group().add_argument
    run("--tiles", type=int, metavar="N", help="write a numbered run of distinct tiles; run again to resume")
    run("--udim", type=size, metavar="COLUMNSxROWS", help="write UDIM tiles that join up")
    add("--sheet", type=Path, metavar="PICTURE", help="write the interchangeable patches, numbered, for review")
    add("--reject", type=numbers, default=[], metavar="NUMBERS", help="leave out these patches of the sheet")
    _sourcing(parser)
    _workers(parser)


def _arrangement(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("arrangement").add_argument
    add("--amount", type=float, default=1.0, help="the density where it is greatest; 1 is the swatch's own")
    add("--pen-weight", type=float, default=1.0, help="draw lines and dots this many times as thick")
    add("--spread", action="store_true", help="in light areas move elements apart instead of leaving some out")
    add(
        "--regular",
        action=argparse.BooleanOptionalAction,
        help="hold the swatch's repeat exactly (default: if it has one)",
    )
    add("--patch-size", type=float, metavar="SPACINGS", help="the radius copied at each seed")
    add("--visibility", type=float, metavar="SPACINGS", help="the radius compared at each seed")


def _tone(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--invert", action="store_true", help="swap dense and bare")
    parser.add_argument("--contrast", type=float, default=1.0, help="above 1, a sharper change from bare to dense")


def _pattern(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatch", type=Path, metavar="SWATCH.svg")
    _output(parser, "an SVG file")
    add("--size", type=size, default="4x", help="4x, 800x600 (CSS pixels) or 210x297mm (default: 4x)")
    add("--tileable", action="store_true", help="make opposite borders meet")
    add(
        "--density",
        type=Path,
        metavar="IMAGE",
        help="denser where this image is dark; a size like 4x takes its proportions",
    )
    _tone(parser)
    _arrangement(parser)
    _plotter(parser)


def _plotter(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("pen plotter").add_argument
    add("--paper", type=str.upper, choices=list(PAPERS), help="fit the SVG to this sheet, with a layer for each pen")
    add("--margin", type=float, default=10.0, metavar="MM", help="(default: 10)")
    add("--pen-width", type=float, default=0.3, metavar="MM", help="(default: 0.3)")
    add("--print", dest="plotter", action="store_false", help="keep tapered lines and fills on the sheet")
    add("--hatch-fills", action="store_true", help="fill filled shapes with lines, instead of only outlining them")


def _on_mesh(parser: argparse.ArgumentParser, meaning: str) -> None:
    add = parser.add_argument
    add("mesh", type=Path, metavar="MESH", help="an OBJ, glTF, PLY, STL, FBX or .blend file")
    _output(parser, meaning)
    add("--object", metavar="NAME", help="which of the file's meshes (default: the active one, or the largest)")
    add("--applied-copy", action="store_true", help="work on a copy of the mesh that has its modifiers applied")
    add("--scale", type=float, help="the world length that the swatch's width covers (default: to suit the mesh)")
    add(
        "--direction",
        choices=("axis", "smooth", "curvature", "uv"),
        default="axis",
        help="what the swatch's up follows",
    )
    add("--axis", type=numbers, default=[0, 0, 1], metavar="X,Y,Z")
    add("--symmetry", choices=("1", "2", "4"), default="1", help="of the smoothest field")
    add("--angle", type=float, default=0.0, metavar="DEGREES", help="turn the swatch on the surface")
    add(
        "--shading",
        choices=("lights", "direction", "occlusion", "even"),
        default="lights",
        help="what makes the dark areas",
    )
    add(
        "--light",
        type=numbers,
        default=[-0.5, -0.6, 0.62],
        metavar="X,Y,Z",
        help="toward the light, for --shading direction",
    )
    add("--shading-image", type=Path, metavar="IMAGE", help="shade by this image in the mesh's UVs instead")
    _tone(parser)
    parser.set_defaults(contrast=1.5)


def _wrap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("swatch", type=Path, metavar="SWATCH")
    _on_mesh(parser, "a .blend, .glb, .gltf, or an image to write in the mesh's UVs")
    parser.add_argument("--size", type=size, default="2048", help="of each image (default: 2048)")
    parser.add_argument("--second", type=Path, metavar="SWATCH", help="another swatch, shown where the mesh is dark")
    add = parser.add_argument_group("buildings").add_argument
    add("--aligned", action="store_true", help="lay a tileable texture by new UVs in world scale, and bake nothing")
    add("--udims", type=int, default=1, metavar="N", help="spread new UVs over so many UDIM tiles")
    add("--slot", default="", metavar="MATERIAL", help="wrap only the faces of this material, or slot number")
    add("--all-objects", action="store_true", help="wrap all of the file's meshes as one surface")
    _sourcing(parser)


def _heal(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("mesh", type=Path, metavar="MESH", help="an OBJ, glTF, PLY, FBX or .blend file")
    add("image", type=Path, nargs="?", metavar="IMAGE", help="its texture (default: the maps of its material)")
    _output(parser, "an image, a .blend, a .glb or a .gltf")
    add("--object", metavar="NAME", help="which of the file's meshes (default: the active one, or the largest)")
    add("--maps", action="store_true", help="find the image's other maps by name, and heal them all")
    add("--region", type=Path, metavar="MASK", help="make anew what is white in this image (default: heal the seams)")
    add("--paint", type=Path, metavar="SWATCH", help="cover the region with this swatch instead")
    add("--scale", type=float, default=0.0, help="the world length that the swatch's width covers")


def _grow(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("swatch", type=Path, metavar="SWATCH.svg")
    _on_mesh(parser, "a .blend, .glb, .gltf, an .svg from the camera, or a rendered .png")
    parser.add_argument(
        "--count", type=int, help="choose the scale that gives about this many elements at full density"
    )
    parser.add_argument(
        "--as", dest="form", choices=("instances", "curves", "grease-pencil", "image"), default="instances"
    )
    parser.add_argument("--no-shrink", dest="shrink", action="store_false", help="never make an element smaller to fit")
    parser.add_argument("--size", type=size, help="of a render, an SVG or a baked image")
    add = parser.add_argument_group("ink").add_argument
    add("--outline", action="store_true", help="draw silhouettes, creases and borders in the swatch's pen")
    add("--tones", choices=("auto", "swatch", "cross", "swell"), default="auto", help="how the deepest shade is made")
    add("--on-page", action="store_true", help="give marks one size in the picture, near or far")
    add("--all-objects", action="store_true", help="draw all that a render of the file would show")
    _arrangement(parser)
    _plotter(parser)


def _draw(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("look", type=lambda text: text.replace("-", "_"), choices=list(LOOKS), metavar="LOOK", help=", ".join(LOOKS))
    add("mesh", type=Path, metavar="SCENE", help="a .blend file, or an OBJ, glTF, PLY, STL or FBX model")
    _output(parser, "an image or an SVG file")
    add("--size", type=size, help="of the picture (default: a .blend file's own, or 1400)")
    add(
        "--light",
        type=numbers,
        default=[-0.5, -0.6, 0.62],
        metavar="X,Y,Z",
        help="toward the sun, if there is no light",
    )
    _plotter(parser)


def _export(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatch", type=Path, metavar="MAPS", help="any map of a set, or its folder or zip")
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="where the PNG files go")
    add("--preset", type=str.lower, choices=("gltf", "unreal", "unity", "godot"), default="gltf")
    add("--name", help="what the files are called after (default: what the maps' names share)")


def _compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("swatches", type=Path, nargs="*", metavar="SWATCH")
    _output(parser, "the HTML page (default: comparison.html)", required=False)
    add(
        "--methods",
        type=lambda text: text.split(","),
        default=["auto", "hybrid", "quilt"],
        help="default: auto,hybrid,quilt",
    )
    add(
        "--other",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="another tool's output; {name} and {folder} stand for the swatch's",
    )
    add("--size", type=size, help="of each result (default: 2 by 3 swatches, as in the study)")
    add(
        "--holdout",
        action="store_true",
        help="use the top-left third as the swatch and the right two thirds as a hidden reference",
    )
    add("--ranks", type=Path, nargs="+", metavar="FILE", help="summarise ranking CSV files instead")
    add("--json", action="store_true", help="print the summary of ranks as JSON")
