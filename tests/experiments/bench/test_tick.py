import pytest

from experiments.bench import tick
from experiments.bench.loop import tick_tables
from sim import Setup


def test_the_ratio_is_of_the_two_times_shown(monkeypatch):
    monkeypatch.setattr(tick, "_SETUPS", {"guarded": Setup(planner="guarded", seconds=3)})
    ticks = tick.time_ticks(repeats=1)
    for figures in ticks["guarded"].values():
        assert figures["ratio"] == pytest.approx(figures["tick_us"] / figures["mj_step_us"])
    assert tick_tables(ticks)[0].row_count == 2
