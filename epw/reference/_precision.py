"""Working precision: private contexts, guard bits against cancellation, and agreement of runs.

Every sum that can cancel goes through `guarded` or `hypergeometric`, which measure what it lost.
So a kernel returns 0 only for an exact zero, and two runs cannot agree by both losing everything.
A constant such as π is rounded afresh for each run, so their agreement covers its rounding too.
"""

import math
import threading
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from epw import _checks
from epw._checks import Array
from epw.reference import _constants, _work
from epw.reference._arguments import Complex, packed

# An mpf or an mpc, for which mpmath has no static types.
Number = Any

MAX_BITS = 2**18
_MARGIN = 32
# How far beyond the digits asked for a value must keep shrinking to be 0; see `converged`.
_ZERO_BITS = 1024


class Context(mpmath.MPContext):
    """An mpmath context of our own, with conversions from and to exact rationals."""

    goal: int  # the bits that the caller asked for
    guards: dict[str, int]  # what each guarded sum needed last, to spare the next run the search

    def __init__(self) -> None:
        super().__init__()
        self._exp, self.exp = self.exp, self._quick_exp  # type: ignore[has-type]

    def _quick_exp(self, x: Number) -> Number:
        """mpmath raises e to a whole power by squaring, which takes hours for a huge one."""
        if self.mag(x) < 64:
            return self._exp(x)
        third = self.one / 3
        return self._exp(self.fadd(x, third, exact=True)) / self._exp(third)

    def real(self, x: Fraction | int) -> Number:
        """x with so many extra bits that exp, sin and cos of it keep the working precision."""
        with self.extraprec(x.numerator.bit_length()):
            return self.mpf(x.numerator) / x.denominator

    def complex(self, w: Complex) -> Number:
        return self.mpc(self.real(w[0]), self.real(w[1]))

    def sqrt_of(self, x: Fraction | int) -> Number:
        """√x, to the working precision both relatively and absolutely."""
        x = Fraction(x)
        with self.extraprec(max(0, x.numerator.bit_length() - x.denominator.bit_length()) // 2):
            return self.sqrt(self.real(x))

    def nudged(self, x: Number) -> Fraction:
        """A rational within rounding of x, and a different one at every precision."""
        return _constants.nudged(x._mpf_, self.prec)

    def shortened(self, x: Fraction) -> Fraction:
        """x, with no more bits than matter to a well-conditioned function of it."""
        with self.extraprec(_MARGIN):
            return self.nudged(self.real(x)) if _work.length(x) > self.prec else x

    def i_power(self, n: int) -> Number:
        return self.mpc((1, 1j, -1, -1j)[n % 4])


_local = threading.local()


def require_bits(bits: int) -> None:
    if bits > MAX_BITS:
        raise ArithmeticError(
            f"the digits asked for could not be confirmed within the limit of {MAX_BITS} bits "
            "of working precision: too much cancels at these arguments"
        )


def guarded(ctx: Context, compute: Callable[[], tuple[Number, Number]]) -> Number:
    """Repeat `compute`, which gives a sum and the size of its terms, until no bits are missing."""
    guard = ctx.guards.get(compute.__qualname__, 16)
    while True:
        require_bits(ctx.prec + guard)
        with ctx.extraprec(guard):
            value, size = compute()
        if not size:
            return value
        lost = ctx.mag(size) - ctx.mag(value) if value else ctx.prec + guard
        if lost <= guard:
            ctx.guards[compute.__qualname__] = max(lost, 0) + 16
            return value
        is_noise = lost > ctx.prec + guard - _MARGIN
        guard = 2 * guard + ctx.prec if is_noise else lost + 16


def summed(ctx: Context, terms: Iterable[Number]) -> tuple[Number, Number]:
    """A sum and the size of its terms, as `guarded` wants them."""
    terms = list(terms)
    return ctx.fsum(terms), max(map(abs, terms))


def logarithm(ctx: Context, kernel: Callable[..., Number], *arguments: Any) -> Number:
    """The logarithm of a kernel, to full relative precision also where the kernel is near 1."""
    return guarded(ctx, lambda: (ctx.ln(kernel(ctx, *arguments)), 1))


def hypergeometric(
    ctx: Context, ratio: Callable[[int], tuple[int, int]], steps: int | None, x: Fraction | Complex
) -> Number:
    """Σ t_k for k ≤ steps, where t_0 = 1 and t_{k+1} = t_k·x·p/q with (p, q) = ratio(k).

    The sum is formed in fixed point, and is right to the working precision however much cancels.
    The error bound needs terms that do not rise again once they have started to fall.
    """
    real, imag = x if isinstance(x, tuple) else (x, 0)
    scale = math.lcm(real.denominator, imag.denominator)
    exact = int(real * scale), int(imag * scale)
    bits = ctx.prec + 64
    while True:
        # Division is slow, so a long x is rounded to a binary fraction as fine as the terms.
        (a, b), shift = exact, (scale & -scale).bit_length() - 1
        odd = scale >> shift
        if odd.bit_length() > bits // 4 or shift > bits:
            shift = bits + 8 + max(0, scale.bit_length() - max(a.bit_length(), b.bit_length()))
            a, b, odd = (a << shift) // scale, (b << shift) // scale, 1
        re = total_re = 1 << bits
        im = total_im = k = 0
        top = size = bits
        while k != steps and size > 2:
            p, q = ratio(k)
            q *= odd
            if exact[1]:
                re, im = (
                    ((re * a - im * b) * p >> shift) // q,
                    ((re * b + im * a) * p >> shift) // q,
                )
                total_im += im
            else:
                re = (re * (a * p) >> shift) // q
            total_re += re
            size = max(re.bit_length(), im.bit_length())
            top = max(top, size)
            k += 1
        noise = top - bits + 2 * (steps or k).bit_length() + 5
        good = max(total_re.bit_length(), total_im.bit_length()) - noise
        if good >= ctx.prec:
            total = ctx.ldexp(ctx.mpf(total_re), -bits)
            return ctx.mpc(total, ctx.ldexp(ctx.mpf(total_im), -bits)) if exact[1] else total
        if good <= 0 and steps is not None:
            # A finite sum is a fraction, so it is 0 if it is smaller than 1/denominator.
            denominator = sum(ratio(k)[1].bit_length() + scale.bit_length() for k in range(steps))
            if bits > noise + denominator + 2:
                return ctx.zero
        bits = bits + ctx.prec - good + 8 if good > 0 else max(2 * bits, noise + ctx.prec + 64)
        require_bits(bits)


def _agree(ctx: Context, first: Any, second: Any) -> bool:
    if isinstance(first, list):
        return all(_agree(ctx, a, b) for a, b in zip(first, second, strict=True))
    return first == second or abs(first - second) <= ctx.ldexp(abs(second), -ctx.goal)


def _exported(value: Any) -> Any:
    """Round, and move to the global context without passing through its precision."""
    if isinstance(value, list):
        return [_exported(v) for v in value]
    if isinstance(value, int):
        return value
    value = +value
    if hasattr(value, "_mpc_"):
        return mpmath.mp.make_mpc(value._mpc_)
    return mpmath.mp.make_mpf(value._mpf_)


def _shrinks(first: Any, second: Any) -> bool:
    """Whether some entry fell as only the effect of rounding does from one run to the next."""
    if isinstance(first, list):
        return any(map(_shrinks, first, second))
    return abs(second) * 2 ** (_MARGIN // 2) < abs(first)


def _cleared(ctx: Context, value: Any, first: Any, second: Any, is_deep: bool) -> Any:
    """A value with 0 for each entry, or negligible part of one, that shrank between two runs."""
    if isinstance(value, list):
        return [_cleared(ctx, *row, is_deep) for row in zip(value, first, second, strict=True)]
    if _shrinks(first, second):
        return 0 * value if is_deep else value
    if not hasattr(value, "_mpc_"):
        return value
    noise = ctx.ldexp(abs(value), -ctx.goal)
    parts = (value.real, first.real, second.real), (value.imag, first.imag, second.imag)
    return ctx.mpc(*(0 if abs(x) < noise and not _agree(ctx, a, b) else x for x, a, b in parts))


def converged(kernel: Callable[..., Any], digits: int, *arguments: Any) -> Any:
    """kernel(ctx, *arguments), a number or nested lists of them, once two runs agree on it.

    At a constant, runs never agree on a true 0: they shrink with the rounding. A tiny value stops
    shrinking once the arguments are resolved. So 0 is what still shrinks far beyond their length.
    """
    with _constants.lock:
        if not hasattr(_local, "context"):
            _local.context = Context()
        ctx = _local.context
        ctx.goal, ctx.guards = math.ceil(digits * math.log2(10)) + 8, {}
        is_rounded, length = _constants.holds_constant(arguments), _work.length(arguments)
        depth = ctx.goal + _ZERO_BITS + 4 * length

        def run(bits: int) -> Any:
            require_bits(bits)
            ctx.prec = bits
            return kernel(ctx, *_constants.refined(arguments, bits + length))

        current, step = run(ctx.goal + _MARGIN), _MARGIN
        while True:
            is_deep = ctx.prec >= depth
            runs = current, run(ctx.prec + step)
            previous, current = runs
            pair = [_cleared(ctx, x, *runs, is_deep) for x in runs] if is_rounded else runs
            if _agree(ctx, *pair):
                ctx.prec = ctx.goal + _MARGIN
                return _exported(pair[1])
            step *= 2
            if is_rounded and ctx.prec < depth <= MAX_BITS and _shrinks(previous, current):
                current, step = run(depth), _MARGIN


def broadcast(function: Callable[..., Any], /, **arguments: Array) -> Any:
    """Apply a function to checked arguments, which it receives in the order given."""
    shape = _checks.common_shape(**{name: a.shape for name, a in arguments.items()})
    columns = [np.broadcast_to(a, shape).ravel().tolist() for a in arguments.values()]
    values = [function(*row) for row in zip(*columns, strict=True)]
    return packed(values, shape) if shape else values[0]


def evaluate(
    kernel: Callable[..., Any],
    digits: int,
    finish: Callable[[Any], Any] = lambda value: value,
    /,
    **arguments: Array,
) -> Any:
    """Broadcast a kernel over checked arguments, with each value converged."""
    digits = _checks.digits(digits)
    return broadcast(lambda *row: finish(converged(kernel, digits, *row)), **arguments)
