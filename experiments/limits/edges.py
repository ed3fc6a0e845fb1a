"""Searching for the edges, and storing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.config.config import Config
from experiments.figures.limits import limits_figure
from experiments.figures.style import save_figure
from experiments.gate.baseline import write_records
from experiments.gate.runner import Case, Run, planners_or, search_setups, simulating
from experiments.gate.search import Ray, bisect, failing
from experiments.limits.disturbances import disturbances
from experiments.run.sweep import Progress
from experiments.store import claim
from experiments.store.fingerprint import versions
from experiments.store.storage import read_stored
from models.errors import ConfigError, ResultsError

FORMAT = 1
STORED, FIGURE = "limits.json", "limits.png"
EVENTS = {"stumble": "unsafe", "fall": "fall"}  # an edge, and the event that ends it
_HALVINGS = 7
_UNUSED = ("grid", "random", "trace", "timeout")
_LEAST_SECONDS = 9.0  # a stop of 4 s, and two steps after it


@dataclass(frozen=True)
class Limits:
    """Where each planner first stumbles and first falls. `find_limits` makes it.

    Attributes:
        stored: The contents of `limits.json`.
    """

    stored: dict[str, Any]

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each planner, disturbance and `edge`, which is `stumble` or `fall`.

        `survives` is the largest size that passed and `fails` the least that did not, in the row's
        `unit`. Either is NaN if there was none.
        """
        numbers = ("phase", "direction", "survives", "fails")
        return pd.DataFrame(self.stored["edges"]).astype(dict.fromkeys(numbers, float))

    def figure(self) -> Figure:
        """Draw the edges.

        Returns:
            The pushes as seen from above, and bars for the other disturbances.
        """
        return limits_figure(self.edges)


def find_limits(
    config: Config | None = None,
    out: str | Path = "runs/limits",
    jobs: int | None = None,
    *,
    progress: Progress | None = None,
) -> Limits:
    """Find the size of each disturbance at which each planner first stumbles and first falls.

    The disturbances are pushes, stops, rushes, sensor delay, flexibility and errors in the centre
    of mass. After an interruption, the same call resumes from the runs that were finished.

    Args:
        config: The settings; by default the standard ones. If it names no planners, they are
            `naive`, `replan` and `guarded`. Its grid, draws and trace are not used.
        out: The folder for `limits.json` and `limits.png`.
        jobs: The number of worker processes; by default one for each core.
        progress: Called with the number of finished runs and the number of runs in all.

    Returns:
        The edges. If `out` already holds them, they are read and nothing is run.

    Raises:
        ConfigError: If the runs would be shorter than 9 s.
        ResultsError: If `out` holds a search with other settings or code.

    Examples:
        This takes some minutes:

        >>> from experiments import Config, find_limits
        >>> edges = find_limits(Config(planners=["replan"])).edges  # doctest: +SKIP
    """
    config, out = config or Config(), Path(out)
    if config.seconds < _LEAST_SECONDS:
        raise ConfigError(
            f"the limits need runs of {_LEAST_SECONDS:g} s or more, to outlast a stop"
        )
    config = config.replace(planners=planners_or(config))
    kinds = list(disturbances())
    setups = search_setups(config, config.planners, [kind.at(1.0) for kind in kinds])
    settings = config.stored(without=_UNUSED)
    header = {"format": FORMAT, "settings": settings, "versions": versions(list(setups.values()))}
    with claim.locked(out):
        if not (stored := _stored(out / STORED, header)):
            total = len(setups) * len(kinds) * len(EVENTS) * (_HALVINGS + 1)
            journal = out / "limits.journal"
            with simulating(setups, jobs, config.timeout, total, progress, journal) as run:
                stored = header | _search(list(setups), run)
                write_records(out / STORED, stored)
        save_figure(Limits(stored).figure(), out / FIGURE)
    return Limits(stored)


def _search(planners: Sequence[str], run: Run) -> dict[str, Any]:
    rows: list[pd.DataFrame] = []

    def kept(cases: Sequence[Case]) -> pd.DataFrame:
        rows.append(run(cases))
        return rows[-1]

    wanted = list(product(planners, disturbances(), EVENTS))
    searches = [(name, Ray(kind.at, EVENTS[edge])) for name, kind, edge in wanted]
    low, high = bisect(searches, _HALVINGS, kept)
    # Bisection tries neither end of a ray, so the searches that came to an end try it now.
    ends = np.where(high == 1, 1.0, low)
    failed, runs = failing(searches, ends, kept), pd.concat(rows)
    passed = np.where(failed, np.where(low == 0, np.nan, low), ends)
    broke = np.where(failed, ends, np.where(high == 1, np.nan, high))
    unjudged = set(runs["planner"][runs["stumble"].isna()])
    edges = [
        {
            "planner": name,
            "disturbance": kind.kind,
            "phase": kind.phase,
            "direction": kind.direction,
            "unit": kind.unit,
            "edge": edge,
            **{
                key: None if np.isnan(severity) else abs(kind.size(float(severity)))
                for key, severity in zip(("survives", "fails"), severities, strict=True)
            },
        }
        for (name, kind, edge), *severities in zip(wanted, passed, broke, strict=True)
        if edge == "fall" or name not in unjudged
    ]
    errors = runs[runs["outcome"] == "error"].groupby(["planner", "cause"]).size()
    listed = errors.reset_index(name="runs").to_dict("records")
    return {"errors": listed, "edges": edges}


def _stored(path: Path, header: dict[str, Any]) -> dict[str, Any] | None:
    """The finished search at `path`, if any. It must have these settings and this code."""
    if not path.exists():
        return None
    stored = read_stored(path, "a search for limits", FORMAT)
    if different := claim.what_differs(stored, header):
        raise ResultsError(f"{path} differs in {different[0]}; use another --out, or delete it")
    return stored
