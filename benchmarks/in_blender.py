"""Cases that need bpy: preparing the inputs, Blender's own scatter, and the whole wait for a button."""

import atexit
import shutil
import time
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product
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
from ..addon.settings import dabs, table
from ..addon.toolkit import arrays
from ..addon.toolkit.node_graph import Graph, add_modifier
from ..cli import staging
from ..cli.files import images, scenes
from ..demo_scenes import shapes
from ..engine import pixels, remembering
from .measuring import timed

SWATCH_SIDE = 512
TOWER_BLOCKS = 2000
BLOCK_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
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


def instances(count: int) -> float:
    _model(None)
    land = shapes.primitive("grid", size=2000, x_subdivisions=100, y_subdivisions=100)
    began = time.perf_counter()
    api.grow("spruce_wood", land, count=count, shading="EVEN", suit_land=True)
    bpy.context.evaluated_depsgraph_get()
    return time.perf_counter() - began


@cache
def _warm_worker() -> Worker:
    """The panel starts one as soon as it is drawn."""
    (worker := Worker()).begin(str)
    atexit.register(worker.close)
    while worker.running:
        time.sleep(0.02)
    return worker


@dataclass
class Press:
    """A press of a button, through the worker process, to the evaluated scene with its images decoded."""

    job: Any = None
    whole: float = 0.0
    block: float = 0.0
    """The longest time for which it would hold the window."""

    drafts: list[tuple[float, bool]] = field(default_factory=list)
    """When each came, and whether it was whole."""

    def __call__(self, job: str, obj: Any, **options: Any) -> "Press":
        worker = _warm_worker()
        began = time.perf_counter()
        with remembering.turned_on():
            self.job = start(table.make(job, options), obj)
        worker.begin(self.job.task, drafts=self.job.stage is not None)
        self.block = time.perf_counter() - began
        while worker.running:
            time.sleep(0.02)
            if drafts := worker.new_drafts():
                self.drafts.append((time.perf_counter() - began, all(draft.is_whole for draft in drafts)))
        ended = time.perf_counter()
        result = self.job.finish(worker.result())
        bpy.context.evaluated_depsgraph_get()
        if not all(image.size[0] for image in result.images.values()):
            raise SystemExit("An image could not be decoded.")
        self.whole, self.block = time.perf_counter() - began, max(self.block, time.perf_counter() - ended)
        return self


def button(job: str, mesh: str | None, shading: str, presses: int) -> list[float]:
    """Return the whole wait for a first press of a button, and the medians of later ones and of the engine alone."""
    obj, options = _model(mesh), {"gallery": "stipple", "count": 100_000, "shading": shading} if job == "grow" else {}
    staging.add_sun((-0.5, -0.6, 0.6))
    first, later = Press()(job, obj, **options), []
    for _ in range(presses):
        api.remove(api.layers_of(obj)[0])
        press = Press()(job, obj, **options)
        later.append((press.whole, timed(partial(press.job.task, None))))
    return [first.whole, *np.median(later, axis=0).tolist()]


def drafting(job: str, mesh: str | None, swatch: str) -> list[float]:
    """Return when a second press shows its first draft, a whole one, and the result."""
    obj = _model(mesh)
    staging.add_sun((-0.5, -0.6, 0.6))
    quick = {"size": (256, 256), "effort": 0.05} if job in ("texture", "wrap") else {}
    Press()(job, obj, gallery=swatch, **quick)
    press = Press()(job, obj, gallery=swatch, seed=1)
    return [press.drafts[0][0], next((at for at, is_whole in press.drafts if is_whole), press.whole), press.whole]


def _tower() -> Any:
    """Return a round tower of separate blocks, each of which needs six islands."""
    vertices, quads = np.array(list(product((-1, 1), repeat=3))) * 0.48, np.array(BLOCK_FACES)
    course, place = np.divmod(np.arange(TOWER_BLOCKS), 50)
    angles = (place[:, None] + course[:, None] / 2 + vertices[:, 1]) * 2 * np.pi / 50
    radii, heights = 4 + vertices[:, 0] / 2, (course[:, None] + vertices[:, 2]) / 3
    points = np.dstack([radii * np.cos(angles), radii * np.sin(angles), heights]).reshape(-1, 3)
    mesh = bpy.data.meshes.new("Tower")
    mesh.from_pydata(points.tolist(), [], (quads + 8 * np.arange(TOWER_BLOCKS)[:, None, None]).reshape(-1, 4).tolist())
    return staging.add_object("Tower", mesh)


def building(model: str | None, swatch: str) -> list[float]:
    """Return the waits for a Wrap of a building or the tower, and for a flat Texture of the same size."""
    obj = _model(model)
    obj = obj if model else _tower()
    return [Press()(job, obj, gallery=swatch).whole for job in ("wrap", "texture")]


def dense(with_uvs: bool) -> list[float]:
    """Return for a Wrap of two million triangles the wait, the longest block, and the worker's gigabytes."""
    import resource

    _model(None)
    obj = shapes.primitive("grid", x_subdivisions=1000, y_subdivisions=1000)
    x, y, _ = arrays.get(obj.data.vertices, "co", width=3).T * np.pi
    ring = np.column_stack([(1 + 0.4 * np.cos(y)) * np.cos(x), (1 + 0.4 * np.cos(y)) * np.sin(x), 0.4 * np.sin(y)])
    obj.data.vertices.foreach_set("co", (ring + 0.04 * np.sin(7 * np.roll(ring, 1, axis=1))).ravel())
    while not with_uvs and obj.data.uv_layers:
        obj.data.uv_layers.remove(obj.data.uv_layers[0])
    bpy.context.evaluated_depsgraph_get()
    press = Press()("wrap", obj)
    _warm_worker().close()
    return [press.whole, press.block, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9]


def stroke(mesh: str | None) -> list[float]:
    """Return the waits for a stroke of Redo Here, a fifth of the object long, and for the Wrap that it is made on."""
    obj = _model(mesh)
    whole, size = Press()("wrap", obj).whole, max(obj.dimensions) / max(obj.scale)
    places = [obj.closest_point_on_mesh((size, size * along, 0))[1] for along in np.linspace(-0.1, 0.1, 20)]
    strokes = dabs.written(np.array([[*place, max(obj.dimensions) / 25] for place in places]))
    return [Press()("retouch", obj, strokes=strokes).whole, whole]
