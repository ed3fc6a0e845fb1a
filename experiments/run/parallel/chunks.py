"""Ordering tasks, and cutting them into chunks, so that runs with one twin meet one worker.

A worker keeps the twins that it has run, and the gaits that it has designed for patients.
"""

from collections.abc import Iterable, Iterator
from itertools import islice

from experiments.run.parallel.job import Job, Task
from sim.referee.twin import twin_of

_WINDOW = 2048  # tasks that are held and regrouped at a time
_LONGEST = 32  # tasks in a chunk; a twin that more runs share is worth running on each worker


def chunks(job: Job, tasks: Iterable[Task], workers: int) -> Iterator[list[Task]]:
    """Every task once, in lists that share a twin. Within a list they keep their order.

    The last lists are shorter, since running a twin again costs less than an idle worker.
    """
    waiting = iter(tasks)
    window = list(islice(waiting, _WINDOW))
    while window:
        families: dict[object, list[Task]] = {}
        for task in window:
            owner = task.setup if task.setup in job.user_code else None
            families.setdefault((owner, twin_of(task.scenario)), []).append(task)
        left, window = len(window), list(islice(waiting, _WINDOW))
        for family in map(iter, families.values()):
            while chunk := list(islice(family, _size(left + len(window), workers))):
                left -= len(chunk)
                yield chunk


def _size(left: int, workers: int) -> int:
    """At most half of a worker's share of the tasks that are left (guided self-scheduling)."""
    return min(max(left // (2 * workers), 1), _LONGEST)
