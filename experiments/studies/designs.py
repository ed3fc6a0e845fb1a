"""What each study runs: labelled configs, each with one planner."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from experiments.config.config import Config, load_config
from experiments.config.presets import between


class Condition(NamedTuple):
    """One row of a study: the columns that label it, and a config with one planner."""

    labels: dict[str, Any]
    config: Config


_MARGINS = (-1.0, -0.5, -0.2, 0.0, 0.15, 0.33, 0.6)
_LEFT_OUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "touchdown region": {"touchdown_region": 0.0},
    "free double support": {"free_double_support": False},
    "free foothold": {"foothold_freedom": 0.0},
    "error margin": {"error_margin": 0.0},
    "swing limit": {"swing_acceleration": 1e6},
    "bobbing limit": {"unloading": 100.0},
    "knee reserve": {"knee_reserve": 0.0},
    "rest between the feet": {"rest_gain": 0.0},
    "room for the joints": {"joint_room": -4.0},
    "steps to recover": {"step_threshold": 1e3},
    "extra clearance": {"extra_clearance": 0.0},
}
_NUMERICS: dict[str, dict[str, Any]] = {
    "as published": {},
    "half the time step": {"substeps": 2},
    "contacts 4 times as stiff": {"contact_time": 0.005},
    "contacts 4 times as soft": {"contact_time": 0.02},
}


def margins(configs: Path) -> Iterator[Condition]:
    """Both CoP margins of each planner that has them, on random square waves."""
    for gait in ("standard", "brisk"):
        waves = load_config(configs / "off-grid.toml").merge(random={"count": 120}, gait=gait)
        yield Condition({"gait": gait}, waves.replace(planners=["naive"]))
        raised = {"extra_clearance": waves.guarded.extra_clearance}
        for margin in _MARGINS:
            box, labels = {"margin_x": margin, "margin_y": margin}, {"gait": gait, "margin": margin}
            own: dict[str, dict[str, Any]] = {
                "replan": {"replan": box},
                "replan-equal": {"variants": {"replan-equal": {"replan": box | raised}}},
                "guarded": {"guarded": box},
            }
            for planner, changes in own.items():
                yield Condition(labels, waves.merge(planners=[planner], **changes))


def ablation(configs: Path) -> Iterator[Condition]:
    """`guarded` without each of its parts in turn."""
    waves = load_config(configs / "off-grid.toml")
    blank, phase = waves.replace(random=None), between(0.0, 1.0)
    extreme = {"magnitude": between(0.0, 3.0), "duration": between(0.2, 1.5), "start": phase}
    stops = {"request": "stop", "duration": between(1.0, 3.0), "start": phase}
    pushes = {"push_force": between(250.0, 550.0), "push_direction": between(0.0, 360.0)}
    sets = {
        "waves": waves.merge(random={"count": 200}),
        "extreme": blank.replace(gait="brisk", random=extreme | {"count": 120, "seed": 2025}),
        "stops": blank.replace(random=stops | {"count": 30, "seed": 2027}),
        "mismatch": load_config(configs / "mismatch.toml").merge(random={"count": 120}),
        "pushes": blank.replace(random=pushes | {"push_start": phase, "count": 60, "seed": 2028}),
        "faithful": waves.merge(random={"count": 120}, machine="faithful"),
    }
    for name, config in sets.items():
        for part, settings in _LEFT_OUT.items():
            without = config.replace(planners=["guarded"], guarded=settings)
            yield Condition({"scenarios": name, "without": part}, without)


def numerics(configs: Path) -> Iterator[Condition]:
    """The quick grid under other numerical settings."""
    quick = load_config(configs / "equal-terms.toml", grid="quick")
    for planner in quick.planners:
        for name, physics in _NUMERICS.items():
            config = quick.replace(planners=[planner], physics=physics)
            yield Condition({"physics": name}, config)


STUDIES = {"margins": margins, "ablation": ablation, "numerics": numerics}
