"""Integrals over ζ against the weight ζ^s e^(−ζ): α_ℓ and incomplete gamma functions."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from epw import _checks
from epw.reference._orders import square_length
from epw.reference._precision import Context, Number, hypergeometric

MAX_EXPANDED_DEGREE = 5_000


@lru_cache(maxsize=512)
def expansion(ell: int) -> tuple[int, ...]:
    """The coefficients of Σ_m (ℓ−m)!/(ℓ+m)! P_ℓ^m(1 + 2u)² in powers of u = ζ/4κ.

    Each summand U_m is a polynomial in v = u(1 + u) with positive integer coefficients. Squaring
    the recurrence in the order gives, with c_m = (ℓ−m)(ℓ+m+1),

        c_m U_m = (m+1)(1 + 4v) U′_{m+1} + c_{m+1} U_{m+2},    U_ℓ = (2ℓ choose ℓ) v^ℓ.
    """
    powers = np.arange(ell + 2).astype(object)
    above, square, total = (np.zeros(ell + 2, dtype=object) for _ in range(3))
    square[ell] = math.comb(2 * ell, ell)
    for m in range(ell - 1, -1, -1):
        total[m:] += square[m:]
        slope = (m + 1) * powers[m:] * square[m:]
        below = slope[1:] + 4 * slope[:-1] + (ell - m - 1) * (ell + m + 2) * above[m:-1]
        above[m:-1] = below // ((ell - m) * (ell + m + 1))
        above, square = square, above
    coefficients = np.zeros(2 * ell + 1, dtype=object)
    for j, c in enumerate((2 * total + square)[ell::-1]):  # Horner's rule in v = u + u²
        coefficients[2 : 2 * j + 1] = coefficients[1 : 2 * j] + coefficients[: max(2 * j - 1, 0)]
        coefficients[1:2] = coefficients[0]
        coefficients[0] = c
    return tuple(coefficients)


def by_moments(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """∫ |P_ℓ(ζ)|² ζ^s e^(−ζ) dζ, power by power. Every term is positive."""
    total, step, shape = ctx.zero, ctx.real(1 / (4 * kappa)), ctx.real(s + 1)
    for n, coefficient in reversed(list(enumerate(expansion(ell)))):
        total = total * (shape + n) * step + coefficient
    return total * ctx.gamma(shape) * (2 * ell + 1) / (4 * ctx.pi)


def _peak(ctx: Context, ell: int, kappa: Fraction) -> Number:
    """Roughly where |P_ℓ(ζ)|² e^(−ζ) is largest. It stands about e^peak or more above ζ = 0."""
    return 2 * ell**2 / (ctx.sqrt_of(kappa**2 + ell**2) + ctx.real(kappa))


def by_quadrature(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """The same integral by the trapezoidal rule in log ζ, for an integrand with a narrow peak."""
    # On ζ^a e^(−ζ) the rule errs by about exp(−2π²/(a·step²)), and the highest power is worst.
    step = ctx.mpf(2 * math.pi / math.sqrt(1.6 * (2 * ell + s + 1) * ctx.prec))
    peak, total = _peak(ctx, ell, kappa), ctx.zero
    for k, sense in (0, 1), (-1, -1):
        term = ctx.inf
        while term > ctx.eps * total:
            zeta = peak * ctx.exp(k * step)
            length = square_length(ctx, ell, 1 + ctx.nudged(zeta) / (2 * kappa))
            term = length * zeta ** ctx.real(s + 1) * ctx.exp(-zeta)
            total, k = total + term, k + sense
    return total * step


@lru_cache(maxsize=8192)
def _alpha(ctx: Context, bits: int, ell: int, kappa: Fraction, s: Fraction) -> Number:
    if ell > 2 * bits and _peak(ctx, ell, kappa) > bits + max(0, -ctx.mag(ctx.real(s + 1))):
        integral = by_quadrature(ctx, ell, kappa, s)
    else:
        allowed = f"at most {MAX_EXPANDED_DEGREE} for so large a kappa or so many digits"
        _checks.require(ell <= MAX_EXPANDED_DEGREE, "ell", ell, allowed)
        integral = by_moments(ctx, ell, kappa, s)
    return 1 / ctx.sqrt(8 * ctx.pi**2 / (2 * ell + 1) * integral)


def alpha(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    return _alpha(ctx, ctx.prec, ell, kappa, s)


def lower_gammas(ctx: Context, a: Fraction, count: int, x: Fraction) -> list[Number]:
    """γ(a + n, x) for 0 ≤ n < count, downwards, so that every step adds positive numbers."""
    top = a + count - 1
    p, q = top.as_integer_ratio()
    edge = ctx.real(x) ** ctx.real(top) * ctx.exp(ctx.real(-x))
    value = ctx.gamma(ctx.real(top))
    if x < 2 * top + 1 or edge > ctx.eps * value:  # or else Γ(top, x) ≤ 2·edge is negligible
        value = edge / ctx.real(top) * hypergeometric(ctx, lambda k: (q, p + (k + 1) * q), None, x)
    values = [value]
    for n in range(count - 2, -1, -1):
        edge /= ctx.real(x)
        values.append((values[-1] + edge) / ctx.real(a + n))
    return values[::-1]


def upper_gammas(ctx: Context, max_degree: int, x: Fraction) -> list[Number]:
    """e^x Γ(2ℓ + 3/2, x) for ℓ ≤ max_degree, upwards from Γ(1/2, x), for the same reason."""
    edge, t = ctx.sqrt_of(x), ctx.real(x)
    if x > ctx.prec:  # the asymptotic series errs by less than its last term, which is under e^(−x)
        value = hypergeometric(ctx, lambda k: (-2 * k - 1, 2), ctx.prec, 1 / x) / edge
    else:
        with ctx.extraprec(int(1.5 * x) + 16):
            (lower,) = lower_gammas(ctx, Fraction(1, 2), 1, x)
            value = (ctx.sqrt(ctx.pi) - lower) * ctx.exp(ctx.real(x))
    values = []
    for n in range(2 * max_degree + 1):
        value, edge = (n + 0.5) * value + edge, edge * t
        values.append(value)
    return values[::2]


def approximate_alpha(ctx: Context, ell: int, kappa: Fraction, upper: Number) -> Number:
    """The approximation of Section 6.3, given upper = e^(2κ) Γ(2ℓ + 3/2, 2κ)."""
    factor = 2 * ctx.sqrt(ctx.pi) * ctx.gamma(ell + 0.5) / ctx.factorial(ell)
    return ctx.real(kappa) ** ell / ctx.sqrt(factor * upper)
