"""Three routines of SciPy's BLAS, in place on parts of complex arrays in Fortran's order.

Its Python wrappers would copy each part, and keep other threads waiting.
"""

import ctypes
import functools
from typing import Any

from epw._checks import Array

_ONE, _MINUS_ONE, _ZERO = ((ctypes.c_double * 2)(value, 0) for value in (1, -1, 0))


@functools.cache
def _routine(name: str) -> Any:
    from scipy.linalg import cython_blas

    capsule, api, any_ = cython_blas.__pyx_capi__[name], ctypes.pythonapi, ctypes.py_object
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, any_)(("PyCapsule_GetName", api))(capsule)
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, any_, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * (signature.count(b",") + 1))(
        address(capsule, signature)
    )


@functools.lru_cache(maxsize=2**14)
def _integer(value: int) -> Any:
    return ctypes.byref(ctypes.c_int(value))


def _matrix(array: Array) -> tuple[int, Any]:
    """Its address and its leading dimension. NumPy keeps no true stride for an axis of one."""
    (rows, columns), (down, across) = array.shape, array.strides
    assert array.dtype == complex
    assert down == array.itemsize or rows == 1
    return array.__array_interface__["data"][0], _integer(
        across // array.itemsize if columns > 1 else rows
    )


def subtract_product(left: Array, right: Array, out: Array, *, is_empty: bool = False) -> None:
    """out −= leftᵀ right. If `out` is empty, it counts as 0."""
    sizes, factor = map(_integer, (*out.shape, len(left))), _ZERO if is_empty else _ONE
    _routine("zgemm")(
        b"T", b"N", *sizes, _MINUS_ONE, *_matrix(left), *_matrix(right), factor, *_matrix(out)
    )


def subtract_square(left: Array, out: Array) -> None:
    """out −= leftᵀ left, in its upper triangle."""
    sizes = map(_integer, left.shape[::-1])
    _routine("zsyrk")(b"U", b"T", *sizes, _MINUS_ONE, *_matrix(left), _ONE, *_matrix(out))


def divide(upper: Array, out: Array, *, transposed: bool) -> None:
    """out = U⁻¹ out, or U⁻ᵀ out, for the upper triangle U."""
    how, sizes = b"T" if transposed else b"N", map(_integer, out.shape)
    _routine("ztrsm")(b"L", b"U", how, b"N", *sizes, _ONE, *_matrix(upper), *_matrix(out))
