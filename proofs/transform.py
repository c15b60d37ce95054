"""The Herglotz transform is diagonal, and what follows (Theorem 5.9 to Corollary 5.15).

    T a_ℓ^m = τ_ℓ b_ℓ^m,     T* b_ℓ^m = conj(τ_ℓ) a_ℓ^m,     T T* and T* T have the factors |τ_ℓ|².

For the weight sin θ₁ ζ^s e^(−ζ) with s = 1, all these statements hold as printed. For the thesis's
s = ½, the formulas, the upper bounds, Proposition 5.14 and Corollary 5.15 hold. But τ₋ = 0: the
four operators are one to one without being onto, and the waves have no lower frame bound. The
lower bounds then hold on the modes up to any degree, with the least |τ_ℓ| among those.

Operators that are diagonal in orthonormal bases act mode by mode, so the steps take two modes of
arbitrary degrees.

Checked for two modes of any degrees: the factors of each operator and of the kernel.
Checked for all ℓ: the limits of the series.
Argued: the passage to all modes, the exchange of sums and integrals, and which inverses are
bounded.
Quoted: Parseval's identity; the Cauchy–Schwarz inequality; the comparison test for series.
"""

import sympy as sp
from sympy import binomial, conjugate, exp, oo, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, q = sp.symbols("ell q", integer=True, positive=True)
kappa, z, shape = sp.symbols("kappa z shape", positive=True)
alphas, betas = sp.symbols("alpha:2", positive=True), sp.symbols("beta:2", positive=True)
DEGREES = (ell - 1, q - 1)
# The values a(y) of the two densities at a node, and the coefficients of a solution and a density.
a, u, v = (sp.Matrix(sp.symbols(f"{name}:2")) for name in "auv")


def transform():
    """The matrix of T."""
    return sp.diag(*map(df.tau, DEGREES, alphas, betas))


def wave():
    """The coefficients of φ_y in Proposition 4.10, where ã = a/α."""
    modes = zip(DEGREES, a, alphas, betas, strict=True)
    return sp.Matrix([df.modal_coefficient(n, x / alpha, beta) for n, x, alpha, beta in modes])


def kernel():
    """The coefficients of K_y in Proposition 5.14."""
    return a.conjugate()


def squares():
    """The diagonal matrix of the |τ_ℓ|²."""
    return sp.diag(*((4 * pi / (x * y)) ** 2 for x, y in zip(alphas, betas, strict=True)))


def product(first, second):
    """The inner product of two functions, from their coefficients."""
    return (second.H * first)[0]


def is_zero(expression):
    return sp.simplify(sp.expand(expression)) == 0


@rests_on(
    "densities.conjugate_direction",
    "orthogonality.spherical_waves",
    "orthogonality.densities",
    "alpha_tau_rates.plane_waves_as_densities",
)
def test_diagonal_form():
    """(Tv)(x) is the product of v with y ↦ conj φ_y(x), which is a density by Lemma 5.7.

    Its coefficients are what multiplies each a(y), so Parseval's identity gives Tv.
    """
    b = sp.Matrix(sp.symbols("b:2"))  # the values b(x)
    coefficients = sp.Matrix([conjugate(wave().dot(b))]).jacobian(a).T
    assert is_zero(product(v, coefficients) - (transform() * v).dot(b))


@rests_on("diagonal_form", "tau_tail.upper_bound")
def test_printed_weight_gives_no_inverse():
    """For s = ½, ‖T a_ℓ^m‖ tends to 0, and u = Σ (2ℓ + 1)^(−3/4) b_ℓ^0 is a solution but no Tv.

    Its density would have an infinite norm. The same sum serves for T*, and with |τ_ℓ|² in place
    of |τ_ℓ| for T T* and T* T.
    """
    above, square = df.tau_above(ell, 1, df.HALF), (2 * ell + 1) ** (-3 * df.HALF)
    assert not df.ratio(df.tau_above(ell, kappa, df.HALF), above).has(ell)
    assert sp.limit(above, ell, oo) == 0
    assert sp.Sum(square, (ell, 1, oo)).is_convergent()
    for power in (1, 2):
        assert sp.limit(ell * square / above ** (2 * power), ell, oo).is_extended_positive


@rests_on(
    "printed_weight_gives_no_inverse",
    "alpha_tau_rates.corollary_needs_another_weight",
    proves="5.9",
)
def test_bounds():
    """‖Tv‖² = Σ |τ_ℓ|² |v_ℓ^m|², so τ₋ and τ₊ are the best bounds, and single modes approach them.

    For s = 1 both are positive and finite, and the factors 1/τ_ℓ give a bounded inverse.
    """
    assert is_zero(product(transform() * v, transform() * v) - product(squares() * v, v))
    assert df.tau_rate(ell, kappa, 1).is_positive
    assert not df.tau_rate(ell, kappa, 1).has(ell)


@rests_on("bounds", proves="5.10")
def test_adjoint():
    """y ↦ (u, φ_y) has the coefficients conj(τ_ℓ) u_ℓ^m, and so is T*u, with the bounds of T."""
    adjoint = sp.Matrix([product(u, wave())]).jacobian(a).T
    assert is_zero(product(transform() * v, u) - product(v, adjoint))
    assert is_zero(product(adjoint, adjoint) - product(squares() * u, u))


@rests_on("adjoint", proves="5.11 5.13")
def test_frame_and_gram_operators():
    """Both have the positive factors |τ_ℓ|², and so the best bounds τ₋² and τ₊².

    These are also the best frame bounds, since ∫ |(u, φ_y)|² w dy = ‖T*u‖² = (T T*u, u).
    """
    for operator in (transform() * transform().H, transform().H * transform()):
        assert all(is_zero(entry) for entry in operator - squares())


@rests_on("orthogonality.densities", "alpha_tau_rates.alpha_rate", proves="5.14")
def test_kernel_converges():
    """Σ_m |a_ℓ^m(y)|² is at most α_ℓ² (γ_ℓ^0)² C(2ℓ, ℓ) z^2ℓ, which falls like (eκz/ℓ)^2ℓ.

    So for any s, K_y = Σ conj(a_ℓ^m(y)) a_ℓ^m is a density, and v(y) = Σ v_ℓ^m a_ℓ^m(y) = (v, K_y)
    converges at every node, uniformly where ζ is bounded.
    """
    n, s = sp.Symbol("n", positive=True), shape - 1
    term = (df.alpha_rate(n, kappa, s) * df.gamma_constant(n, 0) * z**n) ** 2 * binomial(2 * n, n)
    rate = (sp.E * kappa * z / n) ** (2 * n) * n ** (df.HALF - s)
    assert df.limit(term / rate * 2**s * exp(2 * kappa), n) == 1 / (8 * pi**2 * sqrt(pi))
    assert is_zero(product(v, kernel()) - v.dot(a))


@rests_on("kernel_converges", "diagonal_form", proves="5.15")
def test_waves_are_images_of_the_kernel():
    """K_y has the coefficients conj a(y), and T turns them into those of φ_y."""
    assert all(is_zero(entry) for entry in transform() * kernel() - wave())
