"""The manual's links lead somewhere, and its quick commands and examples run, on small grids."""

import contextlib
import io
import re
import shlex
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

from experiments.cli import main
from experiments.config.axes import GRIDS

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
# These take minutes, install things, or need a screen or a cluster.
NOT_QUICK = re.compile(
    r"exowalk (check|bench|limits)|--film|pip |dask|viewer|--scheduler|results/remake"
)
SMALL = {"magnitude": (0.4, 0.7, 1.0, 1.3), "duration": (0.2,), "start": (0.0, 0.3)}
FEW_PUSHES = {"push_force": (100.0, 200.0, 300.0), "push_direction": (0.0, 90.0, 180.0, 270.0)}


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


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A folder like a clone in which the quick grid has been run."""
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(TOP / "examples", folder / "examples")
    with pytest.MonkeyPatch.context() as patch, contextlib.chdir(folder):
        for name, axes in {"paper": SMALL, "quick": SMALL, "pushes": FEW_PUSHES}.items():
            patch.setitem(GRIDS, name, axes)
        assert main(["sweep", "--grid", "quick"]) == 0
        yield folder


def examples(page):
    blocks = re.findall(r"(?s)```(sh|python)\n(.*?)```", page.read_text(encoding="utf-8"))
    for language, block in blocks:
        block = textwrap.dedent(block).strip()
        parts = block.replace("\\\n", "").splitlines() if language == "sh" else [block]
        yield from ((language, part) for part in parts if not NOT_QUICK.search(part))


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_examples(page, clone):
    names = {}
    for language, example in examples(page):
        if language == "python":
            exec(example, names)
        elif example.removeprefix(".venv/bin/").startswith("exowalk "):
            arguments = shlex.split(example.partition(" > ")[0], comments=True)[1:]
            regression = arguments[0] == "compare"  # the page compares a change for the worse
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert main(arguments) in ((0, 1) if regression else (0,)), example
            if file := example.partition(" > ")[2].split()[:1]:
                Path(file[0]).write_text(printed.getvalue(), encoding="utf-8")
        else:
            subprocess.run(example, shell=True, check=True)
