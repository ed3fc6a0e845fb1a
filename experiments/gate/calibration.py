"""Make a baseline: find the edges, run them, and measure what noise alone does there."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import pandas as pd

from experiments.gate.baseline import COLUMNS, PlannerBaseline, six_digits
from experiments.gate.edges import edge_cases, edge_runs
from experiments.gate.measures import allowance, changes, noise_of
from experiments.gate.runner import Case, Run, with_noise
from experiments.store.statistics import events
from experiments.text.wording import scenario_text
from models.errors import ResultsError
from sim import Scenario

NOISE_SEEDS = range(1, 6)


class NoBaselineError(ResultsError):
    """A planner is already broken, so no change could be judged against it."""


def runs_to_calibrate() -> int:
    """How many runs a baseline takes for each planner."""
    searched, kept = edge_runs()
    return 1 + searched + kept * (1 + len(NOISE_SEEDS))


def calibrate(
    planners: Sequence[str], single_support: float, run: Run, say: Callable[[str], None]
) -> dict[str, PlannerBaseline]:
    """Each planner's part of a baseline."""
    undisturbed = run([Case(name, Scenario()) for name in planners])
    for row in undisturbed[events(undisturbed)[["unsafe", "error"]].any(axis=1)].itertuples():
        raise NoBaselineError(f"{row.planner} is not safe even undisturbed: {row.cause}")

    say("Searching for the edge between safe and unsafe")
    cases = edge_cases(planners, single_support, run)
    repeats = []
    for seed in (None, *NOISE_SEEDS):
        noise = "" if seed is None else f" under noise, {seed} of {len(NOISE_SEEDS)}"
        say(f"Running {len(cases)} scenarios{noise}")
        repeats.append(run(cases if seed is None else with_noise(cases, seed)))
        _refuse_errors(cases, repeats[-1])
    return {
        name: _planner_baseline(*(runs[runs["planner"] == name] for runs in repeats))
        for name in planners
    }


def _refuse_errors(cases: Sequence[Case], runs: pd.DataFrame) -> None:
    for (planner, scenario), row in zip(cases, runs.itertuples(), strict=True):
        if row.outcome == "error":
            where = scenario_text(scenario.model_dump(exclude_defaults=True))
            raise NoBaselineError(f"{planner} ends in an error at {where}: {row.cause}")


def _planner_baseline(clean: pd.DataFrame, *noisy: pd.DataFrame) -> PlannerBaseline:
    repeats = defaultdict(list)
    for runs in noisy:
        for change in changes(clean, runs):
            repeats[change.key].append(change)
    return PlannerBaseline(
        allowed={key: six_digits(allowance(found)) for key, found in repeats.items()},
        noise={key: list(map(six_digits, noise_of(found))) for key, found in repeats.items()},
        runs=[tuple(map(six_digits, row)) for row in clean[list(COLUMNS)].itertuples(index=False)],
    )
