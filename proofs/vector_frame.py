"""The vector plane waves are a continuous frame: Theorems 5.9 and 5.13 for M, N and L (our V5).

docs/vector-waves.md has the statement and its proof. Take polarisations of the length 1: the two
transverse ones for W = M or N, and d/|d| for W = L. With x = d·conj d = 2z² − 1, the frame operator
is diagonal in the waves W of norm 1, with the factors

    |τ_W|² = (4π/β_W)² 2π ∫ q_W(x) ζ^s e^(−ζ) dζ,
    q_M = (ℓ P_ℓ + P_{ℓ−1}/x)/(ℓ + 1),     q_N = q_L = P_ℓ/x.

For ℓ ≥ 1 they lie between ⅓ of the least and 5/3 of the largest scalar |τ|² of the degrees ℓ − 1
to ℓ + 1. So the bounds of the scalar transform carry over, and so does their failure for s = ½.

Checked for all ℓ: the densities along the polarisations, the q_W, and the two constants.
Argued: that the frame operator is diagonal, by symmetry; that M and N span the transverse
solutions, and L the others; the passage from the factors to the transform and the frame.
Quoted: Schur's lemma; Parseval's identity.
"""

import sympy as sp
from sympy import I, Rational, factorial, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on
from proofs.vector_expansion import inverse_square

ell, x = sp.symbols("ell x", positive=True)
t, k = sp.symbols("t k", real=True)
gap, u = sp.symbols("gap u", nonnegative=True)
before, here, slope, curvature = sp.symbols("before here slope curvature")  # P_{ℓ−1}, P_ℓ, P′, P″
SQUARE = ell * (ell + 1)

# A sum over all orders does not change under rotations, so the upward direction will do.
d, c = df.direction((0, 0, 0), t), sp.Matrix([0, 1, 0])
e = d.conjugate()
X_OF_T = 2 * sp.cosh(t) ** 2 - 1


def weight(kind, ell, x, before, here):
    """q_W."""
    return (ell * here + before / x) / (ell + 1) if kind == "M" else here / x


def square(beta, integral):
    """|τ_W|², from β_W and the integral of q_W."""
    return (4 * pi / beta) ** 2 * 2 * pi * integral


def frame_bounds():
    """The least and the largest |τ_W|², over those of the scalar waves."""
    return Rational(1, 3), Rational(5, 3)


@rests_on("vector_expansion.expansion", "vector_waves.polarizations")
def test_densities_along_the_polarizations():
    """At e = conj d, take the product of each density Z with the conjugate of a polarisation.

    With g = ∇Y(e), A = (e × c)·g and B = c·g, that gives iA and −iB for M, −B and −A for N, and
    iY for L. A factor 1/√(ℓ(ℓ+1)) of M and N is left out, as is 1/√x for the two that are not real.
    """
    g = sp.Matrix(sp.symbols("g1:4"))
    of_m = -I * e.cross(g)
    of_n, a, b = I * e.cross(of_m), e.cross(c).dot(g), c.dot(g)
    found = [p.conjugate().dot(z) for z in (of_m, of_n) for p in (c, d.cross(c))]
    assert all(map(df.vanishes, sp.Matrix(found) - sp.Matrix([I * a, -I * b, -b, -a])))
    assert df.vanishes(d.conjugate().dot(I * e) - I)
    assert all(df.vanishes(p.dot(p.conjugate()) - X_OF_T) for p in (d, d.cross(c)))


@rests_on("legendre_recurrences.derivatives_at_one")
def test_derivatives_of_the_polynomial():
    """(x² − 1) P′ = ℓ (x P_ℓ − P_{ℓ−1}), and (x² − 1) P″ + 2x P′ = ℓ(ℓ + 1) P_ℓ.

    Compare the coefficients of (x − 1)^k.
    """

    def taylor(degree, power):
        return df.derivative_at_one(degree, power) / factorial(power)

    own, last, following = (taylor(ell, k + step) for step in (0, -1, 1))
    assert df.cancels((2 * k - ell) * own, (k - 1 - ell) * last, ell * taylor(ell - 1, k))
    assert df.cancels((k * (k + 1) - SQUARE) * own, 2 * (k + 1) ** 2 * following)


@rests_on(
    "densities_along_the_polarizations",
    "derivatives_of_the_polynomial",
    "addition_theorem.proposition_follows",
)
def test_sums_over_the_orders():
    """Differentiate the addition theorem at e along a tangent v, and at d along conj v.

    In units of (2ℓ + 1)/4π, that gives Σ_m |v·∇Y(e)|² = |v·d|² P″ + |v|² P′.
    """
    for tangent, expected in ((e.cross(c), (X_OF_T**2 - 1, X_OF_T)), (c, (0, 1))):
        assert df.vanishes(tangent.dot(e))
        assert df.vanishes(tangent.dot(d) * sp.conjugate(tangent.dot(d)) - expected[0])
        assert df.vanishes(tangent.dot(tangent.conjugate()) - expected[1])
    a, b = ((x**2 - 1) * curvature + x * slope) / SQUARE, slope / SQUARE
    for kind, found in (("M", a + b / x), ("N", b + a / x), ("L", here / x)):
        found = found.subs(curvature, (SQUARE * here - 2 * x * slope) / (x**2 - 1))
        found = found.subs(slope, ell * (x * here - before) / (x**2 - 1))
        assert sp.cancel(found - weight(kind, ell, x, before, here)) == 0


@rests_on("legendre_recurrences.ratio_of_degrees")
def test_weights_are_like_the_scalar_ones():
    """By x ≤ P_ℓ/P_{ℓ−1} ≤ 2x, q_M lies between ℓ P_ℓ/(ℓ + 1) and P_ℓ.

    q_N and q_L lie between P_{ℓ−1} and 2 P_{ℓ−1}. They are also at most P_ℓ, and so P_{ℓ+1}.
    """
    argument = 1 + gap
    legendre = argument * (1 + 1 / (1 + u))  # in units of P_{ℓ−1}
    of_m, of_n = (weight(kind, ell, argument, 1, legendre) for kind in "MN")
    gaps = [of_m - ell / (ell + 1) * legendre, legendre - of_m, of_n - 1, 2 - of_n, legendre - of_n]
    assert all(sp.factor(difference).is_nonnegative for difference in gaps)


@rests_on(
    "sums_over_the_orders",
    "weights_are_like_the_scalar_ones",
    "completeness.trace_of_a_term",
    "transform.frame_and_gram_operators",
    proves="V5",
)
def test_factors():
    """The angles have the measure 8π², which the 2ℓ + 1 orders share. q = P_ℓ gives the scalar τ.

    β_W⁻² is a mean of scalar β⁻². Bound q_W, in each term of that mean, by the polynomial of the
    term's own degree. The multiples of the scalar |τ|² that result are extreme at ℓ = 1.
    """
    beta, integral = sp.symbols("beta integral", positive=True)
    over_orders = (4 * pi / beta) ** 2 * df.addition_factor(ell) * integral
    assert sp.cancel(8 * pi**2 * over_orders / (2 * ell + 1) - square(beta, integral)) == 0
    alpha = 1 / sqrt(df.alpha_form(integral))
    assert sp.simplify(square(beta, integral) / (df.tau(ell, alpha, beta) / I**ell) ** 2) == 1
    degree = 1 + gap
    least = [inverse_square(kind, degree, 1, degree / (degree + 1), 0) for kind in "MNL"]
    largest = [inverse_square(kind, degree, 2, 1, 1) for kind in "MNL"]
    low, high = frame_bounds()
    assert all(sp.factor(multiple - low).is_nonnegative for multiple in least)
    assert all(sp.factor(high - multiple).is_nonnegative for multiple in largest)
    assert (least[2].subs(gap, 0), largest[1].subs(gap, 0)) == (low, high)
