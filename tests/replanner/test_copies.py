import copy
import pickle

import numpy as np
import pytest

from replanner import replan
from replanner.analysis import bang_bang_controls, in_phase_plane


def read_only(thing):
    """As Dask and joblib hand arrays over: in buffers that cannot be written."""
    buffers = []
    data = pickle.dumps(thing, 5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])


COPIES = {
    "deepcopy": copy.deepcopy,
    "oldest pickle": lambda thing: pickle.loads(pickle.dumps(thing, 0)),
    "pickle": lambda thing: pickle.loads(pickle.dumps(thing)),
    "read-only": read_only,
}


@pytest.mark.parametrize("duplicate", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize("method", ["exact", "bisection"])
def test_a_copied_plan_or_problem_gives_the_same_motion(step, duplicate, method):
    plan, times = replan(step, 0.3, method), np.linspace(0, 0.6, 7)
    for twin in (duplicate(plan), replan(duplicate(step), 0.3, method)):
        assert (twin.problem, twin.duration, twin.method) == (step, plan.duration, method)
        assert twin.problem.packed.flags.writeable  # or numba would compile it all again
        assert np.array_equal(twin.knots, plan.knots)
        for quantity in ("cop", "com", "com_velocity"):
            assert np.array_equal(getattr(twin, quantity)(times), getattr(plan, quantity)(times))


@pytest.mark.parametrize("duplicate", COPIES.values(), ids=COPIES)
def test_the_analysis_is_copied_whole(step, duplicate):
    forward = step.along(0)
    things = (forward.axes, in_phase_plane(forward), bang_bang_controls(forward))
    assert all(things) and duplicate(things) == things
