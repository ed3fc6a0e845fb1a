"""One run, in this process unless it could bring the process down."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from controllers.controller import Controller
from controllers.plugins.names import is_native, name_of
from controllers.plugins.tracebacks import users_traceback
from experiments.config.config import Config
from experiments.config.preflight import extremes_of, refuse_bad_runs
from experiments.config.unused import warn_of_unused, warn_of_unused_fields
from experiments.store.rows import make_row
from models.errors import ConfigError, InputError, caution
from sim import Log, Result, Scenario, Setup, Simulator
from sim.film.clip import Clip


class _Default(str):
    """A default that can be told from the same name given on purpose."""


_DEFAULT = _Default("replan")


def run_walk(
    scenario: Scenario | None = None,
    planner: str | type = _DEFAULT,
    config: Config | None = None,
    *,
    plot: str | Path | None = None,
    film: str | Path | None = None,
    clip: Clip | None = None,
) -> dict[str, Any]:
    """Simulate one run, and give the row that a sweep would store for it.

    Args:
        scenario: The request, push and mismatch; by default an undisturbed walk.
        planner: A built-in planner, a variant of `config`, a class, `file.py:Class`,
            `module:Class`, or the path of a shared library.
        config: The gait, machine, gains and length of the run. Its grid and draws are not used.
        plot: A .png, .pdf or .svg file in which to plot the run's signals.
        film: A .mp4 or .gif file in which to film the run.
        clip: The span of time that those two show, and the film's speed; by default all of it in
            real time.

    Returns:
        The columns of `runs.csv`, with None where there is no value.

    Raises:
        InputError: The planner, robot, gait or scenario cannot be used. An exception in the user's
            code during the run is not raised, but gives the outcome `error`.
        OSError: A file cannot be written, or there is no OpenGL for the film.

    Examples:
        >>> from exowalk import Scenario
        >>> row = run_walk(Scenario(magnitude=0.8, duration=0.3), "naive")
        >>> row["outcome"], row["compliance"]
        ('success', 1.0)
    """
    config = config or Config()
    if planner is _DEFAULT and planner not in config.planners:
        caution(f"run_walk runs {planner}, whatever the config's planners; name one as `planner`")
    check_picture_names(plot, film)
    walked = walk_once(scenario or Scenario(), str(name_of(planner)), config, bool(plot or film))
    list(write_pictures(walked, plot, film, clip or Clip()))
    return walked.row


class Walked(NamedTuple):
    row: dict[str, Any]
    traceback: str  # of any exception in the user's code
    setup: Setup
    scenario: Scenario
    log: Log | None  # of the very run that gave the row; None if not asked for, or if there is none


def walk_once(scenario: Scenario, planner: str, config: Config, record: bool = False) -> Walked:
    """Simulate one run, and keep its signals if asked to `record` it."""
    if scenario.request == "trace" and not config.trace:
        raise ConfigError("a trace request needs a trace: give its CSV file")
    setup, traceback, log = config.setup(planner), "", None
    refuse_bad_runs([setup], extremes_of([scenario]))
    _warn_of_unused(scenario, planner, config)
    result = run_in_worker(setup, scenario, config.timeout) if is_native(setup.planner) else None
    if result is None or (record and result.error_kind != "worker"):
        simulator = Simulator(setup, warn=False)
        with contextlib.suppress(InputError):  # `run` gives the same cause as an `error` row
            log = simulator.record(scenario) if record else None
        result = log.result if log else simulator.run(scenario)
        traceback = users_traceback(simulator.failure) if simulator.failure else ""
    return Walked(
        make_row(planner, config.gait.name, scenario, result), traceback, setup, scenario, log
    )


def check_picture_names(plot: str | Path | None, film: str | Path | None) -> None:
    """Refuse a plot or a film that could not be written, before anything is simulated."""
    if plot or film:  # a walk with neither starts sooner without Matplotlib
        from experiments.figures.style import format_of
        from sim.film.film import check_film_name

        if plot:
            format_of(plot)
        if film:
            check_film_name(Path(film))


def write_pictures(
    walked: Walked, plot: str | Path | None, film: str | Path | None, clip: Clip
) -> Iterator[Path]:
    """Plot and film a recorded walk, yielding each file once it is written."""
    if not (plot or film):
        return
    if not walked.log or len(walked.log.qpos) < 2:
        caution("the run ended before it had any signals, so there is nothing to plot or to film")
        return
    from experiments.figures.style import save_figure
    from experiments.run.recorded import Run, film_runs, plot_runs

    needs = Controller(walked.setup).needs
    runs = [Run(walked.row["planner"], walked.log, needs, walked.setup, walked.scenario)]
    if plot:
        yield save_figure(plot_runs(runs, clip), plot)
    if film:
        film_runs(runs, Path(film), clip)
        yield Path(film)


def _warn_of_unused(scenario: Scenario, planner: str, config: Config) -> None:
    extremes = extremes_of([scenario])
    warn_of_unused(config, [planner], extremes)
    warn_of_unused_fields(Scenario.model_fields, extremes)
    # An axis with one value reads like a setting, though it belongs to a sweep's scenarios.
    axes = dict(config.grid) | (config.random.axes() if config.random else {})
    fixed = {n: a[0] for n, a in axes.items() if isinstance(a, tuple) and len(a) == 1}
    if missed := [name for name, value in fixed.items() if getattr(scenario, name) != value]:
        caution(f"one walk does not use the config's scenarios; give it {', '.join(missed)} itself")


def run_in_worker(setup: Setup, scenario: Scenario, timeout: float) -> Result:
    """Run one scenario in another process, so that a crash or a hang is only an `error` row."""
    from experiments.run.parallel.job import Task, make_job
    from experiments.run.parallel.pool import run_locally

    ((_, result),) = run_locally(make_job([setup], timeout), [Task(0, 0, scenario)], 1)
    return result
