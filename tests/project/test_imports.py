import ast
from importlib.util import resolve_name

import pytest
from environments import ROOT

FORBIDDEN = {
    "engine": ("bpy", "mathutils", "OpenImageIO", "swatchwork.addon", "swatchwork.cli"),
    "engine/surface": tuple(f"swatchwork.engine.{name}" for name in ("raster", "elements", "wrap", "endless")),
    "engine/raster": tuple(f"swatchwork.engine.{name}" for name in ("surface", "elements", "wrap", "endless")),
    "addon": ("OpenImageIO", "swatchwork.cli"),
}


def imported(path):
    package = ".".join(("swatchwork", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_point_one_way(folder):
    found = [(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imported(path)]
    assert len(found) > 20 and not [pair for pair in found if pair[1].startswith(FORBIDDEN[folder])]
