"""The expansion of P_ℓ^m in powers of w − 1 and w + 1 (Lemma 4.5), and its branch.

For 0 ≤ m ≤ ℓ and complex w, with principal powers,

    P_ℓ^m(w) = (ℓ + m)!/(2^ℓ ℓ!) Σ_k C(ℓ, k) C(ℓ, m + k) (w − 1)^(ℓ−m/2−k) (w + 1)^(m/2+k).

So P_ℓ^m(z) ≥ 0 for z ≥ 1, and the same holds for −m. The lemma is right as printed.

Checked for all ℓ and m: the terms of Leibniz's rule, and the passage to negative orders.
Checked up to degree 5: the whole sum, and the values on the cut.
Checked at single points: the branch.
Argued: that the terms add up to the sum, and that principal powers combine.
Quoted: Leibniz's rule.
"""

import sympy as sp
from sympy import I, Rational, binomial, factorial

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, k, w = sp.symbols("ell m k w")


def leibniz(order, index):
    """The coefficient of (w − 1)^(ℓ−index) (w + 1)^(index−order) in derivative ℓ + order."""
    falling = factorial(ell) ** 2 / (factorial(ell - index) * factorial(index - order))
    return binomial(ell + order, index) * falling


def coefficient(degree, order, index):
    """That of (w − 1)^(ℓ−m/2−k) (w + 1)^(m/2+k) in the lemma."""
    count = binomial(degree, index) * binomial(degree, order + index)
    return factorial(degree + order) / (2**degree * factorial(degree)) * count


@rests_on()
def test_negative_order():
    """Terms with equal powers give P_ℓ^(−m) = (ℓ − m)!/(ℓ + m)! P_ℓ^m."""
    assert (
        df.ratio(leibniz(-m, k) / leibniz(m, m + k), factorial(ell - m) / factorial(ell + m)) == 1
    )


@rests_on("negative_order", proves="4.5")
def test_leibniz_term():
    """Differentiate (w − 1)^ℓ (w + 1)^ℓ, with m + k of the ℓ + m derivatives on the first."""
    assert df.ratio(leibniz(m, m + k) / (2**ell * factorial(ell)), coefficient(ell, m, k)) == 1


@rests_on(proves="4.5")
def test_sum(max_degree=5):  # noqa: PT028
    """Multiplying by (w − 1)^(m/2) (w + 1)^(m/2) gives the lemma, for both signs of the order."""
    for degree, order in df.modes(max_degree, negative=False):
        total = sum(
            coefficient(degree, order, index)
            * (w - 1) ** (degree - df.HALF * order - index)
            * (w + 1) ** (df.HALF * order + index)
            for index in range(degree - order + 1)
        )
        for signed in (order, -order):
            scale = factorial(degree + signed) / factorial(degree + order)
            assert df.vanishes(df.legendre(degree, signed, w) - scale * total)


def test_branch():
    """The root is odd off the cut, which the principal root of w² − 1 is not."""
    assert df.branch_root(Rational(5, 4)) == Rational(3, 4)
    assert df.branch_root(Rational(-5, 4)) == Rational(-3, 4)
    for sign in (1, -1):
        assert df.vanishes(df.branch_root(sign * 3 * I / 4) - sign * 5 * I / 4)


def test_on_the_cut():
    """On the cut the root is +i sin θ, so P_ℓ^m is i^(−m) times the Ferrers function."""
    for theta in (sp.acos(Rational(3, 5)), sp.acos(Rational(-3, 5))):
        for degree, order in df.modes(5):
            on_cut = df.legendre(degree, order, sp.cos(theta))
            assert on_cut == I**-order * df.ferrers(degree, order, theta)
