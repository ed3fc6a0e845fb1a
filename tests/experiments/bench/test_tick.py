"""The tick's figures, on a clock that only the timed work moves, by amounts known beforehand."""

from types import SimpleNamespace

import pytest
from rich.console import Console

from experiments.bench import tick, timing
from experiments.bench.parts import parts
from sim import Setup, Simulator
from sim.bare import BarePhysics


def test_a_tick_is_a_whole_run_over_its_bare_physics(monkeypatch):
    clock = SimpleNamespace(now=0.0, thread_time=lambda: clock.now)
    calls = []
    # s for 2,000 ticks, in each of three rounds. Something else disturbs one round of each.
    costs = {"run": iter([0.024, 0.026, 0.5] * 2), "replay": iter([0.5, 0.020, 0.020] * 2)}

    def charge(kind, method):
        real = getattr(kind, method)

        def charged(self, *arguments):
            calls.append((method, *(scenario.request for scenario in arguments)))
            clock.now += next(costs[method])
            return real(self, *arguments)

        monkeypatch.setattr(kind, method, charged)

    def simulator(setup, share_beginnings=True):
        assert not share_beginnings, "a run from a saved beginning skips ticks"
        return Simulator(setup, share_beginnings=share_beginnings)

    charge(Simulator, "run")
    charge(BarePhysics, "replay")
    monkeypatch.setattr(timing, "time", clock)
    monkeypatch.setattr(tick, "Simulator", simulator)
    monkeypatch.setattr(tick, "_SETUPS", {"naive": Setup(planner="naive", seconds=2)})
    ticks = tick.time_ticks(repeats=3)

    figures = pytest.approx({"tick_us": 13.0, "mj_step_us": 10.0, "ratio": 1.3})
    assert ticks == {"naive": {"undisturbed": figures, "varying request": figures}}
    assert calls == [("run", "square"), ("replay",)] * 3 + [("run", "sine"), ("replay",)] * 3
    console = Console(width=120, record=True)
    console.print(*parts()["ticks"].tabulate(ticks))
    assert "naive │ undisturbed │ 13.00 │ 10.00 │ 1.30" in " ".join(console.export_text().split())
