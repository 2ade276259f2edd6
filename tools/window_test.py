"""Try the add-on in a real Blender window, with clicks, keys and screenshots. Any Blender 4.2 or later will do:

    blender --factory-startup --enable-event-simulate --python tools/window_test.py -- ZIP FOLDER [PART...]

Set BLENDER_USER_RESOURCES to an empty folder first, to keep the zip out of your own Blender.
Screenshots go to FOLDER. The exit status is 0 only if every step holds.
"""

import os
import sys
import traceback
from pathlib import Path
from typing import Any

import bpy

sys.path.append(str(Path(__file__).parent))  # Blender runs a script without its folder on the path.
from window_driver import Steps, Window, until
from window_flows import FLOWS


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
    for part in FLOWS:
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
