"""The rates of α_ℓ and τ_ℓ, which correct Lemma 5.4 and Corollary 5.6.

For the weight sin θ₁ ζ^s e^(−ζ) with s > −1, as ℓ → ∞,

    α_ℓ ~ e^(−κ)/(2^(1+s/2) √π) · (eκ/2)^ℓ ℓ^(−ℓ−s/2),
    |τ_ℓ| ~ 2^((3+s)/2) π^(3/2) e^κ/κ · ℓ^((s−1)/2).

The thesis has s = ½, for which |τ_ℓ| decays like ℓ^(−1/4) and has the infimum 0. Its printed rate
and both bounds of Corollary 5.6 hold for s = 1, and for no other s.

The proof squeezes α_ℓ⁻² between moments M_n = ∫ z^n ζ^s e^(−ζ) dζ, where z = 1 + ζ/2κ:

    M_2ℓ − ℓ M_{2ℓ−2} ≤ α_ℓ⁻²/(2π C(2ℓ, ℓ)) ≤ M_2ℓ.

Checked for all ℓ, κ and s: the leading coefficient, the terms of the moments, and every limit.
Checked up to degree 8: the squeeze, and the binomial sum in the account of the printed proof.
Argued: the squeeze for all degrees; the sum of the moments' terms; the passage from the rates to
the bounds and to Lemma 5.7.
Quoted: Stirling's formula; Bernoulli's inequality; dominated convergence for series.
"""

import sympy as sp
from sympy import binomial, exp, factorial, gamma, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, n, k, kappa, shape = sp.symbols("ell n k kappa shape", positive=True)
s = shape - 1
HALF = df.HALF


def moment_term(power, index):
    """Term `index` of M_power, from the binomial expansion of z^power."""
    return binomial(power, index) * (2 * kappa) ** (index - power) * gamma(power - index + shape)


def term_rate(ell, kappa, r):
    """The asymptote of (2ℓ + 1) β_ℓ² j_ℓ(κr)², in Lemma 5.7."""
    return 2 * kappa**2 * r ** (2 * ell)


def printed_constant(degree, m):
    """C_ℓ^m in the proof of Lemma 5.4. The integral of order m is within e^(±2κ) of it."""
    top = (2 * degree + 1) * gamma(degree + HALF) ** 2 * gamma(2 * degree + 3 * HALF)
    bottom = 4 * pi**2 * kappa ** (2 * degree) * factorial(degree + m) * factorial(degree - m)
    return exp(2 * kappa) * top / bottom


@rests_on("orthogonality.densities", "legendre_bounds.each_factor_is_bounded")
def test_squeeze_for_all_degrees():
    """z^2ℓ − ℓ z^(2ℓ−2) ≤ P_ℓ(2z² − 1)/C(2ℓ, ℓ) ≤ z^2ℓ for z ≥ 1.

    `legendre_bounds` puts the middle between (z² − 1)^ℓ and (z² − ½)^ℓ. Bernoulli's inequality,
    (1 − x)^ℓ ≥ 1 − ℓx at x = 1/z², does the rest.
    """
    leading = 2**ell * df.derivative_at_one(ell, ell) / factorial(ell)
    assert df.ratio(leading, binomial(2 * ell, ell)) == 1


def test_squeeze():
    """The two gaps have no negative coefficient as polynomials in u = z² − 1."""
    u = sp.Symbol("u")
    for degree in range(1, 9):
        middle = df.rodrigues(degree, 0, 1 + 2 * u) / binomial(2 * degree, degree)
        upper = (1 + u) ** degree
        for gap in (upper - middle, middle - upper + degree * (1 + u) ** (degree - 1)):
            assert min(sp.Poly(gap, u).all_coeffs()) >= 0


@rests_on()
def test_moments():
    """The terms of M_n have the ratio 2κ/(k + 1) · (n − k)/(n − k + s).

    The last factor tends to 1, and for k < n it is at most max(1, 1/(1 + s)). By dominated
    convergence, M_n is asymptotic to its first term times Σ (2κ)^k/k! = e^(2κ).
    """
    step = df.ratio(moment_term(n, k + 1), moment_term(n, k))
    assert sp.cancel(step - 2 * kappa / (k + 1) * (n - k) / (n - k + s)) == 0
    assert sp.cancel(sp.limit(step, n, sp.oo) - 2 * kappa / (k + 1)) == 0


@rests_on("squeeze_for_all_degrees", "moments")
def test_squeeze_closes():
    """ℓ M_{2ℓ−2}/M_2ℓ ~ κ²/ℓ tends to 0."""
    quotient = ell * df.ratio(moment_term(2 * ell - 2, 0), moment_term(2 * ell, 0))
    assert sp.limit(ell * quotient, ell, sp.oo) == kappa**2


@rests_on("squeeze_closes", proves="5.4")
def test_alpha_rate():
    """So α_ℓ⁻² ~ 2π C(2ℓ, ℓ) e^(2κ) (2κ)^(−2ℓ) Γ(2ℓ + s + 1), and Stirling gives the rate."""
    inverse_square = 2 * pi * binomial(2 * ell, ell) * exp(2 * kappa) * moment_term(2 * ell, 0)
    assert df.limit(inverse_square * df.alpha_rate(ell, kappa, s) ** 2, ell) == 1


@rests_on("alpha_rate", "beta.rate")
def test_tau_rate():
    """|τ_ℓ| = 4π/(α_ℓ β_ℓ)."""
    tau = 4 * pi / (df.alpha_rate(ell, kappa, s) * df.beta_rate(ell, kappa))
    assert df.limit(tau / df.tau_rate(ell, kappa, s), ell) == 1


@rests_on("tau_rate", proves="5.6")
def test_corollary_needs_another_weight():
    """For s = ½ the limit is 0. For s = 1 it is positive, as is each |τ_ℓ|: both bounds hold."""
    assert sp.limit(df.tau_rate(ell, kappa, HALF), ell, sp.oo) == 0
    assert df.tau_rate(ell, kappa, 1) == 4 * pi ** (3 * HALF) * exp(kappa) / kappa


def test_printed_proof_holds_for_a_fixed_order():
    """For fixed m, C_ℓ^m ~ 2 e^(2κ)/(π√(2π)) · (2/eκ)^2ℓ ℓ^(2ℓ+1).

    The thesis prints half this constant, which does not affect its argument.
    """
    rate = exp(2 * kappa) / (pi * sqrt(2 * pi)) * (2 * ell / (sp.E * kappa)) ** (2 * ell) * ell
    assert df.limit(printed_constant(ell, k) / rate, ell) == 2


def test_printed_proof_slips_in_the_sum_over_orders():
    """The proof counts 2ℓ + 1 terms of the size of C_ℓ^0, but they sum to about √(πℓ) of them.

    C_ℓ^m/C_ℓ^0 = C(2ℓ, ℓ + m)/C(2ℓ, ℓ) is a bell of width √ℓ, with the sum 4^ℓ/C(2ℓ, ℓ).
    """
    bell = printed_constant(ell, k) / printed_constant(ell, 0)
    assert df.ratio(bell, binomial(2 * ell, ell + k) / binomial(2 * ell, ell)) == 1
    for degree in range(9):
        total = sum(bell.subs({ell: degree, k: m}) for m in df.orders(degree))
        assert total == 4**degree / binomial(2 * degree, degree)
    assert df.limit(4**ell / binomial(2 * ell, ell) / sqrt(pi * ell), ell) == 1


def test_thesis_bounds_give_the_corrected_rate():
    """Summed exactly, the thesis's own C_ℓ^m give the corrected rate, constant included.

    Its approximation of α_ℓ in Section 6.3 is this sum times Q(2ℓ + 3/2, 2κ), which tends to 1.
    """
    total = 8 * pi**2 / (2 * ell + 1) * printed_constant(ell, 0) * 4**ell / binomial(2 * ell, ell)
    assert df.limit(total * df.alpha_rate(ell, kappa, HALF) ** 2, ell) == 1


@rests_on("tau_rate", "densities.conjugate_direction", proves="5.7")
def test_plane_waves_as_densities():
    """Lemma 5.7 needs only the upper bound on τ_ℓ, and its asymptote 2κ² |x|^2ℓ is right.

    For |x| = 1 the terms of the squared norm are therefore a constant times ℓ^(s−1). The series
    diverges for s ≥ 0, so the remark after the lemma stands, although |τ_ℓ| may tend to 0.
    """
    r = sp.Symbol("r", positive=True)
    term = (2 * ell + 1) * (df.beta_rate(ell, kappa) * df.bessel_term(ell, 0, kappa * r)) ** 2
    assert df.limit(term / term_rate(ell, kappa, r), ell) == 1
    on_sphere = df.tau_rate(ell, kappa, s) ** 2 * term.subs(r, 1) / (4 * pi)
    assert df.limit(on_sphere / (4 * pi**2 * exp(2 * kappa) * 2**s * ell ** (s - 1)), ell) == 1
