"""Whether published results are current: whether a sample of their rows replays on today's code.

Another processor or BLAS rounds differently, and contact makes that grow: most measures then move
by up to 0.4%, and those of a run that stumbles or falls by any amount. So a replay need only come
close to its row, and one that does not is excused if noise of that size moves it about as far.
"""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from controllers.planners.registry import PLANNERS
from experiments.config.config import Config
from experiments.gate.runner import NOISE
from experiments.published.part import Part, Replay, StaleError
from experiments.run.parallel.job import Task, make_job
from experiments.run.parallel.pool import Pool, worker_count
from experiments.store.rows import NUMBERS, RESULT, make_row
from experiments.text.differences import differences
from experiments.text.messages import one_line
from experiments.text.wording import scenario_text
from models.errors import InputError
from sim.scenario import NudgedSetup, Setup

_RELATIVE, _ABSOLUTE = 0.005, 1e-4  # the tolerance of a measure; the second is in its own unit
_COMPARED = ("outcome", *(name for name in RESULT if name in NUMBERS))
# Both soles, each one alone, or neither touches the floor on the first tick: see `NudgedSetup`.
_NUDGES = ((-1e-12, 0.0), (0.0, 1e-11), (0.0, -1e-11), (1e-12, 0.0))
_JITTERS = (NOISE, 1e-8)  # rad in the first posture
_NOISE_SHARE = 0.25  # of a replay's distance from its row, by which noise must move it
_TIMEOUT = 60.0  # s

_Row = Mapping[Any, Any]
_Run = Callable[[Sequence[Replay]], list[_Row]]


def find_stale(
    parts: Sequence[Part], results: Path, seed: int = 0, jobs: int | None = None
) -> dict[str, str]:
    """Why each stale part is stale, by name. A part must come after those that it needs."""
    stale: dict[str, str] = {}
    replays: dict[str, list[Replay]] = {}
    for part in parts:
        try:
            replays[part.name] = part.replays(results, seed)
        except (InputError, OSError) as error:
            stale[part.name] = one_line(error)
    with _simulating(jobs) as run:
        stale |= not_replaying(replays, run)
    for part in parts:
        for need in (need for need in part.needs if need in stale):
            stale.setdefault(part.name, f"it is made from {need}, which is stale")
    return {part.name: stale[part.name] for part in parts if part.name in stale}


def all_replay(replays: list[Replay], jobs: int | None) -> bool:
    """Whether today's code gives these runs as they are stored."""
    with _simulating(jobs) as run:
        return not not_replaying({"": replays}, run)


def refuse_other_settings(stored: Mapping[str, Any], today: Config) -> None:
    """Raise StaleError if a setting differs that the runs read, whether or not a sample shows it.

    A setting that is newer than the stored ones counts as having been at its default.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # of settings that no longer act
            was = Config(**stored)
    except ValidationError as error:
        raise StaleError(f"its settings are no longer valid: {one_line(error)}") from None
    unread = {"timeout", *PLANNERS} - {today.setup(name).planner for name in today.planners}
    for key, (old, new) in differences(was.stored(unread), today.stored(unread)).items():
        raise StaleError(f"{key} was {old}, and is now {new}")


def distance(old: Any, new: Any) -> float:
    """How far apart two values are, in tolerances. Unlike names, or one missing, are far apart."""
    old, new = (None if value != value else value for value in (old, new))  # NaN is no value
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(old - new) / (_ABSOLUTE + _RELATIVE * max(abs(old), abs(new)))
    return (old != new) / _RELATIVE


def not_replaying(replays: Mapping[str, list[Replay]], run: _Run) -> dict[str, str]:
    """For each part with a row that does not replay, one such row in words."""
    named = [(name, replay) for name, own in replays.items() for replay in own]
    doubts: dict[str, list[tuple[Replay, _Row, list[Replay]]]] = {}
    for (name, replay), now in zip(named, run([replay for _, replay in named]), strict=True):
        if _farthest(replay.stored, now)[0] > 1:
            doubts.setdefault(name, []).append((replay, now, list(_with_noise(replay))))
    for own in doubts.values():  # calm runs first, since noise is least likely to excuse them
        own.sort(key=lambda doubt: (doubt[1]["outcome"] != "success", bool(doubt[1]["stumble"])))

    stale = {}
    while turn := {name: own.pop(0) for name, own in doubts.items() if own and name not in stale}:
        noisy = run([untried.pop(0) for _, _, untried in turn.values()])
        for (name, (replay, now, untried)), moved in zip(turn.items(), noisy, strict=True):
            gap, column = _farthest(replay.stored, now)
            compared = {key: now[key] for key in _COMPARED if key in replay.stored}
            if _farthest(compared, moved)[0] >= _NOISE_SHARE * gap:
                continue
            if untried:
                doubts[name].insert(0, (replay, now, untried))
            else:
                stale[name] = _in_words(replay, column, now)
    return stale


def _farthest(old: _Row, new: _Row) -> tuple[float, str]:
    """The greatest distance between two rows, and the first column that has it."""
    distances = ((distance(old[name], new[name]), name) for name in _COMPARED if name in old)
    return max(distances, key=lambda pair: pair[0])


def _with_noise(replay: Replay) -> Iterator[Replay]:
    """The same run, with each difference that another processor's rounding could have made."""
    for nudge in _NUDGES:
        yield replay._replace(setup=NudgedSetup.model_construct(**dict(replay.setup), nudge=nudge))
    for jitter in _JITTERS:
        more = {"jitter": replay.scenario.jitter + jitter}
        yield replay._replace(scenario=replay.scenario.model_copy(update=more))


def _in_words(replay: Replay, column: str, now: _Row) -> str:
    def shown(value: Any) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "empty"
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    scenario = scenario_text(replay.scenario.model_dump(exclude_defaults=True), digits=4)
    change = f"{column} was {shown(replay.stored[column])}, and is now {shown(now[column])}"
    cause = f" ({now['cause']})" if now["outcome"] == "error" else ""
    return f"a run of {replay.planner} does not replay: {change}{cause}; it has {scenario}"


@contextlib.contextmanager
def _simulating(jobs: int | None) -> Iterator[_Run]:
    """One set of workers for all parts. They start with the first run, if there is one."""
    count = worker_count(jobs)
    with contextlib.closing(Pool(make_job([Setup()], _TIMEOUT))) as pool:

        def run(replays: Sequence[Replay]) -> list[_Row]:
            tasks = [Task(row, 0, own.scenario, own.setup) for row, own in enumerate(replays)]
            finished = sorted(pool.run_all(tasks, count), key=lambda pair: pair[0].row)
            return [make_row("", "", task.scenario, result) for task, result in finished]

        yield run
