"""Plane waves and sources of Maxwell's and Navier's equations (our statement V1).

For d·d = 1, p e^(iκ d·x) solves curl curl E = κ²E if p·d = 0. Navier's equations, divided by
ρω², are curl curl u/κ_s² − ∇ div u/κ_p² = u. They have those waves at κ_s, and d e^(iκ_p d·x).

Checked for all directions and wavenumbers: both equations, the two polarisations, and the form of
the sources.
Argued: nothing.
Quoted: nothing.
"""

import sympy as sp
from sympy import I, exp

from proofs import definitions as df
from proofs.strength import rests_on

x = sp.Matrix(sp.symbols("x1:4", real=True))
kappa, kappa_p, r = sp.symbols("kappa kappa_p r", positive=True)
*angles, t = sp.symbols("theta1:4 t", real=True)


def curl(u):
    return sp.Matrix([u[i - 1].diff(x[i - 2]) - u[i - 2].diff(x[i - 1]) for i in range(3)])


def grad_div(u):
    return sp.Matrix([u.jacobian(x).trace()]).jacobian(x).T


def wave_vector(kappa, d):
    return kappa * d


def polarizations(d):
    """For d = R (i sinh t, 0, cosh t): the real c = R e₂, and d × c."""
    c = df.rotation(angles)[:, 1]
    return c, d.cross(c)


@rests_on()
def test_polarizations():
    """Both are transverse. The first is real, so they are orthogonal in the Hermitian sense too."""
    d = df.direction(angles, t)
    first, second = polarizations(d)
    assert df.vanishes(d.dot(d) - 1)
    assert all(df.vanishes(a.dot(b)) for a, b in ((first, d), (second, d), (first, second)))


@rests_on("polarizations", proves="V1")
def test_plane_waves():
    """What is left of each equation is a multiple of d·d − 1 or of p·d."""
    d, p = (sp.Matrix(sp.symbols(f"{name}1:4")) for name in "dp")

    def left(vector, k, operator):
        scalar = exp(I * wave_vector(k, d).dot(x))
        return (operator(vector * scalar) / scalar - vector).expand()

    def maxwell(u):
        return curl(curl(u)) / kappa**2

    def navier(u):
        return maxwell(u) - grad_div(u) / kappa_p**2

    off, along = d.dot(d) - 1, p.dot(d) * d
    assert left(p, kappa, maxwell) == (off * p - along).expand()
    assert left(p, kappa, navier) == (off * p + (kappa**2 / kappa_p**2 - 1) * along).expand()
    assert left(d, kappa_p, navier) == (off * d).expand()


def test_sources():
    """For a radial g, ∇∇g = (g′/r) 1 + (g″ − g′/r) r̂r̂. That gives α and γ of the fast path.

    With a(z) = ∫₀¹ s e^(izs) ds and q = κ_p²/κ², let A = a(κr) − q a(κ_p r) and E = e^(iκr) −
    q e^(iκ_p r). Then α = e^(iκr) − A, γ = 3A − E, and r A′ = E − 2A. A dipole has no G_p.
    """

    def a(z):
        return (exp(I * z) * (1 - I * z) - 1) / z**2

    wave, q = exp(I * kappa * r), kappa_p**2 / kappa**2
    elastic = exp(I * kappa_p * r), a(kappa * r) - q * a(kappa_p * r)
    for other, moment in (elastic, (0, a(kappa * r) + 1 / (kappa * r) ** 2)):
        g, e = (wave - other) / r / kappa**2, wave - q * other
        assert df.vanishes(wave / r + g.diff(r) / r - (wave - moment) / r)
        assert df.vanishes(g.diff(r, 2) - g.diff(r) / r - (3 * moment - e) / r)
        assert df.vanishes(r * moment.diff(r) - e + 2 * moment)
