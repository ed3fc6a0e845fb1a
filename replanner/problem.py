"""A replanning problem, checked once so that the solvers need not."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from replanner.axis import Axis
from replanner.compiler.records import Floats

Vector = tuple[float, ...]  # one value per axis

_PER_AXIS = ("com", "com_velocity", "final_com", "final_com_velocity", "cop_min", "cop_max")
_MAX_MAGNITUDE = 1e7  # m or m/s
_MIN_WIDTH = 1e-6  # m


class ProblemError(ValueError):
    """An argument of the replanner is malformed or out of range. The message names it."""


@dataclass(frozen=True, init=False)
class Problem:
    """Take a linear inverted pendulum from one state to another, with its CoP inside a box.

    Along each axis the centre of mass (CoM) c and the centre of pressure (CoP) u obey

        c̈ = ω²(c − u),    cop_min ≤ u ≤ cop_max.

    Every field but `omega` has one value per horizontal axis, for one axis or two, in one frame.
    Any sequence of numbers will do, or a bare number for one axis.

    Attributes:
        omega: The natural frequency ω = √(g / CoM height), from 0.001 to 1000 /s.
        com: The CoM at the start, m.
        com_velocity: Its velocity at the start, m/s.
        final_com: The CoM to be reached, m.
        final_com_velocity: The velocity to be reached, m/s.
        cop_min: The CoP's lower bound, m.
        cop_max: Its upper bound, m. The box must be at least 1 µm wide.
        cop_center: The point about which the effort ∫(u − cop_center)² dt is measured, m. None
            stands for the box's centre.
        packed: All of these as one flat array, for the solvers. It is no argument.

    Raises:
        ProblemError: A value is no number or is out of range, or the fields differ in length.

    Examples:
        >>> step = Problem(3.13, -0.07, 0.25, 0.07, 0.25, cop_min=-0.1, cop_max=0.1)
        >>> step.com, step.axes[0].cop_center
        ((-0.07,), 0.0)
    """

    omega: float
    com: Vector
    com_velocity: Vector
    final_com: Vector
    final_com_velocity: Vector
    cop_min: Vector
    cop_max: Vector
    cop_center: Vector | None = None
    packed: Floats = field(init=False, repr=False, compare=False)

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
            if not high - low >= _MIN_WIDTH:
                raise ProblemError(
                    f"cop_max ({high}) must be above cop_min ({low}) by at least {_MIN_WIDTH} m"
                )
            if not low <= middle <= high:
                raise ProblemError(f"cop_center ({middle}) must be between {low} and {high}")
        # The solvers always take two axes, so a single one is given twice.
        fields["packed"] = np.array((fields["omega"], *axes[0], *axes[-1]))
        vars(self).update(fields)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Rebuild `packed` in a copy. Pickled, it could arrive read-only and be compiled for."""
        per_axis = (getattr(self, name) for name in _PER_AXIS)
        return type(self), (self.omega, *per_axis, self.cop_center)

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The problem as `replanner.kernels` takes it."""
        return tuple(Axis(*row) for row in self.packed[1:].reshape(2, -1)[: len(self.com)].tolist())

    def along(self, axis: int) -> "Problem":
        """Take one axis alone.

        Args:
            axis: 0 for x, 1 for y.

        Returns:
            The problem of that axis.
        """
        return Problem(self.omega, *self.axes[axis])


def read_number(name: str, value: Any, low: float, high: float) -> float:
    """`value` as a float. Raises ProblemError if it is no number or is out of range."""
    if type(value) is not float:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ProblemError(f"{name} must be a number, not {value!r}")
    if not low <= value <= high:  # type: ignore[operator]
        kind = "finite" if value != value or abs(value) == math.inf else f"from {low:g} to {high:g}"
        raise ProblemError(f"{name} must be {kind}, not {value}")
    return float(value)


def _read_vector(name: str, value: Any, count: int | None) -> Vector:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (str, bytes, set, frozenset, dict)) or not hasattr(value, "__len__"):
        value = (value,)
    if count is None and len(value) not in (1, 2):
        raise ProblemError(f"{name} must have one or two values, one per axis, not {len(value)}")
    if count is not None and len(value) != count:
        raise ProblemError(f"{name} must have as many values as com ({count}), not {len(value)}")
    return tuple([read_number(name, item, -_MAX_MAGNITUDE, _MAX_MAGNITUDE) for item in value])
