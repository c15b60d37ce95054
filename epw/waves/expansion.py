"""Finite sums of spherical waves, and the random solution of Section 7.2."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen, length
from epw._checks import Array
from epw._machine import in_threads, spans
from epw._warnings import quiet
from epw.special.bessel import bessel_table
from epw.special.harmonics import degree_of_modes, modes, real_polar
from epw.waves.field import Field
from epw.waves.spherical import ladder, scaled_beta

MAX_EXPANSION_DEGREE = 2000  # see kernel.sum_modes


class SphericalExpansion(Field):
    """u = Σ coefficients[ℓ² + ℓ + m] · b_ℓ^m, for ℓ up to `max_degree` ≤ 2000.

    Coefficients of shape (k, (L+1)²) give k solutions. Call it for values; `gradient` gives
    gradients, and `norm` is the norm on the unit ball in which the b_ℓ^m are orthonormal.

    >>> u = SphericalExpansion([3, 0, 4, 0], kappa=2)
    >>> u.max_degree, float(u.norm)
    (1, 5.0)
    """

    def __init__(self, coefficients: ArrayLike, kappa: float) -> None:
        self.coefficients = frozen(check.complexes(coefficients, "coefficients"))
        self.kappa: float = check.positive(kappa, "kappa")
        self.max_degree = _degree(degree_of_modes(self.coefficients))
        shape = self.coefficients.shape
        check.require(len(shape) <= 2, "the shape of coefficients", shape, "(modes,) or (k, modes)")

    def __repr__(self) -> str:
        return f"<SphericalExpansion to degree {self.max_degree}, kappa={self.kappa}>"

    @property
    def norm(self) -> Any:
        return np.linalg.norm(self.coefficients, axis=-1)

    @functools.cached_property
    def _gradient_coefficients(self) -> Array:
        ell, m = modes(self.max_degree)
        beta = scaled_beta(np.arange(self.max_degree + 2), self.kappa)
        result = np.zeros(((self.max_degree + 2) ** 2, *self.coefficients.shape[:-1], 3), complex)
        for near_ell, near_m, vector in ladder(ell, m):
            factor = (beta[ell] / beta[near_ell] * self.kappa).rounded()
            terms = np.einsum("...n,ni->n...i", self.coefficients * factor, vector)
            np.add.at(result, near_ell * (near_ell + 1) + near_m, terms)
        return np.moveaxis(result, 0, -1)

    def _sum(self, coefficients: Array, points: Array) -> Array:
        from epw.waves import kernel

        max_degree = degree_of_modes(coefficients)
        rows = np.array(coefficients.reshape(-1, coefficients.shape[-1]), order="C")
        beta = scaled_beta(np.arange(max_degree + 1), self.kappa)
        odd = np.arange(max_degree + 1)[:, None] % 2 == 1
        out = np.empty((len(points), len(rows)), complex)
        for span in spans(len(points), 2**19 / (max_degree + 1)):
            radii, which = np.unique(length(points[span]), return_inverse=True)
            table = (bessel_table(max_degree, self.kappa * radii) * beta).rounded().T
            # The kernel takes the upper half; below, Y_ℓ^m(−d) = (−1)^ℓ Y_ℓ^m(d).
            below = points[span, 2] < 0
            d = real_polar(np.where(below[:, None], -points[span], points[span]))
            radial, drop = np.where(odd & below, -1, 1) * table[:, which], -d.gap / (1 + d.height)
            jobs = [
                (rows, radial[:, row].copy(), d.plus[row], drop[row], out[span][row])
                for row in spans(len(which), kernel.ROW)
            ]
            in_threads(lambda job: kernel.sum_modes(*job), jobs)
        return out.reshape(len(points), *coefficients.shape[:-1])

    def _values(self, points: Array) -> Array:
        return self._sum(self.coefficients, points)

    def _gradients(self, points: Array) -> Array:
        return self._sum(self._gradient_coefficients, points)


def _degree(max_degree: int) -> int:
    return check.integer(max_degree, "max_degree", 0, MAX_EXPANSION_DEGREE)


@quiet
def random_solution(kappa: float, max_degree: int, *, seed: int = 0) -> SphericalExpansion:
    """The test field of Section 7.2: coefficients N(0, 1)/max(1, ℓ − κ) for ℓ ≤ max_degree.

    >>> u = random_solution(kappa=5, max_degree=10)
    >>> u.coefficients.shape, u.gradient([(0, 0, 0), (0, 0, 1)]).shape
    ((121,), (2, 3))
    """
    kappa, ell = check.positive(kappa, "kappa"), modes(_degree(max_degree))[0]
    normal = np.random.default_rng(check.seed(seed)).standard_normal(len(ell))
    return SphericalExpansion(normal / np.maximum(1, ell - kappa), kappa)
