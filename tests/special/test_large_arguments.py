"""Arguments far outside the audited range, and the exact ends of the double range."""

import mpmath
import numpy as np
import pytest
from scipy.special import spherical_jn

import epw
from epw import reference, special

mp = mpmath.MPContext()
mp.dps = 400  # enough to reduce an angle of 1e300
LARGE = [-123456.789, 1e15 / 7, 1e300]


def reduced(angles):
    return [float(mp.arg(mp.expj(angle))) for angle in angles]


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("angle", LARGE)
@pytest.mark.parametrize(
    "function",
    [
        lambda angles: special.wigner_D(7, angles),
        lambda angles: epw.direction((*angles, 3), 2),
        lambda angles: epw.herglotz_density(7, np.arange(-7, 8), (*angles, 3), 2),
        lambda angles: epw.modal_coefficient(7, np.arange(-7, 8), (*angles, 3), 2),
    ],
    ids=["wigner_D", "direction", "herglotz_density", "modal_coefficient"],
)
def test_a_large_angle_gives_what_its_remainder_gives(function, angle, place):
    angles = [0.7, -2.1, 2.9]
    angles[place] = angle
    expected = function(reduced(angles))
    assert np.abs(function(angles) - expected).max() < 1e-14 * (10 + 7) * np.abs(expected).max()


@pytest.mark.parametrize("theta", [*LARGE, -0.4, 4.0, 7.0, 11.0])
def test_the_wigner_matrix_of_degree_one_in_every_quadrant_of_the_half_angle(theta):
    c, s = float(mp.cos(theta)), float(mp.sin(theta) / mp.sqrt(2))
    expected = [[(1 + c) / 2, -s, (1 - c) / 2], [s, c, -s], [(1 - c) / 2, s, (1 + c) / 2]]
    assert np.abs(special.wigner_d(1, theta) - expected).max() < 1e-15
    assert np.abs(np.exp(special.log_wigner_d(1, theta)) - expected).max() < 1e-15


@pytest.mark.parametrize(
    ("ell", "x"),
    [
        *((ell, x) for ell in (0, 3, 50) for x in LARGE),
        # Just under the turning point, the continued fraction converges most slowly.
        *((ell, ell - gap) for ell in (1, 8, 100, 2000, 5000) for gap in (0.25, 0, -0.25)),
    ],
)
def test_bessel_functions_far_out_and_at_the_turning_point(ell, x):
    expected = float(reference.spherical_bessel(ell, x, digits=20))
    # Rounding errors add like a random walk here, so this is well within the promise.
    assert abs(special.spherical_bessel(ell, x) / expected - 1) < 1e-14 * np.sqrt(10 + ell)


def test_a_table_of_bessel_functions_that_is_made_in_blocks():
    x = np.random.default_rng(0).uniform(-900, 900, 4000)
    ell = np.where(np.abs(x) > 400, 300, 2)
    expected = np.sign(x) ** ell * spherical_jn(ell, np.abs(x))
    assert np.abs((special.spherical_bessel(ell, x) - expected) * x).max() < 1e-14 * (10 + 300)


@pytest.mark.parametrize("w", [1e8, -1e100, 3e150j, 1e150 - 1e150j])
@pytest.mark.parametrize(("ell", "m"), [(3, 0), (40, 7), (300, -300)])
def test_legendre_functions_of_a_huge_argument(ell, m, w):
    found = special.log_legendre(ell, m, w)
    ratio = mp.exp(complex(found)) / reference.legendre(ell, m, w, digits=20)
    assert abs(ratio - 1) < 1e-14 * (10 + ell) + np.spacing(abs(found))


def test_the_warning_of_overflow_starts_at_the_largest_double():
    edge = np.sqrt(np.finfo(float).max / 1.5)  # P₂(w) = 1.5w² − 0.5
    assert special.legendre(2, 0, 0.999 * edge).real / edge**2 == pytest.approx(1.5 * 0.999**2)
    with pytest.warns(epw.AccuracyWarning, match="overflows"):
        assert special.legendre(2, 0, 1.001 * edge).real == np.inf


def test_the_warning_of_underflow_starts_at_the_least_normal_double():
    edge = np.sqrt(15 * np.finfo(float).tiny)  # j₂(x) = x²/15
    assert special.spherical_bessel(2, 1.001 * edge) / edge / edge == pytest.approx(1.001**2 / 15)
    with pytest.warns(epw.AccuracyWarning, match="underflows"):
        special.spherical_bessel(2, 0.999 * edge)
