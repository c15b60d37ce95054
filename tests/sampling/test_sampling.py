import numpy as np
import pytest
from scipy.integrate import quad

import epw
from epw.sampling.distribution import Distribution
from epw.sampling.strategies import STRATEGIES


def test_values_of_the_authors_code():
    assert epw.zeta_cdf(10, 6, 24, approximate=True) == pytest.approx(0.20092852199638, rel=1e-13)
    assert 1 / epw.christoffel(10, 6, 24, approximate=True) == pytest.approx(
        116.04298712599, rel=1e-12
    )


@pytest.mark.parametrize("options", [{}, {"approximate": True}, {"weight_exponent": 2.5}])
def test_the_distribution_is_the_integral_of_the_density(options):
    integral = quad(lambda t: 2 * t * epw.zeta_density(t * t, 6, 12, **options), 0, 4)[0]
    assert integral == pytest.approx(epw.zeta_cdf(16, 6, 12, **options), abs=1e-10)


@pytest.mark.parametrize("approximate", [True, False])
@pytest.mark.parametrize(("kappa", "max_degree"), [(1e-3, 30), (6, 0), (1000, 2000), (1000, 3)])
def test_quantiles_invert_the_distribution(kappa, max_degree, approximate):
    law, levels = (
        Distribution(kappa, max_degree, 0.5, approximate),
        np.array([0, 1e-9, 0.3, 0.9, 1 - 1e-16]),
    )
    np.testing.assert_allclose(
        law.cdf(law.quantile(levels)), levels, atol=2e-10
    )  # the top is clipped


@pytest.mark.parametrize("normalization", ["max", "christoffel"])
@pytest.mark.parametrize(("kappa", "max_degree"), [(1e-3, 2000), (1000, 2000)])
def test_sets_exist_at_the_ends_of_the_range(kappa, max_degree, normalization):
    waves = epw.evanescent_waves(kappa, 40, max_degree, normalization=normalization)
    assert np.isfinite(waves.log_scales).all()
    if normalization == "max":  # the other spans a factor e^κ, and so overflows at κ = 1000
        decay = waves.directions.imag
        peaks = -decay / np.linalg.norm(decay, axis=1, keepdims=True)
        np.testing.assert_allclose(np.abs(waves(peaks).diagonal()), 1, rtol=1e-11)
    with pytest.warns(epw.AccuracyWarning, match="log_scales"):
        assert waves.scales.min() == 0


@pytest.mark.parametrize(
    ("strategy", "count"), list(zip(STRATEGIES, (81, 20, 20, 25, 25), strict=True))
)
def test_sizes_round_as_in_definition_6_4_and_seeds_repeat(strategy, count):
    first, again, other = (
        epw.evanescent_waves(5, 20, 6, strategy=strategy, seed=s) for s in (3, 3, 4)
    )
    assert len(first) == count
    assert np.array_equal(first.directions, again.directions)
    assert np.array_equal(first.directions, other.directions) == (strategy == "deterministic")


@pytest.mark.parametrize("normalization", ["max", "christoffel"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_converges(strategy, normalization):
    u, options = epw.random_solution(2, 6), {"strategy": strategy, "normalization": normalization}
    sizes = (256, 1296) if strategy == "deterministic" else (100, 441)
    coarse, fine = (
        epw.fit(u, 2, waves=epw.evanescent_waves(2, n, 6, **options)).error for n in sizes
    )
    assert fine < 1e-6
    assert fine < coarse / 1000


def test_waves_peak_at_one_on_a_polyhedron():
    box = epw.Polyhedron(epw.cube().vertices * (3, 2, 1) + 100)
    waves = epw.evanescent_waves(2, 50, 8, domain=box)
    np.testing.assert_allclose(np.abs(waves(box.vertices)).max(axis=0), 1, rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strategy": "halton"}, "strategy must be one of 'deterministic'"),
        ({"normalization": "l2"}, "normalization must be one of 'max'"),
        ({"weight_exponent": 1}, "0.5 when approximate=True"),
        ({"seed": -1}, "seed must be a non-negative"),
        ({"extremal": 3}, "extremal must be a rule of 16 points"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        epw.evanescent_waves(5, 10, 3, **options)


def test_the_default_degree_is_that_of_fit():
    waves = epw.evanescent_waves(2, 88)
    fitted = epw.fit(epw.PointSource((3, 0, 0), 2), 2, size=88, solver="svd").waves
    for same in (fitted, epw.evanescent_waves(2, 88, 4)):  # 88 = 5.5·4²
        np.testing.assert_array_equal(waves.directions, same.directions)
