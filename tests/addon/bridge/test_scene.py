"""What renders is what was meant, whatever the modifiers and instances."""

import blend
import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from swatchwork.addon import api
from swatchwork.addon.background.current_job import state
from swatchwork.addon.toolkit.node_graph import Graph
from swatchwork.engine.formats.svg.read import read_svg

EVEN = {"count": 300, "shading": "EVEN"}
QUICK = {"size": (64, 64), "effort": 0.1}


def distances(obj, points):
    tree = BVHTree.FromObject(obj, bpy.context.evaluated_depsgraph_get())
    return np.array([tree.find_nearest(point)[3] for point in points])


def nodes_on(obj, build):
    graph = Graph.modifier("Nodes")
    graph.node("NodeGroupOutput", {0: build(graph, graph.node("NodeGroupInput")[0])})
    obj.modifiers.new("Mine", "NODES").node_group = graph.tree


def variety(material):
    """The spread of tone that a camera above sees on the middle of the scene."""
    blend.glow(material)
    blend.camera_above(0.8)
    blend.set_up_render(32)
    return blend.render()[..., 0].std()


@pytest.mark.parametrize("simplify", [None, 0])
def test_instances_sit_on_every_level_of_subdivision(simplify):
    cube, render = blend.add("cube"), bpy.context.scene.render
    subdivision = cube.modifiers.new("Subdivision", "SUBSURF")
    subdivision.levels, subdivision.render_levels = 1, 2
    render.use_simplify, render.simplify_subdivision = simplify is not None, simplify or 0
    layer = api.grow(blend.cones(), cube, **EVEN).layer
    render.use_simplify = False
    for subdivision.levels in (0, 1, 2, 4):  # The last was not known when it grew.
        bases = (blend.matrices(layer) @ (0, 0, -0.3, 1))[:, :3]
        assert len(bases) > 200 and distances(cube, bases).max() < 0.02


def test_marks_stay_where_they_were_when_faces_are_deleted(discs_file):
    grid = blend.add("grid", x_subdivisions=3, y_subdivisions=3)
    layer = api.grow(discs_file, grid, **EVEN).layer
    before = blend.places(layer)
    blend.select_faces(grid, [0, 1, 2])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.delete(type="FACE")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert blend.places(layer) == pytest.approx(before, abs=1e-5)


@pytest.mark.parametrize(("render_limit", "level"), [(6, 3), (1, 1)])
def test_curves_are_draped_on_the_rendered_surface(render_limit, level, discs_file):
    cube, render = blend.add("cube"), bpy.context.scene.render
    subdivision = cube.modifiers.new("Subdivision", "SUBSURF")
    subdivision.levels = subdivision.render_levels = 3
    render.use_simplify, render.simplify_subdivision, render.simplify_subdivision_render = True, 0, render_limit
    layer = api.grow(discs_file, cube, output="CURVES", **EVEN).layer
    render.use_simplify, subdivision.levels = False, level
    assert distances(cube, [point.position for point in layer.data.points]).max() < 1e-4


def modified(kind):
    if kind == "Screw":
        obj = blend.link("Vase", bpy.data.meshes.new("Profile"))
        obj.data.from_pydata([(0.9, 0, 0), (0.7, 0, 0.5), (0, 0, 1)], [(0, 1), (1, 2)], [])
    else:
        obj = blend.add("cube")
    obj.data.materials.append(bpy.data.materials.new("Old"))
    obj.modifiers.new("Smooth", "SMOOTH").iterations = 0
    modifier = obj.modifiers.new("Mine", kind.upper())
    if kind == "Boolean":
        modifier.object = blend.add("ico_sphere", radius=0.9, location=(0, 0, 1), calc_uvs=False)
        modifier.object.hide_render = True
    obj.modifiers.new("Triangulate", "TRIANGULATE")
    return obj


@pytest.mark.parametrize("kind", ["Remesh", "Boolean", "Screw"])
def test_wrap_names_the_modifier_before_any_work_and_can_use_an_applied_copy(kind, blobs_file):
    obj = modified(kind)
    before, calls = blend.census(), []
    with pytest.raises(api.ModifierError, match=f'The {kind} modifier "Mine" of "{obj.name}" .* applied copy'):
        api.wrap(blobs_file, obj, progress=calls.append, **QUICK)
    assert blend.census() == before and not calls
    result = api.wrap(blobs_file, obj, applied_copy=True, **QUICK)
    assert obj.hide_render and len(obj.modifiers) == 3 and not result.obj.modifiers and not blend.orphans()
    assert api.layers_of(result.obj) == [result.layer] and variety(result.layer) > 10


@pytest.mark.parametrize("kind", ["Remesh", "Boolean", "Screw"])
def test_a_texture_shows_on_the_faces_that_modifiers_make(kind, blobs_file):
    obj = modified(kind)
    layer = api.texture(blobs_file, obj, **QUICK).layer
    assert variety(layer) > 10
    api.remove(layer)
    assert obj.material_slots.keys() == ["Old"]


@pytest.mark.parametrize(
    ("kind", "words"), [("MIRROR", "repeat their"), ("ARRAY", "repeat their"), ("SOLIDIFY", "Solidify")]
)
def test_modifiers_that_repeat_faces_only_get_a_note(kind, words, floor, blobs_file):
    modifier = floor.modifiers.new("Mine", kind)
    if kind == "SOLIDIFY":
        modifier.thickness = 0.2
    result = api.wrap(blobs_file, floor, scale=1.0, **QUICK)
    assert words in result.notes[0] and len(floor.data.uv_layers) == 1


def test_nodes_that_set_the_material_or_only_make_instances_are_named(floor, blobs_file, discs_file):
    theirs = bpy.data.materials.new("Theirs")
    nodes_on(floor, lambda graph, mesh: graph.node("GeometryNodeSetMaterial", {0: mesh, "Material": theirs})[0])
    with pytest.raises(api.ModifierError, match=r'"Mine" of "Plane" decides its materials'):
        api.texture(blobs_file, floor, **QUICK)
    cube = blend.add("cube")
    nodes_on(cube, lambda graph, mesh: graph.node("GeometryNodeGeometryToInstance", {0: mesh})[0])
    with pytest.raises(api.ModifierError, match="no faces of its own"):
        api.grow(discs_file, cube, **EVEN)
    result = api.grow(discs_file, cube, applied_copy=True, **EVEN)
    assert np.abs(blend.places(result.layer)).max(axis=1) == pytest.approx(1, abs=0.01)


def test_a_refused_button_offers_the_applied_copy(blobs_file):
    obj, panel = modified("Remesh"), bpy.context.scene.swatchwork.wrap
    panel.source, panel.path, panel.size, panel.effort = "FILE", str(blobs_file), (32, 32), 0.1
    with pytest.raises(RuntimeError, match="Remesh"):
        bpy.ops.swatchwork.wrap()
    assert (state.offer.operator, state.offer.obj) == ("SWATCHWORK_OT_wrap", obj.session_uid)
    bpy.ops.swatchwork.wrap(**state.offer.options | {"applied_copy": True})
    assert state.offer is None and bpy.context.object.name == "Cube Applied" and api.layers_of(bpy.context.object)


@pytest.mark.parametrize("kind", ["collection", "nodes", "own nodes", "viewport off", "curve", "not rendered"])
def test_the_svg_hides_marks_behind_whatever_a_render_would(kind, floor, discs_file, tmp_path):
    def roof(graph):
        cube = graph.node(
            "GeometryNodeGeometryToInstance", {0: graph.node("GeometryNodeMeshCube", {0: (2, 4, 0.1)})[0]}
        )
        return graph.node("GeometryNodeTranslateInstances", {0: cube[0], "Translation": (1, 0, 2)})[0]

    if kind in ("collection", "not rendered"):
        cube = blend.add("cube")
        cube.hide_render = kind == "not rendered"
        blend.instance_of(blend.collection_of(cube), (1, 0, 2))
    elif kind == "nodes":
        nodes_on(blend.add("plane"), lambda graph, _: roof(graph))
    elif kind == "own nodes":

        def with_roof(graph, mesh):
            both = graph.node("GeometryNodeJoinGeometry", {0: mesh})
            graph.feed(both.node.inputs[0], roof(graph))
            return both[0]

        nodes_on(floor, with_roof)
    elif kind == "curve":
        blend.curve([[(1, -3, 2), (1, 3, 2)]], bevel=1.0)
    else:
        blend.add("cube", location=(1, 0, 2)).hide_viewport = True
    blend.camera_above()
    blend.set_up_render(200)
    api.grow(discs_file, floor, output="SVG", svg_path=str(tmp_path / "plot.svg"), **EVEN)
    rightmost = max(shape.points.real.max() for shape in read_svg(tmp_path / "plot.svg").shapes)
    assert rightmost == pytest.approx(200 if kind == "not rendered" else 100, abs=4)
