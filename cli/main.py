"""The `swatchwork` command: parse, run, and turn errors into one clear line."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from ..engine.errors import SwatchworkError
from .parser import make_parser

_NEEDED = {
    "bpy": 'Meshes need Blender: install Swatchwork with its "blender" extra, or run `blender --command swatchwork`.',
    "OpenImageIO": "Reading and writing image files needs OpenImageIO, which this Python does not have.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 for bad input and 130 when interrupted."""
    options = make_parser().parse_args(arguments)
    try:
        with _stoppable():
            _command(options.command)(options)
    except SwatchworkError as error:
        print(f"swatchwork: error: {error}", file=sys.stderr)
        return 1
    except ImportError as error:
        if (advice := _NEEDED.get((error.name or "").partition(".")[0])) is None:
            raise
        print(f"swatchwork: error: {advice} ({error})", file=sys.stderr)
        return 1
    except MemoryError:
        print("swatchwork: error: Out of memory. Choose a smaller size or swatch.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("swatchwork: Stopped. No half-written file was left.", file=sys.stderr)
        return 130
    return 0


def load_image_library() -> None:
    """On Windows the first DLL of a name wins, and OpenImageIO's module does not load after bpy's own."""
    if sys.platform == "win32" and "bpy" not in sys.modules:
        with suppress(ImportError):
            import_module("OpenImageIO")


def _command(name: str) -> Callable[[argparse.Namespace], None]:
    """Each command loads only when it is run, so that --help comes at once and images need no Blender."""
    load_image_library()
    match name:
        case "texture":
            from .commands.texture import run
        case "wrap":
            from .commands.wrap import run
        case "endless":
            from .commands.endless import run
        case "heal":
            from .commands.heal import run
        case "grow":
            from .commands.grow import run
        case "draw":
            from .commands.draw import run
        case "pattern":
            from .commands.pattern import run
        case "analyze":
            from .commands.analyze import run
        case "export":
            from .commands.export import run
        case "compare":
            from .commands.compare import run
    return run


@contextmanager
def _stoppable() -> Iterator[None]:
    """Treat a polite kill like Ctrl-C, so that scratch files are cleared away."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)
