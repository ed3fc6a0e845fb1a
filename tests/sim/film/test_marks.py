import dataclasses

import numpy as np
import pytest
from PIL import ImageColor

from experiments.figures.run import run_figure
from sim import Scenario, Setup, Simulator
from sim.film import marks
from sim.film.camera import pictures
from sim.film.clip import Clip
from sim.film.marks import geoms, marks_at
from sim.film.overhead import overhead

STILL = """
from controllers.plugins.whole.interface import Command

class Still:
    def control(self, readings):
        return Command(readings.angles)
"""


@pytest.fixture(scope="module")
def pushed():
    """A push to the right, which makes `guarded` step wider."""
    scenario = Scenario(push_force=300, push_direction=-90, push_start=0.2)
    return Simulator(Setup(planner="guarded", seconds=5)).record(scenario)


def first_pushed(log):
    return int(np.argmax(log.signals["push_force"] > 0))


def by_label(robot, log, tick):
    return {mark.label: mark.paths for mark in marks_at(robot, log, tick)}


def where(picture, colour):
    """The mean column and row of the map's pixels of a colour."""
    near = abs(np.array(picture, int)[:, : picture.width * 3 // 5] - ImageColor.getrgb(colour))
    return np.mean(np.nonzero(near.max(axis=2) < 25), axis=1)[::-1]


def test_each_foot_lands_on_the_planned_foothold(robot, pushed):
    signals, widths = pushed.signals, []
    for tick in np.flatnonzero(np.diff(signals["step"])):
        side = "right" if signals["step"][tick] % 2 else "left"
        (outline,) = by_label(robot, pushed, tick)["planned foothold"]
        landed = [signals[f"{side}_{axis}"][tick] for axis in "xy"]
        assert outline[:4, :2].mean(axis=0) == pytest.approx(landed, abs=0.025)
        assert signals["foothold_yaw"][tick] == pytest.approx(
            signals[f"{side}_yaw"][tick], abs=0.06
        )
        widths.append(abs(landed[1]))
    assert np.ptp(widths) > 0.03


def test_in_single_support_one_sole_is_drawn_and_it_holds_the_cop(robot, pushed):
    drawn = by_label(robot, pushed, first_pushed(pushed) + 50)
    (sole,), (cop,) = drawn["loaded sole's edge"], drawn["CoP"]
    assert np.ptp(sole[:, :2], axis=0) / 2 == pytest.approx(pushed.sole_half_size, abs=0.002)
    assert (sole.min(axis=0) < cop[0])[:2].all() and (cop[0] < sole.max(axis=0))[:2].all()


def test_the_arrow_points_along_the_push_and_outlasts_it_for_a_while(robot, pushed):
    start = first_pushed(pushed)
    assert not by_label(robot, pushed, start - 1)["push, to come"]
    ((tail, head),) = by_label(robot, pushed, start)["push, 300 N"]
    assert (head - tail) / np.linalg.norm(head - tail) == pytest.approx([0, -1, 0])
    assert by_label(robot, pushed, start + 500)["push, 300 N, over"]
    assert not by_label(robot, pushed, start + 1500)["push, 300 N, over"]


def test_from_above_forward_is_to_the_right_and_left_is_up(robot, pushed):
    tick, signals = 100, {name: own.copy() for name, own in pushed.signals.items()}
    signals["dcm_reference_x"][:] = np.nan
    signals["dcm_x"][tick] = signals["cop_x"][tick] + 2 * pushed.sole_half_size[0]
    signals["dcm_y"][tick] = signals["cop_y"][tick] + pushed.sole_half_size[0]
    log = dataclasses.replace(pushed, signals=signals)
    panel = overhead(marks_at(robot, log, tick), log, tick, 360)
    assert where(panel, marks.DCM) - where(panel, marks.COP) == pytest.approx([52, -26], abs=1)


@pytest.mark.usefixtures("opengl")
def test_the_scene_shows_the_push_and_the_foothold(robot, pushed):
    tick = first_pushed(pushed)
    added = [[], geoms(marks_at(robot, pushed, tick))]
    counts = []
    for picture in pictures(robot.model, pushed.qpos[[tick, tick]], (270, 300), added):
        red, green, blue = np.array(picture, int).transpose(2, 0, 1)
        purple, teal = np.minimum(red, blue) > green + 50, (green > red + 40) & (green > blue + 10)
        counts.append((purple.sum(), teal.sum()))
    assert counts[0] == (0, 0) and counts[1][0] > 100 and counts[1][1] > 15


def test_what_a_whole_controller_lacks_is_named_as_absent(robot, tmp_path):
    (tmp_path / "still.py").write_text(STILL)
    log = Simulator(Setup(planner=f"{tmp_path}/still.py:Still", seconds=1)).record()
    drawn = by_label(robot, log, 100)
    absent = [label for label, paths in drawn.items() if not paths]
    assert absent == ["no push", "no planned foothold", "no DCM reference"] and len(drawn) == 6
    legend = run_figure([("still", log)], Clip()).axes[1].get_legend_handles_labels()[1]
    assert legend[2:] == ["CoP", "DCM"]
