import math
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from replanner import Problem

VECTORS = [
    "com",
    "com_velocity",
    "final_com",
    "final_com_velocity",
    "cop_min",
    "cop_max",
    "cop_center",
]


@pytest.mark.parametrize("name", VECTORS)
@pytest.mark.parametrize(
    "value",
    [
        (math.nan, 0.0),
        (0.0, math.inf),
        (1e300, 0.0),
        (10**400, 0.0),
        (0.0, 0.0, 0.0),
        (),
        ("0", "0"),
        "00",
        (None, 0.0),
        (1j, 0.0),
        (True, False),
        {0.0, 0.01},
        np.zeros((2, 2)),
    ],
)
def test_a_malformed_vector_is_named(step, name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        replace(step, **{name: value})


@pytest.mark.parametrize("value", [0.0, -3.0, math.nan, math.inf, "3", None, (3.0, 3.0)])
def test_a_malformed_omega_is_named(step, value):
    with pytest.raises(ValueError, match=r"^omega "):
        replace(step, omega=value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cop_max": (0.1, -0.04)}, "cop_max .* above cop_min"),
        ({"cop_min": (0.2, -0.04)}, "cop_max .* above cop_min"),
        ({"cop_center": (0.0, 0.05)}, "cop_center .* between"),
        ({"final_com": 0.1}, "final_com .* as many values as com"),
    ],
)
def test_fields_that_disagree_are_named(step, change, message):
    with pytest.raises(ValueError, match=message):
        replace(step, **change)


def test_numbers_lists_and_arrays_mean_the_same():
    values = (0, 1, 0, 1, -1, 2)
    forms = [values, [[v] for v in values], np.array(values)[:, None], map(np.array, values)]
    assert {Problem(3, *form) for form in forms} == {Problem(3.0, *((float(v),) for v in values))}


def test_it_keeps_its_own_copy_and_cannot_change(step):
    com = np.array(step.com)
    problem = replace(step, com=com)
    com[0] = 5.0
    assert problem == step
    with pytest.raises(FrozenInstanceError):
        problem.com = (0.0, 0.0)


def test_the_cost_centre_follows_the_box_unless_given(step):
    assert replace(step, cop_max=(0.3, 0.04)).axes[0].cop_center == pytest.approx(0.1)
    assert replace(step, cop_center=(0.05, 0.01)).along(1).cop_center == (0.01,)
