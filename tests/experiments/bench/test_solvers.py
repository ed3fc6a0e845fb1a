"""That the timings compare like with like. Nothing here asserts a speed."""

import json
import sys

import pytest
from rich.console import Console

from controllers import nominal_step
from experiments.bench import peers
from experiments.bench.solvers import solver_tables, time_solvers
from experiments.cli import main
from experiments.studies.single_step import run_step
from replanner import replan


@pytest.mark.parametrize(("name", "tolerance"), [("quadprog", 0.0), ("daqp", 1e-3), ("nlp", 1e-3)])
def test_each_peer_solves_the_same_problem(monkeypatch, name, tolerance):
    monkeypatch.setattr(peers, "_TOLERANCE", 1e-12)
    if name == "daqp":
        pytest.importorskip("daqp")
    solve = {
        "quadprog": peers.bisect_on_quadprog,
        "daqp": peers.make_bisection_on_daqp(),
        "nlp": peers.solve_nlp,
    }[name]
    for problem, target, guess in run_step(*nominal_step()).replannings[:550:10]:
        ours = replan(problem, target, "bisection", guess).duration
        theirs = solve(problem.omega, *problem.axes, target, guess)
        assert theirs == pytest.approx(ours, rel=0.0, abs=tolerance)


def test_the_report_is_whole_without_daqp(monkeypatch):
    monkeypatch.setitem(sys.modules, "daqp", None)
    timings = json.loads(json.dumps(time_solvers(rounds=2, every=25), allow_nan=False))
    methods = timings["methods"]
    assert list(methods) == ["exact", "bisection", "bisection on quadprog", "NLP in SciPy"]
    assert 0 < timings["infeasible_targets"] < timings["problems"]
    first = timings["ratios"][0]
    ours, theirs = (methods[name]["infeasible"]["call_us"] for name in ("exact", first["against"]))
    assert first["ratio"] == pytest.approx(theirs / ours)

    console = Console(width=120, record=True)
    console.print(*solver_tables(timings))
    text = " ".join(console.export_text().split())
    assert "`daqp` extra" in text
    assert "the paper's C │ 70 │ 200 │ │ 750" in text


def test_an_unknown_part_is_refused(capsys):
    assert main(["bench", "--only", "solver"]) == 2
    assert "solvers" in capsys.readouterr().err
