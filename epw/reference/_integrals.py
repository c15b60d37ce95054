"""Integrals over ζ against the weight ζ^s e^(−ζ): α_ℓ and incomplete gamma functions."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from epw.reference import _orders, _work
from epw.reference._precision import Context, Number, hypergeometric

_KEPT = 512


@lru_cache(maxsize=_KEPT)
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


def expansion_work(ell: int) -> float:
    return _work.products(ell**2, 5 * ell + 1, 30)


@lru_cache(maxsize=64)
def _gamma(ctx: Context, bits: int, a: Fraction) -> Number:
    if a.denominator > 2:  # Stirling's series needs many Bernoulli numbers
        _work.require(_work.quotients(2 * bits, bits), "digits or the length of weight_exponent")
    return ctx.gamma(ctx.real(a))


def by_moments(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """∫ |P_ℓ(ζ)|² ζ^s e^(−ζ) dζ, power by power. Every term is positive."""
    total, step, shape = ctx.zero, +ctx.real(1 / (4 * kappa)), +ctx.real(s + 1)
    for n, coefficient in reversed(list(enumerate(expansion(ell)))):
        total = total * (shape + n) * step + coefficient
    return total * _gamma(ctx, ctx.prec, s + 1) * (2 * ell + 1) / (4 * ctx.pi)


def _rule(bits: int, ell: int, kappa: Fraction, s: Fraction) -> tuple[float, float, float]:
    """The middle, the step and about the number of nodes of `by_quadrature`."""
    nats, shape = 0.7 * bits + 4, float(s) + 1
    # |P_ℓ(ζ)|² e^(−ζ) is largest at about this ζ.
    ratio = float(min(kappa / max(ell, 1), Fraction(10**300)))
    peak = 2 * ell / (math.hypot(ratio, 1) + ratio)
    if 0 < (share := 4 * peak * (shape + 1)) < 1:  # little is left beside the value at ζ = 0
        nats = max(nats + math.log(share), 4)

    def step(angle: float) -> float:
        """The rule errs by e^(−2π·angle/step) times the integral along the ray at this angle."""
        loss = -math.log(math.cos(angle))
        growth = min(2 * ell * loss, peak * math.expm1(loss)) + (shape + 1) * loss
        return 2 * math.pi * angle / (nats + growth)

    middle, spacing = peak + shape + 1, max(step(1.4 * 0.7**k) for k in range(12))
    reach = math.sqrt(2 * nats / middle)
    left = min(reach + nats / middle, math.log(middle * (1 + nats / (shape + 1))))
    return math.log(middle), spacing, (left + math.log1p(reach + nats / middle)) / spacing


def by_quadrature(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """The same integral by the trapezoidal rule in t, where ζ = exp(t − e^(−t)).

    The value at ζ = 0 is integrated apart, since its tail is endless as s tends to −1.
    """
    (middle, step, _), eps = _rule(ctx.prec, ell, kappa, s), ctx.ldexp(1, -ctx.prec)
    with ctx.extraprec(32):
        shape, scale = ctx.real(s + 1), ctx.real(1 / (2 * kappa))
        origin = _orders.square_length_at(ctx, ell, ctx.one)
        total = origin * _gamma(ctx, ctx.prec, s + 1) / step
        for k, sense in (0, 1), (-1, -1):
            term = last = ctx.inf
            while term > eps * total or term > last:
                t = middle + k * ctx.mpf(step)
                decay = ctx.exp(-t)
                zeta = ctx.exp(t - decay)
                rise = _orders.square_length_at(ctx, ell, 1 + zeta * scale) - origin
                last, term = term, rise * ctx.exp(shape * (t - decay) - zeta) * (1 + decay)
                total, k = total + term, k + sense
        return total * step


def _works(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> tuple[float, float]:
    """The work of `by_moments`, whose expansion serves both runs, and of `by_quadrature`."""
    moments = expansion_work(ell) / 2 + _work.products(10 * ell, ctx.prec) + 2e-5 * ell
    node = _orders.square_length_work(ctx, ell) + _work.products(300, ctx.prec)
    return moments, _rule(ctx.prec, ell, kappa, s)[2] * node


def alpha_work(ctx: Context, degrees: Sequence[int], kappa: Fraction, s: Fraction) -> float:
    kappa = ctx.shortened(kappa)
    works = [_works(ctx, ell, kappa, s) for ell in degrees]
    expanded = [moments for moments, quadrature in works if moments <= quadrature]
    # More expansions than are kept must be made again in the second run.
    return sum(map(min, works)) + (sum(expanded) if len(expanded) > _KEPT else 0)


@lru_cache(maxsize=8192)
def _alpha(ctx: Context, bits: int, ell: int, kappa: Fraction, s: Fraction) -> Number:
    moments, quadrature = _works(ctx, ell, kappa, s)
    _work.require(min(moments, quadrature), "ell or digits")
    if quadrature < moments:
        integral = by_quadrature(ctx, ell, kappa, s)
    else:
        with ctx.extraprec(16):
            integral = by_moments(ctx, ell, kappa, s)
    return 1 / ctx.sqrt(8 * ctx.pi**2 / (2 * ell + 1) * integral)


def alpha(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    return _alpha(ctx, ctx.prec, ell, ctx.shortened(kappa), ctx.shortened(s + 1) - 1)


def lower_gammas(ctx: Context, a: Fraction, count: int, x: Fraction) -> list[Number]:
    """γ(a + n, x) for 0 ≤ n < count, downwards, so that every step adds positive numbers."""
    top = a + count - 1
    p, q = top.as_integer_ratio()
    edge = ctx.real(x) ** ctx.real(top) * ctx.exp(ctx.real(-x))
    value = _gamma(ctx, ctx.prec, top)
    if x < 2 * top + 1 or edge > ctx.eps * value:  # or else Γ(top, x) ≤ 2·edge is negligible
        work = _work.products(
            6 * float(x), ctx.prec + 1.5 * float(x), min(_work.length(x), ctx.prec)
        )
        _work.require(work, "digits or the length of kappa and zeta")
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
