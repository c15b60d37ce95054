"""Bounds on P_ℓ^m for z ≥ 1 (Lemma 5.2), with the sharper one that Remark 5.3 conjectures.

With A = √π (ℓ − m)! P_ℓ^m(z)/(2^ℓ Γ(ℓ + ½)), which is the same for m and −m,

    (z − 1)^ℓ ≤ A ≤ z^ℓ ≤ (z + 1)^ℓ.

For m ≥ 0, A is (z² − 1)^(m/2) times the monic multiple of P_ℓ^(m). By Rolle's theorem, applied
ℓ + m times to (z² − 1)^ℓ, that polynomial has all its zeros in (−1, 1), and by parity they are
symmetric about 0. So A² is a product of ℓ factors z² − x² with 0 ≤ x ≤ 1.

Checked for all ℓ and m: the leading coefficient, and the bounds on one factor.
Checked up to degree 8: the zeros, and both bounds for all z ≥ 1 by a separate argument.
Argued: that the zeros are real and symmetric, so that A² is a product of such factors.
Quoted: Rolle's theorem.
"""

import sympy as sp
from sympy import factorial, gamma, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, z = sp.symbols("ell m z", positive=True)
u = sp.Symbol("u", nonnegative=True)


def scale(degree, order):
    """The factor that turns P_ℓ^m into A."""
    return sqrt(pi) * factorial(degree - order) / (2**degree * gamma(degree + df.HALF))


def bounds(degree, z):
    """The lower bound on A, that of Remark 5.3, and the upper one of Lemma 5.2."""
    return (z - 1) ** degree, z**degree, (z + 1) ** degree


@rests_on("legendre_recurrences.derivatives_at_one")
def test_scaled_derivative_is_monic():
    """The leading coefficient of P_ℓ^(m) is P_ℓ^(ℓ)/(ℓ − m)!, the reciprocal of the scale."""
    leading = df.derivative_at_one(ell, ell) / factorial(ell - m)
    assert sp.simplify(sp.gammasimp((leading * scale(ell, m)).rewrite(gamma))) == 1


def test_zeros_are_real_and_symmetric():
    """P_ℓ^(m) has ℓ − m zeros in [−1, 1], and the parity of ℓ − m."""
    for degree, order in df.modes(8, negative=False):
        polynomial = df.rodrigues(degree, order, z)
        assert sp.Poly(polynomial, z).count_roots(-1, 1) == degree - order
        assert df.vanishes(polynomial.subs(z, -z) - (-1) ** (degree - order) * polynomial)


@rests_on("scaled_derivative_is_monic", "legendre_expansion.negative_order", proves="5.2 5.3")
def test_each_factor_is_bounded():
    """(z − 1)² ≤ z² − x² ≤ z², writing z = 1 + u and x² = 1/(1 + v). The case x = 0 is plain."""
    v = sp.Symbol("v", nonnegative=True)
    factor = (1 + u) ** 2 - 1 / (1 + v)
    assert bounds(ell, z) == tuple(one**ell for one in bounds(1, z))  # a power for each factor
    lower, sharp, upper = (one**2 for one in bounds(1, 1 + u))
    assert all(
        sp.factor(gap).is_nonnegative for gap in (factor - lower, sharp - factor, upper - sharp)
    )


@rests_on(proves="5.2 5.3")
def test_bounds(max_degree=8):  # noqa: PT028
    """A² − (z − 1)^2ℓ and z^2ℓ − A² have no negative coefficient as polynomials in z − 1."""
    for degree, order in df.modes(max_degree):
        square = sp.Poly((scale(degree, order) * df.legendre(degree, order, 1 + u)) ** 2, u)
        lower, sharp, _ = bounds(degree, 1 + u)
        assert min((square - lower**2).all_coeffs()) >= 0
        assert min((-square + sharp**2).all_coeffs()) >= 0
