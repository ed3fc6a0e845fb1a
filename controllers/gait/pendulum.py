"""Paths sampled over a sequence of supports, and the linear inverted pendulum along them.

A support is one double-support or single-support phase. Arrays have one row for each support and
one column for each of its samples, which are evenly spaced in phase and include both ends.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers.body import Array
from controllers.gait.nominal import INTERVALS

Horizontal = NDArray[np.complex128]  # horizontal vectors, as x + iy

PHASE = np.linspace(0.0, 1.0, INTERVALS + 1)  # of a support's samples
SMOOTHSTEP = PHASE * PHASE * (3.0 - 2.0 * PHASE)  # from 0 to 1, with no slope at either end


def bounded_motion(cop: Horizontal, spacings: Array, omega: float) -> tuple[Horizontal, Horizontal]:
    """The CoM's position c and velocity under a CoP p that is linear between samples.

    The pendulum c̈ = ω²(c − p) splits into a divergent and a convergent component:

        ξ = c + ċ/ω,  ξ̇ = ω(ξ − p),   integrated backward from the last CoP, so it stays bounded
        ζ = c − ċ/ω,  ζ̇ = −ω(ζ − p),  integrated forward from ζ = ξ, so the CoM starts at rest

    `spacings` are the seconds between the samples of each support, and `omega` is in 1/s.
    """
    decays = np.repeat(np.exp(-omega * spacings), INTERVALS).tolist()
    ramp_gains = np.repeat(-np.expm1(-omega * spacings) / (omega * spacings), INTERVALS).tolist()
    starts, ends = cop[:, :-1].ravel().tolist(), cop[:, 1:].ravel().tolist()
    intervals = list(zip(starts, ends, decays, ramp_gains, strict=True))
    divergent = [cop[-1, -1]]
    for start, end, decay, ramp_gain in reversed(intervals):
        divergent.append(start + decay * (divergent[-1] - end) + ramp_gain * (end - start))
    convergent = [divergent[-1]]
    for start, end, decay, ramp_gain in intervals:
        convergent.append(end + decay * (convergent[-1] - start) + ramp_gain * (start - end))
    samples = INTERVALS * np.arange(len(spacings))[:, None] + np.arange(INTERVALS + 1)
    xi, zeta = np.array(divergent[::-1])[samples], np.array(convergent)[samples]
    return 0.5 * (xi + zeta), 0.5 * omega * (xi - zeta)


def derivative(values: NDArray, spacings: Array) -> NDArray:
    """The time derivative along the second axis, whose samples are `spacings[row]` s apart."""
    per_sample = np.gradient(values, axis=1, edge_order=2)
    return per_sample / spacings.reshape(-1, *[1] * (values.ndim - 1))


def sample_times(durations: Array) -> Array:
    """The time of each sample, in s from the start of the first of these supports."""
    return (durations.cumsum() - durations)[:, None] + np.outer(durations, PHASE)


def with_height(xy: NDArray, z: ArrayLike) -> Array:
    """Horizontal vectors and their heights, as (..., 3)."""
    return np.stack(np.broadcast_arrays(xy.real, xy.imag, z), axis=-1)


def horizontal(vectors: Array) -> Horizontal:
    """The horizontal part of vectors (..., 3)."""
    return vectors[..., 0] + 1j * vectors[..., 1]
