"""Click, type and take screenshots in a real Blender window, for `window_test`."""

import ctypes
import sys
import time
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
        self.folder, self.clicked_at = folder, 0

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
        for y in range(region.y + region.height - 75, region.y, -15):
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
        self.clicked_at = y
        yield from self.press("LEFTMOUSE", x, y)
        self.window.event_simulate("MOUSEMOVE", "NOTHING", x=150, y=250)

    def on_screen(self, *point: float) -> Any:
        return location_3d_to_region_2d(self.region("WINDOW"), self.area.spaces.active.region_3d, point)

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


def finish(window: Window) -> Steps:
    """Wait for a job, and keep to Solid shading, which needs no shaders compiled."""
    yield from until(lambda: state().current, "the job to start")
    window.area.spaces.active.shading.type = "WIREFRAME"
    yield from until(lambda: not state().current, "the job")
    window.area.spaces.active.shading.type = "SOLID"
    yield from window.redraw(1)
