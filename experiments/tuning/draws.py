"""Which scenarios a search meets, and which are kept from it for the final test."""

import hashlib
from math import ceil
from typing import NamedTuple

from experiments.config.config import Config
from experiments.config.scenarios import Scenarios
from models.errors import ConfigError
from sim.scenario import Scenario

MAX_SCENARIOS = 100_000  # of a search, and of its test
PUBLISHED_GRIDS = ("paper", "quick", "held")  # `quick` is a part of `paper`
PUBLISHED_SEEDS = (2022, 2024, 2026, 4242)

_UNSEEN_SEED = 1_000_000  # is added to the config's
_USUAL_RUNS, _USUAL_DRAWS = 100, 20  # the least that a test has by default
_FEWEST = 6  # unseen draws; with fewer, no paired test can reach the 5% level
_RANDOM = ("sensor_noise", "sensor_bias", "patient_torque", "jitter")  # they read the run's seed


class Split(NamedTuple):
    """A config's scenarios, and others like them."""

    seen: list[Scenario]  # shuffled, so that the first few stand for all
    unseen: list[Scenario]
    draws: list[int]  # the draw that each of the unseen belongs to
    origin: str  # of the unseen, in words


def split_scenarios(config: Config, unseen: int | None, seed: int) -> Split:
    """Random draws are tested on `unseen` draws of another seed. A grid keeps some points back."""
    scenarios = config.scenarios()
    _refuse_too_many(len(scenarios))
    order = sorted(
        range(len(scenarios)), key=lambda n: hashlib.sha256(b"%d %d" % (seed, n)).digest()
    )
    seen = [scenarios[number] for number in order]
    if unseen is not None and unseen < _FEWEST:
        raise ConfigError(f"unseen = {unseen}: a test needs at least {_FEWEST} draws")
    if config.random:
        points = len(scenarios) // config.random.count
        count = unseen or max(config.random.count, ceil(_USUAL_RUNS / points), _USUAL_DRAWS)
        _refuse_too_many(count * points)
        other = config.random.seed + _UNSEEN_SEED
        draws = config.random.model_copy(update={"seed": other, "count": count})
        fresh = Scenarios(config.grid, draws, config.gait.single_support)
        kept = [(number // points, scenario) for number, scenario in enumerate(fresh)]
        origin = f"draws of random.seed = {other}"
    else:
        count = unseen or len(seen) // 2
        if unseen and unseen >= len(seen):
            raise ConfigError(f"unseen = {unseen} leaves none of the grid's {len(seen):,} points")
        kept, seen = list(enumerate(seen[:count])), seen[count:]
        origin = "points that were kept back from the grid"

    # A run that the search has met is no test, and one that is repeated is no further evidence.
    met, new = set(map(_as_run, seen)), []
    for draw, scenario in kept:
        if (run := _as_run(scenario)) not in met:
            met.add(run)
            new.append((draw, scenario))
    if (found := len({draw for draw, _ in new})) < _FEWEST:
        raise ConfigError(
            f"only {found} scenarios would be new to the test after the search, and it needs "
            f"{_FEWEST}; give [random] a range or sensor noise, or give the grid more points"
        )
    return Split(seen, [scenario for _, scenario in new], [draw for draw, _ in new], origin)


def published_notes(config: Config) -> list[str]:
    """Say so if the search meets scenarios on which results are published."""
    met = [f"the {config.grid.name} grid"] if config.grid.name in PUBLISHED_GRIDS else []
    if config.random and config.random.seed in PUBLISHED_SEEDS:
        met.append(f"random.seed = {config.random.seed}")
    return [
        f"the search meets {what}, on which results are published, so a result of the tuned "
        "settings there is no test; search on random draws from a seed of your own"
        for what in met
    ]


def _as_run(scenario: Scenario) -> Scenario:
    is_random = scenario.request == "random" or any(getattr(scenario, name) for name in _RANDOM)
    return scenario if is_random else scenario.model_copy(update={"seed": 0})


def _refuse_too_many(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise ConfigError(f"{count:,} scenarios; the limit of a search is {MAX_SCENARIOS:,}")
