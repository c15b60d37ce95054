"""Sums of spherical waves against closed forms, and the law of the random solution."""

import numpy as np
import pytest
from scipy import special, stats

import epw
from epw.validation.claims.common import sphere_rule

RAYS = np.random.default_rng(0).normal(size=(5, 3))
RAYS = np.vstack([RAYS / np.linalg.norm(RAYS, axis=1, keepdims=True), (0, 0, 1), (0, 0, -1)])


def relative(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize(("kappa", "radius", "top"), [(2, 1, 30), (100, 1, 160), (9, 7, 120)])
def test_the_series_of_a_plane_wave_has_its_values_and_gradients(kappa, radius, top):
    """Every degree up to κ·radius has its full share in these."""
    node, points = (1.0, 2.0, 0.5, 0.01), radius * np.vstack([RAYS, 0.4 * RAYS, (0, 0, 0)])
    u = epw.SphericalExpansion(epw.modal_coefficient(*epw.modes(top), node, kappa), kappa)
    vector = 1j * kappa * epw.direction(node, kappa)
    wave, promised = np.exp(points @ vector), 1e-14 * (10 + top)
    assert relative(u(points), wave) < promised
    assert relative(u.gradient(points), wave[:, None] * vector) < promised


@pytest.mark.parametrize(
    ("ell", "m"), [(31, 0), (31, -31), (64, 17), (129, -40), (200, 199), (500, 3)]
)
def test_one_mode_of_high_degree_has_the_gradient_of_spherical_coordinates(ell, m):
    kappa, r, theta, phi = 0.9 * ell, 0.98, 1.5, 2.2
    radial, slope = (special.spherical_jn(ell, kappa * r, derivative=d) for d in (False, True))
    harmonic, (by_theta, by_phi) = special.sph_harm_y(ell, m, theta, phi, diff_n=1)
    outward = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    east = np.array([-np.sin(phi), np.cos(phi), 0])
    tangential = by_theta * np.cross(east, outward) + by_phi / np.sin(theta) * east
    expected = kappa * slope * harmonic * outward + radial / r * tangential
    expected *= epw.beta(ell, kappa)

    coefficients = np.zeros((ell + 1) ** 2)
    coefficients[epw.mode_index(ell, m)] = 1
    promised = 1e-14 * (10 + ell)
    u, point = epw.SphericalExpansion(coefficients, kappa), r * outward
    assert relative(u.gradient(point), expected) < promised
    assert relative(epw.spherical_wave_gradient(ell, m, point, kappa), expected) < promised


@pytest.mark.parametrize(("ell", "m"), [(1000, 0), (2000, -700), (2000, 1990)])
def test_the_gradient_at_the_highest_degrees_is_that_of_a_solid_harmonic(ell, m):
    """As κ → 0, x·∇b → ℓ b and ∂b/∂φ = i m b; the first is off by about (κ/ℓ)²."""
    x, y, _ = point = np.array([0.6, -0.799, 0.03])
    value, gradient = (
        f(ell, m, point, 1e-3) for f in (epw.spherical_wave, epw.spherical_wave_gradient)
    )
    promised = 1e-14 * (10 + ell) * np.linalg.norm(gradient)
    assert abs(gradient @ point - ell * value) < promised
    assert abs(gradient @ (-y, x, 0) - 1j * m * value) < promised


def test_the_norm_is_the_integral_over_the_ball():
    coefficients = np.random.default_rng(1).normal(size=(2, 50)).view(complex)
    u, sphere = epw.SphericalExpansion(coefficients, 3), sphere_rule(10)  # gradients have degree 5
    nodes, weights = special.roots_sh_legendre(16)
    points = nodes[:, None, None] * sphere.points
    density = np.abs(u(points)) ** 2 + (np.abs(u.gradient(points)) ** 2).sum(axis=-1) / 3**2
    squares = np.einsum("r,s,rsk->k", weights * nodes**2, sphere.weights, density)
    assert relative(np.sqrt(squares), u.norm) < 1e-13


def test_modes_are_listed_by_degree_and_then_by_order():
    listed = [(ell, m) for ell in range(41) for m in range(-ell, ell + 1)]
    assert list(zip(*epw.modes(40), strict=True)) == listed
    assert epw.mode_index(*np.transpose(listed)).tolist() == list(range(41**2))
    assert epw.mode_index(2000, 2000) == 2001**2 - 1


@pytest.mark.parametrize("kappa", [0.3, 5, 7.6])
def test_the_random_solution_decays_exactly_as_in_section_7_2(kappa):
    """One seed draws the same normals at every κ, and at a large κ none of them is damped."""
    damped, plain = (epw.random_solution(k, 40, seed=3).coefficients for k in (kappa, 100))
    decay = [1 if ell <= kappa + 1 else ell - kappa for ell in epw.modes(40)[0]]
    assert np.abs(damped * decay / plain - 1).max() < 1e-15


def test_the_random_solution_is_made_of_independent_real_standard_normals():
    first, second = (epw.random_solution(1000, 499, seed=seed).coefficients for seed in (0, 1))
    assert not first.imag.any()
    draws, allowed = first.real, 4 / 500  # four standard errors of a mean of 500² draws
    assert abs(draws.mean()) < allowed
    assert abs(draws.var() - 1) < np.sqrt(2) * allowed
    assert abs(np.mean(draws**4) - 3) < np.sqrt(96) * allowed
    assert abs(np.mean(draws[1:] * draws[:-1])) < allowed
    assert abs(np.mean(draws * second.real)) < allowed
    assert stats.kstest(draws, "norm").pvalue > 1e-4


def test_every_point_of_a_call_too_long_for_one_table_gets_its_own_value():
    kappa, top, node = 2, 30, (1.0, 2.0, 0.5, 0.01)
    points = np.random.default_rng(2).uniform(-0.5, 0.5, (40_000, 3))  # over two tables of 2¹⁹
    u = epw.SphericalExpansion(epw.modal_coefficient(*epw.modes(top), node, kappa), kappa)
    wave = np.exp(1j * kappa * points @ epw.direction(node, kappa))
    assert relative(u(points), wave) < 1e-14 * (10 + top)


@pytest.mark.parametrize("polar", [np.pi / 2, 3 * np.pi / 2])
@pytest.mark.parametrize("spin", [np.pi / 2, 3 * np.pi / 2])
def test_the_faint_orders_of_a_steep_wave_keep_their_digits(polar, spin):
    """Here one of d₁ ± i d₂ nearly vanishes, and each pair of signs cancels in its own way."""
    ell, orders, node = 8, [-8, -3, 3, 8], (polar + 1e-4, 0.3, spin, 1e5)
    exact = epw.reference.modal_coefficient(ell, orders, node, 1, digits=17).astype(complex)
    found = epw.modal_coefficient(ell, orders, node, 1)
    assert np.abs(found / exact - 1).max() < 1e-14 * (10 + ell)  # as promised
