"""Bessel and Legendre functions, spherical harmonics and Wigner matrices."""

from fractions import Fraction
from typing import Any

import mpmath

from epw import _checks
from epw.reference import _arguments, _sums
from epw.reference._arguments import Vector
from epw.reference._precision import Context, Number, broadcast, converged, evaluate

MAX_MATRIX_DEGREE = 200


def spherical_bessel(ell: Any, x: Any, *, digits: int = 50) -> Any:
    """j_ℓ(x) = x^ℓ Σ_k (−x²/2)^k / (k! (2ℓ+2k+1)!!), for any real x.

    >>> mpmath.nstr(spherical_bessel(0, -2), 30)
    '0.454648713412840847698009932956'
    """

    def kernel(ctx: Context, ell: int, x: Fraction) -> Number:
        return (-1 if x < 0 else 1) ** ell * _sums.bessel(ctx, ell, x * x)

    return evaluate(kernel, digits, ell=_checks.degrees(ell), x=_arguments.reals(x, "x"))


def ferrers(ell: Any, m: Any, x: Any, *, digits: int = 50) -> Any:
    """P_ℓ^m(x) = (−1)^m (1−x²)^(m/2) (d/dx)^(ℓ+m) (x²−1)^ℓ / (2^ℓ ℓ!), for |m| ≤ ℓ and |x| ≤ 1.

    >>> mpmath.nstr(ferrers(2, 1, "0.6"), 50)
    '-1.44'
    """
    ell, m = _checks.modes(ell, m)
    x = _arguments.reals(x, "x", lambda x: abs(x) <= 1, "from -1 to 1")
    return evaluate(_sums.ferrers, digits, ell=ell, m=m, x=x)


def legendre(ell: Any, m: Any, w: Any, *, digits: int = 50) -> Any:
    """P_ℓ^m(w) = (w−1)^(m/2) (w+1)^(m/2) (d/dw)^(ℓ+m) (w²−1)^ℓ / (2^ℓ ℓ!), for |m| ≤ ℓ.

    w is any complex number and both powers are principal. On the cut (−1, 1) the value is the
    limit from above, whatever the sign of a zero imaginary part. The result is complex.

    >>> mpmath.nstr(legendre(2, 1, "0.6"), 50)
    '(0.0 + 1.44j)'
    """
    ell, m = _checks.modes(ell, m)
    return evaluate(_sums.legendre, digits, ell=ell, m=m, w=_arguments.complexes(w, "w"))


def spherical_harmonic(ell: Any, m: Any, d: Any, *, digits: int = 50) -> Any:
    """Y_ℓ^m(d) = γ_ℓ^m e^(imφ) P_ℓ^m(cos θ) with Ferrers's P, for d of shape (..., 3), d·d = 1.

    A real d is normalised first. A complex d is taken as it is, with cos θ = d₃ and
    sin θ·e^(±iφ) = d₁ ± i d₂, the upper sign being for m ≥ 0.

    >>> mpmath.nstr(spherical_harmonic(646, 0, (0.6, 0, 0.8)), 12)
    '(0.350851763493 + 0.0j)'
    """
    ell, m = _checks.modes(ell, m)
    return evaluate(_sums.harmonic, digits, ell=ell, m=m, d=_arguments.directions(d, "d"))


def _entry(ctx: Context, ell: int, m: int, n: int, theta: Fraction) -> Number:
    return _sums.wigner(ctx, ell, m, n, *_sums.half_angle(ctx, theta))


def wigner_d_entry(ell: Any, m: Any, m_prime: Any, theta: Any, *, digits: int = 50) -> Any:
    """d_ℓ^{m,m′}(θ) of Definition 4.8, for |m|, |m′| ≤ ℓ and any real θ:

        Σ_k (−1)^k √((ℓ+m)! (ℓ−m)! (ℓ+m′)! (ℓ−m′)!) / ((ℓ−m−k)! (ℓ+m′−k)! (k+m−m′)! k!)
            · cos(θ/2)^(2ℓ−2k+m′−m) · sin(θ/2)^(2k+m−m′)

    This is the transpose of the more common convention: d_1^{1,0} = +sin θ/√2.

    >>> mpmath.nstr(wigner_d_entry(100, 30, -20, 1), 17)
    '0.013794612295898971'
    """
    ell, m = _checks.modes(ell, m)
    n = _checks.integers(m_prime, "m_prime", -_checks.MAX_DEGREE, _checks.MAX_DEGREE)
    _checks.common_shape(ell=ell.shape, m_prime=n.shape)
    _checks.require(abs(n) <= ell, "m_prime", n + 0 * ell, "an order with |m_prime| ≤ ℓ")
    return evaluate(_entry, digits, ell=ell, m=m, m_prime=n, theta=_arguments.reals(theta, "theta"))


def _wedge(ell: int, theta: Fraction, digits: int) -> dict[tuple[int, int], Number]:
    """d_ℓ^{m,n} for |n| ≤ m, one by one, so that an entry near 0 does not slow the others."""
    return {
        (m, n): converged(_entry, digits, ell, m, n, theta)
        for m in range(ell + 1)
        for n in range(-m, m + 1)
    }


def _small_matrix(
    ctx: Context, ell: int, wedge: dict[tuple[int, int], Number]
) -> list[list[Number]]:
    d = [[ctx.zero] * (2 * ell + 1) for _ in range(2 * ell + 1)]
    for (m, n), value in wedge.items():
        entry = ctx.convert(value)
        d[ell + m][ell + n] = d[ell - n][ell - m] = entry
        d[ell + n][ell + m] = d[ell - m][ell - n] = (-1) ** (m - n) * entry
    return d


def wigner_d(ell: Any, theta: Any, *, digits: int = 50) -> Any:
    """The real matrix with `wigner_d_entry` d_ℓ^{m,m′}(θ) at [ℓ + m, ℓ + m′], for ℓ ≤ 200.

    >>> mpmath.nstr(wigner_d(1, 1)[2, 1], 20)  # sin(1)/√2
    '0.59500983952938593127'
    """

    def matrix(ell: int, theta: Fraction) -> Any:
        return mpmath.matrix(converged(_small_matrix, digits, ell, _wedge(ell, theta, digits)))

    ell, theta = _arguments.degrees(ell, "ell", MAX_MATRIX_DEGREE), _arguments.reals(theta, "theta")
    digits = _checks.digits(digits)
    return broadcast(matrix, ell=ell, theta=theta)


def wigner_D(ell: Any, angles: Any, *, digits: int = 50) -> Any:
    """The unitary matrix with e^(im′θ₂) d_ℓ^{m,m′}(θ₁) e^(imθ₃) at [ℓ + m, ℓ + m′], for ℓ ≤ 200.

    The angles (θ₁, θ₂, θ₃) are any real numbers.

    >>> mpmath.nstr(wigner_D(1, (0, 1, 2))[2, 2], 10)  # e^(3i)
    '(-0.9899924966 + 0.1411200081j)'
    """

    def kernel(ctx: Context, ell: int, wedge: Any, turns: Vector) -> list[list[Number]]:
        d, orders = _small_matrix(ctx, ell, wedge), range(-ell, ell + 1)
        second, third = ([ctx.expj(ctx.real(m * a)) for m in orders] for a in turns)
        return [
            [right * entry * left for right, entry in zip(second, row, strict=True)]
            for left, row in zip(third, d, strict=True)
        ]

    def matrix(ell: int, angles: Vector) -> Any:
        wedge = _wedge(ell, angles[0], digits)
        return mpmath.matrix(converged(kernel, digits, ell, wedge, angles[1:]))

    ell, angles = (
        _arguments.degrees(ell, "ell", MAX_MATRIX_DEGREE),
        _arguments.points(angles, "angles"),
    )
    digits = _checks.digits(digits)
    return broadcast(matrix, ell=ell, angles=angles)
