"""An outsized config or summary gets one short line with the file, the cause and the limit."""

import pytest

from exowalk import Config, load_config, load_results
from models.errors import ConfigError, ResultsError

DEEP, LONG = "nested more than 32 deep", "k" * 200_000
VARIANTS = [f'[variants.v{number}]\nplanner = "naive"\n' for number in range(5000)]
CONFIGS = {
    "lists": ("seconds = " + "[" * 5000 + "]" * 5000, DEEP),
    "tables": ("gains = " + "{a = " * 5000 + "1" + "}" * 5000, DEEP),
    "dotted key": ("a." * 400_000 + "a = 1", DEEP),
    "heading": ("[" + '"a" . ' * 5000 + "a]", DEEP),
    "options": (VARIANTS[0] + "options.x = " + "[" * 40 + "]" * 40, DEEP),
    "key": (f"{LONG} = 1", "200,000 characters; the limit is 1,000"),
    "key twice": (f"[{LONG}]\n[{LONG}]", "not valid TOML"),
    "value": (f'gait = "{LONG}"', "line 1: gait"),
    "axis": (f'grid.request = "{LONG}"', "line 1: grid.request"),
    "file name": (f'trace = "{LONG}.csv"', "line 1: "),
    "number": ("seconds = " + "9" * 200_000, "4300 digits"),
    "variants": ("".join(VARIANTS), "5,000 planners or variants; the limit is 250"),
    "last variant": ("".join(VARIANTS) + "[variants.z]\nplanner = true", "line 10002: "),
    "planners": (f"planners = {[f'{n}.so' for n in range(5000)]}", "the limit is 250"),
}


@pytest.mark.parametrize("name", CONFIGS)
def test_a_config(tmp_path, name):
    text, cause = CONFIGS[name]
    (tmp_path / "big.toml").write_text(text)
    with pytest.raises(ConfigError, match=rf"big\.toml.*{cause}") as refusal:
        load_config(tmp_path / "big.toml")
    assert len(str(refusal.value)) < 2000


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[" * 5000 + "]" * 5000, DEEP),
        ('{"a":' * 200 + "1" + "}" * 200, DEEP),
        (f'{{"{LONG}": 1}}', "the limit is 1,000"),
        ("9" * 200_000, "4300 digits"),
    ],
    ids=["lists", "tables", "key", "number"],
)
def test_a_summary(tmp_path, settings, cause):
    (tmp_path / "summary.json").write_text(f'{{"format": 3, "settings": {settings}}}')
    with pytest.raises(ResultsError, match=rf"summary\.json.*{cause}"):
        load_results(tmp_path)


def test_options_from_python_that_hold_themselves():
    options = {}
    options.update(left=options, right=options)
    with pytest.raises(ValueError, match=DEEP):
        Config(variants={"v": {"planner": "a.py:A", "options": options}})
