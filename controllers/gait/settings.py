"""What a user can say about the gait."""

from pydantic import Field

from models.settings import Settings


class Gait(Settings):
    """A straight, flat-footed walk."""

    name: str = Field("standard", min_length=1, max_length=100)
    step_length: float = Field(0.16, gt=0.0, le=1.0, description="m, one foot ahead of the other")
    single_support: float = Field(0.8, ge=0.2, le=2.0, description="s")
    double_support: float = Field(0.1, ge=0.02, le=1.0, description="s")
    step_width: float = Field(0.29, gt=0.0, le=1.0, description="m, between the soles' centres")
    clearance: float = Field(0.05, gt=0.0, le=0.3, description="m, the swing foot's highest")


GAITS = {
    "gentle": Gait(name="gentle", step_length=0.12, double_support=0.2),
    "standard": Gait(),
    "brisk": Gait(name="brisk", step_length=0.20, single_support=0.6),
}
