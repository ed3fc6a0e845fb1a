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
HEADLINE = {
    "standard": "Grid, simple machine",
    "faithful/standard": "Grid, faithful machine",
    "realistic": "Realistic draws",
}


def page(name):
    return (TOP / name).read_text(encoding="utf-8")


def study(name):
    return pd.read_csv(TOP / f"results/{name}.csv")


def stored_rates(sweep):
    return json.loads(page(f"results/{sweep}/summary.json"))["rates"]


def table(header, rows):
    rows = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([rows[0], "|---" * len(header) + "|", *rows[1:]])


def headline_rates(columns):
    """A row for each headline sweep and planner; `columns` maps a heading to its format."""
    rows = (
        [label, f"`{planner}`", *(cell.format_map(own) for cell in columns.values())]
        for sweep, label in HEADLINE.items()
        for planner, own in stored_rates(sweep).items()
    )
    return table(["scenarios", "planner", *columns], rows)


def headline_table():
    rates = {"falls": "{fall_rate:.1%}", "stumbles": "{stumble_rate:.1%}"}
    return headline_rates(rates | {"compliance": "{compliance:.2f}"})


def feel_table():
    return headline_rates(
        {
            "joint speed, rad/s": "{worst_joint_speed:.1f}",
            "foot force, body weights": "{worst_foot_force:.1f}",
            "time at a limit, s": "{saturated_time:.2f}",
        }
    )


def limits_table(event):
    """Pushes by their geometric mean, and the rest by their worst phase or direction."""

    def edge(own):
        if own["disturbance"].iloc[0] == "push":
            return f"{np.exp(np.log(own['survives']).mean()):.0f}"
        return f"{'>' * int(own['fails'].isna().all())}{own['survives'].min():.3g}"

    rows = []
    for machine in MACHINES:
        edges = pd.DataFrame(json.loads(page(f"results/limits/{machine}/limits.json"))["edges"])
        edges = edges[edges["edge"] == event]
        for (name, unit), kind in edges.groupby(["disturbance", "unit"], sort=False):
            cells = [edge(own) for _, own in kind.groupby("planner", sort=False)]
            rows.append([machine, f"{name}, {unit}", *cells])
    return table(["machine", "disturbance", *map("`{}`".format, edges["planner"].unique())], rows)


def ablation_table(measure):
    runs = study("ablation").dropna(subset=measure)
    cell = ("{:.3f}" if measure == "compliance" else "{}").format
    rows = ([part, *map(cell, own[measure])] for part, own in runs.groupby("without", sort=False))
    return table(["without", *runs["scenarios"].unique()], rows)


def numerics_table():
    rows = (
        [f"`{row.planner}`", row.physics, row.falls, row.stumbles, f"{row.compliance:.3f}"]
        for row in study("numerics").itertuples()
    )
    return table(["planner", "physics", "falls", "stumbles", "compliance"], rows)


@pytest.mark.parametrize("folder", SWEEPS, ids=lambda folder: str(folder.relative_to(TOP)))
def test_a_published_sweep_opens_and_is_quoted_truly(folder):
    results = load_results(folder)
    assert not results.config.until_settled
    assert len(results.runs) == len(results.config.planners) * len(results.config.scenarios())
    for planner, own in rates(results.runs).items():
        assert own["errors"] == 0
        assert own["unsafe"] == results.summary["rates"][planner]["unsafe"]
        row = (
            f"| `{planner}` | {own['falls']} | {own['fall_rate']:.1%}"
            f" | {own['stumbles']} | {own['stumble_rate']:.1%} | {own['unsafe_rate']:.1%}"
            f" | {own['compliance']:.3f} | {own['pace_error']:.3f} |"
        )
        assert folder.name == "mismatch-kinds" or row in page("docs/results.md")


def test_the_readmes_headline_is_the_published_sweeps():
    assert headline_table() in page("README.md")


def test_the_readmes_cautions_are_true():
    readme = " ".join(page("README.md").split())
    slow = study("breakdown").query("planner == 'guarded' and group.str.startswith('slower')")
    sums = slow.groupby("sweep")[["overruled", "runs"]].sum().loc[list(HEADLINE)[:2]]
    assert "{:.0%} and {:.0%} of".format(*sums["overruled"] / sums["runs"]) in readme
    brisk = stored_rates("faithful/brisk")["guarded"]
    assert "falls in {fall_rate:.1%} and stumbles in {stumble_rate:.1%}".format_map(brisk) in readme
    for sweep in ("realistic", "mismatch"):
        naive = load_results(TOP / "results" / sweep).runs.query("planner == 'naive'")
        stops = naive["request"][events(naive)["fall"]] == "stop"
        assert stops.mean() == pytest.approx(2 / 3, abs=0.05)
        assert f"{len(stops) / len(naive):.1%}" in readme


def test_the_limits_and_studies_are_quoted_truly():
    limits, ablation = ("stumble", "fall"), ("falls", "stumbles", "compliance")
    studies = *map(ablation_table, ablation), numerics_table()
    for rows in feel_table(), *map(limits_table, limits), *studies:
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
    """The gate's baseline is no published figure. It follows the working tree."""
    stored = [folder / "summary.json" for folder in SWEEPS]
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
