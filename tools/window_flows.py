"""What a user does in the window, one flow to a function. `window_test.py` runs them."""

import sys
import time
from collections.abc import Callable

import bpy
import numpy as np
from window_driver import MODULE, Steps, Window, census, finish, is_compiling, report, start, state, until


def each_job(window: Window) -> Steps:
    api = sys.modules["swatchwork_api"]
    for job in ("grow", "texture", "wrap", "endless"):
        bpy.context.scene.swatchwork.job, before = job, census()
        yield from window.redraw(2.5)
        yield from window.screenshot(f"{job}-ready")
        yield from start(window, job)
        yield from until(lambda: not state().current or state().current.progress > 0.2, "progress")
        assert state().current, f"{job} ended before it showed progress: {report()}"
        yield from window.screenshot(f"{job}-running")
        yield from until(lambda: not state().current, f"{job} to finish")
        assert len(api.layers_of(bpy.data.objects["Cube"])) == 1, report()
        print(f"{job}: {report()}", flush=True)
        for _ in range(4):  # A material is grey until it has been compiled, and compiling starts in stages.
            yield from window.redraw(2)
            yield from until(lambda: not is_compiling(), "shaders")
        yield from window.screenshot(f"{job}-done")
        with window.inside():
            bpy.ops.ed.undo()
        assert census() == before, f"One undo did not take {job} back."
        window.area.spaces.active.shading.type = "SOLID"


def helpers(window: Window) -> Steps:
    """The quick preview, the direction arrows, a file as the swatch, and a button that cannot run."""
    own = bpy.context.scene.swatchwork
    with window.inside():
        bpy.ops.swatchwork.drop(filepath=str(sys.modules[f"{MODULE}.addon.gallery.catalog"].path("leaves")))
        bpy.ops.swatchwork.field()
    yield from window.redraw(2)
    yield from window.click("swatchwork.preview(", across=0.6)
    yield from window.redraw(2)
    assert sys.modules[f"{MODULE}.addon.ui.swatch_info"].of(bpy.context, "grow").preview, "There is no preview."
    yield from window.screenshot("preview")
    own.grow.path = ""
    yield from window.redraw(1)
    with window.inside():
        assert not bpy.ops.swatchwork.grow.poll(), "Grow is enabled with no swatch."
        bpy.ops.swatchwork.field(job="")
    yield from window.screenshot("disabled")
    own.grow.source = "GALLERY"


def interruptions(window: Window) -> Steps:
    def delete() -> None:
        bpy.data.objects.remove(bpy.data.objects["Cube"])

    events: dict[str, Callable[[], object]] = {
        "Cancelled.": lambda: window.window.event_simulate("ESC", "PRESS"),
        "stopped unexpectedly": lambda: state().current.worker.process.kill(),
        "undo": bpy.ops.ed.undo,
        "was deleted": delete,
    }
    for words, event in events.items():
        with window.inside():
            bpy.ops.ed.undo_push()
        before = census()
        yield from start(window, "endless")
        worker, began = state().current.worker, time.monotonic()
        with window.inside():
            event()
        yield from until(lambda words=words: words in report(), f'the report "{words}"')  # type: ignore[misc]
        print(f"{report()} ({time.monotonic() - began:.2f} s)", flush=True)
        assert not worker.running and census()[1:] == before[1:], f"{words}: something was left behind."
    bpy.context.view_layer.objects.active = None
    yield from start(window, "endless")
    worker = state().current.worker
    with window.inside():
        bpy.ops.wm.read_homefile(load_ui=False)
    yield 1.0
    assert not worker.running and not state().current, "Opening a file did not end the job."


def every_section(window: Window) -> Steps:
    """Draw each sub-panel open, and the other editors' tabs. An error in a panel's code counts as a failure."""
    for kind in sys.modules[f"{MODULE}.addon.ui.panels.sidebars"].CLASSES:
        if "DEFAULT_CLOSED" in getattr(kind, "bl_options", ()):
            members = {name: getattr(kind, name) for name in ("bl_space_type", "bl_label", "jobs", "section")}
            bpy.utils.register_class(
                type(f"{kind.__name__}_open", kind.__bases__, members | {"bl_options": set(), "bl_order": 0})
            )
    bpy.utils.unregister_class(bpy.types.SWATCHWORK_PT_view3d)
    own = bpy.context.scene.swatchwork
    own.wrap.mix, own.texture.lattice, own.endless.rectify = "GALLERY", "CUSTOM", True
    for job in ("texture", "wrap", "endless", "grow"):
        own.job = job
        yield from window.redraw(2)
        yield from window.screenshot(f"{job}-sections")


def other_editors(window: Window) -> Steps:
    bpy.context.scene.swatchwork.texture.size = (1024, 1024)
    for editor in ("ShaderNodeTree", "IMAGE_EDITOR"):
        window.area.ui_type = editor
        yield from window.open_sidebar()
        if editor == "IMAGE_EDITOR":
            yield from start(window, "texture")
            yield from until(lambda: not state().current, "the image")
            assert window.area.spaces.active.image.size[:] == (1024, 1024), report()
        yield from window.redraw(2)
        yield from window.screenshot(editor.lower())
    window.area.ui_type = "VIEW_3D"


def by_hand(window: Window) -> Steps:
    """Clean up a snapshot, correct it on the picture, make a material of it, and cancel a second correction."""
    own, api = bpy.context.scene.swatchwork.texture, sys.modules["swatchwork_api"]
    bpy.context.scene.swatchwork.job, own.source, own.image, own.size = "texture", "IMAGE", snapshot(), (1024, 1024)
    bpy.context.view_layer.objects.active, before = bpy.data.objects["Cube"], census()
    yield from window.redraw(3)
    yield from window.screenshot("photo-panel")
    yield from window.click("swatchwork.correct(")
    yield from window.redraw(3)
    assert window.area.type == "IMAGE_EDITOR", "The photograph is not shown."
    yield from window.drag((0.05, 0.9), (0.45, 0.1))
    yield from window.drag((0.45, 0.1), (0.42, 0.2))
    yield from window.screenshot("photo-corners")
    yield from window.press("TAB")
    yield from window.drag((0.15, 0.3), (0.25, 0.35))
    yield from window.screenshot("photo-painted")
    yield from window.press("RET")
    yield from window.redraw(3)
    assert window.area.type == "VIEW_3D" and census() == before, "The tool left something behind."
    assert own.rectify and np.allclose(own.corners, (0.1, 0.9, 0.91, 0.9, 0.85, 0.2, 0.1, 0.1), atol=0.015)
    kept = own.leave_out
    assert kept.count(";") > 4, "Nothing was painted."
    yield from window.click("swatchwork.correct(", across=0.6)
    yield from window.redraw(3)
    for key in ("X", "ESC"):
        yield from window.press(key)
    assert own.leave_out == kept and window.area.type == "VIEW_3D", "Esc did not cancel."
    yield from start(window, "texture")
    yield from until(lambda: not state().current, "the material")
    assert "Relief" in api.layers_of(bpy.data.objects["Cube"])[0].node_tree.nodes, report()
    yield from window.redraw(3)
    yield from until(lambda: not is_compiling(), "shaders")
    yield from window.screenshot("photo-done")
    with window.inside():
        bpy.ops.ed.undo()
    own = bpy.context.scene.swatchwork.texture
    own.source, own.rectify, own.leave_out, window.area.spaces.active.shading.type = "GALLERY", False, "", "SOLID"


def brush(window: Window) -> Steps:
    """Wrap the cube, redo a stroke of it, paint another, undo that, and be asked before a Regenerate."""
    api, own, cube = sys.modules["swatchwork_api"], bpy.context.scene.swatchwork, bpy.data.objects["Cube"]
    bpy.context.view_layer.objects.active, window.area.spaces.active.shading.type = cube, "MATERIAL"
    api.wrap("bricks", cube, size=(1024, 1024), scale=1.5)
    own.job = "wrap"
    yield from window.redraw(2)
    own.job, own.retouch.gallery = "retouch", "moss"
    with window.inside():
        bpy.ops.ed.undo_push()

    for count, action in enumerate(("REDO", "PAINT"), 1):
        own.retouch.action = action
        yield from window.redraw(3)
        yield from window.click("swatchwork.brush(")
        yield from window.stroke(
            window.on_screen(-0.2, -1, 0.7 - 0.6 * count), window.on_screen(1, -0.3, 1.1 - 0.6 * count)
        )
        yield from window.screenshot(f"brush-{action.lower()}-marked")
        yield from window.press("RET")
        yield from until(lambda: state().current, "the retouch to start")
        yield from until(lambda: not state().current, "the retouch")
        print(f"{action}: {report()}", flush=True)
        assert bpy.data.objects["Cube"].active_material.swatchwork.retouches == count, report()
        yield from window.redraw(3)
        yield from until(lambda: not is_compiling(), "shaders")
        yield from window.screenshot(f"brush-{action.lower()}-done")
    with window.inside():
        bpy.ops.ed.undo()
    assert bpy.data.objects["Cube"].active_material.swatchwork.retouches == 1, "One undo did not take the paint back."
    bpy.context.scene.swatchwork.job, bpy.context.view_layer.objects.active = "wrap", bpy.data.objects["Light"]
    yield from window.redraw(2)
    bpy.context.window_manager.swatchwork_wrap = "bark"
    assert bpy.context.scene.swatchwork.wrap.scale == 0, "A new swatch has the retouched layer's scale."
    bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]
    yield from window.redraw(2)
    yield from window.click("swatchwork.regenerate_retouched(")
    yield from window.screenshot("brush-asked")
    assert not state().current, "Regenerate did not ask."
    yield from window.press("RET")
    yield from until(lambda: not bpy.data.objects["Cube"].active_material.swatchwork.retouches, "a Regenerate")
    api.remove(bpy.data.objects["Cube"].active_material)
    window.area.spaces.active.shading.type = "SOLID"


def changing_a_layer(window: Window) -> Steps:
    """The panel has a layer's settings; a change is drafted, then made; and a variation is picked."""
    api, own, cube = sys.modules["swatchwork_api"], bpy.context.scene.swatchwork, bpy.data.objects["Cube"]
    layer = api.wrap("cobbles", cube, size=(1024, 1024), scale=3).layer
    own.job, own.wrap.scale = "wrap", 9
    yield from window.redraw(2)
    assert (own.wrap.gallery, own.wrap.scale) == ("cobbles", 3), "The panel does not show the layer."
    own.wrap.gallery, own.wrap.scale = "dry_earth", 1.5
    yield from window.redraw(2)
    yield from window.screenshot("scale")
    yield from window.click("swatchwork.regenerate(")
    yield from until(lambda: state().current and state().current.drafts, "a draft")
    worker, row = state().current.worker, window.clicked_at
    yield from window.screenshot("draft")
    yield from finish(window)
    assert api.settings_of(layer)["scale"] == 1.5, "Regenerate did not use what was shown."
    assert layer.name == "Dry Earth Wrap", "The layer is named after its former swatch."
    yield from window.click("swatchwork.variations(", across=0.7)
    yield from until(lambda: state().current, "variations")
    assert state().current.worker is worker, "The worker was not kept."
    yield from until(lambda: state().variations, "the first variation")
    assert state().current and len(state().variations) < 4, "They did not show one by one."
    yield from finish(window)
    yield from window.screenshot("variations")
    yield from window.click("swatchwork.try_on(", across=0.58)
    yield from window.screenshot("variation-tried")
    assert state().tried_on == 2 and api.settings_of(layer)["seed"] == 0, "The variation was not just tried on."
    yield from window.click("swatchwork.pick(", across=0.76)
    yield from finish(window)
    assert api.settings_of(layer)["seed"] == 2, report()
    assert len(state().variations) == 4, "The other variations are gone."
    own.wrap.direction = "GUIDES"
    yield from window.redraw(1)
    yield from window.click("swatchwork.regenerate(")
    yield from window.press("ESC")
    yield from window.redraw(1)
    assert "guides" in report() and window.clicked_at == row, "There is no error, or the button has moved."
    own.wrap.direction = "AXIS"
    bpy.context.scene.update_tag()  # As a click on the setting does.
    yield from window.redraw(1)
    assert not report(), "The error outlasted its cause."
    api.remove(layer)


def building(window: Window) -> Steps:
    """Lay life-size bricks on two selected parts, in UVs that Solid shows. Then fix a spot on the other part."""
    own, api = bpy.context.scene.swatchwork.wrap, sys.modules["swatchwork_api"]
    with window.inside():
        bpy.ops.mesh.primitive_cylinder_add(radius=2, depth=6, location=(-2, 2, 0))
    parts = [bpy.context.view_layer.objects.active, bpy.data.objects["Cube"]]
    parts[1].select_set(True)
    bpy.context.window_manager.swatchwork_wrap = "bricks"
    own.output, own.scale, own.size, bpy.context.scene.swatchwork.job = "ALIGNED", 0, (1024, 1024), "wrap"
    yield from window.redraw(3)
    yield from window.screenshot("several")
    yield from window.click("swatchwork.wrap(all_selected=True")
    yield from finish(window)
    (layer,) = api.layers_of(parts[0])
    assert api.layers_of(parts[1]) == [layer], report()
    assert all(part.data.uv_layers.active.name == layer.swatchwork.uv_map for part in parts), "Other UVs are active."
    bpy.context.scene.swatchwork.job, bpy.context.scene.swatchwork.retouch.action = "retouch", "REDO"
    yield from window.redraw(3)
    yield from window.click("swatchwork.brush(")
    yield from window.stroke(window.on_screen(1, -0.6, 0), window.on_screen(1, -0.2, 0))
    yield from window.press("RET")
    yield from finish(window)
    assert bpy.context.view_layer.objects.active == parts[1] and layer.swatchwork.retouches == 1, report()
    assert [len(api.layers_of(part)) for part in parts] == [1, 2], "The spot has no layer of its own."
    assert parts[1].data.uv_layers.active.name == "Swatchwork Spots", "Solid shading would show it wrongly."
    yield from window.screenshot("spot")
    assert len(sys.modules[f"{MODULE}.addon.ui.overlay.marks"]._known[1]), "The spot is not outlined."
    api.remove(layer)
    bpy.data.objects.remove(parts[0])
    own.output, own.together, bpy.context.view_layer.objects.active = "BAKED", False, parts[1]


def guides(window: Window) -> Steps:
    """Draw a guide, and then make one of an annotation that floats before the model."""
    own, before = bpy.context.scene.swatchwork, set(bpy.data.objects)
    own.job = "wrap"
    with window.inside():
        bpy.ops.swatchwork.draw_guides("INVOKE_DEFAULT", job="wrap")
    yield from window.stroke(window.on_screen(1, -0.7, -0.7), window.on_screen(1, 0.7, 0.7))
    yield from window.press("RET")
    yield from window.screenshot("guides")
    assert own.wrap.direction == "GUIDES" and len(own.wrap.guides.data.splines[0].points) > 5, "Nothing was drawn."
    with window.inside():
        bpy.ops.gpencil.annotate("INVOKE_DEFAULT", mode="DRAW", wait_for_input=True)
    yield from window.stroke(window.on_screen(1, -0.7, 0), window.on_screen(1, 0.7, 0))
    yield from window.press("RET")
    with window.inside():
        bpy.ops.swatchwork.use_annotations(job="wrap")
        bpy.ops.swatchwork.axis(job="wrap", axis="VIEW")
    points = np.array([point.co[:3] for point in own.wrap.guides.data.splines[0].points])
    assert np.allclose(points[:, ::2], (1, 0), atol=0.03), "The annotation was not put on the model."
    own.wrap.direction = "AXIS"
    bpy.data.batch_remove(set(bpy.data.objects) - before)


def plotting(window: Window) -> Steps:
    """Draw the scene in ink as a picture, and then to an A4 file, through the file browser."""
    own, path = bpy.context.scene.swatchwork, window.folder / "drawing.svg"
    yield from window.click("swatchwork.grow_tab(ink=True", across=0.45)
    yield from window.screenshot("ink")
    before = bpy.context.scene.camera.location.copy()
    yield from window.click("swatchwork.aim_camera(fit=True")
    assert (bpy.context.scene.camera.location - before).length > 1, "The camera has not moved."
    yield from window.screenshot("ink-framed")
    window.area.spaces.active.region_3d.view_perspective = "PERSP"
    yield from start(window, "grow")
    yield from until(lambda: state().current.drafts, "the page's draft")
    assert state().current.drafts[0].corners is None, "The draft is not a page."
    yield from finish(window)
    assert not window.window.modal_operators[:], "The job has not ended."
    yield from window.screenshot("ink-done")
    with window.inside():
        assert (page := sys.modules[f"{MODULE}.addon.ui.overlay.page"]).is_shown(bpy.context), "No picture is shown."
        bpy.ops.swatchwork.grow_tab(ink=False)
        assert not page.is_shown(bpy.context), "The Grow tab would speak of Ink's picture."
        bpy.ops.swatchwork.grow_tab(ink=True)
        assert page.is_shown(bpy.context), "The picture has not come back with its tab."
    window.area.spaces.active.region_3d.view_perspective = "CAMERA"
    yield from window.redraw(2)
    yield from window.click("swatchwork.show_picture(")
    yield from window.screenshot("ink-in-frame")
    window.area.spaces.active.region_3d.view_perspective = "PERSP"
    window.area.spaces.active.region_3d.view_distance += 0.1
    yield from window.redraw(2)
    with window.inside():
        assert not page.is_shown(bpy.context), "The picture stayed in the way."
    yield from window.click("swatchwork.show_picture(", across=0.7)
    yield from until(lambda: len(bpy.context.window_manager.windows) > 1, "the picture")
    yield 1.0
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[-1]):
        bpy.ops.wm.window_close()
    own.grow.svg_path = str(path)
    yield from window.redraw(2)
    yield from window.click("swatchwork.save_drawing(")
    yield from until(lambda: len(bpy.context.window_manager.windows) > 1, "the file browser")
    yield 2.0
    browser = bpy.context.window_manager.windows[-1]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from finish(window)
    assert '="297mm"' in path.read_text() and own.grow.output == "PICTURE", report()


def wood(window: Window) -> Steps:
    """Grow a wood from the gallery, and paint a clearing."""
    with window.inside():
        bpy.ops.mesh.primitive_plane_add(size=60)
    land, view = bpy.context.view_layer.objects.active, window.area.spaces.active.region_3d
    bpy.context.window_manager.swatchwork_grow, view.view_distance = "mixed_wood", 90
    yield from start(window, "grow")
    yield from finish(window)
    (layer,) = land.children
    with window.inside():
        bpy.ops.swatchwork.paint_density("INVOKE_DEFAULT", name=layer.name)
    yield from window.stroke(window.on_screen(-20, 0, 0), window.on_screen(20, 0, 0))
    yield from window.press("RET")
    yield from window.screenshot("wood")
    assert min(own.value for own in layer.data.attributes["paint"].data) < 0.2, "Nothing was painted."
    yield from window.click("swatchwork.variations(", across=0.7)
    yield from finish(window)
    yield from window.screenshot("wood-variations")
    assert state().variations[state().tried_on][-1].in_front, "No trees are tried on."
    bpy.data.batch_remove([layer, land])
    bpy.context.view_layer.objects.active, view.view_distance = bpy.data.objects["Cube"], 7.5
    bpy.context.scene.swatchwork.grow.gallery = "hatching"


def snapshot() -> bpy.types.Image:
    """Return the gallery's bricks, unevenly lit and with a leaf on them."""
    bricks = bpy.data.images.load(str(sys.modules[f"{MODULE}.addon.gallery.catalog"].path("bricks")))
    values = np.array(bricks.pixels, np.float32).reshape(*bricks.size[:][::-1], 4)
    y, x = np.indices(values.shape[:2]) / len(values) - 0.5
    values[np.hypot(x - 0.1, 2 * y - 0.3) < 0.06, :3] = (0.2, 0.6, 0.2)
    values[..., :3] *= np.exp(0.5 * x - 1.5 * (x**2 + y**2))[..., None]
    image = bpy.data.images.new("Snapshot", *bricks.size)
    image.pixels.foreach_set(values.ravel())
    image.pack()
    bpy.data.images.remove(bricks)
    return image


FLOWS = (
    each_job,
    by_hand,
    brush,
    changing_a_layer,
    building,
    guides,
    plotting,
    wood,
    helpers,
    interruptions,
    other_editors,
    every_section,
)
