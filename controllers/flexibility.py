"""Walking on a flexible structure: predict its deflection, and filter its sway."""

from controllers.body import Leg
from controllers.gait.stepping import planned_share
from controllers.kinematics import pelvis_rotation
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    horizontal,
    load,
    rotate,
    scale,
    store,
    subtract,
)
from models.springs import FLEXIBLE_JOINTS
from replanner.compiler.jit import inlined

_DEFLECTION_FILTER = 0.01  # s
_SWAY_SHARE = 0.9  # the rest is the trunk's own rotation, which does move the DCM


@inlined
def predict_deflections(
    controller: ControllerState, leg: Leg, net: Vector, force: Vector, moment: Vector
) -> None:
    """Deflect the model's springs under the reference wrench, so that the joints make up for it.

        T dθ/dt = c τ - θ

    θ is a spring's deflection, c the flexibility, τ the torque across it and T a short filter.
    `net` is the force on the whole body; `force` and `moment` are the floor's on this leg's sole.
    """
    for joint in FLEXIBLE_JOINTS:
        link = leg.links[joint]
        contact = add(cross(subtract(load(leg.sole), load(link.origin)), force), moment)
        torque = subtract(contact, cross(load(link.lever_arm), net))
        rigid_axis = load(link.rigid_axis)
        torque = add_scaled(torque, -dot(torque, rigid_axis), rigid_axis)
        error = add_scaled(load(link.deflection), -controller.body.flexibility, torque)
        store(link.deflection_rate, scale(-1.0 / _DEFLECTION_FILTER, error))
        store(link.deflection, add_scaled(load(link.deflection), TICK, load(link.deflection_rate)))


@inlined
def filter_sway(controller: ControllerState, gyro: Vector, tilt: Vector) -> None:
    """A complementary filter on the pelvis's horizontal velocity v, with an accelerometer bias b.

        dv/dt = a - b - λ e,    db/dt = λ² e / 4,    with the innovation e = v - v_legs

    a is the IMU's acceleration, v_legs the legs' odometry, and λ is 1 / `sway_filter`.
    Odometry reads a hip that sways on its spring as the whole body turning about the foot, and
    feedback on that keeps the sway alive. So it is trusted only below the bandwidth λ.
    """
    body, measurement, step = controller.body, controller.measurement, controller.step
    estimate, leg_odometry = controller.estimate, (0.0, 0.0, 0.0)
    for side in range(2):
        leg, share = body.legs[side], planned_share(step, side)
        leg_odometry = add_scaled(leg_odometry, share, cross(load(leg.sole), gyro))
        for joint in range(6):
            column = load(leg.links[joint].sole_jacobian)
            leg_odometry = add_scaled(leg_odometry, -share * measurement.rates[side, joint], column)
        for joint in FLEXIBLE_JOINTS:
            link = leg.links[joint]
            to_sole = subtract(load(leg.sole), load(link.origin))
            sole_rate = cross(load(link.deflection_rate), to_sole)
            leg_odometry = add_scaled(leg_odometry, -share, sole_rate)
            com_rate = cross(load(link.deflection_rate), load(link.lever_arm))
            estimate.velocity += horizontal(com_rate) - share * horizontal(sole_rate)
    specific_force = rotate(pelvis_rotation(body), load(measurement.acceleration))
    bandwidth = 1.0 / controller.gains.sway_filter
    innovation = estimate.pelvis_velocity - horizontal(leg_odometry)
    acceleration = horizontal(add(specific_force, cross(tilt, specific_force)))
    acceleration -= estimate.accelerometer_bias
    estimate.pelvis_velocity += TICK * (acceleration - bandwidth * innovation)
    estimate.accelerometer_bias += TICK * 0.25 * bandwidth * bandwidth * innovation
    estimate.sway += TICK * (innovation - bandwidth * estimate.sway)
    estimate.velocity += _SWAY_SHARE * innovation
    estimate.com += _SWAY_SHARE * estimate.sway
