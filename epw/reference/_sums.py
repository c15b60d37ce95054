"""The special functions from their defining sums, at exact arguments. No recurrences."""

from fractions import Fraction
from functools import lru_cache
from math import comb, perm

from epw.reference._arguments import Complex, Vector
from epw.reference._precision import Context, Number, guarded, hypergeometric, summed


def bessel(ctx: Context, ell: int, square: Fraction) -> Number:
    """j_ℓ(x) at x = √square, so that x = κ|point| is exact too."""
    if square <= (ell + 1) ** 2:
        series = hypergeometric(
            ctx, lambda k: (-1, (2 * k + 2) * (2 * ell + 2 * k + 3)), None, square
        )
        return ctx.ldexp(ctx.sqrt_of(square) ** ell * series / perm(2 * ell + 1, ell + 1), ell)

    # The power series cancels like e^x, so use the finite sums beside sin x and cos x.
    def half(parity: int) -> Number:
        def ratio(k: int) -> tuple[int, int]:
            n = 2 * k + parity
            return -(ell + n + 1) * (ell + n + 2) * (ell - n) * (ell - n - 1), 4 * (n + 1) * (n + 2)

        return hypergeometric(ctx, ratio, max(ell - parity, 0) // 2, 1 / square)

    def both() -> tuple[Number, Number]:
        x = ctx.sqrt_of(square)
        phase = ctx.mpc(*ctx.cos_sin(x)) * ctx.i_power(-ell) / x
        even, odd = half(0), half(1) * comb(ell + 1, 2) / x
        # x is rounded, so the sine and the cosine are right only absolutely.
        return phase.imag * even + phase.real * odd, (abs(even) + abs(odd)) / x

    return guarded(ctx, both)


def squared(w: Complex) -> Complex:
    return w[0] ** 2 - w[1] ** 2, 2 * w[0] * w[1]


def rodrigues(ctx: Context, ell: int, m: int, w: Number, square: Complex) -> Number:
    """The derivative of order ℓ + m of (w² − 1)^ℓ / (2^ℓ ℓ!), for m ≥ 0, given w² exactly."""
    steps = (ell - m) // 2

    def falling(k: int) -> tuple[int, int]:
        """The coefficient of w^(ℓ−m−2k−2) over that of w^(ℓ−m−2k)."""
        n = ell - m - 2 * k
        return -n * (n - 1), (2 * k + 2) * (2 * ell - 2 * k - 1)

    # Start from the end that keeps the variable of the sum inside the unit circle.
    if (norm := square[0] ** 2 + square[1] ** 2) > 1:
        k, series = 0, hypergeometric(ctx, falling, steps, (square[0] / norm, -square[1] / norm))
    else:
        k, series = (
            steps,
            hypergeometric(ctx, lambda j: falling(steps - 1 - j)[::-1], steps, square),
        )
    first = ctx.mpf((-1) ** k * comb(ell, k) * perm(2 * ell - 2 * k, ell + m)) / ctx.factorial(ell)
    return ctx.ldexp(first, -ell) * w ** (ell - m - 2 * k) * series


def gamma(ctx: Context, ell: int, m: int) -> Number:
    """γ_ℓ^m, which normalises the harmonics."""
    return ctx.sqrt((2 * ell + 1) * ctx.factorial(ell - m) / ctx.factorial(ell + m) / (4 * ctx.pi))


def ferrers(ctx: Context, ell: int, m: int, x: Fraction) -> Number:
    n = abs(m)
    value = ctx.sqrt_of(1 - x * x) ** n * rodrigues(ctx, ell, n, ctx.real(x), (x * x, Fraction(0)))
    return value / perm(ell + n, 2 * n) if m < 0 else (-1) ** n * value


def legendre(ctx: Context, ell: int, m: int, w: Complex) -> Number:
    n = abs(m)
    # A rational has no negative zero, so on the cut these are the roots from above.
    root = ctx.sqrt(ctx.complex((w[0] - 1, w[1]))) * ctx.sqrt(ctx.complex((w[0] + 1, w[1])))
    value = ctx.mpc(root**n * rodrigues(ctx, ell, n, ctx.complex(w), squared(w)))
    return value / perm(ell + n, 2 * n) if m < 0 else value


def harmonic(ctx: Context, ell: int, m: int, d: tuple[Complex, ...]) -> Number:
    """Y_ℓ^m(d). A real d may have any length but 0."""
    (x, ix), (y, iy), (z, iz) = d
    norm = Fraction(1) if ix or iy or iz else x * x + y * y + z * z
    length = ctx.sqrt_of(norm)
    # The minus is Condon and Shortley's sign, which negative orders do not have.
    sine = -ctx.complex((x - iy, ix + y)) if m >= 0 else ctx.complex((x + iy, ix - y))
    real, imag = squared((z, iz))
    n = abs(m)
    polynomial = rodrigues(ctx, ell, n, ctx.complex((z, iz)) / length, (real / norm, imag / norm))
    return ctx.mpc(gamma(ctx, ell, n) * (sine / length) ** n * polynomial)


def point_harmonic(ctx: Context, ell: int, m: int, point: Vector) -> Number:
    """Y_ℓ^m in the direction of a point. The origin, where only ℓ = 0 counts, takes the pole."""
    point = point if any(point) else (Fraction(0), Fraction(0), Fraction(1))
    return harmonic(ctx, ell, m, tuple((x, Fraction(0)) for x in point))


@lru_cache(maxsize=64)
def _cos_sin(ctx: Context, bits: int, angle: Fraction) -> tuple[Number, Number]:
    return ctx.cos_sin(ctx.real(angle))


def cos_sin(ctx: Context, angle: Fraction) -> tuple[Number, Number]:
    """Remembered, because every entry of a matrix asks for the same."""
    return _cos_sin(ctx, ctx.prec, angle)


def half_angle(ctx: Context, theta: Fraction) -> tuple[Number, Number]:
    return cos_sin(ctx, theta / 2)


def wigner(ctx: Context, ell: int, m: int, n: int, cos: Number, sin: Number) -> Number:
    """d_ℓ^{m,n} by Wigner's sum, from the cosine and the sine of half the angle."""
    if abs(sin) > abs(cos):  # the same sum read backwards, so that the tangent is at most 1
        return (-1) ** (ell - m) * wigner(ctx, ell, m, -n, sin, cos)
    if m < n:  # the same sum counted from its first term
        return (-1) ** (n - m) * wigner(ctx, ell, n, m, cos, sin)
    series = hypergeometric(
        ctx,
        lambda k: (-(ell - m - k) * (ell + n - k), (k + 1) * (k + 1 + m - n)),
        min(ell - m, ell + n),
        ctx.nudged((sin / cos) ** 2),
    )
    first = ctx.sqrt(ctx.mpf(comb(ell + m, m - n) * comb(ell - n, m - n)))
    return first * cos ** (2 * ell + n - m) * sin ** (m - n) * series


def beta(ctx: Context, ell: int, kappa: Fraction) -> Number:
    """β_ℓ by Lemma 1.4, written with spherical Bessel functions."""

    def norm() -> tuple[Number, Number]:
        k = ctx.real(kappa)
        below = bessel(ctx, ell - 1, kappa**2) if ell else ctx.cos(k) / k
        at, above = bessel(ctx, ell, kappa**2), bessel(ctx, ell + 1, kappa**2)
        return summed(ctx, [(1 + ell / k**2) * at**2, -below * above, -at * above / k])

    return 1 / ctx.sqrt(guarded(ctx, norm))
