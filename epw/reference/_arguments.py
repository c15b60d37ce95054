"""Arguments as exact rationals or constants, in object arrays that are ready to broadcast."""

import numbers
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from epw import _checks
from epw._checks import Array
from epw.reference import _constants

Complex = tuple[Fraction, Fraction]
Vector = tuple[Fraction, ...]

# Exact arithmetic on "1e999999999" would never finish.
MAX_LENGTH = 10_000
_LONGEST = 10**MAX_LENGTH
_COMPLEX = re.compile(r"(?:(.+?)(?<![eE])(?=[+-]))?([+-]?)((?:[^+-]|(?<=[eE])[+-])*)[jJ]")


def _rational(value: Any) -> Fraction:
    """Raises TypeError for a non-number, OverflowError if too long, ValueError if not finite."""
    if isinstance(value, str):
        try:
            top, *bottom = map(Decimal, value.split("/", 1))
        except ArithmeticError:
            raise TypeError from None
        return _rational(top) / _rational(bottom[0]) if bottom else _rational(top)
    if isinstance(value, bool):
        raise TypeError
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if name := _constants.mpmath_name(value):
        return _constants.from_mpmath(name)
    if _constants.is_expression(value):
        return _constants.from_sympy(value, _LONGEST.bit_length())
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if exponent and not mantissa:
            raise ValueError
        if abs(exponent) > 4 * MAX_LENGTH:
            raise OverflowError
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    if not isinstance(value, Decimal | float | np.floating):
        raise TypeError
    if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
        raise ValueError
    if isinstance(value, Decimal) and abs(value.adjusted()) > MAX_LENGTH:
        raise OverflowError
    return Fraction(*value.as_integer_ratio())


def number(value: Any, name: str, *, real: bool) -> Complex:
    """The real and imaginary parts of one number."""
    parts: tuple[Any, Any] = (value, 0)
    if isinstance(value, str):
        if match := _COMPLEX.fullmatch(re.sub(r"\s*([+-])\s*", r"\1", value.strip("() "))):
            parts = (match[1] or 0, match[2] + (match[3] or "1"))
    elif _constants.is_expression(value):
        parts = _constants.sympy_parts(value)
    elif isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        parts = (value.real, value.imag)
    try:
        x, y = map(_rational, parts)
        if real and y:
            raise TypeError
        ratios = [part for part in (x, y) if not isinstance(part, _constants.Constant)]
        if any(max(abs(part.numerator), part.denominator) > _LONGEST for part in ratios):
            raise OverflowError
    except TypeError:
        allowed = "real" if real else "real or complex"
        raise TypeError(f"{name} must be {allowed}, got {_checks.shown(value)}") from None
    except OverflowError:
        kind = "a ratio of integers of"
        if _constants.is_expression(value):
            kind = "an expression whose parts are told from 0 and from integers by"
        raise ValueError(
            f"{name} must be {kind} at most {MAX_LENGTH} digits, got a longer one"
        ) from None
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{name} must be finite, got {_checks.shown(value)}") from None
    return x, y


def objects(value: Any, name: str) -> Array:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; remove or fill them")
    ragged = ValueError(f"{name} must have rows of equal length")
    try:
        array = np.asarray(value, dtype=object)
    except ValueError:
        raise ragged from None
    entries = [v[()] if isinstance(v, np.ndarray) else v for v in array.flat]
    if any(isinstance(v, list | tuple | np.ndarray) for v in entries):
        raise ragged
    return packed(entries, array.shape)


def packed(entries: list[Any], shape: tuple[int, ...]) -> Array:
    """An object array, built without letting NumPy look inside the entries."""
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape)


def reals(
    value: Any, name: str, holds: Callable[[Fraction], bool] = lambda _: True, allowed: str = ""
) -> Array:
    given = objects(value, name)
    exact = [number(v, name, real=True)[0] for v in given.flat]
    _checks.require([holds(x) for x in exact], name, given.ravel(), allowed)
    return packed(exact, given.shape)


def complexes(value: Any, name: str) -> Array:
    given = objects(value, name)
    return packed([number(v, name, real=False) for v in given.flat], given.shape)


def kappas(value: Any) -> Array:
    return reals(value, "kappa", lambda x: x > 0, "a positive finite real number")


def zetas(value: Any, name: str = "zeta") -> Array:
    return reals(value, name, lambda x: x >= 0, "at least 0")


def weight_exponent(value: Any, approximate: bool = False) -> Array:
    high = _checks.MAX_WEIGHT_EXPONENT
    allowed = f"greater than -1 and at most {high}"
    s = reals(value, "weight_exponent", lambda x: -1 < x <= high, allowed)
    if s.ndim:
        raise ValueError(f"weight_exponent must be a single number, got shape {s.shape}")
    if s.item() != Fraction(1, 2):
        _checks.thesis_weight(approximate, value)
    return s


def degrees(value: Any, name: str, high: int) -> Array:
    """Degrees under a limit of their own, for work that grows faster than the degree."""
    return _checks.integers(value, name, 0, high)


def vectors(array: Array, name: str, length: int) -> Array:
    """Fold the last axis into tuples."""
    array = _checks.last_axis(array, name, length)
    return packed([tuple(row) for row in array.reshape(-1, length)], array.shape[:-1])


def points(value: Any, name: str = "points") -> Array:
    return vectors(reals(value, name), name, 3)


def nodes(value: Any, name: str = "nodes") -> Array:
    exact = vectors(reals(value, name), name, 4)
    zetas(objects(value, name).reshape(-1, 4)[:, 3], f"zeta, the last entry of {name},")
    return exact


def directions(value: Any, name: str) -> Array:
    def is_unit(d: tuple[Complex, ...]) -> bool:
        real, imag = sum(x * x - y * y for x, y in d) - 1, sum(2 * x * y for x, y in d)
        slack = Fraction(_checks.UNIT_TOLERANCE) * sum(x * x + y * y for x, y in d)
        return real**2 + imag**2 <= slack**2

    exact = vectors(complexes(value, name), name, 3)
    given = objects(value, name).reshape(-1, 3)
    _checks.require([is_unit(d) for d in exact.flat], name, given, "a direction with d·d = 1")
    return exact
