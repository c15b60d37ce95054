"""All orders of one degree at once: the vector P_ℓ(ζ), Wigner columns and their products.

Recurrences in the order run on integers, always in the direction in which they are stable. They
are scaled to have no square roots. With C_n the binomial coefficient (2ℓ choose ℓ+n):

    q_n = (ℓ−n)! P_ℓ^n(z) = q_{−n},  so that  γ_ℓ^n P_ℓ^n(z) = q_n √(C_n (2ℓ+1) / (4π (2ℓ)!))
    e_n = d_ℓ^{n,m}(θ) √(C_n C_m)
"""

from collections.abc import Iterable
from fractions import Fraction
from math import comb

import numpy as np

from epw.reference import _sums, _work
from epw.reference._arguments import Complex, Vector
from epw.reference._precision import Context, Number, guarded

# Pairs (mantissa, exponent), since the entries of a row differ by thousands of powers of ten.
Row = list[tuple[int, int]]


def _shifted(n: int, bits: int) -> int:
    return n << bits if bits >= 0 else n >> -bits


def _recur(ctx: Context, start: Number, steps: Iterable[tuple[int, int, int]]) -> Row:
    """x_{k+1} = (a x_k + b x_{k−1}) / c for each (a, b, c), from x_0 = start and x_{−1} = 0."""
    bits = ctx.prec + 16
    exponent = ctx.mag(start) - bits
    previous, current = 0, int(ctx.ldexp(start, -exponent))
    row = [(current, exponent)]
    for a, b, c in steps:
        previous, current = current, (a * current + b * previous) // c
        if (excess := current.bit_length() - bits) > 30:
            previous, current, exponent = previous >> excess, current >> excess, exponent + excess
        row.append((current, exponent))
    return row


def _slope(ctx: Context, z: Fraction) -> Fraction:
    """z/√(z²−1), on which alone the ratios of the q_n depend. It is 0 in place of ∞."""
    return ctx.nudged(ctx.sqrt_of(z * z / (z * z - 1))) if z > 1 else Fraction(0)


def legendre_row(ctx: Context, ell: int, z: Fraction, slope: Fraction | None = None) -> Row:
    """q_ℓ, …, q_0. Every step adds positive numbers."""
    if z == 1:
        ((mantissa, exponent),) = _recur(ctx, ctx.factorial(ell), [])
        return [(0, exponent)] * ell + [(mantissa, exponent)]
    p, q = (slope or _slope(ctx, z)).as_integer_ratio()
    start = ctx.factorial(2 * ell) / ctx.factorial(ell) * (ctx.sqrt_of(z * z - 1) / 2) ** ell
    return _recur(
        ctx, start, ((2 * n * p, (ell - n) * q, (ell + n) * q) for n in range(ell, 0, -1))
    )


def square_length(ctx: Context, ell: int, z: Fraction) -> Number:
    """|P_ℓ|² = Σ_n (γ_ℓ^n P_ℓ^n(z))²."""
    return square_length_at(ctx, ell, ctx.real(z))


def square_length_at(ctx: Context, ell: int, z: Number) -> Number:
    """The same for a rounded z, by Horner's rule in the ratios of the γ².

    With w = 1 − 1/z², the recurrence of `legendre_row` for y_n = q_n w^((ℓ−n)/2) has no roots and
    no large factors. It starts from y_ℓ = (z/2)^ℓ (2ℓ)!/ℓ!, and every step adds positive numbers.
    """
    bits = ctx.prec + 2 * ell.bit_length()
    with ctx.workprec(bits):
        w, power = int(ctx.ldexp(1 - 1 / (z * z), bits)), (z / 2) ** (2 * ell)
    least = y = 1 << bits
    above, total, exponent = 0, 0, -bits
    for n in range(ell, 0, -1):
        total = ((total + y * y) * w >> bits) * (ell - n + 1) // (ell + n)
        above, y = y, (2 * n * y + (ell - n) * (above * w >> bits)) // (ell + n)
        if y < least:
            above, y, total, exponent = above << 30, y << 30, total << 60, exponent - 30
    first = (ctx.factorial(2 * ell) / ctx.factorial(ell) ** 2) ** 2 * power
    return ctx.ldexp(2 * total + y * y, 2 * exponent) * first * (2 * ell + 1) / (4 * ctx.pi)


def square_length_work(ctx: Context, ell: int) -> float:
    return _work.products(3 * ell + 300, 1.2 * ctx.prec)


def _descent(ctx: Context, ell: int, m: int, tangent: Fraction, last: int, scale: Number) -> Row:
    """e_ℓ, …, e_last at t = tan(θ/2), from e_ℓ = scale·t^(ℓ−m). Stable down to n = m cos θ."""
    p, q = tangent.as_integer_ratio()
    pp, qq, pq = p * p, q * q, p * q
    steps = (
        ((n - m) * qq - (n + m) * pp, -(ell + n + 1) * pq, (ell - n + 1) * pq)
        for n in range(ell, last, -1)
    )
    return _recur(ctx, scale * ctx.real(tangent) ** (ell - m), steps)


def _column(ctx: Context, ell: int, m: int, tangent: Fraction) -> Row:
    """e_ℓ, …, e_{−ℓ} over C_m cos(θ/2)^(2ℓ), from both ends towards the middle."""
    if not tangent:
        return [(int(n == m), 0) for n in range(ell, -ell - 1, -1)]
    middle = round(m * (1 - tangent**2) / (1 + tangent**2))
    upper = _descent(ctx, ell, m, tangent, middle, 1)
    lower = _descent(ctx, ell, -m, -tangent, -middle, 1)  # d^{−n,−m}(−θ) = d^{n,m}(θ)
    return upper + lower[-2::-1]


def _norm(ctx: Context, ell: int) -> Number:
    return ctx.sqrt((2 * ell + 1) / (4 * ctx.pi * ctx.factorial(2 * ell)))


def _recurrence_work(ctx: Context, steps: float, ratio: Number, bits: int) -> float:
    """The work of steps of `_recur`, for a tangent or a slope that was rounded to so many bits."""
    scale = abs(ctx.mag(ratio)) if ratio else 0
    division = _work.quotients(steps, ctx.prec + scale, 2 * bits + scale / 2)
    return division + _work.products(5 * steps, ctx.prec, 2 * bits + scale)


class Product:
    """Σ_n d_ℓ^{n,m}(θ) e^(inφ) i^n γ_ℓ^n P_ℓ^n(z), from tan(θ/2), e^(iφ) and z.

    The sum is an identity in the three parameters, so rounding them cancels nothing more. They
    keep the precision they were made with, and only the terms need guard bits: that is far cheaper.
    """

    def __init__(self, ctx: Context, tangent: Number, phase: Number, z: Fraction) -> None:
        self.ctx, self.z, self.slope, self.tangent = ctx, z, _slope(ctx, z), ctx.nudged(tangent)
        self.turn: Complex = (ctx.nudged(-phase.imag), ctx.nudged(phase.real))
        self.bits = ctx.prec

    def work(self, ell: float) -> float:
        """The work of one sum of degree ℓ, at the present precision."""
        ctx = self.ctx
        work = _work.products(2 * ell + 100, ctx.prec) + _work.products(
            8 * ell, ctx.prec, self.bits
        )
        for steps, ratio in (2 * ell, self.tangent), (ell / 2, self.slope):
            work += _recurrence_work(ctx, steps, ctx.real(ratio), self.bits)
        return work

    def __call__(self, ell: int, m: int) -> tuple[Number, Number]:
        """The sum and the size of its terms."""
        ctx = self.ctx
        row, column = legendre_row(ctx, ell, self.z, self.slope), _column(ctx, ell, m, self.tangent)
        terms = [(a * b, i + j) for (a, i), (b, j) in zip(row + row[-2::-1], column, strict=True)]
        top = max((t.bit_length() + i for t, i in terms if t), default=None)
        if top is None:
            return ctx.mpc(0), ctx.zero
        unit = top - ctx.prec - 16
        bits = max(part.denominator for part in self.turn).bit_length() - 1
        a, b = (int(part * 2**bits) for part in self.turn)
        re = im = 0
        for term, exponent in terms:
            re, im = (re * a - im * b) >> bits, (re * b + im * a) >> bits
            re += _shifted(term, exponent - unit)
        scale = _norm(ctx, ell) * ctx.sqrt_of(comb(2 * ell, ell + m))
        scale = ctx.ldexp(scale / ctx.real(1 + self.tangent**2) ** ell, unit)
        value = ctx.mpc(re, im) * scale / ctx.complex(self.turn) ** ell
        return value, ctx.ldexp(scale, top - unit)


def density(ctx: Context, ell: int, m: int, angles: Vector, z: Fraction) -> Number:
    """ã_ℓ^m = Σ_n D_ℓ^{n,m} γ_ℓ^n i^n P_ℓ^n(z), to full relative precision."""
    cos, sin = _sums.half_angle(ctx, angles[0])
    product = Product(ctx, sin / cos, ctx.expj(ctx.real(angles[2])), z)

    def total() -> tuple[Number, Number]:
        _work.require(product.work(ell), "ell, digits or the length of the numbers in nodes")
        return product(ell, m)

    return ctx.expj(ctx.real(m * angles[1])) * guarded(ctx, total)


def _matrix(ctx: Context, ell: int, theta: Fraction, bits: int) -> np.ndarray:
    """2^bits e_n for the column m at [ℓ + n, ℓ + m], as integers."""
    binomials = [comb(2 * ell, k) for k in range(2 * ell + 1)]
    if not theta:
        return np.diag(np.array([c << bits for c in binomials], dtype=object))
    cos, sin = _sums.half_angle(ctx, theta)
    tangent, scale = ctx.nudged(sin / cos), cos ** (2 * ell)
    e = np.empty((2 * ell + 1, 2 * ell + 1), dtype=object)
    for m in range(-ell, ell + 1):
        # Only n ≥ |m|, which is stable at every angle; the symmetries of d give the rest.
        part = _descent(ctx, ell, m, tangent, abs(m), scale * binomials[ell + m])
        n = np.arange(ell, abs(m) - 1, -1)
        entries = np.array([_shifted(x, i + bits) for x, i in part], dtype=object)
        e[ell + n, ell + m] = e[ell - m, ell - n] = entries
        e[ell + m, ell + n] = e[ell - n, ell - m] = np.where((n - m) % 2, -entries, entries)
    return e


def densities_work(ctx: Context, count: int, angles: Vector, z: Fraction) -> float:
    """The work of `densities` for each degree under `count`."""
    cos, sin = _sums.half_angle(ctx, angles[0])
    work = _work.quotients(4 * count, _work.length((z, angles)))
    for ell in range(count):
        work += _recurrence_work(ctx, ell**2, sin / cos, ctx.prec) + _work.products(
            300 * ell, ctx.prec
        )
        work += _work.products(8 * ell**2, ctx.prec + ell)
    return work


def densities(ctx: Context, ell: int, angles: Vector, z: Fraction) -> list[Number]:
    """ã_ℓ^m for m = −ℓ, …, ℓ, to the working precision relative to the largest."""
    bits, orders = ctx.prec + 16, range(-ell, ell + 1)
    row = legendre_row(ctx, ell, z)
    unit = row[-1][0].bit_length() + row[-1][1] - bits - ell
    turn, spin = ctx.j * ctx.expj(ctx.real(angles[2])), ctx.expj(ctx.real(angles[1]))
    vector, phase = [], turn**-ell
    for mantissa, exponent in row + row[-2::-1]:
        entry = phase * ctx.ldexp(mantissa, exponent - unit)
        vector.append((int(entry.real), int(entry.imag)))
        phase *= turn
    sums = _matrix(ctx, ell, angles[0], bits).T @ np.array(vector, dtype=object)
    values, phase = [], ctx.ldexp(_norm(ctx, ell), unit - bits) * spin**-ell
    for m, (re, im) in zip(orders, sums, strict=True):
        values.append(ctx.mpc(re, im) * phase / ctx.sqrt(comb(2 * ell, ell + m)))
        phase *= spin
    return values
