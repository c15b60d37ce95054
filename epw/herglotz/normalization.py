"""α_ℓ, exact and as the thesis approximates it, and τ_ℓ."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.special.gamma import gamma_terms, half_gammas
from epw.special.scaled import Scaled, factorial, power_of_i
from epw.waves.spherical import degrees_and_kappas, scaled_beta

# The trapezoid rule in log ζ, in units of the peak's width. For the widest peak, ζe^(−ζ), the
# step leaves e^(−π²/0.25) ≈ 1e-17, and so does the range.
_STEP = 0.25
_GRID = np.arange(-50, 12, _STEP)


@functools.lru_cache(maxsize=16)
def moments(max_degree: int, kappa: float, s: float) -> Scaled:
    """M_j = ∫ (z² − 1)^j ζ^s e^(−ζ) dζ for j ≤ max_degree, each integrated about its own peak.

    Gauss–Laguerre would be exact, but SciPy's weights underflow from 196 nodes.
    """
    j = np.arange(max_degree + 1)
    peak = 1.5 * j + s + 1
    for _ in range(8):
        peak = j + s + 1 + j * peak / (peak + 4 * kappa)
    t = _GRID / np.sqrt(peak)[:, None]
    rise, share = np.expm1(t), (peak / (peak + 4 * kappa))[:, None]
    logs = (j + s + 1)[:, None] * t + j[:, None] * np.log1p(share * rise) - peak[:, None] * rise
    area = np.exp(logs).sum(axis=1) * _STEP * peak ** (s / 2) * peak ** ((s + 1) / 2)
    peak[0], area[0] = 0, math.gamma(s + 1)
    height = Scaled(peak) * (peak + 4 * kappa) / kappa / kappa / 4
    return height**j * Scaled.exp(-peak) * area


def norm_terms(ell: Array, table: Scaled) -> Scaled:
    """2π C(ℓ,j) C(ℓ+j,j) M_j, with j on a new last axis. All are positive, and sum to α_ℓ⁻²."""
    ell, j = ell[:, None], np.arange(len(table.exponent))
    weights = factorial(ell + j) / factorial(np.abs(ell - j)) * (j <= ell)
    return weights * (table / factorial(j) ** 2 * (2 * np.pi))


def _exact(ell: Array, kappa: float, s: float) -> Scaled:
    table = moments(int(ell[-1]), kappa, s)
    return norm_terms(ell, table).sum()


def _approximate(ell: Array, kappa: float, s: float) -> Scaled:
    """2√π e^(2κ) Γ(ℓ+½) Γ(2ℓ+3/2, 2κ)/(ℓ! κ^(2ℓ))."""
    count = 2 * int(ell[-1]) + 2
    terms = gamma_terms(count, np.array(2 * kappa)) * (np.arange(count) <= 2 * ell[:, None] + 1)
    gammas = half_gammas(count)
    upper = terms.sum() * gammas[2 * ell + 1]
    return (
        upper * gammas[ell] * (2 * np.sqrt(np.pi)) / (factorial(ell) * Scaled(kappa) ** (2 * ell))
    )


@quiet
def scaled_alpha(ell: Array, kappa: Any, s: float, approximate: bool = False) -> Scaled:
    inverse_square = _approximate if approximate else _exact
    ell, kappa = np.broadcast_arrays(ell, kappa)
    mantissa, exponent = np.ones(ell.shape), np.zeros(ell.shape, np.int64)
    for value in np.unique(kappa).tolist():
        here = kappa == value
        distinct, which = np.unique(ell[here], return_inverse=True)
        # Long rows of terms are summed a few at a time, against one table of moments.
        parts = [
            inverse_square(np.append(distinct[span], distinct[-1]), value, s)[:-1]
            for span in spans(len(distinct), 2**18 / (distinct[-1] + 1))
        ]
        mantissa[here] = np.concatenate([part.mantissa for part in parts])[which]
        exponent[here] = np.concatenate([part.exponent for part in parts])[which]
    return Scaled(1.0) / Scaled(mantissa, exponent).sqrt()


def checked_weight(weight_exponent: float, approximate: bool = False) -> float:
    s = check.weight_exponent(weight_exponent)
    check.thesis_weight(approximate, s)
    return s


def alpha(
    ell: ArrayLike, kappa: ArrayLike, *, weight_exponent: float = 0.5, approximate: bool = False
) -> Any:
    """α_ℓ, with α_ℓ⁻² = 2π ∫ P_ℓ(2z² − 1) ζ^s e^(−ζ) dζ and z = 1 + ζ/2κ (Definition 5.1).

    For ℓ ≥ 0, κ > 0 and s = `weight_exponent` > −1. `approximate` gives the incomplete-gamma
    formula of Section 6.3 instead, for s = ½; it can be off by orders of magnitude.

    >>> print(f"{alpha(6, 6):.12f}")
    0.012041749461
    """
    s = checked_weight(weight_exponent, approximate)
    return scaled_alpha(*degrees_and_kappas(ell, kappa), s, approximate).checked("alpha")


def log_alpha(
    ell: ArrayLike, kappa: ArrayLike, *, weight_exponent: float = 0.5, approximate: bool = False
) -> Any:
    """log α_ℓ; see `alpha`.

    >>> print(f"{log_alpha(2000, 6):.8f}")
    -11013.91414129
    """
    s = checked_weight(weight_exponent, approximate)
    return scaled_alpha(*degrees_and_kappas(ell, kappa), s, approximate).log()


@quiet
def scaled_tau(ell: ArrayLike, kappa: ArrayLike, weight_exponent: float) -> Scaled:
    ell, kappa = degrees_and_kappas(ell, kappa)
    product = scaled_alpha(ell, kappa, checked_weight(weight_exponent)) * scaled_beta(ell, kappa)
    return Scaled(4 * np.pi * power_of_i(ell) / product.mantissa, -product.exponent)


def tau(ell: ArrayLike, kappa: ArrayLike, *, weight_exponent: float = 0.5) -> Any:
    """τ_ℓ = 4π i^ℓ/(α_ℓ β_ℓ), for ℓ ≥ 0, κ > 0 and s = `weight_exponent` > −1.

    >>> print(f"{abs(tau(800, 6)):.9f}")
    230.981129516
    """
    return scaled_tau(ell, kappa, weight_exponent).checked("tau")


def log_tau(ell: ArrayLike, kappa: ArrayLike, *, weight_exponent: float = 0.5) -> Any:
    """The complex logarithm of `tau`: log|τ_ℓ| + i·arg(i^ℓ).

    >>> print(f"{log_tau(1, 6):.4f}")
    1.7875+1.5708j
    """
    return scaled_tau(ell, kappa, weight_exponent).complex_log()


def tau_bounds(kappa: float, max_degree: int, *, weight_exponent: float = 0.5) -> tuple[Any, Any]:
    """The least and greatest |τ_ℓ| for ℓ ≤ max_degree.

    Over all degrees, both bounds exist only for `weight_exponent` = 1: |τ_ℓ| goes like
    ℓ^((s−1)/2).

    >>> print("%.4f %.4f" % tau_bounds(6, 24))
    4.9368 256.2276
    """
    ell = np.arange(check.degree(max_degree, "max_degree") + 1)
    taus = scaled_tau(ell, check.positive(kappa, "kappa"), weight_exponent)
    logs = taus.log()
    lower, upper = np.abs(taus[[logs.argmin(), logs.argmax()]].checked("tau"))
    return lower, upper
