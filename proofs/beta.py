"""The normalisation β_ℓ of the spherical waves, and its rate (Lemma 1.4).

With j = j_ℓ(κ) and j₊ = j_{ℓ+1}(κ),

    β_ℓ⁻² = (1 + ℓ/κ²) j² + j₊² − (2ℓ + 2)/κ · j j₊,     β_ℓ ~ 2√2 κ (2/eκ)^ℓ ℓ^(ℓ+½).

The first is the thesis's formula with j_{ℓ−1} eliminated. It also gives β_ℓ j_ℓ(κr) from ratios of
Bessel functions, where either factor alone would overflow or underflow.

Checked for all ℓ: the ladder relations, the antiderivative, the printed formula and the limits.
Checked up to degree 4: that the power series is SymPy's j_ℓ, in its first four terms.
Argued: that j_ℓ may be replaced by the first term of its series.
Quoted: the power series of j_ℓ; Stirling's formula.
"""

import sympy as sp

from proofs import definitions as df
from proofs.strength import rests_on

ell, k, x, kappa, r = sp.symbols("ell k x kappa r", positive=True)
j, j_next = sp.symbols("j j_next", real=True)


def derivative(expression):
    """d/dx of an expression in x, j = j_ℓ(x) and j_next = j_{ℓ+1}(x), by the ladder relations."""
    return (
        expression.diff(x)
        + expression.diff(j) * (ell / x * j - j_next)
        + expression.diff(j_next) * (j - (ell + 2) / x * j_next)
    )


def test_series_is_the_bessel_function():
    """The series is that of √(π/2x) J_{ℓ+½}(x)."""
    for degree in range(5):
        closed = sp.expand(sp.expand_func(sp.jn(degree, x)) * x ** (degree + 1))
        taylor = {f(x): f(x).series(x, 0, 2 * degree + 9).removeO() for f in (sp.sin, sp.cos)}
        series = sum(df.bessel_term(degree, index, x) for index in range(4)) * x ** (degree + 1)
        assert sp.rem(closed.xreplace(taylor) - series, x ** (2 * degree + 9), x) == 0


@rests_on()
def test_ladder_relations():
    """Term by term, j_ℓ′ = ℓ/x j_ℓ − j_{ℓ+1} and j_{ℓ+1}′ = j_ℓ − (ℓ + 2)/x j_{ℓ+1}."""
    term, above = df.bessel_term(ell, k, x), df.bessel_term(ell + 1, k, x)
    assert df.cancels(term.diff(x), -ell / x * term, df.bessel_term(ell + 1, k - 1, x))
    assert df.cancels(above.diff(x), -term, (ell + 2) / x * above)


@rests_on("ladder_relations", "orthogonality.spherical_waves")
def test_norm_is_the_quadratic_form():
    """With x = κr, κ³ β_ℓ⁻² = ∫₀^κ [x² j² + x² j′² + ℓ(ℓ + 1) j²] dx, whatever m is.

    x³ times the quadratic form is an antiderivative, and it vanishes at x = 0.
    """
    integrand = df.beta_integrand(ell, x, j, derivative(j))
    antiderivative = sp.expand(x**3 * df.beta_form(ell, x, j, j_next))
    assert df.vanishes(derivative(antiderivative) - integrand)
    assert antiderivative.subs(x, 0) == 0


@rests_on("norm_is_the_quadratic_form")
def test_printed_formula_agrees():
    """The ladder relations give j_{ℓ−1} = j′ + (ℓ + 1)/κ j, and so the formula of Lemma 1.4."""
    previous = (derivative(j) + (ell + 1) / x * j).subs(x, kappa)
    printed = (1 + ell / kappa**2) * j**2 - (previous + j / kappa) * j_next
    assert df.vanishes(printed - df.beta_form(ell, kappa, j, j_next))


@rests_on()
def test_first_term_dominates():
    """Each term of the series is the last times a factor below x²/4ℓ in modulus.

    So j_ℓ(x) is asymptotic to its first term as ℓ → ∞, and j_{ℓ+1}/j_ℓ ~ x/(2ℓ + 3).
    """
    step = df.ratio(df.bessel_term(ell, k + 1, x), df.bessel_term(ell, k, x))
    assert sp.expand(-(x**2) / step - 4 * ell).is_positive
    assert df.ratio(df.bessel_term(ell + 1, 0, x), df.bessel_term(ell, 0, x)) == x / (2 * ell + 3)


@rests_on("first_term_dominates")
def test_ratio_form():
    """With ρ = j₊/j, β_ℓ j_ℓ(κr) = j_ℓ(κr)/|j| / √q, where q is the form at (1, ρ).

    This needs j ≠ 0, which holds for ℓ ≥ κ. There q ~ ℓ/κ², so β_ℓ j_ℓ(κr) ~ κ r^ℓ/√ℓ.
    """
    rho, bounded = sp.symbols("rho bounded")
    q = df.beta_form(ell, kappa, 1, rho)
    assert df.vanishes(df.beta_form(ell, kappa, j, rho * j) - j**2 * q)
    assert sp.limit(q.subs(rho, bounded / (2 * ell + 3)) / ell, ell, sp.oo) == 1 / kappa**2
    assert df.ratio(df.bessel_term(ell, 0, kappa * r), df.bessel_term(ell, 0, kappa)) == r**ell


@rests_on("printed_formula_agrees", "ratio_form", proves="1.4")
def test_rate():
    """Hence β_ℓ ~ κ/(√ℓ j_ℓ(κ)), and Stirling's formula gives the rate as printed."""
    leading = kappa / (sp.sqrt(ell) * df.bessel_term(ell, 0, kappa))
    assert df.limit(leading / df.beta_rate(ell, kappa), ell) == 1
