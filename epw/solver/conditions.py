"""Boundary conditions, and the user's data under them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.geometry.domain import Rule
from epw.waves.field import Field

BOUNDARIES = ("dirichlet", "neumann", "impedance")
Data = Field | Callable[..., Any]


@dataclass(frozen=True)
class Condition:
    """The trace u, ∂ₙu or ∂ₙu − iκu."""

    name: str
    kappa: float

    @property
    def is_real(self) -> bool:
        """Whether a real field has a real trace, as real arithmetic needs."""
        return self.name != "impedance"

    @property
    def _of_value(self) -> complex:
        return {"dirichlet": 1, "neumann": 0, "impedance": -1j * self.kappa}[self.name]

    def kernel_rows(self, rule: Rule, factors: Array) -> Array:
        """The trace at each point, times a factor, as `kernel.fill` takes it."""
        value = np.tile([self._of_value.real, self._of_value.imag], (len(rule), 1))
        return factors[:, None] * np.hstack([rule.normals * (self.name != "dirichlet"), value])

    def trace(self, field: Field, rule: Rule) -> Array:
        if self.name == "dirichlet":
            return field(rule.points)
        slopes = np.einsum("n...i,ni->n...", field.gradient(rule.points), rule.normals)
        return slopes + self._of_value * field(rule.points) if self._of_value else slopes

    def _require_signature(self, data: Data, count: int) -> None:
        try:
            inspect.signature(data).bind(*range(count))
        except ValueError:  # a compiled function may not tell
            pass
        except TypeError:
            form = "g(points)" if count == 1 else "g(points, normals)"
            raise TypeError(f"data must be a function {form} for boundary={self.name!r}") from None

    def sample(self, data: Data, rule: Rule) -> Array:
        """The data at the rule's points, checked, with shape (n,) or (n, k)."""
        if isinstance(data, Field):
            values = self.trace(data, rule)
        else:
            arguments = [rule.points.copy(), rule.normals.copy()][: 1 + (self.name != "dirichlet")]
            self._require_signature(data, len(arguments))
            values = data(*arguments)
        values, count = np.asanyarray(values), len(rule)
        if values.dtype.kind not in "iufc" or np.ma.is_masked(values):
            raise TypeError(f"data must return numbers, got {check.shown(values)}")
        if values.shape[:1] != (count,) or values.ndim > 2 or not values.size:
            raise ValueError(
                f"data must return shape ({count},) or ({count}, k) for {count} points, "
                f"got shape {values.shape}"
            )
        finite = np.isfinite(values).reshape(count, -1).all(axis=1)
        if not finite.all():
            raise ValueError(
                f"data must return finite values, got NaN or inf at {(~finite).sum()} of {count} "
                f"boundary points, the first {check.shown(rule.points[~finite][0])}"
            )
        return np.asarray(values, complex)
