"""The size of Theorem B."""

import itertools
from fractions import Fraction
from typing import Any

from epw.reference import _arguments, _integrals, _work
from epw.reference._precision import Context, Number, evaluate

MAX_DEGREE = 200
_FACTOR = Fraction(652, 100)


def _mode_law(
    ctx: Context, ell: int, zeta: Number, kappa: Fraction, s: Fraction
) -> tuple[Number, Number]:
    """f_ℓ(ζ) and F_ℓ(ζ), from the powers of ζ in Σ_m |a_ℓ^m|², each integrated on its own."""
    step, shape = +ctx.real(1 / (4 * kappa)), +ctx.real(s + 1)
    lowers = _integrals.lower_gammas(ctx, s + 1, 2 * ell + 1, ctx.nudged(zeta))
    value = part = whole = ctx.zero
    for n, coefficient in reversed(list(enumerate(_integrals.expansion(ell)))):
        value = value * step * zeta + coefficient
        part = part * step + coefficient * lowers[n]
        whole = whole * step * (shape + n) + coefficient
    whole *= ctx.gamma(shape)
    return value * zeta ** ctx.real(s) * ctx.exp(-zeta) / whole, part / whole


def _median(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
    """It lies between the medians of the gamma laws of the lowest and the highest power."""

    def excess(zeta: Number) -> Number:
        return _mode_law(ctx, ell, zeta, kappa, s)[1] - 0.5

    return ctx.findroot(excess, (0.5, 2 * ell + 2), solver="ridder", maxsteps=ctx.prec)


def _size(
    ctx: Context, kappa: Fraction, top: int, eta: Fraction, delta: Fraction, s: Fraction
) -> int:
    nats = ctx.prec - 2 * ctx.ln(ctx.real(eta))
    last = int(min(top + ctx.sqrt(ctx.real(kappa) * nats) + nats / 8, 1e6))  # about
    _work.require(last * _integrals.expansion_work(last), "kappa or digits, or raise accuracy")
    zeta, damping = _median(ctx, top, kappa, s), ctx.real(eta**2 / 4)
    total = own = dimension = ctx.zero
    for ell in itertools.count():
        density, cdf = _mode_law(ctx, ell, zeta, kappa, s)
        weight = (2 * ell + 1) / (cdf + damping)
        total, dimension = total + weight * density, dimension + weight * cdf
        if ell <= top:
            own += (2 * ell + 1) * density
        elif weight * density < ctx.eps * total and weight * cdf < ctx.eps * dimension:
            break
    largest = (top + 1) ** 2 * total / own
    return int(ctx.ceil(ctx.real(_FACTOR) * largest * ctx.ln(2 * dimension / ctx.real(delta))))


def sufficient_size(
    kappa: Any,
    max_degree: Any,
    accuracy: Any,
    *,
    failure: Any = 0.01,
    weight_exponent: Any = 0.5,
    digits: int = 50,
) -> Any:
    """The integer ⌈6.52 R ln(2d/δ)⌉ of `epw.sufficient_size`, for max_degree ≤ 200.

    >>> sufficient_size(2, 4, "0.01", digits=15)
    103215
    """
    reals = _arguments.reals
    return evaluate(
        _size,
        digits,
        kappa=_arguments.kappas(kappa),
        max_degree=_arguments.degrees(max_degree, "max_degree", MAX_DEGREE),
        accuracy=reals(accuracy, "accuracy", lambda x: 0 < x <= 1, "greater than 0 and at most 1"),
        failure=reals(failure, "failure", lambda x: 0 < x <= 0.5, "greater than 0 and at most 0.5"),
        weight_exponent=reals(
            weight_exponent, "weight_exponent", lambda x: 0 <= x <= 1, "from 0 to 1"
        ),
    )
