"""The leading behaviour of β_ℓ, α_ℓ and |τ_ℓ| as ℓ → ∞ at a fixed κ."""

from fractions import Fraction
from typing import Any

from epw import _checks
from epw._checks import Array
from epw.reference import _arguments
from epw.reference._precision import Context, Number, evaluate


def _degrees(ell: Any) -> Array:
    return _checks.integers(ell, "ell", 1, _checks.MAX_DEGREE)


def beta_asymptote(ell: Any, kappa: Any, *, digits: int = 50) -> Any:
    """β_ℓ ~ 2√2 κ (2/eκ)^ℓ ℓ^(ℓ+½), for ℓ ≥ 1 and κ > 0 (Lemma 1.4).

    >>> round(float(beta_asymptote(1, 3)), 10)  # 4√2/e
    2.0810403801
    """

    def kernel(ctx: Context, ell: int, kappa: Fraction) -> Number:
        return ctx.sqrt_of(8 * ell * kappa**2) * (ctx.real(2 * ell / kappa) / ctx.e) ** ell

    return evaluate(kernel, digits, ell=_degrees(ell), kappa=_arguments.kappas(kappa))


def alpha_asymptote(ell: Any, kappa: Any, *, weight_exponent: Any = 0.5, digits: int = 50) -> Any:
    """α_ℓ ~ e^(−κ) (eκ/2)^ℓ ℓ^(−ℓ−s/2) / (2^(1+s/2) √π), for ℓ ≥ 1, κ > 0 and s > −1.

    The rate printed in Lemma 5.4 is this one at s = 1, not at the thesis's s = ½.

    >>> round(float(alpha_asymptote(1, 1, weight_exponent=0)), 10)  # 1/(4√π)
    0.1410473959
    """

    def kernel(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
        rate = ctx.real(kappa / (2 * ell)) ** ell * ctx.power(2 * ell, ctx.real(-s / 2))
        return ctx.exp(ctx.real(ell - kappa)) * rate / (2 * ctx.sqrt(ctx.pi))

    kappa, s = _arguments.kappas(kappa), _arguments.weight_exponent(weight_exponent)
    return evaluate(kernel, digits, ell=_degrees(ell), kappa=kappa, weight_exponent=s)


def tau_asymptote(ell: Any, kappa: Any, *, weight_exponent: Any = 0.5, digits: int = 50) -> Any:
    """|τ_ℓ| ~ 2^((3+s)/2) π^(3/2) e^κ ℓ^((s−1)/2) / κ, for ℓ ≥ 1, κ > 0 and s > −1.

    So both uniform bounds of Corollary 5.6 hold only for s = 1.

    >>> round(float(tau_asymptote(1000, 1, weight_exponent=1)), 6)  # 4π^(3/2) e
    60.545139
    """

    def kernel(ctx: Context, ell: int, kappa: Fraction, s: Fraction) -> Number:
        rate = ctx.power(2 * ell, ctx.real((s - 1) / 2))
        return 4 * ctx.sqrt(ctx.pi) ** 3 * ctx.exp(ctx.real(kappa)) / ctx.real(kappa) * rate

    kappa, s = _arguments.kappas(kappa), _arguments.weight_exponent(weight_exponent)
    return evaluate(kernel, digits, ell=_degrees(ell), kappa=kappa, weight_exponent=s)
