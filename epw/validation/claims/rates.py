"""The growth of β_ℓ, α_ℓ and τ_ℓ, by extrapolation in ℓ."""

from collections.abc import Callable
from typing import Any

import numpy as np

import epw
from epw import reference
from epw.validation.claims.common import Evidence, claim, context, worst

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


@claim("Lemma 1.4", "extrapolation in ℓ")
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


@claim("Lemma 5.4", "extrapolation in ℓ")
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


@claim("Corollary 5.6", "extrapolation in ℓ")
def tau_bounds(digits: int, kappa: float) -> Evidence:
    """|τ_ℓ| ~ 2^((3+s)/2) π^(3/2) e^κ/κ · ℓ^((s−1)/2).

    For the thesis's s = ½ it falls like ℓ^(−¼), so the printed lower bound fails. Both bounds hold
    for s = 1.
    """
    return _both_weights("tau", kappa, reference.tau_asymptote, lambda ell: 1)
