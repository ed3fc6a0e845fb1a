"""What a user can say about the cost that a search lowers."""

from pydantic import Field

from models.settings import Settings


class Cost(Settings):
    """The weights of a run's cost, for `exowalk tune`. Each multiplies a term from 0 to 1."""

    fall: float = Field(100.0, ge=0.0, le=1e6, description="the run falls, stalls or has an error")
    early_fall: float = Field(10.0, ge=0.0, le=1e6, description="share of the run left at a fall")
    unsafe: float = Field(10.0, ge=0.0, le=1e6, description="the run falls or stumbles")
    undelivered: float = Field(1.0, ge=0.0, le=1e6, description="share of the request not done")
    dcm_error: float = Field(0.5, ge=0.0, le=1e6, description="peak DCM error, as a share of 0.2 m")
    torque: float = Field(0.1, ge=0.0, le=1e6, description="peak torque, as a share of the limit")
