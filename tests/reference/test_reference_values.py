"""Values from outside: Arb, the author's code, and mpmath where it can be trusted."""

from fractions import Fraction

import mpmath
import pytest

from epw import reference as ref

mp = mpmath.MPContext()
mp.dps = 80


def error(value, expected):
    return abs(mp.convert(value) / mp.convert(expected) - 1)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("spherical_harmonic", (646, 0, (0.6, 0, 0.8)), "0.35085176349259311"),
        ("spherical_harmonic", (1500, 700, (0.6, 0, 0.8)), "0.51685676328166452"),
        ("spherical_bessel", (5000, 10000), "2.0514081050248115e-5"),
        ("ferrers", (86, -86, 0.5), "2.2633585052184861e-162"),
        ("ferrers", (44, 0, 0.99), "0.22390234122309367"),
        ("legendre", (100, 50, 1 + 2**-27), "1.1742132619955135e-77"),
        ("legendre", (2, 1, 0.5), "1.2990381056766580j"),
        ("legendre", (2, 1, complex(0.5, -0.0)), "1.2990381056766580j"),
        ("legendre", (5, 3, -2), "-9547.9300767234361"),
        ("legendre", (2, 1, 2), "10.392304845413264"),
        ("legendre", (3, 1, -0.5j), "3.7733647120308951j"),
        ("wigner_d_entry", (100, 30, -20, 1.0), "0.013794612295898971"),
        ("spherical_wave", (300, 7, (0.6, 0, 0.79), 5), "-0.0028254058599465117"),
        ("beta", (0, 1e-3), "1.7320509230389344"),
        ("beta", (3, 1e-3), "60621780.510161795"),
        ("log_beta", (2000, 6), "11011.216996737461"),
        ("log_alpha", (2000, 6), "-11013.914141294220"),
        ("log_alpha", (0, 500), "-0.85854741438705013"),
    ],
)
def test_values_from_arb(name, arguments, expected):
    # Seventeen digits are given, so a unit of the last is at most 1e-16.
    assert error(getattr(ref, name)(*arguments, digits=20), expected) < 1e-16


def test_bessel_at_a_negative_argument():
    assert error(ref.spherical_bessel(0, -2), "0.454648713412841") < 2e-15  # 15 digits are given


def test_a_large_wigner_matrix():
    assert error(ref.wigner_d(100, 1.0, digits=17)[130, 80], "0.013794612295898971") < 1e-16


@pytest.mark.parametrize(
    ("ell", "beta", "alpha", "tau", "tau_at_one"),
    [
        (0, "6.00651668650", "0.423777208124", "4.93684600666", "5.24417420870"),
        (6, "20.0956835321", "0.0120417494610", "51.9299009357", "83.2272895721"),
        (24, "2.12256284935e13", "2.31059246336e-15", "256.227626110", "639.565666322"),
        (100, "1.34353036430e111", "2.86072897038e-113", "326.953253866", "1213.27848741"),
        (800, "1.06111112942e1596", "5.12710832935e-1598", "230.981129516", "1458.40371306"),
    ],
)
def test_table_of_norms(ell, beta, alpha, tau, tau_at_one):
    rounding = 5e-12  # half a unit in the twelfth digit
    assert error(ref.beta(ell, 6), beta) < rounding
    assert error(ref.alpha(ell, 6), alpha) < rounding
    assert error(ref.tau(ell, 6), 1j ** (ell % 4) * mp.mpf(tau)) < rounding
    assert (
        error(ref.tau(ell, 6, weight_exponent=1), 1j ** (ell % 4) * mp.mpf(tau_at_one)) < rounding
    )


def test_values_from_the_authors_code():
    # Fourteen digits of a computation in doubles.
    assert error(ref.zeta_cdf(10, 6, 24, approximate=True), "0.20092852199638") < 1e-13
    assert error(1 / ref.christoffel(10, 6, 24, approximate=True), "116.04298712599") < 1e-13


def test_exact_zeros():
    assert ref.ferrers([10, 2, 2], 1, [0, 1, -1]).tolist() == [0, 0, 0]
    assert ref.ferrers(13, 11, "1/5") == 0  # a rational root, where the terms cancel
    assert ref.spherical_harmonic(2, 0, [3**-0.5] * 3) == 0
    assert ref.spherical_bessel([0, 3], 0).tolist() == [1, 0]
    assert ref.wigner_d(2, 0) == mpmath.eye(5)
    assert ref.spherical_wave(2, 0, (0, 0, 0), 3) == 0
    assert ref.direction((0, 1, -1, 1), 2).tolist() == [0.75j, 0, 1.25]
    assert ref.herglotz_density(3, 1, (0, 1, 2, 0), 5) == 0
    assert ref.zeta_cdf(0, 3, 4) == ref.zeta_cdf(0, 3, 4, approximate=True) == 0


def test_values_next_to_zeros_keep_their_digits():
    fine = mpmath.MPContext()
    fine.dps = 300
    pi = +fine.pi
    fine.dps = 700
    assert error(ref.spherical_bessel(0, pi), fine.sin(pi) / pi) < 1e-50
    assert error(ref.wigner_d_entry(1, 0, 0, pi / 2), fine.cos(pi / 2)) < 1e-50
    density = ref.herglotz_density(1, 0, (pi / 2, 0, 0, 0), 1)
    assert error(density, fine.cos(pi / 2) * fine.sqrt(0.75 / pi) * ref.alpha(1, 1)) < 3e-50
    # The function is linear there, up to a relative 1e-99.
    near, nearer = (ref.ferrers(13, 11, Fraction(1, 5) + Fraction(1, 10**n)) for n in (100, 400))
    assert error(nearer, mp.convert(near) / 10**300) < 2e-50


@pytest.mark.parametrize("ell", [0, 1, 2, 7, 40])
@pytest.mark.parametrize("x", [1e-300, 0.3, 7.99, 8.01, 40.9, 41.1, 1e4, 1e40])
def test_bessel_on_both_sides_of_its_switch(ell, x):
    expected = mp.sqrt(mp.pi / 2 / x) * mp.besselj(ell + 0.5, x)
    assert error(ref.spherical_bessel(ell, x), expected) < 1e-50
    assert error(ref.spherical_bessel(ell, -x), (-1) ** ell * expected) < 1e-50


@pytest.mark.parametrize("m", [-7, -2, -1, 0, 1, 4, 7])
def test_legendre_functions_and_harmonics(m):
    for w in 1.5, 0.3 + 0.2j, -0.3 - 2j, -4 + 1j, 1e30:
        assert error(ref.legendre(7, m, w), mp.legenp(7, m, mp.convert(w), type=3)) < 1e-50
    assert error(ref.ferrers(7, m, -0.3), mp.legenp(7, m, mp.mpf(-0.3), type=2)) < 1e-50
    theta, phi = mp.mpf(2), mp.mpf(4)
    d = mp.sin(theta) * mp.cos(phi), mp.sin(theta) * mp.sin(phi), mp.cos(theta)
    longer = [entry * (1 + 1e-7) for entry in d]
    assert error(ref.spherical_harmonic(7, m, longer), mp.spherharm(7, m, theta, phi)) < 1e-50


def test_a_complex_direction_whose_sine_is_null():
    assert error(ref.spherical_harmonic(1, -1, (1, 1j, 1)), mp.sqrt(1.5 / mp.pi)) < 1e-50
    assert error(ref.spherical_harmonic(1, 1, (1, -1j, -1)), -mp.sqrt(1.5 / mp.pi)) < 1e-50
    assert ref.spherical_harmonic(1, 1, (1, 1j, 1)) == 0


def test_huge_phases():
    assert error(ref.plane_wave((0, 0, 0, 0), (0, 0, "1/3"), 3 * 10**60), mp.expj(10**60)) < 1e-50
    source = ref.point_source((0, 0, 0), ("1/5", "4/15", 0), 3 * 10**60)
    assert error(source, 3 * mp.expj(10**60) / (4 * mp.pi)) < 1e-50
    assert error(ref.wigner_d_entry(1, 1, 0, 1e300), mp.sin(1e300) / mp.sqrt(2)) < 1e-50


@pytest.mark.parametrize("kappa", [1e-3, 6, 500, 1e200])
@pytest.mark.parametrize("ell", [0, 9])
def test_approximate_alpha(ell, kappa):
    k = mp.mpf(kappa)
    upper = mp.hyperu(-2 * ell - 0.5, -2 * ell - 0.5, 2 * k)  # e^x Γ(a, x) = U(1−a, 1−a, x)
    square = 2 * mp.sqrt(mp.pi) * mp.gamma(ell + 0.5) * upper / mp.factorial(ell) / k ** (2 * ell)
    assert error(ref.alpha(ell, kappa, approximate=True), square**-0.5) < 1e-50
    assert error(ref.log_alpha(ell, kappa, approximate=True), -mp.ln(square) / 2) < 1e-50


def test_approximate_distribution_at_a_large_wavenumber():
    values = ref.zeta_cdf([0, 1e-200, 1, 10, 100, 1e5], 500, 600, approximate=True, digits=20)
    assert values[0] == 0
    assert all(values[:-1] < values[1:])
    assert values[-1] == 1
