"""Problems and plans as flat float arrays, which cross from Python to compiled code fastest."""

import numpy as np
from numpy.typing import NDArray

from replanner.axis import Axis
from replanner.compiler.jit import inlined
from replanner.record import PLAN, PlanRecord

Array = NDArray[np.float64]

PLAN_FLOATS = PLAN.itemsize // 8


@inlined
def unpack(packed: Array) -> tuple[float, Axis, Axis]:
    """Read `(omega, *x, *y)`."""
    p = packed
    return (
        p[0],
        Axis(p[1], p[2], p[3], p[4], p[5], p[6], p[7]),
        Axis(p[8], p[9], p[10], p[11], p[12], p[13], p[14]),
    )


@inlined
def as_plan(floats: Array) -> PlanRecord:
    """See `PLAN_FLOATS` floats as a plan."""
    return floats.view(PLAN)[0]
