import dataclasses

from exowalk import write_report
from experiments.figures.cells import lay_out, varying
from experiments.store.drivers import drivers


def sweep(made_up_sweep, folder, falls):
    def change(planner, scenario, result):
        return dataclasses.replace(
            result, outcome="fall" if falls(scenario) else "success", stumble=0
        )

    return made_up_sweep(
        folder, change, grid="realistic", planners=["naive"], random={"count": 400}
    )


def test_the_factors_that_decide_are_found_and_lead_the_report(made_up_sweep, tmp_path):
    runs = sweep(made_up_sweep, tmp_path, lambda s: s.patient_mass > 80 and s.slope < 0)
    found = drivers(runs, varying(runs)).query("stands_out and event == 'fall'")
    assert found["factor"].tolist() == ["patient_mass", "slope"]
    heaviest = runs.nlargest(100, "patient_mass")
    assert found["rate_there"].iloc[0] == (heaviest["outcome"] == "fall").mean()
    (cells,) = lay_out(runs)
    assert (cells.x.label, cells.y.label) == ("Patient's mass (kg)", "Slope (rad, uphill)")
    page = write_report(tmp_path)[0].read_text(encoding="utf-8")
    assert (
        page.index("What drives the failures")
        < page.index("Slope (rad")
        < page.index("<h2>Heatmaps")
    )


def test_failures_by_chance_have_no_driver(made_up_sweep, tmp_path):
    runs = sweep(made_up_sweep, tmp_path, lambda s: s.seed % 5 == 0)
    assert not drivers(runs, [*varying(runs), "request"])["stands_out"].any()
