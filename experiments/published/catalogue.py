"""Every part that is published, in the order in which they are made."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from controllers import GAITS, nominal_step
from experiments.config.config import Config, load_config
from experiments.figures import effort_curves, heatmaps, held_curves, rate_curves
from experiments.figures.portrait import portrait_figure
from experiments.figures.step import step_figure
from experiments.gate.runner import DEFAULT_PLANNERS
from experiments.gate.suite import harm
from experiments.published.baseline import Baseline
from experiments.published.part import Part
from experiments.published.pictures import Drawing, Picture, Pictures
from experiments.published.searches import Search, Settled
from experiments.published.studies import Study
from experiments.published.sweeps import Sweep
from experiments.published.witnessed import Catches, Timings
from experiments.studies.breakdown import GROUPINGS
from experiments.studies.designs import STUDIES
from experiments.studies.single_step import run_step
from experiments.text.messages import unknown_name
from models.errors import ConfigError
from sim.reports.measures import ROCKED, SCUFFED, STUMBLES

_MACHINES = ("simple", "faithful")
_GAITS = ("standard", "gentle", "brisk")
# The sweeps that pictures are taken from, and that are run again to end early. Both need all rows.
_MAIN = (*_GAITS, "faithful/standard", "realistic")
# Rows that a check replays of a sweep with four planners. Three of each can be a calm run, a
# stumble and a fall.
_MANY, _FEW = 12, 8

_SCUFF, _ROCK = (f"stumble and cause == {STUMBLES[kind]!r}" for kind in (SCUFFED, ROCKED))
_PAUSE = "magnitude == 0.1 and duration == 1 and start < 0.1"  # as the README describes its film
_PICTURES = {
    "pause": Picture("standard", "naive", f"fall and {_PAUSE}", "replan", filmed=True),
    "naive-stumble": Picture("standard", "naive", f"{_SCUFF} and magnitude < 1"),
    "replan-refusal": Picture(
        "standard", "replan", "magnitude < 0.5 and duration > 0.5 and compliance < 0.6", "guarded"
    ),
    "replan-scuff": Picture("realistic", "replan", _SCUFF),
    "replan-rock": Picture("realistic", "replan", _ROCK),
    "replan-fall": Picture("realistic", "replan", "outcome == 'fall'"),
    "guarded-stumble": Picture("realistic", "guarded", "stumble"),
    "guarded-fall": Picture("realistic", "guarded", "outcome == 'fall'"),
}


def catalogue(configs: Path) -> list[Part]:
    """All the parts, with the configs in this folder. Each comes after those that it needs."""
    equal = load_config(configs / "equal-terms.toml")
    usual = Config().replace(planners=DEFAULT_PLANNERS)
    sweeps = list(_sweeps(configs, equal))
    searches = [Search(f"limits/{own}", equal.replace(machine=own)) for own in _MACHINES]
    studies = [Study(name, design(configs)) for name, design in STUDIES.items()]
    kept = [sweep for sweep in sweeps if sweep.name in _MAIN]
    checked: list[Sweep | Search] = [*kept, *searches]
    listed = tuple(part.name for part in checked)
    return [
        *sweeps,
        *searches,
        *(part for study in studies for part in (*study.sweeps, study)),
        *(Settled(f"settled/{part.name}", part, listed) for part in checked),
        Pictures("pictures", _PICTURES, {sweep.name: sweep.config for sweep in kept}),
        Drawing("step", _step),
        Drawing("portrait", portrait_figure),
        Baseline("baseline"),
        Catches("gate", harm.realistic(usual)),
        Timings("bench", usual.replace(grid="quick")),
    ]


def select(parts: Sequence[Part], names: Sequence[str]) -> list[Part]:
    """The parts of these names, or in folders of these names; with no name, all of them."""
    for name in names:
        if not any(_is_in(part, name) for part in parts):
            known = dict.fromkeys(part.name.partition("/")[0] for part in parts)
            raise ConfigError(unknown_name("part", name, known))
    return [part for part in parts if not names or any(_is_in(part, name) for name in names)]


def _is_in(part: Part, name: str) -> bool:
    return f"{part.name}/".startswith(f"{name.rstrip('/')}/")


def _sweeps(configs: Path, equal: Config) -> Iterator[Sweep]:
    def own(name: str) -> Config:
        return load_config(configs / f"{name}.toml")

    maps = {"heatmaps.png": _heatmaps}
    for machine in _MACHINES:
        for gait in _GAITS:
            name = gait if machine == "simple" else f"{machine}/{gait}"
            config = equal.replace(grid="paper", machine=machine, gait=gait)
            kept, figures = name in _MAIN, maps if gait == "standard" else {}
            yield Sweep(name, config, _MANY if kept else _FEW, kept, figures, GROUPINGS)
    yield Sweep("realistic", equal.replace(grid="realistic"), _MANY, True, maps, GROUPINGS)
    for machine in _MACHINES:
        for gait in _GAITS:
            config = equal.replace(grid="held", machine=machine, gait=gait)
            curves = {"held.png": _held} if gait == "standard" else {}
            yield Sweep(f"held/{machine}/{gait}", config, _FEW, True, curves)
    for pace in ("slow", "fast"):
        yield Sweep(f"held/{pace}", own(f"held-{pace}"), _FEW, keeps_rows=True)
    for gait in _GAITS:
        yield Sweep(f"off-grid/{gait}", own("off-grid").replace(gait=gait), _FEW)
    for path in sorted(configs.glob("effort-*.toml")):
        name = path.stem.replace("-", "/", 1)
        yield Sweep(name, load_config(path), _FEW, True, {"effort.png": _effort})
    yield Sweep("mismatch", own("mismatch"), _FEW, groups=GROUPINGS)
    yield Sweep("mismatch-kinds", own("mismatch-kinds"), _MANY, figures={"falls.png": _by_axis})


def _heatmaps(runs: pd.DataFrame, config: Config) -> Figure:
    return heatmaps(runs, config.gait.single_support)


def _held(runs: pd.DataFrame, config: Config) -> Figure:
    return held_curves(runs)


def _effort(runs: pd.DataFrame, config: Config) -> Figure:
    return effort_curves(runs)


def _by_axis(runs: pd.DataFrame, config: Config) -> Figure:
    return rate_curves(runs, list(config.grid.axes()))


def _step() -> Figure:
    """As `exowalk step` draws it."""
    run = run_step(*nominal_step(GAITS["standard"]))
    return step_figure(run.ticks, run.feasible, run.searched, run.first_intervention)
