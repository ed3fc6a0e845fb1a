"""The manual's tables of published figures, written from the files under `results/`.

A comment such as `<!-- table: rates standard brisk -->` stands above each one. Its first word
names a function of `_TABLES`, and the others are that function's arguments.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.limits.edges import FORMAT, STORED
from experiments.published.rows import read_published
from experiments.published.sweeps import BREAKDOWN
from experiments.store.statistics import rates
from experiments.store.storage import RUNS, read_stored, read_summary, replacing
from experiments.text import markdown
from experiments.text.messages import unknown_name
from experiments.text.wording import NO_VALUE
from models.errors import ConfigError

_MARKED = re.compile(r"(?m)^(<!-- table: (.+) -->\n)(?:\n(?:\|.*\n)+)?")
_HEADLINE = {
    "standard": "Grid, simple machine",
    "faithful/standard": "Grid, faithful machine",
    "held/faithful/standard": "Held speeds, faithful machine",
    "realistic": "Realistic draws",
}
_REQUESTS = {
    "slower, early": "Slower, from a phase under 0.3",
    "slower, late": "Slower, later",
    "faster": "Faster",
}

_Rows = list[list[str]]  # the first is the header
_Record = Mapping[Any, Any]
_Columns = Mapping[str, tuple[str, str]]  # by heading: a record's key, and its format


def pages(top: Path) -> list[Path]:
    """The README and the manual's pages."""
    return [top / "README.md", *sorted((top / "docs").glob("*.md"))]


def with_tables(page: str, results: Path) -> str:
    """A page's text, with the table under each comment written anew."""

    def written(match: re.Match[str]) -> str:
        name, *arguments = match[2].split()
        if name not in _TABLES:
            raise ConfigError(unknown_name("table", name, _TABLES))
        return f"{match[1]}\n{markdown.table(_TABLES[name](results, *arguments))}\n"

    return _MARKED.sub(written, page)


def outdated_pages(top: Path, results: Path) -> dict[Path, str]:
    """Each page with a table that is not that of the results, and the text that it should have."""
    texts = {page: page.read_text(encoding="utf-8") for page in pages(top)}
    return {page: new for page, old in texts.items() if (new := with_tables(old, results)) != old}


def write_tables(top: Path, results: Path) -> Iterator[Path]:
    """Rewrite the outdated pages, yielding each."""
    for page, text in outdated_pages(top, results).items():
        with replacing(page) as file:
            file.write(text)
        yield page


def _headline(results: Path) -> _Rows:
    shown = {"falls": ("fall_rate", ".1%"), "stumbles": ("stumble_rate", ".1%")}
    return _of_sweeps(results, "scenarios", _HEADLINE, shown | _shares(".2f"))


def _feel(results: Path) -> _Rows:
    shown = {
        "joint speed, rad/s": ("worst_joint_speed", ".1f"),
        "foot force, body weights": ("worst_foot_force", ".1f"),
        "time at a limit, s": ("saturated_time", ".2f"),
    }
    return _of_sweeps(results, "scenarios", _HEADLINE, shown)


def _rates(results: Path, *sweeps: str) -> _Rows:
    """The main rates of a sweep, or of several that differ in their gait."""
    shown = {
        **{"falls": ("falls", ""), "fall rate": ("fall_rate", ".1%")},
        **{"stumbles": ("stumbles", ""), "stumble rate": ("stumble_rate", ".1%")},
        **{
            "unsafe rate": ("unsafe_rate", ".1%"),
            **_shares(),
            "pace error, s": ("pace_error", ".3f"),
        },
    }
    gaits = {name: read_summary(results / name)["settings"]["gait"]["name"] for name in sweeps}
    rows = _of_sweeps(results, "gait", {n: markdown.code(g) for n, g in gaits.items()}, shown)
    return rows if len(sweeps) > 1 else [row[1:] for row in rows]


def _refused(results: Path, sweep: str) -> _Rows:
    """The compliance by kind of request, of the planners that refuse any."""
    table = pd.read_csv(results / sweep / BREAKDOWN).query("by == 'request'")
    shares = table.set_index(["group", "planner"])["compliance"]
    stored = read_summary(results / sweep)["rates"]
    planners = [name for name, own in stored.items() if own["compliance"] < 0.9995]
    rows = ([label, *(f"{shares[g, p]:.2f}" for p in planners)] for g, label in _REQUESTS.items())
    return [["request", *map(markdown.code, planners)], *rows]


def _limits(results: Path, event: str) -> _Rows:
    """Pushes by their geometric mean, and the rest by their worst phase or direction."""

    def edge(own: pd.DataFrame) -> str:
        if own["disturbance"].iloc[0] == "push":
            return f"{np.exp(np.log(own['survives']).mean()):.0f}"
        return f"{'>' * int(own['fails'].isna().all())}{own['survives'].min():.3g}"

    rows = []
    for machine in ("simple", "faithful"):
        stored = read_stored(results / "limits" / machine / STORED, "a search for limits", FORMAT)
        edges = pd.DataFrame([own for own in stored["edges"] if own["edge"] == event])
        for (name, unit), kind in edges.groupby(["disturbance", "unit"], sort=False):
            cells = [edge(own) for _, own in kind.groupby("planner", sort=False)]
            rows.append([machine, f"{name}, {unit}", *cells])
    return [["machine", "disturbance", *map(markdown.code, edges["planner"].unique())], *rows]


def _ablation(results: Path, measure: str) -> _Rows:
    table = pd.read_csv(results / "ablation.csv")
    table = table[table[measure].notna().groupby(table["scenarios"]).transform("any")]
    form = ".3f" if measure in _shares() else ".0f"
    parts = table.groupby("without", sort=False)
    rows = ([str(part), *(_cell(value, form) for value in own[measure])] for part, own in parts)
    return [["without", *table["scenarios"].unique()], *rows]


def _study(results: Path, name: str, *labels: str) -> _Rows:
    """A study's counts and shares, with each planner's rows together."""
    planners = pd.read_csv(results / f"{name}.csv").groupby("planner", sort=False)
    records = [record for _, own in planners for record in own.to_dict("records")]
    shown = {label: (label, "") for label in ("planner", *labels, "falls", "stumbles")}
    return _table(records, shown | _shares())


def _against(results: Path, sweep: str, axis: str, rate: str, form: str) -> _Rows:
    """One rate of a sweep whose rows are kept, for each planner at each level of an axis."""
    runs = read_published(results / sweep / RUNS)
    levels = {level: rates(own) for level, own in runs.groupby(axis)}
    planners = list(runs["planner"].unique())
    rows = (
        [f"{level:g}", *(_cell(own[planner][rate], form) for planner in planners)]
        for level, own in levels.items()
    )
    return [[markdown.code(axis), *map(markdown.code, planners)], *rows]


def _shares(form: str = ".3f") -> dict[str, tuple[str, str]]:
    return {name: (name, form) for name in ("compliance", "delivered")}


def _of_sweeps(results: Path, heading: str, sweeps: Mapping[str, str], shown: _Columns) -> _Rows:
    """A row for each sweep and planner. `sweeps` gives each one's label."""
    records = [
        {heading: label, "planner": planner, **own}
        for name, label in sweeps.items()
        for planner, own in read_summary(results / name)["rates"].items()
    ]
    return _table(records, {heading: (heading, ""), "planner": ("planner", ""), **shown})


def _table(records: Sequence[_Record], shown: _Columns) -> _Rows:
    named = ({**record, "planner": markdown.code(record["planner"])} for record in records)
    return [list(shown), *([_cell(r.get(k), form) for k, form in shown.values()] for r in named)]


def _cell(value: Any, form: str) -> str:
    return NO_VALUE if pd.isna(value) else format(value, form)


_TABLES: dict[str, Callable[..., _Rows]] = {
    "headline": _headline,
    "feel": _feel,
    "rates": _rates,
    "refused": _refused,
    "limits": _limits,
    "ablation": _ablation,
    "study": _study,
    "against": _against,
}
