import pandas as pd
import pytest
from scipy.stats import binomtest

from experiments.figures import (
    held_curves,
    mismatch_curves,
    rate_curves,
    save_figure,
    tradeoff_curves,
)
from sim import Result


def test_mismatch_curves_carry_exact_intervals():
    rows = [
        (kind, level, "replan", level / 10, level / 5, 50)
        for kind in ("mass_error", "Own kind")
        for level in (2, 0, 1)
    ]
    columns = ["kind", "level", "planner", "fall_rate", "unsafe_rate", "runs"]
    figure = mismatch_curves(pd.DataFrame(rows, columns=columns))
    assert [axes.get_xlabel() for axes in figure.axes[::2]] == ["Mass error (share)", "Own kind"]
    falls = figure.axes[0]
    assert falls.lines[0].get_xydata().tolist() == [[0, 0], [1, 0.1], [2, 0.2]]
    band = falls.collections[0].get_paths()[0].vertices
    at_two = band[band[:, 0] == 2, 1]
    assert (at_two.min(), at_two.max()) == pytest.approx(tuple(binomtest(10, 50).proportion_ci()))


def test_the_tradeoff_joins_points_in_order_of_margin():
    rows = [("replan", 0.4, 0.0, 0.6), ("replan", 0.0, 0.2, 0.8), ("naive", None, 0.3, 1.0)]
    table = pd.DataFrame(rows, columns=["planner", "margin", "unsafe_rate", "compliance"])
    (axes,) = tradeoff_curves(table).axes
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[0.8, 0.2], [0.6, 0]],
        [[1, 0.3]],
    ]
    assert [text.get_text() for text in axes.texts] == ["0", "0.4"]
    with pytest.raises(ValueError, match="lacks the columns margin"):
        tradeoff_curves(table.drop(columns="margin"))


def test_falls_by_start_phase_leave_errors_out(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, planners=["naive"])
    runs.loc[::7, "outcome"] = "error"
    judged = runs[runs["outcome"] != "error"]
    expected = (judged["outcome"] == "fall").groupby(judged["start"]).mean()
    line = rate_curves(runs, ["start"]).axes[0].lines[0]
    assert dict(line.get_xydata()) == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_figures_for_papers_are_the_same_each_time(tmp_path, ending, start):
    table = pd.DataFrame([{"planner": "a", "margin": 0, "unsafe_rate": 0.1, "compliance": 0.5}])
    first, second = (
        save_figure(tradeoff_curves(table), tmp_path / f"{name}.{ending}").read_bytes()
        for name in "ab"
    )
    assert first == second and first.startswith(start)


def test_the_tradeoff_has_delivered_beside_compliance():
    point = {"planner": "a", "margin": 0, "unsafe_rate": 0.1, "compliance": 0.5, "delivered": 0.4}
    panels = tradeoff_curves(pd.DataFrame([point])).axes
    assert [axes.lines[0].get_xydata().tolist() for axes in panels] == [[[0.5, 0.1]], [[0.4, 0.1]]]


def test_held_speeds_get_curves_of_their_own(made_up_sweep, tmp_path):
    def held(planner, scenario, result):
        if scenario.magnitude > 1 and scenario.start:
            return Result("fall")
        return Result("success", asked=2, undelivered=scenario.start + 0.5, turn=-scenario.start)

    grid = {"name": "none", "request": "hold", "magnitude": [0.5, 1.5], "start": [0.0, 0.5]}
    figure = held_curves(made_up_sweep(tmp_path, held, grid=grid, planners=["naive"]))
    curves = {axes.get_ylabel(): axes.lines[0].get_xydata().tolist() for axes in figure.axes}
    assert curves["Fall rate"] == [[0.5, 0], [1.5, 0.5]]
    assert curves["Delivered"] == [[0.5, 0.625], [1.5, 0.75]]
    assert curves["Largest turn (rad)"] == [[0.5, 0.5], [1.5, 0]]
    assert [text.get_text() for axes in figure.axes for text in axes.texts] == ["not measured"] * 2
