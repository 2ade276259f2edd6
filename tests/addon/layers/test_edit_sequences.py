"""Play seeded random edits on a small scene. None may change another object's look, or leave data behind."""

import random

import blend
import bpy
import pytest

from swatchwork.addon import api

STEPS = 30
MOST_OBJECTS = 6


class Player:
    """Each edit returns the names of the objects whose look it may change."""

    def __init__(self, seed, folder, image, drawing):
        self.rng, self.folder, self.image, self.drawing = random.Random(seed), folder, image, drawing
        self.made, self.history = 0, []
        blend.cones().use_fake_user = True
        first = blend.painted(blend.add("grid", x_subdivisions=2, y_subdivisions=2), "red", "green")
        second = blend.add("cube", calc_uvs=False, location=(0, 4, 0))
        for obj in (first, second) * 2:
            self.add_layer(obj)

    def surfaces(self):
        return sorted((obj for obj in bpy.context.scene.objects if not obj.parent), key=lambda obj: obj.name)

    def looks(self):
        return {obj.name: blend.look(obj) for obj in self.surfaces()}

    def fresh(self):
        self.made += 1
        return self.made

    def add_layer(self, obj):
        small, even = {"size": (24, 24), "seed": self.fresh()}, {"count": 20, "shading": "EVEN"}
        blend.select_faces(obj, self.rng.sample(range(len(obj.data.polygons)), min(2, len(obj.data.polygons))))
        jobs = [
            lambda: api.texture(self.image, obj, effort=0.1, **small),
            lambda: api.wrap(self.image, obj, effort=0.1, scale=4.0, selected_only=self.rng.random() < 0.5, **small),
            lambda: api.grow(self.drawing, obj, **even, **small),
            lambda: api.grow(bpy.data.collections["Props"], obj, **even, **small),
        ]
        self.rng.choice(jobs)()
        return {obj.name}

    def duplicate(self, obj, linked=False):
        if len(self.surfaces()) < MOST_OBJECTS:
            before = blend.look(obj)
            assert blend.same_look(blend.look(blend.duplicate(obj, linked=linked, by=(0, 0, self.fresh()))), before)
        return set()

    def link(self, obj):
        return self.duplicate(obj, linked=True)

    def copy_material(self, obj):
        for slot in obj.material_slots:
            if slot.material in api.layers_of(obj):
                old, slot.material = slot.material, slot.material.copy()
                if not old.users:  # Blender offers a copy only of a material that is shared.
                    copy, slot.material = slot.material, old
                    bpy.data.materials.remove(copy)
        return set()

    def rename(self, obj):
        self.rng.choice([obj.data, *obj.data.uv_layers, *api.layers_of(obj)]).name = f"Name {self.fresh()}"
        return set()

    def reorder(self, obj):
        if len(obj.material_slots) > 1:
            obj.active_material_index = self.rng.randrange(1, len(obj.material_slots))
            bpy.ops.object.material_slot_move(direction="UP")
        return set()

    def join(self, obj):
        other = self.rng.choice(self.surfaces())
        uv_maps = {*obj.data.uv_layers.keys(), *other.data.uv_layers.keys()}
        if other == obj or obj.data.users > 1 or len(uv_maps) > 4:
            return set()
        before, names, mesh = [blend.look(own) for own in (obj, other)], {obj.name, other.name}, other.data.name
        blend.join(obj, other)
        if mesh in bpy.data.meshes and not bpy.data.meshes[mesh].users:  # Blender's own leftover.
            bpy.data.meshes.remove(bpy.data.meshes[mesh])
        faces, grown = blend.look(obj)
        assert sorted(faces) == sorted(before[0][0] + before[1][0])
        assert len(grown) == len(before[0][1]) + len(before[1][1])
        return names

    def regenerate(self, obj, button="regenerate"):
        if layers := api.layers_of(obj):
            layer = self.rng.choice(layers)
            options = {"new_seed": True} if button == "regenerate" else {}
            try:
                getattr(bpy.ops.swatchwork, button)(kind=f"{layer.id_type.lower()}s", name=layer.name, **options)
            except RuntimeError as error:
                assert "No face has this layer's material" in str(error)
        return {obj.name}

    def remove(self, obj):
        return self.regenerate(obj, "remove")

    def reopen(self, _):
        blend.reopen(self.folder / "played.blend")
        self.history.clear()
        return set()

    def undo(self, _):
        if len(self.history) < 2:
            return set()
        self.history.pop()
        bpy.ops.ed.undo()
        now, expected = self.looks(), self.history.pop()
        assert now.keys() == expected.keys() and all(blend.same_look(now[name], expected[name]) for name in now)
        self.history.append(expected)
        return None


EDITS = ("add_layer", "duplicate", "link", "copy_material", "rename", "reorder", "join", "regenerate", "remove")


@pytest.mark.parametrize("seed", range(9))
def test_no_edit_changes_another_object_or_leaves_orphans(seed, tmp_path, blobs_file, discs_file):
    player, played = Player(seed, tmp_path, blobs_file, discs_file), []
    for _ in range(STEPS):
        before, obj = player.looks(), player.rng.choice(player.surfaces())
        edit = player.rng.choice([*EDITS, "regenerate", "rename", "undo", "reopen"])
        played.append(f"{edit} {obj.name}")
        blend.select(obj)
        changed = getattr(player, edit)(obj)
        if changed is not None:
            now = player.looks()
            assert [name for name in before.keys() - changed if not blend.same_look(before[name], now[name])] == [], (
                played
            )
            bpy.ops.ed.undo_push()
            player.history.append(now)
        assert blend.orphans() == [], played
    for obj in player.surfaces():
        while layers := api.layers_of(obj):
            api.remove(player.rng.choice(layers), obj)
        assert set(blend.face_materials(obj)) <= {"", "red", "green"}
    assert not [*bpy.data.images, *bpy.data.node_groups] and bpy.data.collections.keys() == ["Props"]
    assert len(bpy.data.objects) == len(player.surfaces()) + len(bpy.data.collections["Props"].objects)
