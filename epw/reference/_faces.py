"""Integrals of products of plane waves over a polygon, by quadrature on triangles."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from epw.reference import _arguments, _polygons, _work
from epw.reference._arguments import Complex
from epw.reference._polygons import Polygon, dot, normal
from epw.reference._precision import Context, Number, evaluate, guarded

Wave = tuple[Complex, ...]


@lru_cache(maxsize=64)
def _gauss(n: int, bits: int) -> list[tuple[int, int]]:
    """The n nodes and weights of Gauss's rule on (0, 1), in units of 2^(−bits), for even n."""
    one = 1 << bits
    x = np.array(
        [int(t * 2**53) << bits >> 53 for t in np.polynomial.legendre.leggauss(n)[0][: n // 2]],
        dtype=object,
    )
    for _ in range((bits // 24).bit_length() + 1):  # Newton's method doubles the bits
        below, at = np.full_like(x, one), x
        for k in range(1, n):
            below, at = at, ((2 * k + 1) * (x * at >> bits) - k * below) // (k + 1)
        gap, slope = one - (x * x >> bits), n * (below - (x * at >> bits))
        x = x - at * gap // slope
    weights = (gap << 2 * bits) // slope**2
    return [((one + sign * t) // 2, w) for sign in (1, -1) for t, w in zip(x, weights, strict=True)]


def _rule(bits: int, span: Fraction) -> tuple[int, int]:
    """The order and the number of panels that integrate e^(zt) over (0, 1), for |z| ≤ span."""
    # On a panel over which the exponent changes by h, n nodes err by (eh/8n)^(2n).
    orders = [1 << k for k in range(3, bits.bit_length() - 1) if bits < 200 << k]
    rules = [(n, math.ceil((span + 2) / Fraction(2.9 * n / 2 ** (bits / 2 / n)))) for n in orders]
    return min(rules, key=math.prod)


def _triangle(
    ctx: Context, exponents: list[Complex], reach: Fraction, order: int, panels: int
) -> Number:
    """∫∫ exp(a + s(c − a) + t(b − a)) dt ds over 0 < t < 1 − s and s < reach, exactly in t."""
    a, b, c = map(ctx.complex, exponents)
    is_level = abs(b - a) < ctx.eps
    with ctx.extraprec(0 if is_level else max(0, -ctx.mag(b - a))):  # what e^b − e^a cancels
        bits = (ctx.prec // 64 + 2) * 64
        width, total = ctx.real(reach / panels), ctx.zero
        for node, weight in _gauss(order, bits):
            for panel in range(panels):
                s = width * (panel + ctx.ldexp(node, -bits))
                start = ctx.exp(a + s * (c - a))
                total += weight * (
                    start * (1 - s) if is_level else ctx.exp(b + s * (c - b)) - start
                )
        return ctx.ldexp(width, -bits) * total / (1 if is_level else b - a)


def _integral(ctx: Context, test: Wave, trial: Wave, polygon: Polygon) -> Number:
    corners = _polygons.flattened(polygon)
    n = normal(*corners)
    decay = tuple(-p[1] - q[1] for q, p in zip(test, trial, strict=True))
    phase = tuple(p[0] - q[0] for q, p in zip(test, trial, strict=True))
    exponents = [(dot(decay, x), dot(phase, x)) for x in corners]
    # Triangles with signed areas meet where the integrand is least. So it decays towards that
    # corner in all of them, and the outer integral can stop early.
    apex = exponents.index(c := min(exponents))
    top, largest = max(exponents)[0], max(abs(x) for pair in exponents for x in pair)
    shares = [dot(n, normal(corners[i - 1], x, corners[apex])) for i, x in enumerate(corners)]

    def compute() -> tuple[Number, Number]:
        floor, parts = top - math.ceil(0.7 * ctx.prec), []
        for i, share in enumerate(shares):
            a, b = exponents[i - 1], exponents[i]
            if share and (high := max(a, b)[0]) > floor:
                reach = (high - floor) / (high - min(c[0], floor))
                rate = max(abs(x - c[0]) + abs(y - c[1]) for x, y in (a, b))
                parts.append((share, [a, b, c], reach, _rule(ctx.prec, reach * rate)))
        with ctx.extraprec(int(largest).bit_length() + 8):  # exponents must be right absolutely
            nodes = min(sum(order * panels for *_, (order, panels) in parts), 10**15)
            steps = max(order for *_, (order, _) in parts) ** 2 * ctx.prec.bit_length() // 2
            work = 1.5e-4 * nodes + _work.products(8 * ctx.prec**0.5 * nodes + steps, ctx.prec)
            _work.require(work, "digits, or the oscillation of waves that do not decay on the face")
            length = ctx.sqrt_of(dot(n, n))
            total = ctx.fsum(
                ctx.real(share) * _triangle(ctx, z, reach, *rule) for share, z, reach, rule in parts
            )
            return total / length, ctx.exp(ctx.real(top)) * ctx.real(sum(map(abs, shares))) / length

    return guarded(ctx, compute)


def face_integrals(test: Any, trial: Any, polygon: Any, *, digits: int = 50) -> Any:
    """∫ conj(exp(i test[q]·x)) exp(i trial[p]·x) dS over a plane polygon, as entry [q, p].

    `test` and `trial` hold any complex wave vectors k = κd, in shape (..., 3). The result has the
    leading axes of both. `polygon` has its corners in order, either way round, in shape (n, 3). It
    need not be convex, but must not cross or touch itself. Corners within 1e-9 of its width from
    their mean plane are projected on that plane.

    The work grows with the oscillations on the part of the face where the product has not decayed.

    >>> from mpmath import nstr
    >>> square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    >>> matrix = face_integrals([(0, 0, 1)], [(0, 0, 1), (1e5j, 0, 1e5)], square, digits=20)
    >>> [nstr(entry, 20) for entry in matrix[0]]
    ['(1.0 + 0.0j)', '(0.00001 + 0.0j)']
    """
    test = _arguments.vectors(_arguments.complexes(test, "test"), "test", 3)
    trial = _arguments.vectors(_arguments.complexes(trial, "trial"), "trial", 3)
    return evaluate(
        _integral,
        digits,
        test=test.reshape(test.shape + (1,) * trial.ndim),
        trial=trial,
        polygon=_arguments.packed([_polygons.checked(polygon)], ()),
    )
