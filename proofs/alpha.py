"""α_ℓ as a finite sum, and the exact distribution of ζ.

For the weight sin θ₁ ζ^s e^(−ζ) with s > −1, and z = 1 + ζ/2κ,

    α_ℓ⁻² = 2π ∫ P_ℓ(2z² − 1) ζ^s e^(−ζ) dζ
          = 2π Σ_{i≤j≤ℓ} C(ℓ, j) C(ℓ + j, j) C(j, i) κ^(−j) (4κ)^(−i) Γ(i + j + s + 1).

Every term is positive. So the density of ζ in Section 6.3, for degrees up to L, is a mixture of the
gamma densities of shapes n + s + 1, 0 ≤ n ≤ 2L, with positive weights.

Checked for all ℓ: the terms of the sum.
Checked up to degree 2: the integral over the angles, from Definition 5.1.
Checked up to degree 5: the whole sum.
Checked for L = 3: the mixture.
Argued: that the terms add up to the sum and to the mixture. The first line is in `orthogonality`.
Quoted: Euler's integral for Γ.
"""

import sympy as sp
from sympy import binomial, factorial, gamma, pi

from proofs import definitions as df
from proofs.strength import rests_on

ell, j, i, kappa, zeta, shape = sp.symbols("ell j i kappa zeta shape", positive=True)
s = shape - 1
z = 1 + zeta / (2 * kappa)


def integral(polynomial):
    """The integral of a polynomial in ζ against ζ^s e^(−ζ), in units of Γ(s + 1)."""
    return sum(value * sp.rf(shape, n) for (n,), value in sp.Poly(polynomial, zeta).terms())


def inverse_square(degree):
    """The double sum for α_ℓ⁻², in units of Γ(s + 1)."""
    pairs = df.modes(degree, negative=False)
    return sum(df.ratio(df.alpha_term(degree, a, b, kappa, s), gamma(shape)) for a, b in pairs)


def test_integral_over_the_angles():
    """∫ |ã_ℓ^m|² sin θ₁ dθ = 2π P_ℓ(2z² − 1), for every m.

    The integrand is a sum of exponentials, of which only those free of θ₃ contribute.
    Negative orders give the same, as θ₃ → −θ₃ swaps m and −m (see `densities`).
    """
    theta, turn, t = sp.symbols("theta turn t", real=True)
    for degree, m in df.modes(2, negative=False):
        value = df.expand(df.density(degree, m, (theta, 0, turn), t))  # θ₂ only sets a phase.
        integrand = df.expand(value * sp.conjugate(value) * sp.sin(theta))
        total = 0
        for term in sp.Add.make_args(integrand.as_independent(turn, as_Add=True)[0]):
            constant, wave = term.as_independent(theta)
            rate = wave.diff(theta) / wave
            total += constant * ((wave.subs(theta, pi) - 1) / rate if rate != 0 else pi)
        expected = 2 * pi * sp.legendre(degree, 2 * sp.cosh(t) ** 2 - 1)
        assert df.vanishes(4 * pi**2 * total - expected)


@rests_on()
def test_argument():
    """2z² − 1 = 1 + 2u, with u = (ζ/κ)(1 + ζ/4κ)."""
    assert df.vanishes(2 * z**2 - 1 - (1 + 2 * zeta / kappa * (1 + zeta / (4 * kappa))))


@rests_on("argument", "legendre_recurrences.derivatives_at_one", "orthogonality.densities")
def test_term():
    """Expand P_ℓ(1 + 2u) by Taylor's formula and u^j by the binomial theorem, then integrate."""
    taylor = df.derivative_at_one(ell, j) * 2**j / factorial(j)
    power = binomial(j, i) * kappa**-j * (4 * kappa) ** -i
    term = df.alpha_form(taylor * power * gamma(i + j + s + 1))
    assert df.ratio(term, df.alpha_term(ell, j, i, kappa, s)) == 1


def test_sum():
    """The double sum is the thesis's integral, 8π²/(2ℓ + 1) Σ_m ∫ (γ_ℓ^m P_ℓ^m(z))² ζ^s e^(−ζ)."""
    for degree in range(6):
        square = sum(
            (df.gamma_constant(degree, m) * df.legendre(degree, m, z)) ** 2
            for m in df.orders(degree)
        )
        exact = integral(sp.expand(8 * pi**2 / (2 * degree + 1) * square))
        assert df.vanishes(exact - inverse_square(degree))


def test_mixture():
    """The density is Σ_ℓ (2ℓ + 1) α_ℓ² 2π P_ℓ(2z² − 1) ζ^s e^(−ζ)/(L + 1)².

    Shape n + s + 1 has the weight Σ_ℓ (2ℓ + 1) α_ℓ² Σ_{i+j=n} term(ℓ, j, i)/(L + 1)².
    """
    top = 3
    squares = sp.symbols(f"alpha_squared:{top + 1}", positive=True)
    density, weights = 0, [0] * (2 * top + 1)
    for degree, square in enumerate(squares):
        share = (2 * degree + 1) * square / (top + 1) ** 2
        density += share * 2 * pi * sp.legendre(degree, 2 * z**2 - 1)
        for a, b in df.modes(degree, negative=False):
            weights[a + b] += share * df.ratio(df.alpha_term(degree, a, b, kappa, s), gamma(shape))
    assert all(weight.is_positive for weight in weights)
    mixture = sum(sp.cancel(w / sp.rf(shape, n)) * zeta**n for n, w in enumerate(weights))
    assert df.vanishes(mixture - density)
    total = sp.expand(sum(weights))
    assert sum(sp.cancel(total.coeff(a) / inverse_square(n)) for n, a in enumerate(squares)) == 1
