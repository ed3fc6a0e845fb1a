"""A stabilizer of your own: proportional-integral DCM feedback over the built-in admittance.

In a config: stabilizer = "examples/stabilizer.py:Integrating"
"""

import numpy as np

from controllers import BalanceState, Correction

TICK = 0.001  # s


class Integrating:
    def __init__(self) -> None:
        self.integral = np.zeros(2)  # m·s

    def stabilize(self, state: BalanceState) -> Correction:
        error = state.dcm - state.reference_dcm
        self.integral += TICK * (error - self.integral / 2.0)  # forgets in 2 s
        return Correction(state.reference_cop + 4.0 * error + 5.0 * self.integral, admittance=True)
