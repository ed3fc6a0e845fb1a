"""The manual's links lead somewhere, and its quick commands and examples run, on small grids."""

import contextlib
import io
import json
import re
import shlex
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

from experiments.cli import main
from experiments.config.axes import GRIDS
from experiments.gate import calibration, conditions, edges

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
# These take minutes, as the worked case of tuning does, install things, or need a screen or a
# cluster.
NOT_QUICK = re.compile(
    r"exowalk (bench|limits|tune)|planners=guarded|--film|pip |venv|mkdocs|dask|viewer"
    r"|--scheduler|results/remake"
)
SMALL = {"magnitude": (0.4, 0.7, 1.0, 1.3), "duration": (0.2,), "start": (0.0, 0.3)}
FEW_PUSHES = {"push_force": (100.0, 200.0, 300.0), "push_direction": (0.0, 90.0, 180.0, 270.0)}


# The gate's search, cut down to one push and one request for each planner.
SMALL_GATE = {
    "_STARTS": (0.25,),
    "_DURATIONS": (0.5, 0.5),
    "_EXTREME_SPEEDS": (0.0,),
    "_PUSH_STARTS": (0.15, 0.35),  # each direction leaves one out
    "_PUSH_DIRECTIONS": (90,),
    "_HALVINGS": 2,
}
ONE_WORKER = ["--jobs", "1"]  # each takes longer to start than its share of these few runs
TERMS = {
    "CoM": "centre of mass",
    "CoP": "centre of pressure",
    "DCM": "divergent component of motion",
    "IMU": "inertial measurement unit",
    "QP": "quadratic program",
}


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_spells_out_each_term_where_it_first_uses_it(page):
    prose = " ".join(re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8")).split())
    for short, long in TERMS.items():
        if first := re.search(rf"\b{short}\b", prose):
            assert long in prose[: first.start()].lower(), short


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A folder like a clone in which the quick grid has been run, with all its sets cut down."""
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(TOP / "examples", folder / "examples")
    baseline = json.loads((TOP / "results/baseline.json").read_text(encoding="utf-8"))
    for planner in baseline["planners"].values():
        planner["runs"] = planner["runs"][::11]
    (folder / "results").mkdir()
    (folder / "results/baseline.json").write_text(json.dumps(baseline), encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch, contextlib.chdir(folder):
        for name, axes in {"paper": SMALL, "quick": SMALL, "pushes": FEW_PUSHES}.items():
            patch.setitem(GRIDS, name, axes)
        for name, value in SMALL_GATE.items():
            patch.setattr(edges, name, value)
        patch.setattr(calibration, "NOISE_SEEDS", [1])
        patch.setattr(conditions, "CONDITIONS", {"sensing": {"noise": {"sensor_noise": 1}}})
        assert main(["sweep", "--grid", "quick", *ONE_WORKER]) == 0
        yield folder


def examples(page):
    blocks = re.findall(r"(?s)```(sh|python)\n(.*?)```", page.read_text(encoding="utf-8"))
    for language, block in blocks:
        block = textwrap.dedent(block).strip()
        parts = block.replace("\\\n", "").splitlines() if language == "sh" else [block]
        yield from ((language, part) for part in parts if not NOT_QUICK.search(part))


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_examples(page, clone):
    """A command must succeed, unless its comment says that it `exits with` another status."""
    names = {}
    for language, example in examples(page):
        if saved := re.match(r"# (\w+\.py)\n", example):
            Path(saved[1]).write_text(example, encoding="utf-8")
        elif language == "python":
            exec(example, names)
        elif example.startswith("exowalk "):
            arguments = shlex.split(example.partition(" > ")[0], comments=True)[1:]
            arguments += ONE_WORKER * (arguments[0] in ("sweep", "check"))
            arguments += ["--no-report"] * ("pushes" in arguments)  # `pushes.toml` draws that grid
            status = int(example.partition("# exits with ")[2] or 0)
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert main(arguments) == status, f"{example}\n{printed.getvalue()}"
            if file := example.partition(" > ")[2].split()[:1]:
                Path(file[0]).write_text(printed.getvalue(), encoding="utf-8")
        else:
            subprocess.run(example, shell=True, check=True)
