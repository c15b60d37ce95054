"""The addition theorem for complex directions (Proposition 4.3).

For complex a and b with a·a = b·b = 1,

    T_ℓ := Σ_m conj(Y_ℓ^m(conj a)) Y_ℓ^m(b) = (2ℓ + 1)/4π · P_ℓ(a·b).

Proposition 4.3 is the case of a real a and the upward b. The proof here is an induction on ℓ, in
which both sides obey one recurrence. It needs no branch and no analytic continuation.

Write a·b = a₃b₃ + (a₋b₊ + a₊b₋)/2, and expand each product in (a·b) T_ℓ by the rules of
`harmonics`. What results are products of two harmonics of one order n, and of degrees ℓ ± 1.

Checked for all ℓ: the start, and the coefficients of the recurrence on both sides.
Checked up to degree 4: both printed forms, from the thesis's definitions.
Argued: the induction, and how the products are collected.
Quoted: nothing.
"""

import sympy as sp

from proofs import definitions as df
from proofs.strength import rests_on

theta, phi, t = sp.symbols("theta phi t", real=True)
ell, n = sp.symbols("ell n")


def collected(first, second, degree=ell, order=n):
    """The coefficient in (a·b) T_ℓ of one product; index 0 is degree ℓ − 1, and 1 is ℓ + 1."""
    total = 0
    for step, weight in ((0, 1), (1, df.HALF), (-1, df.HALF)):
        pair = df.coupling(degree, order - step, step)
        total += weight * pair[first] * pair[second]
    return total


@rests_on("harmonics.coupling_coefficients")
def test_mixed_degrees_cancel():
    """Products of degree ℓ − 1 with degree ℓ + 1 cancel. They occur for |n| ≤ ℓ − 1."""
    p, q = sp.symbols("p q", positive=True)  # ℓ − n and ℓ + n
    mixed = collected(0, 1, (p + q) / 2, (q - p) / 2)
    assert df.vanishes(df.factor_roots(mixed))


@rests_on("mixed_degrees_cancel")
def test_equal_degrees_do_not_depend_on_the_order():
    """So (a·b) T_ℓ = ℓ/(2ℓ − 1) T_{ℓ−1} + (ℓ + 1)/(2ℓ + 3) T_{ℓ+1}."""
    assert sp.cancel(collected(0, 0) - ell / (2 * ell - 1)) == 0
    assert sp.cancel(collected(1, 1) - (ell + 1) / (2 * ell + 3)) == 0


@rests_on("equal_degrees_do_not_depend_on_the_order")
def test_no_order_is_missing():
    """At the ends of T_{ℓ+1}, the terms that would come from orders beyond ±ℓ are zero."""
    for sign in (1, -1):
        assert df.coupling(ell, sign * (ell + 1), 0)[1] == 0
        assert df.coupling(ell, sign * (ell + 1), -sign)[1] == 0
        assert df.coupling(ell, sign * (ell + 2), -sign)[1] == 0


@rests_on()
def test_conjugate_may_be_dropped():
    """Conjugating Y_ℓ^m(x) reflects φ. That changes neither d↑·x nor, therefore, the sum."""
    product = df.direction((0, 0, 0), t).dot(df.real_direction(theta, phi))
    assert df.vanishes(product - product.subs(phi, -phi))


@rests_on(
    "no_order_is_missing",
    "conjugate_may_be_dropped",
    "legendre_recurrences.same_order",
    proves="4.3",
)
def test_proposition_follows():
    """The right side starts at T_0, and by Bonnet's recurrence it obeys that of T_ℓ."""
    assert df.polynomial_harmonic(0, 0, (0, 0, 1)) ** 2 == df.addition_factor(0)
    x, before, here = sp.symbols("x before here")
    after = ((2 * ell + 1) * x * here - ell * before) / (ell + 1)
    below, above = df.addition_factor(ell - 1) * before, df.addition_factor(ell + 1) * after
    right = collected(0, 0) * below + collected(1, 1) * above
    assert sp.cancel(x * df.addition_factor(ell) * here - right) == 0


@rests_on(proves="4.3")
def test_proposition(max_degree=4):  # noqa: PT028
    """With the thesis's own definitions, the sum is the same with or without the conjugate."""
    product = df.direction((0, 0, 0), t).dot(df.real_direction(theta, phi))
    for degree in range(max_degree + 1):
        total = sum(
            df.upward_harmonic(degree, m, t) * df.harmonic(degree, m, theta, phi)
            for m in df.orders(degree)
        )
        assert df.vanishes(total - df.addition_factor(degree) * sp.legendre(degree, product))
        assert df.vanishes(total - total.subs(phi, -phi))
