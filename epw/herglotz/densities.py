"""The Herglotz densities a_ℓ^m and their reproducing kernel."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.herglotz.normalization import checked_weight, scaled_alpha
from epw.special.harmonics import scaled_harmonic
from epw.special.legendre_functions import legendre_polynomials
from epw.special.scaled import Scaled
from epw.waves.directions import conjugate_polar, direction, mode_arguments


@quiet
def scaled_density(ell: Array, m: Array, nodes: Array, kappa: Any, s: float) -> Scaled:
    return scaled_alpha(ell, kappa, s) * scaled_harmonic(ell, m, conjugate_polar(nodes, kappa))


def herglotz_density(
    ell: ArrayLike,
    m: ArrayLike,
    nodes: ArrayLike,
    kappa: ArrayLike,
    *,
    weight_exponent: float = 0.5,
) -> Any:
    """a_ℓ^m(y) = α_ℓ Y_ℓ^m(conj d(y)), which is Definition 5.1 without Wigner matrices.

    For |m| ≤ ℓ and nodes (..., 4). They are orthonormal for the weight sin θ₁ ζ^s e^(−ζ).

    >>> print(f"{herglotz_density(0, 0, (1, 2, 3, 4), kappa=6).real:.10f}")
    0.1195453433
    """
    s = checked_weight(weight_exponent)
    return scaled_density(*mode_arguments(ell, m, nodes, kappa), s).checked("herglotz_density")


def log_herglotz_density(
    ell: ArrayLike,
    m: ArrayLike,
    nodes: ArrayLike,
    kappa: ArrayLike,
    *,
    weight_exponent: float = 0.5,
) -> Any:
    """The complex logarithm of `herglotz_density`: log|a_ℓ^m(y)| + i·arg a_ℓ^m(y).

    >>> print(f"{log_herglotz_density(2000, 0, (0, 0, 0, 0), kappa=6).real:.4f}")
    -11011.0325
    """
    s = checked_weight(weight_exponent)
    return scaled_density(*mode_arguments(ell, m, nodes, kappa), s).complex_log()


@quiet
def kernel_sum(
    cosine: Array, gap: Array, kappa: float, max_degree: int, s: float, approximate: bool = False
) -> Scaled:
    """Σ_(ℓ≤L) α_ℓ² (2ℓ+1)/4π · P_ℓ(cosine), where gap = 1 − cosine²."""
    ell = np.arange(max_degree + 1)
    weights = scaled_alpha(ell, kappa, s, approximate) ** 2 * ((2 * ell + 1) / (4 * np.pi))
    mantissa, exponent = np.ones(cosine.size, cosine.dtype), np.zeros(cosine.size, np.int64)
    for span in spans(cosine.size, 2**20 / len(ell)):
        terms = legendre_polynomials(max_degree, cosine.ravel()[span], gap.ravel()[span]) * weights
        total = terms.sum()
        mantissa[span], exponent[span] = total.mantissa, total.exponent
    return Scaled(mantissa.reshape(cosine.shape), exponent.reshape(cosine.shape))


@quiet
def _kernel(
    nodes: ArrayLike, other: ArrayLike, kappa: float, max_degree: int | None, s: float
) -> Scaled:
    kappa, other = check.positive(kappa, "kappa"), check.nodes(other, "other")
    first, second = direction(nodes, kappa).conj(), direction(other, kappa)
    check.common_shape(nodes=first.shape[:-1], other=second.shape[:-1])
    cosine = np.asarray((first * second).sum(axis=-1))
    # 1 − (a·b)² = (a×b)·(a×b), which keeps its digits where the two directions nearly agree.
    near = np.abs(first - second).max(axis=-1, initial=0) < 0.5
    gap = np.where(near, (np.cross(first, second) ** 2).sum(axis=-1), (1 - cosine) * (1 + cosine))
    if max_degree is None:  # terms fall like (e·peak/ℓ)^(2ℓ)
        peak = kappa * np.sqrt((np.abs(cosine).max(initial=0) + 1) / 2)
        max_degree = int(peak + 10 * np.sqrt(peak) + 20)
    return kernel_sum(cosine, gap, kappa, check.degree(max_degree, "max_degree"), checked_weight(s))


def reproducing_kernel(
    nodes: ArrayLike,
    other: ArrayLike,
    kappa: float,
    max_degree: int | None = None,
    *,
    weight_exponent: float = 0.5,
) -> Any:
    """K(z, y) = Σ_ℓ Σ_m a_ℓ^m(z) conj a_ℓ^m(y), for z in `nodes` and y in `other` (Prop. 5.14).

    The sum stops at `max_degree`, or without it where the terms no longer count. Its error is
    relative to √(K(z, z) K(y, y)).

    >>> y = (1.0, 2.0, 3.0, 4.0)
    >>> print(f"{reproducing_kernel(y, y, kappa=6).real:.6f}")
    2.859585
    """
    return _kernel(nodes, other, kappa, max_degree, weight_exponent).checked("reproducing_kernel")


def log_reproducing_kernel(
    nodes: ArrayLike,
    other: ArrayLike,
    kappa: float,
    max_degree: int | None = None,
    *,
    weight_exponent: float = 0.5,
) -> Any:
    """The complex logarithm of `reproducing_kernel`: log|K| + i·arg K.

    >>> y = (1.0, 2.0, 3.0, 1000.0)
    >>> print(f"{log_reproducing_kernel(y, y, kappa=6).real:.3f}")
    998.404
    """
    return _kernel(nodes, other, kappa, max_degree, weight_exponent).complex_log()
