"""What the unit sphere scatters of the wave e^(iκz), as a series of spherical waves."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from typing import Any

from epw import _checks
from epw.reference import _arguments, _sums
from epw.reference._arguments import Complex, Vector
from epw.reference._precision import Context, Number, evaluate, guarded, hypergeometric
from epw.reference._waves import square_norm

_MOST_KAPPA = 1000  # the work grows as its cube


def _hankel(ctx: Context, ell: int, x: Number) -> Number:
    """h_ℓ(x) = (−i)^(ℓ+1) (e^(ix)/x) Σ_k (ℓ+k)!/(k! (ℓ−k)!) (i/2x)^k."""
    half_inverse = Fraction(0), ctx.nudged(1 / (2 * x))
    series = hypergeometric(ctx, lambda k: ((ell + k + 1) * (ell - k), k + 1), ell, half_inverse)
    return ctx.i_power(-ell - 1) * ctx.expj(x) / x * series


def _series(
    ctx: Context,
    point: Vector,
    kappa: Fraction,
    beta: Complex | None,
    radial: Callable[..., Number],
) -> Number:
    def trace(of: Callable[[int], Number], ell: int) -> Number:
        if beta is None:
            return of(ell)
        return (ell / ctx.real(kappa) + ctx.j * ctx.complex(beta)) * of(ell) - of(ell + 1)

    def compute() -> tuple[Number, Number]:
        terms, largest = [], ctx.zero
        for ell in count():
            regular = trace(lambda n: _sums.bessel(ctx, n, kappa**2), ell)
            outgoing = trace(lambda n: _hankel(ctx, n, ctx.real(kappa)), ell)
            size = -ctx.i_power(ell) * (2 * ell + 1) * regular / outgoing * radial(ell)
            angular = _sums.point_harmonic(ctx, ell, 0, point) * ctx.sqrt(
                4 * ctx.pi / (2 * ell + 1)
            )
            terms.append(size * angular)
            largest = max(largest, abs(size))
            if ell > kappa + 2 and abs(size) < ctx.ldexp(largest, -ctx.prec):
                break
        return ctx.fsum(terms), largest

    return guarded(ctx, compute)


def _evaluated(
    kernel: Callable[..., Number], points: Any, kappa: Any, beta: Any, digits: int
) -> Any:
    is_soft = _arguments.objects(beta, "admittance").tolist() == math.inf
    exact = None if is_soft else _arguments.number(beta, "admittance", real=False)
    _checks.require(exact is None or exact[0] >= 0, "admittance", beta, "a number with Re β ≥ 0")
    allowed = f"positive and at most {_MOST_KAPPA}"
    kappas = _arguments.reals(kappa, "kappa", lambda x: 0 < x <= _MOST_KAPPA, allowed)
    return evaluate(
        kernel, digits, points=points, kappa=kappas, admittance=_arguments.packed([exact], ())
    )


def sphere_scattered(points: Any, kappa: Any, admittance: Any = 0, *, digits: int = 15) -> Any:
    """The field that the unit sphere scatters of e^(iκz), at points with |x| = r ≥ 1:

        −Σ_ℓ i^ℓ (2ℓ+1) (j_ℓ′ + iβ j_ℓ)(κ)/(h_ℓ′ + iβ h_ℓ)(κ) · h_ℓ(κr) P_ℓ(cos θ)

    The sphere has the `admittance` β, as for `epw.Robin`. An infinite one means u = 0.

    >>> from mpmath import inf, nstr
    >>> nstr(sphere_scattered((0, 0, 1), 2, inf), 10)  # −e^(2i)
    '(0.4161468365 - 0.9092974268j)'
    """

    def kernel(ctx: Context, point: Vector, kappa: Fraction, beta: Complex | None) -> Number:
        square = square_norm(point)
        _checks.require(square >= 1, "points", [*map(str, point)], "outside the unit sphere")
        return _series(
            ctx, point, kappa, beta, lambda ell: _hankel(ctx, ell, ctx.sqrt_of(kappa**2 * square))
        )

    return _evaluated(kernel, _arguments.points(points), kappa, admittance, digits)


def sphere_far_field(directions: Any, kappa: Any, admittance: Any = 0, *, digits: int = 15) -> Any:
    """F in: `sphere_scattered` ~ F e^(iκr)/r, for directions of any length but 0.

    >>> from mpmath import nstr
    >>> nstr(sphere_far_field((0, 0, -1), "0.001").real, 5)  # Rayleigh's −5κ²/6
    '-8.3333e-7'
    """

    def kernel(ctx: Context, direction: Vector, kappa: Fraction, beta: Complex | None) -> Number:
        _checks.require(any(direction), "directions", [*map(str, direction)], "other than 0")
        return _series(
            ctx, direction, kappa, beta, lambda ell: ctx.i_power(-ell - 1) / ctx.real(kappa)
        )

    return _evaluated(
        kernel, _arguments.points(directions, "directions"), kappa, admittance, digits
    )
