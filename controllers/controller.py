"""A controller as the user chose it: checked, and set up at the start of each run."""

from collections.abc import Collection
from functools import partial

from controllers.gait.design import design_gait
from controllers.gait.nominal import INTERVALS, NominalGait
from controllers.gait.settings import GAITS, Gait
from controllers.gait.stepping import cop_bounds, nominal_foothold
from controllers.planners import PLANNERS
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.hooks import Hooks, ask_planner, ask_stabilizer
from controllers.plugins.loader import load_class
from controllers.records import Record, as_numbers, blank
from controllers.settings import STABILIZERS, ControllerSettings
from controllers.state import CONTROLLER
from models import build_robot
from replanner import Problem


class Controller:
    """Raises ValueError for an unknown name or a plug-in that does not load."""

    def __init__(self, settings: ControllerSettings) -> None:
        self._settings = settings
        self._planner = _plug_in("planner", settings.planner, PLANNERS, "plan")
        self._built_in = PLANNERS.get(settings.planner)
        self._own_settings = getattr(settings, settings.planner, None)
        self._stabilizer = _plug_in("stabilizer", settings.stabilizer, STABILIZERS, "stabilize")

    @property
    def has_plug_in(self) -> bool:
        """If so, part of a run's state is in Python objects, which cannot be saved and restored."""
        return bool(self._planner or self._stabilizer)

    def reset(self, state: Record, gait: NominalGait) -> None:
        """Fill a blank `CONTROLLER` record for the start of the walk."""
        settings = self._settings
        state.planner = -1 if self._planner else list(PLANNERS).index(settings.planner)
        state.stabilized = settings.stabilizer != "off"
        state.gains = as_numbers(settings.gains)
        state.gait, state.body = gait.constants, gait.body
        if self._built_in and self._built_in.reset:
            self._built_in.reset(state[settings.planner], self._own_settings, gait)
        step = state.step
        step.number, step.speed = 1, 1.0
        step.foothold = nominal_foothold(state.gait, step)
        step.lift_off = 1j * gait.constants.stances[1].foothold.conjugate().imag
        step.com = gait.table["com"][0, 0, 0]

    def attach(self, state: Record, gait: NominalGait) -> Hooks:
        """Make this run's plug-ins. Keep the answer for as long as the run lasts."""
        hooks = Hooks(state)
        if self._planner:
            ask = partial(ask_planner, self._planner(), state, gait.table)
            state.hooks.planner = hooks.address(ask)
        if self._stabilizer:
            ask = partial(ask_stabilizer, self._stabilizer(), state)
            state.hooks.stabilizer = hooks.address(ask)
        if self._built_in and self._built_in.attach:
            self._built_in.attach(state, self._own_settings, hooks)
        return hooks


def nominal_step(gait: Gait = GAITS["standard"]) -> tuple[Problem, float]:
    """The default exoskeleton's replanning problem at a steady lift-off, and its duration in s."""
    nominal = design_gait(build_robot(), gait)
    start, end = nominal.table[-1, 1, ::INTERVALS]
    low, high = cop_box(nominal, ReplanSettings().margin_x, ReplanSettings().margin_y)
    vectors = {
        "com": start["com"],
        "com_velocity": start["velocity"],
        "final_com": end["com"],
        "final_com_velocity": end["velocity"],
        "cop_min": low,
        "cop_max": high,
        "cop_center": start["cop"],
    }
    pairs = {name: (float(v.real), float(v.imag)) for name, v in vectors.items()}
    return Problem(omega=float(nominal.constants.omega), **pairs), float(nominal.durations[1])


def cop_box(gait: NominalGait, margin_x: float, margin_y: float) -> tuple[complex, complex]:
    """The least and the greatest CoP that these margins leave a planner on the left sole."""
    state = blank(CONTROLLER)
    state.gait, state.body = gait.constants, gait.body
    return cop_bounds(state, margin_x, margin_y)


def _plug_in(role: str, name: str, built_in: Collection[str], method: str) -> type | None:
    if name in built_in:
        return None
    if ":" not in name:
        choices = ", ".join(built_in)
        raise ValueError(f"unknown {role} {name!r}: use {choices}, file.py:Class or module:Class")
    return load_class(name, method)
