"""The Herglotz transform and its operators (Section 5.2), and the classical one (Chapter 3)."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._checks import Array
from epw._machine import require_memory, spans
from epw._warnings import quiet
from epw.geometry.ball import product_rule
from epw.herglotz.densities import scaled_density
from epw.herglotz.normalization import checked_weight, scaled_tau
from epw.special.harmonics import degree_of_modes, modes
from epw.special.scaled import Scaled
from epw.waves.directions import direction
from epw.waves.plane import PlaneWaves, combine
from epw.waves.spherical import degrees_and_kappas, scaled_beta

Density = Callable[[Array], ArrayLike]
MAX_RULE_DEGREE = 180  # SciPy's Gauss–Laguerre weights underflow from 196 nodes


def _angles(degree: int, spin: int) -> tuple[Array, Array]:
    """Euler angles and weights, exact for D_ℓ^(m,m′) with ℓ ≤ degree and |m| ≤ spin."""
    require_memory(100 * (degree + 1) ** 2 * (spin + 1), f"a rule of degree {degree}")
    (heights, azimuths, weights), count = product_rule(degree), spin + 1
    spins = 2 * np.pi * np.arange(count) / count
    grid = np.broadcast_arrays(np.arccos(heights)[:, None], azimuths[:, None], spins)
    return np.stack(grid, axis=-1).reshape(-1, 3), np.repeat(weights * 2 * np.pi / count, count)


def _laguerre(max_degree: int, s: float) -> tuple[Array, Array]:
    from scipy.special import roots_genlaguerre

    return roots_genlaguerre(check.integer(max_degree, "max_degree", 0, MAX_RULE_DEGREE) + 1, s)


def _with_zeta(angles: Array, zeta: float) -> Array:
    return np.column_stack([angles, np.full(len(angles), zeta)])


def _wave_degree(reach: float) -> int:
    """The degree beyond which exp(i k·x) has nothing left above ε, for |k||x| = reach."""
    return int(reach + 11 * np.cbrt(reach) + 6)


def _superpose(
    density: Density, at: Array, d: Array, weights: Array, x: Array, kappa: float
) -> Any:
    """Σ weights · density(at) · exp(iκ d·x)."""
    values = check.complexes(density(at), "the values of density")
    allowed = f"({len(at)},) or ({len(at)}, k)"
    check.require(values.shape[:1] == (len(at),), "the shape of density", values.shape, allowed)
    waves = PlaneWaves(d, kappa, log_scales=np.log(weights))
    total = combine(waves, values, x.reshape(-1, 3))
    return total.reshape(x.shape[:-1] + values.shape[1:])


class HerglotzTransform:
    """T v = ∫_Y v(y) φ_y w(y) dy, on densities up to `max_degree` (Definition 5.8).

    The weight is w = sin θ₁ ζ^s e^(−ζ), for any s = `weight_exponent` > −1. The operators take
    and give coefficients, in a_ℓ^m for densities and in b_ℓ^m for fields, with the modes on the
    last axis. `integrate` and `project` work from the definitions instead, by quadrature.

    >>> import epw
    >>> T = HerglotzTransform(kappa=2, max_degree=1)
    >>> v, x = [0, 0, 1, 0], (0.1, 0.2, 0.3)
    >>> u = epw.SphericalExpansion(T(v), kappa=2)
    >>> bool(abs(T.integrate(lambda y: T.density(v, y), x) - u(x)) < 1e-13)
    True
    """

    def __init__(self, kappa: float, max_degree: int, *, weight_exponent: float = 0.5) -> None:
        self.kappa = check.positive(kappa, "kappa")
        self.max_degree = check.degree(max_degree, "max_degree")
        self.weight_exponent = checked_weight(weight_exponent)
        self._ell, self._m = modes(self.max_degree)

    @functools.cached_property
    def _tau(self) -> Scaled:
        return scaled_tau(self._ell, self.kappa, self.weight_exponent)

    def _coefficients(self, coefficients: ArrayLike) -> Array:
        array = check.complexes(coefficients, "coefficients")
        degree = degree_of_modes(array)
        check.require(
            degree == self.max_degree, "the degree of coefficients", degree, f"{self.max_degree}"
        )
        return array

    def _diagonal(self, factor: Scaled, coefficients: ArrayLike) -> Array:
        return (factor * self._coefficients(coefficients)).checked("tau")

    def __call__(self, density: ArrayLike) -> Array:
        """T a_ℓ^m = τ_ℓ b_ℓ^m (Theorem 5.9)."""
        return self._diagonal(self._tau, density)

    def inverse(self, field: ArrayLike) -> Array:
        """T⁻¹ b_ℓ^m = a_ℓ^m/τ_ℓ."""
        return self._diagonal(Scaled(1.0) / self._tau, field)

    def adjoint(self, field: ArrayLike) -> Array:
        """T* b_ℓ^m = conj(τ_ℓ) a_ℓ^m (Lemma 5.10)."""
        return self._diagonal(self._tau * (-1) ** self._ell, field)

    def frame(self, field: ArrayLike) -> Array:
        """S = T T*, which multiplies by |τ_ℓ|² (Corollary 5.11)."""
        return self(self.adjoint(field))

    def gram(self, density: ArrayLike) -> Array:
        """G = T* T, which multiplies by |τ_ℓ|² (Corollary 5.11)."""
        return self.adjoint(self(density))

    def _basis(self, nodes: Array) -> Array:
        table = scaled_density(self._ell, self._m, nodes[:, None], self.kappa, self.weight_exponent)
        return table.rounded()

    def _batches(self, nodes: Array) -> list[slice]:
        return spans(len(nodes), 2**18 / len(self._ell))

    @quiet
    def density(self, coefficients: ArrayLike, nodes: ArrayLike) -> Any:
        """Σ coefficients · a_ℓ^m at nodes (..., 4); k rows of coefficients give (..., k)."""
        coefficients, nodes = self._coefficients(coefficients), check.nodes(nodes)
        flat = nodes.reshape(-1, 4)
        values = np.empty((len(flat), *coefficients.shape[:-1]), complex)
        for span in self._batches(flat):
            values[span] = np.inner(self._basis(flat[span]), coefficients)
        check.require(
            np.isfinite(values).all(),
            "zeta",
            flat[:, 3].max(initial=0),
            "small enough for the density to fit in a double (see log_herglotz_density)",
        )
        return values.reshape(nodes.shape[:-1] + coefficients.shape[:-1])[()]

    def rule(self) -> tuple[Array, Array]:
        """Nodes (n, 4) and weights, w included, exact for the product of any two densities."""
        require_memory(200 * (self.max_degree + 1) ** 4, f"a rule for max_degree={self.max_degree}")
        angles, weights = _angles(2 * self.max_degree, 2 * self.max_degree)
        zetas, zeta_weights = _laguerre(self.max_degree, self.weight_exponent)
        nodes = np.concatenate([_with_zeta(angles, zeta) for zeta in zetas])
        return nodes, np.outer(zeta_weights, weights).ravel()

    @quiet
    def project(self, density: Density) -> Any:
        """The coefficients (v, a_ℓ^m) of a function v of nodes, by `rule`."""
        nodes, weights = self.rule()
        values = check.complexes(density(nodes), "the values of density").T * weights
        return sum(values[..., s] @ self._basis(nodes[s]).conj() for s in self._batches(nodes))

    @quiet
    def integrate(self, density: Density, points: ArrayLike) -> Any:
        """(T v)(x) as the integral over Y, for a density v of degree up to `max_degree`.

        At each ζ the angles resolve the wave itself. What they leave is a polynomial in ζ, which
        Gauss–Laguerre integrates exactly. The error is relative to ‖T v‖, not to the value.
        """
        points, total = check.points(points), 0
        radius = length(points).max(initial=0)
        for zeta, weight in zip(*_laguerre(self.max_degree, self.weight_exponent), strict=True):
            degree = self.max_degree + _wave_degree((self.kappa + zeta / 2) * radius)
            angles, weights = _angles(degree, degree)
            nodes = _with_zeta(angles, zeta)
            d = direction(nodes, self.kappa)
            total += _superpose(density, nodes, d, weight * weights, points, self.kappa)
        return np.asarray(total)[()]


@quiet
def herglotz_function(density: Density, points: ArrayLike, kappa: float, max_degree: int) -> Any:
    """The classical ∫ v(d) exp(iκ d·x) dσ(d) over real directions (Section 3.2).

    `density` is v, a function of directions (n, 3) with harmonics up to `max_degree`.

    >>> u = herglotz_function(lambda d: np.ones(len(d)), (0, 0, 0.5), kappa=2, max_degree=0)
    >>> bool(np.isclose(u, 4 * np.pi * np.sin(1)))
    True
    """
    points, kappa = check.points(points), check.positive(kappa, "kappa")
    degree = check.degree(max_degree, "max_degree")
    angles, weights = _angles(degree + _wave_degree(kappa * length(points).max(initial=0)), 0)
    d = direction(_with_zeta(angles, 0), kappa).real
    return _superpose(density, d, d, weights / (2 * np.pi), points, kappa)[()]


def coefficient_bound(ell: ArrayLike, kappa: ArrayLike, error: ArrayLike = 0) -> Any:
    """(1 − η) β_ℓ/(2√(π(2ℓ+1))), for 0 ≤ η = `error` ≤ 1 (Lemma 3.3).

    No combination of `propagative_waves` within η of b_ℓ^m has coefficients of a smaller norm.

    >>> print(f"{coefficient_bound(24, 6):.2e}")
    8.55e+11
    """
    (ell, kappa), error = degrees_and_kappas(ell, kappa), check.reals(error, "error")
    check.require((error >= 0) & (error <= 1), "error", error, "from 0 to 1")
    factor = (1 - error) / (2 * np.sqrt(np.pi * (2 * ell + 1)))
    return (scaled_beta(ell, kappa) * factor).checked("beta")
