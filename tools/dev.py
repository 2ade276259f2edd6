"""Set up, test, demonstrate and package Swatchwork. It needs only Python; see docs/development.md."""

from __future__ import annotations

import argparse
import subprocess
import sys

import environments
import matrix
import release
from environments import ROOT, SetupError, run

COMMANDS = {
    "demo": "build a scene, and write a PNG and a .blend to output/; name scenes, or 'all'",
    "test": "run the tests; further arguments go to pytest",
    "lint": "run ruff and mypy",
    "build": "make the extension zip in dist/; --for BLENDER chooses one, and --all makes all",
    "matrix": "install the zip and run all four jobs on every minor version of bpy; name some, or none for all",
    "bench": "run the benchmarks; name some, or none for all",
    "pictures": "render the manual's pictures again; name some, or none for all",
}


def main() -> int:
    listing = "\n".join(f"  {name:10}{meaning}" for name, meaning in COMMANDS.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    try:
        _dispatch(options.command, options.arguments)
    except SetupError as error:
        print(f"dev.py: {error}", file=sys.stderr)
        return 1
    except subprocess.CalledProcessError as error:
        print(f"dev.py: {options.command} failed.", file=sys.stderr)
        return error.returncode if error.returncode > 0 else 1
    return 0


def _dispatch(command: str, arguments: list[str]) -> None:
    if command == "build":
        _build(arguments)
        return
    python = environments.development(bench=command == "bench")
    if command == "demo":
        run(python, "-P", "-m", "swatchwork.demo_scenes", *arguments)
    elif command == "pictures":
        run(python, "-P", "-m", "swatchwork.demo_scenes.pictures", *arguments)
    elif command == "bench":
        run(python, "-P", "-m", "swatchwork.benchmarks", *arguments)
    elif command == "test":
        run(python, "-P", "-m", "pytest", *(arguments or ["--numprocesses=2", "--dist=worksteal"]))
    elif command == "lint":
        _lint(python)
    else:
        matrix.run_all(python, arguments)


def _build(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="dev.py build")
    which = parser.add_mutually_exclusive_group().add_argument
    which("--all", action="store_true", help="for every Blender from blender.org")
    which("--for", dest="wanted", metavar="BLENDER", help="a Blender program, or a name such as linux-x64-py3.13")
    parser.add_argument("--no-alias", action="store_true", help="for the extensions platform: without swatchwork_api")
    options = parser.parse_args(arguments)
    zips = release.ALL if options.all else [release.chosen(options.wanted or f"{release.this_platform()}-py3.11")]
    python = environments.development(bench=False)
    for platform, version in zips:
        print("Wrote", release.build(python, platform, version, ROOT / "dist", alias=not options.no_alias))


def _lint(python: str) -> None:
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    mypy = [python, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    with environments.named_checkout() as folder:
        packages = ("engine", "addon", "cli", "demo_scenes", "benchmarks")
        run(*mypy, "-m", "swatchwork.__main__", *(f"-pswatchwork.{name}" for name in packages), cwd=folder)
    run(*mypy, "--no-namespace-packages", *sorted((ROOT / "tools").glob("*.py")), cwd=ROOT / "tools")


if __name__ == "__main__":
    sys.exit(main())
