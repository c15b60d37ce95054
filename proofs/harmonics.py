"""Spherical harmonics as polynomials in a real or complex direction.

For d·d = 1 and m ≥ 0, with d± = d₁ ± i d₂,

    Y_ℓ^m(d) = γ_ℓ^m (−d₊)^m P_ℓ^(m)(d₃),     Y_ℓ^(−m)(d) = γ_ℓ^m d₋^m P_ℓ^(m)(d₃).

This agrees with the thesis at real directions and at the upward complex one. Multiplying Y_ℓ^m by
d₃ or d± gives harmonics of degrees ℓ ± 1, with the coefficients of `definitions.coupling`.

Checked for all ℓ and m: the factors that make the two forms agree, the coefficients for m ≥ 0, and
their reflection.
Checked up to degree 4, for all orders: the two forms, the products and the norm.
Argued: the negative orders, by the reflection d₂ → −d₂, which turns Y_ℓ^m into (−1)^m Y_ℓ^(−m); the
modes with ℓ − m < 2, by continuity.
Quoted: nothing.
"""

import sympy as sp
from sympy import I, factorial

from proofs import definitions as df
from proofs.strength import rests_on

theta, phi, t = sp.symbols("theta phi t", real=True)
m, gap = sp.symbols("m gap", positive=True)
ell = m + gap + 2  # SymPy then knows signs; at smaller ℓ − m the identities hold by continuity.


@rests_on()
def test_bases():
    """d± is sin θ e^(±iφ) at a real direction, and i √(z² − 1) at the upward one."""
    real, upward = df.real_direction(theta, phi), df.direction((0, 0, 0), t)
    for sign in (1, -1):
        assert df.vanishes(real[0] + sign * I * real[1] - sp.sin(theta) * sp.exp(sign * I * phi))
        assert upward[0] + sign * I * upward[1] == I * sp.sinh(t)


@rests_on("bases", "legendre_expansion.negative_order")
def test_negative_order_constant():
    """γ_ℓ^(−m) (ℓ − m)!/(ℓ + m)! = γ_ℓ^m, so one constant serves both signs."""
    negative = df.gamma_constant(ell, -m) * factorial(ell - m) / factorial(ell + m)
    assert df.ratio(negative**2, df.gamma_constant(ell, m) ** 2) == 1


@rests_on("negative_order_constant")
def test_reflection():
    """d₂ → −d₂ turns the base −d₊ of the order m into minus the base d₋ of the order −m.

    It swaps the steps ±1, and the coefficients follow suit, with a sign for each step.
    """
    assert df.coupling(ell, -m, 0) == df.coupling(ell, m, 0)
    for shift in (1, -1):
        assert df.coupling(ell, -m, -shift) == tuple(-x for x in df.coupling(ell, m, shift))


def test_real_directions():
    """The polynomial is the usual harmonic on the sphere."""
    d = df.real_direction(theta, phi)
    for mode in df.modes(4):
        assert df.vanishes(df.polynomial_harmonic(*mode, d) - df.harmonic(*mode, theta, phi))


def test_upward_direction():
    """The polynomial is γ_ℓ^m i^(−m) P_ℓ^m(z) at the upward complex direction."""
    d = df.direction((0, 0, 0), t)
    for mode in df.modes(4):
        assert df.vanishes(df.polynomial_harmonic(*mode, d) - df.upward_harmonic(*mode, t))


def test_norm():
    """2π ∫ (γ_ℓ^m)² (1 − x²)^m P_ℓ^(m)(x)² dx = 1."""
    for degree, order in df.modes(4, negative=False):
        primitive = sp.Poly(
            (1 - t**2) ** order * df.rodrigues(degree, order, t) ** 2, t
        ).integrate()
        assert 2 * sp.pi * df.gamma_constant(degree, order) ** 2 * 2 * primitive(1) == 1


@rests_on(
    "reflection",
    "legendre_recurrences.same_order",
    "legendre_recurrences.raising_the_order",
    "legendre_recurrences.lowering_the_order",
)
def test_coupling_coefficients():
    """The recurrences of `legendre_recurrences`, with d₊d₋ = 1 − d₃², give the coefficients.

    Each coefficient of a recurrence, times a quotient of two γ, has the right square and sign.
    """
    recurrences = {
        0: (ell + m, ell - m + 1),
        1: (sp.S.One, sp.S.NegativeOne),
        -1: (-(ell + m) * (ell + m - 1), (ell - m + 1) * (ell - m + 2)),
    }
    for step, pair in recurrences.items():
        for shift, plain, stated in zip((-1, 1), pair, df.coupling(ell, m, step), strict=True):
            scaled = plain / (2 * ell + 1) * df.gamma_constant(ell, m)
            target = stated * df.gamma_constant(ell + shift, m + step)
            assert df.ratio(scaled**2, target**2) == 1
            assert (plain * stated).is_positive


def test_products():
    """d_step Y_ℓ^m = a Y_{ℓ−1}^{m+step} + b Y_{ℓ+1}^{m+step}, as polynomials on d·d = 1."""
    plus, height = sp.symbols("plus height")
    minus = (1 - height**2) / plus
    d = ((plus + minus) / 2, (plus - minus) / (2 * I), height)
    for degree, order in df.modes(4):
        for step, component in ((0, height), (1, plus), (-1, minus)):
            a, b = df.coupling(degree, order, step)
            assert df.vanishes(
                component * df.polynomial_harmonic(degree, order, d)
                - a * df.polynomial_harmonic(degree - 1, order + step, d)
                - b * df.polynomial_harmonic(degree + 1, order + step, d)
            )
