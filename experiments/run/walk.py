"""One run, in this process unless it could bring the process down."""

from typing import Any

from controllers.plugins.names import is_native, name_of
from controllers.plugins.tracebacks import users_traceback
from experiments.config.config import Config
from experiments.config.preflight import extremes_of, refuse_bad_runs
from experiments.config.unused import warn_of_unused, warn_of_unused_fields
from experiments.store.rows import make_row
from models.errors import ConfigError, caution
from sim import Result, Scenario, Setup, Simulator


class _Default(str):
    """A default that can be told from the same name given on purpose."""


_DEFAULT = _Default("replan")


def run_walk(
    scenario: Scenario | None = None, planner: str | type = _DEFAULT, config: Config | None = None
) -> dict[str, Any]:
    """Simulate one run, and give the row that a sweep would store for it.

    Args:
        scenario: The request, push and mismatch; by default an undisturbed walk.
        planner: A built-in planner, a variant of `config`, a class, `file.py:Class`,
            `module:Class`, or the path of a shared library.
        config: The gait, machine, gains and length of the run. Its grid and draws are not used.

    Returns:
        The columns of `runs.csv`, with None where there is no value.

    Raises:
        InputError: The planner, robot, gait or scenario cannot be used. An exception in the user's
            code during the run is not raised, but gives the outcome `error`.

    Examples:
        >>> from exowalk import Scenario
        >>> row = run_walk(Scenario(magnitude=0.8, duration=0.3), "naive")
        >>> row["outcome"], row["compliance"]
        ('success', 1.0)
    """
    config = config or Config()
    if planner is _DEFAULT and planner not in config.planners:
        caution(f"run_walk runs {planner}, whatever the config's planners; name one as `planner`")
    return walk_once(scenario or Scenario(), str(name_of(planner)), config)[0]


def walk_once(scenario: Scenario, planner: str, config: Config) -> tuple[dict[str, Any], str]:
    """The row, and the traceback of any exception in the user's code."""
    if scenario.request == "trace" and not config.trace:
        raise ConfigError("a trace request needs a trace: give its CSV file")
    setup, traceback = config.setup(planner), ""
    refuse_bad_runs([setup], extremes_of([scenario]))
    _warn_of_unused(scenario, planner, config)
    if is_native(setup.planner):
        result = run_in_worker(setup, scenario, config.timeout)
    else:
        simulator = Simulator(setup)
        result = simulator.run(scenario)
        traceback = users_traceback(simulator.failure) if simulator.failure else ""
    return make_row(planner, config.gait.name, scenario, result), traceback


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
