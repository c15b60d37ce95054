"""The growth of β_ℓ, α_ℓ and τ_ℓ, by extrapolation in ℓ."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

import epw
from epw import reference
from epw._checks import Array
from epw.validation.claims.common import Evidence, claim, context, deviation, to_digits, worst

_DEGREES = range(400, 1601, 150)
_DIGITS = 25
# Seven powers of 1/ℓ leave about κ(κ/ℓ)⁸ times the fit's gain: under this up to κ = 50. A wrong
# power of ℓ shows as 0.25.
_TOLERANCE = 1e-4
_FAST_TOLERANCE = 1e-14 * (10 + _DEGREES[-1]) + np.spacing(3e4)  # with the logarithm's rounding


def _limits(values: list[Any], asymptote: Callable[[int], Any]) -> tuple[float, float]:
    """|a| and |b| in log(value/asymptote) = a + b·log ℓ + Σ c_k/ℓ^k: the constant and the rate."""
    ctx = context(_DIGITS)
    rows = [
        [1, ctx.log(ell), *(ctx.mpf(ell / 400) ** -k for k in range(1, len(_DEGREES) - 1))]
        for ell in _DEGREES
    ]
    logs = [
        ctx.log(abs(ctx.convert(value)) / asymptote(ell))
        for ell, value in zip(_DEGREES, values, strict=True)
    ]
    constant, rate = ctx.lu_solve(rows, logs)[:2, 0]
    return float(abs(constant)), float(abs(rate))


def _log_deviation(found: Any, values: list[Any]) -> float:
    ctx = context(_DIGITS)
    return worst(
        abs(ctx.log(value) - complex(log)) for value, log in zip(values, found, strict=True)
    )


@claim("Lemma 1.4", "extrapolation")
def beta_rate(digits: int, kappa: float) -> Evidence:
    """β_ℓ ~ 2√2 κ (2/eκ)^ℓ ℓ^(ℓ+½), in the constant and in the rate."""
    values = list(reference.beta(_DEGREES, kappa, digits=_DIGITS))
    error = worst(_limits(values, lambda ell: reference.beta_asymptote(ell, kappa)))
    return Evidence(
        error, _TOLERANCE, _log_deviation(epw.log_beta(_DEGREES, kappa), values), _FAST_TOLERANCE
    )


def _both_weights(
    name: str, kappa: float, asymptote: Callable[..., Any], printed: Callable[[int], Any]
) -> Evidence:
    """The mended asymptote for s = ½ and 1. The printed rate must hold for 1; ½ is tried."""
    errors: list[float] = []
    fast_errors, printed_rates = [], {}
    for s in (0.5, 1):
        values = list(getattr(reference, name)(_DEGREES, kappa, weight_exponent=s, digits=_DIGITS))
        errors += _limits(values, lambda ell, s=s: asymptote(ell, kappa, weight_exponent=s))  # type: ignore[misc]
        fast_errors.append(
            _log_deviation(getattr(epw, f"log_{name}")(_DEGREES, kappa, weight_exponent=s), values)
        )
        printed_rates[s] = _limits(values, printed)[1]
    error = worst([*errors, printed_rates[1]])
    return Evidence(error, _TOLERANCE, worst(fast_errors), _FAST_TOLERANCE, printed_rates[0.5])


@claim("Definition 5.1", "mpmath")
def alpha_formula(digits: int, kappa: float) -> Evidence:
    """α_ℓ⁻² = 2π ∫ P_ℓ(2z² − 1) ζ^s e^(−ζ) dζ, power by power, equals the defining integral."""
    ctx, errors, fast_errors = context(digits), [], []
    for ell in (0, 1, 7, 30, 400):
        # P_ℓ(1 + 2v) = Σ (ℓ choose k)(ℓ+k choose k) v^k, by Horner, for v = 2t + t², t = z − 1.
        powers = np.zeros(2 * ell + 3, object)
        for k in range(ell, -1, -1):
            powers = 2 * np.roll(powers, 1) + np.roll(powers, 2)
            powers[0] = math.comb(ell, k) * math.comb(ell + k, k)
        for s in (0.5, 1):
            moment, integral = ctx.gamma(s + 1), ctx.zero
            for n, coefficient in enumerate(powers):
                integral, moment = integral + coefficient * moment, moment * (n + s + 1) / kappa / 2
            alpha = 1 / ctx.sqrt(2 * ctx.pi * integral)
            found = reference.alpha(ell, kappa, weight_exponent=s, digits=digits)
            errors.append(abs(ctx.convert(found) / alpha - 1))
            if ell <= 30:  # beyond, α leaves the range of doubles
                fast_errors.append(deviation(epw.alpha(ell, kappa, weight_exponent=s), alpha))
    return to_digits(errors, digits, fast_errors)


@claim("Lemma 5.4", "extrapolation")
def alpha_rate(digits: int, kappa: float) -> Evidence:
    """α_ℓ ~ e^(−κ)/(2^(1+s/2) √π) · (eκ/2)^ℓ ℓ^(−ℓ−s/2) for the weight ζ^s e^(−ζ).

    The printed power ℓ^(−ℓ−½) is off by ℓ^¼ for the thesis's s = ½, and right for s = 1.
    """
    ctx = context(_DIGITS)
    return _both_weights(
        "alpha",
        kappa,
        reference.alpha_asymptote,
        lambda ell: (ctx.e * kappa / (2 * ell)) ** ell / ctx.sqrt(ell),
    )


@claim("Corollary 5.6", "extrapolation")
def tau_bounds(digits: int, kappa: float) -> Evidence:
    """|τ_ℓ| ~ 2^((3+s)/2) π^(3/2) e^κ/κ · ℓ^((s−1)/2).

    For the thesis's s = ½ it falls like ℓ^(−¼), so the printed lower bound fails. Both bounds hold
    for s = 1. Their rigorous enclosures must hold every |τ_ℓ| up to degree 6000, and be attained.
    """
    seen, misses = _both_weights("tau", kappa, reference.tau_asymptote, lambda ell: 1), []
    for s in (0.5, 1):
        least, most = _enclosed(kappa, s)
        found = epw.tau_bounds(kappa, 6000, weight_exponent=s)  # for s = ½ the peak is near 2κ²
        if s == 1:  # τ₋ is attained, and τ₊ is the limit
            limit = float(abs(reference.tau_asymptote(1, kappa, weight_exponent=1)))
            misses += [abs(found[0] / least - 1), found[1] / most - 1, abs(limit / most - 1)]
        else:
            misses += [least, abs(found[1] / most - 1)]
    return dataclasses.replace(seen, fast_error=worst([seen.fast_error, *misses]))


def _enclosed(kappa: float, s: float) -> tuple[float, float]:
    """τ₋ and τ₊, from the outer ends of their enclosures."""
    (least, _), (_, most) = reference.tau_enclosure(kappa, weight_exponent=s, digits=17)
    return float(least), float(most)


def with_lower_bound(
    seen: Evidence, kappa: float, gains: Callable[[epw.HerglotzTransform, Array], Array], power: int
) -> Evidence:
    """Add the verdict on an operator's lower bound τ₋^power over all degrees.

    `gains` applies the operator to coefficients. For s = 1 its least gain must be that bound, which
    is positive. For s = ½ the printed error is the power of ℓ at which the gains fall to 0.
    """
    errors, rates, top = [seen.error], {}, _DEGREES[-1]
    for s in (0.5, 1):
        transform = epw.HerglotzTransform(kappa, top, weight_exponent=s)
        modes = epw.mode_index(np.arange(top + 1), 0)
        found = np.abs(gains(transform, np.ones((top + 1) ** 2))[modes])
        taus = reference.tau(_DEGREES, kappa, weight_exponent=s, digits=_DIGITS)
        errors.append(deviation(found[_DEGREES] / np.abs(taus.astype(complex)) ** power, 1))
        rates[s] = power * _limits(list(taus), lambda ell: 1)[1]
    least, most = (bound**power for bound in _enclosed(kappa, 1))
    errors += [abs(found.min() / least - 1), found.max() / most - 1]
    falls = {s: rate * (not rate <= _TOLERANCE) for s, rate in rates.items()}
    return dataclasses.replace(seen, error=worst([*errors, falls[1]]), printed_error=falls[0.5])
