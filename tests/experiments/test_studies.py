from pathlib import Path

import pytest

from experiments.config import Config
from experiments.studies.designs import STUDIES, Variant
from experiments.studies.tabulate import tabulate

CONFIGS = Path(__file__).parents[2] / "results" / "configs"


@pytest.mark.parametrize("name", STUDIES)
def test_no_two_variants_are_the_same_run(name):
    configs = [str(variant.config.stored()) for variant in STUDIES[name](CONFIGS)]
    assert len(set(configs)) == len(configs) > 10


def test_a_row_has_its_labels_and_rates():
    grid = {"magnitude": 0.9, "duration": 0.1, "start": [0.0, 0.1]}
    config = Config(planners=["ignore"], seconds=3, grid=grid)
    (row,) = tabulate([Variant({"margin": 1}, config)], jobs=1)
    assert (row["planner"], row["margin"], row["runs"], row["compliance"]) == ("ignore", 1, 2, 0)
