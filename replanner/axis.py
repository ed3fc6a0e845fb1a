"""One axis of a problem, in metres and in the units that the solvers work in."""

from typing import NamedTuple

from replanner.compiler.jit import inlined

_ROUNDING = 1e-15  # a few units in the last place of a double
_SLACK = 1e-12  # of the CoP range: the rounding that piles up when plan follows plan


class Axis(NamedTuple):
    """One horizontal axis of a replanning problem, in m and m/s."""

    com: float
    velocity: float
    final_com: float
    final_velocity: float
    cop_min: float
    cop_max: float
    cop_center: float  # the effort is ∫(cop - cop_center)² dt; between the bounds


class Scaled(NamedTuple):
    """An axis whose CoP bounds are 0 and 1. Time that goes with it is in units of 1/ω.

    The state is the divergent and the convergent component of motion, c + ċ/ω and c - ċ/ω.
    """

    dcm: float
    ccm: float
    final_dcm: float
    final_ccm: float
    center: float
    slack: float  # how far rounding may have moved the states


@inlined
def scale(omega: float, axis: Axis) -> Scaled:
    per_metre = 1.0 / (axis.cop_max - axis.cop_min)
    start = (axis.com - axis.cop_min) * per_metre
    end = (axis.final_com - axis.cop_min) * per_metre
    lead = axis.velocity * (per_metre / omega)
    final_lead = axis.final_velocity * (per_metre / omega)
    noise = _ROUNDING * (1.0 + abs(axis.cop_min) * per_metre + abs(start) + abs(end))
    return Scaled(
        _snap(start + lead, noise),
        _snap(start - lead, noise),
        _snap(end + final_lead, noise),
        _snap(end - final_lead, noise),
        min(max((axis.cop_center - axis.cop_min) * per_metre, 0.0), 1.0),
        _SLACK + 4.0 * noise,
    )


@inlined
def moments(axis: Scaled, decay: float, rise: float, level: float) -> tuple[float, float]:
    """The two integrals of (CoP - level) that the end states fix: α and β when `level` is 0.

    `decay` is exp(-ωT) and `rise` is 1 - decay.
    """
    return (
        (axis.dcm - level) * rise + (axis.dcm - axis.final_dcm) * decay,
        (axis.final_ccm - level) * rise + (axis.final_ccm - axis.ccm) * decay,
    )


@inlined
def _snap(value: float, noise: float) -> float:
    # Which side of a bound a state is on decides whether it can wait for ever: rounding must not.
    if abs(value) <= noise:
        return 0.0
    return 1.0 if abs(value - 1.0) <= noise else value
