"""A replanning problem, checked once so that the solvers need not."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from replanner.axis import Axis
from replanner.packing import Array

Vector = tuple[float, ...]  # one value per axis

_PER_AXIS = ("com", "com_velocity", "final_com", "final_com_velocity", "cop_min", "cop_max")
_FARTHEST = 1e7  # m or m/s
_NARROWEST = 1e-6  # m


@dataclass(frozen=True, init=False)
class Problem:
    """Take a linear inverted pendulum from one state to another with its CoP inside a box.

    Every field but `omega` has one value per horizontal axis, for one axis or two, in SI units and
    in one frame. Any sequence of numbers will do, or a bare number for one axis.
    """

    omega: float  # 1/s, √(g / CoM height)
    com: Vector
    com_velocity: Vector
    final_com: Vector
    final_com_velocity: Vector
    cop_min: Vector
    cop_max: Vector
    cop_center: Vector | None = None  # the effort is ∫(cop - cop_center)² dt; None: the box's
    packed: Array = field(init=False, repr=False, compare=False)  # see `packing.unpack`

    def __init__(
        self,
        omega: float,
        com: Any,
        com_velocity: Any,
        final_com: Any,
        final_com_velocity: Any,
        cop_min: Any,
        cop_max: Any,
        cop_center: Any = None,
    ) -> None:
        fields: dict[str, Any] = {"omega": read_number("omega", omega, 1e-3, 1e3)}
        given = (com, com_velocity, final_com, final_com_velocity, cop_min, cop_max)
        count = None
        for name, value in zip(_PER_AXIS, given, strict=True):
            fields[name] = _read_vector(name, value, count)
            count = len(fields[name])
        columns = [fields[name] for name in _PER_AXIS]
        if cop_center is None:
            center = tuple(0.5 * (low + high) for low, high in zip(*columns[4:], strict=True))
        else:
            center = fields["cop_center"] = _read_vector("cop_center", cop_center, count)
        axes = list(zip(*columns, center, strict=True))
        for *_, low, high, middle in axes:
            if not high - low >= _NARROWEST:
                raise ValueError(
                    f"cop_max ({high}) must be above cop_min ({low}) by at least {_NARROWEST} m"
                )
            if not low <= middle <= high:
                raise ValueError(f"cop_center ({middle}) must be between {low} and {high}")
        # The solvers always see two axes: a lone one stands in for both.
        fields["packed"] = np.array((fields["omega"], *axes[0], *axes[-1]))
        vars(self).update(fields)

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The problem as `replanner.kernels` takes it."""
        return tuple(Axis(*row) for row in self.packed[1:].reshape(2, -1)[: len(self.com)].tolist())

    def along(self, axis: int) -> "Problem":
        """The one-axis problem of x (0) or y (1)."""
        return Problem(self.omega, *self.axes[axis])


def read_number(name: str, value: Any, low: float, high: float) -> float:
    """`value` as a float; a ValueError that names it if it is no number or out of range."""
    if type(value) is not float:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{name} must be a number, not {value!r}")
    if not low <= value <= high:  # type: ignore[operator]
        kind = "finite" if value != value or abs(value) == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be {kind}, not {value}")
    return float(value)


def _read_vector(name: str, value: Any, count: int | None) -> Vector:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (str, bytes, set, frozenset, dict)) or not hasattr(value, "__len__"):
        value = (value,)
    if count is None and len(value) not in (1, 2):
        raise ValueError(f"{name} must have one or two values, one per axis, not {len(value)}")
    if count is not None and len(value) != count:
        raise ValueError(f"{name} must have as many values as com ({count}), not {len(value)}")
    return tuple([read_number(name, item, -_FARTHEST, _FARTHEST) for item in value])
