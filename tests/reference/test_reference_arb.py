"""A third opinion: the reference against Arb's ball arithmetic, at seeded awkward inputs.

Where the reference follows the thesis's sums, Arb is given another formula: Jacobi and Gegenbauer
polynomials for Wigner matrices and densities, and P_ℓ(2z² − 1) for the sums over the orders.
"""

import itertools
import math
import os
import random
import subprocess
import sys
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.optimize
import scipy.special
from flint import acb, acb_mat, arb, arb_poly, fmpq
from sympy.external.gmpy import GROUND_TYPES

from epw import reference as ref

DIGITS = 30
DRAWS = 8


# The functions in Arb. They take the reference's arguments, with balls for all but the integers.


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def bessel(ell, x):
    size = abs(x)
    return x.sgn() ** abs(ell) * (arb.pi() / (2 * size)).sqrt() * size.bessel_j(ell + 0.5)


def legendre(ell, m, w):
    w = acb(w)
    if w.imag == 0 and abs(w.real) < 1:
        return acb(0, 1) ** -m * w.real.legendre_p(ell, m)
    return w.legendre_p(ell, m, type=3)


def real_harmonic(ell, m, x):
    theta = arb.atan2(dot(x[:2], x[:2]).sqrt(), x[2])
    return acb.spherical_y(ell, m, theta, arb.atan2(x[1], x[0]))


def complex_harmonic(ell, m, d):
    base, m = -d[0] - 1j * d[1] if m >= 0 else d[0] - 1j * d[1], abs(m)
    gamma = ((2 * ell + 1) * arb.fac_ui(ell - m) / arb.fac_ui(ell + m) / (4 * arb.pi())).sqrt()
    return gamma * (2 * base) ** m * arb(0.5).rising(m) * acb(d[2]).gegenbauer_c(ell - m, m + 0.5)


def wigner_d(ell, m, n, theta):
    a, b, k = abs(m - n), abs(m + n), ell - max(abs(m), abs(n))
    root = (arb.bin_uiui(2 * ell - k, k + a) / arb.bin_uiui(k + b, b)).sqrt()
    sign = (-1) ** max(n - m, 0)
    return (
        sign
        * root
        * (theta / 2).sin() ** a
        * (theta / 2).cos() ** b
        * theta.cos().jacobi_p(k, a, b)
    )


def wigner_matrix(ell, angles):
    orders = range(-ell, ell + 1)
    return [
        acb(0, n * angles[1] + m * angles[2]).exp() * wigner_d(ell, m, n, angles[0])
        for m in orders
        for n in orders
    ]


def beta(ell, kappa):
    """By Lommel's integral and Green's identity."""
    below, at, above = (bessel(ell + n, kappa) for n in (-1, 0, 1))
    slope = (ell * below - (ell + 1) * above) / (2 * ell + 1)
    return (at * at - below * above + at * slope / kappa).rsqrt()


def spherical_wave(ell, m, x, kappa):
    return beta(ell, kappa) * bessel(ell, kappa * dot(x, x).sqrt()) * real_harmonic(ell, m, x)


def direction(y, kappa):
    (s1, c1), (s2, c2), (s3, c3) = (angle.sin_cos() for angle in y[:3])
    gap = y[3] / (2 * kappa)
    return (
        acb_mat([[c2, -s2, 0], [s2, c2, 0], [0, 0, 1]])
        * acb_mat([[c1, 0, s1], [0, 1, 0], [-s1, 0, c1]])
        * acb_mat([[c3, -s3, 0], [s3, c3, 0], [0, 0, 1]])
        * acb_mat([[acb(0, (gap * (gap + 2)).sqrt())], [0], [1 + gap]])
    ).entries()


def plane_wave(y, x, kappa):
    return (1j * acb(kappa) * dot(direction(y, kappa), x)).exp()


def point_source(source, x, kappa):
    offset = [a - b for a, b in zip(source, x, strict=True)]
    r = dot(offset, offset).sqrt()
    return (acb(0, 1) * kappa * r).exp() / (4 * arb.pi() * r)


def powers(ell, kappa):
    """The coefficients of P_ℓ(2z² − 1) in ζ."""
    in_u = flint.fmpq_poly.legendre_p(ell)(flint.fmpq_poly([1, 4, 2]))  # u = z − 1
    return [c / (2 * kappa) ** n for n, c in enumerate(arb_poly(in_u).coeffs())]


def alpha(ell, kappa, weight_exponent=0.5, approximate=False):
    if approximate:
        upper = (2 * kappa).gamma_upper(2 * ell + 1.5) * (2 * kappa).exp()
        rest = 2 * arb.pi().sqrt() * arb(ell + 0.5).gamma() / arb.fac_ui(ell)
        return kappa**ell * (rest * upper).rsqrt()
    terms = (c * (arb(weight_exponent) + n + 1).gamma() for n, c in enumerate(powers(ell, kappa)))
    return (2 * arb.pi() * sum(terms)).rsqrt()


def tau(ell, kappa, **weight):
    return 4 * arb.pi() * acb(0, 1) ** ell / (alpha(ell, kappa, **weight) * beta(ell, kappa))


def tau_bounds(kappa, top, **weight):
    moduli = [abs(tau(ell, kappa, **weight)) for ell in range(top + 1)]
    return [min(moduli, key=arb.mid), max(moduli, key=arb.mid)]


def density(ell, m, y, kappa):
    return complex_harmonic(ell, m, [entry.conjugate() for entry in direction(y, kappa)])


def kernel(product, kappa, top, **options):
    return sum(
        alpha(ell, kappa, **options) ** 2 * (2 * ell + 1) * product.legendre_p(ell)
        for ell in range(top + 1)
    ) / (4 * arb.pi())


def reproducing_kernel(y, other, kappa, top, **weight):
    product = dot([entry.conjugate() for entry in direction(y, kappa)], direction(other, kappa))
    return kernel(product, kappa, top, **weight)


def christoffel(zeta, kappa, top, **options):
    return 1 / kernel(2 * (1 + zeta / (2 * kappa)) ** 2 - 1, kappa, top, **options)


def mean_over_modes(top, term):
    return sum((2 * ell + 1) * term(ell) for ell in range(top + 1)) / (top + 1) ** 2


def zeta_density(zeta, kappa, top, weight_exponent=0.5, approximate=False):
    if approximate:
        x, shapes = 2 * kappa + zeta, np.arange(top + 1) * 2 + 1.5
        terms = [x ** (a - 1) * (-x).exp() / (2 * kappa).gamma_upper(a) for a in shapes.tolist()]
        return mean_over_modes(top, terms.__getitem__)
    weight = 8 * arb.pi() ** 2 * zeta**weight_exponent * (-zeta).exp()
    return weight / (top + 1) ** 2 / christoffel(zeta, kappa, top, weight_exponent=weight_exponent)


def zeta_cdf(zeta, kappa, top, weight_exponent=0.5, approximate=False):
    def exact(ell):
        lowers = (zeta.gamma_lower(arb(weight_exponent) + n + 1) for n in range(2 * ell + 1))
        return (
            2 * arb.pi() * alpha(ell, kappa, weight_exponent) ** 2 * dot(powers(ell, kappa), lowers)
        )

    def substitute(ell):
        far, near = ((2 * kappa + x).gamma_upper(2 * ell + 1.5) for x in (zeta, 0))
        return 1 - far / near

    return mean_over_modes(top, substitute if approximate else exact)


def sufficient_size(kappa, top, eta):
    """A median in doubles is enough to settle the integer."""

    def share(ell):
        return 2 * arb.pi() * alpha(ell, kappa, 0.5) ** 2

    def cdf(ell, zeta):
        lowers = (arb(zeta).gamma_lower(n + 1.5) for n in range(2 * ell + 1))
        return share(ell) * dot(powers(ell, kappa), lowers)

    zeta = scipy.optimize.brentq(lambda x: float(cdf(top, x)) - 0.5, 0.1, 20, xtol=1e-14)
    cosine, degrees = 2 * (1 + zeta / (2 * kappa)) ** 2 - 1, range(top + 20)
    f = [(2 * ell + 1) * share(ell) * cosine.legendre_p(ell) for ell in degrees]
    damped = [1 / (cdf(ell, zeta) + eta**2 / 4) for ell in degrees]
    dimension = sum((2 * ell + 1) * (1 - eta**2 / 4 * damped[ell]) for ell in degrees)
    largest = (top + 1) ** 2 * dot(f, damped) / sum(f[: top + 1])
    return (6.52 * largest * (200 * dimension).log()).ceil()


def beta_asymptote(ell, kappa):
    return (8 * arb(ell)).sqrt() * kappa * (2 * ell / (arb.const_e() * kappa)) ** ell


def alpha_asymptote(ell, kappa, weight_exponent):
    rate = (arb.const_e() * kappa / (2 * ell)) ** ell / arb(2 * ell) ** (weight_exponent / 2)
    return (-kappa).exp() * rate / (2 * arb.pi().sqrt())


def addition_theorem(ell, z, x):
    product = acb(z * x[2], (z * z - 1).sqrt() * x[0]) / dot(x, x).sqrt()
    return (2 * ell + 1) * product.legendre_p(ell) / (4 * arb.pi())


def face_integral(test, trial, triangle):
    """Twice the area, times the divided difference of exp at the corners' exponents."""
    z = [1j * (dot(trial, x) - dot(test, x).conjugate()) for x in triangle]
    u, v = ([a - b for a, b in zip(x, triangle[0], strict=True)] for x in triangle[1:])
    terms = (z[i].exp() / ((z[i] - z[i - 1]) * (z[i] - z[i - 2])) for i in range(3))
    return (dot(u, u) * dot(v, v) - dot(u, v) ** 2).sqrt() * sum(terms)


def box_green(size, kappa, source, x):
    """By images in rigid walls. For the draws below, those left out weigh under e^(−90)."""
    axes = [
        [sign * s + 2 * n * length for sign in (1, -1) for n in range(-reach, reach + 1)]
        for s, length, reach in zip(source, size, (1, 4, 4), strict=True)
    ]
    return sum(point_source(image, x, kappa) for image in itertools.product(*axes))


def hankel(ell, x):
    return (arb.pi() / (2 * x)).sqrt() * acb(x.bessel_j(ell + 0.5), x.bessel_y(ell + 0.5))


def sphere_series(x, kappa, admittance, radial):
    """For κ ≤ 10, the terms left out weigh under 1e-55."""

    def trace(of, ell):
        slope = (ell * of(ell - 1, kappa) - (ell + 1) * of(ell + 1, kappa)) / (2 * ell + 1)
        return slope + acb(0, 1) * admittance * of(ell, kappa)

    cosine, factors = x[2] / dot(x, x).sqrt(), [(1, 1j, -1, -1j)[ell % 4] for ell in range(80)]
    return -sum(
        turn * (2 * n + 1) * trace(bessel, n) / trace(hankel, n) * radial(n) * cosine.legendre_p(n)
        for n, turn in enumerate(factors)
    )


def sphere_scattered(x, kappa, admittance):
    return sphere_series(x, kappa, admittance, lambda ell: hankel(ell, kappa * dot(x, x).sqrt()))


def sphere_far_field(d, kappa, admittance):
    return sphere_series(d, kappa, admittance, lambda ell: acb(0, -1) ** (ell + 1) / kappa)


def vector_terms(kind, ell, m):
    """(ℓ′, m′, vector) in a sum of scalar waves. The reference takes spherical coordinates."""
    root = arb(ell * (ell + 1)).sqrt()
    for turn, axis in ((0, (0, 0, 1)), (1, (0.5, -0.5j, 0)), (-1, (0.5, 0.5j, 0))):
        down, up = ell - turn * m, ell + turn * m
        for step in (0,) if kind == "M" else (-1, 1):
            if abs(m + turn) > ell + step:
                continue
            if not step:
                size = (arb(down * (up + 1)).sqrt() if turn else m) / root
            else:
                top = ell + (step > 0)
                square = (up + 1) * (up + 2) if step > 0 else down * (down - 1)
                size = (arb(square if turn else top**2 - m**2) / (4 * top**2 - 1)).sqrt()
                size *= turn or -step
            if kind == "N":
                size *= acb(0, ell + 1 if step < 0 else -ell) / root
            yield ell + step, m + turn, [acb(size) * entry for entry in axis]


def vector_beta(kind, ell, kappa):
    terms = vector_terms(kind, ell, 0)
    squares = (
        sum(x.real * x.real + x.imag * x.imag for x in v) / beta(n, kappa) ** 2 for n, _, v in terms
    )
    return sum(squares).rsqrt()


def vector_spherical_wave(kind, ell, m, x, kappa):
    terms = [
        (spherical_wave(n, k, x, kappa) / beta(n, kappa), v)
        for n, k, v in vector_terms(kind, ell, m)
    ]
    return [vector_beta(kind, ell, kappa) * sum(u * v[i] for u, v in terms) for i in range(3)]


def vector_modal_coefficient(kind, ell, m, y, kappa):
    terms = [
        (acb(0, -1) ** n * density(n, k, y, kappa), v) for n, k, v in vector_terms(kind, ell, m)
    ]
    factor = 4 * arb.pi() / vector_beta(kind, ell, kappa)
    return [factor * sum(u * v[i] for u, v in terms).conjugate() for i in range(3)]


class Awkward(random.Random):
    """Inputs at which digits are easily lost."""

    def power(self, low, high):
        return 10 ** self.uniform(low, high)

    def sign(self):
        return self.choice((1, -1))

    def degree(self, top):
        return self.choice((self.randint(0, 3), self.randint(4, top), self.randint(top // 2, top)))

    def order(self, ell):
        return self.choice((self.randint(-ell, ell), self.sign() * ell, self.sign() * min(ell, 1)))

    def mode(self, top):
        ell = self.degree(top)
        return ell, self.order(ell)

    def vector_mode(self, top):
        ell, m = self.mode(top)
        return self.choice("LMN") if ell else "L", ell, m

    def kappa(self):
        return self.choice((self.power(-30, -2), self.uniform(1, 60), self.power(2, 6)))

    def angle(self):
        near_a_zero = self.randint(1, 8) * math.pi / 2
        choices = (self.uniform(0, 7), near_a_zero, self.power(-40, -5), self.power(5, 200))
        return self.sign() * self.choice(choices)

    def cosine(self):
        near_a_pole = 1 - Fraction(self.power(-40, -3))
        return self.sign() * self.choice((self.random(), near_a_pole, self.power(-40, -5)))

    def zeta(self):
        return self.choice((self.power(-30, -2), self.uniform(0, 30), self.power(2, 3)))

    def node(self):
        return self.angle(), self.angle(), self.angle(), self.zeta()

    def point(self):
        return tuple(self.uniform(-1, 1) * self.choice((1, 1, 1e-20)) for _ in range(3))

    def unit(self):
        """Near a pole or the equator as often as not."""
        scale, x = self.choice((1, 1e-12, 1e12)), [self.gauss(0, 1) for _ in range(3)]
        return tuple(entry / math.hypot(*x[:2], scale * x[2]) for entry in (*x[:2], scale * x[2]))

    def complex_unit(self):
        return tuple(map(complex, ref.direction(self.node(), self.uniform(1, 9), digits=20)))

    def wave_vector(self):
        size = self.choice((self.power(-30, -2), self.uniform(1, 30), self.power(3, 6)))
        return tuple(size * complex(self.gauss(0, 1), self.gauss(0, 1)) for _ in range(3))

    def near_the_cut(self):
        x = self.choice(
            (self.uniform(-1, 1), self.sign() * (1 + self.sign() * self.power(-15, -3)))
        )
        return complex(x, self.sign() * self.power(-200, -10))

    def bessel_zero(self):
        ell = self.degree(200)
        grid = ell + self.uniform(1, 50) + np.arange(40.0)
        first = grid[np.flatnonzero(np.diff(np.sign(scipy.special.spherical_jn(ell, grid))))[0]]
        bessel = lambda x: scipy.special.spherical_jn(ell, x)  # noqa: E731
        return ell, scipy.optimize.brentq(bessel, first, first + 1, xtol=1e-15)

    def legendre_zero(self):
        ell = 2 * self.randint(1, 300)
        return ell, 0, float(arb.legendre_p_root(ell, self.randrange(ell)))

    def weight(self):
        return {"weight_exponent": self.choice((0.5, 1.0, self.power(-9, -1) - 1, 7.3))}

    def variant(self):
        return self.choice((self.weight(), {"approximate": True}))


# The reference's name, the same in Arb, and its arguments; a last dictionary holds options.
CASES = [
    ("spherical_bessel", bessel, lambda r: (r.degree(2000), r.sign() * r.power(-50, 4))),
    ("spherical_bessel", bessel, lambda r: (r.degree(300), r.sign() * r.power(4, 200))),
    ("spherical_bessel", bessel, lambda r: (ell := r.degree(2000), ell + r.random())),
    ("spherical_bessel", bessel, Awkward.bessel_zero),
    ("ferrers", lambda ell, m, x: x.legendre_p(ell, m), lambda r: (*r.mode(1000), r.cosine())),
    ("ferrers", lambda ell, m, x: x.legendre_p(ell, m), Awkward.legendre_zero),
    ("legendre", legendre, lambda r: (*r.mode(300), r.near_the_cut())),
    ("legendre", legendre, lambda r: (*r.mode(300), r.cosine())),
    ("legendre", legendre, lambda r: (*r.mode(300), 1 / Fraction(r.cosine()))),
    ("legendre", legendre, lambda r: (*r.mode(300), complex(r.angle(), r.angle()))),
    ("spherical_harmonic", real_harmonic, lambda r: (*r.mode(1000), r.unit())),
    ("spherical_harmonic", complex_harmonic, lambda r: (*r.mode(300), r.complex_unit())),
    ("wigner_d_entry", wigner_d, lambda r: (*(mode := r.mode(500)), r.order(mode[0]), r.angle())),
    ("wigner_d", lambda ell, a: wigner_matrix(ell, (a, 0, 0)), lambda r: (r.degree(8), r.angle())),
    ("wigner_D", wigner_matrix, lambda r: (r.degree(8), r.node()[:3])),
    ("beta", beta, lambda r: (r.degree(2000), r.kappa())),
    ("beta", beta, Awkward.bessel_zero),
    ("log_beta", lambda *a: beta(*a).log(), lambda r: (r.degree(2000), r.kappa())),
    ("spherical_wave", spherical_wave, lambda r: (*r.mode(300), r.point(), r.kappa())),
    ("direction", direction, lambda r: (r.node(), r.kappa())),
    ("plane_wave", plane_wave, lambda r: (r.node(), r.point(), r.kappa() * r.choice((1, 1e40)))),
    ("point_source", point_source, lambda r: (r.point(), r.point(), r.power(-30, 60))),
    (
        "box_green",
        box_green,
        lambda r: (
            (9.0, 1.0, 1.0),
            complex(r.power(-30, 1), r.uniform(30, 35)),
            tuple(map(abs, r.point())),
            (r.uniform(7, 9), *map(abs, r.point()[1:])),
        ),
    ),
    *(
        (
            in_arb.__name__,
            in_arb,
            lambda r: (
                (1 + r.power(-9, 3), *r.point()[1:]),
                r.power(-8, 1),
                r.choice((0.0, complex(r.power(-9, 3), r.uniform(-2, 2)))),
            ),
        )
        for in_arb in (sphere_scattered, sphere_far_field)
    ),
    (
        "face_integrals",
        face_integral,
        lambda r: (r.wave_vector(), r.wave_vector(), (r.point(), r.point(), r.point())),
    ),
    ("alpha", alpha, lambda r: (r.degree(600), r.kappa(), r.weight())),
    ("alpha", alpha, lambda r: (r.degree(600), r.kappa(), {"approximate": True})),
    (
        "log_alpha",
        lambda *a, **options: alpha(*a, **options).log(),
        lambda r: (r.degree(200), r.kappa(), r.variant()),
    ),
    ("tau", tau, lambda r: (r.degree(400), r.kappa(), r.weight())),
    ("tau_bounds", tau_bounds, lambda r: (r.kappa(), r.degree(30), r.weight())),
    (
        "herglotz_density",
        lambda ell, m, y, k, **weight: alpha(ell, k, **weight) * density(ell, m, y, k),
        lambda r: (*r.mode(80), r.node(), r.kappa(), r.weight()),
    ),
    (
        "modal_coefficient",
        lambda ell, m, y, k: (
            4 * arb.pi() * acb(0, 1) ** ell * density(ell, m, y, k).conjugate() / beta(ell, k)
        ),
        lambda r: (*r.mode(80), r.node(), r.kappa()),
    ),
    (
        "reproducing_kernel",
        reproducing_kernel,
        lambda r: (r.node(), r.node(), r.kappa(), r.degree(12), r.weight()),
    ),
    ("christoffel", christoffel, lambda r: (r.zeta(), r.kappa(), r.degree(40), r.variant())),
    ("zeta_density", zeta_density, lambda r: (r.zeta(), r.kappa(), r.degree(40), r.variant())),
    ("zeta_cdf", zeta_cdf, lambda r: (r.zeta(), r.kappa(), r.degree(30), r.variant())),
    (
        "sufficient_size",
        sufficient_size,
        lambda r: (r.uniform(0.01, 1), r.randint(0, 3), r.uniform(0.001, 1)),
    ),
    ("beta_asymptote", beta_asymptote, lambda r: (1 + r.degree(9000), r.kappa())),
    ("alpha_asymptote", alpha_asymptote, lambda r: (1 + r.degree(9000), r.kappa(), r.weight())),
    (
        "tau_asymptote",
        lambda *a, **weight: 4 * arb.pi() / (alpha_asymptote(*a, **weight) * beta_asymptote(*a)),
        lambda r: (1 + r.degree(9000), r.kappa(), r.weight()),
    ),
    (
        "addition_theorem",
        addition_theorem,
        lambda r: (r.degree(40), 1 + Fraction(r.zeta()), r.point()),
    ),
    (
        "legendre_expansion",
        lambda r, w: (1j * w * r).exp(),
        lambda r: (r.power(-3, 1.7), r.choice((r.near_the_cut(), complex(-2, r.uniform(-2, 2))))),
    ),
    ("jacobi_anger", plane_wave, lambda r: ((*r.node()[:3], 9.5), r.point(), r.power(-9, 1))),
    ("vector_beta", vector_beta, lambda r: (*r.vector_mode(2000)[:2], r.kappa())),
    (
        "log_vector_beta",
        lambda *a: vector_beta(*a).log(),
        lambda r: (*r.vector_mode(300)[:2], r.kappa()),
    ),
    (
        "vector_spherical_wave",
        vector_spherical_wave,
        lambda r: (*r.vector_mode(100), r.point(), r.kappa()),
    ),
    (
        "vector_modal_coefficient",
        vector_modal_coefficient,
        lambda r: (*r.vector_mode(60), r.node(), r.kappa()),
    ),
    (
        "vector_jacobi_anger",
        lambda y, p, x, kappa: [entry * plane_wave(y, x, kappa) for entry in p],
        lambda r: ((*r.node()[:3], 0.1), r.wave_vector(), r.point(), r.power(-9, -1)),
    ),
    ("modal_expansion", plane_wave, lambda r: ((*r.node()[:3], 0.3), r.point(), r.power(-9, 0))),
]


def ball(value):
    """An argument or a result in Arb, where degrees and orders stay integers."""
    if isinstance(value, int | str):
        return value
    if isinstance(value, tuple):
        return [*map(ball, value)]
    if isinstance(value, complex) or hasattr(value, "_mpc_"):
        return acb(ball(value.real), ball(value.imag))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return arb(((-1) ** sign * int(mantissa), int(exponent)))
    return arb(fmpq(*value.as_integer_ratio()))


def flat(result):
    if isinstance(result, ref.Identity):
        return [*flat(result.left), *flat(result.right)]
    return list(result) if hasattr(result, "__len__") else [result]


@pytest.mark.parametrize(("name", "in_arb", "draw"), CASES, ids=[case[0] for case in CASES])
def test_against_arb(name, in_arb, draw, monkeypatch):
    source = Awkward(name)
    for _ in range(DRAWS):
        arguments = list(draw(source))
        options = arguments.pop() if isinstance(arguments[-1], dict) else {}
        result = getattr(ref, name)(*arguments, **options, digits=DIGITS)
        for bits in (256, 1024, 4096, 16384, 65536):
            monkeypatch.setattr(flint.ctx, "prec", bits)
            truth = in_arb(*map(ball, arguments), **{k: ball(v) for k, v in options.items()})
            truths = truth if isinstance(truth, list) else [truth]
            sizes = [*map(abs, truths)]
            if name.startswith("vector"):  # its digits are those of its length
                sizes = [max(sizes, key=arb.mid)] * len(sizes)
            if all(
                acb(x).rad() * 16**DIGITS <= size for x, size in zip(truths, sizes, strict=True)
            ):
                break
        if isinstance(result, ref.Identity):
            truths, sizes = 2 * truths, 2 * sizes
        for value, truth, size in zip(flat(result), truths, sizes, strict=True):
            # Arb's ≤ is true only if it holds on the whole balls.
            assert abs(ball(value) - truth) <= size / 10**DIGITS, (arguments, options)


def test_every_function_is_compared():
    """`tau_enclosure` meets Arb in its own tests."""
    assert {case[0] for case in CASES} == set(ref.__all__) - {"Identity", "tau_enclosure"}


EXACT = """
from epw.reference import exact
import sympy
from sympy.external.gmpy import GROUND_TYPES
x, s = sympy.symbols("x s")
print(GROUND_TYPES)
for value in (
    exact.spherical_bessel(9, x), exact.ferrers(12, -5, x), exact.legendre(12, 5, "1/3-2j"),
    exact.spherical_harmonic(7, 3, (0.6, 0, 0.8)), exact.wigner_d(3, x), exact.beta(5, "7/3"),
    exact.alpha(6, x, weight_exponent=s), exact.tau(5, 0.1),
):
    print(sympy.srepr(value))
"""


def test_sympy_gives_the_same_with_and_without_flint():
    """The proofs and the other tests always run without it."""
    assert GROUND_TYPES == "python"
    (first, *plain), (second, *with_flint) = (
        subprocess.check_output(
            [sys.executable, "-c", EXACT], env=os.environ | {"SYMPY_GROUND_TYPES": kind}, text=True
        ).splitlines()
        for kind in ("python", "flint")
    )
    assert (first, second) == ("python", "flint")
    assert len(plain) == len(ref.exact.__all__)
    assert plain == with_flint


def test_a_users_ground_types_are_left_alone(monkeypatch):
    monkeypatch.delenv("SYMPY_GROUND_TYPES")
    show = "; from sympy.external.gmpy import GROUND_TYPES; print(GROUND_TYPES)"
    alone, with_epw = (
        subprocess.check_output([sys.executable, "-c", f"import {module}{show}"])
        for module in ("sympy", "epw.reference.exact")
    )
    assert with_epw == alone
