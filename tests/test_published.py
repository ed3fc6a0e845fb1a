"""The figures that the manual quotes are those under `results/`.

Whether those are what today's code gives is for `results/remake --check` to say.
"""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from controllers import ReplanSettings
from experiments import load_config, load_results, rates
from experiments.published.catalogue import catalogue
from experiments.published.searches import Settled
from experiments.published.tables import pages, with_tables

TOP = Path(__file__).parents[1]
RESULTS = TOP / "results"
SWEEPS = sorted(path.parent.relative_to(RESULTS) for path in RESULTS.rglob("summary.json"))


def page(name):
    return (TOP / name).read_text(encoding="utf-8")


def summary(sweep):
    return json.loads(page(f"results/{sweep}/summary.json"))


def breakdown(sweep):
    return pd.read_csv(RESULTS / sweep / "breakdown.csv")


@pytest.fixture(scope="module")
def parts():
    return catalogue(RESULTS / "configs")


@pytest.mark.parametrize("sweep", SWEEPS, ids=str)
def test_a_published_sweep_is_of_full_runs_and_its_rows_give_its_rates(sweep):
    stored = summary(sweep)
    assert not stored["settings"]["until_settled"]
    assert not any(own["errors"] for own in stored["rates"].values())
    if not stored.get("sampled"):
        results = load_results(RESULTS / sweep)
        assert len(results.runs) == len(results.config.planners) * len(results.config.scenarios())
        for planner, own in rates(results.runs).items():
            for key in ("falls", "stumbles", "unsafe", "compliance", "pace_error"):
                assert own[key] == pytest.approx(stored["rates"][planner][key], abs=1e-9)


@pytest.mark.parametrize("path", pages(TOP), ids=lambda path: path.name)
def test_a_pages_tables_are_those_of_the_results(path):
    """If this fails, `results/remake --tables` writes them."""
    text = path.read_text(encoding="utf-8")
    assert text == with_tables(text, RESULTS)


def test_the_headline_and_the_results_have_such_tables():
    assert "<!-- table: headline -->" in page("README.md")
    for name in ("rates", "limits", "feel", "ablation", "study numerics"):
        assert f"<!-- table: {name} " in page("docs/results.md")


def test_the_readmes_cautions_are_true():
    readme = " ".join(page("README.md").split())
    guarded = breakdown("faithful/standard").query("planner == 'guarded' and by == 'request'")
    assert f"in {guarded['on_joint_stop'].sum() / guarded['runs'].sum():.1%} of the grid" in readme
    realistic = breakdown("realistic").query("by == 'request'")
    assert (realistic.query("group == 'sine'")["delivered"] < 0).all()
    naive = realistic.query("planner == 'naive'").set_index("group")
    assert naive["falls"]["stop"] / naive["falls"].sum() == pytest.approx(3 / 4, abs=0.05)
    assert f"`naive`'s {naive['falls'].sum() / naive['runs'].sum():.1%} on" in readme
    caught = re.search(
        r"second \| (\d+) of \1: 100% \(95% interval (\d+%)", page("results/gate.md")
    )
    assert f"all {caught[1]} harmful faults" in readme
    assert f"only to {caught[2]} or more" in readme


def test_the_speeds_are_quoted_truly():
    timings, speed = json.loads(page("results/bench.json")), page("docs/speed.md")
    loop, commands = timings["loop"], timings["commands"]["ratio"]
    for name in ("two_runs", "realistic_new_patients", "realistic_known_patients"):
        wall, processor = (commands[f"{name}_{clock}_s"] for clock in ("wall", "processor"))
        assert f"| {wall:.2f} | {processor:.2f} |" in speed
    for ratio in timings["reuse"].values():
        assert f" | {ratio:.2f} |\n" in speed
    for name, own in timings["plugins"]["spread"].items():
        assert f"| {name} | {own['median']:.2f} |" in speed
    for planner, own in loop["ticks"].items():
        calm = "{tick_us:.1f} | {mj_step_us:.1f} | {ratio:.2f}".format_map(own["undisturbed"])
        assert f"| {planner} | {calm} | {own['varying request']['ratio']:.2f} |" in speed
    assert f"phases | {loop['grid']['full_over_bare_physics']:.2f} |" in speed
    assert f"early) | {loop['grid']['until_settled_over_bare_physics']:.2f} |" in speed


def test_ending_runs_early_changed_no_verdict_that_was_checked(parts):
    checked = pd.read_csv(RESULTS / "settled.csv")
    assert {part.checked.name for part in parts if isinstance(part, Settled)} <= {*checked["part"]}
    assert not checked["changed"].any()


def test_every_published_file_belongs_to_a_part_that_is_checked(parts):
    names = {part.name for part in parts} | {"configs", "remake", "settled"}
    for path in (path.relative_to(RESULTS) for path in RESULTS.rglob("*") if path.is_file()):
        owners = {path.parent.as_posix(), path.stem, path.stem.partition("-")[0]}
        assert owners & names, path


def test_each_part_comes_after_those_that_it_needs(parts):
    names = [part.name for part in parts]
    assert len(set(names)) == len(names)
    assert all(set(part.needs) <= set(names[:place]) for place, part in enumerate(parts))


def test_the_row_on_equal_terms_has_guardeds_margins_and_clearance():
    setup = load_config(TOP / "results/configs/equal-terms.toml").setup("replan-equal")
    for key in ("margin_x", "margin_y", "extra_clearance"):
        assert (
            getattr(setup.replan, key)
            == getattr(setup.guarded, key)
            != getattr(ReplanSettings(), key)
        )
