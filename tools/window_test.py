"""Try the add-on in a real Blender window, with clicks, keys and screenshots. Any Blender 4.2 or later will do:

    blender --factory-startup --enable-event-simulate --python tools/window_test.py -- ZIP FOLDER [PART...]

Set BLENDER_USER_RESOURCES to an empty folder first, to keep the zip out of your own Blender.
Screenshots go to FOLDER. The exit status is 0 only if every step holds.
"""

import ctypes
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

MODULE = "bl_ext.user_default.swatchwork"
PATIENCE = 400  # Seconds, enough for software OpenGL to compile a material.
Steps = Iterator[float]
"""Each yield hands control back to Blender for so many seconds."""


class Window:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @property
    def window(self) -> Any:
        return bpy.context.window_manager.windows[0]

    @property
    def area(self) -> Any:
        return max(self.window.screen.areas, key=lambda area: area.width * area.height)

    def region(self, kind: str = "UI") -> Any:
        return next(region for region in self.area.regions if region.type == kind)

    def inside(self, kind: str = "WINDOW") -> Any:
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region(kind))

    def press(self, key: str, x: int = 400, y: int = 500) -> Steps:
        for kind, value in (("MOUSEMOVE", "NOTHING"), (key, "PRESS"), (key, "RELEASE")):
            self.window.event_simulate(kind, value, x=x, y=y)
            yield 0.02

    def drag(self, *ends: tuple[float, float]) -> Steps:
        """Drag between two places of the image that is shown."""
        region = self.region("WINDOW")
        yield from self.stroke(*(region.view2d.view_to_region(*end, clip=False) for end in ends))

    def stroke(self, *ends: Any) -> Steps:
        """Drag between two pixels of the editor."""
        first, last = (np.add(end[:], (self.region("WINDOW").x, self.region("WINDOW").y)) for end in ends)
        events = [("MOUSEMOVE", "NOTHING", 0.0), ("LEFTMOUSE", "PRESS", 0.0)]
        events += [("MOUSEMOVE", "NOTHING", share) for share in (0.3, 0.7, 1.0)] + [("LEFTMOUSE", "RELEASE", 1.0)]
        for kind, value, share in events:
            x, y = first + share * (last - first)
            self.window.event_simulate(kind, value, x=int(x), y=int(y))
            yield 0.05
        yield from self.redraw(1.5)

    def open_sidebar(self) -> Steps:
        self.area.spaces.active.show_region_ui = True
        yield from self.redraw()
        self.region().active_panel_category = "Swatchwork"
        yield from self.redraw(1.5)

    def redraw(self, seconds: float = 0.5) -> Steps:
        for pause in (seconds, 0.3):
            self.area.tag_redraw()
            yield pause

    def click(self, command: str, across: float = 0.3) -> Steps:
        """Run the pointer down the sidebar until it is on the button for an operator, and click."""
        region = self.region()
        x = region.x + int(across * region.width)
        for y in range(region.y + region.height - 120, region.y, -15):
            self.window.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
            yield 0.01
            yield 0.01
            with self.inside("UI"):
                if bpy.ops.ui.copy_python_command_button.poll():  # type: ignore[call-arg]
                    bpy.ops.ui.copy_python_command_button()
                    if command in bpy.context.window_manager.clipboard:
                        break
        else:
            raise AssertionError(f"There is no button for {command}.")
        yield from self.press("LEFTMOUSE", x, y)
        self.window.event_simulate("MOUSEMOVE", "NOTHING", x=150, y=250)

    def screenshot(self, name: str) -> Steps:
        path = self.folder / f"{name}.png"
        yield from self.redraw(0.1)
        with self.inside():
            bpy.ops.screen.screenshot_area(filepath=str(path))
        image = bpy.data.images.load(str(path))
        pixels = np.array(image.pixels, np.float32).reshape(-1, 4)
        if not pixels[:, :3].any() and sys.platform == "linux":
            area, window = self.area, self.window
            pixels = read_x11(window.x + area.x, window.y + area.y, *image.size)
            image.pixels.foreach_set(pixels.ravel())
            image.save()
        bpy.data.images.remove(image)
        assert pixels[:, :3].std() > 0.01, f"The screenshot {name} is blank."


def is_compiling() -> bool:
    return bool(bpy.app.is_job_running("SHADER_COMPILATION"))  # type: ignore[func-returns-value]


def read_x11(x: int, y: int, width: int, height: int) -> np.ndarray:
    """Return part of the screen as Blender's pixels. With software OpenGL, Blender's own screenshots are black."""
    xlib, pointer = ctypes.CDLL("libX11.so.6"), ctypes.c_void_p
    xlib.XOpenDisplay.restype = xlib.XDefaultRootWindow.restype = pointer
    xlib.XGetImage.restype = ctypes.POINTER(pointer)
    display, all_planes, whole_pixels = pointer(xlib.XOpenDisplay(None)), ctypes.c_ulong(2**32 - 1), 2
    top = xlib.XDisplayHeight(display, 0) - y - height
    root = pointer(xlib.XDefaultRootWindow(display))
    shot = xlib.XGetImage(display, root, x, top, width, height, all_planes, whole_pixels)
    data = ctypes.string_at(shot[2], 4 * width * height)  # An XImage's pixels follow its four integers.
    xlib.XCloseDisplay(display)
    rgb = np.frombuffer(data, np.uint8).reshape(height, width, 4)[::-1, :, 2::-1].reshape(-1, 3)
    return np.column_stack([rgb / 255, np.ones(len(rgb))]).astype(np.float32)


def until(holds: Callable[[], object], what: str) -> Steps:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        yield 0.05


def state() -> Any:
    return sys.modules[f"{MODULE}.addon.background.current_job"].state


def report() -> str:
    return " ".join(text for _, text in state().messages.get(bpy.context.scene.session_uid, ()))


def census() -> list[int]:
    return [len(getattr(bpy.data, kind)) for kind in ("objects", "meshes", "materials", "images", "node_groups")]


def start(window: Window, job: str) -> Steps:
    bpy.context.scene.swatchwork.job = job
    yield from window.redraw(1.5)
    yield from window.click(f"swatchwork.{job}(")
    yield from until(lambda: state().current, f"{job} to start")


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
    yield from window.click("swatchwork.preview(", across=0.82)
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
    api.wrap("bricks", cube, size=(1024, 1024))
    own.job, own.retouch.gallery = "retouch", "moss"
    with window.inside():
        bpy.ops.ed.undo_push()

    def on_screen(*point: float) -> Any:
        return location_3d_to_region_2d(window.region("WINDOW"), window.area.spaces.active.region_3d, point)

    for count, action in enumerate(("REDO", "PAINT"), 1):
        own.retouch.action = action
        yield from window.redraw(3)
        yield from window.click("swatchwork.brush(")
        yield from window.stroke(on_screen(-0.2, -1, 0.7 - 0.6 * count), on_screen(1, -0.3, 1.1 - 0.6 * count))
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
    bpy.context.scene.swatchwork.retouch.action = "SEAMS"
    yield from window.redraw(2)
    yield from window.click("swatchwork.regenerate_retouched(")
    yield from window.screenshot("brush-asked")
    assert not state().current, "Regenerate did not ask."
    yield from window.press("RET")
    yield from until(lambda: not bpy.data.objects["Cube"].active_material.swatchwork.retouches, "a Regenerate")
    api.remove(bpy.data.objects["Cube"].active_material)
    window.area.spaces.active.shading.type = "SOLID"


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


def scenario(archive: str, window: Window, parts: tuple[str, ...]) -> Steps:
    yield 2.0
    yield from window.press("ESC")  # The splash screen.
    with window.inside():
        bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    yield from until(lambda: "swatchwork_api" in sys.modules, "the add-on")
    view = window.area.spaces.active.region_3d
    view.view_distance, view.view_location = 7.5, (0.05, 0.1, -0.3)
    with window.inside():
        bpy.ops.ed.undo_push()
    yield from window.open_sidebar()
    for part in (each_job, by_hand, brush, helpers, interruptions, other_editors, every_section):
        if not parts or part.__name__ in parts:
            yield from part(window)


def main(archive: str, folder: str, *parts: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    steps, errors = scenario(str(Path(archive).resolve()), Window(Path(folder).resolve()), parts), []

    def remember(*error: Any) -> None:
        errors.append(error)
        traceback.print_exception(*error)

    def advance() -> float:
        try:
            return next(steps)
        except StopIteration:
            pass
        except Exception:
            remember(*sys.exc_info())
        print("FAILED" if errors else "PASSED", flush=True)
        os._exit(bool(errors))

    sys.excepthook = remember
    bpy.app.timers.register(advance, persistent=True)


if __name__ == "__main__":
    main(*sys.argv[sys.argv.index("--") + 1 :])
