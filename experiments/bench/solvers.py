"""Time per replan over the single-step experiment's problems, for our methods and their peers."""

import time
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from rich.table import Table

from controllers import nominal_step
from experiments.bench import peers
from experiments.studies.single_step import Replanning, run_step
from replanner import entry, feasible_durations, replan
from replanner.compiler.records import Floats
from replanner.record import PLAN_FLOATS

PAPER_US = {"min": 70.0, "mean": 200.0, "max": 750.0}

_BATCH = 50  # problems that a method solves before the next does, so that a slow moment slows all
_QUADPROG, _DAQP, _NLP = "bisection on quadprog", "bisection on DAQP", "NLP in SciPy"
# Ours, the peer, what is timed on each side, and how many times faster ours is meant to be.
_COMPARISONS = (
    ("exact", _QUADPROG, "call", "call", 20),
    ("bisection", _QUADPROG, "call", "call", 20),
    ("exact", _QUADPROG, "solver", "call", 50),
    ("bisection", _QUADPROG, "solver", "call", 50),
    ("exact", _NLP, "call", "call", 200),
    ("exact", _NLP, "solver", "solver", 200),
    ("exact", _QUADPROG, "solver", "solver", None),
    ("bisection", _QUADPROG, "solver", "solver", None),
    ("exact", _DAQP, "call", "call", None),
    ("bisection", _DAQP, "call", "call", None),
)


def time_solvers(rounds: int = 15, every: int = 1) -> dict[str, Any]:
    """Time each method `rounds` times on the problem of every `every`th tick; times are in µs.

    `call_us` is a whole call from Python, over all calls. `solver_us` is our compiled kernel called
    from compiled code, or a peer's calls into its solver. That, the `infeasible` figures and the
    ratios are means over problems of medians over rounds, which an interruption does not move.
    """
    ticks = run_step(*nominal_step()).replannings[::every]
    infeasible = np.array([not _is_feasible(tick) for tick in ticks])
    others = {
        _QUADPROG: peers.bisect_on_quadprog,
        _DAQP: peers.make_bisection_on_daqp(),
        _NLP: peers.solve_nlp,
    }
    timers: dict[str, _OurTimer | _PeerTimer] = {
        name: _OurTimer(name) for name in ("exact", "bisection")
    }
    timers |= {name: _PeerTimer(peer) for name, peer in others.items() if peer}

    answers = {name: timer.durations(ticks) for name, timer in timers.items()}  # also warms up
    call_us = {name: np.empty((rounds, len(ticks))) for name in timers}
    solver_us = {name: np.empty((rounds, len(ticks))) for name in timers}
    for number in range(rounds):
        for first in range(0, len(ticks), _BATCH):
            batch = slice(first, first + _BATCH)
            for name, timer in timers.items():
                call_us[name][number, batch] = timer.call_us(ticks[batch])
        for name, timer in timers.items():
            solver_us[name][number] = timer.solver_us(ticks, infeasible)

    methods = {}
    for name in timers:
        calls, solver = call_us[name], solver_us[name]
        median_call, median_solver = np.median(calls, axis=0), np.median(solver, axis=0)
        methods[name] = {
            "call_us": {
                "min": float(calls.min()),
                "mean": float(calls.mean()),
                "p99.9": float(np.percentile(calls, 99.9)),
                "max": float(calls.max()),
            },
            "solver_us": float(median_solver.mean()),
            "infeasible": {
                "call_us": float(median_call[infeasible].mean()),
                "solver_us": float(median_solver[infeasible].mean()),
            },
            "no_plan": int(np.isnan(answers[name]).sum()),
            "worst_gap_to_exact_s": float(np.nanmax(np.abs(answers[name] - answers["exact"]))),
        }
    return {
        "problems": len(ticks),
        "infeasible_targets": int(infeasible.sum()),
        "rounds": rounds,
        "methods": methods,
        "paper_us": PAPER_US,
        "ratios": [_ratio(methods, *row) for row in _COMPARISONS if row[1] in methods],
    }


def solver_tables(timings: dict[str, Any]) -> list[Table]:
    """What `time_solvers` returns, for a terminal."""
    missing = "" if _DAQP in timings["methods"] else " For DAQP, install the `daqp` extra."
    times = Table(
        *("Method", "Min", "Mean", "99.9%", "Max", "Solver alone", "No plan", "Gap, ms"),
        title=f"µs per replan, over the {timings['problems']} problems of `exowalk step`",
        caption="No plan: no duration tried was feasible, so the last plan would be kept. "
        "Gap: the furthest that a duration was from the exact one." + missing,
    )
    for name, method in timings["methods"].items():
        figures = (*method["call_us"].values(), method["solver_us"])
        gap = f"{1e3 * method['worst_gap_to_exact_s']:.1f}"
        times.add_row(name, *map(rounded, figures), str(method["no_plan"]), gap)
    least, mean, most = (rounded(timings["paper_us"][key]) for key in ("min", "mean", "max"))
    times.add_row("the paper's C", least, mean, "", most)

    ratios = Table(
        *("Ours", "Against", "Times faster", "Aim"),
        title=f"On the {timings['infeasible_targets']} problems whose target is infeasible",
    )
    for row in timings["ratios"]:
        ratios.add_row(row["ours"], row["against"], rounded(row["ratio"]), str(row["aim"] or ""))
    return [times, ratios]


class _OurTimer:
    def __init__(self, method: Any) -> None:
        self._method = method

    def durations(self, ticks: Sequence[Replanning]) -> Floats:
        self._pass_us(ticks)
        return np.array([replan(*arguments).duration for arguments in self._calls(ticks)])

    def call_us(self, ticks: Sequence[Replanning]) -> Floats:
        calls = self._calls(ticks)
        _time_each(replan, calls)  # warms the processor's cache, as building a problem would
        return _time_each(replan, calls)

    def solver_us(self, ticks: Sequence[Replanning], infeasible: NDArray[np.bool_]) -> Floats:
        """One solve is too quick to time, so each gets the mean of all feasible or infeasible."""
        kinds = [list(compress(ticks, chosen)) for chosen in (infeasible, ~infeasible)]
        return np.where(infeasible, *map(self._pass_us, kinds))

    def _pass_us(self, ticks: Sequence[Replanning]) -> float:
        # One pass over different problems: repeating one would flatter the branch predictor.
        problems = np.array([tick.problem.packed for tick in ticks])
        times = np.array([(tick.target, tick.guess) for tick in ticks])
        floats, search = np.zeros(PLAN_FLOATS), (peers.NODES, peers.ITERATIONS)
        start = time.perf_counter_ns()
        _run_kernel(self._method == "exact", search, problems, times, floats)
        return (time.perf_counter_ns() - start) / 1e3 / len(ticks)

    def _calls(self, ticks: Sequence[Replanning]) -> list[tuple[Any, ...]]:
        return [(problem, target, self._method, guess) for problem, target, guess in ticks]


class _PeerTimer:
    def __init__(self, solve: Callable[..., float]) -> None:
        self._solve = solve

    def durations(self, ticks: Sequence[Replanning]) -> Floats:
        return np.array([self._solve(*arguments) for arguments in self._calls(ticks)])

    def call_us(self, ticks: Sequence[Replanning]) -> Floats:
        return _time_each(self._solve, self._calls(ticks))

    def solver_us(self, ticks: Sequence[Replanning], infeasible: NDArray[np.bool_]) -> Floats:
        watches = [peers.Stopwatch() for _ in ticks]
        for arguments, watch in zip(self._calls(ticks), watches, strict=True):
            self._solve(*arguments, watch)
        return np.array([watch.nanoseconds for watch in watches]) / 1e3

    def _calls(self, ticks: Sequence[Replanning]) -> list[tuple[Any, ...]]:
        return [(problem.omega, *problem.axes, target, guess) for problem, target, guess in ticks]


@numba.njit
def _run_kernel(
    exact: bool, search: tuple[int, int], problems: Floats, times: Floats, floats: Floats
) -> None:
    for row in range(len(problems)):
        target, guess = times[row, 0], times[row, 1]
        if exact:
            entry.plan_exact(problems[row], target, floats)
        else:
            entry.plan_bisection(problems[row], target, guess, *search, floats)


def _time_each(function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> Floats:
    """µs per call, less what reading the clock costs."""
    clock, taken = time.perf_counter_ns, []
    overhead = min(-clock() + clock() for _ in range(100))
    for arguments in calls:
        start = clock()
        function(*arguments)
        taken.append(clock() - start)
    return (np.array(taken) - overhead) / 1e3


def _is_feasible(tick: Replanning) -> bool:
    return any(low <= tick.target <= high for low, high in feasible_durations(tick.problem))


def _ratio(
    methods: dict[str, Any], ours: str, peer: str, our_part: str, peer_part: str, aim: int | None
) -> dict[str, Any]:
    ours_us = methods[ours]["infeasible"][f"{our_part}_us"]
    return {
        "ours": f"{ours}, {'replan()' if our_part == 'call' else 'kernel'}",
        "against": peer if peer_part == "call" else f"{peer}, solver alone",
        "ratio": methods[peer]["infeasible"][f"{peer_part}_us"] / ours_us,
        "aim": aim,
    }


def rounded(value: float) -> str:
    """Three significant digits, or all that are before the point."""
    return f"{value:.3g}" if value < 100 else f"{value:,.0f}"
