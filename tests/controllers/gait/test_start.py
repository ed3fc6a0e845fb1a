"""The start from rest, on seeded perturbations of a designed gait that are given back as files."""

from dataclasses import replace

import numpy as np
import pytest

from controllers import GAITS
from controllers.gait.design import design_gait
from controllers.gait.limits import MAX_TILT, nearest_range, tilts
from controllers.gait.nominal import steady
from controllers.gait.pendulum import PHASE, sample_times, with_height
from controllers.gait.postures import OutOfReachError, knee_flexions, solve_postures
from controllers.gait.recorded import measure_gait
from controllers.gait.selection import select_stride
from controllers.gait.stride import HEIGHT, Feet
from models import build_robot
from sim.referee.falls import FALL_TILT


@pytest.fixture(scope="module")
def faithful():
    robot = build_robot(machine="faithful")
    gait = design_gait(robot, GAITS["gentle"])
    body = gait.body.copy()
    body.min_flexion = 0.0  # so that the inverse kinematics lets a knee straighten
    return robot, replace(gait, body=body)


def perturbed(gait, random):
    """Another length, time, sway, pitch and first phase, on the straightest knees that reach."""
    length, slowness, sway = random.uniform((0.8, 0.85, 0.95), (1.3, 1.1, 1.05))
    table, footholds = steady(gait.table), gait.constants.stances["foothold"]
    poses = np.ascontiguousarray(table["pose"]).view(float).reshape(4, len(PHASE), -1).copy()
    poses[..., 1] += np.sin(random.uniform(0.2, 0.3) / 2) - poses[..., 1].mean()
    side, single = np.divmod(np.arange(4)[:, None], 2)
    footholds = length * footholds.real + 1j * footholds.imag
    feet = Feet(side, 0j * side, -footholds[1 - side], footholds[side], single * PHASE)
    centre = gait.constants.stances[0].nominal_cop.real + 0.5j * footholds.imag[side]
    offset = table["com"] + table["shift"] - centre
    com = centre + length * offset.real + 1j * sway * offset.imag
    for rise in np.arange(0.01, -0.02, -0.001):
        targets = feet.targets(with_height(com, poses[..., HEIGHT] + rise), poses, np.zeros(2))
        try:
            angles = solve_postures(gait.body, targets, steady(gait.angles)).angles
        except OutOfReachError:
            continue
        if knee_flexions(gait.body, angles).min() > 0.12:
            break
    period, first = slowness * gait.durations.sum(), random.integers(4 * (len(PHASE) - 1))
    time = np.roll(sample_times(slowness * gait.durations)[:, :-1].ravel(), -first)
    angles = np.roll(angles[:, :-1].reshape(-1, 2, 6), -first, axis=0)
    return np.r_[(time - time[0]) % period, period], np.r_[angles, angles[:1]]


@pytest.mark.parametrize("seed", range(8))
def test_a_made_start_keeps_near_the_strides_own_postures_and_torques(faithful, seed):
    robot, designed = faithful
    stride = select_stride(robot, *perturbed(designed, np.random.default_rng(seed)))
    gait = design_gait(robot, measure_gait(robot, stride, "perturbed"))
    shares = abs(gait.torques[:, :, 2:-2]) / robot.torque_limit
    assert tilts(gait.table).max() < tilts(steady(gait.table)).max() + 0.06
    assert shares.max() < steady(shares).max() + 0.1
    assert nearest_range(robot, gait.angles).margin > 0


def test_a_designed_start_that_tilts_too_far_is_made_again_near_its_stride(faithful, monkeypatch):
    robot, usual = faithful
    limit = tilts(usual.table).max() - 0.01
    monkeypatch.setattr("controllers.gait.start.MAX_TILT", limit)
    assert tilts(design_gait(robot, GAITS["gentle"]).table).max() < limit


def test_no_gait_may_plan_a_tilt_that_the_referee_calls_a_fall():
    assert FALL_TILT - 0.05 < MAX_TILT < FALL_TILT
