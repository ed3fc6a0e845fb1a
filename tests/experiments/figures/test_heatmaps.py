import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgba

from experiments.figures import difference_heatmaps, heatmaps, save_figure
from experiments.figures.style import NO_VALUE


def panels(figure):
    return {axes.get_title(): axes for axes in figure.axes if axes.get_title()}


def colour(axes, x, y):
    """The colour of the cell with these tick labels."""
    column = [tick.get_text() for tick in axes.get_xticklabels()].index(x)
    row = [tick.get_text() for tick in axes.get_yticklabels()].index(y)
    return tuple(axes.collections[0].get_array()[row, column])


@pytest.fixture(scope="module")
def runs(made_up_sweep, tmp_path_factory):
    return made_up_sweep(tmp_path_factory.mktemp("quick"))


def test_each_cell_has_the_colour_of_its_rate(runs):
    drawn = panels(heatmaps(runs, 0.8))
    assert len(drawn) == 4
    for (planner, x, y), cell in runs.groupby(["planner", "duration", "magnitude"]):
        up = cell["outcome"] == "success"
        for title, good in ("Success", up), ("Success without a stumble", up & (cell.stumble == 0)):
            found = colour(drawn[f"{planner}\n{title}"], f"{x:g}", f"{y:g}")
            expected = colormaps["viridis"](1.0 if good.all() else 0.75 * good.mean())
            assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("count", [39, 5000])
def test_one_fall_in_a_cell_changes_its_colour_plainly(count):
    clean = pd.DataFrame({"duration": [0.2, 0.4] * count, "planner": "mine", "stumble": 0})
    clean["outcome"] = "success"
    fallen = clean.assign(outcome=clean["outcome"].mask(clean.index == 0, "fall"))
    drawn = [(heatmaps(fallen, measures=["success"]), 0.5)]
    if count == 39:
        drawn.append((difference_heatmaps(clean, fallen), 0.1))
    for figure, least in drawn:
        one, none = figure.axes[0].collections[0].get_array()[0]
        assert abs(one - none).max() > least


def test_long_names_wrap_and_stay_apart(runs):
    names = {name: f"{name}/{'folder/' * 8}mine.py:Mine" for name in runs["planner"].unique()}
    titles = panels(heatmaps(runs.replace({"planner": names}), measures=["success"]))
    assert [t.replace("\n", "") for t in titles] == [f"{name}Success" for name in names.values()]
    assert max(len(line) for title in titles for line in title.split("\n")) <= 36


def test_impossible_cells_are_white_and_those_not_run_grey(runs):
    figure = heatmaps(runs.query("not (duration == 0.4 and magnitude == 2.0)"), 0.8)
    axes = panels(figure)["naive\nSuccess"]
    assert colour(axes, "0.4", "2") == to_rgba(NO_VALUE)  # ends exactly with the step
    assert colour(axes, "0.6", "1.4") == to_rgba("white")
    assert [text.get_text() for text in figure.legends[0].texts] == ["impossible", "not run"]


def test_an_error_is_marked_and_is_no_success(runs):
    runs = runs.assign(outcome=runs["outcome"].mask(runs["magnitude"] == 1.1, "error"))
    axes = panels(heatmaps(runs, 0.8))["naive\nSuccess"]
    assert colour(axes, "0.2", "1.1") == colormaps["viridis"](0.0)
    assert len(axes.lines[0].get_xdata()) == 3


def test_the_difference_is_red_where_the_new_sweep_is_worse(runs):
    new = runs.assign(outcome=runs["outcome"].mask(runs["magnitude"] == 1.1, "fall"))
    axes = panels(difference_heatmaps(runs, new, 0.8))["replan\nSuccess"]
    red, _, blue, _ = colour(axes, "0.2", "1.1")
    assert red > 2 * blue
    assert colour(axes, "0.2", "0.8") == colormaps["RdBu"](0.5)


def test_any_number_of_planners_with_any_names_are_drawn_as_text(made_up_sweep, tmp_path):
    names = ["naive", "replan", "guarded", "_a.py:B", r"$\oops$.py:計画"]
    runs = made_up_sweep(tmp_path, planners=names, grid={"name": "none"})
    figure = heatmaps(runs, measures=["success"])
    assert [title.split("\n")[0] for title in panels(figure)] == names
    assert names[-1] in save_figure(figure, tmp_path / "map.svg").read_text("utf-8")
