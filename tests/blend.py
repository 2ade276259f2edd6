"""Build and inspect Blender scenes in tests."""

import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import bpy
import image_files
import numpy as np
import samples
from scipy.spatial import cKDTree

KINDS = ("objects", "meshes", "materials", "images", "node_groups", "collections", "scenes", "worlds", "hair_curves")


def add(shape, **options):
    getattr(bpy.ops.mesh, f"primitive_{shape}_add")(**options)
    return bpy.context.object


def link(name, data, **settings):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    for key, value in settings.items():
        setattr(obj, key, value)
    return obj


def sun(rotation=(0, 0, 0)):
    light = bpy.data.lights.new("Sun", "SUN")
    light.energy = 2
    return link("Sun", light, rotation_euler=rotation)


def camera_above(width=2.0):
    bpy.context.scene.camera = camera = link("Camera", bpy.data.cameras.new("Camera"), location=(0, 0, 5))
    camera.data.type, camera.data.ortho_scale = "ORTHO", width
    return camera


def curve(lines, bevel=0.0):
    data = bpy.data.curves.new("Curve", "CURVE")
    data.dimensions, data.bevel_depth = "3D", bevel
    for line in lines:
        spline = data.splines.new("POLY")
        spline.points.add(len(line) - 1)
        spline.points.foreach_set("co", np.column_stack([line, np.ones(len(line))]).ravel())
    return link("Curve", data)


def census():
    return {kind: sorted(block.name for block in getattr(bpy.data, kind)) for kind in KINDS}


def counts():
    return {kind: len(names) for kind, names in census().items()}


def pixels(image):
    return np.array(image.pixels[:]).reshape(image.size[1], image.size[0], -1)[::-1]


def matrices(layer):
    """The world matrices of the instances that a layer shows."""
    shown = bpy.context.evaluated_depsgraph_get().object_instances
    return np.array(
        [np.array(one.matrix_world) for one in shown if one.is_instance and one.parent.original == layer]
    ).reshape(-1, 4, 4)


def places(layer):
    return matrices(layer)[:, :3, 3]


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


def glow(material):
    """Make a material show its base colour, unlit."""
    tree = material.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    tree.links.new(shader.inputs["Base Color"].links[0].from_socket, shader.outputs[0].links[0].to_socket)


def set_up_render(side, samples=1):
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
    scene.render.resolution_x = scene.render.resolution_y = side
    scene.cycles.filter_width = scene.render.filter_size = 0.01
    scene.view_settings.view_transform, scene.render.dither_intensity = "Standard", 0


def render():
    with tempfile.TemporaryDirectory() as folder:
        bpy.context.scene.render.filepath = str(Path(folder, "render.png"))
        bpy.ops.render.render(write_still=True)
        return image_files.read(Path(folder, "render.png"))[..., :3].astype(float)


def run_python(script, *arguments, **options):
    """Run a script in a Blender of its own, in which nothing is registered."""
    command = [sys.executable, "-P", "-c", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, check=False, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def duplicate(obj, *, linked=False, by=(10, 0, 0)):
    """Shift+D or Alt+D on an object and its children."""
    select(obj, *obj.children)
    bpy.ops.object.duplicate(linked=linked)
    bpy.context.object.location = np.add(obj.location, by)
    bpy.context.view_layer.update()
    return bpy.context.object


def join(into, *others):
    select(into, *others)
    bpy.ops.object.join()


def collection_of(*objects):
    """Move objects out of the scene, into a collection of their own."""
    collection = bpy.data.collections.new("Props")
    for obj in objects:
        obj.users_collection[0].objects.unlink(obj)
        collection.objects.link(obj)
    return collection


def instance_of(collection, location):
    return link("Instance", None, instance_type="COLLECTION", instance_collection=collection, location=location)


def cones():
    spots = samples.scattered(12, 20) / 20
    return collection_of(*(add("cone", vertices=5, radius1=0.15, depth=0.6, location=(*spot, 0.3)) for spot in spots))


def painted(obj, *names):
    """Give an object's faces these new materials in turn."""
    for name in names:
        obj.data.materials.append(bpy.data.materials.new(name))
    for face in obj.data.polygons:
        face.material_index = face.index % len(names)
    return obj


def face_materials(obj):
    return [obj.material_slots[face.material_index].name if obj.material_slots else "" for face in obj.data.polygons]


def look(obj):
    """What decides an object's picture: for each face its material, images and their UVs; then what grows on it."""
    bpy.context.view_layer.update()

    def nodes(tree):
        for node in tree.nodes if tree else ():
            yield node
            yield from nodes(getattr(node, "node_tree", None))

    def face_look(face):
        material = obj.material_slots[face.material_index].material if obj.material_slots else None
        found = list(nodes(material and material.node_tree))
        images = [zlib.crc32(node.image.packed_file.data) for node in found if node.type == "TEX_IMAGE"]
        maps = [obj.data.uv_layers.get(node.uv_map) for node in found if node.type == "UVMAP"]
        uvs = [uv and [uv.uv[corner].vector[:] for corner in face.loop_indices] for uv in maps]
        return repr((images, uvs) if images else material and material.name)

    grown = [place for child in obj.children for place in places(child) - obj.location]
    return [face_look(face) for face in obj.data.polygons], np.reshape(grown, (-1, 3))


def same_look(a, b):
    if sorted(a[0]) != sorted(b[0]) or a[1].shape != b[1].shape:
        return False
    return not len(a[1]) or cKDTree(a[1]).query(b[1])[0].max() < 1e-3


def orphans():
    """The data that would be dropped on saving."""
    return [block for kind in KINDS for block in getattr(bpy.data, kind) if not block.users]


def select_faces(obj, chosen):
    for items in (obj.data.vertices, obj.data.edges, obj.data.polygons):
        items.foreach_set("select", [False] * len(items))
    for index in chosen:
        obj.data.polygons[index].select = True
