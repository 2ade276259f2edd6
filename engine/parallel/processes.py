"""Run independent jobs on any `concurrent.futures` executor."""

import multiprocessing
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import SwatchworkError

IN_FLIGHT = 16  # Results wait in memory until their turn, so only so many jobs are out at once.
WINDOWS_WORKERS = 61  # The most that a process pool takes there.
MOST_RESTARTS = 2  # A job that kills its worker every time must end in an error.
Result = TypeVar("Result")


def run_all(
    work: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    executor: Executor | None = None,
    processes: int | None = None,
) -> Iterator[Result]:
    """Yield `work(*job)` for each job, in order.

    With no executor, `processes` local ones do the work, and are started again if one dies.
    """
    count = min(len(jobs), processes or os.cpu_count() or 1, WINDOWS_WORKERS if sys.platform == "win32" else len(jobs))
    # A new process finds this package by name, which an installed extension does not have.
    if executor is None and (count < 2 or __name__.startswith("bl_ext.")):
        yield from (work(*job) for job in jobs)
        return
    done = 0
    for _ in range(1 if executor else MOST_RESTARTS + 1):
        pool = executor or ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
        waiting: deque[Future[Result]] = deque()
        try:
            while done < len(jobs):
                while len(waiting) < (IN_FLIGHT if executor else 2 * count) and done + len(waiting) < len(jobs):
                    waiting.append(pool.submit(work, *jobs[done + len(waiting)]))
                yield waiting.popleft().result()
                done += 1
            return
        except BrokenExecutor:
            continue
        finally:
            for future in waiting:
                future.cancel()
            if executor is None:
                pool.shutdown(cancel_futures=True)
    raise SwatchworkError(
        "Worker processes keep dying. They may be out of memory; "
        'or a script lacks its `if __name__ == "__main__":` guard.'
    )


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """Yield an executor on the Dask scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise SwatchworkError('A scheduler needs Dask: install Swatchwork with its "cluster" extra.') from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SwatchworkError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False)
