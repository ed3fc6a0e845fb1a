import numpy as np
import pandas as pd
import pytest

from experiments.figures.cells import lay_out


@pytest.mark.parametrize(
    ("share", "missed", "asked"),
    [("compliance", "refused", "requested"), ("delivered", "undelivered", "asked")],
)
def test_a_share_of_the_request_is_pooled_over_a_cell(share, missed, asked):
    runs = pd.DataFrame({missed: [0.0, 0.9, 5.0, None], asked: [0.1, 0.9, 5.0, 7.0]}).assign(
        planner="a", duration=1.0, stumble=0, outcome=["success", "success", "error", "fall"]
    )
    (cells,) = lay_out(runs)
    assert cells.measure("a", share).item() == pytest.approx(0.1)


def test_pushes_get_a_map_of_their_own(made_up_sweep, tmp_path):
    runs = pd.concat([made_up_sweep(tmp_path, grid=name) for name in ("quick", "pushes")])
    waves, pushes = lay_out(runs, 0.8)
    assert waves.x.ticks == ["0.2", "0.4", "0.6", "0.8", "1"]
    assert (pushes.title, pushes.y.ticks) == ("Pushes", ["100", "200", "300", "400"])
    assert (pushes.total("naive") == 2).all() and not pushes.impossible.any()


def test_random_draws_fall_into_bins_that_hold_them(made_up_sweep, tmp_path):
    ranges = {"magnitude": {"low": 0.2, "high": 1.8}, "duration": {"low": 0.1, "high": 1.0}}
    runs = made_up_sweep(tmp_path, grid="none", random={"count": 300, **ranges})
    (cells,) = lay_out(runs, 0.8)
    for axis, values in (cells.x, runs["duration"]), (cells.y, runs["magnitude"]):
        assert 3 <= len(axis) <= 10
        assert np.all((axis.low[axis.level] <= values) & (values <= axis.high[axis.level]))


def test_axes_varied_one_at_a_time_do_not_blur_each_other(made_up_sweep, tmp_path):
    axes = {"mass_error": [0.0, 0.1, 0.4], "sensor_delay": [0.0, 0.03]}
    runs = made_up_sweep(tmp_path, grid={"name": "none", "one_at_a_time": True, **axes})
    mass, delay = lay_out(runs)
    assert mass.measure("naive", "success").tolist() == [[1, 1, 0]]
    assert delay.measure("naive", "success").tolist() == [[1, 0]]


def test_fields_varied_in_turn_over_drawn_requests_get_a_strip_each(made_up_sweep, tmp_path):
    grid = {"one_at_a_time": True, "mass_error": [0.0, 0.1, 0.2], "friction": [1.0, 0.5]}
    draws = {"count": 6, "magnitude": {"low": 0.1, "high": 2.0}, "duration": 0.3}
    strips = lay_out(made_up_sweep(tmp_path, grid=grid, random=draws))
    assert sorted(len(cells.x) for cells in strips) == [2, 3]
