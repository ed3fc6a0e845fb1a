"""The gate's two entry points."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from experiments.config.config import Config
from experiments.gate.baseline import FORMAT, Baseline, read_baseline, write_baseline
from experiments.gate.calibration import calibrate, runs_to_calibrate
from experiments.gate.runner import DEFAULT_PLANNERS, run_once, search_setups, simulating
from experiments.gate.verdict import Verdict, judge
from experiments.run.sweep import Progress
from experiments.store.fingerprint import versions
from experiments.text.differences import Differences, differences, refuse_another_task
from experiments.text.wording import flatten

BASELINE = Path("results/baseline.json")

# It has its own scenarios, and decides itself when a run may end.
_NOT_THE_GATES = ("planners", "grid", "random", "trace", "timeout", "until_settled")


def check(
    config: Config | None = None,
    baseline: str | Path = BASELINE,
    jobs: int | None = None,
    *,
    progress: Progress | None = None,
) -> Verdict:
    """Run the baseline's scenarios, for the config's planners or else all of the baseline's."""
    config = config or Config()
    stored, settings = baseline_for(config, Path(baseline))
    planners = _planners(config, list(stored.planners))
    if missing := [name for name in planners if name not in stored.planners]:
        raise ValueError(
            f"{baseline} has no planner {missing[0]}, only {', '.join(stored.planners)}; "
            "make a baseline for this config with --update and --baseline"
        )
    setups = search_setups(config, planners)
    runs = run_once(setups, stored.cases(planners), jobs, config.timeout, progress)
    changed = differences(stored.versions, versions(list(setups.values())))
    return judge(stored, runs, settings, changed)


def update_baseline(
    config: Config | None = None,
    baseline: str | Path = BASELINE,
    jobs: int | None = None,
    say: Callable[[str], None] = lambda stage: None,
    *,
    progress: Progress | None = None,
) -> Baseline:
    """Write a baseline for the config's planners; `say` is told of each stage.

    If the config names none, they are those of the baseline that is renewed, or else `naive`,
    `replan` and `guarded`. A file that is not a baseline is never overwritten. After an
    interruption, the same call goes on from the runs that were finished.
    """
    config, path = config or Config(), Path(baseline)
    planners = _planners(
        config, list(read_baseline(path).planners) if path.exists() else DEFAULT_PLANNERS
    )
    setups = search_setups(config, planners)
    path.parent.mkdir(parents=True, exist_ok=True)
    made_with = versions(list(setups.values()))
    total, journal = len(planners) * runs_to_calibrate(), path.with_name(f".{path.name}.journal")
    with simulating(setups, jobs, config.timeout, total, progress, journal) as run:
        parts = calibrate(planners, config.gait.single_support, run, say)
        unjudged = any(part.frame()["stumble"].isna().any() for part in parts.values())
        made = Baseline(
            format=FORMAT if unjudged else 1,
            versions=made_with,
            settings=_settings(config),
            planners=parts,
        )
        write_baseline(made, path)
    return made


def baseline_for(config: Config, path: Path) -> tuple[Baseline, Differences]:
    """A baseline that the config can be judged against, and how their settings differ."""
    stored = read_baseline(path)
    # A setting that is newer than the baseline was at its default then.
    defaults = flatten(_settings(Config()))
    settings = differences(defaults | flatten(stored.settings), _settings(config))
    refuse_another_task(settings, f"{path} and this config")
    return stored, settings


def _planners(config: Config, otherwise: Sequence[str]) -> list[str]:
    return list(config.planners if "planners" in config.model_fields_set else otherwise)


def _settings(config: Config) -> dict[str, Any]:
    return {key: value for key, value in config.stored().items() if key not in _NOT_THE_GATES}
