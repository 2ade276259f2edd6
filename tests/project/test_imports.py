"""The layout's rules. See docs/architecture.md."""

import ast
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from itertools import permutations

import pytest
from environments import ROOT

FILES = {
    ".".join(("swatchwork", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): path
    for folder in ("engine", "addon", "cli")
    for path in (ROOT / folder).rglob("*.py")
}
FORBIDDEN = {
    "engine": ("bpy", "mathutils", "OpenImageIO", "swatchwork.addon", "swatchwork.cli"),
    "engine.surface": tuple(f"swatchwork.engine.{name}" for name in ("raster", "elements", "wrap", "endless")),
    "engine.raster": tuple(f"swatchwork.engine.{name}" for name in ("surface", "elements", "wrap", "endless")),
    "addon": ("OpenImageIO", "swatchwork.cli"),
    "addon.tasks": ("bpy", "mathutils", *(f"swatchwork.addon.{name}" for name in ("settings", "layers", "toolkit"))),
}
MOST_FILES = 11


def imported(path):
    """Every module that a file imports, at its top or inside a function."""
    package = ".".join(("swatchwork", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{module}.{alias.name}") in FILES else module for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    files = [path for name, path in FILES.items() if name.startswith(f"swatchwork.{package}")]
    found = [(path.name, name) for path in files for name in imported(path)]
    assert len(found) > 20 and not [pair for pair in found if pair[1].startswith(FORBIDDEN[package])]


def test_no_files_and_no_folders_import_each_other_in_a_circle():
    files, siblings = defaultdict(set), defaultdict(set)
    for name, path in FILES.items():
        for other in set(imported(path)) & FILES.keys():
            files[name].add(other)
            mine, theirs = name.split("."), other.split(".")
            parting = next((depth for depth, (a, b) in enumerate(zip(mine, theirs, strict=False)) if a != b), None)
            if parting is not None:
                siblings[".".join(mine[: parting + 1])].add(".".join(theirs[: parting + 1]))
    for graph in (files, siblings):
        assert len(list(TopologicalSorter(graph).static_order())) > 100


def test_folders_are_small_and_their_files_differ_in_more_than_an_ending():
    folders = defaultdict(list)
    for path in FILES.values():
        folders[path.parent] += [] if path.stem == "__init__" else [path.stem]
    for folder, names in folders.items():
        alike = [(a, b) for a, b in permutations(names, 2) if b.startswith(a.removesuffix("e")) and "_" not in b]
        assert len(names) <= MOST_FILES and not alike, folder


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {"swatchwork", *(name for name, path in FILES.items() if path.stem == "__init__")}
