"""The paper's phase-plane analysis of one axis. docs/replanner.md says where the paper errs.

Each function takes a problem of one axis. For one of two axes, pass `problem.along(0)` or
`problem.along(1)`.
"""

from replanner.analysis.extremals import (
    BangBang,
    bang_bang_controls,
    maximum_time_control,
    minimum_time_control,
)
from replanner.analysis.phase_plane import PhasePlane, in_phase_plane
from replanner.analysis.shapes import has_two_intervals, in_printed_two_interval_set, is_bounded

__all__ = [
    "BangBang",
    "PhasePlane",
    "bang_bang_controls",
    "has_two_intervals",
    "in_phase_plane",
    "in_printed_two_interval_set",
    "is_bounded",
    "maximum_time_control",
    "minimum_time_control",
]
