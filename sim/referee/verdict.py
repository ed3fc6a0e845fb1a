"""A finished run's tally, as the protocol's result."""

from collections.abc import Sequence
from math import nan

from controllers.timing import TICK
from sim.endings import DROPPED, FINISHED, HOOK_FAILED, TILTED, TOUCHED
from sim.referee import judging
from sim.referee.judging import distances, is_disturbed, is_lagging
from sim.result import ErrorKind, Outcome, Result
from sim.state import DISTURBED_STEP, NOT_YET, ROCKED, SCUFFED, Run, Script, Views

_FALLS = {
    TILTED: f"the pelvis tilted past {judging.FALL_TILT} rad",
    DROPPED: f"the pelvis dropped under {judging.FALL_HEIGHT:.0%} of its height",
    TOUCHED: "something other than a foot touched the ground",
}
_STUMBLES = {
    0: "",
    SCUFFED: f"the swing foot carried over {judging.SCUFF_LOAD:.0%} of the weight",
    ROCKED: f"the stance sole tilted past {judging.ROCK_TILT} rad",
}


def verdict(
    run: Run, views: Views, script: Script, ending: int, error: str, joints: Sequence[str]
) -> Result:
    tally, seconds = run.tally, _seconds(run.tick)
    stumbled_at = _seconds(tally.stumble_tick) if tally.stumble else nan
    trouble_time = stumbled_at if tally.stumble else seconds
    if ending != FINISHED and ending not in _FALLS:
        kind: ErrorKind = "controller" if ending == HOOK_FAILED else "physics"
        return Result("error", trouble_time=trouble_time, cause=error, error_kind=kind)
    if not run.tick:
        return Result("error", cause="no tick was simulated", error_kind="other")
    distance, due = map(float, distances(run, views))
    outcome: Outcome = "success"
    cause = _STUMBLES[tally.stumble]
    if ending in _FALLS:
        outcome, cause = "fall", _FALLS[ending]
    elif is_lagging(run, views):
        outcome, cause = "stalled", f"the pelvis covered {distance:.2f} m of {due:.2f} m"
    elif _never_began(run, script) and run.controller.whole.reports:
        cause = f"it never reported step {DISTURBED_STEP}, so it was not disturbed"
        return Result("error", cause=cause, error_kind="controller")
    # A request that lasts to the end leaves no "afterwards" to pay in.
    endless = script.whole_run and len(script.speeds) >= run.ticks
    return Result(
        outcome=outcome,
        fall_time=seconds if outcome == "fall" else nan,
        stumble=int(outcome == "success" and tally.stumble != 0),
        compliance=float(1.0 - tally.refused / tally.requested) if tally.requested > 1e-9 else nan,
        pace_error=nan if endless else float(tally.pace_error),
        refused=float(tally.refused),
        requested=float(tally.requested),
        peak_dcm_error=float(tally.peak_dcm_error),
        cop_edge_share=float(tally.edge_ticks / run.tick),
        peak_torque=float(tally.peak_torque),
        joint_margin=float(tally.joint_margin),
        distance=distance,
        trouble_time=stumbled_at if outcome == "success" else trouble_time,
        cause=cause,
        settled=_settled(run, script, outcome, endless),
        peak_joint_speed=float(tally.peak_joint_speed),
        peak_foot_force=float(tally.peak_foot_force / run.plant.weight),
        saturated_time=_seconds(tally.saturated_ticks),
        saturated_joint=joints[int(tally.ticks_at_limit.argmax())] if tally.saturated_ticks else "",
        overruled_time=_seconds(tally.overruled_ticks),
    )


def _seconds(ticks: int) -> float:
    return round(int(ticks) * TICK, 3)


def _never_began(run: Run, script: Script) -> bool:
    asked = script.unusual_ticks and run.request_tick == NOT_YET
    return bool(asked or (script.push and run.push_tick == NOT_YET))


def _settled(run: Run, script: Script, outcome: Outcome, endless: bool) -> int | None:
    if outcome == "success":
        return None if is_disturbed(run, script) else int(run.tally.settled)
    return None if endless else 0
