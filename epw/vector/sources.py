"""The fundamental solutions of both equations."""

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen, length
from epw._checks import Array
from epw._warnings import quiet
from epw.vector.equations import Equation, VectorField


def _moment(x: Array) -> Array:
    """∫₀¹ s e^(ixs) ds = (e^(ix) (1 − ix) − 1)/x², in a form that does not cancel."""
    from scipy.special import spherical_jn

    return np.exp(0.5j * x) * (spherical_jn(0, x / 2) + 1j * spherical_jn(1, x / 2)) / 2


class VectorSource(VectorField):
    """(G_κ + ∇∇(G_κ − G_p)/κ²) vector, where Maxwell's equations have no G_p.

    That is (α vector + γ r̂ (r̂·vector))/4πr, and proofs/vector_waves.py derives α and γ.
    """

    position: Array

    def __init__(self, equation: Equation, position: ArrayLike, vector: Array) -> None:
        self.equation, self.kappa, self._vector = equation, equation.kappa, frozen(vector)
        self.position = frozen(check.point(position, "position"))

    def __repr__(self) -> str:
        vector = self._vector if self._vector.imag.any() else self._vector.real
        listed = f"{tuple(self.position.tolist())}, {tuple(vector.tolist())}, {self.equation}"
        return f"{type(self).__name__}({listed})"

    @quiet
    def curl(self, points: ArrayLike) -> Array:
        """∇G_κ × vector at points (..., 3). From the gradient, a low κ would cancel its digits."""
        points = check.points(points)
        r, ray, *_ = self._parts(points.reshape(-1, 3))
        x = self.kappa * r
        slope = np.exp(1j * x) * (1j * x - 1) / (4 * np.pi * r**2)
        return np.cross(slope * ray, self._vector).reshape(points.shape)

    def _parts(self, points: Array) -> tuple[Array, ...]:
        """r, r̂, α, γ, r α′ and r γ′, each in columns."""
        offsets, kappa, kappa_p = points - self.position, self.equation.kappa, self.equation.kappa_p
        check.require(length(offsets) > 0, "points", points, "away from the source's own position")
        r = length(offsets)[:, None]
        x = kappa * r
        wave = np.exp(1j * x)
        if kappa_p is None:
            a, e, slope = wave * (1 - 1j * x) / x**2, wave, 1j * x * wave
        else:
            share, y = (kappa_p / kappa) ** 2, kappa_p * r
            other = share * np.exp(1j * y)
            a, e, slope = _moment(x) - share * _moment(y), wave - other, 1j * (x * wave - y * other)
        return r, offsets / r, wave - a, 3 * a - e, 1j * x * wave - e + 2 * a, 3 * e - 6 * a - slope

    def _values(self, points: Array) -> Array:
        r, ray, alpha, gamma, *_ = self._parts(points)
        return (alpha * self._vector + gamma * ray * (ray @ self._vector)[:, None]) / (
            4 * np.pi * r
        )

    def _gradients(self, points: Array) -> Array:
        r, ray, alpha, gamma, alpha_slope, gamma_slope = self._parts(points)
        along = (ray @ self._vector)[:, None]
        outward = (alpha_slope - alpha) * self._vector + (gamma_slope - 3 * gamma) * along * ray
        turning = along[:, None] * np.eye(3) + ray[:, :, None] * self._vector
        total = outward[:, :, None] * ray[:, None] + gamma[:, None] * turning
        return total / (4 * np.pi * r[:, None] ** 2)


def checked_vector(value: ArrayLike, name: str) -> Array:
    vector = check.complexes(value, name)
    check.require(vector.shape == (3,), f"the shape of {name}", vector.shape, "(3,)")
    return vector
