"""`exowalk check`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.commands.options import ConfigArgument, JobsOption, JsonOption, SetOption, option


def check(
    config: ConfigArgument = None,
    baseline: Annotated[Path | None, option("PATH", "results/baseline.json by default.")] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Write a new baseline, which takes five times as long.")
    ] = False,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    markdown: Annotated[Path | None, option("FILE", "Also write it for a pull request.")] = None,
    junit: Annotated[Path | None, option("FILE", "Also write it as JUnit XML.")] = None,
) -> None:
    """Check a controller change against a stored baseline.

    Exits 1 on a regression in falls, stumbles, the share of the request that is granted or
    delivered, balance or what the patient feels, or if a run ends in an error. Exits 2 if a
    threshold cannot be judged.
    """
    from experiments import gate
    from experiments.commands.console import progress_bar
    from experiments.commands.evidence import make_room, write_evidence
    from experiments.commands.overrides import configure
    from experiments.gate.evidence import verdict_json, verdict_junit, verdict_markdown
    from experiments.gate.findings import Source
    from experiments.gate.text import baseline_text, verdict_text
    from models.errors import ConfigError

    if update and (as_json or markdown or junit):
        raise ConfigError(
            "--json, --markdown and --junit report a verdict, and --update gives none"
        )
    make_room(markdown, junit)
    settings = configure(config, assignments=assignments) if config or assignments else None
    baseline = baseline or gate.BASELINE
    if update:
        with progress_bar(resumable=True) as progress:
            made = gate.update_baseline(settings, baseline, jobs, progress=progress)
        print(f"{baseline_text(made)}\nBaseline: {baseline}")
        return
    with progress_bar() as progress:
        verdict = gate.check(settings, baseline, jobs, progress=progress)
    source = Source(config, assignments or ())
    write_evidence(markdown, verdict_markdown(verdict, source))
    write_evidence(junit, verdict_junit(verdict, source))
    print((verdict_json if as_json else verdict_text)(verdict, source))
    raise typer.Exit(0 if verdict.passed else 1 if verdict.regression else 2)
