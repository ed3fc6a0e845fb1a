import json
import os
import runpy
import shutil
from pathlib import Path

from rich.console import Console

from controllers import stabilizer
from experiments.bench import checkouts, starts
from experiments.bench.parts import parts
from replanner.compiler.code_hash import code_hash

PUBLISHED = Path(__file__).parents[3] / "results" / "bench.json"


def test_the_published_figures_can_be_shown():
    timings, console = json.loads(PUBLISHED.read_text()), Console(width=120, record=True)
    for name in timings.keys() - {"format", "machine"}:
        console.print(*parts()[name].tabulate(timings[name]))
    text = " ".join(console.export_text().split())
    assert "runs │ 2,904 │ 29,040 │ 10 │" in text
    assert "first start s │ 42.1 │ 37.6 │ 1.12" in text
    assert "speedup │ 2.12" in text


def test_the_timed_edit_makes_the_stabilizer_compile_again_and_keeps_what_it_does(tmp_path):
    def functions(path):
        found = runpy.run_path(str(path), run_name="copy").items()
        return {name: it for name, it in found if getattr(it, "__module__", "") == "copy"}

    def hashes(path):
        return {code_hash(it, lambda module: module == "copy") for it in functions(path).values()}

    copy = Path(shutil.copy(stabilizer.__file__, tmp_path))
    before = hashes(copy)
    assert before and hashes(copy) == before
    starts.edit_functions(copy)
    assert not hashes(copy) & before

    copy.write_text("def double(x):\n    y = 2 * x\n    return y")
    starts.edit_functions(copy)
    assert functions(copy)["double"](4) == 8


def test_a_start_is_timed_where_the_system_reports_no_child_time(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "times", lambda: os.times_result((1.0, 1.0, 0.0, 0.0, 0.0)))  # Windows
    wall, processor = checkouts.run_python(("-S", "-c", "pass"), tmp_path)
    assert processor == wall > 0
