"""What both supports plan within."""

from controllers.gait.stepping import inward
from controllers.records import Record
from controllers.vectors import clip, clip_to_box
from replanner.jit import compiled, inlined

Box = tuple[complex, complex]  # m: the least and the greatest x + iy

SLOWEST = 1e-3  # the speed that a stop is planned with
_LAST_RESORT = 0.9  # of the half sole


@compiled
def cop_box(controller: Record, dcm: complex) -> Box:
    """The CoP's bounds about a sole's centre, less what the stabilizer needs on each side."""
    limits, half = controller.guarded, controller.body.half_sole
    size = complex((1.0 - limits.margin_x) * half.real, (1.0 - limits.margin_y) * half.imag)
    error = clip_to_box(limits.error_margin * controller.estimate.dcm_error, size)
    low, high = clip_to_box(-size - error, size), clip_to_box(size - error, size)
    # No step catches a DCM that escapes backward or outward, so there the margins are spent.
    beyond = clip_to_box(2.0 * dcm, _LAST_RESORT * half)
    back = min(low.real, beyond.real)
    if inward(controller.step) > 0.0:
        return complex(back, min(low.imag, beyond.imag)), high
    return complex(back, low.imag), complex(high.real, max(high.imag, beyond.imag))


@inlined
def quickest_shift(gait: Record) -> float:
    """The least time that the weight is given to pass from one foot to the other, s."""
    return min(0.5 * gait.double_support, 0.05)


@inlined
def clip_between(v: complex, box: Box) -> complex:
    low, high = box
    return complex(clip(v.real, low.real, high.real), clip(v.imag, low.imag, high.imag))


@inlined
def mirrored(step: Record, v: complex) -> complex:
    """To or from axes whose y points at the other foot."""
    return complex(v.real, inward(step) * v.imag)
