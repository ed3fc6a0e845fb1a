"""Optuna's tree-structured Parzen estimator (TPE), over the axes of a variant's `vary`."""

from collections.abc import Mapping
from typing import Any

from experiments.config.assignments import dotted_keys
from experiments.config.variants import Variant
from experiments.config.vary import Axis, Key, Span, is_number
from models.errors import ConfigError

try:
    import optuna
    from optuna import distributions
except ImportError:
    raise ConfigError('tune needs Optuna: pip install "exowalk[tune]"') from None

VERSION = optuna.__version__
_RANDOM_TRIALS = 8  # before the costs begin to guide the choice
_DIGITS = 4  # of a value, so that a person can read and type it


class Sampler:
    """Proposes values, and learns their costs. The same seed and costs give the same proposals."""

    def __init__(self, axes: Mapping[Key, Axis], seed: int) -> None:
        # Listed numbers are searched by their rank, so that neighbours inform each other.
        self._axes = {key: tuple(sorted(a)) if _is_scale(a) else a for key, a in axes.items()}
        self._space = {repr(key): _distribution(key, axis) for key, axis in self._axes.items()}
        sampler = optuna.samplers.TPESampler(n_startup_trials=_RANDOM_TRIALS, seed=seed)
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)  # it would announce the study
        try:
            self._study = optuna.create_study(sampler=sampler)
        finally:
            optuna.logging.set_verbosity(verbosity)

    def ask(self) -> dict[Key, Any]:
        """The values to try next."""
        self._asked = self._study.ask(self._space)
        chosen = self._asked.params
        return {key: _value(axis, chosen[repr(key)]) for key, axis in self._axes.items()}

    def tell(self, cost: float) -> None:
        """The cost of the values that were last asked for."""
        self._study.tell(self._asked, cost)

    def tell_start(self, values: Mapping[Key, Any], cost: float) -> None:
        """The cost of the values that the search starts from, if they are among its choices."""
        chosen = {repr(key): _choice(axis, values[key]) for key, axis in self._axes.items()}
        if None not in chosen.values():
            trial = optuna.trial.create_trial(params=chosen, distributions=self._space, value=cost)
            self._study.add_trial(trial)


def _is_scale(axis: Axis) -> bool:
    return not isinstance(axis, Span) and all(map(is_number, axis))


def _distribution(key: Key, axis: Axis) -> distributions.BaseDistribution:
    if isinstance(axis, Span):
        field = dotted_keys(Variant).get(".".join(key))
        if field and field.annotation is int:
            return distributions.IntDistribution(int(axis.low), int(axis.high), log=axis.log)
        return distributions.FloatDistribution(axis.low, axis.high, log=axis.log)
    if _is_scale(axis):
        return distributions.IntDistribution(0, len(axis) - 1)
    return distributions.CategoricalDistribution(range(len(axis)))


def _value(axis: Axis, choice: Any) -> Any:
    if not isinstance(axis, Span):
        return axis[choice]
    if isinstance(choice, int):
        return choice
    # A narrow range far from zero needs more digits.
    width = axis.high - axis.low
    digits = _DIGITS + len(str(int(max(abs(axis.low), abs(axis.high)) / width))) - 1
    return float(min(max(float(f"{choice:.{digits}g}"), axis.low), axis.high))


def _choice(axis: Axis, value: Any) -> Any:
    """The inverse of `_value`; None for a value that is not on the axis."""
    if isinstance(axis, Span):
        return value if is_number(value) and axis.low <= value <= axis.high else None
    return axis.index(value) if value in axis else None
