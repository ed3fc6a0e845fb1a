"""What a plug-in that does nothing costs, against a built-in planner's run."""

import shutil
import statistics
import subprocess
import tempfile
import time
from importlib.resources import files
from pathlib import Path
from typing import Any

from rich.table import Table

from controllers import BalanceState, Command, Correction, Pace, Readings, StepState
from sim import Setup, Simulator

_NATIVE = """#include "exowalk.h"
int32_t exowalk_control(void *s, const exowalk_readings *r, exowalk_command *c) { return 0; }
"""


class Steady:
    def plan(self, step: StepState) -> Pace:
        return Pace(1.0)


class Proportional:
    """The least that keeps it up."""

    def stabilize(self, state: BalanceState) -> Correction:
        error = state.dcm - state.reference_dcm
        return Correction(state.reference_cop + 4.0 * error, admittance=True)


class Still:
    """Holds its first posture, so that its run lasts as long as the others."""

    def __init__(self, period: float) -> None:
        self.period, self._angles = period, None

    def control(self, readings: Readings) -> Command:
        if self._angles is None:
            self._angles = readings.angles  # type: ignore[assignment]
        return Command(angles=self._angles)


def time_plugins(repeats: int = 11) -> dict[str, float]:
    """Each one's time per run over `replan`'s. With no C compiler, the native one is left out."""
    still = f"{__name__}:Still"
    kinds: dict[str, dict[str, Any]] = {
        "Python planner, 1 kHz": {"planner": f"{__name__}:Steady"},
        "Python stabilizer, 1 kHz": {"stabilizer": f"{__name__}:Proportional"},
        "Python whole controller, 1 kHz": {"planner": still, "options": {"period": 0.001}},
        "Python whole controller, 100 Hz": {"planner": still, "options": {"period": 0.01}},
    }
    with tempfile.TemporaryDirectory() as folder:
        if library := _build(Path(folder)):
            kinds["native whole controller, 1 kHz"] = {"planner": library}
        built_in = Simulator(share_beginnings=False)
        return {
            name: _ratio(Simulator(Setup(**settings)), built_in, repeats)
            for name, settings in kinds.items()
        }


def plugin_tables(timings: dict[str, float]) -> list[Table]:
    table = Table("Plug-in", "Over a run of replan", title="A plug-in that does nothing")
    for name, ratio in timings.items():
        table.add_row(name, f"{ratio:.2f}")
    return [table]


def _build(folder: Path) -> Path | None:
    if not (compiler := shutil.which("cc")):
        return None
    (folder / "still.c").write_text(_NATIVE)
    headers = str(files("controllers") / "plugins/whole")
    flags = ["-O2", "-shared", "-fPIC", "-I", headers, "still.c", "-o", "still.so"]
    subprocess.run([compiler, *flags], cwd=folder, check=True)
    return folder / "still.so"


def _ratio(plugged: Simulator, built_in: Simulator, repeats: int) -> float:
    """In turns, so that a busy moment slows both. The first round compiles, and does not count."""
    return statistics.median([_time(plugged) / _time(built_in) for _ in range(repeats + 1)][1:])


def _time(simulator: Simulator) -> float:
    start = time.thread_time()
    result = simulator.run()
    if result.outcome in ("fall", "error"):
        raise RuntimeError(f"a run that ends early says nothing about speed: {result.cause}")
    return time.thread_time() - start
