"""Build extension zips: the add-on, with the wheels that it needs on one platform and Python."""

from __future__ import annotations

import json
import platform as host
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environments import ROOT, SetupError, output

# Blender's name for each platform, and the oldest wheel tag that every Blender for it can load.
PLATFORMS = {
    "windows-x64": "win_amd64",
    "windows-arm64": "win_arm64",
    "macos-arm64": "macosx_12_0_arm64",
    "macos-x64": "macosx_11_0_x86_64",
    "linux-x64": "manylinux2014_x86_64",
}
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# Those of blender.org's builds. Intel Macs ended with Blender 4.5, and so never had Python 3.13.
ALL = [
    (name, version) for version in ("3.11", "3.13") for name in PLATFORMS if (name, version) != ("macos-x64", "3.13")
]
SHIPPED = ("__init__.py", "LICENSE", "addon", "cli", "engine")
ASK = "import sys; print('PYTHON %d.%d' % sys.version_info[:2])"


def requirements(platform: str, version: str) -> list[str]:
    """SciPy 1.15 is the last that takes Blender 4.2's NumPy, which is never bundled. Windows on Arm has no such."""
    is_arm = platform == "windows-arm64"
    scipy = "1.16.3" if is_arm or version not in ("3.11", "3.12") else "1.15.3"
    return [
        f"scipy=={scipy}",
        f"shapely=={'2.2.0' if is_arm else '2.1.2'}",
        "svgelements==1.9.6",
        "threadpoolctl==3.8.0",
    ]


def chosen(wanted: str) -> tuple[str, str]:
    """Return the platform and Python of a name such as linux-x64-py3.13, or of a Blender on this machine."""
    platform, _, version = wanted.partition("-py")
    if platform not in PLATFORMS and shutil.which(wanted):
        printed = output(wanted, "--background", "--factory-startup", "--python-expr", ASK) or ""
        platform, version = this_platform(), printed.rpartition("PYTHON ")[2].partition("\n")[0].strip()
    if platform not in PLATFORMS or version not in PYTHONS:
        raise SetupError(
            f"--for takes a Blender program, or a name such as linux-x64-py3.13, not {wanted}. "
            f"The platforms are {', '.join(PLATFORMS)}, and the Pythons {', '.join(PYTHONS)}."
        )
    return platform, version


def this_platform() -> str:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    name = f"{system}-{'arm64' if host.machine().lower() in ('arm64', 'aarch64') else 'x64'}"
    if name not in PLATFORMS:
        raise SetupError(f"There is no zip for {name}. Zips are built for {', '.join(PLATFORMS)}.")
    return name


def build(python: str, platform: str, version: str, folder: Path, *, alias: bool = True) -> Path:
    """Return a zip that Blender's own tool has built and validated. `python` must have bpy."""
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    release = manifest.partition('\nversion = "')[2].partition('"')[0]
    target, wheels = (
        folder / f"swatchwork-{release}-{platform}-py{version}{'' if alias else '-no-alias'}.zip",
        _wheels(python, platform, version),
    )
    # Distributions build older Blenders with Python 3.13, so that zip has no limits of its own.
    added = [f'platforms = ["{platform}"]', f"wheels = {json.dumps([f'./wheels/{wheel.name}' for wheel in wheels])}"]
    added += [f'blender_version_max = "5.{int(platform != "macos-x64")}.0"'] if version == "3.11" else []
    if platform == "windows-arm64":  # Its wheels need NumPy 1.26.
        manifest = manifest.replace('blender_version_min = "4.2.0"', 'blender_version_min = "4.4.0"')
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".staging-") as scratch:
        source, made = Path(scratch, "source"), Path(scratch, target.name)
        (source / "wheels").mkdir(parents=True)
        for path in [ROOT / name for name in SHIPPED]:
            if path.is_dir():
                shutil.copytree(path, source / path.name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
            else:
                shutil.copy(path, source)
        if not alias:
            (source / "addon" / "alias.py").unlink()
        for wheel in wheels:
            shutil.copy(wheel, source / "wheels")
        completed = manifest.replace("\n[permissions]", "\n".join([*added, "\n[permissions]"]))
        (source / "blender_manifest.toml").write_text(completed, encoding="utf-8")
        _blender_ext(python, "build", "--source-dir", str(source), "--output-filepath", str(made))
        _blender_ext(python, "validate", str(made))
        made.replace(target)
    return target


def _wheels(python: str, platform: str, version: str) -> list[Path]:
    cache = (
        ROOT / ".cache" / "wheels" / "-".join([platform, version, *requirements(platform, version)]).replace("==", "")
    )
    if not cache.is_dir():
        cache.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache.parent) as scratch:
            command = [python, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
            command += ["--platform", PLATFORMS[platform], "--python-version", version, "--dest", f"{scratch}/wheels"]
            _checked([*command, *requirements(platform, version)], f"pip could not fetch the wheels for {platform}")
            Path(scratch, "wheels").replace(cache)
    return sorted(cache.glob("*.whl"))


def _blender_ext(python: str, *arguments: str) -> None:
    packages = output(python, "-c", "import sysconfig; print(sysconfig.get_path('platlib'))") or ""
    tool = next(Path(packages, "bpy").glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    _checked([python, str(tool), *arguments], f"Blender could not {arguments[0]} the zip")


def _checked(command: list[str], failure: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SetupError(f"{failure}:\n{done.stdout}{done.stderr}")
