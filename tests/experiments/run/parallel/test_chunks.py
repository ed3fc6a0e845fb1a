from collections import Counter

import pytest

from exowalk import Config, Setup
from experiments.run.parallel import chunks as module
from experiments.run.parallel.chunks import chunks
from experiments.run.parallel.job import Job, Task

JOB = Job((Setup(),), {}, 1.0)


def tasks_of(**config):
    return [Task(row, 0, scenario) for row, scenario in enumerate(Config(**config).scenarios())]


def test_runs_with_one_twin_are_gathered_from_all_over_a_sweep():
    frictions = {"low": 0.5, "high": 0.99, "step": 0.01}
    draws = {"count": 6, "magnitude": {"low": 0.5, "high": 1.5}, "duration": 0.3}
    cut = list(chunks(JOB, tasks_of(grid={"friction": frictions}, random=draws), 2))
    assert all(len({task.scenario.friction for task in chunk}) == 1 for chunk in cut)
    pieces = Counter(chunk[0].scenario.friction for chunk in cut)
    assert list(pieces.values())[:46] == [1] * 46  # only the last are split, to keep both busy


@pytest.mark.parametrize("workers", [2, 64])
def test_a_grid_with_one_twin_keeps_its_order_and_reaches_every_worker(workers, monkeypatch):
    monkeypatch.setattr(module, "_WINDOW", 40)
    tasks = tasks_of(grid="quick")
    cut = list(chunks(JOB, iter(tasks), workers))
    assert [task for chunk in cut for task in chunk] == tasks
    assert len(cut) >= workers and len(cut[-1]) == 1
