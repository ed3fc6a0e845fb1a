"""Paths that are sampled over a row of supports, and the pendulum that a CoP drives along them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers.gait.nominal import INTERVALS

Array = NDArray[np.float64]
Level = NDArray[np.complex128]  # x + iy

PHASE = np.linspace(0.0, 1.0, INTERVALS + 1)  # of a support's samples
FADE = PHASE * PHASE * (3.0 - 2.0 * PHASE)


def bounded_motion(cop: Level, spans: Array, omega: float) -> tuple[Level, Level]:
    """The bounded motion, position and velocity, under a CoP that is linear between samples."""
    decays = np.repeat(np.exp(-omega * spans), INTERVALS).tolist()
    lags = np.repeat(-np.expm1(-omega * spans) / (omega * spans), INTERVALS).tolist()
    pieces = list(
        zip(cop[:, :-1].ravel().tolist(), cop[:, 1:].ravel().tolist(), decays, lags, strict=True)
    )
    divergent = [cop[-1, -1]]
    for start, end, decay, lag in reversed(pieces):
        divergent.append(start + decay * (divergent[-1] - end) + lag * (end - start))
    convergent = [divergent[-1]]  # so that it starts at rest
    for start, end, decay, lag in pieces:
        convergent.append(end + decay * (convergent[-1] - start) + lag * (start - end))
    samples = INTERVALS * np.arange(len(spans))[:, None] + np.arange(INTERVALS + 1)
    ahead, behind = np.array(divergent[::-1])[samples], np.array(convergent)[samples]
    return 0.5 * (ahead + behind), 0.5 * omega * (ahead - behind)


def derivative(values: NDArray, spans: Array) -> NDArray:
    """Along the second axis, whose samples are `spans[i]` s apart in row i."""
    per_sample = np.gradient(values, axis=1, edge_order=2)
    return per_sample / spans.reshape(-1, *[1] * (values.ndim - 1))


def raised(level: NDArray, height: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(level.real, level.imag, height), axis=-1)


def as_level(vectors: Array) -> Level:
    return vectors[..., 0] + 1j * vectors[..., 1]
