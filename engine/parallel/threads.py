"""Use several cores for independent pieces of array work. NumPy lets go of Python's lock for them."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

MOST_THREADS = 4  # Each holds its own scratch arrays.
BATCH = 2**15
Item = TypeVar("Item")
Result = TypeVar("Result")
_holding_blas = threading.Lock()


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `work` of each item, in order. Every thread has ended by then."""
    pending = list(items)
    if len(pending) < 2:
        return [work(item) for item in pending]
    with ThreadPoolExecutor(min(MOST_THREADS, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, pending))


def side_by_side(first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
    """Return what two functions return, having run them at once."""
    with ThreadPoolExecutor(1) as pool:
        pending, done = pool.submit(first), second()
        return pending.result(), done


def meanwhile(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start some work, and return a function that waits for its result."""
    pool = ThreadPoolExecutor(1)
    pending = pool.submit(work)
    pool.shutdown(wait=False)
    return pending.result


@contextmanager
def quiet_blas() -> Iterator[None]:
    """Keep BLAS to one thread. After even a 2x2 solve, its others spin on the cores that ours need."""
    with ExitStack() as stack:
        if _holding_blas.acquire(blocking=False):  # Or an outer call, or another thread, already sees to it.
            stack.callback(_holding_blas.release)
            if pools := _thread_pools():
                stack.enter_context(pools.limit(limits=1, user_api="blas"))
        yield


@cache
def _thread_pools() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:  # A checkout on a bare path still works, a little more slowly.
        return None
    return ThreadpoolController()


def by_rows(work: Callable[[slice], np.ndarray], count: int, batch: int = BATCH) -> np.ndarray:
    """Return what `work` gives for `count` rows, made in batches whose scratch arrays stay in the processor's cache."""
    first = work(slice(0, batch))
    if count <= batch:
        return first
    whole = np.empty((count, *first.shape[1:]), first.dtype)
    whole[:batch] = first

    def fill(start: int) -> None:
        whole[start : start + batch] = work(slice(start, start + batch))

    in_parallel(fill, range(batch, count, batch))
    return whole
