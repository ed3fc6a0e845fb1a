"""Whether a controller's reports contradict the plant, or each other.

The checks of the plant look at where the feet go, not at what they carry, since a stumble moves the
weight as no controller intends. A push or a collapse can throw a leg too, so they flag only what
persists, and nothing that a leg does just after a motor was at its limit.
"""

from typing import Annotated

from controllers.gait.nominal import FIRST_SUPPORT
from controllers.timing import TICK
from controllers.vectors import dot, subtract
from replanner.compiler.jit import inlined
from replanner.compiler.records import Ints, Record
from sim.referee.tally import Tally
from sim.referee.walk import Walk
from sim.reports.report import Report
from sim.wiring import Views, Wiring, site_axis, site_position

_CLOCK_TOLERANCE = 0.05  # s, by which the reported speed and the reported phase may differ
_MOST_STEPS = 2  # that the feet may take in one reported step
_MOST_STRAYS = 2  # swings in a row that may come where the report has none
_RECOVERY_TICKS = 200  # after a motor was at its limit, in which the legs may not be as commanded
_LEAST_CLAIM = 0.005  # s of gait time, over the twin's, that must show in the motion
_LEAST_EFFECT = 0.05  # of the distance that such a claim stands for

_SPEED, _BACKWARD, _STEPS, _HIDDEN_SWING, _WRONG_FOOT = range(1, 6)
_CONTRADICTIONS = {
    _SPEED: f"the reported speed and the reported phase differ by over {_CLOCK_TOLERANCE} s",
    _BACKWARD: f"the reported phase jumped back by over {_CLOCK_TOLERANCE} s",
    _STEPS: f"{_MOST_STEPS + 1} footfalls came in one reported step",
    _HIDDEN_SWING: "the feet kept swinging while no swing was reported",
    _WRONG_FOOT: "the foot that was reported as the stance foot kept swinging",
}


class Checks(Record):
    step_length: float  # m, the gait's
    contradiction: int  # the first, or 0
    contradiction_tick: int
    # The clock:
    gait_time: float  # s, of the last report
    claimed: float  # s, ∫ speed dt since then
    claims_speed: bool
    discrepancy: float  # s, of the claimed speeds over the reported phase
    gained: float  # s, ∫(speed - 1) dt over the run
    # The footfalls:
    number: int  # the reported step
    steps: int  # that the feet have taken in it
    footfalls: int  # that have been looked at
    leader: int  # `Tally.leader` at the last footfall that was a step
    # The gap between the feet:
    saturated_ticks: int  # `Tally.saturated_ticks` on the last tick
    unreliable_until: int  # the tick up to which the legs may not be as commanded
    mid_swing: bool
    gap: float  # m by which the left foot was ahead when that last changed, or last strayed
    strayed: bool  # since `mid_swing` last changed
    strays: Annotated[Ints, (2,)]  # in a row: outside the reported swings, and inside them


@inlined
def check_report(
    checks: Checks, report: Report, tally: Tally, plant: Wiring, views: Views, tick: int
) -> None:
    if checks.contradiction or not report.given:
        return
    between = subtract(site_position(views, plant.soles[0]), site_position(views, plant.soles[1]))
    gap = dot(between, site_axis(views, plant.imu, 0))  # m by which the left foot is ahead
    if tally.saturated_ticks > checks.saturated_ticks:
        checks.unreliable_until = tick + _RECOVERY_TICKS
    if tick < checks.unreliable_until:
        checks.gap = gap
    checks.saturated_ticks, checks.contradiction_tick = tally.saturated_ticks, tick
    checks.contradiction = (
        _check_clock(checks, report)
        or _check_footfalls(checks, report, tally, gap)
        or _check_gap(checks, report, gap)
    )
    checks.number = report.number


def contradiction(checks: Checks) -> str:
    """In words, or nothing if there was none."""
    if not checks.contradiction:
        return ""
    when = f"{checks.contradiction_tick * TICK:.2f} s"
    return f"the controller's report is false at {when}: {_CONTRADICTIONS[checks.contradiction]}"


def empty_claim(claim: float, walk: Walk, twin: Walk, speed: float) -> str:
    """Why a run's claim to have gained so many s on its twin is false, or nothing.

    This finds a clock that agrees with itself but drives nothing, however little it is off.
    `speed` is the gait's, m/s.
    """
    if abs(claim) < _LEAST_CLAIM or len(walk.pelvis) != len(twin.pelvis):
        return ""
    if abs(walk.pelvis - twin.pelvis).max() >= _LEAST_EFFECT * speed * abs(claim):
        return ""
    return (
        f"the controller's report is false: its speeds add up to {claim:+.2f} s, "
        "but the body moved as it does with no request"
    )


@inlined
def _check_clock(checks: Checks, report: Report) -> int:
    """The start from rest is the controller's own to time. Each step may round off a tick."""
    if report.fresh:
        progress = report.gait_time - checks.gait_time
        if checks.claims_speed and checks.gait_time > FIRST_SUPPORT:
            checks.discrepancy += checks.claimed - progress
        checks.gait_time, checks.claims_speed = report.gait_time, report.claims_speed
        checks.claimed = 0.0
        if progress < -_CLOCK_TOLERANCE:
            return _BACKWARD
    checks.claimed += report.speed * TICK
    checks.gained += (report.speed - 1.0) * TICK
    return _SPEED if abs(checks.discrepancy) > _CLOCK_TOLERANCE + report.number * TICK else 0


@inlined
def _check_footfalls(checks: Checks, report: Report, tally: Tally, gap: float) -> int:
    """Only a foot that has passed the other takes a step. Rocking and hopping take none."""
    if report.number != checks.number:
        checks.steps = 0
    if checks.footfalls < tally.footfalls:
        checks.footfalls = tally.footfalls
        if tally.leader != checks.leader and tally.leader * gap > checks.step_length / 2:
            checks.steps, checks.leader = checks.steps + 1, tally.leader
    return _STEPS if checks.steps > _MOST_STEPS else 0


@inlined
def _check_gap(checks: Checks, report: Report, gap: float) -> int:
    """A swing changes the gap by two steps' lengths. A controller may take longer steps."""
    if report.mid_swing != checks.mid_swing or not checks.number:
        checks.strays[int(checks.mid_swing)] *= checks.strayed
        checks.mid_swing, checks.gap, checks.strayed = report.mid_swing, gap, False
    change = gap - checks.gap
    stray = (-change if report.stance else change) if report.mid_swing else abs(change)
    if stray > max(checks.step_length, abs(checks.gap)):
        checks.gap, checks.strayed = gap, True
        checks.strays[int(report.mid_swing)] += 1
    if checks.strays[int(report.mid_swing)] <= _MOST_STRAYS:
        return 0
    return _WRONG_FOOT if report.mid_swing else _HIDDEN_SWING
