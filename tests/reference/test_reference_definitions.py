"""Every shortcut of the reference path, held to the definition that it stands for."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from epw import reference as ref
from epw.reference import _integrals, _orders
from epw.reference._precision import converged

mp = mpmath.MPContext()
mp.dps = 120
# Products of a few factors, each right to 50 digits.
FEW = 1e-49


def error(value, expected):
    return abs(mp.convert(value) / mp.convert(expected) - 1)


def legendre_vector(ell, z):
    return [
        mp.sqrt((2 * ell + 1) / (4 * mp.pi) * mp.fac(ell - m) / mp.fac(ell + m))
        * mp.j**m
        * ref.legendre(ell, m, z, digits=110)
        for m in range(-ell, ell + 1)
    ]


@pytest.mark.parametrize("theta", [0, 1e-9, 0.4, np.pi / 2, 2.9, np.pi, -1, 8])
@pytest.mark.parametrize("zeta", [1e-9, 3, 900])
@pytest.mark.parametrize("ell", [0, 1, 6])
def test_recurrences_in_the_order_against_the_defining_sums(ell, theta, zeta):
    angles, z = tuple(map(Fraction, (theta, 0.7, -2.1))), 1 + Fraction(zeta) / 4
    matrix, vector = ref.wigner_D(ell, angles, digits=110), legendre_vector(ell, z)
    expected = [mp.fdot(matrix[:, j], vector) for j in range(2 * ell + 1)]
    length = mp.norm(vector)
    together = converged(_orders.densities, 50, ell, angles, z)
    for m in range(-ell, ell + 1):
        assert error(converged(_orders.density, 50, ell, m, angles, z), expected[ell + m]) < FEW
        assert abs(expected[ell + m] - together[ell + m]) < FEW * length
    assert error(converged(_orders.square_length, 50, ell, z), length**2) < FEW


@pytest.mark.parametrize(
    ("ell", "m", "node"),
    [
        (2000, -700, (1.1, 2.2, 3.3, 400)),
        (2000, 3, (0.3, 1, 2, 0)),
        (2000, 1999, (np.pi, 1, 2, 1e-6)),
        (150, 150, (np.pi / 2, 0, -np.pi / 2, 8000)),  # 900 digits cancel in each of these two
        (150, -150, (np.pi / 2, 0, np.pi / 2, 8000)),
    ],
)
def test_a_modal_coefficient_is_a_harmonic_of_the_direction(ell, m, node):
    conjugate = [mp.conj(mp.convert(entry)) for entry in ref.direction(node, 6, digits=100)]
    harmonic = mp.convert(ref.spherical_harmonic(ell, m, conjugate))
    expected = 4 * mp.pi * mp.j**ell * mp.conj(harmonic) / ref.beta(ell, 6)
    assert error(ref.modal_coefficient(ell, m, node, 6), expected) < FEW


def test_wigner_matrices_rotate_harmonics():
    angles, point = (2.5, 0.7, -1.9), [mp.mpf(x) / 7 for x in (2, -3, 6)]

    def turn(angle, axis):
        return mp.expm(mp.matrix(np.cross(np.eye(3), np.eye(3)[axis]).tolist()) * angle)

    rotation = turn(angles[1], 2) * turn(angles[0], 1) * turn(angles[2], 2)
    before, after = (
        mp.matrix(ref.spherical_harmonic(3, range(-3, 4), list(x)).tolist())
        for x in (point, rotation * mp.matrix(point))
    )
    matrix = mp.matrix(ref.wigner_D(3, angles).tolist())
    assert mp.norm(matrix.conjugate() * after - before) < FEW
    d = mp.matrix(ref.direction((*angles, 1), 2).tolist())
    assert mp.norm(d - rotation * mp.matrix([0.75j, 0, 1.25])) < FEW


def test_beta_is_the_reciprocal_norm():
    quad = mpmath.MPContext()
    quad.dps = 30

    def integrand(r):
        def j(x):
            return quad.sqrt(quad.pi / 2 / x) * quad.besselj(3.5, x)

        return r**2 * (j(5 * r) ** 2 + quad.diff(j, 5 * r) ** 2) + 12 * j(5 * r) ** 2 / 25

    norm = quad.quad(integrand, [0, 1], method="gauss-legendre")
    assert error(ref.beta(3, 5), norm**-0.5) < 1e-28  # the quadrature has 30 digits


@pytest.mark.parametrize("ell", [0, 1, 2, 9])
def test_expansion_in_powers_of_zeta(ell):
    for u in range(2 * ell + 1):  # enough points to fix the polynomial
        value = sum(c * u**n for n, c in enumerate(_integrals.expansion(ell)))
        expected = 4 * mp.pi / (2 * ell + 1) * mp.norm(legendre_vector(ell, 1 + 2 * u)) ** 2
        assert error(value, expected) < 1e-108  # the vector has 110 digits


@pytest.mark.parametrize(("kappa", "s"), [("1/1000", "1/2"), ("6", "-999/1000"), ("500", "100")])
def test_both_integrals_of_alpha_agree(kappa, s):
    arguments = 400, Fraction(kappa), Fraction(s)
    quadrature = converged(_integrals.by_quadrature, 30, *arguments)
    assert error(quadrature, converged(_integrals.by_moments, 30, *arguments)) < 2e-30


@pytest.mark.parametrize("s", [0.5, -0.25])
def test_kernel_and_christoffel_function_are_sums_of_densities(s):
    y, other = (1, 2, 3, 4), (2.5, -1, 0.3, 0.5)
    ell, m = np.array([(ell, m) for ell in range(5) for m in range(-ell, ell + 1)]).T
    a, b = (ref.herglotz_density(ell, m, v, 2, weight_exponent=s) for v in (y, other))
    kernel = ref.reproducing_kernel(y, other, 2, 4, weight_exponent=s)
    assert abs(mp.fdot(a, b, conjugate=True) - kernel) < FEW * mp.norm(a) * mp.norm(b)
    assert error(ref.christoffel(4, 2, 4, weight_exponent=s), mp.norm(a) ** -2) < FEW


@pytest.mark.parametrize(
    "options", [{}, {"weight_exponent": "-1/3"}, {"weight_exponent": 1}, {"approximate": True}]
)
def test_the_density_is_the_derivative_of_the_distribution(options):
    for zeta in Fraction(1, 10**9), Fraction(5), Fraction(60):
        step = zeta / 10**30
        low, high = ref.zeta_cdf([zeta - step, zeta + step], 3, 7, digits=110, **options)
        slope = (mp.convert(high) - low) * step.denominator / (2 * step.numerator)
        assert error(ref.zeta_density(zeta, 3, 7, **options), slope) < FEW  # the step costs 1e-57
    assert error(ref.zeta_cdf(1e300, 3, 7, **options), 1) < 1e-50
    assert 0 < ref.zeta_cdf(1e-300, 3, 7, **options) < 1e-190  # like ζ^(s+1)


def test_the_density_at_zero():
    assert ref.zeta_density(0, 3, 0) == 0
    assert ref.zeta_density(0, 3, 0, weight_exponent=0) == 1
    assert ref.zeta_density(0, 3, 0, weight_exponent=-0.5) == mpmath.inf


def test_tau_bounds():
    moduli = [abs(mp.convert(tau)) for tau in ref.tau(range(31), 1, weight_exponent=-0.5)]
    lower, upper = ref.tau_bounds([2, 1], 30, weight_exponent=-0.5)
    assert error(lower[1], min(moduli)) < FEW
    assert error(upper[1], max(moduli)) < FEW


@pytest.mark.parametrize("s", [0.5, 1])
@pytest.mark.parametrize("name", ["beta", "alpha", "tau"])
def test_asymptotes_have_the_right_constant_and_rate(name, s):
    options = {"digits": 15} | ({} if name == "beta" else {"weight_exponent": s})
    values = getattr(ref, name)([400, 800], 1.5, **options)
    near, far = abs(values) / getattr(ref, f"{name}_asymptote")([400, 800], 1.5, **options)
    # Extrapolation removes the term in 1/ℓ, and leaves a few times 1/(400·800).
    assert abs(2 * far - near - 1) < 1e-4
