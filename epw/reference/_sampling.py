"""The Christoffel function and the distribution of ζ."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from epw.reference import _arguments, _integrals, _orders, _work
from epw.reference._herglotz import MAX_SUMMED_DEGREE
from epw.reference._precision import Context, Number, evaluate, guarded
from epw.reference._waves import height

MAX_CDF_DEGREE = 500


def _evaluate(
    kernel: Callable[..., Number],
    zeta: Any,
    kappa: Any,
    max_degree: Any,
    weight_exponent: Any,
    approximate: bool,
    digits: int,
    limit: int = MAX_SUMMED_DEGREE,
) -> Any:
    return evaluate(
        kernel,
        digits,
        zeta=_arguments.zetas(zeta),
        kappa=_arguments.kappas(kappa),
        max_degree=_arguments.degrees(max_degree, "max_degree", limit),
        weight_exponent=_arguments.weight_exponent(weight_exponent, approximate),
    )


def _require(ctx: Context, top: int, work: float = 0) -> None:
    """Refuse a sum over the degrees that is too long, given the work of its α_ℓ."""
    work += sum(_orders.square_length_work(ctx, ell) for ell in range(top + 1))
    _work.require(work, "max_degree or digits")


def _alphas(ctx: Context, kappa: Fraction, top: int, s: Fraction) -> list[Number]:
    _require(ctx, top, _integrals.alpha_work(ctx, range(top + 1), kappa, s))
    return [_integrals.alpha(ctx, ell, kappa, s) for ell in range(top + 1)]


def _approximate_alphas(ctx: Context, kappa: Fraction, top: int, s: Fraction) -> list[Number]:
    _require(ctx, top)
    uppers = _integrals.upper_gammas(ctx, top, 2 * kappa)
    return [_integrals.approximate_alpha(ctx, ell, kappa, g) for ell, g in enumerate(uppers)]


def _diagonal(ctx: Context, z: Fraction, alphas: list[Number]) -> Number:
    at = ctx.real(z)
    return ctx.fsum(a**2 * _orders.square_length_at(ctx, ell, at) for ell, a in enumerate(alphas))


def _density(ctx: Context, zeta: Fraction, kappa: Fraction, top: int, s: Fraction) -> Number:
    if not zeta and s < 0:
        return ctx.inf
    weight = 8 * ctx.pi**2 * ctx.real(zeta) ** ctx.real(s) * ctx.exp(ctx.real(-zeta))
    return (
        weight * _diagonal(ctx, height(zeta, kappa), _alphas(ctx, kappa, top, s)) / (top + 1) ** 2
    )


def _approximate_density(
    ctx: Context, zeta: Fraction, kappa: Fraction, top: int, s: Fraction
) -> Number:
    x, uppers = ctx.sqrt_of(2 * kappa + zeta), _integrals.upper_gammas(ctx, top, 2 * kappa)
    total = ctx.fsum((2 * ell + 1) * x ** (4 * ell + 1) / g for ell, g in enumerate(uppers))
    return total * ctx.exp(ctx.real(-zeta)) / (top + 1) ** 2


def _cdf(ctx: Context, zeta: Fraction, kappa: Fraction, top: int, s: Fraction) -> Number:
    if not zeta:
        return ctx.zero
    lowers = _integrals.lower_gammas(ctx, s + 1, 2 * top + 1, zeta)
    moments = [g / ctx.real(4 * kappa) ** n for n, g in enumerate(lowers)]
    total = ctx.fsum(
        (2 * ell + 1) * a**2 * ctx.fdot(zip(_integrals.expansion(ell), moments, strict=False))
        for ell, a in enumerate(_alphas(ctx, kappa, top, s))
    )
    return 2 * ctx.pi * total / (top + 1) ** 2


def _approximate_cdf(
    ctx: Context, zeta: Fraction, kappa: Fraction, top: int, s: Fraction
) -> Number:
    def complement() -> tuple[Number, Number]:
        far, near = (_integrals.upper_gammas(ctx, top, 2 * kappa + x) for x in (zeta, 0))
        total = ctx.fsum((2 * ell + 1) * far[ell] / near[ell] for ell in range(top + 1))
        return 1 - total * ctx.exp(ctx.real(-zeta)) / (top + 1) ** 2, 1

    return guarded(ctx, complement) if zeta else ctx.zero


def christoffel(
    zeta: Any,
    kappa: Any,
    max_degree: Any,
    *,
    weight_exponent: Any = 0.5,
    approximate: bool = False,
    digits: int = 50,
) -> Any:
    """μ_N(ζ) = 1 / Σ_{ℓ≤L} α_ℓ² Σ_m (γ_ℓ^m P_ℓ^m(1 + ζ/2κ))², for ζ ≥ 0, L = max_degree ≤ 2000.

    `approximate` selects the approximate α_ℓ of `alpha`.

    >>> round(float(1 / christoffel(10, 6, 24, approximate=True)), 9)
    116.042987126
    """

    def kernel(ctx: Context, zeta: Fraction, kappa: Fraction, top: int, s: Fraction) -> Number:
        alphas = (_approximate_alphas if approximate else _alphas)(ctx, kappa, top, s)
        return 1 / _diagonal(ctx, height(zeta, kappa), alphas)

    return _evaluate(kernel, zeta, kappa, max_degree, weight_exponent, approximate, digits)


def zeta_density(
    zeta: Any,
    kappa: Any,
    max_degree: Any,
    *,
    weight_exponent: Any = 0.5,
    approximate: bool = False,
    digits: int = 50,
) -> Any:
    """ρ̂_N(ζ) = 8π² ζ^s e^(−ζ) / (N μ_N(ζ)) with N = (L+1)², for ζ ≥ 0, L = max_degree ≤ 2000.

    It is infinite at ζ = 0 if s < 0. With `approximate` it is the derivative of the approximate
    `zeta_cdf`.

    >>> round(float(zeta_density(1, 6, 0, weight_exponent=1)), 12)  # ζ e^(−ζ)
    0.367879441171
    """
    kernel = _approximate_density if approximate else _density
    return _evaluate(kernel, zeta, kappa, max_degree, weight_exponent, approximate, digits)


def zeta_cdf(
    zeta: Any,
    kappa: Any,
    max_degree: Any,
    *,
    weight_exponent: Any = 0.5,
    approximate: bool = False,
    digits: int = 50,
) -> Any:
    """Υ_N(ζ), the integral of `zeta_density` from 0 to ζ ≥ 0, for L = max_degree ≤ 500.

    With `approximate`, for s = ½ only and L ≤ 2000, it is the substitute of Section 6.3:

        Υ̂_N(ζ) = 1 − Σ_{ℓ≤L} (2ℓ+1)/N · Γ(2ℓ+3/2, 2κ+ζ) / Γ(2ℓ+3/2, 2κ)

    >>> round(float(zeta_cdf(10, 6, 24, approximate=True)), 12)
    0.200928521996
    """
    kernel, limit = (_approximate_cdf, MAX_SUMMED_DEGREE) if approximate else (_cdf, MAX_CDF_DEGREE)
    return _evaluate(kernel, zeta, kappa, max_degree, weight_exponent, approximate, digits, limit)
