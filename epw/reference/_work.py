"""An estimate of the work for one value, so that what would take hours is refused instead.

Work is counted in products of integers, and priced in seconds of one core with CPython's own
arithmetic. No clock is read, so a call is refused on every machine or on none.
"""

from fractions import Fraction
from typing import Any

MAX_SECONDS = 720
_RUNS = 2  # a value is computed at least twice, to confirm it


def length(value: Any) -> int:
    """The bits that it takes to write a number, or nested tuples of numbers."""
    if isinstance(value, tuple):
        return sum(map(length, value))
    if not isinstance(value, Fraction):
        return 0
    plain = max(value.numerator.bit_length(), value.denominator.bit_length())
    return getattr(value, "length", plain)


def products(count: float, bits: float, other: float | None = None) -> float:
    """Products of two integers by Karatsuba's method, each with a small step of the interpreter."""
    short, long = sorted((bits / 30, (other or bits) / 30))
    return count * (2e-7 + 6e-9 * long * short**0.585)


def quotients(count: float, bits: float, other: float | None = None) -> float:
    """Long divisions, or reductions of fractions, whose time is quadratic."""
    return count * 2e-9 * bits / 30 * (other or bits) / 30


def require(seconds: float, names: str) -> None:
    """Refuse a run of this length. `names` are the arguments that it grows with."""
    if _RUNS * seconds > MAX_SECONDS:
        raise ValueError(
            f"one value would take about {_RUNS * seconds / 60:,.0f} minutes, and the limit is "
            f"{MAX_SECONDS // 60}: lower {names}"
        )
