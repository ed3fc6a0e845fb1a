"""The figures that the manual quotes are those of the published rows."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from controllers import ReplanSettings
from experiments import load_config, load_results, rates
from experiments.store.statistics import events

TOP = Path(__file__).parents[1]
SWEEPS = sorted(path.parent for path in (TOP / "results").rglob("summary.json"))
MACHINES = ("simple", "faithful")
HEADLINE = ("standard", "faithful/standard", "realistic")


def page(name):
    return (TOP / name).read_text(encoding="utf-8")


def study(name):
    return pd.read_csv(TOP / f"results/{name}.csv")


def stored_rates(sweep):
    return json.loads(page(f"results/{sweep}/summary.json"))["rates"]


def table(rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def headline_table():
    cell = "{fall_rate:.1%} / {stumble_rate:.1%} / {compliance:.2f}".format_map
    sweeps = [stored_rates(name) for name in HEADLINE]
    return {planner: " | ".join(cell(own[planner]) for own in sweeps) for planner in sweeps[0]}


def feel_table():
    cell = "{worst_joint_speed:.1f} / {worst_foot_force:.1f} / {saturated_time:.2f}".format_map
    sweeps = [stored_rates(name) for name in HEADLINE]
    return table([f"`{name}`", *(cell(own[name]) for own in sweeps)] for name in sweeps[0])


def limits_table():
    """Pushes by their geometric mean, and the rest by their worst phase or direction."""

    def edge(own):
        if own["disturbance"].iloc[0] == "push":
            return f"{np.exp(np.log(own['survives']).mean()):.0f}"
        return f"{'>' * int(own['fails'].isna().all())}{own['survives'].min():.3g}"

    rows = []
    for machine in MACHINES:
        edges = pd.DataFrame(json.loads(page(f"results/limits/{machine}/limits.json"))["edges"])
        for (name, unit), kind in edges.groupby(["disturbance", "unit"], sort=False):
            cells = [
                " / ".join(edge(own[own["edge"] == event]) for event in ("stumble", "fall"))
                for _, own in kind.groupby("planner", sort=False)
            ]
            rows.append([machine, f"{name}, {unit}", *cells])
    return table(rows)


def study_table(name, down):
    def cell(row):
        granted = "" if np.isnan(row.compliance) else f" / {row.compliance:.3f}"
        return f"{row.falls} / {row.stumbles}{granted}"

    groups = study(name).groupby(down, sort=False)
    return table([label, *map(cell, own.itertuples())] for label, own in groups)


@pytest.mark.parametrize("folder", SWEEPS, ids=lambda folder: str(folder.relative_to(TOP)))
def test_a_published_sweep_opens_and_is_quoted_truly(folder):
    results = load_results(folder)
    assert not results.config.until_settled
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


def test_the_readmes_headline_is_the_published_sweeps():
    lines = page("README.md").splitlines()
    for planner, cells in headline_table().items():
        (line,) = (line for line in lines if line.startswith(f"| `{planner}`"))
        assert line.endswith(f"| {cells} |")


def test_the_readmes_cautions_are_true():
    readme = " ".join(page("README.md").split())
    slow = study("breakdown").query("planner == 'guarded' and group.str.startswith('slower')")
    sums = slow.groupby("sweep")[["overruled", "runs"]].sum().loc[list(HEADLINE[:2])]
    assert "{:.0%} and {:.0%} of".format(*sums["overruled"] / sums["runs"]) in readme
    brisk = stored_rates("faithful/brisk")["guarded"]
    assert "falls in {fall_rate:.1%} and stumbles in {stumble_rate:.1%}".format_map(brisk) in readme
    for sweep in ("realistic", "mismatch"):
        naive = load_results(TOP / "results" / sweep).runs.query("planner == 'naive'")
        stops = naive["request"][events(naive)["fall"]] == "stop"
        assert stops.mean() == pytest.approx(2 / 3, abs=0.05)
        assert f"{len(stops) / len(naive):.1%}" in readme


def test_the_limits_and_studies_are_quoted_truly():
    studies = study_table("ablation", "without"), study_table("numerics", "physics")
    for rows in feel_table(), limits_table(), *studies:
        assert rows in page("docs/results.md")


def test_the_speeds_are_quoted_truly():
    loop, speed = json.loads(page("results/bench.json"))["loop"], page("docs/speed.md")
    for planner, own in loop["ticks"].items():
        calm = "{tick_us:.1f} | {mj_step_us:.1f} | {ratio:.2f}".format_map(own["undisturbed"])
        assert f"| {planner} | {calm} | {own['varying request']['ratio']:.2f} |" in speed
    assert f"phases | {loop['grid']['full_over_bare_physics']:.2f} |" in speed
    assert f"early) | {loop['grid']['until_settled_over_bare_physics']:.2f} |" in speed


def test_ending_runs_early_was_checked_on_all_that_is_published():
    checked = study("settled")
    sweeps = {folder.relative_to(TOP / "results").as_posix() for folder in SWEEPS}
    assert set(checked["part"]) == sweeps | {f"limits/{machine}" for machine in MACHINES}
    assert not checked["changed"].any()


def test_all_that_is_published_comes_from_one_version_of_the_code():
    stored = [folder / "summary.json" for folder in SWEEPS] + [TOP / "results/baseline.json"]
    stored += [TOP / f"results/limits/{machine}/limits.json" for machine in MACHINES]
    codes = {json.loads(path.read_text(encoding="utf-8"))["versions"]["code"] for path in stored}
    for name in ("margins", "ablation", "numerics", "settled"):
        codes |= set(study(name)["code"])
    assert len(codes) == 1


def test_the_row_on_equal_terms_has_guardeds_margins_and_clearance():
    setup = load_config(TOP / "results/configs/equal-terms.toml").setup("replan-equal")
    for key in ("margin_x", "margin_y", "extra_clearance"):
        assert (
            getattr(setup.replan, key)
            == getattr(setup.guarded, key)
            != getattr(ReplanSettings(), key)
        )
