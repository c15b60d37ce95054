"""Bounds on |τ_ℓ| for every ℓ ≥ 2κ², which leave finitely many degrees to compute.

With T = 4π^(3/2) e^κ/κ, for the weight sin θ₁ ζ^s e^(−ζ),

    |τ_ℓ| ≤ T (2ℓ + 1)^((s−1)/2)                                          for 0 ≤ s ≤ 1,
    |τ_ℓ| ≥ T √(2ℓ (2ℓ + 1 − 2κ − 2κ²))/(2ℓ + 1) · (1 − κ²/(4ℓ + 6))      for s = 1.

The first does not increase with ℓ, and the second is positive and increases. They come from

    |τ_ℓ|² = 32π³ S f² q/(2ℓ + 1)²,

where f is j_ℓ(κ) over the first term of its series, q = 1/(β_ℓ j_ℓ(κ))² as in `beta`, and
S = (2κ)^2ℓ α_ℓ⁻²/(2π C(2ℓ, ℓ) (2ℓ)!), which `alpha_tau_rates` squeezes between moments M_n.

Checked for all ℓ ≥ 2κ²: the factors of |τ_ℓ|², the signs that bound them, and both bounds.
Argued: the induction on ℓ for the constant, and the bounds on the sums of the moments.
Quoted: Leibniz's bound for alternating series; Wendel's Γ(x + s) ≤ x^s Γ(x) for 0 ≤ s ≤ 1.
"""

import sympy as sp
from sympy import Rational, binomial, exp, factorial, gamma, pi

from proofs import definitions as df
from proofs.alpha_tau_rates import kappa, moment_term, s, shape
from proofs.strength import rests_on

ell, n = sp.symbols("ell n", positive=True)
k, gap, u, v = sp.symbols("k gap u v", nonnegative=True)
LOWEST_F = 1 - kappa**2 / (4 * ell + 6)
LOWEST_S = exp(2 * kappa) * (2 * ell + 1 - 2 * kappa - 2 * kappa**2)


def in_the_tail(expression):
    """An expression at any ℓ ≥ 2κ², in a form whose sign SymPy can see."""
    return sp.factor(expression.subs(ell, 2 * kappa**2 + gap))


def square(big_s, f, q):
    """|τ_ℓ|²."""
    return 32 * pi**3 * big_s * f**2 * q / (2 * ell + 1) ** 2


@rests_on("beta.norm_is_the_quadratic_form")
def test_factorials_cancel():
    """With S = f = q = 1, the two sides agree at ℓ = 0 and have the same ratio from ℓ to ℓ + 1."""
    alpha = (2 * kappa) ** ell / sp.sqrt(2 * pi * binomial(2 * ell, ell) * factorial(2 * ell))
    modulus = df.tau(ell, alpha, 1 / df.bessel_term(ell, 0, kappa)) / sp.I**ell
    quotient = modulus**2 / square(1, 1, 1)
    assert quotient.subs(ell, 0) == 1
    assert sp.simplify(df.ratio(quotient.subs(ell, ell + 1), quotient)) == 1


@rests_on()
def test_series_alternates():
    """Each term of f is at most an eighth of the last, so 7/8 ≤ 1 − κ²/(4ℓ + 6) ≤ f ≤ 1."""
    factor = df.ratio(df.bessel_term(ell, k + 1, kappa), df.bessel_term(ell, k, kappa))
    assert factor.is_negative
    assert in_the_tail(factor + Rational(1, 8)).is_positive
    assert sp.cancel(1 + factor.subs(k, 0) - LOWEST_F) == 0


@rests_on("series_alternates")
def test_quotient_of_bessel_functions():
    """So a = κ j_{ℓ+1}/j_ℓ lies in (0, 2/7), as does the same quotient b one degree up."""
    first = kappa * df.ratio(df.bessel_term(ell + 1, 0, kappa), df.bessel_term(ell, 0, kappa))
    assert first.is_positive
    assert in_the_tail(Rational(2, 7) - first / Rational(7, 8)).is_positive


@rests_on("quotient_of_bessel_functions")
def test_quadratic_form():
    """j_ℓ + j_{ℓ+2} = (2ℓ + 3)/κ j_{ℓ+1} gives κ² q = ℓ + a (1 + a − b), between ℓ and ℓ + ½."""
    assert df.cancels(
        df.bessel_term(ell, k, kappa),
        df.bessel_term(ell + 2, k - 1, kappa),
        -(2 * ell + 3) / kappa * df.bessel_term(ell + 1, k, kappa),
    )
    a, b = sp.symbols("a b")
    excess = a * (1 + a - b)
    form = kappa**2 * df.beta_form(ell, kappa, 1, a / kappa)
    assert df.vanishes(form - ell - excess.subs(b, 2 * ell + 3 - kappa**2 / a))
    excess = excess.subs({a: Rational(2, 7) / (1 + u), b: Rational(2, 7) / (1 + v)})
    assert sp.factor(excess).is_positive
    assert sp.factor(df.HALF - excess).is_positive


@rests_on()
def test_moments():
    """(2κ)^n M_n/n! = Σ_{k≤n} (2κ)^k/k! · Γ(n − k + 1 + s)/Γ(n − k + 1).

    By Wendel's inequality the last factor is at most (n + 1)^s, and the sum e^(2κ) (n + 1)^s.
    """
    stated = (2 * kappa) ** k / factorial(k) * gamma(n - k + 1 + s) / gamma(n - k + 1)
    assert df.ratio((2 * kappa) ** n * moment_term(n, k) / factorial(n), stated) == 1


@rests_on("moments", "alpha_tau_rates.squeeze_for_all_degrees")
def test_moments_from_below():
    """For s = 1 that factor is n + 1 − k, so the terms past k = n would only lower the sum.

    From this the squeeze takes ℓ (2κ)^2ℓ M_{2ℓ−2}/(2ℓ)!, which is at most 2κ² e^(2κ).
    """
    weight, index = (2 * kappa) ** k / factorial(k), sp.Symbol("index", integer=True)
    term = (2 * kappa) ** n * moment_term(n, k).subs(shape, 2) / factorial(n)
    assert df.ratio(term, weight) == n + 1 - k
    total = sum(
        sp.summation((weight * part).subs(k, index), (index, 0, sp.oo))
        for part in (2 * ell + 1, -k)
    )
    lower_moment = exp(2 * kappa) * (2 * ell - 1) * factorial(2 * ell - 2)  # times (2κ)^(2−2ℓ)
    taken = df.ratio(ell * (2 * kappa) ** 2 * lower_moment, factorial(2 * ell))
    assert df.vanishes(total - taken - LOWEST_S)


@rests_on(
    "factorials_cancel", "quadratic_form", "moments", "alpha_tau_rates.squeeze_for_all_degrees"
)
def test_upper_bound():
    """Take the largest S, f and q."""
    largest = square(exp(2 * kappa) * (2 * ell + 1) ** s, 1, (ell + df.HALF) / kappa**2)
    assert sp.simplify(largest / df.tau_above(ell, kappa, s) ** 2) == 1


@rests_on("factorials_cancel", "quadratic_form", "moments_from_below")
def test_lower_bound():
    """Take the least S, f and q. That S is positive, as 2κ² + 1 − 2κ = κ² + (κ − 1)²."""
    assert df.vanishes(
        in_the_tail(LOWEST_S / exp(2 * kappa)) - 2 * gap - kappa**2 - (kappa - 1) ** 2
    )
    assert (
        sp.cancel(square(LOWEST_S, LOWEST_F, ell / kappa**2) / df.tau_below(ell, kappa) ** 2) == 1
    )


@rests_on("lower_bound")
def test_lower_bound_increases():
    """Its square is a constant times three positive factors that increase."""
    factors = (ell / (2 * ell + 1), LOWEST_S / (2 * ell + 1), LOWEST_F**2)
    assert not sp.cancel(df.tau_below(ell, kappa) ** 2 / sp.prod(factors)).has(ell)
    assert all(in_the_tail(factor.diff(ell)).is_positive for factor in factors)
