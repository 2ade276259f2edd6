"""Limits under a memory cap, a full disk, and being stopped."""

import gzip
import signal
import struct
import sys
import time
import zlib

import pytest
import samples
from samples import svg

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="These use Linux's resource limits and signals.")
# Libraries reserve address space that they never touch, so the cap is on what reading the input adds.
MEMORY_CAP = """
import resource, swatchwork.cli.commands.texture, swatchwork.cli.commands.pattern
import swatchwork.engine.elements.pattern.from_drawing
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))"


def huge_png():
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", 10**5, 10**5, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(bytes(99)),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


def entities():
    declared = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
    return svg("<desc>&e11;</desc>", head=f'<!DOCTYPE svg [<!ENTITY e0 "lol">{declared}]>')


def clones():
    return svg(
        '<circle id="g0" r="1"/>'
        + "".join(f'<g id="g{n}">' + f'<use href="#g{n - 1}"/>' * 10 + "</g>" for n in range(1, 12))
    )


BOMBS = {
    "huge.png": huge_png,
    "entities.svg": entities,
    "clones.svg": clones,
    "zipped.svgz": lambda: gzip.compress(b" " * 2**20) * 2000,
}


@pytest.mark.parametrize("name", BOMBS)
def test_what_expands_without_end_is_refused_under_a_memory_cap(name, process, write):
    words = ("texture", "-o", "out.png") if name.endswith("png") else ("pattern", "-o", "out.svg")
    running = process(*words, write(BOMBS[name](), name), first=MEMORY_CAP)
    printed = running.communicate(timeout=60)[0]
    assert running.returncode == 1 and name in printed and ("too large" in printed or "over the limit" in printed)


@pytest.mark.parametrize("name", ["out.png", "out.jpg", "out.tif", "out.exr", "out.webp", "out.endless"])
def test_a_full_disk_leaves_the_old_file(name, process, write, tmp_path):
    old = write("old", name)
    running = process("endless", samples.FIXTURES / "format-1.endless", "-o", name, "--size", 300, first=FULL_DISK)
    assert f"Cannot write {name}" in running.communicate(timeout=60)[0] and running.returncode == 1
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_being_stopped_while_writing_leaves_the_old_file(name, process, write, tmp_path):
    old, listening = write("old", "out.tif"), "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    running = process("endless", samples.FIXTURES / "format-1.endless", "-o", old, "--size", 60000, first=listening)
    while running.poll() is None and not any(tmp_path.glob(".*.partial.tif")):
        time.sleep(0.02)
    running.send_signal(getattr(signal, name))
    running.communicate(timeout=60)
    assert old.read_text() == "old"
    if name != "SIGKILL":  # Nothing can clear up after that one, so its hidden scratch file stays.
        assert running.returncode == 130 and list(tmp_path.iterdir()) == [old]
