"""Users' text stays text in every figure, however the figure is saved."""

import io
import pickle
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib import rc_context

from experiments.figures import heatmaps, mismatch_curves, tradeoff_curves
from experiments.figures.limits import limits_figure
from experiments.figures.run import run_figure
from sim import Scenario, Setup, Simulator
from sim.film.clip import Clip

NAME = "_$a_$<b>&\x01.csv"
POINT = {"planner": NAME, "fall_rate": 0.0, "unsafe_rate": 0.1, "compliance": 0.5, "runs": 9}


def run():
    log = Simulator(Setup(planner="naive", seconds=1)).record(Scenario())
    return run_figure([(NAME, log)], Clip(0, 0.05), f"Row 0: {NAME} gait")


def limits():
    edge = {"planner": NAME, "phase": 0.5, "direction": 0.0, "unit": "N", "edge": "fall"}
    edge |= {"delivered": 0.5}
    edges = pd.DataFrame({"disturbance": ["push", "stop"], "survives": 1.0, "fails": 2.0} | edge)
    return limits_figure(edges)


FIGURES = {
    "run": (run, 2),
    "limits": (limits, 1),
    "heatmaps": (
        lambda: heatmaps(pd.DataFrame([POINT]).assign(duration=1, outcome="fall", stumble=0)),
        2,
    ),
    "mismatch": (lambda: mismatch_curves(pd.DataFrame([POINT]).assign(kind=NAME, level=1)), 3),
    "tradeoff": (lambda: tradeoff_curves(pd.DataFrame([POINT]).assign(margin=0.1)), 1),
}


@pytest.mark.parametrize(("draw", "times"), FIGURES.values(), ids=FIGURES)
def test_a_name_is_no_formula_also_in_a_copy_that_matplotlib_itself_saves(draw, times):
    with rc_context({"svg.fonttype": "none"}):
        pickle.loads(pickle.dumps(draw())).savefig(svg := io.BytesIO(), format="svg")
    text = "".join(ElementTree.fromstring(svg.getvalue()).itertext())
    assert text.count(NAME.replace("\x01", " ")) == times
