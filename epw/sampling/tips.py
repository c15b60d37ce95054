"""Waves that decay away from a vertex, for fields that are singular at it.

As at an edge, r^λ times a function of the direction is a Laplace integral of evanescent waves.
Each rate of decay now takes a ring of them, which oscillate in all directions across the axis.
"""

import numpy as np

from epw._checks import Array
from epw.geometry.flat import plane_axes

_RING, _MORE_IN_A_RING = 6.5, 2  # waves at level 0, and for each level
_TIP_STEP, _TIP_FINER = (
    0.85,
    0.88,
)  # in the log of the rate at level 0, and its factor for each level
_TWIST = 0.618  # of a ring's spacing from one ring to the next, so that their directions interleave
_BLUNT = 0.25  # the cosine of a cone's half-angle under which waves decay too slowly to pay


def cone_axis(rays: Array) -> Array | None:
    """The direction that is nearest to all of these at once, or None if their cone is blunt."""
    from scipy.optimize import nnls

    # It points to the nearest point of their hull: Lawson and Hanson's least distance problem.
    weights = nnls(np.vstack([rays.T, np.ones(len(rays))]), np.array([0, 0, 0, 1.0]))[0]
    nearest = weights @ rays / weights.sum()
    return nearest / cosine if (cosine := np.linalg.norm(nearest)) > _BLUNT else None


def tip_vectors(kappa: complex, axis: Array, level: float, slowest: float, fastest: float) -> Array:
    """Wave vectors √(a² + κ²)·across + i a·axis, for rates a from the slowest to the fastest.

    They are half of each ring. The other half has the opposite direction across.
    """
    step, count = _TIP_STEP * _TIP_FINER**level, round((_RING + _MORE_IN_A_RING * level) / 2)
    rates = slowest * np.exp(np.arange(0, np.log(fastest / slowest) + step / 2, step))[:, None]
    turns = np.pi * (np.arange(count) + _TWIST * np.arange(len(rates))[:, None]) / count
    across = np.stack([np.cos(turns), np.sin(turns)], axis=-1) @ plane_axes(axis)
    vectors = np.sqrt(rates**2 + kappa**2 + 0j)[..., None] * across + 1j * rates[..., None] * axis
    return vectors.reshape(-1, 3)
