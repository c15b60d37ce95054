"""Spherical waves and their norms, evanescent plane waves, and point sources."""

from fractions import Fraction
from typing import Any

import numpy as np

from epw import _checks
from epw.reference import _arguments, _sums
from epw.reference._arguments import Vector
from epw.reference._precision import Context, Number, evaluate, guarded, logarithm, summed


def height(zeta: Fraction, kappa: Fraction) -> Fraction:
    """z = 1 + ζ/2κ, the third entry of the upward direction (i√(z²−1), 0, z)."""
    return 1 + zeta / (2 * kappa)


def square_norm(point: Vector) -> Fraction:
    return sum((x * x for x in point), Fraction(0))


def rotation(ctx: Context, node: Vector) -> list[list[Number]]:
    """R_z(θ₂) R_y(θ₁) R_z(θ₃), with every entry to full relative precision."""
    # Without a tilt the two turns add, and may undo each other exactly.
    angles = node[:3] if node[0] else (node[0], node[1] + node[2], Fraction(0))

    def entry(i: int, j: int) -> tuple[Number, Number]:
        (c1, s1), (c2, s2), (c3, s3) = (_sums.cos_sin(ctx, angle) for angle in angles)
        row = [(c2, -s2, 0), (s2, c2, 0), (0, 0, 1)][i]
        column = [(c1 * c3, s3, -s1 * c3), (-c1 * s3, c3, s1 * s3), (s1, 0, c1)][j]
        return summed(ctx, (a * b for a, b in zip(row, column, strict=True)))

    return [[guarded(ctx, lambda i=i, j=j: entry(i, j)) for j in range(3)] for i in range(3)]  # type: ignore[misc]


def complex_direction(ctx: Context, node: Vector, kappa: Fraction) -> list[Number]:
    z = height(node[3], kappa)
    return [ctx.mpc(r[2] * ctx.real(z), r[0] * ctx.sqrt_of(z * z - 1)) for r in rotation(ctx, node)]


def wave(ctx: Context, node: Vector, point: Vector, kappa: Fraction) -> Number:
    # The exponent must be right absolutely, however large it is.
    with ctx.extraprec(int((kappa + node[3]) * sum(map(abs, point))).bit_length()):
        d = complex_direction(ctx, node, kappa)
        return ctx.exp(ctx.j * ctx.fdot(d, [ctx.real(kappa * x) for x in point]))


def beta(ell: Any, kappa: Any, *, digits: int = 50) -> Any:
    """β_ℓ, the reciprocal of the norm of j_ℓ(κ|x|) Y_ℓ^m(x̂) on the unit ball, for κ > 0:

        β_ℓ⁻² = (1 + ℓ/κ²) j_ℓ(κ)² − (j_{ℓ−1}(κ) + j_ℓ(κ)/κ) j_{ℓ+1}(κ)    (Lemma 1.4)

    >>> from mpmath import nstr
    >>> nstr(beta(800, 6), 12)
    '1.06111112942e+1596'
    """
    return evaluate(_sums.beta, digits, ell=_checks.degrees(ell), kappa=_arguments.kappas(kappa))


def log_beta(ell: Any, kappa: Any, *, digits: int = 50) -> Any:
    """The natural logarithm of `beta`, for κ > 0.

    >>> float(log_beta(2000, 6))
    11011.216996737461
    """
    return evaluate(
        lambda ctx, *arguments: logarithm(ctx, _sums.beta, *arguments),
        digits,
        ell=_checks.degrees(ell),
        kappa=_arguments.kappas(kappa),
    )


def spherical_wave(ell: Any, m: Any, points: Any, kappa: Any, *, digits: int = 50) -> Any:
    """b_ℓ^m(x) = β_ℓ j_ℓ(κ|x|) Y_ℓ^m(x/|x|), for |m| ≤ ℓ and any real points of shape (..., 3).

    >>> from mpmath import nstr
    >>> nstr(spherical_wave(300, 7, (0.6, 0, 0.79), 5), 15)
    '(-0.00282540585994651 + 0.0j)'
    """

    def kernel(ctx: Context, ell: int, m: int, point: Vector, kappa: Fraction) -> Number:
        radial = _sums.beta(ctx, ell, kappa) * _sums.bessel(ctx, ell, kappa**2 * square_norm(point))
        return radial * _sums.point_harmonic(ctx, ell, m, point)

    ell, m = _checks.modes(ell, m)
    points, kappa = _arguments.points(points), _arguments.kappas(kappa)
    return evaluate(kernel, digits, ell=ell, m=m, points=points, kappa=kappa)


def direction(nodes: Any, kappa: Any, *, digits: int = 50) -> Any:
    """d(y) = R_z(θ₂) R_y(θ₁) R_z(θ₃) (i√(z²−1), 0, z) with z = 1 + ζ/2κ, in shape (..., 3).

    The nodes y = (θ₁, θ₂, θ₃, ζ) have shape (..., 4), any real angles and ζ ≥ 0.

    >>> [complex(entry) for entry in direction((0, 0, 0, 1), 2)]
    [0.75j, 0j, (1.25+0j)]
    """
    d = evaluate(
        complex_direction, digits, nodes=_arguments.nodes(nodes), kappa=_arguments.kappas(kappa)
    )
    if isinstance(d, np.ndarray):
        return _arguments.packed([entry for row in d.flat for entry in row], (*d.shape, 3))
    return _arguments.packed(d, (3,))


def plane_wave(nodes: Any, points: Any, kappa: Any, *, digits: int = 50) -> Any:
    """φ_y(x) = exp(iκ d(y)·x), for nodes of shape (..., 4) and real points of shape (..., 3).

    >>> from mpmath import nstr
    >>> nstr(plane_wave((0, 0, 0, 1), (1, 0, 0), 2), 20)  # e^(−3/2)
    '(0.22313016014842982893 + 0.0j)'
    """
    nodes, points = _arguments.nodes(nodes), _arguments.points(points)
    return evaluate(wave, digits, nodes=nodes, points=points, kappa=_arguments.kappas(kappa))


def point_source(position: Any, points: Any, kappa: Any, *, digits: int = 50) -> Any:
    """Φ_s(x) = e^(iκ|x−s|) / (4π|x−s|), at any real point x but the position s of the source.

    >>> from mpmath import nstr
    >>> nstr(point_source((2, 0, 0), (1, 0, 0), 1), 10)
    '(0.04299589137 + 0.06696213335j)'
    """

    def kernel(ctx: Context, source: Vector, point: Vector, kappa: Fraction) -> Number:
        square = square_norm(tuple(x - s for x, s in zip(point, source, strict=True)))
        if not square:
            _checks.require(False, "points", [*map(str, point)], "away from the source's position")
        return ctx.mpc(*ctx.cos_sin(ctx.sqrt_of(kappa**2 * square))) / (
            4 * ctx.pi * ctx.sqrt_of(square)
        )

    position, points = _arguments.points(position, "position"), _arguments.points(points)
    return evaluate(
        kernel, digits, position=position, points=points, kappa=_arguments.kappas(kappa)
    )
