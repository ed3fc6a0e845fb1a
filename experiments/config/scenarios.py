"""A sweep's scenarios: counted and indexed without being built."""

import functools
import hashlib
import itertools
import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.config.axes import MAX_RUNS, Draws, Grid, Range, Values
from models.errors import ConfigError
from sim.scenario import Scenario

WAVE = ("magnitude", "duration", "start")

_TOLERANCE = 1e-9  # by which the protocol lets a wave pass the end of its step
_TRIAL_DRAWS = 2000  # a hundredth of them must end within the step, or redrawing takes too long
_DEFAULT = Scenario().model_dump()
# The fields that a kind of request ignores are fixed, so that no two rows describe the same run.
IGNORED_BY = {
    "stop": {"magnitude": 0.0},
    "hold": {"duration": 0.0},
    "trace": {name: _DEFAULT[name] for name in WAVE},
}

_Fields = dict[str, Any]


class _LazyList(NamedTuple):
    """A lazy list of partial scenarios."""

    size: int
    at: Callable[[int], _Fields]


class Scenarios(Sequence[Scenario]):
    """Each draw at each grid point, ordered so that neighbours share the beginning of a run."""

    def __init__(self, grid: Grid, draws: Draws | None, single_support: float) -> None:
        self._given = grid, draws, single_support
        axes = grid.axes()
        drawn = draws.axes() if draws else {}
        if both := [name for name in axes if name in drawn]:
            raise ConfigError(f"{both[0]} is in both the grid and [random]; keep one")
        if draws and draws.within_step and axes.keys() & set(WAVE):
            raise ConfigError(f"random.within_step needs a grid with none of {', '.join(WAVE)}")
        self._axes: dict[str, Range | Values] = {**axes, **drawn}

        support = single_support if grid.within_step else math.inf
        waves = _chain([_waves(kind, axes, support) for kind in axes.get("request", [None])])
        if not waves.size:
            raise ConfigError(
                "the grid has no scenario with start + magnitude × duration / single support ≤ 1; "
                "set within_step = false to lift that rule"
            )
        others = {name: axes[name] for name in axes if name not in ("request", *WAVE)}
        others = dict(sorted(others.items(), key=lambda axis: axis[0].startswith("push")))
        combine = _one_at_a_time if grid.one_at_a_time else _all_combinations
        factors = [_draws(draws, single_support)] if draws else []
        self._fields = _product([*factors, combine(others), waves])
        refuse_too_many(self._fields.size)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenarios, self._given

    def __len__(self) -> int:
        return self._fields.size

    def __getitem__(self, index: int) -> Scenario:  # type: ignore[override]
        fields = self._fields.at(range(len(self))[index])
        return Scenario(**fields | IGNORED_BY.get(fields.get("request", ""), {}))

    def extremes(self, name: str) -> Values:
        """The values of a field that the checks before a run must try; none if it is not set."""
        axis = self._axes.get(name, ())
        return extremes_among((axis.low, axis.high) if isinstance(axis, Range) else axis)


def extremes_among(values: Iterable[Any]) -> Values:
    """The least and the greatest of some numbers, or each of some names. None is left out."""
    ordered = sorted(set(values) - {None})
    return tuple(v for v in ordered if isinstance(v, str) or v in (ordered[0], ordered[-1]))


def refuse_too_many(runs: int) -> None:
    """Raise ConfigError for a sweep past the limit."""
    if runs > MAX_RUNS:
        raise ConfigError(f"the sweep has at least {runs:,} runs; the limit is {MAX_RUNS:,}")


def _product(factors: list[_LazyList]) -> _LazyList:
    """Every combination. The last factor changes fastest, and wins where two set one field."""

    def at(index: int) -> _Fields:
        fields: _Fields = {}
        for factor in reversed(factors):
            index, own = divmod(index, factor.size)
            fields = factor.at(own) | fields
        return fields

    return _LazyList(math.prod(factor.size for factor in factors), at)


def _chain(parts: list[_LazyList]) -> _LazyList:
    firsts = [0, *itertools.accumulate(part.size for part in parts)]

    def at(index: int) -> _Fields:
        part = bisect_right(firsts, index) - 1
        return parts[part].at(index - firsts[part])

    return _LazyList(firsts[-1], at)


def _axis(name: str, values: Values) -> _LazyList:
    return _LazyList(len(values), lambda index: {name: values[index]})


def _all_combinations(axes: Mapping[str, Values]) -> _LazyList:
    return _product([_axis(name, values) for name, values in axes.items()])


def _one_at_a_time(axes: Mapping[str, Values]) -> _LazyList:
    first = _all_combinations({name: values[:1] for name, values in axes.items()})
    changes = [_product([first, _axis(name, values[1:])]) for name, values in axes.items()]
    return _chain([first, *changes])


def _waves(kind: str | None, axes: Mapping[str, Values], single_support: float) -> _LazyList:
    """One kind of request's magnitudes, durations and starts whose wave ends within the step."""
    unused = IGNORED_BY.get(kind or "", {})
    magnitudes, durations, starts = (
        np.sort([unused[name]] if name in unused else axes.get(name, [_DEFAULT[name]]))
        for name in WAVE
    )

    @functools.lru_cache(maxsize=1)
    def firsts_by_magnitude(start: float) -> NDArray[np.int64]:
        with np.errstate(divide="ignore"):
            longest = (1 + _TOLERANCE - start) * single_support / magnitudes
        return np.r_[0, np.searchsorted(durations, longest, side="right").cumsum()]

    firsts = [0]
    for start in starts:
        firsts.append(firsts[-1] + int(firsts_by_magnitude(start)[-1]))
        refuse_too_many(firsts[-1])

    def at(index: int) -> _Fields:
        start = bisect_right(firsts, index) - 1
        index -= firsts[start]
        inner = firsts_by_magnitude(starts[start])
        magnitude = bisect_right(inner, index) - 1
        values = magnitudes[magnitude], durations[index - inner[magnitude]], starts[start]
        fields: _Fields = {n: float(v) for n, v in zip(WAVE, values, strict=True) if n in axes}
        return fields | ({"request": kind} if kind else {})

    return _LazyList(firsts[-1], at)


def _draws(draws: Draws, single_support: float) -> _LazyList:
    # A range of whole numbers is a list, so that its ends are as likely as the rest.
    axes = {name: _whole_numbers(axis) for name, axis in draws.axes().items()}
    redrawn = {name: axes.pop(name) for name in WAVE if name in axes}  # until it ends in the step
    axes["seed"] = Range(low=0, high=2**31 - 1)

    def draw(which: Mapping[str, Range | Values], index: int, attempt: int = 0) -> _Fields:
        return {n: _pick(axis, f"{draws.seed} {index} {attempt} {n}") for n, axis in which.items()}

    def fits_step(wave: _Fields) -> bool:
        magnitude, duration, start = (wave.get(name, _DEFAULT[name]) for name in WAVE)
        fits = start + magnitude * duration / single_support <= 1 + _TOLERANCE
        return fits or not draws.within_step

    def at(index: int) -> _Fields:
        waves = (draw(redrawn, index, attempt) for attempt in itertools.count())
        return draw(axes, index) | next(filter(fits_step, waves))

    trials = filter(fits_step, (draw(redrawn, index) for index in range(_TRIAL_DRAWS)))
    if next(itertools.islice(trials, _TRIAL_DRAWS // 100, None), None) is None:
        raise ConfigError("under 1% of the random draws keep within_step; narrow their ranges")
    return _LazyList(draws.count, at)


def _whole_numbers(axis: Range | Values) -> Range | Values:
    if isinstance(axis, Range) and isinstance(axis.low, int):
        return tuple(range(axis.low, int(axis.high) + 1))
    return axis


def _pick(axis: Range | Values, key: str) -> Any:
    """A uniform draw that depends on `key` alone, and not on other fields or NumPy's version."""
    digest = hashlib.blake2b(key.encode(), digest_size=6).digest()
    share = int.from_bytes(digest) / 2**48
    if not isinstance(axis, Range):
        return axis[int(share * len(axis))]
    value = axis.low + share * (axis.high - axis.low)
    if isinstance(axis.low, int):
        return round(value)
    # Six digits survive a spreadsheet and can be typed into `exowalk walk`.
    return min(max(float(f"{value:.6g}"), axis.low), axis.high)
