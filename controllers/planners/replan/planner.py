"""The paper's planner: the nearest feasible duration, then the least-effort CoP, on every tick."""

from functools import partial

from controllers.gait.nominal import INTERVALS, GaitTable
from controllers.gait.stepping import cop_bounds, follow_gait, gait_sample, support_time
from controllers.planners.built_in import BuiltIn
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.addresses import call_hook
from controllers.plugins.hooks import Hooks
from controllers.state import ControllerState
from controllers.timing import TICK
from replanner.compiler.jit import compiled, inlined
from replanner.kernels import Axis, plan_state, solve_bisection, solve_exact

_FREEZE = 0.03  # s before touchdown; a plan this short has no room left to change
# The speed that a request to stop is planned with. Ten halvings from a more distant target would
# step right over the feasible durations.
_SLOWEST_BISECTED, _SLOWEST_EXACT = 0.05, 1e-3


@compiled
def plan_replan(controller: ControllerState, table: GaitTable) -> None:
    """In single support, take the feasible duration T* nearest to the one that is asked for.

        T* = argmin |T - R / v| over the feasible T,    granted speed = R / T*

    R is the time left at nominal speed, and v the request. Double support is played as it is.
    """
    step, replan = controller.step, controller.replan
    if step.elapsed == 0.0:  # a new support
        replan.planned = False
    if not replan.planned:
        follow_gait(controller, 1.0)
    if not step.single:
        return
    remaining = (1.0 - step.phase) * support_time(controller.gait, step)  # s at nominal speed
    replan.guess = remaining
    if replan.planned:
        replan.age += TICK
        replan.guess = replan.plan.duration - replan.age
        _read_plan(controller)
    if replan.guess > _FREEZE:
        final = gait_sample(table, step, INTERVALS)
        replan.final_com, replan.final_velocity = final.com, final.velocity
        slowest = _SLOWEST_EXACT if replan.exact else _SLOWEST_BISECTED
        replan.target = remaining / max(controller.request, slowest)
        # When no new plan is found, the rest of the last one still ends in the right state.
        if _solve(controller):
            replan.planned, replan.age = True, 0.0
            _read_plan(controller)
    if replan.planned:
        step.speed = remaining / max(replan.plan.duration - replan.age, 1e-9)


@inlined
def _pose_axes(controller: ControllerState) -> tuple[Axis, Axis]:
    """The replanning problem, from the reference state rather than the measured one."""
    com, velocity, replan = controller.step.com, controller.step.velocity, controller.replan
    end, end_velocity = replan.final_com, replan.final_velocity
    low, high = cop_bounds(controller, replan.margin_x, replan.margin_y)
    home = controller.gait.stances[controller.step.stance].nominal_cop
    return (
        Axis(com.real, velocity.real, end.real, end_velocity.real, low.real, high.real, home.real),
        Axis(com.imag, velocity.imag, end.imag, end_velocity.imag, low.imag, high.imag, home.imag),
    )


@inlined
def _solve(controller: ControllerState) -> bool:
    replan, omega = controller.replan, controller.gait.omega
    if controller.hooks.solver:
        call_hook(controller.hooks, controller.hooks.solver)
        return replan.solved
    x, y = _pose_axes(controller)
    if replan.exact:
        return solve_exact(omega, x, y, replan.target, replan.plan)
    return solve_bisection(
        omega, x, y, replan.target, replan.guess, replan.nodes, replan.iterations, replan.plan
    )


@compiled
def _read_plan(controller: ControllerState) -> None:
    step, replan = controller.step, controller.replan
    x, y = plan_state(replan.plan, 0, replan.age), plan_state(replan.plan, 1, replan.age)
    step.cop = complex(x[0], y[0])
    step.com = complex(x[1], y[1])
    step.velocity = complex(x[2], y[2])


def _reset(controller: ControllerState, settings: ReplanSettings) -> None:
    replan = controller.replan
    replan.exact = settings.method == "exact"
    replan.nodes, replan.iterations = settings.nodes, settings.iterations
    replan.margin_x, replan.margin_y = settings.margin_x, settings.margin_y


def _attach(controller: ControllerState, settings: ReplanSettings, hooks: Hooks) -> None:
    if settings.solver == "quadprog":
        controller.hooks.solver = hooks.address(partial(_ask_quadprog, controller))


def _ask_quadprog(controller: ControllerState) -> None:
    from replanner.quadprog_solver import solve_bisection_quadprog

    replan = controller.replan
    replan.solved = solve_bisection_quadprog(
        controller.gait.omega,
        *_pose_axes(controller),
        replan.target,
        replan.guess,
        replan.nodes,
        replan.iterations,
        replan.plan,
    )


PLANNER = BuiltIn(plan_replan, ReplanSettings, _reset, _attach)
