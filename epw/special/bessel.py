"""Spherical Bessel functions. SciPy's underflow where β_ℓ j_ℓ is still of moderate size."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.special.scaled import Scaled

_TABLE_ENTRIES = 2**20


def bessel_table(max_degree: int, x: Array) -> Scaled:
    """j_ℓ(x) for ℓ ≤ max_degree on a new last axis, for a vector x ≥ 0.

    The upward recurrence is stable while ℓ ≤ x. Beyond, j_ℓ has no zeros and falls, and the
    ratios j_ℓ/j_(ℓ-1) come from the downward continued fraction.
    """
    ell = np.arange(max_degree + 1)[:, None]
    turn = np.minimum(x, max_degree).astype(int)
    rising = np.ones((max_degree + 1, len(x)))  # x·j_ℓ(x), which cannot underflow
    below, rising[0] = np.cos(x), np.sin(x)
    for n in range(turn.max(initial=0)):
        rising[n + 1] = (2 * n + 1) / x * rising[n] - below
        below = rising[n]
    rising[0, x == 0] = 1
    head = Scaled(np.take_along_axis(rising, np.minimum(ell, turn), axis=0).T)
    head = head / np.where(x == 0, 1, x)[:, None]

    ratios, ratio = np.ones_like(rising), np.zeros_like(x)  # j_ℓ/(x·j_(ℓ-1))
    # Past the turning point the error of the start falls like exp(-(2k)^1.5·2/(3√x)).
    start = max_degree + 20 + int(8 * max_degree ** (1 / 3))
    square = np.minimum(x, max_degree) ** 2
    for n in range(start, turn.min(initial=max_degree), -1):
        ratio = 1 / (2 * n + 1 - square * ratio)
        if n <= max_degree:
            ratios[n] = ratio
    falling = (ell > turn).T
    steps = Scaled(np.where(falling, ratios.T, 1)) * np.where(falling, x[:, None], 1)
    return head * steps.cumprod()


def scaled_bessel(ell: Array, x: Array) -> Scaled:
    """j_ℓ(x) with broadcasting; each distinct |x| is worked out once."""
    distinct, column = np.unique(np.abs(x), return_inverse=True)
    ell, column = np.broadcast_arrays(ell, column.reshape(x.shape))
    mantissa, exponent = np.zeros(ell.shape), np.zeros(ell.shape, np.int64)
    max_degree = int(ell.max(initial=0))
    for span in spans(len(distinct), _TABLE_ENTRIES / (max_degree + 1)):
        here = (column >= span.start) & (column < span.stop)
        part = bessel_table(max_degree, distinct[span])[column[here] - span.start, ell[here]]
        mantissa[here], exponent[here] = part.mantissa, part.exponent
    return Scaled(np.where((x < 0) & (ell % 2 == 1), -mantissa, mantissa), exponent)


@quiet
def _checked(ell: ArrayLike, x: ArrayLike) -> Scaled:
    ell, x = check.degrees(ell), check.reals(x, "x")
    check.common_shape(ell=ell.shape, x=x.shape)
    return scaled_bessel(ell, x)


def spherical_bessel(ell: ArrayLike, x: ArrayLike) -> Any:
    """j_ℓ(x) = √(π/2x) J_(ℓ+½)(x), for ℓ ≥ 0 and any real x, with j_ℓ(−x) = (−1)^ℓ j_ℓ(x).

    >>> print(f"{spherical_bessel(0, -2):.12f}")
    0.454648713413
    """
    return _checked(ell, x).checked("spherical_bessel")


def log_spherical_bessel(ell: ArrayLike, x: ArrayLike) -> Any:
    """The complex logarithm of `spherical_bessel`: log|j_ℓ(x)|, plus iπ where j_ℓ(x) < 0.

    >>> print(f"{log_spherical_bessel(300, 5).real:.6f}")
    -1143.013283
    """
    return _checked(ell, x).complex_log()
