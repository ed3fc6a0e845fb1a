"""The report's HTML page: one file that needs no network."""

import base64
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path, PureWindowsPath
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from experiments.figures import effort_curves, held_curves, rate_curves
from experiments.figures.cells import (
    FACTORS,
    MEASURES,
    is_drawn,
    kinds_of_request,
    lay_out,
    varying,
)
from experiments.figures.curves import effort_factor
from experiments.figures.style import ERROR_MARK, NO_VALUE, render, share_scale
from experiments.report.listing import (
    CHARACTERS_PER_VALUE,
    HEADINGS,
    map_data,
    packed_falls,
    without_local_paths,
)
from experiments.store.drivers import drivers, strongest
from experiments.store.statistics import STATES, rates
from experiments.text import wording

PAPER_FALL_RATES = {"naive": "over 30%", "replan": "under 8%"}
_LISTED_VALUES = 140_000  # in the cells' lists and the falls together; keeps a page near 1 MB
_LEAST_LISTED = 30_000  # in the cells' lists, however many falls there are
_MOST_DRIVERS = 3  # for each planner and kind of failure
_MOST_CURVES = 5  # factors; each costs about 0.1 s to draw


def report_page(
    runs: pd.DataFrame,
    summary: Mapping[str, Any],
    folder: str | Path,
    single_support: float,
    by_value: Iterable[Figure] = (),
) -> str:
    """The page for a folder's rows, which are in the order of its `runs.csv`."""
    runs = runs.reset_index(drop=True)
    planners = list(runs["planner"].unique())
    maps, falls = lay_out(runs, single_support), packed_falls(runs)
    listed = max(_LISTED_VALUES - len(falls) // CHARACTERS_PER_VALUE, _LEAST_LISTED)
    data = {
        "planners": [without_local_paths(name) for name in planners],
        "measures": list(MEASURES.items()),
        "states": STATES,
        "scale": [to_hex(colour) for colour in share_scale().to_rgba(np.linspace(0, 1, 101))],
        "command": wording.command("replay", Path(folder), "--row"),
        "maps": [map_data(cells, planners, listed // len(maps)) for cells in maps],
        "headings": HEADINGS,
        "falls": falls,
    }
    factors = sorted(varying(runs), key=lambda name: name != "start")
    drawn, found = is_drawn(runs), None
    if drawn:
        factors = strongest(runs, factors)
        table = drivers(runs, [*factors, "request"]).query("stands_out")
        found = table.groupby(["planner", "event"]).head(_MOST_DRIVERS).to_dict("records")
    by_start = "start" in factors and not drawn
    others = [name for name in factors if drawn or name != "start"]
    waves = (runs["request"] == "square") & (runs["duration"] > 0)  # what the paper measured
    by_planner = rates(runs)
    shown = _with_portable_names(runs)
    return _TEMPLATE.render(
        title=Path(folder).resolve().name,
        runs=len(runs),
        machine=_machine(summary["settings"]),
        requests=kinds_of_request(runs),
        gaits=list(runs["gait"].unique()),
        rates=by_planner,
        unfitted=any(own["unfitted"] for own in by_planner.values()),
        drivers=found,
        labels=FACTORS,
        paper=PAPER_FALL_RATES if waves.any() and not drawn else {},
        needs_note=wording.needs_note(summary.get("needs", {})),
        held=_image(held_curves(shown)) if (runs["request"] == "hold").any() else None,
        effort=_image(effort_curves(shown)) if effort_factor(runs) else None,
        by_value=[_image(figure) for figure in by_value],
        by_start=_image(rate_curves(shown, ["start"])) if by_start else None,
        by_others=_image(rate_curves(shown, others[:_MOST_CURVES])) if others else None,
        undrawn=others[_MOST_CURVES:],
        settings=wording.flatten(summary["settings"]),
        versions=wording.flatten(summary["versions"]),
        colours={"none": NO_VALUE, "error": ERROR_MARK},
        data=data,
    )


def _machine(settings: Mapping[str, Any]) -> str:
    if robot := settings.get("robot"):
        return f"the robot in {PureWindowsPath(robot['mjcf']).name}"  # splits at either slash
    return f"the {settings.get('machine', 'simple')} machine"  # the first release had only that


def _with_portable_names(runs: pd.DataFrame) -> pd.DataFrame:
    names = {name: without_local_paths(name) for name in runs["planner"].unique()}
    distinct = len(set(names.values())) == len(names)
    return runs.assign(planner=runs["planner"].map(names)) if distinct else runs


def _image(figure: Figure) -> str:
    """The figure as a data URL. Inside an `<img>`, nothing in an SVG can act on the page."""
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (files(__package__) / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        percent=wording.percent,
        brief=wording.brief,
        decimal=wording.decimal,
        rate=lambda *of: wording.rate_with_interval(*of).replace(" to ", "\xa0to\xa0"),  # unbroken
        portable=without_local_paths,
    )
    return environment.get_template("page.html")


_TEMPLATE = _template()  # compiled on import, which a sweep does beside its runs
