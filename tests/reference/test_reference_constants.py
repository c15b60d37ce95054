"""Constants of mpmath and SymPy are exact arguments, and their zeros are told from tiny values."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy
from sympy import E, I, Rational, pi, sqrt

from epw import reference as ref

mp = mpmath.MPContext()
mp.dps = 120
TINY = Rational(1, 10**400)
NODE, POINT = (pi / 7, mpmath.e, -sqrt(2), mpmath.phi), (mpmath.euler, sqrt(2) / 9, -1 / pi)
WEIGHT = {"weight_exponent": -1 / sqrt(2)}


def error(value, expected):
    return abs(mp.convert(value) / mp.convert(expected) - 1)


def rounded(value):
    """The same arguments with 120 digits, which is as good as exact away from a zero."""
    if isinstance(value, tuple | list):
        return [rounded(entry) for entry in value]
    if isinstance(value, sympy.Expr):
        return mp.mpc(*(str(part) for part in value.evalf(120).as_real_imag()))
    return mp.make_mpf(value.func(mp.prec, "n")) if hasattr(value, "func") else value


def entries(result):
    if isinstance(result, ref.Identity):
        return np.ravel(np.array([result.left, result.right], dtype=object))
    return np.ravel(np.array(result.tolist() if hasattr(result, "rows") else result, dtype=object))


CALLS = {
    "addition_theorem": ((3, sqrt(2), POINT), {}),
    "alpha": ((3, mpmath.pi), WEIGHT),
    "alpha_asymptote": ((3, E), WEIGHT),
    "beta": ((3, [mpmath.pi, 2, sqrt(2)]), {}),
    "beta_asymptote": ((3, mpmath.pi), {}),
    "box_green": (((9 * pi, 1, E), 1 + I / pi, (0, 1 / pi, 1), (8 * pi, 1, E), {"y0": 0.5}), {}),
    "christoffel": ((E, pi, 3), WEIGHT),
    "direction": ((NODE, pi), {}),
    "face_integrals": (((pi, I, 0), (1, E, sqrt(2) * I), [POINT, (0, 0, 0), (1, pi, 0)]), {}),
    "ferrers": ((5, 2, mpmath.degree), {}),
    "herglotz_density": ((3, 1, NODE, pi), WEIGHT),
    "jacobi_anger": ((NODE, POINT, 1 / pi), {}),
    "legendre": ((5, 2, [1 + sqrt(2) * I, sympy.exp(I), (-1) ** Rational(1, 3), I]), {}),
    "legendre_expansion": ((mpmath.pi, sqrt(2) + I / 3), {}),
    "log_alpha": ((3, pi), {"approximate": True}),
    "log_beta": ((3, sympy.gamma(Rational(1, 3))), {}),
    "modal_coefficient": ((3, 1, NODE, pi), {}),
    "modal_expansion": ((NODE, (mpmath.degree, 0, pi / 1000), pi), {}),
    "plane_wave": (([NODE, NODE], POINT, pi * 10**30), {}),
    "point_source": ((POINT, (0, pi, 1), mpmath.pi), {}),
    "reproducing_kernel": ((NODE, (1, pi, 2, E), pi, 3), WEIGHT),
    "sphere_far_field": ((POINT, 1 / pi, E + I), {}),
    "sphere_scattered": (((pi, 0, sqrt(2)), E, 1 / pi), {}),
    "spherical_bessel": ((2, [0.1 * pi, -sympy.log(3)]), {}),
    "spherical_harmonic": ((3, 1, [(1 / sqrt(3),) * 3, (I, 0, sqrt(2))]), {}),
    "spherical_wave": ((3, 1, POINT, mpmath.pi), {}),
    "sufficient_size": ((1 / pi, 1, 1 / E), {"failure": 1 / pi}),
    "tau": ((3, mpmath.pi), WEIGHT),
    "tau_asymptote": ((3, mpmath.pi), WEIGHT),
    "tau_bounds": ((mpmath.pi, 8), WEIGHT),
    "log_vector_beta": (("L", 3, pi), {}),
    "vector_beta": (("N", 3, mpmath.pi), {}),
    "vector_jacobi_anger": ((NODE, (pi, I, 1), (mpmath.degree, 0, pi / 1000), 1 / pi), {}),
    "vector_modal_coefficient": (("M", 3, 1, NODE, pi), {}),
    "vector_spherical_wave": (("N", 3, 1, POINT, mpmath.pi), {}),
    "wigner_D": ((2, NODE[:3]), {}),
    "wigner_d": ((2, mpmath.e), {}),
    "wigner_d_entry": ((5, 1, 2, pi / 7), {}),
    "zeta_cdf": ((E, pi, 3), WEIGHT),
    "zeta_density": ((E, pi, 3), WEIGHT),
}


@pytest.mark.parametrize("name", sorted(set(ref.__all__) - {"Identity", "tau_enclosure"}))
def test_every_function_takes_constants(name):
    arguments, options = CALLS[name]
    if name == "spherical_bessel":  # the float in 0.1·π counts at its binary value
        near = [2, [mp.mpf(0.1) * mp.pi, -mp.ln(3)]]
    else:
        near = rounded(arguments)
    values = getattr(ref, name)(*arguments, **options, digits=50)
    expected = getattr(ref, name)(*near, **{k: rounded(v) for k, v in options.items()}, digits=60)
    assert max(map(error, entries(values), entries(expected))) < 1e-50


@pytest.mark.parametrize(
    "name",
    "pi e euler phi degree catalan apery ln2 ln10 khinchin glaisher mertens twinprime".split(),  # noqa: SIM905
)
def test_each_constant_of_mpmath(name):
    constant = getattr(mpmath, name)
    expected = mp.make_mpf(constant.func(120, "n"))
    assert error(ref.legendre(1, 0, constant, digits=25), expected) < 1e-25  # P₁(w) = w
    expression = ref.exact.legendre(1, 0, constant)
    assert not expression.is_Rational
    assert error(str(expression.evalf(30)), expected) < 1e-29  # a unit of the last digit


def test_known_values():
    for x in mpmath.pi, mp.pi, pi:
        assert error(ref.spherical_bessel(1, x), 1 / mp.pi) < 1e-50
    assert ref.exact.beta(0, mpmath.pi) == pi
    assert ref.exact.wigner_d(1, mpmath.pi) == sympy.Matrix([[0, 0, 1], [0, -1, 0], [1, 0, 0]])
    assert ref.legendre(1, 0, mpmath.eps) == 2.0**-52  # no constant: it follows the precision
    assert ref.ferrers(2, 1, sympy.cos(1) ** 2 + sympy.sin(1) ** 2) == 0


def test_zeros():
    assert ref.spherical_bessel(0, [mpmath.pi, -7 * pi, pi * 10**40]).tolist() == [0, 0, 0]
    assert ref.wigner_d(1, mpmath.pi) == mpmath.matrix([[0, 0, 1], [0, -1, 0], [1, 0, 0]])
    assert ref.wigner_D(3, (pi / 2, 1, E))[3, 3] == 0
    assert ref.direction((pi / 2, 0, 0, 1), 2).tolist() == [1.25, 0, -0.75j]
    assert ref.direction((pi / 2, pi, pi / 2, 0), 2).tolist() == [-1, 0, 0]
    assert ref.ferrers(2, 0, 1 / sqrt(3)) == ref.legendre(3, 0, sqrt(Rational(3, 5))) == 0
    assert ref.spherical_wave(0, 0, (0, 1, 0), mpmath.pi) == 0
    assert ref.herglotz_density(3, 0, (pi / 2, 1, 2, 0), 5) == 0
    assert ref.modal_coefficient(4, [4, -4], (pi / 3, 0, pi / 2, 2), 1).tolist().count(0) == 1
    identity = ref.addition_theorem(2, 1, (sqrt(2), 0, 1))
    assert (identity.left, identity.right, identity.terms) == (0, 0, 5)


@pytest.mark.parametrize(
    ("gap", "size"),
    [
        (TINY, mp.mpf(10) ** -400),
        (sympy.exp(-3000), mp.exp(-3000)),
        (1 - sympy.tanh(1000), 2 * mp.exp(-2000)),
        (TINY - sympy.sin(TINY), mp.mpf(10) ** -1200 / 6),
    ],
)
def test_a_value_next_to_a_zero_is_not_zero(gap, size):
    # Each function is linear there, up to a relative 1e-400.
    assert error(ref.spherical_bessel(0, pi + gap), -size / mp.pi) < 1e-50
    assert error(ref.wigner_d(1, pi / 2 + gap)[1, 1], -size) < 1e-50
    assert error(ref.direction((0, pi + gap, -pi, 1), 2)[1], 0.75j * size) < 1e-50
    assert error(ref.point_source((pi, 0, 0), (pi + gap, 0, 0), 1), 0.25 / mp.pi / size) < 1e-50


def test_a_tiny_value_is_not_zero():
    expected = mp.besselj(2000.5, mp.pi) / mp.sqrt(2)
    assert error(ref.spherical_bessel(2000, mpmath.pi), expected) < 1e-50
    entry = ref.direction((TINY, pi / 4, pi / 4, 1), 2)[0]
    assert error(entry, 1.25 * mp.mpf(10) ** -400 / mp.sqrt(2)) < 1e-50


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: ref.ferrers(1, 0, 1 + sympy.exp(-1000)), ValueError, "x must be from -1 to 1"),
        (lambda: ref.beta(1, 3 - pi), ValueError, "kappa must be a positive"),
        (lambda: ref.beta(1, 1 + pi * I), TypeError, "kappa must be real"),
        (lambda: ref.beta(1, pi * sympy.Symbol("k")), TypeError, "kappa must be real"),
        (lambda: ref.legendre(1, 0, sympy.zoo), ValueError, "w must be finite"),
        (lambda: ref.beta(1, pi + sympy.exp(-(10**6))), ValueError, "at most 10000 digits"),
        (lambda: ref.point_source((pi, 0, 0), (mpmath.pi, 0, 0), 1), ValueError, "away from"),
        (lambda: ref.beta(1, mpmath.twinprime, digits=2000), ValueError, "lower digits"),
    ],
)
def test_bad_constants(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_constant_of_mpmath_does_not_load_sympy():
    code = (
        "import sys, mpmath, epw.reference as r; assert r.spherical_bessel(0, mpmath.pi) == 0;"
        "assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
