"""One axis of a problem, in metres and in the units that the solvers work in."""

from typing import NamedTuple

from replanner.compiler.jit import inlined
from replanner.compiler.records import Floats

_ROUNDING = 1e-15  # a few units in the last place of a double
_DRIFT = 1e-12  # of the CoP range: the error that builds up when each plan starts from the last


class Axis(NamedTuple):
    """One horizontal axis of a `Problem`, in the form that the compiled solvers take.

    Attributes:
        com: The centre of mass (CoM) at the start, m.
        velocity: Its velocity at the start, m/s.
        final_com: The CoM to be reached, m.
        final_velocity: The velocity to be reached, m/s.
        cop_min: The lower bound of the centre of pressure (CoP), m.
        cop_max: Its upper bound, m.
        cop_center: The point between the bounds about which the effort ∫(cop − cop_center)² dt is
            measured, m.
    """

    com: float
    velocity: float
    final_com: float
    final_velocity: float
    cop_min: float
    cop_max: float
    cop_center: float


class UnitAxis(NamedTuple):
    """An axis scaled so that its CoP bounds are 0 and 1. Its times are in units of 1/ω.

    Attributes:
        dcm: The divergent component of motion c + ċ/ω at the start.
        ccm: The convergent component of motion c − ċ/ω at the start.
        final_dcm: The divergent component to be reached.
        final_ccm: The convergent component to be reached.
        center: The point about which the effort is measured.
        tolerance: How far rounding may have moved the states.
    """

    dcm: float
    ccm: float
    final_dcm: float
    final_ccm: float
    center: float
    tolerance: float


UnitAxes = tuple[UnitAxis, UnitAxis]  # x and y


@inlined
def unpack(p: Floats) -> tuple[float, Axis, Axis]:
    """Read `(omega, *x, *y)`. A flat array is what passes from Python to compiled code fastest."""
    x = Axis(p[1], p[2], p[3], p[4], p[5], p[6], p[7])
    return p[0], x, Axis(p[8], p[9], p[10], p[11], p[12], p[13], p[14])


@inlined
def scale(omega: float, axis: Axis) -> UnitAxis:
    per_metre = 1.0 / (axis.cop_max - axis.cop_min)
    start = (axis.com - axis.cop_min) * per_metre
    end = (axis.final_com - axis.cop_min) * per_metre
    velocity = axis.velocity * (per_metre / omega)
    final_velocity = axis.final_velocity * (per_metre / omega)
    noise = _ROUNDING * (1.0 + abs(axis.cop_min) * per_metre + abs(start) + abs(end))
    return UnitAxis(
        _snap_to_bound(start + velocity, noise),
        _snap_to_bound(start - velocity, noise),
        _snap_to_bound(end + final_velocity, noise),
        _snap_to_bound(end - final_velocity, noise),
        min(max((axis.cop_center - axis.cop_min) * per_metre, 0.0), 1.0),
        _DRIFT + 4.0 * noise,
    )


@inlined
def moments(axis: UnitAxis, decay: float, rise: float, origin: float) -> tuple[float, float]:
    """The moments α and β: the two integrals of the CoP u that the end states fix.

        α = dcm − q · final_dcm = ∫ exp(−t) u dt
        β = final_ccm − q · ccm = ∫ exp(t − T) u dt

    Positions are measured from `origin`. `decay` is q = exp(−T), and `rise` is 1 − q.
    """
    return (
        (axis.dcm - origin) * rise + (axis.dcm - axis.final_dcm) * decay,
        (axis.final_ccm - origin) * rise + (axis.final_ccm - axis.ccm) * decay,
    )


@inlined
def _snap_to_bound(value: float, noise: float) -> float:
    """The side of a bound on which a state lies decides if it can wait, so rounding must not."""
    if abs(value) <= noise:
        return 0.0
    return 1.0 if abs(value - 1.0) <= noise else value
