import numpy as np
import pytest

import epw

TABLE = [  # κ = 6: ℓ, β and α as (digits, power of ten), |τ|, |τ| for s = 1
    (0, (6.00651668650, 0), (0.423777208124, 0), 4.93684600666, 5.24417420870),
    (6, (20.0956835321, 0), (0.0120417494610, 0), 51.9299009357, 83.2272895721),
    (24, (2.12256284935, 13), (2.31059246336, -15), 256.227626110, 639.565666322),
    (100, (1.34353036430, 111), (2.86072897038, -113), 326.953253866, 1213.27848741),
    (800, (1.06111112942, 1596), (5.12710832935, -1598), 230.981129516, 1458.40371306),
]


@pytest.mark.parametrize(("ell", "beta", "alpha", "tau", "tau_one"), TABLE)
def test_table_of_beta_alpha_and_tau(ell, beta, alpha, tau, tau_one):
    twelve_digits = 5e-12
    for function, (digits, power) in ((epw.log_beta, beta), (epw.log_alpha, alpha)):
        assert abs(function(ell, 6) - np.log(digits) - power * np.log(10)) < twelve_digits
    assert epw.tau(ell, 6) == pytest.approx((-1) ** (ell // 2) * tau, rel=twelve_digits)
    assert abs(epw.tau(ell, 6, weight_exponent=1)) == pytest.approx(tau_one, rel=twelve_digits)


@pytest.mark.parametrize("s", [0.5, 1, -0.7])
def test_the_integral_over_y_is_diagonal(s):
    T = epw.HerglotzTransform(4, 3, weight_exponent=s)
    points, (ell, m) = np.array([(0.3, -0.5, 0.6), (0, 0, 1), (0, 0, 0)]), epw.modes(3)
    integral = T.integrate(lambda y: T.density(np.eye(16), y), points)
    expected = epw.tau(ell, 4, weight_exponent=s) * epw.spherical_wave(ell, m, points[:, None], 4)
    assert np.abs(integral - expected).max() < 1e-12 * np.abs(expected).max()


def test_operators_are_related_as_their_names_say():
    T, rng = epw.HerglotzTransform(6, 4), np.random.default_rng(0)
    u, v = rng.normal(size=(2, 25)) + 1j * rng.normal(size=(2, 25))
    squares = np.abs(epw.tau(epw.modes(4)[0], 6)) ** 2
    assert np.vdot(u, T(v)) == pytest.approx(np.vdot(T.adjoint(u), v), rel=1e-13)
    np.testing.assert_allclose(T.inverse(T(v)), v, rtol=1e-14)
    np.testing.assert_allclose([T.frame(u), T.gram(v)], [squares * u, squares * v], rtol=1e-14)
    np.testing.assert_allclose(T.project(lambda y: T.density(v, y)), v, rtol=1e-12)
    with pytest.raises(ValueError, match="degree of coefficients must be 4"):
        T(np.ones(9))


@pytest.mark.parametrize(("kappa", "zeta"), [(1e-3, 30), (6, 100), (200, 1)])
def test_the_whole_kernel_needs_no_more_terms(kappa, zeta):
    y = (1, 2, 3, zeta)
    whole = epw.reproducing_kernel(y, y, kappa)
    assert whole == pytest.approx(epw.reproducing_kernel(y, y, kappa, 600), rel=1e-14)
