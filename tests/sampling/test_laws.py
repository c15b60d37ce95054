"""The nodes behind a set of waves follow their laws, and the waves have their scales."""

import numpy as np
import pytest
from scipy import special, stats

import epw

KAPPA, TOP = 2.0, 9
BALL = epw.Ball((5, -2, 11), 2.5)
REACH = KAPPA * BALL.radius
PYRAMID = epw.Polyhedron([(3, 1, 1), (7, 1, 1), (7, 3, 1), (3, 3, 1), (4, 1.5, 4)])
LAWS = [
    {"approximate": True},
    {"approximate": False},
    {"approximate": False, "weight_exponent": 2.5},
]


def drawn(size, **options):
    return epw.evanescent_waves(KAPPA, size, TOP, domain=BALL, **options)


def zetas(waves):
    return 2 * REACH * (np.linalg.norm(waves.directions.real, axis=1) - 1)


def levels(waves, **law):
    """The nodes, recovered from the directions and mapped back to the unit cube."""
    d = waves.directions
    along = d.real / np.linalg.norm(d.real, axis=1, keepdims=True)
    azimuth = np.arctan2(along[:, 1], along[:, 0])
    east = np.column_stack([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth])
    spin = np.arctan2((d.imag * east).sum(axis=1), (d.imag * np.cross(east, along)).sum(axis=1))
    turns = np.array([azimuth, spin]) / (2 * np.pi) % 1
    return np.column_stack(
        [(1 - along[:, 2]) / 2, *turns, epw.zeta_cdf(zetas(waves), REACH, TOP, **law)]
    )


def one_in_each_cell(values):
    return sorted((values * len(values)).astype(int)) == list(range(len(values)))


@pytest.mark.parametrize("law", LAWS)
def test_the_deterministic_nodes_are_the_midpoints_of_a_grid(law):
    found = 3 * levels(drawn(81, strategy="deterministic", **law), **law) - 0.5
    assert np.abs(found - found.round()).max() < 1e-10  # quantiles are found to 1e-12
    assert sorted(map(tuple, found.round())) == list(np.ndindex(3, 3, 3, 3))


@pytest.mark.parametrize("law", LAWS)
def test_sobol_nodes_fill_every_cell_of_each_law_far_into_its_tails(law):
    found = levels(drawn(4096, **law), **law)
    assert all(map(one_in_each_cell, found.T))
    assert np.abs(np.corrcoef(found.T) - np.eye(4)).max() < 0.005  # random ones leave 1/64


def test_random_nodes_are_uniform_and_independent():
    found = levels(drawn(5000, strategy="random"), approximate=True)
    assert np.min(stats.kstest(found, "uniform").pvalue) > 1e-4
    assert np.abs(np.corrcoef(found.T) - np.eye(4)).max() < 4 / np.sqrt(5000)
    assert not one_in_each_cell(found[:4096, 0])


@pytest.mark.parametrize("kind", ["sobol", "random"])
@pytest.mark.parametrize("is_given", [False, True])
def test_extremal_strategies_travel_along_the_extremal_points(kind, is_given):
    rule = epw.extremal_points(3)
    if is_given:
        rule = epw.Rule(-rule.points, rule.weights, -rule.normals)
    waves = drawn(16, strategy=f"extremal-{kind}", extremal=rule if is_given else None)
    along = waves.directions.real / np.linalg.norm(waves.directions.real, axis=1, keepdims=True)
    assert np.abs(along - rule.points).max() < 1e-14
    assert one_in_each_cell(levels(waves, approximate=True)[:, 3]) == (kind == "sobol")


@pytest.mark.parametrize(
    ("size", "strategy", "count"),
    [
        (1, "deterministic", 1),
        (16, "deterministic", 16),
        (17, "deterministic", 81),
        (9, "extremal-sobol", 9),
        (10, "extremal-sobol", 16),
        (65, "sobol", 65),
    ],
)
def test_sizes_are_rounded_up_only_when_they_must_be(size, strategy, count):
    assert len(drawn(size, strategy=strategy)) == count


@pytest.mark.parametrize("law", LAWS)
def test_christoffel_scales_count_the_waves_that_there_are(law):
    waves = drawn(20, strategy="deterministic", normalization="christoffel", **law)
    expected = np.sqrt(epw.christoffel(zetas(waves), REACH, TOP, **law) / 81)
    assert np.abs(np.abs(waves(BALL.center)) / expected - 1).max() < 1e-12  # ζ is recovered


def test_waves_peak_at_one_on_a_ball_of_any_radius():
    waves = drawn(50)
    uphill = -waves.directions.imag / np.linalg.norm(waves.directions.imag, axis=1, keepdims=True)
    peaks = np.abs(waves(BALL.center + BALL.radius * uphill).diagonal())
    assert np.abs(peaks - 1).max() < 1e-12  # ε times the exponent


def test_waves_peak_at_one_on_a_body_that_is_not_its_own_mirror_image():
    waves = epw.evanescent_waves(KAPPA, 50, TOP, domain=PYRAMID)
    assert np.abs(np.abs(waves(PYRAMID.vertices)).max(axis=0) - 1).max() < 1e-12


@pytest.mark.parametrize("s", [-0.6, 0.5, 3])
def test_at_degree_zero_the_law_is_a_gamma_law(s):
    zeta, options = np.array([1e-9, 0.3, 4, 60]), {"weight_exponent": s}
    assert np.abs(epw.zeta_cdf(zeta, 7, 0, **options) - stats.gamma.cdf(zeta, s + 1)).max() < 1e-14
    found = epw.log_zeta_density(zeta, 7, 0, **options)
    assert np.abs(found - stats.gamma.logpdf(zeta, s + 1)).max() < 1e-13


@pytest.mark.parametrize("approximate", [False, True])
def test_beyond_the_degrees_of_the_twin_the_density_integrates_to_the_distribution(approximate):
    """At degree 600 the weights of the exact law are summed in several blocks."""
    (nodes, weights), options = special.roots_sh_legendre(150), {"approximate": approximate}
    integral = 1000 * weights @ epw.zeta_density(100 + 1000 * nodes, 30, 600, **options)
    ends = epw.zeta_cdf([100, 1100, 3000], 30, 600, **options)
    promised = 1e-14 * (10 + 600)
    assert abs(ends[1] - ends[0] - integral) < promised
    assert abs(ends[2] - 1) < promised
