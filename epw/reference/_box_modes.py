"""The modes of an interval with an impedance at each end. Lengths are in units of the interval."""

import math
from functools import lru_cache

import numpy as np

from epw._checks import Array
from epw.reference._precision import Context, Number

# (c, p) stands for the condition c ∂ₙu − ipu = 0, with c = 0 or 1.
Wall = tuple[int, Number]
RIGID, SOFT = (1, 0), (0, 1)

_TOO_CLOSE = "two modes of an axis are too close to tell apart: change an admittance a little"


def standing(ctx: Context, wall: Wall, z: Number, t: Number) -> Number:
    """The solution of u″ + z²u = 0 that meets a wall's condition, at the distance t from it."""
    cos, sin = ctx.cos_sin(z * t)
    return wall[0] * cos - ctx.j * wall[1] * (sin / z if z else t)


def wronskian(ctx: Context, first: Wall, second: Wall, z: Number) -> Number:
    """That of the standing waves of the two walls. Its zeros are the modes."""
    (c, p), (d, q), (cos, sin) = first, second, ctx.cos_sin(z)
    return -(c * d * z * z + p * q) * (sin / z if z else 1) - ctx.j * (c * q + d * p) * cos


def square_integral(ctx: Context, wall: Wall, z: Number) -> Number:
    """The integral of the square of `standing` over the interval, without a conjugate."""
    (c, p), double = wall, ctx.sinc(2 * z)
    odd = p * p * (1 - double) / (z * z) if p else 0
    return (c * (1 + double) - odd) / 2 - ctx.j * c * p * ctx.sinc(z) ** 2


@lru_cache(maxsize=64)
def _located(c: int, p: complex, d: int, q: complex, count: int) -> list[complex]:
    """One of ±z for every mode with |z| < πn, where n is `count` or a little more, in doubles."""

    def scaled(z: Array) -> Array:
        """A multiple of e^(iz) times the Wronskian, in a form that does not cancel."""
        back = (c * z - p) * (d * z - q)
        near = back * np.expm1(2j * z) / z - 2 * (c * q + d * p)
        return np.where(abs(z) < 1, near, (back * np.exp(2j * z) - (c * z + p) * (d * z + q)) / z)

    edge = math.pi * (count + 4)
    grid = np.arange(-edge, edge)[:, None] + [0.2j, 1.5j, 5j]
    z = np.append(grid, [-p, -q, np.sqrt(-1j * (p + q))])
    with np.errstate(all="ignore"):  # Newton's method, in which some starts run away
        for _ in range(60):
            z = np.where(z.imag < 0, -z, z)
            h = 1e-6 * np.minimum(abs(z), 1)
            step = 2 * h * scaled(z) / (scaled(z + h) - scaled(z - h))
            z = z - step
        roots = np.empty(0, complex)
        for root in z[(abs(step) < 1e-12 * abs(z)) & (abs(z) < edge)]:
            if (np.minimum(abs(roots - root), abs(roots + root)) > 1e-6).all():
                roots = np.append(roots, root)
        # The argument principle counts the modes, on a circle that keeps clear of them.
        radii = np.linspace(math.pi * count, edge - 1, 40)
        radius = radii[abs(radii[:, None] - abs(roots)).min(axis=1, initial=edge).argmax()]
        values = scaled(radius * np.exp(1j * np.linspace(0, math.pi, 40 * int(edge))))
        turns = np.angle(values[1:] / values[:-1])
    roots = roots[abs(roots) < radius]
    if not (abs(turns).max() < 1 and round((turns.sum() / 2 + radius) / math.pi) == len(roots)):
        raise ArithmeticError(_TOO_CLOSE)
    return roots.tolist()


def guard_bits(z: Number) -> int:
    """A mode that clings to a wall is e^(−|Im z|) at the other, from terms of size e^|Im z|."""
    return 32 + int(3 * abs(z.imag))


def wavenumbers(ctx: Context, first: Wall, second: Wall, count: int) -> list[Number]:
    """One of ±z for every mode with |z| ≤ π·count, and perhaps some more."""
    (c, p), (d, q) = first, second
    if {first, second} <= {RIGID, SOFT}:
        with ctx.extraprec(32):
            return [ctx.pi * (2 * n + 2 - c - d) / 2 for n in range(count + 1)]
    if first == second:  # only their parity tells apart the modes that cling to equal walls
        half = c, ctx.fmul(p, 0.5, exact=True)
        halves = (wavenumbers(ctx, half, middle, count // 2 + 1) for middle in (RIGID, SOFT))
        return [ctx.fmul(z, 2, exact=True) for roots in halves for z in roots]

    def refined(start: complex) -> Number:
        """By the secant method, which must stay nearer to its start than any other mode is."""
        tolerance = ctx.ldexp(abs(start), -ctx.prec - guard_bits(start) + 16)
        with ctx.extraprec(2 * guard_bits(start)):
            z, step = ctx.mpc(start), ctx.mpc(start) * 1e-14
            last = wronskian(ctx, first, second, z + step)
            for _ in range(40):
                value = wronskian(ctx, first, second, z)
                step, last = step * value / (last - value), value
                z -= step
                if abs(step) <= tolerance and abs(z - start) < 4e-7:
                    return z
        raise ArithmeticError(_TOO_CLOSE)

    return [*map(refined, _located(c, complex(p), d, complex(q), count))]
