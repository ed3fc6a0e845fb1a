import dataclasses
import math
import random

import pytest

from experiments.tuning import runs, search
from sim import Result


def made_up(setup, scenario):
    """Best at dcm_feedback = 12 and foot_leak = 5. `com_leak` only reshuffles the noise."""
    gains = setup.gains
    off = abs(math.log(gains.dcm_feedback / 12)) + abs(math.log(gains.foot_leak / 5))
    noise = random.Random(f"{scenario.seed} {gains.com_leak}").uniform(-0.2, 0.2)
    load = off / 2 * scenario.push_force / 300 + 0.2 + noise
    if load > 1:
        return Result("fall", fall_time=3 + 1 / load)
    measures = {"peak_dcm_error": load / 10, "peak_torque": 0.5, "excess_tilt": 0.0}
    return Result("success", stumble=int(load > 0.6), **measures)


@dataclasses.dataclass
class Bench:
    """Stands in for the workers: instant, and with results in no set order."""

    simulate: object = made_up
    ran: list = dataclasses.field(default_factory=list)
    killed_after: float = math.inf
    started: list = dataclasses.field(default_factory=list)  # the job of each new set of workers

    def start(self, job):
        self.started.append(job)
        return self

    def run_all(self, tasks, jobs):
        for task in random.Random(jobs).sample(tasks, len(tasks)):
            if len(self.ran) >= self.killed_after:
                raise KeyboardInterrupt
            self.ran.append(task)
            yield task, self.simulate(task.trial, task.scenario)

    def close(self):
        pass


@pytest.fixture
def workers(monkeypatch):
    bench = Bench()
    monkeypatch.setattr(runs, "Pool", bench.start)
    return bench


@pytest.fixture
def bench(workers, monkeypatch):
    """Also skips what takes longer than the search itself: fingerprints, checks and the figure."""
    job = runs.make_job([search.Setup()], 60)
    monkeypatch.setattr(search, "versions", lambda setups: job.versions)
    monkeypatch.setattr(search, "confirmed", lambda before, setups: before)
    monkeypatch.setattr(runs, "make_job", lambda setups, timeout: job)
    monkeypatch.setattr(search, "check_study", lambda *_: None)
    monkeypatch.setattr("experiments.tuning.outcome.save_figure", lambda *_: None)
    monkeypatch.setattr(search.Tuning, "figure", lambda _: None)
    return workers
