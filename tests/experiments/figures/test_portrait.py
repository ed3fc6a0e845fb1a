import pytest

from experiments.cli import main
from experiments.figures.portrait import portrait_figure


@pytest.mark.parametrize("bounds", [(-1.0, 2.0), (0.1, 0.25)])
def test_it_has_the_regions_in_place_and_both_shapes(bounds):
    regions, bounded, split = portrait_figure(*bounds).axes
    places = {text.get_text(): text.get_position() for text in regions.texts}
    assert sorted(places) == [f"R{number}" for number in range(1, 10)]
    assert places["R1"][0] < bounds[0] < places["R5"][0] < bounds[1] < places["R9"][0]
    assert bounded.get_title().endswith("]")
    assert split.get_title().endswith("[0.84, 1.38] ∪ [3.63, ∞)")


def test_the_command_uses_the_paper_s_bounds(tmp_path):
    assert main(["portrait", "--out", str(tmp_path / "portrait.svg")]) == 0
    figure = (tmp_path / "portrait.svg").read_text(encoding="utf-8")
    assert "lower bound, -1" in figure
    assert "upper bound, 2" in figure


@pytest.mark.parametrize("value", ["2", "nan", "-inf"])
def test_a_bad_bound_is_named(tmp_path, capsys, value):
    assert main(["portrait", "--cop-min", value, "--out", str(tmp_path / "portrait.png")]) == 2
    assert "cop_min" in capsys.readouterr().err
