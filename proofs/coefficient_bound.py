"""Propagative waves need large coefficients (Lemma 3.3), and what follows for Theorem 3.4.

If Σ μ_p e^(iκ d_p·x)/√P, with P real directions, is within η of b_ℓ^m, then

    ‖μ‖ ≥ (1 − η) β_ℓ/(2√(π(2ℓ + 1))).

The lemma is right as printed. Theorem 3.4 does not follow from it, and does not hold with
Definition 2.1 as it stands: that allows ‖μ‖ ≤ C P^λ, with P chosen after the target. A solution
of finite degree has a Herglotz density, whose cubature sums converge to it with ‖μ‖ bounded as
P → ∞. So any λ > 0 is met by a large enough P. What the lemma does prove is instability for
λ = 0, and for every λ if P may grow at most exponentially with ℓ.

Checked for all ℓ and P: the constants of the lemma and of the density of b_ℓ^m, and the limits.
Checked up to degree 5: the bound on |Y_ℓ^m|.
Checked for degree 1 and six directions: the cubature's coefficients.
Argued: the inequalities of the lemma, and both readings of the theorem, for which the thesis's
nearly uniform directions are taken to be equidistributed.
Quoted: the Cauchy–Schwarz inequality; cubature sums of a continuous function converge in
equidistributed points.
"""

import itertools

import sympy as sp
from sympy import I, pi, sqrt

from proofs import definitions as df
from proofs.strength import rests_on

ell, kappa, beta, size, norm, eta = sp.symbols("ell kappa beta P norm eta", positive=True)
base, power = sp.symbols("C lambda", positive=True)


def herglotz_factor():
    """The Herglotz density of b_ℓ^m, over Y_ℓ^m."""
    return beta / (4 * pi * I**ell)


def bound(normalization):
    """The lower bound on ‖μ‖."""
    return (1 - eta) * normalization / (2 * sqrt(pi * (2 * ell + 1)))


def test_harmonics_are_bounded():
    """Σ_m |Y_ℓ^m|² = (2ℓ + 1)/4π on the sphere, so no |Y_ℓ^m| exceeds γ_ℓ^0."""
    theta, phi = sp.symbols("theta phi", real=True)
    for degree in range(6):
        values = [df.harmonic(degree, m, theta, phi) for m in df.orders(degree)]
        total = sum(value * sp.conjugate(value) for value in values)
        assert df.vanishes(total - (2 * degree + 1) / (4 * pi))


def test_cauchy_schwarz():
    """Σ |μ_p| ≤ √P ‖μ‖, because the difference of the squares is a sum of squares."""
    for count in range(2, 6):
        moduli = sp.symbols(f"mu:{count}")
        squares = sum((a - b) ** 2 for a, b in itertools.combinations(moduli, 2))
        assert df.vanishes(count * sum(a**2 for a in moduli) - sum(moduli) ** 2 - squares)


@rests_on("jacobi_anger.rotated_direction", "orthogonality.spherical_waves", proves="3.3")
def test_lemma():
    """By Jacobi–Anger, b_ℓ^m has the coefficient c = 4π i^ℓ Σ μ_p conj Y_ℓ^m(d_p)/(β_ℓ √P).

    The basis is orthonormal, so η ≥ |1 − c| ≥ 1 − |c|. By the addition theorem no |Y_ℓ^m|
    exceeds γ_ℓ^0. Bound |c| with that and Cauchy–Schwarz, and solve for ‖μ‖.
    """
    largest = df.modal_coefficient(ell, df.gamma_constant(ell, 0), beta) / I**ell * norm
    assert sp.simplify(largest.subs(norm, bound(beta))) == 1 - eta


@rests_on("jacobi_anger.rotated_direction", "orthogonality.harmonics", proves="3.2")
def test_herglotz_density():
    """By Jacobi–Anger, the density Y_ℓ^m gives 4π i^ℓ ‖Y_ℓ^m‖² b_ℓ^m/β_ℓ, and no other mode."""
    square = 4 * pi * df.gamma_constant(ell, 0) ** 2 / (2 * ell + 1)
    assert sp.simplify(herglotz_factor() * df.expansion_factor(ell) * square / beta) == 1


@rests_on("herglotz_density", "orthogonality.spherical_waves")
def test_printed_definition_is_met():
    """Cut u off at a degree where it is within η/2. What is left has a continuous density v.

    With μ_p = 4π v(d_p)/√P the error falls below η as P → ∞, and ‖μ‖² tends to 4π ‖v‖², to which
    each mode adds a finite multiple of β_ℓ²/4π. So ‖μ‖ ≤ P^λ ‖u‖ in the end, for any λ > 0.
    """
    mean_square = df.gamma_constant(ell, 0) ** 2 / (2 * ell + 1)  # of Y_ℓ^m on the sphere
    square = size * (4 * pi * herglotz_factor() * I**ell / sqrt(size)) ** 2 * mean_square
    assert sp.cancel(square) == beta**2 / (4 * pi)
    assert sp.limit(sqrt(square) / size**power, size, sp.oo) == 0


@rests_on("lemma", "beta.rate", "printed_definition_is_met", proves="3.4")
def test_bound_outgrows_every_exponential():
    """The ℓ-th root of the bound grows like 2ℓ/eκ, so no P ≤ C^ℓ keeps ‖μ‖ below a power of P."""
    growth = bound(df.beta_rate(ell, kappa)) / (1 - eta) / (2 * ell / (sp.E * kappa)) ** ell
    assert df.limit(growth, ell) == kappa / sqrt(pi)
    assert sp.limit(ell * sp.log(2 * ell / (sp.E * kappa * base**power)), ell, sp.oo) == sp.oo


def test_cubature_coefficients_do_not_grow_with_the_size():
    """Take μ_p = β_ℓ Y_ℓ^m(d_p)/(i^ℓ √P): equal weights in the Herglotz integral of b_ℓ^m.

    Where the points integrate |Y_ℓ^m|² exactly, c = 1 and ‖μ‖² = β_ℓ²/4π, in which P is absent.
    """
    points = [sign * sp.eye(3)[:, axis] for sign in (1, -1) for axis in range(3)]
    for m in df.orders(1):
        values = sp.Matrix([df.polynomial_harmonic(1, m, d) for d in points])
        mu = beta * values / (I * sqrt(len(points)))
        assert df.vanishes(4 * pi * I * (values.H * mu)[0] / (beta * sqrt(len(points))) - 1)
        assert df.vanishes((mu.H * mu)[0] - beta**2 / (4 * pi))
