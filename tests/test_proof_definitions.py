"""The proofs are about the library's functions: each of their definitions is tied to it.

A tie takes the definition, and gives pairs of an exact value and the library's.
"""

import inspect
from fractions import Fraction
from unittest import mock

import mpmath
import pytest
import sympy as sp
from sympy import I, Rational

import epw
from epw import reference as ref
from epw.reference import _enclosure
from proofs import definitions as df

mp = mpmath.MPContext()
mp.dps = 60
MODES = [(0, 0), (1, 1), (4, -3), (4, 0), (5, 2), (5, -2), (5, 3)]
WEIGHTS = [df.HALF, sp.S.One, Rational(-1, 3)]
KAPPA, W = Rational(7, 3), Rational(-2, 3) + I / 5
# Rational sines, cosines and hyperbolic functions keep the library's arguments exact.
THETA, PHI, REAL = sp.acos(Rational(-3, 5)), sp.acos(Rational(5, 13)), ("4/13", "48/65", "-3/5")
T, Z, UPWARD = sp.log(2), Rational(5, 4), ("3/4j", 0, "5/4")
ANGLES = (Rational(7, 10), Rational(2), Rational(-13, 10))
NODE = (*ANGLES, 2 * KAPPA * (Z - 1))
x, n = sp.symbols("x n", positive=True)


def number(value):
    if not isinstance(value, sp.Expr):
        return mp.convert(value)
    return mp.mpc(*(mp.mpf(str(part)) for part in sp.N(value, 60).as_real_imag()))


def bessel(ell, x):
    return number(ref.spherical_bessel(ell, x))


def gamma(ell, m):
    """Y_ℓ^m over its Ferrers function, at φ = 0."""
    return number(ref.spherical_harmonic(ell, m, ("4/5", 0, "3/5"))) / ref.ferrers(ell, m, "3/5")


def inverse_square(ell, s):
    return number(ref.alpha(ell, KAPPA, weight_exponent=s)) ** -2


def half_angle():
    return sp.cos(ANGLES[0] / 2), sp.sin(ANGLES[0] / 2)


def rotation(f):
    """d(y) holds the first and the last column. The middle one is the first, a quarter turn on."""
    turned = (*ANGLES[:2], mp.pi / 2 + number(ANGLES[2]), NODE[3])
    d, other = ref.direction([NODE, turned], KAPPA)
    for i in range(3):
        yield f(ANGLES)[i, 0] * Rational(3, 4), d[i].imag
        yield f(ANGLES)[i, 1] * Rational(3, 4), other[i].imag
        yield f(ANGLES)[i, 2] * Z, d[i].real


def coupling(f):
    d = [Rational(entry) for entry in REAL]
    for step, component in ((0, d[2]), (1, d[0] + I * d[1]), (-1, d[0] - I * d[1])):
        for m in (2, 0, -3):
            below, here, above = ref.spherical_harmonic([4, 5, 6], [m + step, m, m + step], REAL)
            a, b = map(number, f(5, m, step))
            yield a * below + b * above, number(component) * here


def ladder(f):
    """X(m) is twice the slope of d^{m,m−1} at θ = 0; the next term is smaller by θ²."""
    for m in (-3, 0, 4):
        yield f(4, m), number(ref.wigner_d_entry(4, m, m - 1, "1e-30")) * 2 * 10**30


def wigner_term(f):
    (c, s), root = half_angle(), sp.sqrt(sp.prod(map(sp.factorial, (6, 2, 3, 5))))
    total = root * sum(f(4, 2, -1, k) * c ** (5 - 2 * k) * s ** (2 * k + 3) for k in range(3))
    yield total, ref.wigner_d_entry(4, 2, -1, ANGLES[0])


def next_moments(f):
    for s in WEIGHTS:
        last, here = (0, 0, 0), [sp.rf(s + 1, k) for k in range(3)]
        for ell in range(6):
            last, here = here, f(ell, KAPPA, s, last, here)
            yield 2 * sp.pi * sp.gamma(s + 1) * here[0], inverse_square(ell + 1, s)


def tail(s, side):
    """The bound that `tau_enclosure` uses from degree 11 on."""
    ctx = _enclosure.Intervals(200)
    kappa, s = (Fraction(q.p, q.q) for q in (KAPPA, s))
    return mp.sqrt(mp.make_mpf(_enclosure.tail_squares(ctx, kappa, s, 11)[side]._mpi_[0]))


def beta_integrand(f):
    """For ℓ = 1, whose j is elementary."""
    j = sp.expand_func(sp.jn(1, x))
    integrand = sp.lambdify(x, f(1, x, j, j.diff(x)), [{"sin": mp.sin, "cos": mp.cos}])
    integral = mp.quad(integrand, [0, number(KAPPA)], method="gauss-legendre")
    yield integral / number(KAPPA) ** 3, number(ref.beta(1, KAPPA)) ** -2


def alpha_form(f):
    polynomial = sp.Poly(sp.legendre(3, 2 * (1 + x / (2 * KAPPA)) ** 2 - 1), x)
    for s in WEIGHTS:
        integral = sum(value * sp.gamma(k + s + 1) for (k,), value in polynomial.terms())
        yield f(integral), inverse_square(3, s)


def coefficients():
    """For each mode: ℓ, ã, β, and the library's coefficient of b in the wave of `NODE`."""
    for ell, m in MODES:
        density = sp.sympify(number(ref.herglotz_density(ell, m, NODE, KAPPA)))
        density /= sp.sympify(number(ref.alpha(ell, KAPPA)))
        beta = sp.sympify(number(ref.beta(ell, KAPPA)))
        yield ell, density, beta, ref.modal_coefficient(ell, m, NODE, KAPPA)


def vanishes(f):
    d = ref.exact.wigner_d(1, x)
    return [(f((d * d.T)[0, 0] - 1), True), (f((d * d)[0, 0] - 1), False)]


def cancels(f):
    p1, p2, p3 = (ref.exact.ferrers(ell, 0, x) for ell in (1, 2, 3))
    return [(f(3 * p3, -5 * x * p2, 2 * p1), True), (f(3 * p3, -5 * x * p2, p1), False)]


TIES = {
    "orders": lambda f: zip(f(3), epw.modes(3)[1][9:].tolist(), strict=True),
    "modes": lambda f: zip(
        [entry for column in zip(*f(3), strict=True) for entry in column],
        [entry for column in epw.modes(3) for entry in column.tolist()],
        strict=True,
    ),
    "expand": lambda f: [
        (f(ref.exact.wigner_d(2, x)[0, 1]).subs(x, 1), ref.wigner_d_entry(2, -2, -1, 1))
    ],
    "vanishes": vanishes,
    "factor_roots": lambda f: [(f(ref.exact.alpha(2, x)).subs(x, KAPPA), ref.alpha(2, KAPPA))],
    "ratio": lambda f: [
        (
            f(df.gamma_constant(n, 1) ** 2, df.gamma_constant(n, 3) ** 2).subs(n, 5),
            (gamma(5, 1) / gamma(5, 3)) ** 2,
        )
    ],
    "cancels": cancels,
    "limit": lambda f: [
        (
            f(df.tau_rate(n, KAPPA, df.HALF) * sp.sqrt(sp.gamma(n + df.HALF) / sp.gamma(n)), n),
            ref.tau_asymptote(1, KAPPA),
        )
    ],
    # The terms past the fortieth are below 10⁻⁸⁰.
    "bessel_term": lambda f: [
        (sum(f(ell, k, KAPPA) for k in range(40)), bessel(ell, KAPPA)) for ell in (0, 1, 6)
    ],
    "beta_integrand": beta_integrand,
    "beta_form": lambda f: [
        (
            f(ell, number(KAPPA), bessel(ell, KAPPA), bessel(ell + 1, KAPPA)),
            number(ref.beta(ell, KAPPA)) ** -2,
        )
        for ell in (0, 1, 6)
    ],
    "beta_rate": lambda f: [(f(sp.S(9), KAPPA), ref.beta_asymptote(9, KAPPA))],
    "gamma_constant": lambda f: [(f(*mode), gamma(*mode)) for mode in MODES],
    "addition_factor": lambda f: [
        (f(4), sum(abs(number(y)) ** 2 for y in ref.spherical_harmonic(4, range(-4, 5), REAL)))
    ],
    "rodrigues": lambda f: [
        (f(ell, m, Z) * Rational(3, 4) ** abs(m), ref.legendre(ell, m, Z)) for ell, m in MODES
    ],
    # At z = 1 + 10⁻⁶⁰, the root of z² − 1 is √2·10⁻³⁰ to 60 digits.
    "derivative_at_one": lambda f: [
        (f(5, m) * (sp.sqrt(2) / 10**30) ** m, ref.legendre(5, m, 1 + Rational(1, 10**60)))
        for m in range(6)
    ],
    "branch_root": lambda f: [
        (f(w), ref.legendre(1, 1, text))
        for w, text in ((W, "-2/3+1/5j"), (-Z, "-5/4"), (-1 / Z, "-4/5"), (-I, "-1j"))
    ],
    "legendre": lambda f: [(f(*mode, W), ref.legendre(*mode, "-2/3+1/5j")) for mode in MODES],
    "ferrers": lambda f: [(f(*mode, THETA), ref.ferrers(*mode, "-3/5")) for mode in MODES],
    "harmonic": lambda f: [
        (f(*mode, THETA, PHI), ref.spherical_harmonic(*mode, REAL)) for mode in MODES
    ],
    "upward_harmonic": lambda f: [
        (f(*mode, T), ref.spherical_harmonic(*mode, UPWARD)) for mode in MODES
    ],
    "polynomial_harmonic": lambda f: [
        (f(*mode, (sp.S.One, 3 * I / 4, Rational(-3, 4))), ref.spherical_harmonic(*mode, d))
        for mode in MODES
        for d in [(1, "3/4j", "-3/4")]
    ],
    "coupling": coupling,
    "real_direction": lambda f: zip(f(*ANGLES[:2]), ref.direction((*ANGLES, 0), 1), strict=True),
    "rotation": rotation,
    "direction": lambda f: zip(f(ANGLES, T), ref.direction(NODE, KAPPA), strict=True),
    "ladder": ladder,
    "wigner_term": wigner_term,
    "wigner_d": lambda f: [
        (f(ell, m, 1, *half_angle()), ref.wigner_d_entry(ell, m, 1, ANGLES[0]))
        for ell, m in MODES[1:]
    ],
    "wigner_phase": lambda f: [
        (f(-3, 1, ANGLES), number(ref.wigner_D(4, ANGLES)[1, 5]) / ref.wigner_d(4, ANGLES[0])[1, 5])
    ],
    "wigner_D": lambda f: [
        (f(ell, m, 1, ANGLES), ref.wigner_D(ell, ANGLES)[ell + m, ell + 1]) for ell, m in MODES[1:]
    ],
    "density": lambda f: [
        (f(ell, m, ANGLES, T), number(ref.herglotz_density(ell, m, NODE, KAPPA)) / norm)
        for ell, m in MODES
        for norm in [ref.alpha(ell, KAPPA)]
    ],
    "expansion_factor": lambda f: [
        (f(ell) * a.conjugate() / beta, found) for ell, a, beta, found in coefficients()
    ],
    "modal_coefficient": lambda f: [(f(*own), found) for *own, found in coefficients()],
    "alpha_form": alpha_form,
    "alpha_term": lambda f: [
        (sum(f(4, j, i, KAPPA, s) for j in range(5) for i in range(j + 1)), inverse_square(4, s))
        for s in WEIGHTS
    ],
    "alpha_rate": lambda f: [
        (f(sp.S(9), KAPPA, s), ref.alpha_asymptote(9, KAPPA, weight_exponent=s)) for s in WEIGHTS
    ],
    "next_moments": next_moments,
    "tau": lambda f: [
        (f(ell, ref.exact.alpha(ell, KAPPA), ref.exact.beta(ell, KAPPA)), ref.tau(ell, KAPPA))
        for ell in range(4)
    ],
    "tau_rate": lambda f: [
        (f(sp.S(9), KAPPA, s), ref.tau_asymptote(9, KAPPA, weight_exponent=s)) for s in WEIGHTS
    ],
    "tau_above": lambda f: [(f(sp.S(11), KAPPA, s), tail(s, 1)) for s in WEIGHTS[:2]],
    "tau_below": lambda f: [(f(sp.S(11), KAPPA), tail(sp.S.One, 0))],
}


def test_every_definition_has_a_tie():
    members = inspect.getmembers(df, callable)
    assert {name for name, f in members if f.__module__ == df.__name__} == set(TIES)


@pytest.mark.parametrize("name", TIES)
def test_definition_is_the_librarys(name):
    definition = mock.Mock(wraps=getattr(df, name))
    pairs = [(number(a), number(b)) for a, b in TIES[name](definition)]
    assert definition.called
    assert any(b for _, b in pairs)
    for a, b in pairs:
        assert abs(a - b) <= 1e-45 * abs(b)  # the reference's 50 digits, less a little cancellation
