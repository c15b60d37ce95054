"""The exact resonances of a box with a constant admittance on each wall, in NumPy alone.

Along an axis of length L between the admittances β and γ, a mode has s = k² with

    (s + κ²βγ) sin(kL)/k + iκ(β + γ) cos(kL) = 0,

and κ² is the sum of the three s. Each rigid mode is followed as the admittances grow from 0.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.modal_sum import WALLS, Array

_STAGES, _NEWTON_STEPS, _STEP = 60, 6, 1e-6
_BEYOND = 1.3  # rigid modes up to so many times the top may come down into the band


def box_resonances(size: Sequence[float], top: float, admittances: Mapping[str, complex]) -> Array:
    """Those up to Re κ = top, in order, without the one that comes from κ = 0."""
    lengths = np.array(size, float)
    orders = np.array([*np.ndindex(*(_BEYOND * top * lengths / np.pi + 2).astype(int))])[1:]
    squares = (np.pi * orders / lengths) ** 2 + 0j
    pairs = np.array([admittances.get(name, 0) for name in WALLS]).reshape(3, 2)

    def misses(s: Array, walls: Array) -> Array:
        kappa, z = np.sqrt(s.sum(axis=1, keepdims=True)), np.sqrt(s) * lengths
        sines = (s + kappa**2 * walls.prod(axis=1)) * lengths * np.sinc(z / np.pi)
        return sines + 1j * kappa * walls.sum(axis=1) * np.cos(z)

    for share in np.linspace(0, 1, _STAGES).repeat(_NEWTON_STEPS):
        left, *moved = (misses(squares + _STEP * e, share * pairs) for e in np.eye(4, 3, -1))
        slopes = np.stack([(own - left) / _STEP for own in moved], axis=-1)
        squares -= np.linalg.solve(slopes, left[..., None])[..., 0]
    if not np.abs(misses(squares, pairs)).max() < 1e-9 * top**2 * lengths.max():
        raise ArithmeticError("a mode was lost on the way")
    kappas = np.sort_complex(np.sqrt(squares.sum(axis=1)))
    return kappas[kappas.real <= top]
