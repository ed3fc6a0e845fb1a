"""The CoM and its velocity, from encoders and IMU, about the feet that carry the weight."""

from controllers.bending import see_through_sway
from controllers.kinematics import lean
from controllers.records import TICK, Record
from controllers.vectors import add, add_scaled, cross, level, load, rotate
from replanner.compiler.jit import compiled


@compiled
def estimate_state(controller: Record) -> None:
    """The servos hold the joints near the commanded posture, so its Jacobians give the rest."""
    body, measurement, step = controller.body, controller.measurement, controller.step
    estimate, reference = controller.estimate, controller.reference
    com, velocity = load(body.com), (0.0, 0.0, 0.0)
    for side in range(2):
        leg = body.legs[side]
        share = step.load if side == step.stance else 1.0 - step.load
        com = add_scaled(com, -share, load(leg.sole))
        for joint in range(6):
            link = leg.links[joint]
            column = add_scaled(load(link.com_column), -share, load(link.sole_column))
            com = add_scaled(com, measurement.angles[side, joint] - link.angle, column)
            velocity = add_scaled(velocity, measurement.rates[side, joint], column)
    # Only the direction of gravity is taken from the IMU: its heading drifts.
    q = measurement.orientation
    up = rotate(lean(body), rotate((-q[0], (q[1], q[2], q[3])), (0.0, 0.0, 1.0)))
    tilt = (up[1], -up[0], 0.0)
    gyro = rotate(lean(body), load(measurement.gyro))
    velocity = add(velocity, cross(gyro, com))
    estimate.tilt = level(tilt)
    estimate.com = level(add(com, cross(tilt, com))) + (1.0 - step.load) * step.lift_off
    estimate.velocity = level(add(velocity, cross(tilt, velocity)))
    if body.flexibility:
        see_through_sway(controller, gyro, tilt)
    error = estimate.com + estimate.velocity * (1.0 / controller.gait.omega) - reference.dcm
    estimate.dcm_error += TICK / controller.gains.dcm_filter * (error - estimate.dcm_error)
