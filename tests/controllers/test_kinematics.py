import mujoco
import numpy as np
import pytest

from controllers.body import describe_body
from controllers.gait.design import design_gait
from controllers.gait.postures import OutOfReachError, Targets, solve_postures, take_posture
from controllers.gait.settings import Gait
from controllers.inverse_kinematics import ik_step
from models import build_robot


def vectors(field):
    return np.stack([field[axis] for axis in "xyz"], axis=-1)


@pytest.mark.parametrize("seed", range(5))
def test_soles_com_and_jacobians_are_mujocos(robot, pose, seed):
    angles = robot.crouch + np.random.default_rng(seed).uniform(-0.3, 0.3, (2, 6))
    lean = np.random.default_rng(seed).uniform(-0.15, 0.15, 3)
    body, data, model = describe_body(robot), pose(angles, lean), robot.model
    take_posture(body, lean, angles)
    dofs = model.jnt_dofadr[robot.joints]
    jacobian = np.zeros((3, model.nv))

    assert vectors(body.com) == pytest.approx(data.subtree_com[robot.pelvis], abs=1e-12)
    mujoco.mj_jacSubtreeCom(model, data, jacobian, robot.pelvis)
    assert vectors(body.legs["links"]["com_jacobian"]) == pytest.approx(jacobian.T[dofs], abs=1e-12)
    for side, leg in enumerate(body.legs):
        assert vectors(leg.sole) == pytest.approx(data.site_xpos[robot.soles[side]], abs=1e-12)
        mujoco.mj_jacSite(model, data, jacobian, None, robot.soles[side])
        columns = vectors(leg.links["sole_jacobian"])
        assert columns == pytest.approx(jacobian.T[dofs[side]], abs=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_inverse_kinematics_puts_level_soles_where_asked(robot, pose, seed):
    shift = np.random.default_rng(seed).uniform(-0.04, 0.04, (2, 3))
    soles = np.array([[0.05, 0.145, -0.74], [-0.05, -0.145, -0.74]]) + shift
    targets = Targets(2 * shift[0], soles[None], np.zeros(3))
    data = pose(solve_postures(describe_body(robot), targets).angles[0], targets.pelvis_orientation)
    for side, site in enumerate(robot.soles):
        reached = data.site_xpos[site] - data.subtree_com[robot.pelvis]
        assert reached == pytest.approx(soles[side], abs=1e-8)
        assert data.site_xmat[site] == pytest.approx(np.eye(3).ravel(), abs=1e-8)


@pytest.mark.parametrize("machine", ["simple", "faithful"])
def test_one_step_of_it_leaves_only_the_square_of_a_small_miss(machine):
    body = design_gait(build_robot(machine=machine), Gait()).body.copy()
    body.min_flexion, random = 0.0, np.random.default_rng(0)

    def poses():
        return np.stack(
            [vectors(body.legs["sole"]) - vectors(body.com), vectors(body.legs["sole_rotation"])], 1
        )

    wanted = poses() + 1e-4 * random.uniform(-1, 1, (2, 2, 3))
    ik_step(body, vectors(body.pelvis_orientation) + 1e-4, *wanted)
    assert poses() == pytest.approx(wanted, abs=3e-6)


def test_soles_out_of_reach_have_no_posture(robot):
    soles = np.array([[[0.0, 0.145, -1.2], [0.0, -0.145, -1.2]]])
    with pytest.raises(OutOfReachError):
        solve_postures(describe_body(robot), Targets(np.zeros(3), soles, np.zeros(3)))
