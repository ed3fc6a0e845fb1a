"""Several builds in one process. Each gives its constant as the status of its first call."""

import ctypes
import shutil
import subprocess
import sys

import numpy as np
import pytest

from exowalk import Setup, Simulator

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these are Linux's rules")

CONTROL = """#include "exowalk.h"
{}
int32_t exowalk_control(void *s, const exowalk_readings *r, exowalk_command *c) {{ {}; }}
"""
TABLE = "struct Tuning {{ static constexpr int gains[2] = {{{0}, {0}}}; }};"
FROM_TABLE = "return Tuning::gains[c->step]"


def simulator(library):
    return Simulator(Setup(planner=library, seconds=1))


def status(simulator):
    return simulator.run().cause.removeprefix("exowalk_control returned ")


def test_each_build_has_its_own_constants_also_when_rebuilt_in_place(build_library):
    first, second = (
        build_library(CONTROL.format(TABLE.format(gain), FROM_TABLE), compiler="c++")
        for gain in (3, 4)
    )
    one, other = simulator(first), simulator(second)
    assert [status(one), status(other), status(one)] == ["3", "4", "3"]
    shutil.copy(second, first)
    assert status(one) == "4"


def test_an_inline_variable_does_not_outlast_a_run(build_library):
    counter = CONTROL.format("inline int calls;", "return ++calls")
    counting = simulator(build_library(counter, compiler="c++"))
    assert [status(counting), status(counting)] == ["1", "1"]


def test_a_library_that_stays_loaded_is_not_shared_with_the_next_simulator(build_library):
    library = build_library(CONTROL.format("static int calls;", "return ++calls"))
    ctypes.CDLL(library)  # as a thread-local destructor would keep it
    assert [status(simulator(library)), status(simulator(library))] == ["1", "1"]


def test_a_dependency_is_found_beside_it_and_never_taken_for_another(build_library, tmp_path):
    def build(gain):
        helper = build_library(f"int gain(void) {{ return {gain}; }}", name="libtuned.so")
        (folder := helper.parent / "bin").mkdir()
        source = CONTROL.format('extern "C" int gain(); inline int n;', "return gain() + n++")
        (folder / "mine.cpp").write_text(source)
        flags = "-shared -fPIC -I.. -L.. -ltuned -Wl,-rpath,$ORIGIN/.. -o mine.so"
        subprocess.run(["c++", "mine.cpp", *flags.split()], cwd=folder, check=True)
        return simulator(folder / "mine.so")

    one, other = build(5), build(6)
    assert [status(one), status(one)] == ["5", "5"]
    assert "needs its own libtuned.so" in status(other)


def rounds_to_nearest():
    return np.float64(1.0) + np.float64(1e-20) == 1.0


def test_its_floating_point_mode_is_its_own(build_library):
    upward = """#include <fenv.h>
    __attribute__((constructor)) static void loaded(void) { fesetround(FE_UPWARD); }
    void exowalk_stop(void *s) { fesetround(FE_UPWARD); }"""
    plain = simulator(build_library(CONTROL.format("", "return 0"))).record()
    for more, body in {
        upward: "return fegetround() != FE_UPWARD",
        "#include <fenv.h>": "return fesetround(FE_UPWARD)",
    }.items():
        log = simulator(build_library(CONTROL.format(more, body))).record()
        assert rounds_to_nearest() and np.array_equal(log.qpos, plain.qpos)


@pytest.mark.parametrize("place", ["module", "init", "plan"])
def test_a_python_plug_in_leaves_the_mode_as_it_was(build_library, tmp_path, place):
    library = build_library("#include <fenv.h>\nvoid up(void) { fesetround(FE_UPWARD); }")
    lines = dict.fromkeys(["module", "init", "plan"], "pass")
    lines[place] = f"__import__('ctypes').CDLL('{library}').up()"
    source = """from controllers import Pace
{module}
class Mine:
    def __init__(self): {init}
    def plan(self, step): {plan}; return Pace(1.0)"""
    (tmp_path / "mine.py").write_text(source.format(**lines))
    assert simulator(f"{tmp_path}/mine.py:Mine").run().outcome == "success"
    assert rounds_to_nearest()
