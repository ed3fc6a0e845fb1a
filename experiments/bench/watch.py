"""Running a new interpreter to its end, and watching its time and memory from outside."""

import contextlib
import time
from typing import NamedTuple

import psutil

from experiments.run.parallel.process import start_python

_SAMPLE_EVERY = 0.1  # s


class Watched(NamedTuple):
    """Memory is the largest resident size that was sampled."""

    output: bytes
    seconds: float
    own_mb: float
    child_mb: float  # of the largest child process


def watch_python(*arguments: str, **environment: str) -> Watched:
    """For programs that print little. Raises RuntimeError unless the exit status is 0."""
    start = time.perf_counter()
    own = child = 0
    with start_python(*arguments, **environment) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):  # it ended meanwhile
                own = max(own, watched.memory_info().rss)
                child = max([child, *(each.memory_info().rss for each in watched.children())])
            time.sleep(_SAMPLE_EVERY)
        output, _ = process.communicate()
    if process.returncode:
        raise RuntimeError(f"a benchmark's process ended with status {process.returncode}")
    return Watched(output, time.perf_counter() - start, own / 1e6, child / 1e6)
