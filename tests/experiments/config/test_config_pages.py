"""The manual's pages on configs and formats say what the code does."""

import re
from pathlib import Path

import pytest

from experiments import Config, load_config
from experiments.config.axes import GRIDS
from experiments.store.rows import COLUMNS

DOCS = Path(__file__).resolve().parents[3] / "docs"
PAGE, TUNING = ((DOCS / name).read_text(encoding="utf-8") for name in ("config.md", "tuning.md"))
EXAMPLES = re.findall(r"(?s)```toml\n(.*?)```", PAGE + TUNING)


@pytest.mark.parametrize("example", EXAMPLES, ids=len)
def test_each_example_has_as_many_scenarios_as_it_says(example, tmp_path):
    (tmp_path / "example.toml").write_text(example)
    assert len(load_config(tmp_path / "example.toml").scenarios()) == int(example.split()[1])


@pytest.mark.parametrize("name", GRIDS)
def test_each_named_grid_is_listed_with_its_size(name):
    assert re.search(rf"\| `{name}`.* \| {len(Config(grid=name).scenarios()):,} \|\n", PAGE)


def test_every_column_is_described():
    page = (DOCS / "formats.md").read_text(encoding="utf-8")
    assert [column for column in COLUMNS if f"`{column}`" not in page] == []
