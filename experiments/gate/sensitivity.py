"""Show that the gate passes what is harmless and fails what is not.

`python -m experiments.gate.sensitivity` writes `results/gate.md`, and exits 1 on a wrong verdict.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from experiments.cli import run_script
from experiments.config.config import Config, load_config
from experiments.gate.baseline import Baseline
from experiments.gate.calibration import NOISE_SEEDS
from experiments.gate.gate import BASELINE, baseline_for
from experiments.gate.runner import NOISE, run_once, search_setups, with_noise
from experiments.gate.text import failures, noise_rows
from experiments.gate.verdict import Verdict, judge
from models.errors import ResultsError
from sim import Setup

_FRESH_SEEDS = range(NOISE_SEEDS.stop, NOISE_SEEDS.stop + 3)  # not those that set the thresholds


class Trial(NamedTuple):
    """A change for the gate to judge."""

    name: str
    harmless: bool
    setups: dict[str, Setup]  # by the planner's name in the baseline
    noise_seed: int | None = None


def trials(config: Config, planners: Sequence[str]) -> Iterator[Trial]:
    """A change to `replan` alone is run on `replan` alone: the others' rows would not change."""

    def changed(names: Sequence[str], **sections: dict[str, float]) -> dict[str, Setup]:
        return search_setups(config.merge(**sections), names)

    yield Trial("Nothing", True, changed(planners))
    for seed in _FRESH_SEEDS:
        yield Trial(f"Last-bit noise, seed {seed}", True, changed(planners), seed)
    tenth = {"dcm_feedback": config.gains.dcm_feedback / 10}
    yield Trial("DCM feedback cut to a tenth", False, changed(planners, gains=tenth))
    yield Trial("Foot admittance off", False, changed(planners, gains={"foot_damping": 0.0}))
    twice = {"margin_x": -1.0, "margin_y": -1.0}
    yield Trial("The replanner's CoP box twice the sole", False, changed(["replan"], replan=twice))
    yield Trial("The replanner ignores the patient", False, {"replan": config.setup("ignore")})


def judge_trial(trial: Trial, baseline: Baseline, jobs: int | None) -> Verdict:
    cases = baseline.cases(list(trial.setups))
    if trial.noise_seed is not None:
        cases = with_noise(cases, trial.noise_seed)
    return judge(baseline, run_once(trial.setups, cases, jobs, Config().timeout), {}, {})


def main(
    config: Annotated[Path | None, typer.Argument(metavar="[CONFIG.toml]")] = None,
    baseline: Path = BASELINE,
    out: Path = Path("results/gate.md"),
    jobs: Annotated[int | None, typer.Option(help="One per core by default.")] = None,
) -> None:
    """Have the gate judge harmless changes and real regressions."""
    settings = load_config(config) if config else Config()
    stored, _ = baseline_for(settings, baseline)
    if "replan" not in stored.planners:
        raise ResultsError(f"two of the trials need the planner replan, which {baseline} lacks")
    all_right = True
    rows = [["change", "should", "does", "runs", "worse", "better", "fails"]]
    for trial in trials(settings, list(stored.planners)):
        verdict = judge_trial(trial, stored, jobs)
        all_right &= verdict.passed if trial.harmless else verdict.regression
        flipped = int((verdict.runs["was"] != verdict.runs["now"]).sum())
        counts = (len(verdict.runs), len(verdict.worse), flipped - len(verdict.worse))
        verdicts = ["pass" if passed else "fail" for passed in (trial.harmless, verdict.passed)]
        rows.append([trial.name, *verdicts, *map(str, counts), "; ".join(failures(verdict))])
        print(" | ".join(rows[-1]), flush=True)
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(
        "# What the gate catches\n\n"
        "Written by `python -m experiments.gate.sensitivity`.\n\n"
        f"{_markdown(rows)}\n\n"
        "## The noise behind the thresholds\n\n"
        f"Measured by `exowalk check --update`, with {NOISE:g} rad of noise in the posture.\n\n"
        f"{_markdown(noise_rows(stored))}\n",
        encoding="utf-8",
    )
    raise typer.Exit(int(not all_right))


def _markdown(rows: list[list[str]]) -> str:
    header, *body = ([re.sub(r"[\\|<`*$\[]", r"\\\g<0>", cell) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body))


if __name__ == "__main__":
    run_script(main)
