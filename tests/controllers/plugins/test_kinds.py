"""A class with both plan() and control(). In each case, one of them is only a helper."""

import warnings

import pytest

from controllers.controller import Controller
from exowalk import Setup, Simulator
from models.errors import InputWarning, PluginError

TOP = """import functools, exowalk
from controllers import Command as Order, Pace
class Inner:
    def act(self, x): return Order(x.angles)
def traced(function):
    return lambda *arguments: function(*arguments)
class Mine:
"""
CONTROLLERS = {
    "plan is a helper": """
    def plan(self, x): return x.angles
    def control(self, NAME): return Order(self.plan(NAME))""",
    "plan gives it a Pace": """
    def plan(self, x): return Pace(1.0)
    def control(self, NAME): return exowalk.Command(NAME.angles * self.plan(None).speed)""",
    "it delegates": """
    def __init__(self): self.inner = Inner()
    def plan(self, x): pass
    def control(self, NAME): return self.inner.act(NAME)""",
    "decorated, with a late import": """
    def plan(self, x): pass
    @staticmethod
    def hold(x):
        from exowalk import Command
        return Command(x.angles)
    @traced
    def control(self, NAME): return self.hold(NAME)""",
    "declared": """
    plugin_kind = "controller"
    def plan(self, x): return Pace(self.control(x))
    def control(self, NAME): return globals()["Order"](NAME.angles)""",
}
PLANNERS = {
    "control is a helper": """
    def control(self, NAME): return 1.0
    def plan(self, step): return Pace(self.control(step))""",
    "control is unused": """
    def control(self, NAME, gain): return gain
    def plan(self, step): return exowalk.Pace(1.0)""",
    "declared": """
    plugin_kind = "planner"
    def control(self, NAME): return Order()
    def plan(self, step): return Pace(1.0)""",
}


def setup_of(folder, body, parameter="x"):
    (folder / "mine.py").write_text(TOP + body.replace("NAME", parameter))
    return Setup(planner=f"{folder}/mine.py:Mine", seconds=1)


@pytest.mark.parametrize("parameter", ["readings", "obs"])
@pytest.mark.parametrize(
    ("body", "whole"),
    [pytest.param(body, True, id=name) for name, body in CONTROLLERS.items()]
    + [pytest.param(body, False, id=name) for name, body in PLANNERS.items()],
)
def test_the_code_decides_the_kind_whatever_a_parameter_is_called(tmp_path, body, whole, parameter):
    with warnings.catch_warnings(action="error"):
        assert Controller(setup_of(tmp_path, body, parameter)).is_whole == whole


@pytest.mark.parametrize(("parameter", "outcome"), [("readings", "fall"), ("obs", "success")])
def test_a_class_that_is_both_runs_as_it_was_released_with_a_warning(tmp_path, parameter, outcome):
    both = PLANNERS["declared"].replace('plugin_kind = "planner"', "")  # control() gives no torque
    with pytest.warns(InputWarning, match="plugin_kind"):
        assert Simulator(setup_of(tmp_path, both, parameter)).run().outcome == outcome


@pytest.mark.parametrize("kind", ["controller", "whole"])
def test_a_declaration_that_its_methods_do_not_bear_out_is_refused(tmp_path, kind):
    body = f"    plugin_kind = {kind!r}\n    def plan(self, step): pass"
    with pytest.raises(PluginError, match=f"of 'planner', not '{kind}'"):
        Controller(setup_of(tmp_path, body))
