"""Each bound is met with equality somewhere, so that a looser one fails as a wrong one does."""

import mpmath
import numpy as np
import pytest

import epw

mp = mpmath.MPContext()
mp.dps = 40


def beta(ell, kappa):
    """By Lommel's integral and Green's identity."""
    k = mp.mpf(kappa)
    below, at, above = (mp.sqrt(mp.pi / 2 / k) * mp.besselj(ell + n + 0.5, k) for n in (-1, 0, 1))
    return 1 / mp.sqrt(at * at - below * above + at * (ell * at / k - above) / k)


@pytest.mark.parametrize(("ell", "kappa"), [(0, 0.01), (1, 6), (24, 6), (120, 3), (900, 700)])
def test_the_coefficient_bound_is_the_formula_of_lemma_3_3(ell, kappa):
    errors = np.array([0, 1e-3, 0.25, 0.9])
    expected = (1 - errors) * float(beta(ell, kappa) / (2 * mp.sqrt(mp.pi * (2 * ell + 1))))
    found = epw.coefficient_bound(ell, kappa, errors)
    assert np.abs(found / expected - 1).max() < 1e-14 * (10 + ell)
    assert epw.coefficient_bound(ell, kappa, 1) == 0
    assert epw.coefficient_bound(ell, kappa) == found[0]


@pytest.mark.parametrize("error", [0.1, 0.6])
def test_equal_coefficients_attain_the_bound_at_degree_zero(error):
    waves, norm = epw.propagative_waves(2, 4000), epw.coefficient_bound(0, 2, error)
    ell, m = epw.modes(5)
    x, y, z = waves.directions.real.T
    nodes = np.column_stack([np.arccos(z), np.arctan2(y, x), 0 * z, 0 * z])
    content = norm / np.sqrt(4000) * waves.scales @ epw.modal_coefficient(ell, m, nodes[:, None], 2)
    # The spiral leaves under 1e-4 in the other modes, and that adds in squares.
    assert np.linalg.norm(content - (ell == 0)) == pytest.approx(error, abs=1e-7)


@pytest.mark.parametrize("error", [-1e-9, 1 + 1e-9])
def test_an_error_outside_zero_to_one_is_refused(error):
    with pytest.raises(ValueError, match="error must be from 0 to 1"):
        epw.coefficient_bound(3, 2, error)


@pytest.mark.parametrize(
    ("kappa", "top", "s"), [(6, 0, 0.5), (6, 7, 0.5), (0.5, 300, 0.5), (0.5, 300, 2), (40, 600, 1)]
)
def test_the_bounds_on_tau_are_the_extreme_moduli(kappa, top, s):
    moduli = np.abs(epw.tau(np.arange(top + 1), kappa, weight_exponent=s))
    found = epw.tau_bounds(kappa, top, weight_exponent=s)
    assert found == pytest.approx((moduli.min(), moduli.max()), rel=1e-14)
