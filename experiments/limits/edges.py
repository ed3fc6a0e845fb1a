"""Searching for the edges, and storing them."""

import json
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
from experiments.gate.runner import DEFAULT_PLANNERS, Case, Run, search_setups, simulating
from experiments.gate.search import Ray, bisect, failing
from experiments.limits.disturbances import disturbances
from experiments.run.sweep import Progress
from experiments.store import claim
from experiments.store.fingerprint import versions
from experiments.store.storage import replacing
from experiments.text.decoding import decode_text

FORMAT = 1
STORED, FIGURE = "limits.json", "limits.png"
EVENTS = {"stumble": "unsafe", "fall": "fall"}  # an edge, and the event that ends it
_HALVINGS = 7
_UNUSED = ("grid", "random", "trace", "timeout")
_LEAST_SECONDS = 9.0  # a stop of 4 s, and two steps after it


@dataclass(frozen=True)
class Limits:
    """`stored` is the contents of `limits.json`."""

    stored: dict[str, Any]

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each planner, disturbance and edge."""
        numbers = ("phase", "direction", "survives", "fails")
        return pd.DataFrame(self.stored["edges"]).astype(dict.fromkeys(numbers, float))

    def figure(self) -> Figure:
        return limits_figure(self.edges)


def find_limits(
    config: Config | None = None,
    out: str | Path = "runs/limits",
    jobs: int | None = None,
    *,
    progress: Progress | None = None,
) -> Limits:
    """For the config's planners, or else `naive`, `replan` and `guarded`. It goes on from `out`."""
    config, out = config or Config(), Path(out)
    if config.seconds < _LEAST_SECONDS:
        raise ValueError(f"the limits need runs of {_LEAST_SECONDS:g} s or more, to see a stop out")
    if "planners" not in config.model_fields_set:
        config = config.replace(planners=DEFAULT_PLANNERS)
    kinds = list(disturbances())
    setups = search_setups(config, config.planners, [kind.at(1.0) for kind in kinds])
    settings = {key: value for key, value in config.stored().items() if key not in _UNUSED}
    header = {"format": FORMAT, "settings": settings, "versions": versions(list(setups.values()))}
    with claim.locked(out):
        if not (stored := _stored(out / STORED, header)):
            total = len(setups) * len(kinds) * len(EVENTS) * (_HALVINGS + 1)
            journal = out / "limits.journal"
            with simulating(setups, jobs, config.timeout, total, progress, journal) as run:
                stored = header | _search(list(setups), run)
                with replacing(out / STORED) as file:
                    print(_as_text(stored), file=file)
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
    # The ends are tried last, each only by a search that has come to it.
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
    listed = [
        {"planner": key[0], "cause": key[1], "runs": n} for key, n in errors.to_dict().items()
    ]
    return {"errors": listed, "edges": edges}


def _stored(path: Path, header: dict[str, Any]) -> dict[str, Any] | None:
    """A finished search of these settings and this code. Raises ValueError for any other file."""
    if not path.exists():
        return None
    try:
        stored: dict[str, Any] = json.loads(decode_text(path))
        different = claim.what_differs(stored, header)
    except (json.JSONDecodeError, KeyError, TypeError):
        different = ["format"]
    if different:
        raise ValueError(f"{path} differs in {different[0]}; use another --out, or delete it")
    return stored


def _as_text(stored: dict[str, Any]) -> str:
    """JSON with a line for each edge."""
    lines = ",\n  ".join(json.dumps(edge, ensure_ascii=False) for edge in stored["edges"])
    text = json.dumps(stored | {"edges": []}, indent=1, ensure_ascii=False)
    return text.removesuffix("[]\n}") + f"[\n  {lines}\n ]\n}}"
