"""Spherical waves b_ℓ^m and their normalisation β_ℓ (Chapter 1)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._warnings import quiet
from epw.special.bessel import scaled_bessel
from epw.special.harmonics import real_polar, scaled_harmonic
from epw.special.scaled import Scaled


@quiet
def scaled_beta(ell: ArrayLike, kappa: ArrayLike) -> Scaled:
    """β_ℓ⁻² = (1 + ℓ/κ²) j_ℓ² + j_(ℓ+1)² − (2ℓ+2)/κ · j_ℓ j_(ℓ+1): Lemma 1.4 without J_(ℓ−½)."""
    ell, kappa = np.asarray(ell), np.asarray(kappa, float)
    if kappa.ndim == 0 and ell.size > ell.max(initial=0) + 1:  # a table of modes repeats degrees
        return scaled_beta(np.arange(ell.max() + 1), kappa)[ell]
    both = scaled_bessel(ell[..., None] + (0, 1), kappa[..., None])
    this, above = both[..., 0], both[..., 1]
    over = this / kappa
    square = this * this + over * over * ell + above * (above + over * (-2 * ell - 2))
    return Scaled(1.0) / square.sqrt()


def degrees_and_kappas(ell: ArrayLike, kappa: ArrayLike) -> tuple[Array, Array]:
    ell, kappa = check.degrees(ell), check.positives(kappa, "kappa")
    check.common_shape(ell=ell.shape, kappa=kappa.shape)
    return ell, kappa


def beta(ell: ArrayLike, kappa: ArrayLike) -> Any:
    """β_ℓ = 1/‖j_ℓ(κ|x|) Y_ℓ^m‖, with ‖u‖² = ∫ |u|² + |∇u|²/κ² over the unit ball.

    For ℓ ≥ 0 and κ > 0.

    >>> print(f"{beta(6, 6):.10f}")
    20.0956835321
    """
    return scaled_beta(*degrees_and_kappas(ell, kappa)).checked("beta")


def log_beta(ell: ArrayLike, kappa: ArrayLike) -> Any:
    """log β_ℓ, for ℓ ≥ 0 and κ > 0; see `beta`.

    >>> print(f"{log_beta(2000, 6):.8f}")
    11011.21699674
    """
    return scaled_beta(*degrees_and_kappas(ell, kappa)).log()


def ladder(ell: Array, m: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Terms (ℓ′, m′, vector) with ∇(j_ℓ Y_ℓ^m) = κ Σ vector · j_ℓ′ Y_ℓ′^m′.

    No angle appears, so the origin and the poles need no special case. A term that does not
    exist has a zero vector and a harmless (ℓ′, m′).
    """
    for step, top in ((-1, ell), (1, ell + 1)):
        for turn, axis in ((0, (0, 0, -step)), (1, (0.5, -0.5j, 0)), (-1, (-0.5, -0.5j, 0))):
            side = top + step * turn * m
            square = side * (side + step) if turn else top**2 - m**2
            exists = np.abs(m + turn) <= ell + step
            size = np.sqrt(np.where(exists, square / (4.0 * top**2 - 1), 0))
            yield np.where(exists, ell + step, ell), m + turn * exists, size[..., None] * axis


def wave_arguments(
    ell: ArrayLike, m: ArrayLike, points: ArrayLike, kappa: ArrayLike
) -> tuple[Array, Array, Array, Array]:
    (ell, m), points = check.modes(ell, m), check.points(points)
    kappa = check.positives(kappa, "kappa")
    check.common_shape(ell=ell.shape, points=points.shape[:-1], kappa=kappa.shape)
    return ell, m, points, kappa


def unnormalised_wave(ell: Array, m: Array, points: Array, kappa: Array) -> Scaled:
    argument = check.reals(kappa * length(points), "kappa·|points|")
    return scaled_bessel(ell, argument) * scaled_harmonic(ell, m, real_polar(points))


@quiet
def _wave(ell: Array, m: Array, points: Array, kappa: Array) -> Scaled:
    return scaled_beta(ell, kappa) * unnormalised_wave(ell, m, points, kappa)


def spherical_wave(ell: ArrayLike, m: ArrayLike, points: ArrayLike, kappa: ArrayLike) -> Any:
    """b_ℓ^m(x) = β_ℓ j_ℓ(κ|x|) Y_ℓ^m(x/|x|), for |m| ≤ ℓ and any points (..., 3).

    >>> print(f"{spherical_wave(300, 7, (0.6, 0, 0.79), 5).real:.12f}")
    -0.002825405860
    """
    return _wave(*wave_arguments(ell, m, points, kappa)).checked("spherical_wave")


def log_spherical_wave(ell: ArrayLike, m: ArrayLike, points: ArrayLike, kappa: ArrayLike) -> Any:
    """The complex logarithm of `spherical_wave`: log|b_ℓ^m(x)| + i·arg b_ℓ^m(x).

    >>> print(f"{log_spherical_wave(2000, 0, (0, 0, 0.5), 5).real:.4f}")
    -1385.6014
    """
    return _wave(*wave_arguments(ell, m, points, kappa)).complex_log()


@quiet
def spherical_wave_gradient(
    ell: ArrayLike, m: ArrayLike, points: ArrayLike, kappa: ArrayLike
) -> Any:
    """∇b_ℓ^m(x), on a new last axis of length 3, for |m| ≤ ℓ and any points (..., 3).

    >>> spherical_wave_gradient(1, 0, (0, 0, 0), 2).real.round(6)
    array([0.      , 0.      , 1.012312])
    """
    ell, m, points, kappa = wave_arguments(ell, m, points, kappa)
    total = Scaled(0.0)
    for near_ell, near_m, vector in ladder(ell, m):
        total += unnormalised_wave(near_ell, near_m, points, kappa)[..., None] * vector
    return (total * (scaled_beta(ell, kappa) * kappa)[..., None]).checked("spherical_wave")
