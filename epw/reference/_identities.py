"""Both sides of the complex Jacobi–Anger identities and of the addition theorem."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from epw import _checks
from epw.reference import _arguments, _orders, _sums, _work
from epw.reference._arguments import Complex, Vector
from epw.reference._precision import (
    Context,
    Number,
    converged,
    evaluate,
    guarded,
    require_bits,
    summed,
)
from epw.reference._waves import height, rotation, square_norm, wave

MAX_LEGENDRE_TERMS = 2_000
MAX_JACOBI_ANGER_TERMS = 1_500
MAX_MODAL_TERMS = 400
MAX_ADDITION_DEGREE = 1_000
_WAVE_ARGUMENTS = "digits, or the size or length of kappa, points and zeta in nodes"


@dataclass(frozen=True)
class Identity:
    """The two sides of an identity, computed separately.

    `terms` counts the degrees ℓ of a series, or the terms of a finite sum. `tail_bound` bounds
    the modulus of all that the series omits, and is 0 for a finite sum.

    >>> addition_theorem(2, 3, (0, 0, 1)).terms
    5
    """

    left: Number
    right: Number
    terms: int
    tail_bound: Number

    @property
    def error(self) -> Number:
        """|left − right| / |left|, or |right| where left is 0. Vectors go by their length."""

        def kernel(ctx: Context) -> Number:
            left, right = (
                [*map(ctx.convert, side if isinstance(side, list) else [side])]
                for side in (self.left, self.right)
            )
            return ctx.norm([a - b for a, b in zip(left, right, strict=True)]) / (
                ctx.norm(left) or 1
            )

        return converged(kernel, 15)


def _identity(values: list[Any]) -> Identity:
    return Identity(*values)


def _legendre_work(ctx: Context, count: int, argument: Any) -> float:
    """The work of so many functions of `_sums`, of degrees up to about as many."""
    length, bits = _work.length(argument), ctx.prec + count
    work = _work.products(count**2 / 2, bits, min(2 * length + 30, bits))
    return work + _work.products(100 * count, ctx.prec) + _work.quotients(10 * count, length)


def series_length(ctx: Context, left: Number, reach: Number, limit: int) -> tuple[int, Number, int]:
    """The length, the tail's bound and the guard bits of the series Σ i^ℓ (2ℓ+1) j_ℓ(r) P_ℓ(w).

    |j_ℓ(r)| ≤ r^ℓ/(2ℓ+1)!! by Poisson's integral, and |P_ℓ(w)| ≤ ρ^ℓ by Laplace's if w lies within
    the ellipse with foci ±1 whose semi-axes add up to ρ. So with reach = rρ, a term is at most
    reach^ℓ/(2ℓ−1)!!. `left` only sets the scale.
    """
    target = ctx.ldexp(abs(left), -ctx.goal)
    bound = largest = ctx.one
    for count in range(1, limit + 1):
        bound *= reach / (2 * count - 1)
        largest = max(largest, bound)
        # From here the bounds at least halve. The thousandth makes up for rounding.
        if reach <= count and (tail := 1.001 * bound / (1 - reach / (2 * count + 1))) <= target:
            break
    else:
        raise ValueError(
            f"the series must need at most {limit} terms, but these arguments and digits need "
            f"more: its terms grow until about degree {ctx.nstr(reach / 2, 3)}"
        )
    guard = max(0, ctx.mag(largest) - ctx.mag(left))
    require_bits(ctx.prec + guard)
    return count, tail, guard


def _series(
    ctx: Context, left: Number, reach: Number, limit: int, terms: Callable[[int], list[Number]]
) -> list[Any]:
    count, tail, guard = series_length(ctx, left, reach, limit)
    with ctx.extraprec(guard):
        return [ctx.mpc(left), ctx.mpc(ctx.fsum(terms(count))), count, tail]


def legendre_expansion(r: Any, w: Any, *, digits: int = 50) -> Any:
    """e^(irw) = Σ_ℓ i^ℓ (2ℓ+1) j_ℓ(r) P_ℓ(w), for r ≥ 0 and complex w (Proposition 4.6).

    Returns an `Identity`. A series of more than 2000 terms is refused.

    >>> legendre_expansion(10, "2+3j").error < 1e-50
    True
    """

    def kernel(ctx: Context, r: Fraction, w: Complex) -> list[Any]:
        def terms(count: int) -> list[Number]:
            work = _legendre_work(ctx, count, r) + (4 if w[1] else 1) * _legendre_work(
                ctx, count, w
            )
            _work.require(work, "digits, or the size or length of r and w")
            return [
                ctx.i_power(ell)
                * (2 * ell + 1)
                * _sums.bessel(ctx, ell, r * r)
                * _sums.legendre(ctx, ell, 0, w)
                for ell in range(count)
            ]

        left = ctx.exp(ctx.real(-r * w[1])) * ctx.expj(ctx.real(r * w[0]))
        major = sum(ctx.sqrt_of((w[0] - focus) ** 2 + w[1] ** 2) for focus in (-1, 1)) / 2
        rho = major + ctx.sqrt(max(major**2 - 1, 0)) + 2.0**-16  # more than the root can lose
        return _series(ctx, left, ctx.real(r) * rho, MAX_LEGENDRE_TERMS, terms)

    r, w = _arguments.reals(r, "r", lambda r: r >= 0, "at least 0"), _arguments.complexes(w, "w")
    return evaluate(kernel, digits, _identity, r=r, w=w)


def wave_reach(ctx: Context, y: Vector, x: Vector, kappa: Fraction) -> Number:
    """d(y)·x̂ lies within the ellipse with the semi-axes z and √(z²−1)."""
    z = height(y[3], kappa)
    return ctx.sqrt_of(kappa**2 * square_norm(x)) * (ctx.real(z) + ctx.sqrt_of(z * z - 1))


def _plane_wave_series(
    terms: Callable[..., list[Number]], limit: int, nodes: Any, points: Any, kappa: Any, digits: int
) -> Any:
    def kernel(ctx: Context, y: Vector, x: Vector, kappa: Fraction) -> list[Any]:
        left, reach = wave(ctx, y, x, kappa), wave_reach(ctx, y, x, kappa)
        return _series(ctx, left, reach, limit, lambda count: terms(ctx, y, x, kappa, count))

    nodes, points = _arguments.nodes(nodes), _arguments.points(points)
    kappa = _arguments.kappas(kappa)
    return evaluate(kernel, digits, _identity, nodes=nodes, points=points, kappa=kappa)


def _rotated_terms(ctx: Context, y: Vector, x: Vector, kappa: Fraction, count: int) -> list[Number]:
    u, v, w = (ctx.fdot(axis, map(ctx.real, x)) for axis in zip(*rotation(ctx, y), strict=True))
    theta, phi = ctx.atan2(ctx.hypot(u, v), w), ctx.atan2(v, u)
    # Y_ℓ^m(θ, φ) = γ_ℓ^0 (−1)^m d_ℓ^{m,0}(θ) e^(imφ), and (−1)^m turns i^(−m) into i^m.
    product = _orders.Product(ctx, ctx.tan(theta / 2), ctx.expj(phi), height(y[3], kappa))
    square = kappa**2 * square_norm(x)
    work = count * product.work(count / 2) + _legendre_work(ctx, count, (square, product.z))
    _work.require(work, _WAVE_ARGUMENTS)
    return [
        (4 * ctx.pi * ctx.i_power(ell) * _sums.bessel(ctx, ell, square))
        * (_sums.gamma(ctx, ell, 0) * product(ell, 0)[0])
        for ell in range(count)
    ]


def jacobi_anger(nodes: Any, points: Any, kappa: Any, *, digits: int = 50) -> Any:
    """e^(iκ d(y)·x) = 4π Σ_ℓ i^ℓ j_ℓ(κ|x|) Σ_m Y_ℓ^m(d↑) Y_ℓ^m(R⁻¹x̂)    (Theorem 4.7)

    Here Y_ℓ^m(d↑) = γ_ℓ^m i^(−m) P_ℓ^m(1 + ζ/2κ), R is the rotation of the node y, and x is any
    real point. Returns an `Identity`. A series of more than 1500 degrees is refused.

    >>> jacobi_anger((1, 2, 3, 4), (0.1, 0.2, 0.3), 5).error < 1e-50
    True
    """
    return _plane_wave_series(_rotated_terms, MAX_JACOBI_ANGER_TERMS, nodes, points, kappa, digits)


def _modal_terms(ctx: Context, y: Vector, x: Vector, kappa: Fraction, count: int) -> list[Number]:
    work = _orders.densities_work(ctx, count, y[:3], height(y[3], kappa))
    work += sum(_legendre_work(ctx, ell, x) / 2 for ell in range(count))
    _work.require(work + 4 * _legendre_work(ctx, count, kappa), _WAVE_ARGUMENTS)
    terms = []
    for ell in range(count):
        beta = _sums.beta(ctx, ell, kappa)
        upper = [_sums.point_harmonic(ctx, ell, m, x) for m in range(ell + 1)]
        harmonics = [(-1) ** m * ctx.conj(upper[m]) for m in range(ell, 0, -1)] + upper
        densities = _orders.densities(ctx, ell, y, height(y[3], kappa))
        radial = beta * _sums.bessel(ctx, ell, kappa**2 * square_norm(x))
        factor = 4 * ctx.pi * ctx.i_power(ell) / beta
        terms.append(factor * radial * ctx.fdot(harmonics, densities, conjugate=True))
    return terms


def modal_expansion(nodes: Any, points: Any, kappa: Any, *, digits: int = 50) -> Any:
    """e^(iκ d(y)·x) = Σ_ℓ Σ_m [4π i^ℓ β_ℓ⁻¹ conj(D_ℓ^m(θ)·P_ℓ(ζ))] b_ℓ^m(x)    (Proposition 4.10)

    The bracket is `modal_coefficient`, and x is any real point. Returns an `Identity`. A series of
    more than 400 degrees is refused; the time grows like the cube of their number.

    >>> modal_expansion((1, 2, 3, 4), (0.1, 0.2, 0.3), 2, digits=20).error < 1e-20
    True
    """
    return _plane_wave_series(_modal_terms, MAX_MODAL_TERMS, nodes, points, kappa, digits)


def addition_theorem(ell: Any, z: Any, points: Any, *, digits: int = 50) -> Any:
    """Σ_m γ_ℓ^m i^(−m) P_ℓ^m(z) conj Y_ℓ^m(x̂) = (2ℓ+1)/4π · P_ℓ(d↑·x̂)    (Proposition 4.3)

    Here d↑ = (i√(z²−1), 0, z) with z ≥ 1, ℓ ≤ 1000, and x̂ = x/|x| for any real point but 0.
    Returns an `Identity`. Where the right side is exactly 0, a left side that has cancelled to
    more than `digits` digits is given as 0.

    >>> addition_theorem(12, "3/2", (1, 2, 3)).error < 1e-50
    True
    """

    def kernel(ctx: Context, ell: int, z: Fraction, x: Vector) -> list[Any]:
        norm, sine = square_norm(x), ctx.sqrt_of(z * z - 1)
        w = ctx.mpc(ctx.real(z * x[2]), sine * ctx.real(x[0])) / ctx.sqrt_of(norm)
        real = ((z * x[2]) ** 2 - (z * z - 1) * x[0] ** 2) / norm
        square = (real, ctx.nudged(2 * w.real * w.imag))
        right = (2 * ell + 1) / (4 * ctx.pi) * _sums.rodrigues(ctx, ell, 0, w, square)

        def total() -> tuple[Number, Number]:
            work = _legendre_work(ctx, 2 * ell, z) + _legendre_work(ctx, 2 * ell, x)
            _work.require(work, "ell, digits or the length of z and points")
            terms = (
                (_sums.gamma(ctx, ell, m) * ctx.i_power(-m))
                * _sums.legendre(ctx, ell, m, (z, Fraction(0)))
                * ctx.conj(_sums.point_harmonic(ctx, ell, m, x))
                for m in range(-ell, ell + 1)
            )
            value, size = summed(ctx, terms)
            # No precision proves a sum of irrational terms to be 0.
            return (0, 0) if not right and abs(value) <= 2**24 * ctx.eps * size else (value, size)

        return [ctx.mpc(guarded(ctx, total)), ctx.mpc(right), 2 * ell + 1, ctx.zero]

    ell = _arguments.degrees(ell, "ell", MAX_ADDITION_DEGREE)
    z, points = _arguments.reals(z, "z", lambda z: z >= 1, "at least 1"), _arguments.points(points)
    _checks.require(all(map(any, points.flat)), "points", (0, 0, 0), "away from the origin")
    return evaluate(kernel, digits, _identity, ell=ell, z=z, points=points)
