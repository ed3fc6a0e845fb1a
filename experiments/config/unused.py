"""Warning of settings that are valid, but that no run will read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from controllers.controller import Controller
from controllers.gains import Gains
from controllers.planners.registry import PLANNERS
from experiments.config.config import Config, variant_of, with_values
from experiments.config.preflight import Extremes, asks
from experiments.config.presets import PATIENT
from experiments.config.scenarios import IGNORED_BY, WAVE
from experiments.config.vary import extreme_values
from experiments.text.wording import flatten
from models.errors import caution
from sim import Scenario, Setup

Reasons = Iterator[tuple[str, str]]  # a dotted key or a whole section, and why it is not read

_ESTIMATOR_GAINS = ("dcm_filter", "sway_filter")  # they act whichever stabilizer runs
_CHOICES_OF_CODE = {"planner", "stabilizer", "replan", "replan.method"}
_NEEDS = {  # a scenario field, and the one without which it does nothing
    **dict.fromkeys(("push_direction", "push_start", "push_duration"), "push_force"),
    "flexibility_error": "flexibility",
}


def warn_of_unused(
    config: Config, planners: Sequence[str], extremes: Extremes | None = None, varies: bool = False
) -> None:
    """Warn of each key of the config, or of these variants, that none of these planners reads.

    With the scenarios' `extremes`, this includes the keys that none of the scenarios needs.
    `varies` says that the caller tries the values of `vary`.
    """
    shared, unread = _changed(config), {}
    for name in planners:
        variant = variant_of(config, name)
        axes = variant.axes() if variant else {}
        # A plug-in may need an option that only `vary` gives.
        first = {key: extreme_values(axis)[0] for key, axis in axes.items() if varies}
        setup = (with_values(config, name, first) if first else config).setup(name)
        reasons = dict(_unread(setup, extremes))
        own = flatten(variant.model_dump(exclude={"vary"}, exclude_none=True)) if variant else {}
        varied = [".".join(key) for key in axes]
        if varied and not varies:
            _warn({"vary": "only sweep and tune try its values"}, f"variants.{name}.")
            varied = []
        if _CHOICES_OF_CODE.intersection(varied):  # what is read differs from value to value
            reasons = {}
        _warn(_explained(own, reasons), f"variants.{name}.")
        _warn(_explained(varied, reasons), f"variants.{name}.vary.")
        own |= dict.fromkeys(varied)
        unread[name] = dict.fromkeys(own, "each variant sets its own") | _explained(shared, reasons)
    by_all = [key for key in shared if all(key in each for each in unread.values())]
    _warn({key: unread[planners[0]][key] for key in by_all})


def warn_of_unused_setup(setup: Setup, extremes: Extremes) -> None:
    """As `warn_of_unused`, for a set-up that comes from no config."""
    _warn(_explained(_changed(setup), dict(_unread(setup, extremes))))


def warn_of_unused_fields(given: Iterable[str], extremes: Extremes) -> None:
    """Warn of each of the scenario fields that were `given` that no scenario reads."""
    requests = extremes("request") or [Scenario().request]
    reasons = {field: f"{size} is 0" for field, size in _NEEDS.items() if not any(extremes(size))}
    if not asks(extremes):
        reasons |= dict.fromkeys(("magnitude", "start"), "duration is 0")
        if not any(extremes("push_force")):
            reasons["disturbed_step"] = "no request or push begins in it"
    for field in WAVE:
        if all(field in IGNORED_BY.get(kind, {}) for kind in requests):
            reasons[field] = f"the request is {' or '.join(requests)}"
    defaults = Scenario().model_dump()
    changed = [field for field in given if set(extremes(field)) != {defaults[field]}]
    _warn(_explained(changed, reasons))


def _unread(setup: Setup, extremes: Extremes | None) -> Reasons:
    yield from ((name, f"the planner is not {name}") for name in PLANNERS if name != setup.planner)
    if setup.planner == "replan" and setup.replan.method == "exact":
        yield from (
            (f"replan.{key}", "the exact method solves no QP") for key in ("nodes", "iterations")
        )
    if setup.planner not in PLANNERS and Controller(setup).is_whole:
        reason = "a whole controller replaces the stabilizer and the estimator"
        yield from (("gains", reason), ("stabilizer", reason))
    elif setup.stabilizer == "off":
        stages = (key for key in Gains.model_fields if key not in _ESTIMATOR_GAINS)
        yield from ((f"gains.{key}", "the stabilizer is off") for key in stages)
    elif setup.stabilizer != "dcm":
        yield "gains.dcm_feedback", "your own stabilizer chooses the CoP"
    if setup.robot:
        yield "patient", "your own robot carries no patient"
    if extremes is None:
        return
    for field in filter(extremes, PATIENT):
        yield field.replace("_", "."), f"the scenarios set {field}"
    if "trace" not in extremes("request"):
        yield "trace", 'no scenario has request = "trace"'
    if not any(extremes("flexibility")):
        yield "gains.sway_filter", "no scenario has flexibility"


def _changed(settings: Config | Setup) -> list[str]:
    """The dotted keys that are not at their defaults. A trace counts as one."""
    usual, now = (flatten(each.model_dump(exclude={"trace"})) for each in (Setup(), settings))
    return [key for key in usual if now.get(key, usual[key]) != usual[key]] + ["trace"] * bool(
        settings.trace
    )


def _explained(keys: Iterable[str], reasons: Mapping[str, str]) -> dict[str, Any]:
    found = {key: reasons.get(key.partition(".")[0]) or reasons.get(key) for key in keys}
    return {key: reason for key, reason in found.items() if reason}


def _warn(reasons: Mapping[str, str], prefix: str = "") -> None:
    for reason in dict.fromkeys(reasons.values()):
        keys = [prefix + key for key in reasons if reasons[key] == reason]
        caution(f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect: {reason}")
