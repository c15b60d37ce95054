"""Boundary conditions, and the user's data under them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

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
    value_shape: ClassVar[tuple[int, ...]] = ()

    @property
    def is_real(self) -> bool:
        """Whether a real field has a real trace, as real arithmetic needs."""
        return self.name != "impedance"

    @property
    def can_be_blind(self) -> bool:
        """Whether some field may have almost no trace, as at a resonance."""
        return self.name != "impedance"

    @property
    def cure(self) -> str:
        """For a resonance."""
        return "The impedance condition has no resonances."

    @property
    def _has_slopes(self) -> bool:
        return self.name != "dirichlet"

    def spread(self, rule: Rule) -> Rule:
        """With each point once for each equation that holds there."""
        return rule

    @property
    def _of_value(self) -> complex:
        return {"dirichlet": 1, "neumann": 0, "impedance": -1j * self.kappa}[self.name]

    def kernel_rows(self, rule: Rule, factors: Array) -> Array:
        """The trace at each point, times a factor, as `kernel.fill` takes it."""
        value = np.tile([self._of_value.real, self._of_value.imag], (len(rule), 1))
        return factors[:, None] * np.hstack([rule.normals * self._has_slopes, value])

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

    def _checked(self, values: Any, rule: Rule, tail: tuple[int, ...]) -> Array:
        values, count = np.asanyarray(values), len(rule)
        if values.dtype.kind not in "iufc" or np.ma.is_masked(values):
            raise TypeError(f"data must return numbers, got {check.shown(values)}")
        shapes = (count, *tail), (count, *values.shape[1:2], *tail)
        if values.shape not in shapes or not values.size:
            raise ValueError(
                f"data must return shape {shapes[0]} or ({count}, k{', 3' * len(tail)}) for "
                f"{count} points, got shape {values.shape}"
                + ". For a scalar field, use epw.fit"
                * bool(tail and values.shape == (count,))
            )
        finite = np.isfinite(values).reshape(count, -1).all(axis=1)
        if not finite.all():
            raise ValueError(
                f"data must return finite values, got NaN or inf at {(~finite).sum()} of {count} "
                f"boundary points, the first {check.shown(rule.points[~finite][0])}"
            )
        return np.asarray(values, complex)

    def _given(self, data: Data, rule: Rule) -> Array:
        arguments = [rule.points.copy(), rule.normals.copy()][: 1 + self._has_slopes]
        self._require_signature(data, len(arguments))
        return self._checked(data(*arguments), rule, self.value_shape)

    def sample(self, data: Data, rule: Rule) -> Array:
        """The data at the rule's points, checked, with shape (n,) or (n, k)."""
        if not isinstance(data, Field):
            return self._given(data, rule)
        if data.value_shape != self.value_shape:
            raise TypeError(f"{data!r} is a vector field: use epw.maxwell.fit or epw.elastic.fit")
        return self._checked(self.trace(data, rule), rule, ())
