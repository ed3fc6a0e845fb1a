"""The figures that the manual quotes are those of the published rows."""

import json
from pathlib import Path

import pytest

from controllers import ReplanSettings
from experiments import load_config, load_results, rates

TOP = Path(__file__).parents[1]
SWEEPS = sorted(path.parent for path in (TOP / "results").rglob("summary.json"))


def page(name):
    return (TOP / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("folder", SWEEPS, ids=lambda folder: str(folder.relative_to(TOP)))
def test_a_published_sweep_opens_and_is_quoted_truly(folder):
    results = load_results(folder)
    assert len(results.runs) == len(results.config.planners) * len(results.config.scenarios())
    for planner, own in rates(results.runs).items():
        assert own["errors"] == 0
        assert own["unsafe"] == results.summary["rates"][planner]["unsafe"]
        row = (
            f"| `{planner}` | {own['fall_rate']:.1%} ({own['falls']})"
            f" | {own['stumble_rate']:.1%} ({own['stumbles']}) | {own['unsafe_rate']:.1%}"
            f" | {own['compliance']:.3f} | {own['pace_error']:.3f} |"
        )
        assert folder.name == "mismatch-kinds" or row in page("docs/results.md")


def test_the_readmes_headline_is_the_standard_sweeps():
    for own in json.loads(page("results/standard/summary.json"))["rates"].values():
        row = f"| {own['fall_rate']:.1%} | {own['stumble_rate']:.1%} | {own['compliance']:.2f} |"
        assert row in page("README.md")


def test_all_that_is_published_comes_from_one_version_of_the_code():
    stored = [folder / "summary.json" for folder in SWEEPS]
    codes = {json.loads(path.read_text(encoding="utf-8"))["versions"]["code"] for path in stored}
    assert len(codes) == 1
    for study in ("margins", "ablation", "numerics"):
        assert all(code in page(f"results/{study}.csv") for code in codes)


def test_the_row_on_equal_terms_has_guardeds_margins_and_clearance():
    setup = load_config(TOP / "results/configs/equal-terms.toml").setup("replan-equal")
    for key in ("margin_x", "margin_y", "extra_clearance"):
        assert (
            getattr(setup.replan, key)
            == getattr(setup.guarded, key)
            != getattr(ReplanSettings(), key)
        )
