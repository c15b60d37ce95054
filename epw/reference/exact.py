"""Exact SymPy expressions at a given degree ℓ ≤ 100.

Degrees and orders are integers. Every other argument is a SymPy expression, or a number of any kind
that `epw.reference` accepts; a float stands for its exact binary value, and `mpmath.pi` for π.
"""

from collections.abc import Callable
from functools import cache
from math import comb, factorial
from typing import Any

import sympy

from epw import _checks
from epw.reference import _arguments, _constants, _work

__all__ = [
    "alpha",
    "beta",
    "ferrers",
    "legendre",
    "spherical_bessel",
    "spherical_harmonic",
    "tau",
    "wigner_d",
]

_MAX_DEGREE = 100
_X = sympy.Dummy("x")
_CONSTANTS = {
    "pi": sympy.pi,
    "e": sympy.E,
    "phi": sympy.GoldenRatio,
    "degree": sympy.pi / 180,
    "euler": sympy.EulerGamma,
    "catalan": sympy.Catalan,
    "apery": sympy.zeta(3),
    "ln2": sympy.log(2),
    "ln10": sympy.log(10),
}


@cache
def _constant(name: str) -> sympy.Expr:
    """mpmath's constant of this name, as a new number symbol if SymPy has none for it."""
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    members = {
        "is_positive": True,
        "_as_mpf_val": lambda _, bits: _constants.from_mpmath(name).approximate(bits),
        "_sympystr": lambda *_: name,
    }
    return type(name, (sympy.NumberSymbol,), members)()


def _degree(ell: Any) -> int:
    return _checks.integer(ell, "ell", 0, _MAX_DEGREE)


def _mode(ell: Any, m: Any) -> tuple[int, int]:
    ell, m = _degree(ell), _checks.integer(m, "m", -_MAX_DEGREE, _MAX_DEGREE)
    _checks.modes(ell, m)
    return ell, m


def _expression(value: Any, name: str) -> sympy.Expr:
    if isinstance(value, sympy.Expr):
        infinite = value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
        _checks.require(not infinite, name, value, "finite")
        return value.xreplace({f: sympy.Rational(f) for f in value.atoms(sympy.Float)})
    if constant := _constants.mpmath_name(value):
        return _constant(constant)
    real, imag = _arguments.number(value, name, real=False)
    return sympy.Rational(real) + sympy.I * sympy.Rational(imag)


def _real(
    value: Any,
    name: str,
    allowed: str = "real",
    fails: Callable[[sympy.Expr], Any] = lambda _: False,
) -> sympy.Expr:
    """Refuses only what SymPy knows to be wrong, so that a plain symbol passes."""
    x = _expression(value, name)
    _checks.require(x.is_real is not False and not fails(x), name, value, allowed)
    return x


def _kappa(value: Any) -> sympy.Expr:
    return _real(value, "kappa", "a positive finite real number", lambda k: k.is_nonpositive)


def _length(*values: sympy.Expr) -> int:
    """The bits of the fractions within expressions."""
    fractions = (q for value in values for q in value.atoms(sympy.Rational))
    return sum(max(q.p.bit_length(), q.q.bit_length()) for q in fractions)


def _require(names: str, degree: int, length: int, root: int = 0) -> None:
    """Refuse a polynomial in fractions of this length, and the root of one, if they take too long.

    SymPy reduces each partial sum, and tests what stands under a root for being prime.
    """
    work = _work.quotients(degree, degree * length) + _work.quotients(1.5 * root, root)
    _work.require(work, f"ell or the size and length of the numbers in {names}")


def _rodrigues(ell: int, m: int) -> sympy.Poly:
    """The derivative of order ℓ + m of (x² − 1)^ℓ / (2^ℓ ℓ!)."""
    power = sympy.Poly(_X**2 - 1, _X) ** ell
    return power.diff((_X, ell + m)) * sympy.Rational(1, 2**ell * factorial(ell))


def _derivative(ell: int, m: int, x: sympy.Expr) -> sympy.Expr:
    return _rodrigues(ell, abs(m)).as_expr().xreplace({_X: x})


def _ratio(ell: int, m: int) -> sympy.Expr:
    return sympy.Rational(factorial(ell - abs(m)), factorial(ell + abs(m)))


def _bessel(ell: int, x: sympy.Expr) -> sympy.Expr:
    # The two factors as polynomials in t = 1/x, for which x⁻¹ d/dx is −t³ d/dt.
    t = sympy.Poly(_X)
    sine, cosine = t, 0 * t
    for _ in range(ell):
        sine, cosine = t**3 * sine.diff() + t * cosine, t**3 * cosine.diff() - t * sine
    a, b = (p.exquo(t**ell).as_expr().xreplace({_X: 1 / x}) for p in (sine, cosine))
    return a * sympy.sin(x) + b * sympy.cos(x)


def spherical_bessel(ell: Any, x: Any) -> sympy.Expr:
    """j_ℓ(x) = (−x)^ℓ (x⁻¹ d/dx)^ℓ (sin x / x), for real x; at x = 0 it is the limit.

    >>> spherical_bessel(1, sympy.Symbol("x"))
    -cos(x)/x + sin(x)/x**2
    """
    ell, x = _degree(ell), _real(x, "x")
    if x.is_zero:
        return sympy.Integer(ell == 0)
    _require("x", ell, _length(x))
    return _bessel(ell, x)


def ferrers(ell: Any, m: Any, x: Any) -> sympy.Expr:
    """P_ℓ^m(x) = (−1)^m (1−x²)^(m/2) (d/dx)^(ℓ+m) (x²−1)^ℓ / (2^ℓ ℓ!), for |m| ≤ ℓ and |x| ≤ 1.

    >>> ferrers(2, 1, sympy.Symbol("x"))
    -3*x*sqrt(1 - x**2)
    """
    ell, m = _mode(ell, m)
    x = _real(x, "x", "from -1 to 1", lambda x: (abs(x) - 1).is_positive)
    _require("x", ell - abs(m), _length(x), _length(x) * 2 * (m != 0 and x.is_Rational))
    factor = _ratio(ell, m) if m < 0 else (-1) ** m
    return factor * _derivative(ell, m, x) * (sympy.sqrt(1 - x**2) ** abs(m) if m else 1)


def legendre(ell: Any, m: Any, w: Any) -> sympy.Expr:
    """P_ℓ^m(w) = (w−1)^(m/2) (w+1)^(m/2) (d/dw)^(ℓ+m) (w²−1)^ℓ / (2^ℓ ℓ!), for |m| ≤ ℓ.

    w is any complex number and both powers are principal, so the cut is approached from above.

    >>> legendre(2, 1, "1/2")
    3*sqrt(3)*I/4
    """
    (ell, m), w = _mode(ell, m), _expression(w, "w")
    length = _length(w) * (w.is_number and all(part.is_Rational for part in w.as_real_imag()))
    _require("w", (ell - abs(m)) * w.is_Rational, length, 3 * length * (m != 0))
    root = sympy.sqrt(w - 1) * sympy.sqrt(w + 1) if m else 1
    return (_ratio(ell, m) if m < 0 else 1) * _derivative(ell, m, w) * root ** abs(m)


def spherical_harmonic(ell: Any, m: Any, d: Any) -> sympy.Expr:
    """Y_ℓ^m(d) = γ_ℓ^m e^(imφ) P_ℓ^m(cos θ), with cos θ = d₃ and sin θ·e^(±iφ) = d₁ ± i d₂.

    d is one vector with d·d = 1. Real numbers are normalised first; symbols are taken on trust.

    >>> spherical_harmonic(1, 0, sympy.symbols("x y z"))
    sqrt(3)*z/(2*sqrt(pi))
    """
    ell, m = _mode(ell, m)
    given = _arguments.objects(list(d) if isinstance(d, sympy.MatrixBase) else d, "d")
    _checks.require(given.shape == (3,), "d", given, "one vector of shape (3,)")
    v = sympy.Matrix([_expression(entry, "d") for entry in given])
    if not v.free_symbols:
        _checks.directions([complex(entry) for entry in v], "d")
        if all(entry.is_Rational for entry in v):
            _require("d", ell, 2 * _length(*v), 2 * _length(v.dot(v)))
        v = v / v.norm() if all(entry.is_real for entry in v) else v
    sine = -(v[0] + sympy.I * v[1]) if m >= 0 else v[0] - sympy.I * v[1]
    gamma = sympy.sqrt((2 * ell + 1) * _ratio(ell, m) / (4 * sympy.pi))
    return gamma * sine ** abs(m) * _derivative(ell, m, v[2])


def wigner_d(ell: Any, theta: Any) -> sympy.Matrix:
    """The matrix with d_ℓ^{m,m′}(θ) of Definition 4.8 at [ℓ + m, ℓ + m′], for ℓ ≤ 30 and real θ.

    The formula is that of `epw.reference.wigner_d_entry`.

    >>> wigner_d(1, sympy.pi / 2)[2, :]
    Matrix([[1/2, sqrt(2)/2, 1/2]])
    """
    ell, theta = _checks.integer(ell, "ell", 0, 30), _real(theta, "theta")
    cos, sin = sympy.cos(theta / 2), sympy.sin(theta / 2)

    def entry(i: int, j: int) -> sympy.Expr:
        i, j = int(i), int(j)
        terms = (
            (-1) ** k
            * comb(j, k)
            * comb(2 * ell - j, k + i - j)
            * cos ** (2 * ell - 2 * k + j - i)
            * sin ** (2 * k + i - j)
            for k in range(max(0, j - i), min(2 * ell - i, j) + 1)
        )
        return sympy.sqrt(sympy.Rational(comb(2 * ell, j), comb(2 * ell, i))) * sympy.Add(*terms)

    return sympy.Matrix(2 * ell + 1, 2 * ell + 1, entry)


def beta(ell: Any, kappa: Any) -> sympy.Expr:
    """β_ℓ, for κ > 0: β_ℓ⁻² = (1 + ℓ/κ²) j_ℓ(κ)² − (j_{ℓ−1}(κ) + j_ℓ(κ)/κ) j_{ℓ+1}(κ).

    >>> beta(0, sympy.pi)
    pi
    """
    ell, k = _degree(ell), _kappa(kappa)
    _require("kappa", ell + 1, 2 * _length(k))
    below = _bessel(ell - 1, k) if ell else sympy.cos(k) / k
    at, above = _bessel(ell, k), _bessel(ell + 1, k)
    return 1 / sympy.sqrt((1 + ell / k**2) * at**2 - (below + at / k) * above)


def alpha(ell: Any, kappa: Any, *, weight_exponent: Any = 0.5) -> sympy.Expr:
    """α_ℓ, for κ > 0 and s = weight_exponent > −1:

        α_ℓ⁻² = 8π²/(2ℓ+1) ∫₀^∞ Σ_m (γ_ℓ^m P_ℓ^m(1 + ζ/2κ))² ζ^s e^(−ζ) dζ

    >>> alpha(0, 6, weight_exponent=1)
    sqrt(2)/(2*sqrt(pi))
    """
    ell, k = _degree(ell), _kappa(kappa)
    s = _real(
        weight_exponent, "weight_exponent", "greater than -1", lambda s: (s + 1).is_nonpositive
    )
    length = _length(k, s) * (k.is_Rational and s.is_Rational)
    # Γ(s + 1) is multiplied out for such an s, and SymPy takes only small primes out of a root.
    gamma = 15 * int(s) if s.is_Rational and s.q <= 2 and s > 2**15 else 0
    _require("kappa and weight_exponent", 2 * ell, length, 2 * ell * length + gamma)
    squares: Any = sum(
        _rodrigues(ell, m) ** 2 * sympy.Poly(_X**2 - 1) ** m * (_ratio(ell, m) * (2 if m else 1))
        for m in range(ell + 1)
    )
    moments = (c * sympy.rf(s + 1, n) / (2 * k) ** n for (n,), c in squares.shift(1).terms())
    return 1 / sympy.sqrt(2 * sympy.pi * sympy.gamma(s + 1) * sympy.Add(*moments))


def tau(ell: Any, kappa: Any, *, weight_exponent: Any = 0.5) -> sympy.Expr:
    """τ_ℓ = 4π i^ℓ / (α_ℓ β_ℓ), for κ > 0 and weight_exponent > −1.

    >>> tau(0, sympy.pi, weight_exponent=1)
    4*sqrt(2)*sqrt(pi)
    """
    norms = alpha(ell, kappa, weight_exponent=weight_exponent) * beta(ell, kappa)
    return 4 * sympy.pi * sympy.I ** _degree(ell) / norms
