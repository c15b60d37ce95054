"""Irrational arguments: mpmath's constants and SymPy's constant expressions."""

import math
import sys
import threading
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from epw.reference import _work

# All contexts share mpmath's caches of constants and Bernoulli numbers, which have no lock.
lock = threading.RLock()

# mpmath sums slow series for these. The seconds are for 1000 bits, and grow like the power given.
_SLOW = {"khinchin": (0.15, 3), "glaisher": (0.1, 3), "mertens": (0.7, 3), "twinprime": (5, 3.3)}

# mpmath's own form of a binary number: the sign, the mantissa, the exponent and its bit length.
Raw = tuple[int, int, int, int]


def nudged(x: Raw, bits: int) -> Fraction:
    """A rational within 2^(1−bits) of x relatively, and a different one for every `bits`.

    Plain rounding could take x to the same simple number in two runs, and hide its effect.
    """
    sign, mantissa, exponent, length = mpmath.libmp.mpf_pos(x, bits, "n")
    spare = bits + 1 - length
    odd = (int(mantissa) << spare) + bool(mantissa)
    return (-1) ** sign * odd * Fraction(2) ** (exponent - spare)


class Constant(Fraction):
    """An irrational number. As a fraction it is only near enough for the checks of its domain.

    `length` is what the bits of its integers are to a fraction: the scale of the finest detail
    that it can hold. `approximate(bits)` gives the number itself to so many bits.
    """

    approximate: Callable[[int], Raw]
    length: int

    @classmethod
    def of(cls, approximate: Callable[[int], Raw], length: int) -> "Constant":
        bits = 64 + length
        constant = cls(nudged(approximate(bits + 32), bits))
        constant.approximate, constant.length = approximate, length
        return constant


def holds_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(holds_constant, value))
    return isinstance(value, Constant)


def refined(value: Any, bits: int) -> Any:
    """A number or nested tuples of numbers, with a plain fraction in place of each constant."""
    if isinstance(value, tuple):
        return tuple(refined(entry, bits) for entry in value)
    return nudged(value.approximate(bits + 32), bits) if isinstance(value, Constant) else value


def mpmath_name(value: Any) -> str | None:
    """The name in mpmath of one of its constants. `eps` is none: it stands for the precision."""
    names = "pi", "e", "phi", "degree", "euler", "catalan", "apery", "ln2", "ln10", *_SLOW
    if not isinstance(value, mpmath.ctx_mp_python._constant):  # noqa: SLF001  (no public name)
        return None
    return next((name for name in names if getattr(mpmath, name).func is value.func), None)


def from_mpmath(name: str) -> Constant:
    def approximate(bits: int) -> Raw:
        seconds, power = _SLOW.get(name, (0, 0))
        _work.require(seconds * (bits / 1000) ** power, f"digits, or round mpmath.{name} first")
        with lock:
            return getattr(mpmath, name).func(bits, "n")

    return Constant.of(approximate, 8)


def is_expression(value: Any) -> bool:
    """Whether it is a SymPy expression without symbols, and more than a plain number."""
    sympy = sys.modules.get("sympy")  # whoever holds an expression has loaded it
    return bool(sympy and isinstance(value, sympy.Expr) and value.is_number and not value.is_Number)


def sympy_parts(value: Any) -> tuple[Any, Any]:
    """The real and imaginary parts of a constant expression."""
    sympy = sys.modules["sympy"]
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        return math.nan, 0
    with lock:
        value = value.xreplace({f: sympy.Rational(f) for f in value.atoms(sympy.Float)})
        return (value, 0) if value.is_real else value.as_real_imag()


def _length(node: Any, most: int) -> int:
    """The bits of a fraction; else the scale of each part, and how near it comes to an integer."""

    def scale(x: Any) -> int:
        size = abs(x.evalf(5, strict=True, maxn=most // 3))
        if not size.is_Float:
            raise TypeError
        return abs(size._mpf_[2] + size._mpf_[3])

    if node.is_Rational:
        length = max(node.p.bit_length(), node.q.bit_length())
        inner = 0
    else:  # the parts first, since nothing can evaluate exp(exp(10⁹))
        inner = sum(_length(part, most) for part in node.args)
        length = scale(node) if node.is_number else 0
        if node.is_number and length < 30 and (whole := round(complex(node).real)):
            length += scale(node - whole)
    if length > most:
        raise OverflowError
    return inner + length


def from_sympy(value: Any, most: int) -> Fraction:
    """A real constant expression. Raises OverflowError if a part is longer than `most` bits."""
    exhausted = sys.modules["sympy"].PrecisionExhausted

    @lru_cache(maxsize=8)
    def approximate(bits: int) -> Raw:
        with lock:
            number = value.evalf((bits + length) // 3, maxn=bits + length).as_real_imag()[0]
        return number._mpf_

    with lock:
        try:
            length = _length(value, most)
        except exhausted:  # some part is an integer in disguise, or too near one
            value = value.simplify()
            try:
                length = _length(value, most)
            except exhausted:
                raise OverflowError from None
    return Fraction(value.p, value.q) if value.is_Rational else Constant.of(approximate, length)
