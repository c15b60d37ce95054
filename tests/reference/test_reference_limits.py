"""The corners of the limits: the quick routes give the right values, and the rest is refused."""

from fractions import Fraction

import mpmath
import pytest

from epw import reference as ref
from epw.reference import _integrals, _precision

mp = mpmath.MPContext()
mp.dps = 120
NODE, POINT = (1, 2, 3, 4), (0.3, 0.4, 0.5)
LONG = Fraction(3**20000, 2 * 7**11291 + 1)  # about 1.3, in 9543 digits
TINY = Fraction(1, 10**9999)


def error(value, expected):
    return abs(mp.convert(value) / mp.convert(expected) - 1)


def real(x):
    return mp.mpf(x.numerator) / x.denominator


@pytest.mark.parametrize(
    "s", [TINY - 1, Fraction(-9, 10), Fraction(1, 2), Fraction(100)], ids=float
)
@pytest.mark.parametrize("kappa", ["1e-300", "1", "60", "3000", "1e6", "1e20", "1e400"])
@pytest.mark.parametrize("ell", [1, 12, 150])
def test_one_run_of_the_quadrature_has_its_bits(ell, kappa, s):
    ctx, arguments = _precision.Context(), (ell, Fraction(kappa), s)
    ctx.prec = 200
    expected = _integrals.by_moments(ctx, *arguments)
    for ctx.prec in 20, 100:
        # Two tails are cut off at one unit each. The screening of `tau_bounds` allows far more.
        assert error(_integrals.by_quadrature(ctx, *arguments), expected) < 4 * 2.0**-ctx.prec


@pytest.mark.parametrize(("ell", "kappa"), [(2000, 160_000), (6000, 10**9)])
def test_alpha_at_a_high_degree_and_wavenumber(ell, kappa):
    # By the addition theorem, which the reference does not use, the sum over the orders is
    # P_ℓ(1 + 8v) = Σ_k C(ℓ,k) C(ℓ+k,k) (4v)^k with 4v = x + x²/4 and x = ζ/κ.
    def moment(k):
        return mp.fsum(
            mp.binomial(k, j) * mp.gamma(k + j + 1.5) / (4**j * mp.mpf(kappa) ** (k + j))
            for j in range(min(k, 12) + 1)  # the terms fall like (k²/4κ)^j/j!
        )

    # These fall like (ℓ²/κ)^k/k!, where ℓ²/κ is at most 25.
    total = mp.fsum(mp.binomial(ell, k) * mp.binomial(ell + k, k) * moment(k) for k in range(120))
    assert error(ref.alpha(ell, kappa, digits=10), (2 * mp.pi * total) ** -0.5) < 1e-10


@pytest.mark.parametrize(
    ("kappa", "s"), [(6, 0.5), ("1e-30", 1), (25, -0.99), (1e7, 100), (1e25, 0.5), (1e90, 1)]
)
def test_screening_keeps_the_extreme_degrees(kappa, s):
    moduli = [abs(mp.convert(tau)) for tau in ref.tau(range(61), kappa, weight_exponent=s)]
    bounds = ref.tau_bounds(kappa, 60, weight_exponent=s)
    assert max(map(error, bounds, (min(moduli), max(moduli)))) < 2e-50  # both sides have 50 digits


def test_long_arguments():
    x = real(LONG)
    expected = mp.sqrt(mp.pi / 200 / x) * mp.besselj(300.5, 100 * x)
    assert error(ref.spherical_bessel(300, 100 * LONG), expected) < 1e-50
    assert error(ref.ferrers(300, 0, 1 / (1 + LONG)), mp.legendre(300, 1 / (1 + x))) < 1e-50
    w = f"0.{'3' * 4000}+1.{'1' * 4000}j"
    assert error(ref.legendre(300, 0, w), mp.legendre(300, mp.mpc(3, 10) / 9)) < 1e-50
    short = ref.alpha(40, x, weight_exponent=x, digits=60)
    assert error(ref.alpha(40, LONG, weight_exponent=LONG), short) < 1e-50


def test_a_huge_whole_exponent():
    wave = ref.plane_wave((0, 0, 0, 1), (10**9999, 0, 0), 2, digits=300)
    assert error(mp.ln(wave.real), -1.5 * mp.mpf(10) ** 9999) < 1e-115  # a few roundings of `mp`
    wave = ref.plane_wave((0, 0, 0, 1), (10**25, 0, 0), 2)
    assert error(wave, mp.exp(-15 * 10**24)) < 1e-50


@pytest.mark.parametrize(
    ("call", "names"),
    [
        (lambda: ref.alpha(20000, 6, digits=2000), "ell or digits"),
        (lambda: ref.tau(20000, 1e6, digits=2000), "ell or digits"),
        (lambda: ref.christoffel(1, 6, 2000, digits=300), "max_degree or digits"),
        (lambda: ref.zeta_density(1, 1e6, 2000, digits=100), "max_degree or digits"),
        (lambda: ref.reproducing_kernel(NODE, NODE, 6, 300, digits=2000), "max_degree, digits"),
        (lambda: ref.reproducing_kernel((TINY, 0, 0, 1), NODE, 6, 300), "max_degree, digits"),
        (lambda: ref.jacobi_anger(NODE, POINT, 50, digits=2000), "digits, or the size"),
        (lambda: ref.modal_expansion(NODE, POINT, 1, digits=600), "digits, or the size"),
        (lambda: ref.addition_theorem(1000, LONG, (LONG, 1 / LONG, LONG + 1)), "ell, digits"),
        (lambda: ref.exact.alpha(100, 1e-300), "ell or .* kappa"),
        (lambda: ref.exact.alpha(1, 1, weight_exponent=10**9), "ell or .* weight_exponent"),
        (lambda: ref.exact.beta(100, LONG), "ell or .* kappa"),
        (lambda: ref.exact.spherical_bessel(100, LONG), "ell or .* x"),
        (lambda: ref.exact.ferrers(3, 1, 1 / (1 + LONG)), "ell or .* x"),
        (lambda: ref.exact.legendre(3, 1, LONG), "ell or .* w"),
        (lambda: ref.exact.spherical_harmonic(9, 1, (LONG / 10**9, 0, 1)), "ell or .* d"),
    ],
)
def test_hours_of_work_are_refused(call, names):
    with pytest.raises(ValueError, match=f"would take about .* minutes.*: lower {names}"):
        call()
