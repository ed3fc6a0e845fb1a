"""What cannot be measured of a whole controller, and is left empty rather than passed."""

import dataclasses
from math import nan

from controllers.plugins.whole.records import WholeState
from sim.result import Result
from sim.state import Array

# Result fields and the starts of signals' names, by what each needs.
_OUR_STABILIZER = ("cop_edge_share",), ("cop_command",)
_THE_GAIT = ("peak_dcm_error", "settled"), ("dcm_reference", "cop_reference")
_A_PHASE = (
    ("compliance", "pace_error", "refused", "requested", "overruled_time"),
    ("step", "phase", "single_support", "granted_speed"),
)


def blank_result(result: Result, whole: WholeState, gait_fits: bool) -> Result:
    empty = {name: nan for names, _ in _lacking(whole, gait_fits) for name in names}
    changes: dict = empty | ({"settled": None} if "settled" in empty else {})
    if whole.present and not whole.reports and result.outcome == "success":
        changes |= {"stumble": None}
    return dataclasses.replace(result, **changes)


def blank_signals(signals: dict[str, Array], whole: WholeState, gait_fits: bool) -> None:
    starts = tuple(start for _, starts in _lacking(whole, gait_fits) for start in starts)
    for name, values in signals.items():
        if name.startswith(starts):
            values[:] = nan


def _lacking(whole: WholeState, gait_fits: bool) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
    if not whole.present:
        return []
    if not whole.reports:
        return [_OUR_STABILIZER, _THE_GAIT, _A_PHASE]
    return [_OUR_STABILIZER, _THE_GAIT] if whole.mirrored or not gait_fits else [_OUR_STABILIZER]
