"""Measure the gate itself, on seeded faults and on harmless changes.

`python -m experiments.gate.sensitivity` writes `results/gate.md`, and exits 1 on a wrong verdict.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from experiments.cli import run_script
from experiments.config.config import Config, load_config
from experiments.gate.baseline import Baseline
from experiments.gate.calibration import NOISE_SEEDS
from experiments.gate.findings import failures
from experiments.gate.gate import BASELINE, baseline_for
from experiments.gate.runner import Case, search_setups, with_noise
from experiments.gate.suite import harm
from experiments.gate.suite.changes import Change, read_halves
from experiments.gate.suite.page import Trial, page
from experiments.gate.suite.runs import run_changed
from experiments.gate.verdict import judge
from experiments.text.markdown import code

_FRESH_NOISE = range(NOISE_SEEDS.stop, NOISE_SEEDS.stop + 2)  # not what set the thresholds
_NOTHING = Change(name="Nothing", part="")


@dataclass(frozen=True)
class Suite:
    """Tries changes to one config, whose baseline is known."""

    config: Config
    baseline: Baseline
    jobs: int | None
    kept: Path  # the folder of finished runs

    def reached(self, change: Change) -> list[str]:
        return [n for n in self.baseline.planners if n in change.planners or not change.planners]

    def trial(self, change: Change, seeded: bool) -> Trial:
        planner = change.planners[0] if change.planners else harm.PLANNER
        old, new = (self._draws(one, planner) for one in (_NOTHING, change))
        trial = Trial(change, seeded, *harm.harms(old, new), self.failure(change))
        harms, failure = ", ".join(trial.harms) or "no harm", trial.failure or "passes"
        print(change.name, trial.counts, harms, failure, sep=" | ", flush=True)
        return trial

    def failure(self, change: Change, noise: int = 0) -> str:
        """The first planner that the gate fails, and the measures; empty if it fails none."""
        for name in self.reached(change):
            setups = search_setups(self.config.merge(**change.settings), [name])
            cases = with_noise(self.baseline.cases([name]), noise)
            runs = run_changed(change, setups, cases, self.jobs, self.kept)
            if not (verdict := judge(self.baseline, runs, {}, {})).passed:
                return f"{code(name)} on {failures(verdict).get(name, 'a missing measure')}"
        return ""

    def _draws(self, change: Change, planner: str) -> pd.DataFrame:
        config = harm.realistic(self.config).merge(**change.settings)
        cases = [Case(planner, scenario) for scenario in config.scenarios()]
        return run_changed(change, {planner: config.setup(planner)}, cases, self.jobs, self.kept)


def main(
    config: Annotated[Path | None, typer.Argument(metavar="[CONFIG.toml]")] = None,
    baseline: Path = BASELINE,
    out: Path = Path("results/gate.md"),
    jobs: Annotated[int | None, typer.Option(help="One per core by default.")] = None,
    keep: Annotated[Path, typer.Option(help="For finished runs.")] = Path("runs/gate-suite"),
) -> None:
    """Have the gate judge seeded faults and harmless changes. A second call reuses their runs."""
    settings, halves = load_config(config) if config else Config(), read_halves()
    suite = Suite(settings, baseline_for(settings, baseline)[0], jobs, keep)
    trials = {
        name: [suite.trial(c, c in half.fault) for c in half.changes if suite.reached(c)]
        for name, half in halves.items()
    }
    noise = {repeat: suite.failure(_NOTHING, repeat) for repeat in _FRESH_NOISE}
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(page(trials, noise, suite.baseline), encoding="utf-8")
    wrong = any(trial.is_wrong for own in trials.values() for trial in own)
    raise typer.Exit(int(wrong or any(noise.values())))


if __name__ == "__main__":
    run_script(main)
