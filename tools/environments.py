"""Find Pythons, make virtual environments, and say what is missing when bpy cannot run."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEVELOPMENT_PYTHON = "3.11"  # The only one that bpy 4.5 is built for.
# The system libraries that bpy links to on Linux, with their Debian and Fedora packages.
LIBRARIES = {
    "libX11.so.6": ("libx11-6", "libX11"),
    "libXext.so.6": ("libxext6", "libXext"),
    "libXrender.so.1": ("libxrender1", "libXrender"),
    "libXxf86vm.so.1": ("libxxf86vm1", "libXxf86vm"),
    "libXfixes.so.3": ("libxfixes3", "libXfixes"),
    "libXi.so.6": ("libxi6", "libXi"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libSM.so.6": ("libsm6", "libSM"),
    "libICE.so.6": ("libice6", "libICE"),
    "libGL.so.1": ("libgl1", "mesa-libGL"),
}


class SetupError(Exception):
    """Something that the person running the script must install or change."""


def run(*command: object, cwd: Path = ROOT, env: dict[str, str] | None = None) -> None:
    subprocess.run([str(word) for word in command], cwd=cwd, env=env, check=True)


def output(*command: object) -> str | None:
    """Return what a command prints, or None if it cannot be run or fails."""
    try:
        done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    except OSError:
        return None
    return None if done.returncode else done.stdout.strip()


def find_python(version: str) -> str | None:
    """Return a 64-bit CPython of a version such as "3.11", from the PATH, the py launcher, pyenv or uv."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    commands = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    commands += [[str(path)] for path in sorted(pyenv.glob(f"versions/{version}.*/bin/python"), reverse=True)]
    commands += [[found] for found in [output("uv", "python", "find", version)] if found]
    probe = "import sys; print('%d.%d' % sys.version_info[:2], sys.maxsize > 2**32, sys.executable)"
    for command in commands:
        words = (output(*command, "-c", probe) or "").split(" ", 2)
        if words[:2] == [version, "True"]:
            return words[2]
    return None


def development(bench: bool = False) -> str:
    """Return the Python of .venv, with the checkout and everything that it needs installed."""
    extras = "blender,cluster,dev"
    python = environment(ROOT / ".venv", DEVELOPMENT_PYTHON, ["-c", "constraints.txt", "-e", f".[{extras}]"])
    if bench and any(output(python, "-m", "pip", "show", peer) is None for peer in ("gmic", "resynthesizer")):
        _install(python, ["-c", "constraints.txt", "-e", f".[{extras},bench]"])
    return python


def environment(folder: Path, version: str, requirements: list[str]) -> str:
    """Return the Python of an environment in which bpy imports. It is set up again if its recipe has changed."""
    python = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    sources = [(ROOT / name).read_bytes() for name in ("constraints.txt", "pyproject.toml")]
    recipe, stamp = hashlib.sha256(repr((ROOT, version, requirements, sources)).encode()).hexdigest(), folder / "recipe"
    if output(python, "-m", "pip", "--version") is None:
        _create(folder, version)
    if not stamp.is_file() or stamp.read_text() != recipe:
        print(f"Installing into {folder.name}. The first time, this downloads about 500 MB.", flush=True)
        _install(python, requirements)
        _check_bpy(python)
        stamp.write_text(recipe)
    return python


def import_advice(message: str, missing: list[str]) -> str:
    """Say what to install, given bpy's import error and the shared libraries that are known to be missing."""
    missing = list(dict.fromkeys(re.findall(r"(lib[\w+-]+\.so[.\d]*): cannot open", message) + missing))
    if missing:
        debian, fedora = (" ".join(LIBRARIES[name][i] for name in missing if name in LIBRARIES) for i in range(2))
        how = f"\n  Debian or Ubuntu: sudo apt-get install {debian}\n  Fedora: sudo dnf install {fedora}"
        return f"bpy needs system libraries that are missing: {', '.join(missing)}.{how if debian else ''}"
    if "DLL load failed" in message:
        return "bpy needs the Microsoft Visual C++ 2015-2022 Redistributable (x64). Install it, and run this again."
    return f"bpy is installed but does not load:\n{message}"


@contextmanager
def named_checkout() -> Iterator[Path]:
    """Yield a folder that holds the source as `swatchwork`, since mypy goes by the folder's name."""
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "swatchwork")
        try:
            link.symlink_to(ROOT, target_is_directory=True)
        except OSError:  # Windows lets few users make links.
            shutil.copytree(ROOT, link, ignore=shutil.ignore_patterns(".*", "dist", "output"))
        yield Path(folder)


def _create(folder: Path, version: str) -> None:
    if (base := find_python(version)) is None:
        raise SetupError(
            f"This bpy runs only on 64-bit Python {version}, and none was found (this is {sys.version.split()[0]}). "
            f"Install Python {version} beside it, and run the same command again."
        )
    if output(base, "-m", "venv", "--clear", folder) is None:
        raise SetupError(
            f"{base} cannot make the environment {folder}. "
            f"On Debian or Ubuntu: sudo apt-get install python{version}-venv"
        )


def _install(python: str, requirements: list[str]) -> None:
    command = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *requirements]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        errors = "\n".join(line for line in done.stderr.splitlines() if not line.startswith("WARNING"))
        needs = "bpy needs 64-bit Windows, macOS 11 or later, or x86-64 Linux with glibc 2.28 or later.\n"
        raise SetupError(f"pip could not install what is needed. {needs if 'bpy' in errors else ''}{errors}")


def _check_bpy(python: str) -> None:
    done = subprocess.run([python, "-P", "-c", "import bpy"], capture_output=True, text=True, check=False)
    if done.returncode:
        probed = LIBRARIES if sys.platform == "linux" else ()
        missing = [name for name in probed if output(python, "-c", f"import ctypes; ctypes.CDLL({name!r})") is None]
        raise SetupError(import_advice(done.stderr.strip(), missing))
