"""The manual's examples run, and its links and limits are true."""

import re
import shlex

import blend
import image_files
import numpy as np
import pytest
import samples
from environments import ROOT

from swatchwork.cli.main import main
from swatchwork.cli.parser import make_parser
from swatchwork.engine import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
IN_A_SAVED_SCENE = """
import os, bpy, swatchwork
swatchwork.register()
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
scene.render.resolution_x = scene.render.resolution_y = 32
bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("scene.blend"))
"""


def blocks(page, language):
    """Return each block of code, after the note that it is only to be parsed, if it has one."""
    return re.findall(
        rf"(<!-- parsed, not run -->\n)?```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
    )


@pytest.fixture
def folder(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    colour = np.uint8(samples.blobs((48, 48)) * 255)
    hole = np.pad(np.full((8, 8, 1), 255, np.uint8), ((20, 20), (20, 20), (0, 0)))
    for name, image in {"rock_Color": colour, "rock_Roughness": colour[..., :1], "photo": colour, "hole": hole}.items():
        image_files.write(tmp_path / f"{name}.png", image)
    write(samples.discs_svg(), "marks.svg")
    write(blocks(ROOT / "docs" / "formats.md", "")[0][1], "ranks.csv")
    samples.write_obj(tmp_path / "model.obj", *samples.sphere(12))
    return tmp_path


def test_the_command_lines_run(folder, coarse_shadows):
    lines = [(note, line) for page in PAGES for note, block in blocks(page, "sh") for line in block.splitlines()]
    commands = [(note, shlex.split(line)[1:]) for note, line in lines if line.startswith("swatchwork ")]
    assert len(commands) > 15
    for note, words in commands:
        assert make_parser().parse_args(words) if note else main(words) == 0, words


def test_the_python_examples_run(folder):
    examples = [block for page in PAGES for note, block in blocks(page, "python") if not note]
    blend.run_python("\n".join([IN_A_SAVED_SCENE, *examples]), cwd=folder)
    renders = [image_files.read(path).tobytes() for path in folder.glob("variations/*.png")]
    assert len(set(renders)) == 3 and (folder / "page.svg").is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (target := page.parent / path).is_file()
        assert not anchor or f"## {anchor.replace('-', ' ')}\n" in target.read_text(encoding="utf-8").lower()


def test_every_limit_is_stated():
    text = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name in filter(str.isupper, vars(limits)):
        value = getattr(limits, name)
        assert (f"{value >> 20} MB" if "BYTES" in name else f"{value:,} ") in text.replace(". ", " ").replace(
            ", ", " "
        ), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_are_named_exist(page):
    named = re.findall(r"`((?:engine|addon|cli|tools|tests|demo_scenes)/[\w/.]*)`", page.read_text(encoding="utf-8"))
    assert [path for path in named if not (ROOT / path).exists()] == []
