"""Inputs on which SciPy, mpmath or SymPy go wrong. The values are from Arb."""

import numpy as np
import pytest

import epw
from epw import special

D = (0.6, 0, 0.8)
HARD = [
    (special.spherical_harmonic, (646, 0, D), 0.35085176349259311),
    (special.spherical_harmonic, (1500, 700, D), 0.51685676328166452),
    (special.spherical_bessel, (0, -2), 0.454648713412841),
    (special.spherical_bessel, (5000, 10000), 2.0514081050248115e-5),
    (special.ferrers, (86, -86, 0.5), 2.2633585052184861e-162),
    (special.ferrers, (44, 0, 0.99), 0.22390234122309367),
    (special.ferrers, (10, 1, 0), 0),
    (special.ferrers, (2, 1, 1), 0),
    (special.ferrers, (2, 1, -1), 0),
    (special.legendre, (100, 50, 1 + 2**-27), 1.1742132619955135e-77),
    (special.legendre, (2, 1, 0.5), 1.2990381056766580j),
    (special.legendre, (2, 1, complex(0.5, -0.0)), 1.2990381056766580j),
    (special.legendre, (5, 3, -2), -9547.9300767234361),
    (special.legendre, (2, 1, 2), 10.392304845413264),
    (special.legendre, (3, 1, -0.5j), 3.7733647120308951j),
    (lambda ell: special.wigner_d(ell, 1.0)[130, 80], (100,), 0.013794612295898971),
    (epw.spherical_wave, (300, 7, (0.6, 0, 0.79), 5), -0.0028254058599465117),
    (epw.beta, (0, 1e-3), 1.7320509230389344),
    (epw.beta, (3, 1e-3), 60621780.510161795),
]


@pytest.mark.parametrize(("function", "arguments", "value"), HARD)
def test_hard_value(function, arguments, value):
    promised = 1e-14 * (10 + arguments[0])
    assert abs(function(*arguments) - value) <= promised * abs(value)


@pytest.mark.parametrize(
    ("function", "ell", "kappa", "value"),
    [
        (epw.log_beta, 2000, 6, 11011.216996737461),
        (epw.log_alpha, 2000, 6, -11013.914141294220),
        (epw.log_alpha, 0, 500, -0.85854741438705013),
    ],
)
def test_hard_logarithm(function, ell, kappa, value):
    assert abs(function(ell, kappa) - value) <= 1e-14 * (10 + ell) + np.spacing(abs(value))


def test_thesis_approximations_survive_a_large_kappa():
    assert np.isfinite(epw.log_alpha(np.arange(600), 500, approximate=True)).all()
    cdf = epw.zeta_cdf(np.linspace(0, 900, 200), 500, 600, approximate=True)
    assert cdf[0] == 0
    assert np.diff(cdf).min() >= 0
    assert cdf[-1] == pytest.approx(1, abs=1e-14)


def test_swapped_degree_and_order_are_refused():
    with pytest.raises(ValueError, match=r"\|m\| ≤ ℓ"):
        special.spherical_harmonic(0, 1, D)


def test_a_fractional_degree_is_refused():
    with pytest.raises(ValueError, match=r"ell must be an integer.*2\.7"):
        special.spherical_bessel(2.7, 1.0)


@pytest.mark.parametrize("m", [-2, 0, 1])
def test_real_and_complex_directions_may_share_a_call(m):
    """Each kind has its own formula, which must be chosen for each direction."""
    directions = np.array([D, (0.75j, 0, 1.25), (0, -1, 0), (1.25, -0.75j, 0)])
    alone = [special.spherical_harmonic(4, m, d) for d in directions]
    together = special.spherical_harmonic(4, m, directions)
    assert together == pytest.approx(alone, rel=1e-13, abs=1e-14)  # rounding only


@pytest.mark.parametrize("height", [1, -1])
@pytest.mark.parametrize("m", [0, 1, -2])
def test_harmonics_keep_their_digits_beside_the_poles(m, height):
    """There 1 − d₃² has lost its digits, and a degree ℓ would magnify the loss by ℓ²."""
    ell, tilts = 2000, np.geomspace(1e-8, 1e-3, 6)  # inside the first zero, so nothing cancels
    directions = np.column_stack([0.6 * tilts, 0.8 * tilts, np.full(6, height)])
    exact = epw.reference.spherical_harmonic(ell, m, directions, digits=17).astype(complex)
    found = special.spherical_harmonic(ell, m, directions)
    assert np.abs(found / exact - 1).max() < 1e-14 * (10 + ell)  # as promised


@pytest.mark.parametrize("m", [0, 1, -2])
@pytest.mark.parametrize(
    "function",
    [special.spherical_harmonic, lambda *at: np.exp(special.log_spherical_harmonic(*at))],
    ids=["plain", "log"],
)
def test_real_directions_keep_their_digits_beside_a_complex_one(function, m):
    """Exact unit vectors far from the poles would come out the same by either formula."""
    rounded, long = np.float32(D), (1 + 1e-7) * np.array(D)
    directions = np.array([rounded, long, (6e-8, 8e-8, 1), (0, 1e-6, -1), (0.75j, 0, 1.25)])
    ell = 200
    exact = epw.reference.spherical_harmonic(ell, m, directions, digits=17).astype(complex)
    assert np.abs(function(ell, m, directions) / exact - 1).max() < 1e-14 * (10 + ell)  # promised
