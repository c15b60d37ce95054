"""Harmonics of a real or complex direction rotate by the Wigner matrices (Section 4.3).

For d·d = 1, and R the rotation of Definition 4.1,

    Y_ℓ^m(d) = Σ_n conj(D_ℓ^{m,n}) Y_ℓ^n(R d),     or     Y_ℓ^m(R d) = Σ_n D_ℓ^{n,m} Y_ℓ^n(d).

A turn about the third axis multiplies d₁ ± i d₂ by e^(±iθ), which gives the two phases of D.
A turn about the second has the generator G = d₃ ∂₁ − d₁ ∂₃, and with X as in `wigner`,

    2 G Y_ℓ^m = X(m + 1) Y_ℓ^(m+1) − X(m) Y_ℓ^(m−1).

So both sides of the second form obey the differential equation of d_ℓ, and they agree at θ = 0.

Checked for all ℓ: the phases, and the generator for m ≥ 1.
Checked up to degree 4: the generator for all orders.
Checked up to degree 2: the formula itself.
Argued: the generator for m ≤ 0, by the reflection d₂ → −d₂; that it and the phases determine the
formula.
Quoted: a linear differential equation has one solution with given initial values.
"""

import sympy as sp
from sympy import I, factorial

from proofs import definitions as df
from proofs.strength import rests_on

ell, m, k, plus, height = sp.symbols("ell m k plus height")
angle = sp.Symbol("angle", real=True)

# Any direction with d·d = 1, given by d₁ + i d₂ and d₃.
minus = (1 - height**2) / plus
d = sp.Matrix([(plus + minus) / 2, (plus - minus) / (2 * I), height])


def generator(function):
    """G applied to a function of the direction, at d."""
    point = sp.Matrix(sp.symbols("d1:4"))
    velocity = df.rotation((angle, 0, 0)).diff(angle).subs(angle, 0) * point
    value = sp.Matrix([function(point)]).jacobian(point).dot(velocity)
    return value.xreplace(dict(zip(point, d, strict=True)))


@rests_on()
def test_generator_splits_the_order():
    """With x = d₃, 2G (−d₊)^m p(x) = (−d₊)^(m+1) p′ + (−d₊)^(m−1) [(1 − x²) p′ − 2m x p]."""
    p = sp.Function("p")
    value = generator(lambda v: (-v[0] - I * v[1]) ** m * p(v[2]))
    slope = p(height).diff(height)
    right = -plus * slope - ((1 - height**2) * slope - 2 * m * height * p(height)) / plus
    assert df.vanishes(2 * sp.expand(value) / (-plus) ** m - right)


@rests_on("legendre_recurrences.derivatives_at_one")
def test_legendre_equation():
    """For p = P_ℓ^(m) the bracket is −X(m)² P_ℓ^(m−1). Compare the coefficients of (x − 1)^k."""
    assert df.cancels(
        -2 * (k + m) * df.derivative_at_one(ell, m + k) / factorial(k),
        -(k - 1 + 2 * m) * df.derivative_at_one(ell, m + k - 1) / factorial(k - 1),
        df.ladder(ell, m) ** 2 * df.derivative_at_one(ell, m + k - 1) / factorial(k),
    )


@rests_on("generator_splits_the_order", "legendre_equation", "harmonics.reflection")
def test_constants():
    """γ_ℓ^(m−1) = X(m) γ_ℓ^m, which turns the two terms into those of the generator."""
    lower, scaled = df.gamma_constant(ell, m - 1), df.ladder(ell, m) * df.gamma_constant(ell, m)
    assert df.ratio(lower**2, scaled**2) == 1


@rests_on("constants", "wigner.initial_value", proves="4.8")
def test_phases():
    """A turn about the third axis multiplies Y_ℓ^m by e^(imθ), and R is the three turns in order.

    That gives the second form. As D is unitary, the first is its inverse.
    """
    tilt, first, last = sp.symbols("theta1:4", real=True)
    turns = [df.rotation(angles) for angles in ((0, first, 0), (tilt, 0, 0), (0, 0, last))]
    assert df.rotation((tilt, first, last)) == turns[0] * turns[1] * turns[2]
    for turned, theta in ((turns[0] * d, first), (turns[2] * d, last)):
        assert df.vanishes(turned[0] + I * turned[1] - sp.exp(I * theta) * plus)
        assert df.vanishes(turned[0] - I * turned[1] - sp.exp(-I * theta) * minus)
        assert turned[2] == height
    n = sp.Symbol("n")  # the last turn acts first, on the order n
    phases = sp.exp(I * last) ** n * sp.exp(I * first) ** m
    logarithm = sp.expand_log(
        sp.log(df.wigner_phase(n, m, (tilt, first, last)) / phases), force=True
    )
    assert df.vanishes(logarithm)


def test_generator():
    """The formula for G Y_ℓ^m, for orders of both signs."""
    for degree, order in df.modes(4):
        left = generator(lambda v, mode=(degree, order): df.polynomial_harmonic(*mode, v))
        above = df.ladder(degree, order + 1) * df.polynomial_harmonic(degree, order + 1, d)
        below = df.ladder(degree, order) * df.polynomial_harmonic(degree, order - 1, d)
        assert df.vanishes(2 * left - above + below)


@rests_on(proves="4.8")
def test_rotation_formula(max_degree=2):  # noqa: PT028
    """The first form holds for each Euler angle alone, and so for the three in turn."""
    for angles in ((angle, 0, 0), (0, angle, 0), (0, 0, angle)):
        turned = (df.rotation(angles) * d).applyfunc(df.expand)
        for degree in range(max_degree + 1):
            orders = df.orders(degree)
            values = {b: df.expand(df.polynomial_harmonic(degree, b, turned)) for b in orders}
            for a in orders:
                total = sum(
                    sp.conjugate(df.wigner_D(degree, a, b, angles)) * values[b] for b in orders
                )
                assert df.vanishes(total - df.polynomial_harmonic(degree, a, d))
