"""Floating-point arrays with an unbounded exponent.

j_ℓ, β_ℓ, α_ℓ and the factorials leave the double range long before their products do. Carrying
the exponent as an integer keeps every digit, where a logarithm of size 10⁴ would lose four.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw._warnings import quiet, warn

_EXPONENT_OF_ZERO = -(2**40)  # so that a zero never sets the scale of a sum
_BLOCK = 512  # this many mantissas can be multiplied without leaving the range
# ln 2 in two parts, the first short enough that multiples of it are exact.
_LN2_HIGH = math.ldexp(math.floor(math.ldexp(math.log(2), 24)), -24)
_LN2_LOW = 5.7699990475432857e-08


def ldexp(mantissa: Array, exponent: Array) -> Array:
    """mantissa·2^exponent, for complex mantissas too."""
    shift = np.maximum(np.minimum(exponent, 4000), -4000).astype(np.int32)
    if not np.iscomplexobj(mantissa):
        return np.ldexp(mantissa, shift)
    result = np.asarray(np.ldexp(mantissa.real, shift), dtype=complex)
    result.imag = np.ldexp(mantissa.imag, shift)
    return result


def _small_power(base: Array, power: Array) -> Array:
    if not np.iscomplexobj(base):
        return base**power
    # Squaring keeps a real or imaginary base exactly so; NumPy goes through a logarithm.
    result = np.ones(np.broadcast_shapes(base.shape, power.shape), complex)
    for bit in range(int(power.max(initial=0)).bit_length()):
        result = np.where(power >> bit & 1, result * base, result)
        base = base * base
    return result


class Scaled:
    """The real or complex array mantissa·2^exponent."""

    __array_ufunc__ = None  # array * Scaled must come here, not loop over the array

    def __init__(self, mantissa: ArrayLike, exponent: ArrayLike = 0) -> None:
        values = np.asarray(mantissa)
        if np.iscomplexobj(values):
            shift = np.frexp(np.maximum(np.abs(values.real), np.abs(values.imag)))[1]
            self.mantissa = ldexp(values, -shift)
        else:
            self.mantissa, shift = np.frexp(values.astype(float, copy=False))
        total = np.asarray(exponent, dtype=np.int64) + shift
        self.exponent = np.where(values == 0, _EXPONENT_OF_ZERO, total)
        self.mantissa = np.broadcast_to(self.mantissa, self.exponent.shape)

    @staticmethod
    def exp(x: ArrayLike) -> "Scaled":
        x = np.clip(x, -1e11, 1e11)
        twos = np.rint(x / math.log(2))
        return Scaled(np.exp(x - twos * _LN2_HIGH - twos * _LN2_LOW), twos.astype(np.int64))

    def __getitem__(self, index: Any) -> "Scaled":
        part = object.__new__(Scaled)
        part.mantissa, part.exponent = self.mantissa[index], self.exponent[index]
        return part

    def __mul__(self, other: "Scaled | ArrayLike") -> "Scaled":
        other = other if isinstance(other, Scaled) else Scaled(other)
        return Scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: "Scaled | ArrayLike") -> "Scaled":
        other = other if isinstance(other, Scaled) else Scaled(other)
        return Scaled(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __add__(self, other: "Scaled") -> "Scaled":
        top = np.maximum(self.exponent, other.exponent)
        total = ldexp(self.mantissa, self.exponent - top)
        return Scaled(total + ldexp(other.mantissa, other.exponent - top), top)

    def __pow__(self, power: ArrayLike) -> "Scaled":
        """Powers by non-negative integers, with 0⁰ = 1."""
        blocks, rest = np.divmod(power, _BLOCK)
        result = Scaled(_small_power(self.mantissa, rest), self.exponent * rest)
        if blocks.any():
            block = Scaled(_small_power(self.mantissa, np.asarray(_BLOCK)), self.exponent * _BLOCK)
            result = result * block**blocks
        return result

    def sqrt(self) -> "Scaled":
        half, odd = np.divmod(self.exponent, 2)
        return Scaled(np.sqrt(self.mantissa * (1 + odd)), half)

    def sum(self) -> "Scaled":
        """The sum along the last axis."""
        top = self.exponent.max(axis=-1, keepdims=True)
        return Scaled(ldexp(self.mantissa, self.exponent - top).sum(axis=-1), top[..., 0])

    def cumprod(self) -> "Scaled":
        """The running product along the last axis."""
        mantissa, exponent = self.mantissa.copy(), np.cumsum(self.exponent, axis=-1)
        carry = Scaled(1.0)
        for start in range(0, mantissa.shape[-1], _BLOCK):
            block = np.s_[..., start : start + _BLOCK]
            mantissa[block] = np.cumprod(mantissa[block], axis=-1) * carry.mantissa
            exponent[block] += carry.exponent
            carry = Scaled(mantissa[block][..., -1:], carry.exponent)
        return Scaled(mantissa, exponent)

    def _require_finite(self) -> None:
        if not np.isfinite(self.mantissa).all():
            raise ValueError("an argument is too close to the limits of a double to compute with")

    def log(self) -> Any:
        """The logarithm of the modulus."""
        self._require_finite()
        with np.errstate(divide="ignore"):
            small = np.log(np.abs(self.mantissa)) + self.exponent * _LN2_LOW
        return (small + self.exponent * _LN2_HIGH)[()]

    def complex_log(self) -> Any:
        """log|value| + i·arg(value), whose exponential is the value, sign included."""
        return (self.log() + 1j * np.angle(self.mantissa + 0.0))[()]

    def rounded(self) -> Array:
        """The nearest doubles, silently 0 or inf outside the range."""
        with np.errstate(over="ignore", under="ignore"):
            return ldexp(self.mantissa, self.exponent)

    def checked(self, name: str) -> Any:
        """The nearest doubles, with a warning that names ``log_<name>`` outside the range."""
        self._require_finite()
        overflows = (self.exponent > 1024).any()
        if overflows or ((self.exponent < -1021) & (self.mantissa != 0)).any():
            fault = "overflows to inf" if overflows else "underflows towards 0"
            warn(f"{name} {fault} in double precision; use log_{name} for its logarithm")
        return self.rounded()[()]


@functools.cache
@quiet
def _factorials(count: int) -> Scaled:
    return Scaled(np.maximum(np.arange(count), 1)).cumprod()


def factorial(n: ArrayLike) -> Scaled:
    return _factorials(1 << int(np.max(n, initial=255)).bit_length())[n]


def binomial(n: ArrayLike, k: ArrayLike) -> Scaled:
    return factorial(n) / (factorial(k) * factorial(np.subtract(n, k)))


def power_of_i(n: Array) -> Array:
    """iⁿ, exactly."""
    return np.array([1, 1j, -1, 0 - 1j])[n % 4]
