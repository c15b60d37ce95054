"""Spherical harmonics of real and complex directions, and the flat axis of modes."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import quiet
from epw.special.legendre_functions import reduced_legendre
from epw.special.scaled import Scaled, factorial


class Polar(NamedTuple):
    """A direction as d₁ + i d₂, d₁ − i d₂, d₃ and 1 − d₃²: no angle, so no branch."""

    plus: Array
    minus: Array
    height: Array
    gap: Array


def real_polar(points: Array) -> Polar:
    """The direction of each point; upwards at the origin."""
    points = np.where(points.any(axis=-1, keepdims=True), points, (0.0, 0.0, 1.0))
    # An exact scaling first, so that subnormal points keep their direction.
    points = np.ldexp(points, -np.frexp(np.abs(points).max(axis=-1, keepdims=True))[1])
    x, y, z = np.moveaxis(points / length(points)[..., None], -1, 0)
    return Polar(x + 1j * y, x - 1j * y, z, x * x + y * y)


def scaled_harmonic(ell: Array, m: Array, d: Polar) -> Scaled:
    square = factorial(ell + np.abs(m)) / factorial(ell - np.abs(m)) * ((2 * ell + 1) / 4 / np.pi)
    return reduced_legendre(ell, m, d.height, d.gap, -d.plus, d.minus) * square.sqrt()


@quiet
def _harmonic(ell: ArrayLike, m: ArrayLike, d: ArrayLike) -> Scaled:
    ell, m = check.modes(ell, m)
    d = check.directions(d, "d")
    check.common_shape(ell=ell.shape, d=d.shape[:-1])
    polar, is_real = real_polar(d.real), ~d.imag.any(axis=-1)
    if not is_real.all():
        # Not normalised: at large |d| the rounding error of d·d is far above ε.
        x, y, z = np.moveaxis(d, -1, 0)
        given = (x + 1j * y, x - 1j * y, z, (1 - z) * (1 + z))
        polar = Polar(*(np.where(is_real, a, b) for a, b in zip(polar, given, strict=True)))
    return scaled_harmonic(ell, m, polar)


def spherical_harmonic(ell: ArrayLike, m: ArrayLike, d: ArrayLike) -> Any:
    """Y_ℓ^m(d) = γ_ℓ^m (−1)^m (d₁ + i d₂)^m P_ℓ^(m)(d₃), with P_ℓ^(m) the m-th derivative.

    For −m, drop the sign and take d₁ − i d₂. γ_ℓ^m = √((2ℓ+1)(ℓ−m)!/(4π(ℓ+m)!)). The direction
    has shape (..., 3) and d·d = 1. A real one is normalised, and a complex one taken as given.

    >>> print(f"{spherical_harmonic(646, 0, (0.6, 0, 0.8)).real:.10f}")
    0.3508517635
    """
    return _harmonic(ell, m, d).checked("spherical_harmonic")


def log_spherical_harmonic(ell: ArrayLike, m: ArrayLike, d: ArrayLike) -> Any:
    """The complex logarithm of `spherical_harmonic`: log|Y_ℓ^m(d)| + i·arg Y_ℓ^m(d).

    >>> print(f"{log_spherical_harmonic(2000, 2000, (0.6, 0, 0.8)).real:.6f}")
    -1020.956049
    """
    return _harmonic(ell, m, d).complex_log()


def modes(max_degree: int) -> tuple[Array, Array]:
    """The degree and order of each mode with ℓ ≤ max_degree; (ℓ, m) stands at ℓ² + ℓ + m.

    >>> modes(1)
    (array([0, 1, 1, 1]), array([ 0, -1,  0,  1]))
    """
    count = check.degree(max_degree, "max_degree") + 1
    require_memory(200 * count**2, f"a table of modes up to max_degree={max_degree}")
    ell = np.repeat(np.arange(count), 2 * np.arange(count) + 1)
    return ell, np.arange(count**2) - ell * (ell + 1)


def mode_index(ell: ArrayLike, m: ArrayLike) -> Any:
    """The place ℓ² + ℓ + m of a mode on the axis of modes, for |m| ≤ ℓ.

    >>> int(mode_index(2, -1))
    5
    """
    ell, m = check.modes(ell, m)
    return (ell * (ell + 1) + m)[()]


def degree_of_modes(coefficients: Array) -> int:
    """L, for an array whose last axis holds the (L+1)² modes."""
    count = coefficients.shape[-1] if coefficients.ndim else 0
    if count == 0 or math.isqrt(count) ** 2 != count:
        raise ValueError(
            f"coefficients must have shape (..., (L+1)²), got shape {coefficients.shape}"
        )
    return math.isqrt(count) - 1
