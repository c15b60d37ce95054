"""Recurrences in the degree for the derivatives P_ℓ^(m) of the Legendre polynomials.

P_ℓ^(m)(1) = (ℓ + m)!/(2^m m! (ℓ − m)!), and F_ℓ = P_ℓ^(m)(x)/P_ℓ^(m)(1) and its differences
D_ℓ = F_ℓ − F_{ℓ−1} obey, for ℓ ≥ m ≥ 0,

    (ℓ + m + 1) F_{ℓ+1} = (2ℓ + 1) x F_ℓ − (ℓ − m) F_{ℓ−1},
    (ℓ + m + 1) D_{ℓ+1} = (2ℓ + 1) (x − 1) F_ℓ + (ℓ − m) D_ℓ.

At ℓ = m the undefined F_{m−1} has the factor 0. For x ≥ 1 the second has no cancellation.
The method is to compare Taylor coefficients at x = 1, whose ratios are rational in ℓ.

Checked for all ℓ and m: the derivatives at 1, and the Taylor coefficients of each recurrence.
Checked for all ℓ and x ≥ 1: the step that bounds P_{ℓ+1}/P_ℓ.
Checked up to degree 8: the results again, from Rodrigues's formula.
Argued: that equal Taylor coefficients make the polynomials equal; the induction for that ratio.
Quoted: nothing.
"""

import sympy as sp
from sympy import factorial

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, k, x = sp.symbols("ell m k x")


def taylor(degree, order, power):
    """The coefficient of (x − 1)^power in P_degree^(order)."""
    return df.derivative_at_one(degree, order + power) / factorial(power)


def next_value(degree, order, x, before, here):
    """F_{ℓ+1}."""
    return ((2 * degree + 1) * x * here - (degree - order) * before) / (degree + order + 1)


def next_difference(degree, order, x, value, difference):
    """D_{ℓ+1}, from F_ℓ and D_ℓ."""
    return ((2 * degree + 1) * (x - 1) * value + (degree - order) * difference) / (
        degree + order + 1
    )


@rests_on()
def test_derivatives_at_one():
    """With u = x − 1, (x² − 1)^ℓ = Σ C(ℓ, m) 2^(ℓ−m) u^(ℓ+m). Derivative ℓ + m picks term m."""
    picked = sp.binomial(ell, m) * 2 ** (ell - m) * factorial(ell + m)
    assert df.ratio(picked / (2**ell * factorial(ell)), df.derivative_at_one(ell, m)) == 1


@rests_on("derivatives_at_one")
def test_same_order():
    """(2ℓ + 1) x P_ℓ^(m) = (ℓ − m + 1) P_{ℓ+1}^(m) + (ℓ + m) P_{ℓ−1}^(m); Bonnet's for m = 0."""
    assert df.cancels(
        (2 * ell + 1) * taylor(ell, m, k),
        (2 * ell + 1) * taylor(ell, m, k - 1),
        -(ell - m + 1) * taylor(ell + 1, m, k),
        -(ell + m) * taylor(ell - 1, m, k),
    )


@rests_on("derivatives_at_one")
def test_raising_the_order():
    """(2ℓ + 1) P_ℓ^(m) = P_{ℓ+1}^(m+1) − P_{ℓ−1}^(m+1)."""
    assert df.cancels(
        (2 * ell + 1) * taylor(ell, m, k), -taylor(ell + 1, m + 1, k), taylor(ell - 1, m + 1, k)
    )


@rests_on("derivatives_at_one")
def test_lowering_the_order():
    """For m ≥ 1, and using 1 − x² = −2u − u², (2ℓ + 1)(1 − x²) P_ℓ^(m) is

    (ℓ + m)(ℓ + m − 1) P_{ℓ−1}^(m−1) − (ℓ − m + 1)(ℓ − m + 2) P_{ℓ+1}^(m−1).
    """
    assert df.cancels(
        2 * (2 * ell + 1) * taylor(ell, m, k - 1),
        (2 * ell + 1) * taylor(ell, m, k - 2),
        (ell + m) * (ell + m - 1) * taylor(ell - 1, m - 1, k),
        -(ell - m + 1) * (ell - m + 2) * taylor(ell + 1, m - 1, k),
    )


@rests_on("same_order")
def test_ratio_of_degrees():
    """For x ≥ 1, P_{ℓ+1}/P_ℓ increases and lies between x and 2x. At ℓ = 0 it is x.

    That follows if the last ratio is at least 1, and has a slope of at least 0.
    """
    degree, t, u, slope = sp.symbols("degree t u slope", nonnegative=True)
    argument, last = 1 + t, 1 + u
    ratio = next_value(degree, 0, argument, 1 / last, 1)
    assert sp.factor(ratio - argument).is_nonnegative
    assert sp.factor(2 * argument - ratio).is_nonnegative
    assert (ratio.diff(t) + ratio.diff(u) * slope).is_positive


def test_scaled_recurrence():
    """Dividing the recurrence of one order by P_ℓ^(m)(1) gives the coefficients of that for F."""
    before, here = sp.symbols("before here")
    below, above = (
        df.ratio(df.derivative_at_one(ell + step, m), df.derivative_at_one(ell, m))
        for step in (-1, 1)
    )
    right = (ell - m + 1) * above * next_value(ell, m, x, before, here) + (ell + m) * below * before
    assert sp.cancel((2 * ell + 1) * x * here - right) == 0


def test_difference_recurrence():
    """Subtracting (ℓ + m + 1) F_ℓ from both sides gives the recurrence for D."""
    before, here = sp.symbols("before here")
    after = next_value(ell, m, x, before, here)
    assert sp.cancel(after - here - next_difference(ell, m, x, here, here - before)) == 0


def test_differences_generate_the_derivatives():
    """Starting from F_m = 1, the recurrence for D gives the polynomials of Rodrigues's formula."""
    for order in range(8):
        value, difference = sp.S.One, sp.S.Zero
        for degree in range(order, 8):
            difference = sp.expand(next_difference(degree, order, x, value, difference))
            value += difference
            scale = df.derivative_at_one(degree + 1, order)
            assert df.vanishes(scale * value - df.rodrigues(degree + 1, order, x))
