import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import environments
import matrix
import pytest
import release
from environments import ROOT

import swatchwork


@pytest.mark.parametrize("alias", [True, False])
def test_the_zip_installs_into_a_blender_without_scipy_and_runs_an_operator(alias, tmp_path, capfd):
    archive = release.build(
        sys.executable, release.this_platform(), "{}.{}".format(*sys.version_info), tmp_path, alias=alias
    )
    with zipfile.ZipFile(archive) as content:
        wheels = [name.split("/")[1].split("-")[0] for name in content.namelist() if name.endswith(".whl")]
        manifest = tomllib.loads(content.read("blender_manifest.toml").decode())
    assert (
        sorted(wheels) == ["scipy", "shapely", "svgelements", "threadpoolctl"]
        and manifest["version"] == swatchwork.__version__
    )
    matrix.try_zip(sys.executable, archive, tmp_path, "texture" if alias else "none")
    assert "PASSED" in capfd.readouterr().out


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_installs_a_command_that_works_outside_the_checkout(route, tmp_path, blobs_file, needs):
    needs(route == "wheel" or shutil.which("git"), "git")
    source, target = tmp_path / "source", tmp_path / "target"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "dist", "output", "build", "__pycache__", "*.egg-info")
    )
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if route == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
        wanted = next(tmp_path.glob("*.whl"))
    else:
        git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
        for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]):
            subprocess.run([*git, *words], cwd=source, check=True)
        wanted = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--target", target, wanted], check=True)

    def shipped(root):
        files = (path for name in ("addon", "cli", "engine") for path in (root / name).rglob("*.*"))
        return {path.relative_to(root) for path in files if path.suffix != ".pyc"}

    assert shipped(target / "swatchwork") == shipped(source)
    # Without site, the checkout's own editable install cannot stand in for what pip installed.
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("platlib")])}
    words = ["texture", blobs_file, "-o", "out.png", "--effort", "0.1"]
    subprocess.run([sys.executable, "-S", "-m", "swatchwork", *words], cwd=tmp_path, env=env, check=True)
    assert (tmp_path / "out.png").stat().st_size > 5000 and any(target.glob("*/swatchwork*"))


def test_a_missing_library_is_named_with_its_package():
    advice = environments.import_advice("ImportError: libXi.so.6: cannot open shared object file", ["libGL.so.1"])
    assert "apt-get install libxi6 libgl1" in advice and "dnf install libXi mesa-libGL" in advice


def test_a_missing_python_is_named(tmp_path):
    with pytest.raises(environments.SetupError, match=r"only on 64-bit Python 3\.99"):
        environments.environment(tmp_path / "venv", "3.99", [])


def test_a_zip_is_chosen_by_name_or_by_asking_a_blender(tmp_path):
    assert release.chosen("windows-arm64-py3.13") in release.ALL and ("macos-x64", "3.13") not in release.ALL
    (blender := tmp_path / "blender").write_text("#!/bin/sh\necho 'PYTHON 3.12'\necho 'Blender quit'")
    blender.chmod(0o755)
    assert release.chosen(str(blender)) == (release.this_platform(), "3.12")
    with pytest.raises(environments.SetupError, match="such as linux-x64"):
        release.chosen("linux-x64-py2.7")
