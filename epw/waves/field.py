"""What every solution of the Helmholtz equation offers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._warnings import quiet, warn


class Field(ABC):
    """One solution of Δu + κ²u = 0, or k of them side by side."""

    kappa: complex
    position: Array | None = None  # of its source, if it has one
    value_shape: tuple[int, ...] = ()  # of one solution at one point

    def __call__(self, points: ArrayLike) -> Any:
        """The values at points (..., 3), with shape (...), or (..., k) for k solutions."""
        return self._at(points, gradient=False)

    def gradient(self, points: ArrayLike) -> Any:
        """The gradients at points (..., 3), with shape (..., 3), or (..., k, 3)."""
        return self._at(points, gradient=True)

    @quiet
    def _at(self, points: ArrayLike, gradient: bool) -> Any:
        points = check.points(points)
        flat = points.reshape(-1, 3)
        result = self._gradients(flat) if gradient else self._values(flat)
        if not self._is_in_range(flat, result):
            warn("the field overflows double precision at some of these points")
        return result.reshape(points.shape[:-1] + result.shape[1:])[()]

    def _is_in_range(self, points: Array, result: Array) -> bool:
        return bool(np.isfinite(result).all())

    @abstractmethod
    def _values(self, points: Array) -> Array: ...

    @abstractmethod
    def _gradients(self, points: Array) -> Array: ...


def owner(function: Any) -> Any:
    """The field of a method such as `field.gradient`, or else the function itself."""
    return getattr(function, "__self__", function)
