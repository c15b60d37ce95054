"""Vector spherical waves in spherical coordinates, their norms, and the expansion in them.

A wave is f x̂ Y + g ∇_S Y + h x̂ × ∇_S Y, with radial factors f, g, h and the surface gradient ∇_S.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from epw import _checks
from epw.reference import _arguments, _sums
from epw.reference._arguments import Complex, Vector
from epw.reference._identities import Identity, series_length, wave_reach
from epw.reference._precision import Context, Number, evaluate, guarded, logarithm, summed
from epw.reference._waves import complex_direction, square_norm, wave

MAX_VECTOR_TERMS = 250
Triple = list[Number]
Frames = Callable[[int], tuple[Triple, Triple, Triple]]


def _frames(ctx: Context, ell: int, d: Triple, square: Complex) -> Frames:
    """m ↦ d Y, ∇_S Y and d × ∇_S Y at a direction with d·d = 1, whose d₃² is `square`."""
    slope = cache(lambda n: _sums.rodrigues(ctx, ell, n, d[2], square) if n <= ell else 0)
    gamma = cache(lambda n: _sums.gamma(ctx, ell, n))

    def at(m: int) -> tuple[Triple, Triple, Triple]:
        n, (a, b) = abs(m), (-1, -ctx.j) if m >= 0 else (1, -ctx.j)
        sine = a * d[0] + b * d[1]
        sideways = gamma(n) * n * sine ** max(n - 1, 0) * slope(n)
        full = [a * sideways, b * sideways, gamma(n) * sine**n * slope(n + 1)]  # of Y's polynomial
        value, outward = gamma(n) * sine**n * slope(n), ctx.fdot(d, full)
        return (
            [value * x for x in d],
            [g - outward * x for g, x in zip(full, d, strict=True)],
            [d[i - 2] * full[i - 1] - d[i - 1] * full[i - 2] for i in range(3)],
        )

    return at


def _point_frames(ctx: Context, ell: int, x: Vector) -> Frames:
    """The origin, where any direction will do, takes the pole."""
    x = x if any(x) else (Fraction(0), Fraction(0), Fraction(1))
    d = [ctx.real(own) / ctx.sqrt_of(square_norm(x)) for own in x]
    return _frames(ctx, ell, d, (x[2] ** 2 / square_norm(x), Fraction(0)))


def _node_frames(ctx: Context, ell: int, y: Vector, kappa: Fraction) -> Frames:
    d = complex_direction(ctx, y, kappa)
    return _frames(ctx, ell, d, (ctx.nudged((d[2] ** 2).real), ctx.nudged((d[2] ** 2).imag)))


def _bessels(ctx: Context, ell: int, square: Fraction) -> Triple:
    """j_ℓ(x), j_ℓ(x)/x and j_ℓ′(x) at x = √square. For ℓ = 0 the second is never needed."""
    j = _sums.bessel(ctx, ell, square)
    over = j / ctx.sqrt_of(square) if square else ctx.one * (ell == 1) / 3
    return [j, over, ell * over - _sums.bessel(ctx, ell + 1, square)]


def _radial(ctx: Context, kind: str, ell: int, bessels: Triple) -> Triple:
    (j, over, slope), root = bessels, ctx.sqrt(ell * (ell + 1))
    if kind == "L":
        return [slope, over, 0]
    if kind == "M":
        return [0, 0, -ctx.j * j / root]
    return [ctx.j * root * over, ctx.j * (over + slope) / root, 0]


def _coefficient(ctx: Context, kind: str, ell: int, frames: Frames, m: int) -> Triple:
    """4π i^ℓ conj Z(conj d), for Z = i d Y; or −i d × ∇_S Y or −∇_S Y, over √(ℓ(ℓ+1))."""
    along, tangent, turned = frames(-m)  # conj Y_ℓ^m(conj d) = (−1)^m Y_ℓ^(−m)(d)
    factor = 4 * ctx.pi * ctx.i_power(ell + 2 * m)
    if kind == "L":
        return [-ctx.j * factor * own for own in along]
    factor *= (ctx.j if kind == "M" else -1) / ctx.sqrt(ell * (ell + 1))
    return [factor * own for own in (turned if kind == "M" else tangent)]


def _beta(ctx: Context, kind: str, ell: int, kappa: Fraction) -> Number:
    """By Green's identity ‖W‖² = 2∫|W|² + ∮ conj W·∂ₙW/κ², and ∫|W|² is Lommel's integral."""

    def norm() -> tuple[Number, Number]:
        (j, h, dj), k, n = _bessels(ctx, ell, kappa**2), ctx.real(kappa), ell * (ell + 1)
        dh, ddj = (dj - h) / k, (n * h - 2 * dj) / k - j
        more = {
            "L": [2 * h * dj, dj * ddj / k, n * h * dh / k],
            "M": [h * dj],
            "N": [2 * h * (h + dj), n * h * dh / k, (h + dj) * (dh + ddj) / k],
        }
        return summed(ctx, [j * j, -n * h * h, dj * dj, h * dj, *more[kind]])

    return 1 / ctx.sqrt(guarded(ctx, norm))


def _by_length(ctx: Context, vector: Triple) -> Triple:
    """With 0 for an entry that is lost beside the others, since no two runs would agree on it."""
    noise = ctx.ldexp(ctx.norm(vector), 2 - ctx.goal)
    return [ctx.mpc(own if abs(own) > noise else 0) for own in vector]


def _degrees(kind: str, ell: Any, m: Any = 0) -> tuple[Any, Any]:
    ell, m = _checks.modes(ell, m)
    _checks.vector_degrees(kind, ell)
    return ell, m


def _stacked(found: Any) -> Any:
    rows, shape = (found.flat, found.shape) if isinstance(found, np.ndarray) else ([found], ())
    return _arguments.packed([entry for row in rows for entry in row], (*shape, 3))


def vector_beta(kind: str, ell: Any, kappa: Any, *, digits: int = 50) -> Any:
    """1/‖W‖ on the unit ball, with ‖W‖² = ∫ |W|² + |∇W|²/κ², for the wave "L", "M" or "N".

    >>> from mpmath import nstr
    >>> nstr(vector_beta("N", 6, 6), 20)
    '15.085253455932860196'
    """
    ell, kappa = _degrees(kind, ell)[0], _arguments.kappas(kappa)
    return evaluate(lambda ctx, *own: _beta(ctx, kind, *own), digits, ell=ell, kappa=kappa)


def log_vector_beta(kind: str, ell: Any, kappa: Any, *, digits: int = 50) -> Any:
    """The natural logarithm of `vector_beta`.

    >>> float(log_vector_beta("L", 2000, 6))
    11005.061407480518
    """
    ell, kappa = _degrees(kind, ell)[0], _arguments.kappas(kappa)
    return evaluate(
        lambda ctx, *own: logarithm(ctx, _beta, kind, *own), digits, ell=ell, kappa=kappa
    )


def vector_spherical_wave(
    kind: str, ell: Any, m: Any, points: Any, kappa: Any, *, digits: int = 50
) -> Any:
    """`vector_beta` times L = ∇u/κ, M = −i x × ∇u/√(ℓ(ℓ+1)) or N = curl M/κ.

    Here u = j_ℓ(κ|x|) Y_ℓ^m. The shape is (..., 3), and the digits are those of its length.

    >>> from mpmath import nstr
    >>> nstr(vector_spherical_wave("N", 1, 0, (0, 0, 0), 2)[2], 20)
    '(0.0 + 0.61320875818278990855j)'
    """

    def kernel(ctx: Context, ell: int, m: int, x: Vector, kappa: Fraction) -> Triple:
        radial = _radial(ctx, kind, ell, _bessels(ctx, ell, kappa**2 * square_norm(x)))
        beta, parts = _beta(ctx, kind, ell, kappa), _point_frames(ctx, ell, x)(m)
        return _by_length(ctx, [beta * ctx.fdot(radial, own) for own in zip(*parts, strict=True)])

    (ell, m), points, kappa = (
        _degrees(kind, ell, m),
        _arguments.points(points),
        _arguments.kappas(kappa),
    )
    return _stacked(evaluate(kernel, digits, ell=ell, m=m, points=points, kappa=kappa))


def vector_modal_coefficient(
    kind: str, ell: Any, m: Any, nodes: Any, kappa: Any, *, digits: int = 50
) -> Any:
    """The vector c for which p·c is the coefficient of `vector_spherical_wave` in p e^(iκ d(y)·x).

    The shape is (..., 3), and the digits are those of the vector's length.

    >>> from mpmath import nstr
    >>> nstr(vector_modal_coefficient("L", 2, 0, (0, 0, 0, 0), 3)[2], 20)
    '(0.0 + 1.5942568494395735901j)'
    """

    def kernel(ctx: Context, ell: int, m: int, y: Vector, kappa: Fraction) -> Triple:
        beta = _beta(ctx, kind, ell, kappa)
        vector = _coefficient(ctx, kind, ell, _node_frames(ctx, ell, y, kappa), m)
        return _by_length(ctx, [own / beta for own in vector])

    (ell, m), nodes, kappa = (
        _degrees(kind, ell, m),
        _arguments.nodes(nodes),
        _arguments.kappas(kappa),
    )
    return _stacked(evaluate(kernel, digits, ell=ell, m=m, nodes=nodes, kappa=kappa))


def _degree_sum(ctx: Context, ell: int, y: Vector, p: Triple, x: Vector, kappa: Fraction) -> Triple:
    bessels = _bessels(ctx, ell, kappa**2 * square_norm(x))
    radial = {kind: _radial(ctx, kind, ell, bessels) for kind in ("LMN" if ell else "L")}
    here, there = _point_frames(ctx, ell, x), cache(_node_frames(ctx, ell, y, kappa))
    weights, vectors = list[Number](), list[Triple]()
    for m in range(-ell, ell + 1):
        amounts = [ctx.fdot(p, _coefficient(ctx, kind, ell, there, m)) for kind in radial]
        weights += [ctx.fdot(amounts, own) for own in zip(*radial.values(), strict=True)]
        vectors += here(m)
    return [ctx.fdot(weights, own) for own in zip(*vectors, strict=True)]


def vector_jacobi_anger(
    nodes: Any, polarization: Any, points: Any, kappa: Any, *, digits: int = 50
) -> Any:
    """p e^(iκ d(y)·x) = Σ (p·`vector_modal_coefficient`) `vector_spherical_wave`, over all modes.

    The polarisation p is any complex vector. Returns an `Identity` whose sides are lists of three.
    A series of more than 250 degrees is refused.

    >>> vector_jacobi_anger((1, 2, 3, 4), (1, "2j", 0), (0.1, 0.2, 0.3), 1, digits=20).error < 1e-20
    True
    """

    def kernel(ctx: Context, y: Vector, given: Any, x: Vector, kappa: Fraction) -> list[Any]:
        scalar, reach = wave(ctx, y, x, kappa), wave_reach(ctx, y, x, kappa)
        count, tail, guard = series_length(ctx, scalar, reach, MAX_VECTOR_TERMS)
        with ctx.extraprec(guard):
            p = [*map(ctx.complex, given)]
            # With one degree more, all that is left out is part of the scalar series' tail.
            parts = [_degree_sum(ctx, ell, y, p, x, kappa) for ell in range(count + 1)]
            left, right = [scalar * own for own in p], [*map(ctx.fsum, zip(*parts, strict=True))]
            return [_by_length(ctx, left), _by_length(ctx, right), count + 1, tail * ctx.norm(p)]

    p = _arguments.vectors(_arguments.complexes(polarization, "polarization"), "polarization", 3)
    nodes, points, kappa = (
        _arguments.nodes(nodes),
        _arguments.points(points),
        _arguments.kappas(kappa),
    )
    given = {"nodes": nodes, "polarization": p, "points": points, "kappa": kappa}
    return evaluate(kernel, digits, lambda sides: Identity(*sides), **given)
