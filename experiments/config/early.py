"""Whether a set-up's runs may end once they have settled."""

from controllers.gait.limits import nearest_torque
from experiments.config.threads import one_thread
from sim.bodies import Bodies
from sim.scenario import Setup

_MOST_TORQUE = 0.9  # of a motor's limit; a gait's torques are exceeded by about a tenth in a run


@one_thread()
def has_reserve(setup: Setup) -> bool:
    """False if the gait alone nearly saturates a motor: a fall can then follow two calm steps."""
    robot, gait = Bodies(setup, needs_gait=False).told
    return not gait.fits or bool(nearest_torque(robot, gait).share <= _MOST_TORQUE)
