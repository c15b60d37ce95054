"""Ferrers and Legendre functions. SciPy's give out from degree 86 or 646, and near ±1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet
from epw.special.scaled import Scaled, factorial, ldexp

NEAR_ONE = 0.5  # within this distance of ±1 the recurrence runs on differences


def _recur(m: Array, x: Array, gap: Array, steps: Array, column: Array) -> Scaled:
    """F = P_ℓ^(m)(x)/P_ℓ^(m)(1) at ℓ = m[column] + steps, for vectors with Re x ≥ 0.

    (ℓ+m+1) F_(ℓ+1) = (2ℓ+1) x F_ℓ − (ℓ−m) F_(ℓ−1). Near x = 1 this loses ℓ²ε, so there it is
    rearranged for F_(ℓ+1) − F_ℓ, and x − 1 comes from gap = 1 − x², not from the rounded x.
    """
    near = np.abs(x - 1) < NEAR_ONE
    slope = np.where(near, -gap / (1 + x), x)
    value, other = np.full_like(slope, 1 / 8), np.zeros_like(slope)  # 1/8 leaves room for any x
    scale = np.full(len(x), 3)
    bits_a_step = max(16, int(np.frexp(np.abs(slope / 2).max(initial=0))[1]) + 3)
    rescale_every = max(1, 400 // bits_a_step)

    mantissa, exponent = np.empty(len(steps), slope.dtype), np.empty(len(steps), np.int64)
    by_step = np.argsort(steps, kind="stable")
    ends = np.cumsum(np.bincount(steps)).tolist()
    for n, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        if end > start:
            due = by_step[start:end]
            mantissa[due], exponent[due] = value[column[due]], scale[column[due]]
        step = (value * (2 * m + (2 * n + 1)) / (2 * m + (n + 1))) * slope
        step += other * n / (2 * m + (n + 1))
        value, other = np.where(near, value + step, step), np.where(near, step, -value)
        if n % rescale_every == 0:
            shift = np.frexp(np.maximum(np.abs(value), np.abs(other)))[1] + 3
            value, other, scale = ldexp(value, -shift), ldexp(other, -shift), scale + shift
    return Scaled(mantissa, exponent)


def reduced_legendre(
    ell: Array, m: Array, x: Array, gap: Array, plus: ArrayLike = 1, minus: ArrayLike = 1
) -> Scaled:
    """(ℓ−|m|)!/(ℓ+|m|)! · b^|m| · P_ℓ^(|m|)(x), with b = plus for m ≥ 0 and minus otherwise.

    Every Legendre function and harmonic is a multiple of this. `gap` is 1 − x², as accurately
    as the caller knows it. One recurrence serves all the degrees of an order at a point, so a
    table of modes costs about its size.
    """
    x, gap, plus, minus = np.broadcast_arrays(x, gap, plus, minus)
    ell, m, point = np.broadcast_arrays(ell, m, np.arange(x.size).reshape(x.shape))
    pairs, column = np.unique((m * x.size + point).ravel(), return_inverse=True)
    order, point = np.divmod(pairs, max(x.size, 1))
    base = np.where(order >= 0, plus.ravel()[point], minus.ravel()[point])
    order, x, gap = np.abs(order), x.ravel()[point], gap.ravel()[point]
    mirrored, steps = x.real < 0, (ell - np.abs(m)).ravel()

    ratio = _recur(order.astype(float), np.where(mirrored, -x, x), gap, steps, column)
    result = ratio * (Scaled(base, -1) ** order / factorial(order))[column]
    mantissa = np.where(mirrored[column] & (steps % 2 == 1), -result.mantissa, result.mantissa)
    return Scaled(mantissa.reshape(m.shape) + 0.0, result.exponent.reshape(m.shape))


def legendre_polynomials(max_degree: int, x: Array, gap: Array) -> Scaled:
    """P_ℓ(x) for ℓ ≤ max_degree, on a new last axis."""
    return reduced_legendre(np.arange(max_degree + 1), np.array(0), x[..., None], gap[..., None])


def _associated(ell: ArrayLike, m: ArrayLike, x: Array, plus: Array, minus: Array) -> Scaled:
    ell, m = check.modes(ell, m)
    check.common_shape(ell=ell.shape, argument=x.shape)
    positive = np.maximum(m, 0)
    reduced = reduced_legendre(ell, m, x, (1 - x) * (1 + x), plus, minus)
    return reduced * (factorial(ell + positive) / factorial(ell - positive))


@quiet
def _ferrers(ell: ArrayLike, m: ArrayLike, x: ArrayLike) -> Scaled:
    x = check.reals(x, "x")
    check.require(np.abs(x) <= 1, "x", x, "in [-1, 1] (legendre takes any argument)")
    root = np.sqrt((1 - x) * (1 + x))
    return _associated(ell, m, x, -root, root)


@quiet
def _legendre(ell: ArrayLike, m: ArrayLike, w: ArrayLike) -> Scaled:
    w = np.asarray(check.complexes(w, "w") + 0j)  # turns −0 into +0: the cut belongs above
    root = np.sqrt(w - 1) * np.sqrt(w + 1)
    return _associated(ell, m, w, root, root)


def ferrers(ell: ArrayLike, m: ArrayLike, x: ArrayLike) -> Any:
    """The Ferrers function (−1)^m (1−x²)^(m/2) (d/dx)^(ℓ+m) (x²−1)^ℓ / (2^ℓ ℓ!).

    For |m| ≤ ℓ and −1 ≤ x ≤ 1.

    >>> print(f"{ferrers(44, 0, 0.99):.12f}")
    0.223902341223
    """
    return _ferrers(ell, m, x).checked("ferrers")


def log_ferrers(ell: ArrayLike, m: ArrayLike, x: ArrayLike) -> Any:
    """The complex logarithm of `ferrers`: log of the modulus, plus iπ where it is negative.

    >>> print(f"{log_ferrers(200, 200, 0.5).real:.6f}")
    969.871067
    """
    return _ferrers(ell, m, x).complex_log()


def legendre(ell: ArrayLike, m: ArrayLike, w: ArrayLike) -> Any:
    """P_ℓ^m(w) = (w−1)^(m/2) (w+1)^(m/2) (d/dw)^(ℓ+m) (w²−1)^ℓ / (2^ℓ ℓ!), a complex number.

    For |m| ≤ ℓ and any complex w. Both powers are principal, so the only cut is (−1, 1), for odd
    m. On it the function is continuous from above, whatever the sign of a zero imaginary part.

    >>> print(f"{legendre(2, 1, 0.5):.6f}")
    0.000000+1.299038j
    """
    return _legendre(ell, m, w).checked("legendre")


def log_legendre(ell: ArrayLike, m: ArrayLike, w: ArrayLike) -> Any:
    """The complex logarithm of `legendre`: log|P_ℓ^m(w)| + i·arg P_ℓ^m(w).

    >>> print(f"{log_legendre(1000, 0, 3).real:.6f}")
    1758.735754
    """
    return _legendre(ell, m, w).complex_log()
