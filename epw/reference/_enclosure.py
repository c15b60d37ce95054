"""Rigorous bounds on inf and sup of |τ_ℓ| over all degrees.

The first degrees are enclosed in interval arithmetic, and the rest lie between the bounds of
`proofs/tau_tail.py`. Only +, −, ×, ÷ and √ are used. mpmath rounds those correctly, whereas its π
and exp rest on guard bits, and on caches that all threads share.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from mpmath.ctx_iv import MPIntervalContext

from epw import _checks
from epw.reference import _arguments, _constants

# An interval, for which mpmath has no static type. Its ends are `a` and `b`.
Interval = Any


class Intervals(MPIntervalContext):
    """Interval arithmetic at a precision of its own."""

    def __init__(self, bits: int) -> None:
        super().__init__()
        self.prec = bits

    def real(self, x: Fraction) -> Interval:
        if isinstance(x, _constants.Constant):  # such as π, of which x is only the first digits
            near = _constants.refined(x, self.prec + 8)
            return self.real(near) * (1 + self.mpf([-1, 1]) / 2**self.prec)
        return self.mpf(x.numerator) / x.denominator

    def series(self, ratio: Callable[[int], Interval]) -> Interval:
        """Σ t_k with t_0 = 1 and t_{k+1} = t_k·ratio(k), if |ratio| stays within ½ once it is."""
        total, term, k = self.zero, self.one, 0
        small = self.mpf(2) ** -self.prec
        while abs(factor := ratio(k)).b > 0.5 or abs(term).b > small:
            total, term, k = total + term, term * factor, k + 1
        return total + term * self.mpf([0, 2])  # the later terms add up to at most |term|

    def half_turn(self) -> Interval:
        """π = 2 Σ k!/(2k+1)!!."""
        return 2 * self.series(lambda k: self.mpf(k + 1) / (2 * k + 3))


def _integrals(ctx: Intervals, kappa: Interval, s: Fraction) -> Iterator[Interval]:
    """α_ℓ⁻²/2π for ℓ = 0, 1, …, by the recurrence of `proofs/alpha_recurrence.py`.

    a, b and c are the integrals of P_ℓ(2z² − 1) ζ^s e^(−ζ) against 1, ζ and ζ².
    """
    shape, t = ctx.real(s + 1), 1 / kappa
    a = ctx.one if s == 1 else ctx.sqrt(ctx.half_turn()) / 2  # Γ(s + 1)
    b, c = a * shape, a * shape * (shape + 1)
    a_last = b_last = c_last = ctx.zero
    for ell in itertools.count():
        yield a
        n, bt, ct = 2 * ell + 1, b * t, c * t
        a_next = (n * (a + 2 * bt + ct * t / 2) - ell * a_last) / (ell + 1)
        b_next = b_last + shape * (a_next - a_last) + n * (2 * bt + ct * t)
        curvature = (ell + 1) * b_next + ell * b_last - n * (b + ct)
        c_next = c_last + (shape + 1) * (b_next - b_last) + 2 * curvature
        a_last, b_last, c_last, a, b, c = a, b, c, a_next, b_next, c_next


def _bessels(ctx: Intervals, kappa: Interval, top: int) -> list[Interval]:
    """j_ℓ(κ) for −1 ≤ ℓ ≤ top: two power series, and from there the recurrence downwards."""

    def by_series(ell: int) -> Interval:
        first = math.prod(kappa / (2 * k + 3) for k in range(ell))
        return first * ctx.series(lambda k: -(kappa**2) / ((2 * k + 2) * (2 * ell + 2 * k + 3)))

    j = [by_series(top), by_series(top - 1)]
    for ell in range(top - 1, -1, -1):
        j.append((2 * ell + 1) * j[-1] / kappa - j[-2])
    return j[::-1]


def first_squares(ctx: Intervals, kappa: Fraction, s: Fraction, count: int) -> list[Interval]:
    """|τ_ℓ|² = 16π² α_ℓ⁻² β_ℓ⁻² for ℓ < count, with β_ℓ from Lemma 1.4."""
    k, constant = ctx.real(kappa), 32 * ctx.half_turn() ** 3
    j, t = _bessels(ctx, k, count), 1 / k
    return [
        constant * integral * ((1 + ell * t * t) * at * at - (below + at * t) * above)
        for ell, integral, below, at, above in zip(
            range(count), _integrals(ctx, k, s), j, j[1:], j[2:], strict=False
        )
    ]


def tail_squares(ctx: Intervals, kappa: Fraction, s: Fraction, ell: int) -> list[Interval]:
    """A lower and an upper bound on |τ|² at all degrees from ℓ ≥ 2κ² on."""
    k, n = ctx.real(kappa), 2 * ell + 1
    limit = 16 * ctx.half_turn() ** 3 * (ctx.series(lambda i: k / (i + 1)) / k) ** 2
    if s != 1:
        return [ctx.zero, limit / ctx.sqrt(n)]
    return [limit * (n - 1) * (n - 2 * k - 2 * k**2) * ((1 - k**2 / (2 * n + 4)) / n) ** 2, limit]


def _extreme(ctx: Intervals, pick: Callable[..., Interval], values: list[Interval]) -> Interval:
    return ctx.mpf([pick(x.a for x in values), pick(x.b for x in values)])


def _enclosure(kappa: Fraction, s: Fraction, digits: int) -> tuple[Any, ...]:
    goal = math.ceil(digits * math.log2(10)) + 8
    # The recurrences widen the intervals by about this many bits. A wrong guess only costs time.
    guard = 48 + math.ceil(2.5 * kappa * math.log2(kappa + 1))
    count = math.ceil(2 * kappa**2)
    while True:
        ctx = Intervals(goal + guard)
        first = first_squares(ctx, kappa, s, count)
        lower, upper = tail_squares(ctx, kappa, s, count)
        # As ℓ → ∞, |τ_ℓ|² tends to the tail's upper bound for s = 1, and to 0 for s = ½.
        values = [*first, upper if s == 1 else ctx.zero]
        least, most = _extreme(ctx, min, values), _extreme(ctx, max, values)
        if any((x.b - x.a).b > (x.a / 2**goal).a for x in (least, most)):
            guard *= 2
        elif lower.a < least.a or upper.b > most.b:
            count *= 4
        else:
            ctx.prec = goal + 8
            roots = ctx.sqrt(least), ctx.sqrt(most)
            return tuple(mpmath.mp.make_mpf(end) for root in roots for end in root._mpi_)


def tau_enclosure(
    kappa: Any, *, weight_exponent: Any = 0.5, digits: int = 30
) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
    """Intervals (low, high) that hold τ₋ = inf |τ_ℓ| and τ₊ = sup |τ_ℓ| over all ℓ (Corollary 5.6).

    `weight_exponent` is ½ or 1; for ½, τ₋ is exactly 0. The ends are rounded outwards, and differ
    by less than 10^(−digits) of their size. The time grows faster than κ², so 0 < κ ≤ 100, and
    κ ≤ 50 for more than 500 digits.

    >>> least, most = tau_enclosure(6, weight_exponent=1)
    >>> [mpmath.nstr(end, 15) for end in (*least, *most)]
    ['5.24417420869621', '5.24417420869621', '1497.61589702242', '1497.61589702242']
    """
    kappas, s = _arguments.kappas(kappa), _arguments.weight_exponent(weight_exponent).item()
    known = "0.5 or 1, for which the bounds on the high degrees are proved"
    _checks.require(2 * s in (1, 2), "weight_exponent", weight_exponent, known)
    digits = _checks.digits(digits)
    high = 100 if digits <= 500 else 50  # each takes a minute or two
    affordable = f"at most {high} for {digits} digits, since about 8κ² degrees must be enclosed"
    _arguments.reals(kappa, "kappa", lambda x: x <= high, affordable)
    ends = np.frompyfunc(lambda x: _enclosure(x, s, digits), 1, 4)(kappas)
    return (ends[0], ends[1]), (ends[2], ends[3])
