"""Argument checks, shared by the fast path and the reference path. No mathematics."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

MAX_DEGREE = 20_000
MAX_SIZE = 10_000_000
MAX_DIGITS = 2_000
MAX_WEIGHT_EXPONENT = 100
# How far d·d may be from 1, relative to |d|²: enough for a direction rounded to float32.
UNIT_TOLERANCE = 1e-6


def shown(value: object) -> str:
    """A value as it should stand in a message: short, and without NumPy's wrappers."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist() if value.size < 100 else f"an array of shape {value.shape}"
    return reprlib.repr(value)


def require(holds: ArrayLike, name: str, values: Any, allowed: str) -> None:
    """Raise ValueError with the first of `values` for which `holds` is false."""
    holds = np.asarray(holds)
    if not holds.all():
        first = np.asarray(values)[~holds][0] if holds.ndim else values
        raise ValueError(f"{name} must be {allowed}, got {shown(first)}")


def _numeric(value: Any, name: str, kinds: str, allowed: str) -> Array:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; remove or fill them")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of equal length, got {shown(value)}") from None
    if array.dtype == object and all(isinstance(v, numbers.Number) for v in array.flat):
        is_real = all(isinstance(v, numbers.Real) for v in array.flat)
        try:
            array = array.astype(float if is_real else complex)
        except OverflowError:
            raise ValueError(f"{name} must fit in a double, got {shown(value)}") from None
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be {allowed}, got {shown(value)}")
    return array


def integers(value: ArrayLike, name: str, low: int, high: int) -> Array:
    """Whole numbers in [low, high], as int64. 3.0 is accepted and 2.7 is not."""
    array = _numeric(value, name, "iuf", "an integer")
    wide = array.astype(float)
    allowed = f"an integer from {low} to {high}"
    require((wide == np.floor(wide)) & (wide >= low) & (wide <= high), name, array, allowed)
    return array.astype(np.int64)


def reals(value: ArrayLike, name: str) -> Array:
    """Finite real numbers, as a float64 array that may be the caller's own."""
    array = _numeric(value, name, "iuf", "real").astype(float, copy=False)
    require(np.isfinite(array), name, array, "finite")
    return array


def complexes(value: ArrayLike, name: str) -> Array:
    """Finite real or complex numbers, as a new complex128 array."""
    array = _numeric(value, name, "iufc", "real or complex")
    require(np.isfinite(array), name, array, "finite")
    return array.astype(complex)


def _single(array: Array, name: str) -> Any:
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got shape {array.shape}")
    return array.item()


def integer(value: Any, name: str, low: int, high: int) -> int:
    return _single(integers(value, name, low, high), name)


def real(value: Any, name: str) -> float:
    return _single(reals(value, name), name)


def number(value: Any, name: str) -> complex:
    return _single(complexes(value, name), name)


def positives(value: ArrayLike, name: str) -> Array:
    allowed = "a positive finite real number"
    array = _numeric(value, name, "iuf", allowed).astype(float)
    require((array > 0) & (array < math.inf), name, array, allowed)
    return array


def positive(value: Any, name: str) -> float:
    return _single(positives(value, name), name)


def wavenumber(value: Any, name: str = "kappa") -> complex:
    """κ with Re κ > 0 and Im κ ≥ 0: a float if it is real, and otherwise a complex."""
    allowed = "a positive finite real number, or a complex one with a positive real part"
    number = complex(_single(_numeric(value, name, "iufc", allowed), name))
    require(0 < number.real < math.inf and math.isfinite(number.imag), name, value, allowed)
    if number.imag < 0:
        raise ValueError(
            f"{name} must have an imaginary part of at least 0, got {shown(value)}: with the time "
            "factor e^(−iωt), losses make it positive. If you assume e^(+iωt), conjugate it"
        )
    return number if number.imag else number.real


def real_wavenumber(kappa: complex, user: str) -> float:
    """The κ of a field or a set of waves, for a user that cannot handle losses."""
    if kappa.imag:
        raise ValueError(f"{user} needs a real wavenumber, got kappa={kappa}")
    return kappa.real


def fraction(value: Any, name: str) -> float:
    """A number strictly between 0 and 1, such as a tolerance."""
    number = real(value, name)
    require(0 < number < 1, name, number, "greater than 0 and less than 1")
    return number


def degrees(value: ArrayLike, name: str = "ell") -> Array:
    return integers(value, name, 0, MAX_DEGREE)


def degree(value: Any, name: str = "ell") -> int:
    return integer(value, name, 0, MAX_DEGREE)


def vector_degrees(kind: Any, ell: Array) -> None:
    least = option(kind, "kind", ("L", "M", "N")) != "L"
    require(ell >= least, "ell", ell, f"at least 1 for the kind {kind!r}")


def modes(ell: ArrayLike, m: ArrayLike) -> tuple[Array, Array]:
    """Degrees and orders with |m| ≤ ℓ, broadcast against each other."""
    ell, m = degrees(ell), integers(m, "m", -MAX_DEGREE, MAX_DEGREE)
    common_shape(ell=ell.shape, m=m.shape)
    ell, m = np.broadcast_arrays(ell, m)
    bad = np.abs(m) > ell
    if bad.any():
        raise ValueError(
            f"the order m must satisfy |m| ≤ ℓ (|m| <= ell), got ell={ell[bad][0]}, m={m[bad][0]}"
        )
    return ell, m


def size(value: Any, name: str = "size") -> int:
    return integer(value, name, 1, MAX_SIZE)


def digits(value: Any) -> int:
    return integer(value, "digits", 1, MAX_DIGITS)


def seed(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"seed must be a non-negative integer, got {shown(value)}")
    require(int(value) >= 0, "seed", value, "a non-negative integer")
    return int(value)


def weight_exponent(value: Any) -> float:
    s = real(value, "weight_exponent")
    allowed = f"greater than -1 and at most {MAX_WEIGHT_EXPONENT}"
    require(-1 < s <= MAX_WEIGHT_EXPONENT, "weight_exponent", s, allowed)
    return s


def last_axis(array: Array, name: str, length: int) -> Array:
    if array.shape == (0,):
        return array.reshape(0, length)
    if array.ndim == 0 or array.shape[-1] != length:
        raise ValueError(f"{name} must have shape (..., {length}), got shape {array.shape}")
    return array


def points(value: ArrayLike, name: str = "points") -> Array:
    return last_axis(reals(value, name), name, 3)


def point(value: ArrayLike, name: str) -> Array:
    array = reals(value, name)
    if array.shape != (3,):
        raise ValueError(f"{name} must have shape (3,), got shape {array.shape}")
    return array


def zetas(value: ArrayLike, name: str = "zeta") -> Array:
    array = reals(value, name)
    require(array >= 0, name, array, "at least 0")
    return array


def nodes(value: ArrayLike, name: str = "nodes") -> Array:
    array = last_axis(reals(value, name), name, 4)
    zetas(array[..., 3], f"zeta, the last entry of {name},")
    return array


def directions(value: ArrayLike, name: str) -> Array:
    """Real or complex vectors with d·d = 1, as complex128."""
    d = last_axis(complexes(value, name), name, 3)
    scale = np.maximum(np.abs(d).max(axis=-1, initial=0), 1)
    with np.errstate(under="ignore"):
        unit = d / scale[..., None]
        defect = np.abs((unit * unit).sum(axis=-1) - scale**-2.0)
        holds = defect <= UNIT_TOLERANCE * (np.abs(unit) ** 2).sum(axis=-1)
    require(holds, name, d if d.imag.any() else d.real, "a direction with d·d = 1")
    return d


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes must broadcast together, got {listed}") from None


def option(value: Any, name: str, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        listed = ", ".join(map(repr, allowed))
        raise ValueError(f"{name} must be one of {listed}, got {shown(value)}")
    return value


def thesis_weight(approximate: bool, s: float) -> None:
    """The approximations of Section 6.3 exist for the thesis's weight only."""
    require(not approximate or s == 0.5, "weight_exponent", s, "0.5 when approximate=True")
