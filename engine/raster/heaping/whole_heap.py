"""Cover a canvas with a heap."""

import numpy as np

from ...progress import Progress
from ..joining.output_canvas import Canvas
from .heap import Heap
from .jostling import Torus, jostled

FEWEST_AROUND = 4  # Of the longest radius, around a canvas that wraps.
BATCH = 256  # Pieces between reports of progress.


def has_room(heap: Heap, canvas: Canvas) -> bool:
    return not canvas.wraps or min(canvas.size) >= FEWEST_AROUND * heap.ovals.reach


def lay_heap(canvas: Canvas, heap: Heap, rng: np.random.Generator, progress: Progress) -> None:
    (width, height), margin, sheet = canvas.size, heap.ovals.reach * (not canvas.wraps), canvas.sheet
    floor = Torus((width + 2 * margin, height + 2 * margin), heap.per_pixel, rng)
    lying = jostled(heap.ovals, floor, rng, progress.part(0, 0.6))
    canvas.layers += heap.ground(canvas.size, rng)
    canvas.shown[:], order = sheet.index(0, *heap.void), np.argsort(-lying.depths)
    columns = np.rint(floor.places - margin * (1 + 1j)), lying.depths, lying.rows, lying.turns, lying.mirrored
    shown = dict[int, tuple[np.ndarray, np.ndarray]]()
    for done, (place, depth, *way) in enumerate(zip(*(own[order].tolist() for own in columns), strict=True)):
        if done % BATCH == 0:
            progress(0.6 + 0.4 * done / len(order))
        stamp = heap.stamps.of(*way)
        canvas.layers.append(sprite := heap.sprite(stamp, depth, int(place.real), int(place.imag)))
        if id(stamp) not in shown:
            shown[id(stamp)] = sheet.index(0, *np.rint(stamp.sources()).astype(np.int32)), stamp.alpha > 127
        canvas.write(sprite.x + stamp.margin, sprite.y + stamp.margin, *shown[id(stamp)])
