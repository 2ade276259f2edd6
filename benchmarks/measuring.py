"""Run one case in a process of its own, so that its peak memory is its own."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

MARK = "MEASURED "


@dataclass(frozen=True)
class Measured:
    seconds: Any
    """What the case returned: its time, or several."""
    gigabytes: float
    """The whole process's peak, with Python and its libraries."""


def timed(work: Callable[[], object], runs: int = 1) -> float:
    """Return the best time of so many runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@cache
def measure(case: str, *arguments: object) -> Measured:
    """Run a function, named as "module.function", in the current folder."""
    command = [sys.executable, "-m", f"{__package__}.measuring", case, json.dumps(arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if MARK not in done.stdout:
        raise SystemExit(f"{case} failed:\n{done.stderr[-2000:]}")
    return Measured(*json.loads(done.stdout.partition(MARK)[2].splitlines()[0]))


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


if __name__ == "__main__":
    module, function = sys.argv[1].split(".")
    result = getattr(import_module(f".{module}", __package__), function)(*json.loads(sys.argv[2]))
    print(f"\n{MARK}{json.dumps([result, _peak_bytes() / 1e9])}", flush=True)
