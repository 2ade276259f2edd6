"""Try the release zip on every minor version of Blender that is supported."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import release
from environments import ROOT, SetupError, environment, find_python, run

# bpy 4.2 and 4.3 do not pin NumPy, so they are given the one that those Blenders ship.
BLENDERS = {
    "4.2": ("3.11", ["bpy==4.2.*", "numpy==1.24.3"]),
    "4.3": ("3.11", ["bpy==4.3.*", "numpy==1.24.3"]),
    "4.4": ("3.11", ["bpy==4.4.*"]),
    "4.5": ("3.11", ["bpy==4.5.*"]),
    "5.0": ("3.11", ["bpy==5.0.*"]),
    "5.1": ("3.13", ["bpy==5.1.*"]),
    "5.2": ("3.13", ["bpy==5.2.*"]),
    "5": ("3.13", ["--upgrade", "bpy>=5.1,<6"]),  # The newest.
}


def run_all(builder: str, wanted: list[str]) -> None:
    """Run each named Blender, or all that a Python can be found for. `builder` is the Python that builds zips."""
    if unknown := [name for name in wanted if name not in BLENDERS]:
        raise SetupError(f"Unknown Blender {unknown[0]}. Choose from {', '.join(BLENDERS)}.")
    for name in wanted or BLENDERS:
        version, requirements = BLENDERS[name]
        if not wanted and find_python(version) is None:
            print(f"bpy {name}: NOT RUN, because Python {version} was not found.")
            continue
        python = environment(ROOT / f".venv-bpy-{name}", version, requirements)
        with tempfile.TemporaryDirectory() as folder:
            try_zip(python, release.build(builder, release.this_platform(), version, Path(folder)), Path(folder))


def try_zip(python: str, archive: Path, folder: Path, *arguments: str) -> None:
    """Install a zip into a Blender whose user folder is new, and run it."""
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    env["BLENDER_USER_RESOURCES"] = str(folder / "user")
    (folder / "user").mkdir()
    run(python, "-P", ROOT / "tools" / "try_zip.py", archive, *arguments, cwd=folder, env=env)
