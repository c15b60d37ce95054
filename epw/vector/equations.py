"""Maxwell's and Navier's equations, their traces, and what every solution of them offers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw.waves.field import Field

OF_VALUES = ("electric", "displacement")  # the traces that need no gradient


def curl_of(gradients: Array) -> Array:
    turns = gradients.swapaxes(-1, -2) - gradients
    return np.stack([turns[..., 1, 2], turns[..., 2, 0], turns[..., 0, 1]], axis=-1)


def unit_normals(normals: ArrayLike) -> Array:
    given = check.points(normals, "normals")
    check.require(length(given) > 0, "normals", given, "vectors other than 0")
    return given / length(given)[..., None]


def across(vectors: Array) -> Array:
    """Unit vectors at right angles to these real ones. They turn with them about the z axis."""
    x, y, _ = np.moveaxis(vectors, -1, 0)
    found = np.stack([-y, np.where(np.hypot(x, y) > 0, x, 1), 0 * x], axis=-1)
    return found / length(found)[..., None]


@dataclass(frozen=True)
class Equation:
    """curl curl u = κ²u; or, with `kappa_p`, curl curl u/κ² − ∇ div u/κ_p² = u."""

    kappa: float
    kappa_p: float | None = None

    def __str__(self) -> str:
        if self.kappa_p is None:
            return f"kappa={self.kappa}"
        return f"kappa_p={self.kappa_p}, kappa_s={self.kappa}"

    @property
    def name(self) -> str:
        return "maxwell" if self.kappa_p is None else "elastic"

    @property
    def kinds(self) -> int:
        """Polarisations for each direction."""
        return 2 if self.kappa_p is None else 3

    @property
    def boundaries(self) -> tuple[str, str]:
        return ("electric", "impedance") if self.kappa_p is None else ("displacement", "traction")

    def matches(self, other: "Equation") -> bool:
        pairs = (self.kappa, other.kappa), (self.kappa_p or 0, other.kappa_p or 0)
        return all(math.isclose(*pair, rel_tol=1e-15) for pair in pairs)

    def trace(self, name: str, u: Array, gradients: Array, n: Array) -> Array:
        """From values (..., 3), gradients (..., 3, 3) and normals, which all broadcast."""
        if name == "displacement":
            return u + 0 * n
        if name == "traction" and self.kappa_p:
            lame = (self.kappa / self.kappa_p) ** 2 - 2  # λ/μ
            shear = np.einsum("...ij,...j->...i", gradients + gradients.swapaxes(-1, -2), n)
            return lame * np.einsum("...ii", gradients)[..., None] * n + shear
        tangential = u - n * np.einsum("...i,...i", u, n)[..., None]
        if name == "electric":
            return tangential
        return np.cross(curl_of(gradients), n) - 1j * self.kappa * tangential


def maxwell_equation(kappa: Any) -> Equation:
    return Equation(check.positive(kappa, "kappa"))


def elastic_equation(kappa_p: Any, kappa_s: Any) -> Equation:
    pressure, shear = check.positive(kappa_p, "kappa_p"), check.positive(kappa_s, "kappa_s")
    if not shear > pressure * math.sqrt(4 / 3):
        raise ValueError(
            f"no material has kappa_p={pressure:g} and kappa_s={shear:g}: a positive bulk modulus "
            "needs kappa_s² > 4 kappa_p²/3, as pressure waves are the faster"
        )
    return Equation(shear, pressure)


class VectorField(Field):
    """One solution of Maxwell's or Navier's equations, or k of them side by side.

    Values have one more last axis, of length 3. Entry [..., i, j] of `gradient` is ∂u_i/∂x_j.
    """

    equation: Equation
    value_shape = (3,)

    def curl(self, points: ArrayLike) -> Array:
        """The curls at points (..., 3), in the shape of the values."""
        return curl_of(self._at(points, gradient=True))

    def trace(self, boundary: str, points: ArrayLike, normals: ArrayLike) -> Array:
        """What `fit` matches for this `boundary`, in the shape of the values."""
        check.option(boundary, "boundary", self.equation.boundaries)
        points, units = check.points(points), unit_normals(normals)
        shape = check.common_shape(points=points.shape, normals=units.shape)
        points, units = (np.broadcast_to(own, shape) for own in (points, units))
        unused = np.zeros((3, 3))
        values = unused[0] if boundary == "traction" else self(points)
        gradients = unused if boundary in OF_VALUES else self._at(points, gradient=True)
        if max(values.ndim, gradients.ndim - 1) > points.ndim:  # k solutions
            units = units[..., None, :]
        return self.equation.trace(boundary, values, gradients, units)

    def traction(self, points: ArrayLike, normals: ArrayLike) -> Array:
        """σn/μ = (λ/μ) n div u + (∇u + ∇uᵀ) n, of an elastic field."""
        if self.equation.kappa_p is None:
            raise TypeError("only an elastic field has a traction")
        return self.trace("traction", points, normals)
