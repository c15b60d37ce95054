"""The integral of E = e^(w·x) over a plane polygon, for a complex vector w in its plane.

With u×e = u₁e₂ − u₂e₁, it is the sum over the anticlockwise sides e = b − a of

    (conj(w)×e)/|w|² · (E(b) − E(a))/(w·e).

Nothing is divided by w·w, which vanishes for some w ≠ 0. Where w·e is small, the last factor is
E(a) Σ (w·e)ⁿ/(n+1)!. Where w is small, the triangle (0, b, c) has the integral

    (b×c) Σ h_n(w·b, w·c)/(n+2)!,    h_n(p, q) = Σ_j p^j q^(n−j).

Checked for all w ≠ 0, triangles and n: the formula on a triangle, and the terms of both series.
Argued: the sum over triangles; the case w·e = 0, by continuity.
Quoted: the series of exp; diagonals cut a simple polygon into triangles.
"""

import functools

import sympy as sp
from sympy import I, exp, factorial

from proofs import definitions as df

w = sp.Matrix(sp.symbols("w1:3"))
a, b, c, x = (sp.Matrix(sp.symbols(f"{name}1:3", real=True)) for name in "abcx")
p, q = sp.symbols("p q", zero=False)
n, j = sp.symbols("n j", integer=True, nonnegative=True)


def cross(u, e):
    return u[0] * e[1] - u[1] * e[0]


def flux(w):
    """The vector whose product with E has the divergence E."""
    return w.conjugate() / w.conjugate().dot(w)


def side_term(w, a, b):
    return cross(flux(w), b - a) * (exp(w.dot(b)) - exp(w.dot(a))) / w.dot(b - a)


def side_series(n, z):
    """Term n of (e^z − 1)/z."""
    return z**n / factorial(n + 1)


def triangle_series(n, j, p, q):
    """Term j of h_n(p, q)/(n+2)!."""
    return p**j * q ** (n - j) / factorial(n + 2)


@functools.cache
def unit_triangle():
    """∫∫ e^(ps + qt) over s, t > 0 with s + t < 1, for p ≠ q."""
    s, t = sp.symbols("s t", real=True)
    inner = sp.integrate(exp(p * s + q * t), (t, 0, 1 - s))
    terms = sp.Add.make_args(sp.expand(inner))
    return sum(sp.integrate(sp.powsimp(term), (s, 0, 1), conds="none") for term in terms)


def test_divergence():
    field = flux(w) * exp(w.dot(x))
    assert sp.simplify(field.jacobian(x).trace() / exp(w.dot(x))) == 1


def test_triangle():
    """x = a + s(b − a) + t(c − a) has the Jacobian (b − a)×(c − a). The second w has w·w = 0.

    With a symbol for E at each corner, the identity is one of rational functions.
    """
    at_a, at_b, at_c = sp.symbols("E_a E_b E_c")
    integral = at_a * sp.expand(unit_triangle()).subs({exp(p): at_b / at_a, exp(q): at_c / at_a})
    for v in w, w[0] * sp.Matrix([1, I]):
        direct = cross(b - a, c - a) * sp.factor(integral).subs({p: v.dot(b - a), q: v.dot(c - a)})
        sides = side_term(v, a, b) + side_term(v, b, c) + side_term(v, c, a)
        sides = sides.xreplace({exp(v.dot(a)): at_a, exp(v.dot(b)): at_b, exp(v.dot(c)): at_c})
        assert df.vanishes(sp.numer(sp.together(direct - sides)))


def test_diagonals_cancel():
    """Two triangles run along their common side in opposite directions."""
    assert sp.simplify(side_term(w, a, b) / side_term(w, b, a)) == -1


def test_side_series():
    """Times z, term n is term n + 1 of e^z."""
    assert df.ratio(p * side_series(n, p), p ** (n + 1) / factorial(n + 1)) == 1


def test_triangle_series():
    """The integral is (f(p) − f(q))/(p − q) with f(z) = (e^z − 1)/z.

    Times p − q, the sum over j telescopes to the difference of the terms n + 1 of f(p) and f(q).
    """
    assert sp.simplify(unit_triangle() * (p - q) - (exp(p) - 1) / p + (exp(q) - 1) / q) == 0
    assert df.ratio(p * triangle_series(n, j, p, q), q * triangle_series(n, j + 1, p, q)) == 1
    assert df.ratio(p * triangle_series(n, n, p, q), side_series(n + 1, p)) == 1
    assert df.ratio(q * triangle_series(n, 0, p, q), side_series(n + 1, q)) == 1
