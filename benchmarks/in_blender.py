"""Cases that need bpy: preparing the inputs, Blender's own scatter, and the whole wait for a button."""

import shutil
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..addon import api
from ..addon.background.worker_process import Worker
from ..addon.bridge import meshes
from ..addon.bridge.scene import unwrap
from ..addon.gallery import catalog
from ..addon.jobs.start import start
from ..addon.settings import table
from ..addon.toolkit.node_graph import Graph, add_modifier
from ..cli import staging
from ..cli.files import images, scenes
from ..demo_scenes import shapes
from ..engine import pixels
from .measuring import timed

SWATCH_SIDE = 512
POISSON_PACKING = 0.58  # Squared distance times density, at which Blender's scatter gives the count asked for.


def _model(path: str | None) -> Any:
    if path:
        return scenes.open_mesh(Path(path), None)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    api.ensure_registered()
    return shapes.suzanne()


def prepare(swatch: str | None, drawing: str | None, mesh: str | None, uv_mesh: str | None) -> None:
    """Write the inputs into the current folder. Without a file, the gallery and Suzanne stand in."""
    image = pixels.to_rgb(images.read_image(Path(swatch or catalog.path("bark"))))[:SWATCH_SIDE, :SWATCH_SIDE]
    images.write_images([Path("swatch.png")], [(pixels.to_depth(image, np.uint8), "color")])
    shutil.copyfile(drawing or catalog.path("stipple"), "drawing.svg")
    shape = meshes.snapshot(_model(mesh))
    np.savez("mesh.npz", vertices=shape.vertices, faces=shape.faces)
    shape = unwrap.unwrapped(_model(uv_mesh), [None], meshes.GEOMETRY, unwrap.Wish((2048, 2048))).snapshot
    np.savez("uv_mesh.npz", vertices=shape.vertices, faces=shape.faces, uvs=np.asarray(shape.uvs))


def poisson(count: int) -> float:
    obj = staging.add_object("Mesh", meshes.make_mesh("Mesh", *np.load("mesh.npz").values()))
    density = count / meshes.snapshot(obj).areas.sum()
    graph = Graph.group("Poisson", "GeometryNodeTree", {"Geometry": ("Geometry", None)}, {"Geometry": "Geometry"})
    inputs = {
        0: graph.node("NodeGroupInput")[0],
        "Distance Min": np.sqrt(POISSON_PACKING / density),
        "Density Max": 10 * density,
    }
    points = graph.node("GeometryNodeDistributePointsOnFaces", inputs, distribute_method="POISSON")
    graph.node("NodeGroupOutput", {0: points[0]})
    add_modifier(obj, "Poisson", graph.tree)
    return timed(bpy.context.evaluated_depsgraph_get)


def button(job: str, mesh: str | None) -> list[float]:
    """Return the whole wait for a first press of a button, and the engine's share of it.

    The wait runs through the worker process, to the evaluated scene with its images decoded.
    """
    obj, started = _model(mesh), []
    staging.add_sun((-0.5, -0.6, 0.6))
    options = {"gallery": "stipple", "count": 100_000} if job == "grow" else {}

    def press() -> None:
        started.append(start(table.make(job, options), obj))
        worker = Worker(started[0].task)
        while worker.running:
            time.sleep(0.02)
        result = started[0].finish(worker.result())
        worker.close()
        bpy.context.evaluated_depsgraph_get()
        if not all(image.size[0] for image in result.images.values()):
            raise SystemExit("An image could not be decoded.")

    return [timed(press), timed(lambda: started[0].task(None))]
