"""The quadratures and the endless sum keep their digits where they have the most to resolve."""

import mpmath
import numpy as np
import pytest
from scipy import special

import epw

RAYS = np.array([(2, -3, 6), (0, 0, 7), (7, 0, 0)]) / 7


@pytest.mark.parametrize(
    ("kappa", "radius", "ell", "m"),
    [(1e-3, 1, 0, 0), (2, 0.5, 3, -2), (10, 1, 0, 0), (4, 25, 0, 0), (70, 1, 60, 41)],
)
def test_the_herglotz_function_of_a_harmonic_is_a_spherical_wave(kappa, radius, ell, m):
    def harmonic(d):
        return special.sph_harm_y(ell, m, np.arccos(d[:, 2]), np.arctan2(d[:, 1], d[:, 0]))

    expected = 4 * np.pi * 1j**ell * special.spherical_jn(ell, kappa * radius) * harmonic(RAYS)
    found = epw.herglotz_function(harmonic, radius * RAYS, kappa, ell)
    assert np.abs(found - expected).max() < 2e-13  # the terms add up to 3.5 in modulus


@pytest.mark.parametrize("point", [(1, 1, 1), (-1, -1, 0), (0, 0, -1)])
def test_the_herglotz_function_resolves_a_point_with_no_others_beside_it(point):
    """The rule follows the farthest point, so among RAYS those on an axis would set it."""
    found = epw.herglotz_function(lambda d: np.ones(len(d)), point, 60, 0)
    expected = 4 * np.pi * special.spherical_jn(0, 60 * np.linalg.norm(point))
    assert abs(found - expected) < 3e-13  # ε times phases up to 104, in terms that add up to 4π


@pytest.mark.parametrize(("kappa", "radius"), [(0.05, 1), (12, 1), (2, 2.5)])
def test_the_transform_of_a_constant_is_a_bessel_function(kappa, radius):
    """The angles give 8π² j₀(κ|x|) at each ζ, since d·d = 1, and the weight gives Γ(s + 1)."""
    transform = epw.HerglotzTransform(kappa, 0, weight_exponent=1.5)
    found = transform.integrate(lambda y: np.ones(len(y)), radius * RAYS)
    expected = np.sinc(kappa * radius / np.pi)
    allowed = 2e-12  # ε times a thousand terms, of waves that reach 100 and cancel
    assert np.abs(found / (8 * np.pi**2 * special.gamma(2.5)) - expected).max() < allowed


@pytest.mark.parametrize("s", [-0.7, 0.5, 2])
def test_the_rule_makes_the_densities_orthonormal(s):
    nodes, weights = epw.HerglotzTransform(0.7, 4, weight_exponent=s).rule()
    table = epw.herglotz_density(*epw.modes(4), nodes[:, None], 0.7, weight_exponent=s)
    assert weights.sum() == pytest.approx(8 * np.pi**2 * special.gamma(s + 1), rel=1e-13)
    assert np.abs((table.conj().T * weights) @ table - np.eye(25)).max() < 1e-13


def test_projection_recovers_a_density_whose_nodes_come_in_several_batches():
    transform = epw.HerglotzTransform(3, 6)
    coefficients = np.random.default_rng(0).normal(size=(2, 98)).view(complex)
    found = transform.project(lambda y: transform.density(coefficients, y))
    assert np.abs(found - coefficients).max() < 1e-12  # ε for each of 8000 nodes


@pytest.mark.parametrize(("kappa", "zeta"), [(1e-3, 0), (2, 5), (1, 900), (1000, 0), (300, 800)])
def test_the_endless_kernel_is_the_limit_of_the_christoffel_sums(kappa, zeta):
    node = (1, 2, 3, zeta)
    found = epw.log_reproducing_kernel(node, node, kappa)
    assert abs(found + epw.log_christoffel(zeta, kappa, 1500)) < 1e-14 * (10 + kappa + zeta)


@pytest.mark.parametrize("angle", [np.pi / 2, 2, np.pi], ids=["imaginary", "complex", "negative"])
@pytest.mark.parametrize(("kappa", "zeta"), [(0.1, 50), (6, 60)])
def test_the_endless_kernel_has_enough_terms_off_the_diagonal(kappa, zeta, angle):
    """The cosine between the two directions is as large as on the diagonal, but turned."""
    y, other = (0, 0, 0, zeta), (angle, 0, 0, zeta)
    found, longer = (epw.reproducing_kernel(y, other, kappa, top) for top in (None, 300))
    # The terms are the same, and only the order of their sum differs.
    assert abs(found - longer) < 1e-14 * abs(epw.reproducing_kernel(y, y, kappa))


@pytest.mark.parametrize("angle", [1e-7, 1e-3, 0.3, 0.6])
def test_the_kernel_keeps_its_digits_between_close_directions(angle):
    """Rounding the cosine of the angle would cost ℓ²ε."""
    top, kappa = 1000, 1e8  # at this κ every degree counts
    ell = np.arange(top + 1)
    weights = epw.alpha(ell, kappa) ** 2 * (2 * ell + 1) / (4 * np.pi)
    found = epw.reproducing_kernel((0, 0, 0, 0), (angle, 0, 0, 0), kappa, top)
    assert abs(found - weights @ legendre(top, angle)) < 1e-14 * weights.sum()


def legendre(top, angle):
    """P_ℓ(cos angle) for ℓ ≤ top, by Bonnet's recurrence in 40 digits."""
    mp = mpmath.MPContext()
    mp.dps = 40
    values = [mp.one, x := mp.cos(angle)]
    for n in range(1, top):
        values.append(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1))
    return np.array(values, float)


def test_a_long_table_of_alpha_agrees_with_single_degrees():
    """Long tables are summed in blocks; the degrees here are out of order, at two κ."""
    ell = np.random.default_rng(0).permutation(800)
    for options in ({}, {"approximate": True}):
        table = epw.log_alpha(ell[:, None], [6, 90], **options)
        single = [[epw.log_alpha(n, kappa, **options) for kappa in (6, 90)] for n in ell[:8]]
        assert np.abs(table[:8] - single).max() < 1e-14 * (10 + 800)
